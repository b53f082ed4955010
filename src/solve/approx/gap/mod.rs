//! The gap model: a reduced-load fixed point in which a request cannot use the slots that lie in
//! narrow gaps, and a fitted correction for each demand. docs/gap.md derives it.

mod attempts;
mod correction;
mod features;
#[cfg(test)]
mod fit;
mod link;
mod loads;
mod perceptron;
mod plan;
mod sharing;
mod validation;
mod waste;

use crate::allocate::cause::Cause;
use crate::allocate::instance::Instance;
use crate::model::control::Control;
use crate::model::error::Result;
use crate::solve::options::Options;
use crate::solve::solution::Solution;
use features::Features;
use loads::Loads;
use plan::{Plan, modelled_choices};
use waste::Waste;

/// `slots` are those of each fibre that are not reserved.
pub(super) fn solve(instance: &Instance, slots: &[u32], options: &Options, control: &Control) -> Result<Solution> {
    let plan = Plan::new(instance, slots, control)?;
    let (loads, convergence) = Loads::settle(&plan, Waste::new(&plan), options, control)?;
    let features = Features::new(&plan, &loads, control)?;
    let blocking = correction::blocking(&plan, &loads, &features, correction::fitted(&plan), control)?;
    let mut solution = Solution::new("", vec![1.0; instance.flows.len()], instance.stranded());
    solution.rerouted = vec![0.0; if plan.has_alternates() { instance.choices.len() } else { 0 }];
    for ((flow, blocked), demand) in instance.flows.iter().zip(&mut solution.blocked).zip(&plan.demand_of) {
        let Some(own) = demand.map(|demand| &blocking[demand]) else { continue };
        *blocked = own.all;
        for (cause, share) in [Cause::Resource, Cause::Fragmentation, Cause::Continuity].into_iter().zip(own.causes) {
            solution.causes[cause as usize] += flow.share * own.all * share;
        }
        for (choice, taken) in modelled_choices(instance, flow).zip(own.taken).skip(1) {
            solution.rerouted[choice] = taken * (1.0 - own.all);
        }
    }
    let is_exact = !correction::erlang_links(&plan).contains(&false);
    validation::add_range(&mut solution, instance, slots, &plan, is_exact);
    Ok(convergence.record(solution))
}
