//! Two links that follow each other on a route, tied by the connections that cross both.

use super::gaps::Scarcity;
use super::link::{LinkState, Node};
use super::plan::Plan;
use crate::solve::approx::layout::dot;
use std::f64::consts::TAU;

/// Rounds of scaling rows and columns to the links' own distributions. A fixed number keeps the
/// result smooth in the load.
const FITTING_ROUNDS: usize = 30;
/// The share of a link's traffic that does not cross the joint is taken to be at least this.
const LEAST_OWN: f64 = 1e-9;

/// From a node of one link to a node of the other.
#[derive(Clone, Copy, Default)]
pub(super) struct Step {
    pub chance: f64,
    /// What the other link's connections that do not cross the joint add to the scarcity.
    pub first: f32,
    pub further: f32,
    /// The same for the typical width, on the scale on which links add up.
    pub additive: f32,
    /// The probability that the other link has such a connection at all.
    pub differs: f32,
}

/// The steps in one direction, by the node that they leave and then the node that they reach.
pub(super) struct Steps {
    steps: Vec<Step>,
    reached: usize,
}

impl Steps {
    #[inline]
    pub fn from(&self, node: usize) -> &[Step] {
        &self.steps[node * self.reached..][..self.reached]
    }
}

pub(super) struct Joint {
    /// From the fibre with the lower index, and from the other.
    directions: [Steps; 2],
}

/// A link's occupancy as a Poisson count of equal connections.
struct Side<'a> {
    slots: f64,
    nodes: &'a [Node],
    counts: Vec<f64>,
    /// The mean count of those that cross the joint, and of those that do not.
    crossing: f64,
    own: f64,
}

impl<'a> Side<'a> {
    fn new(slots: usize, state: &'a LinkState, crossing_slots: f64) -> Self {
        // Connections of the held width give the occupancy its variance, but on a link that is
        // mostly empty the count has to be whole.
        let sparse = 1.0 / (1.0 + state.slot_load / state.held_width);
        let count = |node: &Node| sparse * node.connections + (1.0 - sparse) * node.used / state.held_width;
        let counts: Vec<_> = state.nodes.iter().map(count).collect();
        let mean = state.nodes.iter().zip(&counts).map(|(node, count)| node.mass * count).sum::<f64>().max(1e-100);
        let share = (crossing_slots / state.slot_load).clamp(1e-30, 1.0 - LEAST_OWN);
        Self { slots: slots as f64, nodes: &state.nodes, counts, crossing: mean * share, own: mean * (1.0 - share) }
    }

    /// `joint` holds the probability and the count that crosses, by node of the other side and of this.
    fn steps_into(&self, plan: &Plan, leaving: usize, joint: impl Fn(usize, usize) -> (f64, f64)) -> Steps {
        let (alignment, reached) = (plan.alignment, self.nodes.len());
        let additive = |scarcity: Scarcity| alignment.additive(scarcity.of_width(plan.typical_width));
        let whole: Vec<_> = self.nodes.iter().map(|node| additive(node.scarcity)).collect();
        let mut steps = Vec::with_capacity(leaving * reached);
        for from in 0..leaving {
            let total: f64 = (0..reached).map(|to| joint(from, to).0).sum();
            for (to, node) in self.nodes.iter().enumerate() {
                let (mass, crossing) = joint(from, to);
                let mut step = Step { chance: if total > 0.0 { mass / total } else { node.mass }, ..Step::default() };
                if self.counts[to] > 0.0 {
                    let share = (crossing / self.counts[to]).min(1.0);
                    step.differs = match node.connections * (1.0 - share) {
                        own if own > 20.0 => 1.0,
                        _ => -libm::expm1(node.connections * libm::log(share)) as f32,
                    };
                    if !plan.converts {
                        let shared = Scarcity::new(self.slots, node.used * share, node.cuts * share);
                        step.first = (node.scarcity.first - shared.first).max(0.0) as f32;
                        step.further = (node.scarcity.further - shared.further).max(0.0) as f32;
                        step.additive = (whole[to] - additive(shared)).max(0.0) as f32;
                    }
                }
                steps.push(step);
            }
        }
        Steps { steps, reached }
    }
}

