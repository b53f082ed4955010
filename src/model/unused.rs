//! Settings that a scenario holds, and that its other settings leave without effect.

use super::class::{Class, Demand};
use super::mode::Mode;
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
            (!self.mode.conversion)
                .then(|| idle("converters", "only the -SC modes convert", self.converters.is_some())),
        ];
        all.into_iter().flatten().collect()
    }
}
