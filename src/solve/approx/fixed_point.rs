//! Iterates the reduced loads until no component changes, relative to its own size.

use crate::model::control::Control;
use crate::model::error::Result;
use crate::solve::anderson::{Anderson, largest_change};
use crate::solve::options::Options;
use crate::solve::solution::Solution;

const DEFAULT_ITERATIONS: u64 = 1_000;
/// The step is damped further when this many iterations bring no new least change.
const PATIENCE: u64 = 20;

pub(super) struct Convergence {
    iterations: u64,
    change: f64,
    reached: bool,
}

impl Convergence {
    pub fn record(&self, mut solution: Solution) -> Solution {
        (solution.summary.iterations, solution.summary.residual) = (self.iterations, self.change);
        if !self.reached {
            let Self { iterations, change, .. } = self;
            solution.warn_unconverged(format!("did not converge in {iterations} iterations (last change {change:.1e}); raise max_iterations or tolerance"));
        }
        solution
    }
}

/// `map` returns the image of a point that has no negative component, and whatever it worked out
/// on the way; the last of that is returned.
pub(super) fn iterate<T>(
    mut point: Vec<f64>,
    default_tolerance: f64,
    options: &Options,
    control: &Control,
    mut map: impl FnMut(&[f64]) -> Result<(Vec<f64>, T)>,
) -> Result<(T, Convergence)> {
    let (tolerance, most) =
        (options.tolerance.unwrap_or(default_tolerance), options.max_iterations.unwrap_or(DEFAULT_ITERATIONS));
    let mut anderson = Anderson::new(8);
    let (mut least, mut least_at, mut step, mut iterations) = (f64::INFINITY, 0, 1.0, 0);
    loop {
        control.check()?;
        let (mut image, worked_out) = map(&point)?;
        iterations += 1;
        let change = largest_change(&point, &image);
        if change <= tolerance || iterations >= most {
            return Ok((worked_out, Convergence { iterations, change, reached: change <= tolerance }));
        }
        control.report("iterating", change.ln() / tolerance.ln());
        if change < 0.9 * least {
            (least, least_at) = (change, iterations);
        } else if iterations - least_at >= PATIENCE || (iterations == 3 && change > 1.0) {
            (least, least_at, step) = (change, iterations, f64::max(step / 2.0, 1.0 / 64.0));
            anderson.restart();
        }
        if step < 1.0 {
            // A geometric step, as overload swings a rate over many orders of magnitude.
            let moving = image.iter_mut().zip(&point).filter(|(new, old)| **new > 0.0 && **old > 0.0);
            moving.for_each(|(new, old)| *new = libm::exp(step * libm::log(*new) + (1.0 - step) * libm::log(*old)));
        }
        if change < 1.0 {
            anderson.mix(&point, &mut image);
        } else {
            anderson.restart();
        }
        point = image;
    }
}
