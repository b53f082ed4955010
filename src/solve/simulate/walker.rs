//! One copy of the network, moved jump by jump.

use super::Random;
use super::spectrum::{Connection, Spectrum, Witness};
use super::terrain::Terrain;
use crate::model::spectrum::SlotSet;

pub(super) struct Walker<S> {
    pub spectrum: Spectrum<S>,
    /// By holding time.
    connections: Vec<Vec<Connection>>,
}

impl<S: SlotSet> Walker<S> {
    pub fn empty(terrain: &Terrain) -> Self {
        Self { spectrum: Spectrum::empty(&terrain.plan), connections: vec![Vec::new(); terrain.leaving_rates.len()] }
    }

    #[inline(always)]
    pub fn copy_from(&mut self, other: &Self) {
        self.spectrum.copy_from(&other.spectrum);
        self.connections.clone_from(&other.connections);
    }

    /// The rate of all departures.
    #[inline(always)]
    pub fn leaving_rate(&self, terrain: &Terrain) -> f64 {
        self.connections.iter().zip(&terrain.leaving_rates).map(|(group, rate)| group.len() as f64 * rate).sum()
    }

    /// One jump, on a `point` that is uniform over the departure rates and then the arrival rate.
    /// Returns whether it was an arrival.
    #[inline(always)]
    pub fn jump(&mut self, terrain: &Terrain, mut point: f64, random: &mut Random, witness: &mut impl Witness) -> bool {
        let plan = &terrain.plan;
        for (group, rate) in self.connections.iter_mut().zip(&terrain.leaving_rates) {
            let span = group.len() as f64 * rate;
            if point < span {
                let connection = group.swap_remove(((point / rate) as usize).min(group.len() - 1));
                self.spectrum.release(plan, connection);
                return false;
            }
            point = (point - span).max(0.0);
        }
        let flow = plan.flows.draw(random.word());
        if let Some(connection) = self.spectrum.connect(plan, flow, random, witness) {
            self.connections[terrain.group_of_class[plan.instance.flows[flow].class as usize]].push(connection);
        }
        true
    }

    #[inline(always)]
    pub fn random_point(&self, terrain: &Terrain, random: &mut Random) -> f64 {
        random.uniform() * (self.leaving_rate(terrain) + terrain.plan.instance.rate)
    }
}
