//! Chooses the method that reaches the precision soonest.

use super::options::Options;
use super::simulate::run::Run;
use super::solution::Solution;
use super::{exact, rare, simulate};
use crate::allocate::instance::Instance;
use crate::model::control::Control;
use crate::model::error::{ErrorKind, Result};

/// A chain of this size is solved in well under a second.
const QUICK_STATES: u64 = 300_000;

/// By the method that the options name.
pub(super) fn simulated(instance: &Instance, options: &Options, control: &Control) -> Result<Solution> {
    simulate::applies(instance)?;
    let run = Run::new(instance, options, control);
    if options.rare == Some(true) { rare::solve(&run) } else { simulate::solve(&run, rare::applies(instance).is_ok()) }
}

pub(super) fn solve(
    instance: &Instance,
    options: &Options,
    chains: &exact::Cache,
    control: &Control,
) -> Result<Solution> {
    if simulate::applies(instance).is_err() {
        return exact::solve(
            instance,
            &Options { max_states: options.max_states, ..Options::default() },
            chains,
            control,
        );
    }
    let small = Options { max_states: options.max_states.or(Some(QUICK_STATES)), ..Options::default() };
    match exact::solve(instance, &small, chains, control) {
        Ok(solution) if solution.summary.converged => return Ok(solution),
        Err(error) if error.kind() != ErrorKind::Declined => return Err(error),
        _ => {}
    }
    if rare::applies(instance).is_err() {
        return simulated(instance, options, control);
    }
    let run = Run::new(instance, options, control);
    match simulate::solve_within(&run, true, rare::effort(&run)?)? {
        Some(plain)
            if plain.summary.converged || plain.groups.as_ref().is_some_and(|own| own.all.0 >= simulate::RARE) =>
        {
            Ok(plain)
        }
        _ => rare::solve(&run),
    }
}
