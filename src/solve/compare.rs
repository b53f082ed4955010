//! Two scenarios on the same traffic.

use super::method::Method;
use super::outcome::{Outcome, spell_estimate};
use super::simulate::{self, run::Run};
use super::solver::Solver;
use crate::allocate::instance::Instance;
use crate::model::control::Control;
use crate::model::error::Result;
use crate::model::scenario::Scenario;
use std::fmt;
use std::time::Instant;

/// How the blocking of a second scenario differs from that of a first.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Comparison {
    /// The blocking of `b` less that of `a`.
    pub difference: f64,
    /// Half the width of the 95% interval of `difference`; 0 when not simulated.
    pub half_width: f64,
    /// The blocking of `b` over that of `a`, unless `a` has none.
    pub ratio: Option<f64>,
    /// Whether the interval leaves out 0.
    pub significant: bool,
    /// The first outcome.
    pub a: Outcome,
    /// The second outcome.
    pub b: Outcome,
    /// What a reader of the difference should know.
    pub notes: Vec<String>,
    /// Whether it is of `bandwidth_bp`.
    by_bandwidth: bool,
    names: [String; 2],
}

fn figure(outcome: &Outcome, by_bandwidth: bool) -> (f64, f64) {
    if by_bandwidth { (outcome.bandwidth_bp, outcome.bandwidth_half_width) } else { (outcome.bp, outcome.half_width) }
}

impl Comparison {
    /// Without a half-width from paired runs, the errors are taken to be independent.
    pub(crate) fn of(scenarios: [&Scenario; 2], [a, b]: [Outcome; 2], paired: Option<f64>, by_bandwidth: bool) -> Self {
        let (first, second) = (figure(&a, by_bandwidth), figure(&b, by_bandwidth));
        let (difference, half_width) = (second.0 - first.0, paired.unwrap_or(first.1.hypot(second.1)));
        // An iteration leaves an error too.
        let significant = difference.abs() > half_width.max(1e-7 * first.0.max(second.0));
        let names =
            scenarios.map(|own| own.policy.as_ref().map_or(own.mode.to_string(), |strategy| strategy.name().into()));
        let ratio = (first.0 > 0.0).then(|| second.0 / first.0);
        Self { difference, half_width, ratio, significant, a, b, notes: Vec::new(), by_bandwidth, names }
    }
}

impl Solver {
    /// Solves two scenarios. A plain simulation offers both the very same requests, which makes the
    /// interval of their difference narrower than those of two runs apart.
    pub fn compare(&self, a: &Scenario, b: &Scenario) -> Result<Comparison> {
        self.compare_with(a, b, &Control::default())
    }

    /// As [`Solver::compare`], under a cancel flag and a progress sink.
    pub fn compare_with(&self, a: &Scenario, b: &Scenario, control: &Control) -> Result<Comparison> {
        self.compare_by(false, [a, b], control)
    }

    pub(crate) fn compare_by(
        &self,
        by_bandwidth: bool,
        scenarios: [&Scenario; 2],
        control: &Control,
    ) -> Result<Comparison> {
        let started = Instant::now();
        let instances = [Instance::new(scenarios[0], control)?, Instance::new(scenarios[1], control)?];
        if self.method != Method::Simulate || self.options.rare == Some(true) || instances.iter().any(Instance::is_idle)
        {
            let outcomes = [self.solve_with(scenarios[0], control)?, self.solve_with(scenarios[1], control)?];
            return Ok(Comparison::of(scenarios, outcomes, None, by_bandwidth));
        }
        let runs = instances.each_ref().map(|instance| Run::new(instance, &self.options, control));
        let ([a, b], half_width) = simulate::solve_pair(&runs, by_bandwidth)?;
        let mut outcomes = [a.into_outcome(&instances[0], control)?, b.into_outcome(&instances[1], control)?];
        outcomes.iter_mut().for_each(|outcome| outcome.summary.seconds = started.elapsed().as_secs_f64() / 2.0);
        let mut comparison = Comparison::of(scenarios, outcomes, Some(half_width), by_bandwidth);
        if !instances[0].has_traffic_of(&instances[1]) {
            comparison
                .notes
                .push("the scenarios differ in their traffic, so they were not offered the same requests".into());
        }
        Ok(comparison)
    }
}

impl fmt::Display for Comparison {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let metric = if self.by_bandwidth { "bandwidth blocking, " } else { "" };
        for (side, outcome, name) in [("a", &self.a, &self.names[0]), ("b", &self.b, &self.names[1])] {
            let (value, half_width) = figure(outcome, self.by_bandwidth);
            writeln!(f, "{side:<12} {} ({metric}{name}, {})", spell_estimate(value, half_width), outcome.method)?;
        }
        let sign = if self.difference < 0.0 { "-" } else { "+" };
        let size = match self.difference {
            0.0 if self.half_width > 0.0 => format!("0 ± {:.1e}", self.half_width),
            0.0 => "0".into(),
            _ => format!("{sign}{}", spell_estimate(self.difference.abs(), self.half_width)),
        };
        write!(f, "b - a        {size} ({}significant)", if self.significant { "" } else { "not " })?;
        self.ratio.map_or(Ok(()), |ratio| write!(f, "\nb / a        {ratio:.3}"))?;
        let mut notes: Vec<_> = self.notes.iter().chain(&self.a.notes).collect();
        notes.extend(self.b.notes.iter().filter(|note| !self.a.notes.contains(note)));
        notes
            .iter()
            .try_for_each(|note| write!(f, "\n{}{note}", if note.starts_with("warning: ") { "" } else { "note: " }))
    }
}
