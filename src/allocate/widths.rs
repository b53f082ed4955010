//! Which formats serve a route, by their reach, its noise and its crosstalk.

use super::band_noise::{BandNoise, Strength};
use super::spectra::Spectra;
use crate::model::class::{Class, Demand};
use crate::model::error::{Result, bail};
use crate::model::modulation::Format;
use crate::model::optics::linear;
use crate::model::quality::Interference;
use crate::model::scenario::Scenario;

/// Figures that meet a limit on paper must not miss it by rounding.
const LEEWAY: f64 = 1.0 + 1e-12;

/// A format of one class in one band. A limit that does not apply is infinite.
#[derive(Clone, Copy)]
pub(crate) struct Limits {
    /// With the guard.
    pub width: u32,
    pub signal: u32,
    km: f64,
    /// As a share of the signal's power.
    pub noise: f64,
    /// In km beside one lit core.
    pub crosstalk: f64,
    /// See [`BandNoise::extremes`].
    pub extremes: [Strength; 2],
}

/// What a route does to a signal in one lane.
#[derive(Clone, Copy)]
pub(super) struct Exposure {
    pub band: usize,
    km: f64,
    strength: Strength,
    /// With every slot lit.
    noise: f64,
    crosstalk: f64,
}

pub(crate) struct Widths {
    /// By class and band: from the narrowest, and of equal ones from the most tolerant.
    pub formats: Vec<Vec<Vec<Limits>>>,
    pub noise: Vec<BandNoise>,
    /// By core: a bit for each neighbour. Empty without crosstalk.
    pub neighbours: Vec<u64>,
    pub is_noise_actual: bool,
    pub is_crosstalk_actual: bool,
    needs_km: bool,
    /// A policy may take a wider format where a narrower one would do.
    has_policy: bool,
    pub notes: Vec<String>,
}

fn formats_of(scenario: &Scenario, class: &Class) -> Result<Vec<Format>> {
    Ok(match &class.demand {
        Demand::Slots(slots) => vec![Format { slots: *slots, ..Format::default() }],
        Demand::Bitrate { formats, .. } if !formats.is_empty() => formats.clone(),
        Demand::Bitrate { .. } if scenario.modulations.is_empty() => {
            bail!("bit-rate classes need modulations; add .modulations([#{{name: \"QPSK\", bits: 2, reach: 2500}}])")
        }
        Demand::Bitrate { gbps, .. } => {
            scenario.modulations.iter().flat_map(|own| own.formats_for(*gbps, scenario.slot_ghz)).collect()
        }
    })
}

/// `value` is what a format has for the `key` that `model` reads.
fn threshold(model: &str, key: &str, class: &Class, format: &Format, value: Option<f64>) -> Result<f64> {
    match (value, class.width()) {
        (Some(value), _) => Ok(value),
        (None, Some(width)) => bail!(
            "{model} needs formats with {key}, and the class of width {width} has none; use bitrates([...]) and .modulations([...])"
        ),
        (None, None) => bail!("{model} needs the {key} of every format, and {} has none; add it, in dB", format.name),
    }
}

impl Widths {
    pub fn new(scenario: &Scenario, spectra: &Spectra) -> Result<Self> {
        let (network, lanes) = (&scenario.network, &scenario.network.lanes);
        for format in &*scenario.modulations {
            for (band, _) in &format.band_reaches {
                lanes.band(band).map_err(|e| e.at(format!("the reach of {}", format.name)))?;
            }
        }
        let crosstalk = scenario.crosstalk.filter(|_| lanes.cores > 1);
        let is_actual = |interference| interference == Some(Interference::Actual);
        let mut widths = Self {
            formats: Vec::new(),
            noise: BandNoise::all(scenario, spectra),
            neighbours: crosstalk.map_or(Vec::new(), |_| lanes.neighbours()),
            is_noise_actual: is_actual(scenario.noise.map(|own| own.interference)),
            is_crosstalk_actual: is_actual(crosstalk.map(|own| own.interference)),
            needs_km: false,
            has_policy: scenario.policy.is_some(),
            notes: Vec::new(),
        };
        for class in &*scenario.classes {
            let formats = formats_of(scenario, class)?;
            let bands = widths.band_names(scenario, &formats);
            let in_band = |(band, name): (usize, &Option<String>)| {
                let own = formats
                    .iter()
                    .filter(|own| own.band.is_none() || own.band.as_deref().map(str::to_uppercase) == *name);
                let mut all = own.map(|own| widths.limits(scenario, class, own, band)).collect::<Result<Vec<_>>>()?;
                all.sort_by(|a, b| {
                    a.width.cmp(&b.width).then(b.noise.total_cmp(&a.noise)).then(b.crosstalk.total_cmp(&a.crosstalk))
                });
                Ok(all)
            };
            let by_band = bands.iter().enumerate().map(in_band).collect::<Result<_>>()?;
            widths.formats.push(by_band);
            widths.needs_km |= formats.iter().any(|format| format.reach.is_some());
        }
        let purposes = [
            (widths.needs_km, "a modulation's reach"),
            (scenario.noise.is_some(), "gn()"),
            (crosstalk.is_some(), "crosstalk()"),
        ];
        purposes.iter().filter(|own| own.0).try_for_each(|own| network.require_lengths(own.1))?;
        Ok(widths)
    }

