//! The reduced-load fixed point: what each link is offered, after thinning and overflow.

use super::attempts::Failures;
use super::link::Occupancy;
use super::plan::{Demand, MOST_ROUTES, Plan};
use super::waste::Waste;
use crate::model::control::Control;
use crate::model::error::Result;
use crate::solve::approx::fixed_point::{Convergence, iterate};
use crate::solve::approx::pace::Pace;
use crate::solve::options::Options;

/// Blocking moves some 30 times as much as the loads, and that is still far below the model's error.
const DEFAULT_TOLERANCE: f64 = 3e-4;
/// Shares of one Erlang, or of the load if that is less, that a first and a later route always bring.
/// Smaller loads change no result, and would keep the iteration from settling.
const LEAST_LOADS: [f64; 2] = [1e-13, 1e-3];

pub(super) struct Loads {
    pub waste: Waste,
    /// By kind, in Erlang.
    pub offered: Vec<f64>,
    pub hazards: Vec<f64>,
    pub links: Vec<Occupancy>,
}

/// By attempt: the Erlang that it brings to its links. Overflow counts with no more slots in all than
/// it would hold on its first route. Otherwise the fixed point has two solutions, and jumps between them.
pub(super) fn counted(plan: &Plan, demand: &Demand, mut taken: [f64; MOST_ROUTES]) -> [f64; MOST_ROUTES] {
    let attempts = plan.attempts(demand);
    let size = |rank: usize| (attempts[rank].width * plan.routes[attempts[rank].route].length) as f64;
    taken[0] *= demand.erlang;
    (1..attempts.len()).for_each(|rank| taken[rank] *= demand.erlang * (size(0) / size(rank)).min(1.0));
    taken
}

pub(super) fn sum_of(set: u8, by_attempt: &[f64; MOST_ROUTES]) -> f64 {
    let (mut left, mut sum) = (set, 0.0);
    while left != 0 {
        sum += by_attempt[left.trailing_zeros() as usize];
        left &= left - 1;
    }
    sum
}

/// By kind: the Erlang that would come on first routes, and on later ones.
fn unthinned(plan: &Plan) -> Vec<[f64; 2]> {
    let mut loads = vec![[0.0; 2]; plan.kinds.len()];
    for demand in &plan.demands {
        plan.risks(demand)
            .iter()
            .for_each(|risk| loads[risk.kind as usize][usize::from(risk.own & 1 == 0)] += demand.erlang);
    }
    loads
}

/// The loads on first routes, each scaled down so that it overloads none of its links by much.
fn start(plan: &Plan, unthinned: &[[f64; 2]], mut loads: Vec<f64>) -> Vec<f64> {
    let mut overloads = vec![0.0; plan.links.len()];
    for (kind, load) in plan.kinds.iter().zip(unthinned) {
        overloads[kind.link] += load[0] * kind.width as f64 / plan.links[kind.link].slots as f64;
    }
    for demand in &plan.demands {
        let kinds = plan.risks(demand).iter().filter(|risk| risk.own & 1 == 1).map(|risk| risk.kind as usize);
        let overload = |kind: usize| overloads[plan.kinds[kind].link].max(1.0);
        let worst = kinds.clone().map(overload).fold(1.0, f64::max);
        kinds.for_each(|kind| loads[kind] += demand.erlang * overload(kind) / worst);
    }
    loads
}

impl Loads {
    pub fn settle(plan: &Plan, waste: Waste, options: &Options, control: &Control) -> Result<(Self, Convergence)> {
        let unthinned = unthinned(plan);
        let least = |loads: &[f64; 2]| LEAST_LOADS[0] * loads[0].min(1.0) + LEAST_LOADS[1] * loads[1].min(1.0) + 1e-200;
        let least: Vec<_> = unthinned.iter().map(least).collect();
        let mut failures = Failures::new();
        let map = |offered: &[f64]| {
            let pace = Pace::in_round("links", plan.links.len(), control);
            let links = plan.links.iter().map(|link| pace.step().map(|()| Occupancy::new(plan, link, offered)));
            let links = links.collect::<Result<Vec<_>>>()?;
            let hazards: Vec<_> = (0..plan.kinds.len()).map(|kind| waste.hazard(plan, &links, kind, 1.0)).collect();
            let mut next = vec![0.0; plan.kinds.len()];
            for (index, demand) in plan.demands.iter().enumerate() {
                control.check_sparsely(index)?;
                failures.work_out(plan, demand, |kind| hazards[kind]);
                let carried = counted(plan, demand, failures.taken());
                plan.risks(demand).iter().for_each(|risk| next[risk.kind as usize] += sum_of(risk.own, &carried));
            }
            for ((load, &hazard), least) in next.iter_mut().zip(&hazards).zip(&least) {
                *load = *load * libm::exp(hazard) + least;
            }
            Ok((next, (offered.to_vec(), hazards, links)))
        };
        let start = start(plan, &unthinned, least.clone());
        let ((offered, hazards, links), convergence) = iterate(start, DEFAULT_TOLERANCE, options, control, map)?;
        Ok((Self { waste, offered, hazards, links }, convergence))
    }

    /// The log odds that a demand is blocked, with the odds of waste multiplied by exp(`shift`).
    pub fn log_odds(&self, plan: &Plan, demand: &Demand, shift: f64, failures: &mut Failures) -> f64 {
        let factor = libm::exp(shift);
        failures.work_out(plan, demand, |kind| self.waste.hazard(plan, &self.links, kind, factor));
        failures.log_odds()
    }
}
