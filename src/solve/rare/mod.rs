//! Rare events: independent weighted ensembles, run until their interval is narrow enough.

mod ensemble;
mod nearness;
mod network_copy;

use super::simulate::bursts::Bursts;
use super::simulate::interval;
use super::simulate::run::Run;
use super::solution::{Estimate, Groups, Solution};
use crate::allocate::instance::Instance;
use crate::allocate::rule::Rule;
use crate::model::error::{Error, Result};
use ensemble::{AnyEnsemble, Sums};
use nearness::Nearness;
use network_copy::Dynamics;
use rayon::prelude::*;

const REPLICATIONS: usize = 24;
/// In units of the longest mean holding time.
const BURN_IN: f64 = 12.0;
const LEAST_MEASURED: f64 = 20.0;
/// By how much these may shrink.
const MOST_HASTE: f64 = 4.0;
/// Simulated requests, over all copies.
const DEFAULT_CAP: u64 = 1_000_000_000;

pub(super) fn applies(instance: &Instance) -> Result<()> {
    const MOST_CHOICES: usize = 300_000;
    let needs = if !instance.is_markov() {
        "exponential holding times"
    } else if instance.scenario.has_opaque_policy() {
        "a mode or a compiled policy, not an interpreted one"
    } else if instance.scenario.actual_interference().is_some() {
        "widths that are fixed beforehand, so interference \"worst\""
    } else if instance.choices.len() > MOST_CHOICES {
        "at most 300,000 routes × classes × bands × cores"
    } else {
        return Ok(());
    };
    Err(Error::declined(format!("rare-event simulation needs {needs}; use simulate() without rare")))
}

/// Runs until the clock shows `time`, or `requests` have been simulated.
fn run_until(ensemble: &mut dyn AnyEnsemble, run: &Run, jumps: usize, time: f64, requests: u64) -> Result<()> {
    while ensemble.sums().clock < time && ensemble.sums().requests < requests {
        // Rounds go in pairs, to weigh odd and even numbers of connections alike.
        for _ in 0..2 {
            run.control.check()?;
            ensemble.round(jumps)?;
        }
    }
    Ok(())
}

/// Jumps between resamplings: about as many as it takes for the busiest fibre to see one, or a few at a high load.
/// The number is odd, because the chain alternates between odd and even numbers of connections.
fn jumps_per_round(instance: &Instance) -> usize {
    let mut shares = vec![0.0; instance.spectra.slots.len()];
    for flow in instance.flows.iter().filter(|flow| !flow.choices.is_empty()) {
        instance.fibres(flow.choices.start as usize).iter().for_each(|&fibre| shares[fibre as usize] += flow.share);
    }
    let busiest = shares.into_iter().fold(0.0, f64::max);
    let load = busiest * instance.flows.iter().map(|flow| instance.erlang(flow)).sum::<f64>();
    let per_fibre = if load < 2.0 { load.min(1.0) } else { load.sqrt() };
    ((0.4 * per_fibre / busiest) as usize).min(2_000) | 1
}

/// How the ensembles of a scenario spend their time.
struct Pace {
    jumps: usize,
    /// The jumps of a lone copy from which each begins.
    settling: u64,
    burn_in: f64,
    least_time: f64,
    /// The work for each request, in plain requests. Looking at every route can cost more than the jumps between two looks.
    cost: u64,
}

impl Pace {
    fn new(instance: &Instance, nearness: &Nearness) -> Self {
        let longest =
            instance.active_classes().into_iter().map(|class| instance.mean_holding(class)).fold(0.0, f64::max);
        // At a tiny load the empty network takes up the time, and a connection stands for a step.
        let (jumps, unit) = (jumps_per_round(instance), longest.max(1.0 / instance.rate));
        // A large, busy network has many places that come near to blocking, each in its own time.
        let haste =
            (instance.spectra.numbering.links as f64 / 10.0).min(instance.rate * unit / 50.0).clamp(1.0, MOST_HASTE);
        Self {
            jumps,
            settling: (2.0 * instance.rate * unit * BURN_IN * (1.0 - 1.0 / haste)) as u64,
            burn_in: BURN_IN * unit / haste + 20.0 / instance.rate,
            least_time: LEAST_MEASURED * unit / haste,
            cost: (nearness.size() as u64 / (2 * jumps as u64)).max(1) + 8 / jumps as u64,
        }
    }
}

/// About how many plain requests take as long as this method does near a blocking of 1e-6.
pub(super) fn effort(run: &Run) -> Result<f64> {
    /// The copies of an ensemble, and the precision that its least time gives.
    const COPIES: f64 = 250.0;
    const FIRST_PRECISION: f64 = 0.09;
    let rule = Rule::new(run.instance, run.control)?;
    let pace = Pace::new(run.instance, &Nearness::new(&rule));
    let time = pace.burn_in + pace.least_time * (FIRST_PRECISION / run.precision()).powi(2).max(1.0);
    Ok(REPLICATIONS as f64 * COPIES * time * run.instance.rate * (4 + pace.cost) as f64)
}