    /// For each band, the name of the formats that serve it, in capitals. A file of bit rates may know other bands.
    fn band_names(&mut self, scenario: &Scenario, formats: &[Format]) -> Vec<Option<String>> {
        let (bands, known) = (&scenario.network.lanes.bands, formats.iter().filter_map(|own| own.band.as_deref()));
        let has = |name: &str| known.clone().any(|own| own.to_uppercase() == name.to_uppercase());
        let taken = known.clone().next().map(|first| if has("C") { "C" } else { first });
        let lacking = bands.iter().find(|band| formats.iter().all(|own| own.band.is_some()) && !has(&band.name));
        let note = match (taken, lacking) {
            (Some(taken), _) if bands.is_empty() && known.clone().any(|own| !own.eq_ignore_ascii_case(taken)) => {
                Some(format!("warning: the network has no bands, so only the formats of band {taken} are used"))
            }
            (_, Some(band)) => {
                Some(format!("warning: band {} is not used by a class that has no format for it", band.name))
            }
            _ => None,
        };
        self.notes.extend(note.filter(|note| !self.notes.contains(note)));
        match &bands[..] {
            [] => vec![taken.map(str::to_uppercase)],
            _ => bands.iter().map(|band| Some(band.name.to_uppercase())).collect(),
        }
    }

    fn limits(&self, scenario: &Scenario, class: &Class, format: &Format, band: usize) -> Result<Limits> {
        let mut limits = Limits {
            width: (format.slots + scenario.guard) as u32,
            signal: format.slots as u32,
            km: format.reach.unwrap_or(f64::INFINITY) * LEEWAY,
            noise: f64::INFINITY,
            crosstalk: f64::INFINITY,
            extremes: Default::default(),
        };
        if let Some(noise) = self.noise.get(band) {
            let snr = threshold("gn()", "snr", class, format, format.tolerance.snr)?;
            (limits.noise, limits.extremes) = (linear(-snr - noise.line.margin_db), noise.extremes(limits.signal));
        }
        if let Some(coupling) = scenario.crosstalk.filter(|_| !self.neighbours.is_empty()) {
            let most = threshold("crosstalk()", "crosstalk", class, format, format.tolerance.crosstalk)?;
            limits.crosstalk = linear(most - coupling.per_km) * LEEWAY;
        }
        Ok(limits)
    }

    pub(super) fn exposure(&self, scenario: &Scenario, spectra: &Spectra, links: &[u16], lane: usize) -> Exposure {
        let (numbering, planes) = (spectra.numbering, spectra.numbering.planes_of(lane));
        let km = if self.needs_km { scenario.network.km_of(links).unwrap_or(0.0) } else { 0.0 };
        let (band, links) = (numbering.band_of(planes.start), links.iter().map(|&link| usize::from(link)));
        let mut exposure = Exposure { band, km, strength: Strength::default(), noise: 0.0, crosstalk: 0.0 };
        if let Some(noise) = self.noise.get(band) {
            let slots = |link: usize| spectra.slots[planes.start * numbering.links + link];
            exposure.noise = links.clone().map(|link| noise.of_full_fibre(link, slots(link))).sum();
            exposure.strength = links.clone().map(|link| noise.links[link]).sum();
        }
        if !self.neighbours.is_empty() {
            let most = planes.map(|plane| self.neighbours[numbering.core_of(plane)].count_ones()).max();
            exposure.crosstalk = f64::from(most.unwrap_or(0)) * links.map(|link| spectra.km[link]).sum::<f64>();
        }
        exposure
    }

    /// Visits the formats that are choices, by their place among those of the class and band.
    #[inline]
    pub(super) fn each_serving(&self, class: usize, route: &Exposure, mut visit: impl FnMut(usize, u32)) {
        let mut last: Option<&Limits> = None;
        for (index, own) in self.formats[class][route.band].iter().enumerate() {
            let noise =
                if self.is_noise_actual { own.extremes.map(|at| route.strength.at(at)) } else { [route.noise; 2] };
            let crosstalk = [if self.is_crosstalk_actual { 0.0 } else { route.crosstalk }, route.crosstalk];
            let passes =
                |case: usize| route.km <= own.km && noise[case] <= own.noise && crosstalk[case] <= own.crosstalk;
            let is_no_better = |last: &Limits| {
                last.width == own.width && (last.crosstalk >= own.crosstalk || !self.is_crosstalk_actual)
            };
            if passes(0) && !last.is_some_and(is_no_better) {
                visit(index, own.width);
                last = Some(own);
                // A wider signal would disturb the others more, so it never gets a window where this one has none.
                if passes(1) && !(self.has_policy && (self.is_noise_actual || self.is_crosstalk_actual)) {
                    return;
                }
            }
        }
    }
}
