//! The figures that a table can show.

use crate::model::error::{Result, choose};
use crate::solve::outcome::Summary;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scale {
    /// Compared with the best column, and drawn on a logarithmic axis.
    Probability,
    /// Compared, and drawn on a linear axis.
    Share,
    Count,
    Amount,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Metric {
    pub name: &'static str,
    pub title: &'static str,
    pub scale: Scale,
    /// The value and its half-width; NaN if the cell lacks it.
    pub read: fn(&Summary) -> (f64, f64),
}

const fn metric(name: &'static str, title: &'static str, scale: Scale, read: fn(&Summary) -> (f64, f64)) -> Metric {
    Metric { name, title, scale, read }
}

/// A part of a simulated total has no interval of its own, but an upper bound on all bounds it too.
fn part(value: f64, summary: &Summary) -> (f64, f64) {
    (value, if summary.upper_bound { summary.half_width } else { 0.0 })
}

pub(crate) const METRICS: [Metric; 15] = [
    metric("bp", "blocking probability", Scale::Probability, |s| (s.bp, s.half_width)),
    metric("bandwidth_bp", "bandwidth blocking", Scale::Probability, |s| (s.bandwidth_bp, s.bandwidth_half_width)),
    metric("resource_bp", "resource blocking", Scale::Probability, |s| part(s.resource_bp, s)),
    metric("fragmentation_bp", "fragmentation blocking", Scale::Probability, |s| part(s.fragmentation_bp, s)),
    metric("continuity_bp", "continuity blocking", Scale::Probability, |s| part(s.continuity_bp, s)),
    metric("refused_bp", "blocking by the policy", Scale::Probability, |s| part(s.refused_bp, s)),
    metric("reach_bp", "blocking by reach", Scale::Probability, |s| part(s.reach_bp, s)),
    metric("utilisation", "utilisation", Scale::Share, |s| (s.utilisation, 0.0)),
    metric("moves", "moves for each request", Scale::Amount, |s| (s.moves, 0.0)),
    metric("half_width", "95% half-width", Scale::Amount, |s| (s.half_width, 0.0)),
    metric("residual", "residual", Scale::Amount, |s| (s.residual, 0.0)),
    metric("seconds", "seconds", Scale::Amount, |s| (s.seconds, 0.0)),
    metric("states", "states", Scale::Count, |s| (s.states as f64, 0.0)),
    metric("iterations", "iterations", Scale::Count, |s| (s.iterations as f64, 0.0)),
    metric("requests", "requests", Scale::Count, |s| (s.requests as f64, 0.0)),
];

impl Metric {
    pub fn named(name: &str) -> Result<Self> {
        let name = if name.eq_ignore_ascii_case("utilization") { "utilisation" } else { name };
        choose("metric", name, &METRICS.map(|metric| (metric.name, metric)))
    }
}
