//! One copy of the network, moved jump by jump.
//!
//! Copies are split and their next jump is forced, so they draw their own events and have no source.
//! They connect and release as a plain stream does.

use super::nearness::Watch;
use crate::allocate::admission::Witness;
use crate::allocate::occupancy::{Connection, Occupancy};
use crate::allocate::rule::{Rule, Workspace};
use crate::allocate::slots::block::Layout;
use crate::solve::traffic::demand::Demand;
use crate::solve::traffic::random::Random;

/// What moves every copy.
pub(super) struct Dynamics<'a> {
    pub rule: &'a Rule<'a>,
    pub demand: &'a Demand,
    /// By holding time.
    leaving_rates: Vec<f64>,
}

impl<'a> Dynamics<'a> {
    pub fn new(rule: &'a Rule<'a>, demand: &'a Demand) -> Self {
        Self { rule, demand, leaving_rates: demand.holdings.iter().map(|holding| 1.0 / holding.mean).collect() }
    }
}

pub(super) struct NetworkCopy<L: Layout> {
    pub network: Occupancy<L>,
    pub watch: Watch,
    /// By holding time.
    connections: Vec<Vec<Connection>>,
}

impl<L: Layout> NetworkCopy<L> {
    pub fn empty(dynamics: &Dynamics, watch: Watch) -> Self {
        let connections = vec![Vec::new(); dynamics.leaving_rates.len()];
        Self { network: dynamics.rule.empty_network(), watch, connections }
    }

    #[inline(always)]
    pub fn copy_from(&mut self, other: &Self) {
        self.network.copy_from(&other.network);
        self.watch = other.watch;
        self.connections.clone_from(&other.connections);
    }

    /// The rate of all departures.
    #[inline(always)]
    pub fn leaving_rate(&self, dynamics: &Dynamics) -> f64 {
        self.connections.iter().zip(&dynamics.leaving_rates).map(|(group, rate)| group.len() as f64 * rate).sum()
    }

    /// One jump, on a `point` that is uniform over the departure rates and then the arrival rate.
    /// Returns whether it was an arrival.
    #[inline(always)]
    pub fn jump(
        &mut self,
        dynamics: &Dynamics,
        mut point: f64,
        workspace: &mut Workspace<L>,
        random: &mut Random,
        witness: &mut impl Witness,
    ) -> bool {
        let Dynamics { rule, demand, leaving_rates } = dynamics;
        for (group, rate) in self.connections.iter_mut().zip(leaving_rates) {
            let span = group.len() as f64 * rate;
            if point < span {
                let connection = group.swap_remove(((point / rate) as usize).min(group.len() - 1));
                rule.release(&mut self.network, connection);
                return false;
            }
            point = (point - span).max(0.0);
        }
        let flow = demand.flows.draw(random.word());
        let admission = rule.admit(&self.network, flow, workspace, &mut |count| random.below(count));
        let connection = rule.connect(&mut self.network, flow, admission, workspace, witness);
        if connection != rule.nothing() {
            self.connections[usize::from(demand.holding_of_flow[flow])].push(connection);
        }
        true
    }

    #[inline(always)]
    pub fn random_point(&self, dynamics: &Dynamics, random: &mut Random) -> f64 {
        random.uniform() * (self.leaving_rate(dynamics) + dynamics.demand.rate)
    }
}
