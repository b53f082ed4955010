//! A solver's answer for each flow, and how it is summed by class, pair and link.

pub(crate) use super::groups::{Estimate, Groups};
use super::outcome::{ClassOutcome, LinkOutcome, Outcome, PairOutcome, Summary};
use super::usage::Usage;
use crate::allocate::cause::CAUSES;
use crate::allocate::instance::Instance;
use crate::model::control::Control;
use crate::model::error::{Error, Result};
use std::sync::Arc;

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
    /// By fibre: the mean number of its slots in use, where that does not follow from the choices taken.
    pub used: Option<Vec<f64>>,
}

impl Solution {
    pub fn new(method: &str, blocked: Vec<f64>, causes: [f64; CAUSES]) -> Self {
        let summary = Summary { method: method.into(), converged: true, ..Summary::default() };
        Self { summary, blocked, rerouted: Vec::new(), causes, groups: None, used: None }
    }

    /// Without any connection, a request is blocked only if no route can ever carry it.
    pub fn of_idle_network(instance: &Instance, method: &str) -> Self {
        let blocked = instance.flows.iter().map(|flow| f64::from(flow.choices.is_empty())).collect();
        Self::new(method, blocked, instance.stranded())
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
        let usage = match self.used.take() {
            Some(used) => Usage::new(instance, used),
            None => Usage::by_little(instance, &self.blocked, &self.rerouted, control)?,
        };
        let by_link = self.by_link(instance, &groups, &usage, control)?;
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
        [summary.resource_bp, summary.fragmentation_bp, summary.continuity_bp, summary.refused_bp, summary.reach_bp] =
            self.causes.map(|part| if part > 0.0 { part / all_causes * summary.bp } else { 0.0 });
        summary.utilisation = usage.of_planes(|_| true);
        // The instance tells of converters itself.
        let unused = instance.scenario.unused_settings().into_iter();
        let unused = unused.filter(|setting| setting.was_chosen && setting.name != "converters");
        let unused = unused.map(|setting| format!("warning: not used: {}", setting.words(instance.scenario)));
        summary.notes.splice(0..0, instance.notes().into_iter().chain(unused));

        let by_class = instance.scenario.classes.iter().zip(&groups.classes).map(|(class, group)| {
            let (bp, half_width) = capped(group.unwrap_or_default().requests);
            ClassOutcome { class: class.clone(), bp, half_width }
        });
        let by_pair = instance.flows.chunk_by(|a, b| a.pair == b.pair).zip(&groups.pairs).map(|(run, group)| {
            let (pair, (bp, half_width)) = (&instance.routes.pairs[run[0].pair as usize], capped(group.requests));
            PairOutcome { from: pair.from as usize, to: pair.to as usize, bp, half_width }
        });
        let (by_class, by_pair, network) = (by_class.collect(), by_pair.collect(), instance.scenario.network.clone());
        let (by_band, by_core) = (usage.by_band(), usage.by_core());
        Ok(Outcome { summary, by_class, by_pair, by_link, by_band, by_core, network, groups: Arc::new(groups) })
    }

    fn by_link(
        &self,
        instance: &Instance,
        groups: &Groups,
        usage: &Usage,
        control: &Control,
    ) -> Result<Vec<LinkOutcome>> {
        // Requests offered, lost and in doubt.
        let (mut sums, mut blocked) = (vec![[0.0; 3]; instance.spectra.numbering.links], self.blocked.iter());
        for (index, (run, group)) in instance.flows.chunk_by(|a, b| a.pair == b.pair).zip(&groups.pairs).enumerate() {
            control.check_sparsely(index)?;
            let offered: f64 = run.iter().map(|flow| flow.share).sum();
            let lost: f64 = run.iter().zip(&mut blocked).map(|(flow, blocked)| flow.share * blocked).sum();
            for &link in instance.routes.first_links(run[0].pair as usize) {
                let own = [offered, lost, offered * group.requests.1];
                sums[usize::from(link)].iter_mut().zip(own).for_each(|(sum, own)| *sum += own);
            }
        }
        let links = instance.scenario.network.links().iter().enumerate().map(|(i, link)| {
            let [offered, lost, doubt] = sums[i];
            // Where the link has no estimate of its own: the error of a sum is at most the sum of the errors.
            let of_pairs = if offered > 0.0 { (lost / offered, doubt / offered) } else { (0.0, 0.0) };
            let (bp, half_width) = groups.links.get(i).copied().flatten().map_or(of_pairs, |group| group.requests);
            LinkOutcome { from: link.from, to: link.to, utilisation: usage.of_link(i), bp: bp.min(1.0), half_width }
        });
        Ok(links.collect())
    }
}