pub(super) fn solve(run: &Run) -> Result<Solution> {
    let (instance, options) = (run.instance, run.options);
    applies(instance)?;
    let rule = Rule::new(instance, run.control)?;
    let (nearness, dynamics) = (Nearness::new(&rule), Dynamics::new(&rule, &run.demand));
    let Pace { jumps, settling, burn_in, least_time: mut time, cost: look_cost } = Pace::new(instance, &nearness);
    let burn_in = options.warmup.map_or(burn_in, |requests| requests as f64 / instance.rate);
    let cap = options.requests.or(options.max_requests).unwrap_or(DEFAULT_CAP / look_cost);
    let share = |requests: u64| requests.div_ceil(REPLICATIONS as u64);

    run.control.report("warming up", 0.0);
    let warmed = (0..REPLICATIONS).into_par_iter().map(|index| {
        let mut ensemble = ensemble::new(&dynamics, &nearness, run.random(index)[0].clone(), run.cpu);
        for _ in 0..settling.min(2 * share(DEFAULT_CAP)).div_ceil(1024) {
            run.control.check()?;
            ensemble.settle(1024);
        }
        run_until(&mut *ensemble, run, jumps, burn_in, share(cap.max(DEFAULT_CAP / look_cost)))?;
        let settled = std::mem::replace(ensemble.sums(), Sums::zero(instance)).clock >= burn_in;
        Ok((ensemble, settled))
    });
    let (mut ensembles, settled): (Vec<_>, Vec<_>) = warmed.collect::<Result<Vec<_>>>()?.into_iter().unzip();

    let stranded: f64 = instance.flows.iter().filter(|flow| flow.choices.is_empty()).map(|flow| flow.share).sum();
    let (estimate, requests) = loop {
        let each = ensembles.par_iter_mut().with_max_len(1);
        each.try_for_each(|ensemble| run_until(&mut **ensemble, run, jumps, time, share(cap)))?;
        let all: Vec<_> = ensembles.iter_mut().map(|ensemble| &*ensemble.sums()).collect();
        let sums: Vec<_> = all.iter().map(|sums| (sums.lost() + stranded * sums.time, sums.time)).collect();
        let (estimate, requests) = (of_replications(&sums), all.iter().map(|sums| sums.requests).sum::<u64>());
        let shortfall = if options.requests.is_some() { f64::INFINITY } else { run.shortfall(estimate) };
        if requests >= cap || shortfall <= 1.0 {
            break (estimate, requests);
        }
        run.control.report("splitting", (1.0 / shortfall).max(requests as f64 / cap as f64));
        time *= (1.1 * shortfall).clamp(1.3, 3.0);
    };

    let mut solution = summed(instance, &ensembles.iter_mut().map(|ensemble| &*ensemble.sums()).collect::<Vec<_>>());
    (solution.summary.requests, solution.summary.seed) = (requests, Some(run.seed()));
    run.check_precision(
        &mut solution,
        estimate,
        cap,
        if options.requests.is_some() { "raise requests" } else { "raise max_requests" },
    );
    if settled.contains(&false) {
        solution
            .warn_unconverged("the warm-up was cut short, which may leave blocking too low; raise max_requests".into());
    }
    Ok(solution)
}

/// Student's interval on the logarithm, as the replications are skewed; the longer side is given.
fn of_replications(sums: &[(f64, f64)]) -> Estimate {
    let (share, _) = interval::ratio(sums);
    if share == 0.0 {
        return (0.0, 1.0);
    }
    let relative: Vec<_> = sums.iter().map(|&(lost, time)| (lost / share, time)).collect();
    let spread = interval::ratio(&relative).1.sqrt();
    (share, (share * libm::expm1(interval::student(sums.len() - 1) * spread)).min(1.0))
}

fn summed(instance: &Instance, replications: &[&Sums]) -> Solution {
    let total = |of: &dyn Fn(&Sums) -> f64| replications.iter().map(|sums| of(sums)).sum::<f64>();
    let lost =
        |sums: &Sums, flow: usize| if instance.flows[flow].choices.is_empty() { sums.time } else { sums.blocked[flow] };
    let (time, arrivals) = (total(&|sums| sums.time), total(&|sums| sums.arrivals).max(f64::MIN_POSITIVE));
    let blocked = (0..instance.flows.len()).map(|flow| total(&|sums| lost(sums, flow)) / time);
    let stranded = instance.stranded();
    let causes = std::array::from_fn(|cause| total(&|sums| sums.causes[cause]) + stranded[cause] * time);
    let mut solution = Solution::new("rare", blocked.collect(), causes);
    let used = |fibre: usize| f64::from(instance.spectra.usable(fibre)) - total(&|sums| sums.free[fibre]) / time;
    solution.used = instance.is_elaborate().then(|| (0..instance.spectra.slots.len()).map(used).collect());
    solution.summary.moves = total(&|sums| sums.moved) / arrivals;
    let choices = instance.choices.iter().enumerate();
    solution.rerouted = choices
        .map(|(i, c)| total(&|sums| sums.rerouted[i]) / arrivals / instance.flows[c.flow as usize].share)
        .collect();
    let overall = total(&Sums::lost) / time;
    let plain_bound = interval::of_counts(&[(0.0, time * instance.rate)], Bursts::expected(instance).length(1.0)).1;
    solution.groups = Some(Groups::estimate(instance, |members| {
        let (mut sums, mut share) = ([(0.0, 0.0); REPLICATIONS], 0.0);
        for (flow, weight) in members {
            let weight = weight * instance.flows[flow].share;
            share += weight;
            for (sum, replication) in sums.iter_mut().zip(replications) {
                *sum = (sum.0 + weight * lost(replication, flow), sum.1 + weight * replication.time);
            }
        }
        match of_replications(&sums) {
            // A group that was never seen blocked has at most all of the blocking.
            (0.0, _) if overall > 0.0 => (0.0, (overall / share).min(1.0)),
            (0.0, _) => (0.0, plain_bound),
            estimate => estimate,
        }
    }));
    solution
}
