//! A solver's answer for each flow, and how it is summed by class, pair and link.

use super::outcome::{ClassOutcome, LinkOutcome, Outcome, PairOutcome, Summary};
use crate::allocate::admission::{CAUSES, Cause};
use crate::allocate::instance::{Flow, Instance};
use crate::model::control::Control;
use crate::model::error::{Error, Result};

/// A probability and its half-width.
pub(crate) type Estimate = (f64, f64);

/// The blocking of the groups of flows that an outcome reports.
pub(crate) struct Groups {
    pub all: Estimate,
    pub bandwidth: Estimate,
    pub classes: Vec<Estimate>,
    /// By the index of the pair in the route table.
    pub pairs: Vec<Estimate>,
}

impl Groups {
    /// Estimates each group from its flows, each of which comes with a weight.
    pub fn estimate(instance: &Instance, of: impl Fn(&mut dyn Iterator<Item = (usize, f64)>) -> Estimate) -> Self {
        let (flows, classes) = (&instance.flows, &instance.scenario.classes);
        let mut by_class = vec![Vec::new(); classes.len()];
        flows.iter().zip(0_u32..).for_each(|(flow, index)| by_class[flow.class as usize].push(index));
        let bandwidth = |flow: &Flow| classes[flow.class as usize].bandwidth();
        let mean_bandwidth: f64 = flows.iter().map(|flow| flow.share * bandwidth(flow)).sum();
        let mut pairs = vec![(0.0, 0.0); instance.routes.pairs.len()];
        let mut first = 0;
        for run in flows.chunk_by(|a, b| a.pair == b.pair) {
            pairs[run[0].pair as usize] = of(&mut (first..first + run.len()).map(|flow| (flow, 1.0)));
            first += run.len();
        }
        let of_class = |members: &Vec<u32>| match members.is_empty() {
            true => (0.0, 0.0),
            false => of(&mut members.iter().map(|&flow| (flow as usize, 1.0))),
        };
        Self {
            all: of(&mut (0..flows.len()).map(|flow| (flow, 1.0))),
            bandwidth: of(&mut flows.iter().map(|flow| bandwidth(flow) / mean_bandwidth).enumerate()),
            classes: by_class.iter().map(of_class).collect(),
            pairs,
        }
    }
}

pub(crate) struct Solution {
    /// The method's own fields; the probabilities are filled in from the rest.
    pub summary: Summary,
    /// By flow: the probability that a request is blocked.
    pub blocked: Vec<f64>,
    /// By choice: the probability that a request of its flow takes it. May be empty, and is not
    /// read for a flow's first choice, which takes what remains.
    pub rerouted: Vec<f64>,
    /// In proportion to the blocking for each cause.
    pub causes: [f64; CAUSES],
    /// From a simulation; otherwise they follow from `blocked`.
    pub groups: Option<Groups>,
}

impl Solution {
    pub fn new(method: &str, blocked: Vec<f64>, causes: [f64; CAUSES]) -> Self {
        let summary = Summary { method: method.into(), converged: true, ..Summary::default() };
        Self { summary, blocked, rerouted: Vec::new(), causes, groups: None }
    }

    /// Without any connection, a request is blocked only if no route can ever carry it.
    pub fn of_idle_network(instance: &Instance, method: &str) -> Self {
        let blocked = instance.flows.iter().map(|flow| f64::from(flow.choices.is_empty())).collect();
        let mut causes = [0.0; CAUSES];
        causes[Cause::Resource as usize] = 1.0;
        Self::new(method, blocked, causes)
    }

    /// Marks the result as short of what was asked.
    pub fn warn_unconverged(&mut self, why: String) {
        self.summary.converged = false;
        self.summary.notes.push(format!("warning: {why}"));
    }

