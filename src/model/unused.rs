//! Settings that a scenario holds, and that its other settings leave without effect.

use super::class::{Class, Demand};
use super::mode::Mode;
use super::modulation::Tolerance;
use super::scenario::{DEFAULT_SLOT_GHZ, Offered, Scenario};

pub(crate) struct Unused {
    /// As in the heading.
    pub name: &'static str,
    pub why: &'static str,
    /// It is not the default, so its owner expects something of it.
    pub was_chosen: bool,
    /// Where another setting does its job: takes it out of the scenario. Such a one cannot label a row.
    pub remove: Option<fn(&mut Scenario)>,
}

impl Scenario {
    pub(crate) fn unused_settings(&self) -> Vec<Unused> {
        let has_rates = matches!(self.offered, Offered::Rates(_));
        let modulates = |class: &Class| matches!(&class.demand, Demand::Bitrate { formats, .. } if formats.is_empty());
        let fixed_widths = !self.classes.iter().any(modulates);
        let idle = |name, why, was_chosen| Unused { name, why, was_chosen, remove: None };
        let lanes = &self.network.lanes;
        let bears = |threshold: fn(Tolerance) -> Option<f64>| {
            !fixed_widths && self.modulations_in_force().any(|own| threshold(own.tolerance).is_some())
        };
        let all = [
            // With conversion, the mode places what the policy finds no aligned window for.
            (self.policy.is_some() && !self.mode.conversion).then(|| Unused {
                name: "mode",
                why: "the policy takes its place",
                was_chosen: self.mode != Mode::default(),
                remove: Some(|scenario| scenario.mode = Mode::default()),
            }),
            has_rates.then(|| Unused {
                name: "shares",
                why: "the rates take their place",
                was_chosen: self.classes.iter().any(|class| class.share != self.classes[0].share),
                remove: Some(|scenario| {
                    scenario.classes = scenario.classes.iter().map(|own| Class { share: 1.0, ..own.clone() }).collect();
                }),
            }),
            has_rates.then(|| {
                let has_weights = self.routes.as_ref().is_some_and(|table| table.has_weights());
                idle("route weights", "the rates take their place", has_weights)
            }),
            fixed_widths
                .then(|| idle("modulations", "the classes have their own widths", !self.modulations.is_empty())),
            fixed_widths
                .then(|| idle("slot width", "the classes have their own widths", self.slot_ghz != DEFAULT_SLOT_GHZ)),
            (lanes.cores == 1).then(|| idle("switch cores", "a fibre has one core", self.switches_cores)),
            (lanes.cores == 1).then(|| idle("crosstalk", "a fibre has one core", self.crosstalk.is_some())),
            self.noise.is_none().then(|| idle("the formats' snr", "there is no gn()", bears(|own| own.snr))),
            self.crosstalk
                .is_none()
                .then(|| idle("the formats' crosstalk", "there is no crosstalk()", bears(|own| own.crosstalk))),
            self.noise.is_none().then(|| {
                let has_optics = lanes.bands.iter().any(|band| band.optics.given().next().is_some());
                idle("the bands' optics", "there is no gn()", has_optics)
            }),
            (!self.mode.conversion)
                .then(|| idle("converters", "only the -SC modes convert", self.converters.is_some())),
        ];
        all.into_iter().flatten().collect()
    }
}
