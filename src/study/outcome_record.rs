//! A whole outcome as data. What the scenario already tells, its classes and network, is left out.

use super::cell::summary_from;
use crate::model::scenario::Scenario;
use crate::solve::groups::{Blocking, Estimate, Groups};
use crate::solve::outcome::{BandOutcome, ClassOutcome, CoreOutcome, LinkOutcome, Outcome, PairOutcome};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use std::sync::Arc;

/// The blocking of requests, and of bandwidth.
type Group = (Estimate, Option<Estimate>);

/// The lists hold the fields of their items in order.
#[derive(Serialize, Deserialize)]
pub(super) struct OutcomeRecord {
    summary: Value,
    by_class: Vec<(f64, f64)>,
    by_pair: Vec<(usize, usize, f64, f64)>,
    by_link: Vec<(usize, usize, f64, f64, f64)>,
    by_band: Vec<(String, f64)>,
    by_core: Vec<(usize, f64)>,
    groups: GroupsRecord,
}

#[derive(Serialize, Deserialize)]
struct GroupsRecord {
    all: Estimate,
    bandwidth: Estimate,
    classes: Vec<Option<Group>>,
    hops: Vec<Option<Group>>,
    pairs: Vec<Group>,
    links: Vec<Option<Group>>,
}

impl OutcomeRecord {
    pub fn of(outcome: &Outcome) -> Self {
        // Taken apart, so that a new field cannot be forgotten.
        let Outcome { summary, by_class, by_pair, by_link, by_band, by_core, network: _, groups } = outcome;
        Self {
            summary: json!(summary),
            by_class: by_class.iter().map(|own| (own.bp, own.half_width)).collect(),
            by_pair: by_pair.iter().map(|own| (own.from, own.to, own.bp, own.half_width)).collect(),
            by_link: by_link.iter().map(|own| (own.from, own.to, own.utilisation, own.bp, own.half_width)).collect(),
            by_band: by_band.iter().map(|own| (own.name.clone(), own.utilisation)).collect(),
            by_core: by_core.iter().map(|own| (own.core, own.utilisation)).collect(),
            groups: GroupsRecord::of(groups),
        }
    }

    pub fn into_outcome(self, scenario: &Scenario) -> Option<Outcome> {
        let class = |(class, (bp, half_width))| ClassOutcome { class, bp, half_width };
        let pair = |(from, to, bp, half_width)| PairOutcome { from, to, bp, half_width };
        let link = |(from, to, utilisation, bp, half_width)| LinkOutcome { from, to, utilisation, bp, half_width };
        Some(Outcome {
            summary: summary_from(self.summary, false).ok()?,
            by_class: scenario.classes.iter().cloned().zip(self.by_class).map(class).collect(),
            by_pair: self.by_pair.into_iter().map(pair).collect(),
            by_link: self.by_link.into_iter().map(link).collect(),
            by_band: self.by_band.into_iter().map(|(name, utilisation)| BandOutcome { name, utilisation }).collect(),
            by_core: self.by_core.into_iter().map(|(core, utilisation)| CoreOutcome { core, utilisation }).collect(),
            network: scenario.network.clone(),
            groups: Arc::new(self.groups.into_groups()),
        })
    }
}

impl GroupsRecord {
    fn of(groups: &Groups) -> Self {
        let group = |own: Blocking| (own.requests, own.bandwidth);
        let [classes, hops, links] =
            [&groups.classes, &groups.hops, &groups.links].map(|all| all.iter().map(|own| own.map(group)).collect());
        let pairs = groups.pairs.iter().copied().map(group).collect();
        Self { all: groups.all, bandwidth: groups.bandwidth, classes, hops, pairs, links }
    }

    fn into_groups(self) -> Groups {
        let group = |(requests, bandwidth): Group| Blocking { requests, bandwidth };
        let [classes, hops, links] =
            [self.classes, self.hops, self.links].map(|all| all.into_iter().map(|own| own.map(group)).collect());
        let pairs = self.pairs.into_iter().map(group).collect();
        Groups { all: self.all, bandwidth: self.bandwidth, classes, hops, pairs, links }
    }
}
