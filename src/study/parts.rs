//! The figures of one cell by class, hops, pair and link.

use super::label::number_label;
use crate::model::error::{Result, choose};
use crate::model::scenario::Scenario;
use crate::solve::groups::{Blocking, Estimate};
use crate::solve::outcome::{Outcome, Summary};
use serde::{Deserialize, Serialize};
use serde_json::Value;
use std::collections::BTreeMap;

/// Longer lists are not kept, and are computed again when a table asks for them.
const MOST_KEPT: usize = 2_500;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum By {
    Class,
    Hops,
    Pair,
    Link,
}

const KINDS: [(&str, By); 4] = [("class", By::Class), ("hops", By::Hops), ("pair", By::Pair), ("link", By::Link)];

/// Which one it is (two nodes, or one number and 0); the blocking of its requests, unless it has none, and
/// of their bandwidth; and the utilisation of a link.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Part([usize; 2], Option<Estimate>, Option<Estimate>, Option<f64>);

pub(crate) type Parts = BTreeMap<By, Vec<Part>>;

pub(super) fn worth_keeping(outcome: &Outcome) -> Parts {
    let is_short = |by: &By| match by {
        By::Pair => outcome.by_pair.len() <= MOST_KEPT,
        By::Link => outcome.by_link.len() <= MOST_KEPT,
        _ => true,
    };
    KINDS.into_iter().map(|kind| kind.1).filter(is_short).map(|by| (by, by.parts(outcome))).collect()
}

impl By {
    pub fn named(name: &str) -> Result<Self> {
        choose("breakdown", name, &KINDS)
    }

    pub fn name(self) -> &'static str {
        KINDS[self as usize].0
    }

    pub(super) fn parts(self, outcome: &Outcome) -> Vec<Part> {
        let groups = &outcome.groups;
        let part = |which: [usize; 2], group: Option<Blocking>| {
            Part(which, group.map(|group| group.requests), group.and_then(|group| group.bandwidth), None)
        };
        let numbered = |all: &[Option<Blocking>]| -> Vec<_> {
            all.iter().enumerate().map(|(number, &group)| part([number, 0], group)).collect()
        };
        match self {
            Self::Class => numbered(&groups.classes),
            Self::Hops => numbered(&groups.hops).into_iter().filter(|part| part.1.is_some()).collect(),
            Self::Pair => {
                let pairs = outcome.by_pair.iter().zip(&groups.pairs);
                pairs.map(|(pair, &group)| part([pair.from, pair.to], Some(group))).collect()
            }
            Self::Link => {
                let links = outcome.by_link.iter().enumerate().map(|(index, link)| {
                    let bandwidth = groups.links.get(index).map(|group| group.and_then(|group| group.bandwidth));
                    let bandwidth = bandwidth.map(Option::unwrap_or_default);
                    Part([link.from, link.to], Some((link.bp, link.half_width)), bandwidth, Some(link.utilisation))
                });
                links.collect()
            }
        }
    }

    pub(super) fn label(self, part: &Part, scenario: &Scenario) -> Value {
        let ([first, second], network) = (part.0, scenario.network());
        match self {
            Self::Class => {
                let name = scenario.classes[first].name();
                let earlier = scenario.classes[..first].iter().filter(|class| class.name() == name).count();
                match name.parse::<u32>() {
                    _ if earlier > 0 => format!("{name} ({})", earlier + 1).into(),
                    Ok(width) if width.to_string() == name => number_label(width.into()),
                    _ => name.into(),
                }
            }
            Self::Hops => first.into(),
            Self::Pair | Self::Link => format!("{} → {}", network.node_name(first), network.node_name(second)).into(),
        }
    }
}

impl Part {
    /// Its own figures, with the method and the effort of the whole. Nothing if it has no traffic.
    pub(super) fn summary(&self, whole: &Summary) -> Option<Summary> {
        const LACKING: f64 = f64::NAN;
        let capped = |(bp, half_width): Estimate| (bp.min(1.0), half_width);
        let ((bp, half_width), bandwidth) = (capped(self.1?), self.2.map_or((LACKING, LACKING), capped));
        Some(Summary {
            bp,
            half_width,
            upper_bound: bp == 0.0 && half_width > 0.0,
            bandwidth_bp: bandwidth.0,
            bandwidth_half_width: bandwidth.1,
            utilisation: self.3.unwrap_or(LACKING),
            resource_bp: LACKING,
            fragmentation_bp: LACKING,
            continuity_bp: LACKING,
            refused_bp: LACKING,
            reach_bp: LACKING,
            moves: LACKING,
            bp_low: None,
            bp_high: None,
            ..whole.clone()
        })
    }
}
