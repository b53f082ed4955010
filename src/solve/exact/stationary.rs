//! The stationary distribution, to a tolerance that is relative for every state.

use super::budget::Budget;
use super::chain::{Chain, Rates};
use super::generator::{FLOOR, Generator};
use super::multilevel;
use super::sweeps::Sweeps;
use crate::model::control::Control;
use crate::model::error::Result;
use crate::solve::anderson::{Anderson, change, largest_change};

const DENSE_STATES: usize = 200;
/// Beyond this ratio of rates, a sweep can change little while the error is still large.
const STIFF: f64 = 200.0;
/// Progress is judged after each run of this many iterations.
const REVIEW: u64 = 25;

pub(super) struct Steady {
    pub probabilities: Vec<f64>,
    pub iterations: u64,
    pub residual: f64,
    pub converged: bool,
}

/// Scales `x` to a sum of 1, and `inflows` with it.
fn normalise(x: &mut [f64], inflows: &mut [f64]) {
    let scale = 1.0 / x.iter().sum::<f64>();
    x.iter_mut().for_each(|value| *value = (*value * scale).max(FLOOR));
    inflows.iter_mut().for_each(|inflow| *inflow *= scale);
}

/// What a solve takes if it aggregates.
pub(super) fn most_bytes(chain: &Chain) -> usize {
    chain.bytes() + 150 * chain.incoming.rows() + multilevel::BYTES_PER_TRANSITION * chain.incoming.nnz()
}

pub(super) fn solve(
    chain: &Chain,
    rates: &Rates,
    tolerance: f64,
    most: u64,
    budget: &Budget,
    control: &Control,
) -> Result<Steady> {
    let generator = Generator::new(&chain.incoming, |entry: u16| rates.by_entry[usize::from(entry)], control)?;
    let states = generator.states();
    let (mut x, mut iterations, mut converged) = (vec![0.0; states], 0, true);
    if states <= DENSE_STATES {
        x = generator.eliminate();
    } else {
        x[0] = 1.0;
        let (mut sweeps, mut from_below) = (Sweeps::new(&generator, &rates.by_entry), vec![0.0; states]);
        sweeps.rise(&mut x, &mut from_below, control)?;
        normalise(&mut x, &mut from_below);
        let affordable = budget.check_bytes(most_bytes(chain)).is_ok();
        let (mut aggregating, mut levels) = (affordable && rates.stiffness > STIFF, None);
        let mut anderson = Anderson::new(if states > 500_000 { 4 } else { 10 });
        // The sweeps iterate on the inflows from below, and aggregation on the probabilities.
        let (mut before, mut reviewed) = (if aggregating { &x } else { &from_below }.clone(), f64::INFINITY);
        converged = loop {
            if aggregating {
                multilevel::cycle(&generator, &mut x, &mut levels, control)?;
                normalise(&mut x, &mut []);
            } else {
                sweeps.fall(&mut x, &from_below, control)?;
                sweeps.rise(&mut x, &mut from_below, control)?;
                normalise(&mut x, &mut from_below);
            }
            let iterate = if aggregating { &mut x } else { &mut from_below };
            iterations += 1;
            let largest = largest_change(&before, iterate);
            let hidden = if aggregating { 1.0 } else { (rates.stiffness / STIFF).max(1.0) };
            if largest * hidden <= tolerance || iterations >= most {
                break largest * hidden <= tolerance;
            }
            control.report("solving", largest.ln() / tolerance.ln());
            // Aggregates are drawn from the iterate, so the first ones are drawn again.
            let crawling =
                iterations % REVIEW == 0 && largest > std::mem::replace(&mut reviewed, largest).min(1.0) * 1e-2;
            if (crawling && affordable) || (aggregating && iterations == 3) {
                (aggregating, levels) = (true, None);
                anderson.restart();
            } else if largest < 1.0 || iterations > 10 {
                anderson.mix(&before, iterate);
            }
            before.copy_from_slice(if aggregating { &x } else { &from_below });
        };
    }
    normalise(&mut x, &mut []);
    let mut residual: f64 = 0.0;
    for state in 0..states {
        control.check_sparsely(state)?;
        residual = residual.max(change(x[state], generator.balanced(state, &x)));
    }
    x.iter_mut().filter(|value| **value < 1e-250).for_each(|value| *value = 0.0);
    Ok(Steady { probabilities: x, iterations, residual, converged })
}