/// For counts `a` and `b` that have a Poisson term in common: its likeliest value, and the
/// logarithm of Σₙ tieⁿ a! b! / (n! (a − n)! (b − n)!) by the saddle point there.
fn common_count(a: f64, b: f64, tie: f64) -> (f64, f64) {
    let (low, high) = (a.min(b), a.max(b));
    if low <= 0.0 {
        return (0.0, 0.0);
    }
    let linear = 1.0 + tie * (high - low);
    let low_rest = 2.0 * low / (linear + (linear * linear + 4.0 * tie * low).sqrt());
    let high_rest = low_rest + (high - low);
    let common = (tie * low_rest * high_rest).min(low);
    // The last term makes it agree with Stirling's formula when all is common.
    let curvature = 1.0 + common * (1.0 / TAU - common) / (low * high);
    let exponent = -low * libm::log(low_rest / low) - high * libm::log(high_rest / high) - common;
    (common, exponent - 0.5 * libm::log(curvature))
}

/// Scales the rows and columns of `table` in turn, so that they sum to the masses of the nodes.
fn fit_margins(table: &mut [f64], rows: &[Node], columns: &[Node]) {
    let factor = |node: &Node, sum: f64| if sum > 1e-290 { node.mass / sum } else { 0.0 };
    let mut sums = vec![0.0; columns.len()];
    let mut factors = vec![1.0; columns.len()];
    for _ in 0..FITTING_ROUNDS {
        sums.fill(0.0);
        for (row, node) in table.chunks_mut(columns.len()).zip(rows) {
            let scale = factor(node, dot(row, &factors));
            for ((cell, factor), sum) in row.iter_mut().zip(&factors).zip(&mut sums) {
                *cell = *cell * factor * scale;
                *sum += *cell;
            }
        }
        factors.iter_mut().zip(columns.iter().zip(&sums)).for_each(|(own, (node, &sum))| *own = factor(node, sum));
    }
}

impl Joint {
    pub fn new(plan: &Plan, fibres: [usize; 2], states: &[LinkState], crossing_slots: f64) -> Self {
        let [a, b] = fibres.map(|fibre| Side::new(plan.links[fibre].slots, &states[fibre], crossing_slots));
        let tie = ((a.crossing * b.crossing).sqrt() / a.own / b.own).min(1e100);
        let log_own = libm::log(b.own / (b.own + b.crossing));
        let weights: Vec<_> =
            b.nodes.iter().zip(&b.counts).map(|(node, count)| libm::log(node.mass) + count * log_own).collect();
        let (mut table, mut common) = (Vec::new(), Vec::new());
        for &count in &a.counts {
            let start = table.len();
            for (&other, weight) in b.counts.iter().zip(&weights) {
                let (crossing, log_ratio) = common_count(count, other, tie);
                common.push(crossing);
                table.push(weight + log_ratio);
            }
            let largest = table[start..].iter().copied().fold(f64::MIN, f64::max);
            table[start..].iter_mut().for_each(|cell| *cell = libm::exp((*cell - largest).max(-200.0)));
        }
        fit_margins(&mut table, a.nodes, b.nodes);
        let cell =
            |row: usize, column: usize| (table[row * b.nodes.len() + column], common[row * b.nodes.len() + column]);
        let back = |from, to| cell(to, from);
        Self { directions: [b.steps_into(plan, a.nodes.len(), cell), a.steps_into(plan, b.nodes.len(), back)] }
    }

    pub fn steps(&self, from: u16, to: u16) -> &Steps {
        &self.directions[usize::from(from > to)]
    }
}
