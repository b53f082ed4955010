//! Solves cells on all threads of this machine.

use super::cell::Cell;
use super::parts::{self, Parts};
use crate::model::control::Control;
use crate::model::error::{Error, ErrorKind, Result};
use crate::model::scenario::Scenario;
use crate::solve::outcome::Outcome;
use crate::solve::solver::Solver;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};

/// An approximation keeps no parts, as it is quicker to compute them again than to store them.
pub(super) fn solve_cell(scenario: &Scenario, solver: &Solver, control: &Control) -> Result<Cell> {
    solve_cell_with(scenario, solver, control, |outcome| {
        solver.method.may_be_long().then(|| parts::worth_keeping(outcome))
    })
}

pub(super) fn solve_cell_with(
    scenario: &Scenario,
    solver: &Solver,
    control: &Control,
    parts: impl Fn(&Outcome) -> Option<Parts>,
) -> Result<Cell> {
    match solver.solve_with(scenario, control) {
        Ok(outcome) => Ok(Cell::Solved(outcome.summary.clone(), parts(&outcome).map(Arc::new))),
        Err(error) if error.kind() == ErrorKind::Declined => Ok(Cell::Declined(error.to_string())),
        Err(error) => Err(error),
    }
}

type Indexed<T> = (usize, T);

/// Runs `work` on each index, on all threads, in rising order; a failure starts no more.
/// Returns the results so far, and the failure of the lowest index.
pub(super) fn in_order<T: Send>(
    count: usize,
    work: impl Fn(usize) -> Result<T> + Sync,
) -> (Vec<Indexed<T>>, Option<Indexed<Error>>) {
    let (next, failed, results) = (AtomicUsize::new(0), AtomicBool::new(false), Mutex::new((Vec::new(), Vec::new())));
    let worker = || {
        while let Some(index) = Some(next.fetch_add(1, Relaxed)).filter(|&index| index < count && !failed.load(Relaxed))
        {
            let result = work(index);
            failed.fetch_or(result.is_err(), Relaxed);
            let mut results = results.lock().unwrap_or_else(PoisonError::into_inner);
            match result {
                Ok(value) => results.0.push((index, value)),
                Err(error) => results.1.push((index, error)),
            }
        }
    };
    // A thread that finds the queue empty helps with the streams of the cells that still run.
    rayon::scope(|scope| (0..rayon::current_num_threads().min(count)).for_each(|_| scope.spawn(|_| worker())));
    let (done, failures) = results.into_inner().unwrap_or_else(PoisonError::into_inner);
    (done, failures.into_iter().min_by_key(|failure| failure.0))
}
