//! A solver's answer for each flow, and how it is summed by class, pair and link.

pub(crate) use super::groups::{Estimate, Groups};
use super::outcome::{ClassOutcome, LinkOutcome, Outcome, PairOutcome, Summary};
use super::reach::unreached_flows;
use crate::allocate::admission::{CAUSES, Cause};
use crate::allocate::instance::Instance;
use crate::model::control::Control;
use crate::model::error::{Error, Result};
use std::sync::Arc;

/// What is left of a difference of two equal sums.
const ROUNDING: f64 = 1e-12;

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
    /// The counted share of the requests that no format reaches; otherwise it follows from the traffic.
    pub unreached: Option<f64>,
}

impl Solution {
    pub fn new(method: &str, blocked: Vec<f64>, causes: [f64; CAUSES]) -> Self {
        let summary = Summary { method: method.into(), converged: true, ..Summary::default() };
        Self { summary, blocked, rerouted: Vec::new(), causes, groups: None, unreached: None }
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
        let by_link = self.by_link(instance, &groups, control)?;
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
        // The solvers count these with the requests that find too few slots.
        let of_traffic = || unreached_flows(instance).fold(0.0, |sum, flow| sum + instance.flows[flow].share);
        summary.reach_bp = self.unreached.unwrap_or_else(of_traffic).min(summary.resource_bp);
        let rest = summary.resource_bp - summary.reach_bp;
        summary.resource_bp = if rest > ROUNDING * summary.reach_bp { rest } else { 0.0 };
        let slots = || instance.slots.iter().map(|&slots| f64::from(slots));
        let used: f64 = by_link.iter().zip(slots()).map(|(link, slots)| link.utilisation * slots).sum();
        summary.utilisation = used / slots().sum::<f64>();
        // The instance tells of converters itself.
        let unused = instance.scenario.unused_settings().into_iter();
        let unused = unused.filter(|setting| setting.was_chosen && setting.name != "converters");
        let unused = unused.map(|setting| format!("warning: not used: {}", setting.words(instance.scenario)));
        summary.notes.splice(0..0, instance.notes.iter().cloned().chain(unused));

        let by_class = instance.scenario.classes.iter().zip(&groups.classes).map(|(class, group)| {
            let (bp, half_width) = capped(group.unwrap_or_default().requests);
            ClassOutcome { class: class.clone(), bp, half_width }
        });
        let by_pair = instance.flows.chunk_by(|a, b| a.pair == b.pair).zip(&groups.pairs).map(|(run, group)| {
            let (pair, (bp, half_width)) = (&instance.routes.pairs[run[0].pair as usize], capped(group.requests));
            PairOutcome { from: pair.from as usize, to: pair.to as usize, bp, half_width }
        });
        let (by_class, by_pair, network) = (by_class.collect(), by_pair.collect(), instance.scenario.network.clone());
        Ok(Outcome { summary, by_class, by_pair, by_link, network, groups: Arc::new(groups) })
    }

    /// Utilisation follows from the accepted traffic by Little's law.
    fn by_link(&self, instance: &Instance, groups: &Groups, control: &Control) -> Result<Vec<LinkOutcome>> {
        let routes = &instance.routes;
        // Slots in use; and requests offered, lost and in doubt.
        let mut by_path = vec![[0.0; 4]; routes.paths.len()];
        for (run, group) in instance.flows.chunk_by(|a, b| a.pair == b.pair).zip(&groups.pairs) {
            by_path[routes.pairs[run[0].pair as usize].paths.start as usize][3] =
                group.requests.1 * run.iter().map(|flow| flow.share).sum::<f64>();
        }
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
        let mut sums = vec![[0.0; 4]; instance.slots.len()];
        for (path, &[used, offered, lost, doubt]) in by_path.iter().enumerate() {
            control.check_sparsely(path)?;
            for &link in routes.links_of(path) {
                sums[instance.fibre_of_link[link as usize] as usize][0] += used;
                sums[link as usize][1] += offered;
                sums[link as usize][2] += lost;
                sums[link as usize][3] += doubt;
            }
        }
        let links = instance.scenario.network.links().iter().enumerate().map(|(i, link)| {
            let used = sums[instance.fibre_of_link[i] as usize][0];
            let [_, offered, lost, doubt] = sums[i];
            // Where the link has no estimate of its own: the error of a sum is at most the sum of the errors.
            let of_pairs = if offered > 0.0 { (lost / offered, doubt / offered) } else { (0.0, 0.0) };
            let (bp, half_width) = groups.links.get(i).copied().flatten().map_or(of_pairs, |group| group.requests);
            LinkOutcome {
                from: link.from,
                to: link.to,
                utilisation: (used / f64::from(instance.slots[i])).min(1.0),
                bp: bp.min(1.0),
                half_width,
            }
        });
        Ok(links.collect())
    }
}
