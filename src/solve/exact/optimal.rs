//! The rule that blocks least, from the Markov decision process in which a request may take any window.
//!
//! For any values h of the states, the least and the greatest drift of h, with the rate of losses added,
//! bound the optimum from both sides (Odoni). Relative value iteration closes that gap. The rule that
//! is greedy for h lies within it, and is then solved as any chain is.

use super::chain::{Event, Graph, VerdictLog};
use crate::allocate::cause::{CAUSES, Cause};
use crate::allocate::instance::Instance;
use crate::model::control::Control;
use crate::model::error::Result;
use rayon::prelude::*;
use std::ops::Range;

/// On the share of requests that the best rule loses.
pub(super) struct Bounds {
    pub low: f64,
    pub high: f64,
    pub iterations: u64,
}

impl Bounds {
    pub fn gap(&self) -> f64 {
        if self.high > 0.0 { (self.high - self.low) / self.high } else { 0.0 }
    }
}

/// A graph in which the `ways` of an arrival is its route's rank plus 1, and each row is in the order of its flows.
pub(super) struct Process {
    graph: Graph,
    may_refuse: bool,
    /// By entry: the flow, or `DEPARTURE`, and the rate.
    steps: Vec<(u32, f64)>,
    /// By verdicts: the rate of the requests that do not fit.
    lost: Vec<f64>,
    arrival_rate: f64,
}

const DEPARTURE: u32 = u32::MAX;

impl Process {
    pub fn new(mut graph: Graph, instance: &Instance, may_refuse: bool) -> Self {
        let steps = graph.events.iter().flat_map(|&event| match event {
            Event::Departure { class } => {
                [1.0, 2.0].map(|times| (DEPARTURE, times / instance.mean_holding(class as usize)))
            }
            Event::Arrival { flow, .. } => [(flow, instance.rate * instance.flows[flow as usize].share); 2],
            Event::Scaled { .. } => unreachable!("optimal() declines the scenarios that have these"),
        });
        let steps: Vec<_> = steps.collect();
        let mut row = Vec::new();
        for span in graph.row_starts.windows(2).map(|ends| ends[0] as usize..ends[1] as usize) {
            row.clear();
            row.extend(
                span.clone().map(|at| (steps[usize::from(graph.entries[at])].0, graph.entries[at], graph.targets[at])),
            );
            row.sort_unstable();
            span.zip(&row).for_each(|(at, step)| (graph.entries[at], graph.targets[at]) = (step.1, step.2));
        }
        let lost = |verdicts: &[u16]| {
            let blocked = instance.flows.iter().zip(verdicts).filter(|&(_, &verdict)| usize::from(verdict) < CAUSES);
            blocked.map(|(flow, _)| instance.rate * flow.share).sum()
        };
        let lost = graph.verdicts.iter().map(|verdicts| lost(verdicts)).collect();
        Self { graph, may_refuse, steps, lost, arrival_rate: instance.rate }
    }

    fn row(&self, state: usize) -> Range<usize> {
        self.graph.row_starts[state] as usize..self.graph.row_starts[state + 1] as usize
    }

    /// Visits each departure, and for each flow that fits its best window: the place in the graph,
    /// the rate, the rise of the value, and whether the request is better refused.
    #[inline(always)]
    fn best_steps(&self, state: usize, values: &[f64], mut visit: impl FnMut(usize, f64, f64, bool)) {
        let (row, step) = (self.row(state), |at: usize| self.steps[usize::from(self.graph.entries[at])]);
        let (value, mut at) = (|at: usize| values[self.graph.targets[at] as usize], row.start);
        while at < row.end {
            let ((flow, rate), mut best, mut least) = (step(at), at, value(at));
            at += 1;
            while at < row.end && flow != DEPARTURE && step(at).0 == flow {
                (best, least) = std::hint::select_unpredictable(value(at) < least, (at, value(at)), (best, least));
                at += 1;
            }
            let refused = self.may_refuse && flow != DEPARTURE && least - values[state] > 1.0;
            visit(best, rate, if refused { 1.0 } else { least - values[state] }, refused);
        }
    }

