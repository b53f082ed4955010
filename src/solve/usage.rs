//! The share of the slots that is in use: in all, and by link, band and core. Reserved slots do not count.

use super::outcome::{BandOutcome, CoreOutcome};
use crate::allocate::instance::Instance;
use crate::model::control::Control;
use crate::model::error::Result;

pub(super) struct Usage<'a> {
    instance: &'a Instance<'a>,
    /// By fibre: the mean number of slots.
    used: Vec<f64>,
}

impl<'a> Usage<'a> {
    pub fn new(instance: &'a Instance<'a>, used: Vec<f64>) -> Self {
        Self { instance, used }
    }

    /// From the accepted traffic, by Little's law. The arguments are as in a `Solution`.
    pub fn by_little(instance: &'a Instance<'a>, blocked: &[f64], rerouted: &[f64], control: &Control) -> Result<Self> {
        let lanes = instance.spectra.numbering.lanes();
        let mut by_route = vec![0.0; instance.routes.paths.len() * lanes];
        for (flow, &blocked) in instance.flows.iter().zip(blocked) {
            let mut remaining = 1.0 - blocked;
            for choice in flow.choices().rev() {
                let first = choice == flow.choices.start as usize;
                let taken = if first { remaining.max(0.0) } else { rerouted.get(choice).copied().unwrap_or(0.0) };
                remaining -= taken;
                let own = instance.choices[choice];
                by_route[own.path as usize * lanes + usize::from(own.lane)] +=
                    instance.erlang(flow) * taken * f64::from(own.width);
            }
        }
        let mut used = vec![0.0; instance.spectra.slots.len()];
        for (route, slots) in by_route.into_iter().enumerate() {
            control.check_sparsely(route)?;
            instance
                .fibres_of_path(route / lanes, route % lanes)
                .iter()
                .for_each(|&fibre| used[usize::from(fibre)] += slots);
        }
        Ok(Self { instance, used })
    }

    fn share(&self, planes_and_links: impl Iterator<Item = (usize, usize)>) -> f64 {
        let (spectra, mut sums) = (&self.instance.spectra, (0.0, 0.0));
        for (plane, link) in planes_and_links {
            let fibre = plane * spectra.numbering.links + usize::from(spectra.fibre_of_link[link]);
            let usable = f64::from(spectra.usable(fibre));
            sums = (sums.0 + self.used[fibre].min(usable), sums.1 + usable);
        }
        sums.0 / f64::max(sums.1, 1.0)
    }

    pub fn of_link(&self, link: usize) -> f64 {
        self.share((0..self.instance.spectra.numbering.planes()).map(|plane| (plane, link)))
    }

    pub fn of_planes(&self, is_meant: impl Fn(&usize) -> bool) -> f64 {
        let numbering = self.instance.spectra.numbering;
        self.share(
            (0..numbering.planes())
                .filter(is_meant)
                .flat_map(|plane| (0..numbering.links).map(move |link| (plane, link))),
        )
    }

    pub fn by_band(&self) -> Vec<BandOutcome> {
        let (numbering, bands) = (self.instance.spectra.numbering, &self.instance.scenario.network.lanes.bands);
        let utilisation = |band: usize| self.of_planes(|&plane| numbering.band_of(plane) == band);
        bands
            .iter()
            .enumerate()
            .map(|(i, band)| BandOutcome { name: band.name.clone(), utilisation: utilisation(i) })
            .collect()
    }

    pub fn by_core(&self) -> Vec<CoreOutcome> {
        let numbering = self.instance.spectra.numbering;
        let utilisation = |core: usize| self.of_planes(|&plane| numbering.core_of(plane) == core);
        (0..numbering.cores).map(|core| CoreOutcome { core, utilisation: utilisation(core) }).collect()
    }
}
