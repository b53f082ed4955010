//! The Gaussian-noise model on a grid of slots. Noise is a share of a signal's power, and adds up over links.

use super::spectra::Spectra;
use crate::model::optics::{Line, Optics};
use crate::model::scenario::Scenario;

/// Of a link or a route: the amplifiers' noise for each Hz of frequency, and the non-linear noise for each unit of ψ.
#[derive(Clone, Copy, Default)]
pub(crate) struct Strength {
    pub ase: f64,
    pub nli: f64,
}

impl std::iter::Sum for Strength {
    fn sum<I: Iterator<Item = Self>>(all: I) -> Self {
        all.fold(Self::default(), |sum, own| Self { ase: sum.ase + own.ase, nli: sum.nli + own.nli })
    }
}

#[derive(Clone)]
pub(crate) struct BandNoise {
    pub line: Line,
    slot_hz: f64,
    /// Of its widest fibre.
    pub slots: u32,
    /// In each signal slot.
    pub watts: f64,
    pub links: Vec<Strength>,
}

impl BandNoise {
    /// For each band; none without `gn`.
    pub fn all(scenario: &Scenario, spectra: &Spectra) -> Vec<Self> {
        let Some(noise) = scenario.noise else { return Vec::new() };
        let of_band = |optics: Optics, slots: u32| {
            let (line, slot_hz) = (optics.line(), scenario.slot_ghz * 1e9);
            let density = line.watts.map_or_else(|| line.best_density(slot_hz * f64::from(slots)), |own| own / slot_hz);
            let links = spectra.km.iter().map(|&km| line.noise(km));
            let links = links.map(|(ase, nli)| Strength { ase: ase / density, nli: nli * density * density });
            Self { line, slot_hz, slots, watts: density * slot_hz, links: links.collect() }
        };
        match &scenario.network.lanes.bands[..] {
            [] => vec![of_band(noise.optics, spectra.most_slots())],
            bands => bands.iter().map(|band| of_band(band.optics.or(&noise.optics), band.slots as u32)).collect(),
        }
    }

    /// The centre of a signal of `signal` slots.
    pub fn frequency(&self, start: u32, signal: u32) -> f64 {
        self.line.lowest_hz + self.slot_hz * (f64::from(start) + f64::from(signal) / 2.0)
    }

    /// ψ of the spectrum from the centre of a signal to `offset` slots beside it.
    pub fn psi_up_to(&self, signal: u32, offset: f64) -> f64 {
        self.line.psi_up_to(self.slot_hz * f64::from(signal), self.slot_hz * offset)
    }

    pub fn own_psi(&self, signal: u32) -> f64 {
        self.line.own_psi(self.slot_hz * f64::from(signal))
    }

    /// Of one signal that fills a fibre of `slots`.
    pub fn of_full_fibre(&self, link: usize, slots: u32) -> f64 {
        self.links[link].ase * self.frequency(0, slots) + self.links[link].nli * self.own_psi(slots)
    }

    /// The least that a signal can get, alone at the bottom of the band; and a bound on the most.
    pub fn extremes(&self, signal: u32) -> [Strength; 2] {
        let (own, whole) = (self.own_psi(signal), 4.0 * self.psi_up_to(signal, f64::from(self.slots) / 2.0));
        let most = Strength { ase: self.frequency(self.slots, 0), nli: whole - own };
        [Strength { ase: self.frequency(0, signal), nli: own }, most]
    }
}

impl Strength {
    /// The noise at a frequency and a ψ, as `extremes` gives them.
    pub fn at(self, signal: Self) -> f64 {
        self.ase * signal.ase + self.nli * signal.nli
    }
}
