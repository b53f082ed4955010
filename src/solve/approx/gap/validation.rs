//! How far the model was from simulation on networks outside its fit, and what those cases covered.

use super::plan::{MOST_ROUTES, Plan};
use crate::allocate::instance::Instance;
use crate::solve::solution::Solution;
use std::ops::RangeInclusive;

/// The least and the most of simulated ÷ estimated in tests/reference/validation*.csv, rounded outwards.
/// A row each for RF and FF with one route, and with several; in it, an estimate from 1e-2 and one below.
type Ratios = [[[f64; 2]; 2]; 4];
const USUAL: Ratios =
    [[[0.85, 1.3], [0.68, 1.6]], [[0.82, 1.3], [0.25, 2.4]], [[0.67, 1.6], [0.2, 2.3]], [[0.68, 1.4], [0.14, 3.6]]];
const HARD: Ratios = [
    [[0.85, 1.2], [0.82, 6.5]],
    [[0.78, 1.2], [0.18, 2.0]],
    [[0.37, 1.2], [0.051, 1200.0]],
    [[0.45, 1.3], [0.032, 2.0]],
];
/// A case is hard if it has a single class, or if a link holds fewer of some request than this.
const ROOM: usize = 5;

const BLOCKING: RangeInclusive<f64> = 1e-5..=0.7;
/// With one route, and with several.
const SLOTS: [RangeInclusive<u32>; 2] = [16..=800, 80..=800];
const ROUTES: usize = 5;
const NODES: usize = 75;

/// Gives a solution its range, and a note if it is unlike the cases that the range comes from.
pub(super) fn add_range(solution: &mut Solution, instance: &Instance, slots: &[u32], plan: &Plan, is_exact: bool) {
    let flows = || instance.flows.iter().zip(&solution.blocked);
    // What can never fit is known exactly.
    let stranded: f64 = flows().filter(|own| own.0.choices.is_empty()).map(|own| own.0.share).sum();
    let bp: f64 = flows().filter(|own| !own.0.choices.is_empty()).map(|(flow, blocked)| flow.share * blocked).sum();
    let family = 2 * usize::from(plan.has_alternates()) + usize::from(plan.packs);
    let is_hard = instance.scenario.classes.len() == 1 || plan.kinds.iter().any(|kind| kind.slots < ROOM * kind.width);
    let seen = if is_hard { HARD } else { USUAL };
    let ratios = if is_exact { [1.0; 2] } else { seen[family][usize::from(bp < 1e-2)] };
    [solution.summary.bp_low, solution.summary.bp_high] = ratios.map(|ratio| Some((stranded + ratio * bp).min(1.0)));
    if is_exact {
        return;
    }
    let routes = instance.routes.pairs.iter().map(|pair| pair.paths.len()).max().unwrap_or(0);
    let covered = &SLOTS[usize::from(routes > 1)];
    // A guard band lends a link some slots.
    let is_covered = |own: u32| (*covered.start()..=covered.end() + 2).contains(&own);
    let outside = [
        (bp < *BLOCKING.start(), format!("blocking below {:e}", BLOCKING.start())),
        (bp > *BLOCKING.end(), format!("blocking above {}", BLOCKING.end())),
        (
            !slots.iter().all(|&own| is_covered(own)),
            format!("links outside {} to {} slots", covered.start(), covered.end()),
        ),
        (slots.iter().any(|&own| own != slots[0]), "links of unequal slots".into()),
        (instance.scenario.network.node_count() > NODES, format!("more than {NODES} nodes")),
        (routes > ROUTES, format!("more than {ROUTES} routes")),
    ];
    let outside: Vec<_> = outside.into_iter().filter(|own| own.0).map(|own| own.1).collect();
    let notes = &mut solution.summary.notes;
    if !outside.is_empty() {
        notes.push(format!(
            "gap() is not validated for {}, so its error may be larger than usual",
            outside.join(" or ")
        ));
    }
    if routes > MOST_ROUTES {
        notes.push(format!("gap() tries only the first {MOST_ROUTES} routes of a pair"));
    }
}
