//! Whether a saved cell agrees with the same cell computed again.

use super::cell::Cell;
use super::columns::COLUMNS;
use crate::solve::approx::baselines::RAISED_IN_OVERLOAD;
use crate::solve::method::Method;
use crate::solve::outcome::Summary;
use crate::solve::solver::Solver;

/// Leaves room for the last bits of another machine's arithmetic, and for nothing else.
const ROUNDING: f64 = 1e-9;
/// The chance that an honest table of older simulations fails.
const FALSE_ALARM: f64 = 1e-3;
/// Below this blocking no version of `gap()` has a known error.
const GAP_VALIDATED_FROM: f64 = 1e-5;

/// How near the figures must be.
#[derive(Clone, Copy)]
pub(super) enum Standard {
    SameAlgorithm,
    /// The cell's own error, of which this many half-widths are allowed.
    StatedError {
        half_widths: f64,
    },
}

impl Standard {
    /// For one of this many cells of older algorithms: the more there are, the farther one may stray by chance.
    pub fn among_older(cells: usize) -> Self {
        let tail = |z: f64| libm::erfc(z / std::f64::consts::SQRT_2);
        let z =
            (0..).map(|step| 0.01 * f64::from(step)).find(|&z| tail(z) * cells as f64 <= FALSE_ALARM).unwrap_or(0.0);
        // Student's correction for a spread that is itself measured, on about 30 streams.
        let student = |z: f64| z * (1.0 + (z * z + 1.0) / 120.0);
        Self::StatedError { half_widths: student(z) / student(1.96) }
    }
}

/// What differs, if anything does.
pub(super) fn difference(saved: &Cell, again: &Cell, solver: &Solver, standard: Standard) -> Option<String> {
    let (saved, again) = match (saved, again) {
        (Cell::Solved(saved, _), Cell::Solved(again, _)) => (saved, again),
        (Cell::Solved(..), other) => {
            return Some(format!("has figures, but is now declined: {}", other.notes().concat()));
        }
        (_, Cell::Solved(again, _)) => {
            // A newer algorithm may take on more.
            return matches!(standard, Standard::SameAlgorithm)
                .then(|| format!("has no figures, but now gives bp {:e}", again.bp));
        }
        _ => return None,
    };
    // Older cells count what is out of reach as short of resources.
    let lumped = Summary { resource_bp: again.resource_bp + again.reach_bp, reach_bp: f64::NAN, ..again.clone() };
    let again = if saved.reach_bp.is_nan() { &lumped } else { again };
    let (old, new) = (serde_json::to_value(saved).ok()?, serde_json::to_value(again).ok()?);
    let differing = |name: &str| {
        let allowed = match standard {
            _ if ["notes", "residual", "iterations"].contains(&name) => return None,
            Standard::SameAlgorithm => 0.0,
            Standard::StatedError { half_widths } => allowance(name, saved, again, solver, half_widths)?,
        };
        let agrees = match (old[name].as_f64(), new[name].as_f64()) {
            (Some(old), Some(new)) => (old - new).abs() <= allowed + ROUNDING * new.abs(),
            _ => old[name] == new[name],
        };
        let beyond = if allowed > 0.0 {
            format!(", more than the {allowed:.1e} apart that its error allows")
        } else {
            String::new()
        };
        (!agrees).then(|| format!("{name} is {}, recomputed {}{beyond}", old[name], new[name]))
    };
    let changed: Vec<_> = COLUMNS.into_iter().filter_map(differing).collect();
    let more = if changed.len() > 2 { format!("; and {} more", changed.len() - 2) } else { String::new() };
    (!changed.is_empty()).then(|| changed[..changed.len().min(2)].join("; ") + more.as_str())
}

/// How far a figure of an older algorithm may lie from today's; nothing for one that may be anything.
fn allowance(name: &str, saved: &Summary, again: &Summary, solver: &Solver, half_widths: f64) -> Option<f64> {
    // The first binomial() knew no such floor.
    if again.notes.iter().any(|note| note == RAISED_IN_OVERLOAD) {
        return None;
    }
    if saved.requests == 0 || again.requests == 0 {
        let factor = solver.method.error_factor();
        let is_extrapolated = solver.method == Method::Gap && saved.bp.max(again.bp) < GAP_VALIDATED_FROM;
        return match name {
            "bp_low" | "bp_high" | "converged" => None,
            _ if is_extrapolated && name.ends_with("bp") => Some(GAP_VALIDATED_FROM * factor),
            "utilisation" if is_extrapolated => Some(GAP_VALIDATED_FROM * factor),
            "bandwidth_bp" => Some((factor - 1.0) * saved.bandwidth_bp.min(again.bandwidth_bp)),
            "utilisation" => Some((factor - 1.0) * again.utilisation * again.bandwidth_bp),
            _ if name.ends_with("bp") => Some((factor - 1.0) * saved.bp.min(again.bp)),
            _ => Some(0.0),
        };
    }
    // Today's half-width, had the run been as long as the saved one.
    let scale = if saved.method == again.method { (again.requests as f64 / saved.requests as f64).sqrt() } else { 1.0 };
    // Half-widths are measured too. With few events, they may be anything up to the size of the figure.
    let is_rough = again.half_width > 0.2 * again.bp || saved.method != again.method;
    let of_half_width = |old: f64, new: f64| {
        let (expected, factor) = (scale * new, 2.0 * half_widths);
        let least = if is_rough { 0.0 } else { expected / factor };
        if old < new {
            (new - least).max(0.0)
        } else {
            (expected * factor * if is_rough { 10.0 } else { 1.0 } - new).max(0.0)
        }
    };
    let (joint, of_bandwidth) =
        (saved.half_width.hypot(again.half_width), saved.bandwidth_half_width.hypot(again.bandwidth_half_width));
    match name {
        "half_width" => Some(of_half_width(saved.half_width, again.half_width)),
        "bandwidth_half_width" => Some(of_half_width(saved.bandwidth_half_width, again.bandwidth_half_width)),
        "bandwidth_bp" => Some(half_widths * of_bandwidth),
        _ if name.ends_with("bp") => Some(half_widths * joint),
        // It follows from the blocked and the rerouted requests, of which long routes weigh more.
        "utilisation" => {
            let rerouted =
                if again.method == "rare" { 0.02 } else { 5.0 / (saved.requests.min(again.requests) as f64).sqrt() };
            Some(
                half_widths
                    * again.utilisation.max(saved.utilisation)
                    * (3.0 * of_bandwidth / (1.0 - again.bandwidth_bp).max(1e-9) + rerouted),
            )
        }
        "requests" => (solver.options.requests.is_some() && again.method != "rare").then_some(0.0),
        "seed" | "states" => Some(0.0),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_older_approximation_is_held_to_its_documented_range() {
        let cell = |bp: f64| Cell::Solved(Summary { bp, ..Summary::default() }, None);
        let agrees =
            |solver: Solver, bp: f64| difference(&cell(bp), &cell(0.01), &solver, Standard::among_older(1)).is_none();
        assert!(agrees(Solver::gap(), 0.028) && agrees(Solver::gap(), 0.0013) && agrees(Solver::ees(), 0.010_000_001));
        assert!(!agrees(Solver::gap(), 0.17) && !agrees(Solver::gap(), 0.0006) && !agrees(Solver::ees(), 0.0101));
        let in_tail = |bp| difference(&cell(bp), &cell(1e-12), &Solver::gap(), Standard::among_older(1)).is_none();
        assert!(in_tail(1e-8) && !in_tail(2e-5));
    }
}