    pub fn into_outcome(mut self, instance: &Instance, control: &Control) -> Result<Outcome> {
        let groups = self.groups.take().unwrap_or_else(|| {
            Groups::estimate(instance, |members| {
                let (mut lost, mut offered) = (0.0, 0.0);
                for (flow, weight) in members {
                    offered += weight * instance.flows[flow].share;
                    lost += weight * instance.flows[flow].share * self.blocked[flow];
                }
                (lost / offered, 0.0)
            })
        });
        let by_link = self.by_link(instance, control)?;
        if !(groups.all.0.is_finite() && groups.all.1.is_finite()) {
            return Err(Error::declined(
                "the rates are too far apart for this solver's arithmetic; use another solver",
            ));
        }
        let capped = |(bp, half_width): Estimate| (bp.min(1.0), half_width);
        let mut summary = self.summary;
        (summary.bp, summary.half_width) = capped(groups.all);
        (summary.bandwidth_bp, summary.bandwidth_half_width) = capped(groups.bandwidth);
        summary.upper_bound = summary.bp == 0.0 && summary.half_width > 0.0;
        let all_causes: f64 = self.causes.iter().sum();
        [summary.resource_bp, summary.fragmentation_bp, summary.continuity_bp, summary.refused_bp] =
            self.causes.map(|part| if part > 0.0 { part / all_causes * summary.bp } else { 0.0 });
        let slots = || instance.slots.iter().map(|&slots| f64::from(slots));
        let used: f64 = by_link.iter().zip(slots()).map(|(link, slots)| link.utilisation * slots).sum();
        summary.utilisation = used / slots().sum::<f64>();
        summary.notes.splice(0..0, instance.notes.iter().cloned());

        let classes = instance.scenario.classes.iter().zip(groups.classes);
        let by_class =
            classes.map(|(class, (bp, half_width))| ClassOutcome { class: class.clone(), bp: bp.min(1.0), half_width });
        let by_pair = instance.flows.chunk_by(|a, b| a.pair == b.pair).map(|run| {
            let (pair, (bp, half_width)) =
                (&instance.routes.pairs[run[0].pair as usize], capped(groups.pairs[run[0].pair as usize]));
            PairOutcome { from: pair.from as usize, to: pair.to as usize, bp, half_width }
        });
        let network = instance.scenario.network.clone();
        Ok(Outcome { summary, by_class: by_class.collect(), by_pair: by_pair.collect(), by_link, network })
    }

    /// Utilisation follows from the accepted traffic by Little's law.
    fn by_link(&self, instance: &Instance, control: &Control) -> Result<Vec<LinkOutcome>> {
        let routes = &instance.routes;
        // Slots in use, requests offered and requests lost.
        let mut by_path = vec![[0.0; 3]; routes.paths.len()];
        for (flow, &blocked) in instance.flows.iter().zip(&self.blocked) {
            let mut remaining = 1.0 - blocked;
            for choice in flow.choices().rev() {
                let first = choice == flow.choices.start as usize;
                let taken = if first { remaining.max(0.0) } else { self.rerouted.get(choice).copied().unwrap_or(0.0) };
                remaining -= taken;
                let choice = instance.choices[choice];
                by_path[choice.path as usize][0] += instance.erlang(flow) * taken * f64::from(choice.width);
            }
            let first_path = &mut by_path[routes.pairs[flow.pair as usize].paths.start as usize];
            first_path[1] += flow.share;
            first_path[2] += flow.share * blocked;
        }
        let mut sums = vec![[0.0; 3]; instance.slots.len()];
        for (path, &[used, offered, lost]) in by_path.iter().enumerate() {
            control.check_sparsely(path)?;
            for &link in routes.links_of(path) {
                sums[instance.fibre_of_link[link as usize] as usize][0] += used;
                sums[link as usize][1] += offered;
                sums[link as usize][2] += lost;
            }
        }
        let links = instance.scenario.network.links().iter().enumerate().map(|(i, link)| {
            let used = sums[instance.fibre_of_link[i] as usize][0];
            let bp = if sums[i][1] > 0.0 { (sums[i][2] / sums[i][1]).min(1.0) } else { 0.0 };
            LinkOutcome {
                from: link.from,
                to: link.to,
                utilisation: (used / f64::from(instance.slots[i])).min(1.0),
                bp,
            }
        });
        Ok(links.collect())
    }
}
