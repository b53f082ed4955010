//! Looks for the numbers with which a scenario blocks least.

mod cmaes;

use super::compare::Comparison;
use super::options::{Options, Setting};
use super::simulate::{self, run::Run};
use super::solver::Solver;
use super::traffic::random::Random;
use crate::allocate::instance::Instance;
use crate::model::check::{grouped, positive, spell, whole};
use crate::model::control::Control;
use crate::model::error::{Error, ErrorKind, Result, bail, choose};
use crate::model::scenario::Scenario;
use cmaes::Search;
use rayon::prelude::*;
use sha2::{Digest, Sha256};
use std::fmt;

const MOST_NUMBERS: usize = 200;
/// The part of the budget that measures the result.
const TRIAL_SHARE: f64 = 0.2;
const LEAST_GENERATIONS: u64 = 5;

/// A search for the best parameters of a scenario, by simulation.
#[derive(Clone, Debug)]
pub struct Tuner {
    options: Options,
    by_bandwidth: bool,
    step: f64,
}

/// What a [`Tuner`] found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Tuning {
    /// The parameters.
    pub best: Vec<f64>,
    /// `a` is the start and `b` the best, on traffic that the search never saw. An interrupted search has none.
    pub gain: Option<Comparison>,
    /// The rounds of the search.
    pub generations: u64,
}

/// All that decides the blocking of the scenarios of one round.
pub(crate) struct Round<'a> {
    pub scenarios: &'a [Scenario],
    pub solver: &'a Solver,
    pub warmup: u64,
    pub by_bandwidth: bool,
}

/// The costly steps of a search, which a store may serve instead.
pub(crate) trait Steps {
    fn round(&self, _: &Round, compute: &dyn Fn() -> Result<Vec<f64>>) -> Result<Vec<f64>> {
        compute()
    }

    fn compare(
        &self,
        solver: &Solver,
        by_bandwidth: bool,
        both: [&Scenario; 2],
        control: &Control,
    ) -> Result<Comparison> {
        solver.compare_by(by_bandwidth, both, control)
    }
}

struct Afresh;

impl Steps for Afresh {}

impl Default for Tuner {
    fn default() -> Self {
        Self { options: Options::default(), by_bandwidth: false, step: 0.3 }
    }
}

fn listed(numbers: &[f64]) -> String {
    format!("[{}]", numbers.iter().map(|number| format!("{number:?}")).collect::<Vec<_>>().join(", "))
}

impl Tuner {
    /// A copy with an option set: `requests`, `seed`, `metric` or `step`.
    pub fn with(&self, option: &str, value: impl Into<Setting>) -> Result<Self> {
        let mut tuner = self.clone();
        match (
            choose("tune() option", option, &["requests", "seed", "metric", "step"].map(|name| (name, name)))?,
            value.into(),
        ) {
            ("metric", Setting::Text(name)) => {
                tuner.by_bandwidth = choose("metric to tune", &name, &[("bp", false), ("bandwidth_bp", true)])?
            }
            ("step", Setting::Number(step)) => tuner.step = positive("the step", step)?,
            ("metric", other) => bail!("the metric must be \"bp\" or \"bandwidth_bp\", not {other}"),
            ("step", other) => bail!("the step must be a number, not {other}"),
            (name, value) => tuner.options.set(name, &value)?,
        }
        Ok(tuner)
    }

    /// Starts at `start`. If it is cancelled, it returns the best so far.
    pub fn tune(
        &self,
        start: &[f64],
        scenario: impl FnMut(&[f64]) -> Result<Scenario>,
        control: &Control,
    ) -> Result<Tuning> {
        self.tune_by(&Afresh, start, scenario, control)
    }

    pub(crate) fn tune_by(
        &self,
        steps: &dyn Steps,
        start: &[f64],
        mut scenario: impl FnMut(&[f64]) -> Result<Scenario>,
        control: &Control,
    ) -> Result<Tuning> {
        whole("the count of numbers to tune", start.len() as f64, 1, MOST_NUMBERS)?;
        if let Some(&odd) = start.iter().find(|number| !number.is_finite()) {
            bail!("the start must have finite numbers, not {}", spell(odd));
        }
        let mut tuning = Tuning { best: start.into(), gain: None, generations: 0 };
        let mut at = |numbers: &[f64]| scenario(numbers).map_err(|e| e.at(format!("at {}", listed(numbers))));
        match self.search(steps, start, &mut at, &mut tuning, control) {
            Err(error) if !(error.kind() == ErrorKind::Interrupted && control.is_cancelled()) => Err(error),
            _ => Ok(tuning),
        }
    }

    /// Each number has a seed of its own, and none is the user's.
    fn seeds(&self, number: u64) -> [u8; 16] {
        let digest = Sha256::digest([self.options.seed.unwrap_or(1), number].map(u64::to_le_bytes).concat());
        std::array::from_fn(|i| digest[i])
    }