    pub fn solve(&self, tolerance: f64, most_iterations: u64, control: &Control) -> Result<(Vec<f64>, Bounds)> {
        const BLOCK: usize = 4096;
        let states = self.graph.verdicts_of_state.len();
        let leaving = |state: usize| {
            self.row(state)
                .map(|at| self.steps[usize::from(self.graph.entries[at])])
                .filter(|step| step.0 == DEPARTURE)
                .map(|step| step.1)
                .sum::<f64>()
        };
        // A little slower than the fastest state, so that the iteration cannot swing to and fro.
        let pace = 1.0 / (1.05 * (self.arrival_rate + (0..states).map(leaving).fold(0.0, f64::max)));
        let (mut values, mut next, mut iterations) = (vec![0.0; states], vec![0.0; states], 0);
        loop {
            let blocks = next.par_chunks_mut(BLOCK).enumerate().map(|(block, next)| {
                control.check()?;
                let mut extremes = (f64::INFINITY, f64::NEG_INFINITY);
                for (next, state) in next.iter_mut().zip(BLOCK * block..) {
                    let mut drift = self.lost[self.graph.verdicts_of_state[state] as usize];
                    self.best_steps(state, &values, |_, rate, rise, _| drift += rate * rise);
                    (*next, extremes) =
                        (values[state] - values[0] + pace * drift, (extremes.0.min(drift), extremes.1.max(drift)));
                }
                Ok(extremes)
            });
            let (low, high) =
                blocks.try_reduce(|| (f64::INFINITY, f64::NEG_INFINITY), |a, b| Ok((a.0.min(b.0), a.1.max(b.1))))?;
            iterations += 1;
            let bounds = Bounds { low: low.max(0.0) / self.arrival_rate, high: high / self.arrival_rate, iterations };
            // The values are of the order of one request, and a drift cannot be known better than they are.
            let is_rounding = (high - low) * pace < 1e-14;
            if bounds.gap() <= tolerance || is_rounding || iterations >= most_iterations {
                return Ok((values, bounds));
            }
            control.report("improving the rule", libm::log(bounds.gap().min(1.0)) / libm::log(tolerance));
            std::mem::swap(&mut values, &mut next);
        }
    }

    /// The states that the greedy rule reaches, and its transitions.
    pub fn greedy(&self, values: &[f64]) -> Graph {
        let whole = &self.graph;
        let once = |event: &Event| {
            if let Event::Arrival { flow, .. } = *event { Event::Arrival { flow, ways: 1 } } else { *event }
        };
        let mut graph = Graph {
            states: whole.states,
            row_starts: vec![0],
            events: whole.events.iter().map(once).collect(),
            ..Graph::default()
        };
        let (mut numbers, mut reached, mut log) = (vec![u32::MAX; values.len()], vec![0], VerdictLog::default());
        numbers[0] = 0;
        while let Some(&state) = reached.get(log.of_state.len()) {
            let mut verdicts = whole.verdicts[whole.verdicts_of_state[state] as usize].clone();
            self.best_steps(state, values, |at, _, _, refused| {
                let (target, mut entry) = (whole.targets[at] as usize, whole.entries[at]);
                if let Event::Arrival { flow, ways } = whole.events[usize::from(entry / 2)] {
                    verdicts[flow as usize] =
                        if refused { Cause::Refused as u16 } else { CAUSES as u16 + ways as u16 - 1 };
                    entry &= !1;
                }
                if !refused {
                    if numbers[target] == u32::MAX {
                        numbers[target] = reached.len() as u32;
                        reached.push(target);
                    }
                    graph.targets.push(numbers[target]);
                    graph.entries.push(entry);
                }
            });
            graph.row_starts.push(graph.targets.len() as u32);
            log.push(&verdicts);
        }
        log.fill(graph)
    }
}
