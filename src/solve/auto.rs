//! Chooses the method that reaches the precision soonest.

use super::options::Options;
use super::simulate::run::{DEFAULT_PRECISION, Run};
use super::solution::Solution;
use super::{exact, rare, simulate};
use crate::allocate::instance::Instance;
use crate::model::control::Control;
use crate::model::error::{ErrorKind, Result};

/// A chain of this size is solved in well under a second.
const QUICK_STATES: u64 = 300_000;
/// Past this many plain requests, splitting is the quicker way.
const PLAIN_REQUESTS: u64 = 100_000_000;
const PILOT_REQUESTS: u64 = 10_000_000;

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
    let pilot_cap = options.max_requests.map_or(PILOT_REQUESTS, |cap| cap.min(PILOT_REQUESTS));
    let pilot = simulated(instance, &Options { max_requests: Some(pilot_cap), ..options.clone() }, control)?;
    if pilot.summary.converged {
        return Ok(pilot);
    }
    let (bp, half_width) = pilot.groups.as_ref().map_or((0.0, 1.0), |groups| groups.all);
    let shortfall = half_width / (bp * options.precision.unwrap_or(DEFAULT_PRECISION));
    // Splitting gains nothing on common events, however fine the precision.
    let rare = bp < 1e-4 && pilot_cap as f64 * shortfall * shortfall > PLAIN_REQUESTS as f64;
    simulated(instance, &Options { rare: Some(rare), ..options.clone() }, control)
}