    fn simulation(&self, number: u64, requests: u64) -> Solver {
        let mut solver = Solver::simulate();
        solver.options.seed = Some(Random::new(self.seeds(number)).word() >> 11);
        solver.options.requests = Some(requests);
        solver
    }

    fn search(
        &self,
        steps: &dyn Steps,
        start: &[f64],
        at: &mut dyn FnMut(&[f64]) -> Result<Scenario>,
        tuning: &mut Tuning,
        control: &Control,
    ) -> Result<()> {
        let (first, budget) = (at(start)?, self.options.requests.unwrap_or(20_000_000));
        let instance = Instance::new(&first, control)?;
        if instance.is_idle() {
            bail!("the scenario carries no traffic, so there is nothing to tune; give it a load and a class that fits");
        }
        let population = 2 * (3 + (1.5 * libm::log(start.len() as f64)) as u64);
        let (warmup, searching) = (simulate::brief_warmup(&instance), (budget as f64 * (1.0 - TRIAL_SHARE)) as u64);
        let generations = (searching / (population * 3 * warmup)).min(20 + 4 * start.len() as u64);
        if generations < LEAST_GENERATIONS {
            let least = (LEAST_GENERATIONS * population * 3 * warmup) as f64 / (1.0 - TRIAL_SHARE);
            return Err(Error::invalid(format!(
                "{} requests are too few to tune this scenario; set requests to {} or more",
                grouped(budget),
                grouped(least as u64 + 1)
            )));
        }
        // A number that starts at 0 moves as the others do on average.
        let typical =
            Some(start.iter().map(|number| number.abs()).sum::<f64>() / start.len() as f64).filter(|&mean| mean > 0.0);
        let scales: Vec<_> = start
            .iter()
            .map(|&number| self.step * if number == 0.0 { typical.unwrap_or(1.0) } else { number.abs() })
            .collect();
        let numbers = |point: &[f64]| -> Vec<f64> {
            start.iter().zip(&scales).zip(point).map(|((start, scale), own)| significant(start + scale * own)).collect()
        };
        let (mut search, mut saw_difference) =
            (Search::new(start.len(), population as usize, Random::new(self.seeds(0))), false);
        for generation in 0..generations {
            control.report(
                &format!("tuning, round {} of {generations}", generation + 1),
                (1.0 - TRIAL_SHARE) * generation as f64 / generations as f64,
            );
            let samples: Vec<_> = (0..population).map(|_| search.sample()).collect();
            let scenarios =
                samples.iter().map(|sample| at(&numbers(sample.point.as_slice()))).collect::<Result<Vec<_>>>()?;
            // All of a generation see the same traffic, and the next one other traffic.
            let (solver, quiet) =
                (self.simulation(2 + generation, searching / (generations * population) - warmup), control.silent());
            let blocking = |(scenario, sample): (&Scenario, &cmaes::Sample)| {
                let solved = Instance::new(scenario, &quiet).and_then(|instance| {
                    simulate::glance(&Run::new(&instance, &solver.options, &quiet), warmup, self.by_bandwidth)
                });
                solved.map_err(|e| e.at(format!("at {}", listed(&numbers(sample.point.as_slice())))))
            };
            let round = Round { scenarios: &scenarios, solver: &solver, warmup, by_bandwidth: self.by_bandwidth };
            let costs = steps.round(&round, &|| {
                let costs: Vec<_> = scenarios.par_iter().zip(&samples).with_max_len(1).map(blocking).collect();
                costs.into_iter().collect()
            })?;
            let mut ranked: Vec<_> = costs.into_iter().zip(&samples).collect();
            ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
            if ranked[0].0 < ranked[ranked.len() - 1].0 {
                search.update(&ranked.into_iter().map(|(_, sample)| sample).collect::<Vec<_>>());
                (tuning.best, saw_difference) = (numbers(search.mean.as_slice()), true);
            }
            tuning.generations += 1;
        }
        let trial = self.simulation(1, (budget - searching) / 2);
        let outer = control.clone();
        let control = control
            .with_progress(move |_, done| outer.report("measuring the result", 1.0 - TRIAL_SHARE * (1.0 - done)));
        let mut gain = steps.compare(&trial, self.by_bandwidth, [&first, &at(&tuning.best)?], &control)?;
        if !saw_difference {
            gain.notes.push("warning: all the numbers tried blocked alike, so the start is kept; raise the load, the requests or the step".into());
        } else if gain.significant && gain.difference > 0.0 {
            gain.notes
                .push("warning: the search ended worse than its start; give it more requests or a smaller step".into());
        }
        tuning.gain = Some(gain);
        Ok(())
    }
}

/// Six digits, so that a printed result is the very one that was measured.
fn significant(number: f64) -> f64 {
    format!("{number:.5e}").parse().unwrap_or(number)
}

impl fmt::Display for Tuning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.gain {
            Some(gain) => write!(
                f,
                "best         {}\na is the start and b the best, on traffic that the search never saw:\n{gain}",
                listed(&self.best)
            ),
            None => write!(f, "best so far  {} (after {} rounds; not measured)", listed(&self.best), self.generations),
        }
    }
}
