//! Plain simulation: count the blocked requests.

use super::clock::{Clock, EventQueue, FewRates, OneRate};
use super::spectrum::{Plan, Spectrum, Witness};
use super::{Random, Run, interval};
use crate::model::allocation::{CAUSES, Cause};
use crate::model::check::grouped;
use crate::model::error::Result;
use crate::model::instance::Instance;
use crate::model::spectrum::SlotSet;
use crate::solve::solution::{Groups, Solution};
use rand_core::Rng;
use rayon::prelude::*;
use std::sync::atomic::{AtomicU64, Ordering};

const STREAMS: usize = 32;
/// Where each stream costs much memory or a long warm-up.
const FEW_STREAMS: usize = 8;
/// In units of the longest mean holding time. Fragmentation settles more slowly than the load.
const WARMUP_HOLDING_TIMES: f64 = 50.0;

struct Counts {
    /// By flow.
    offered: Vec<u64>,
    blocked: Vec<u64>,
    /// By choice.
    rerouted: Vec<u64>,
    causes: [u64; CAUSES],
    requests: u64,
}

impl Counts {
    fn zero(instance: &Instance) -> Self {
        let (flows, choices) = (instance.flows.len(), instance.choices.len());
        Self {
            offered: vec![0; flows],
            blocked: vec![0; flows],
            rerouted: vec![0; choices],
            causes: [0; CAUSES],
            requests: 0,
        }
    }
}

impl Witness for Counts {
    fn blocked(&mut self, flow: usize, cause: Cause) {
        self.blocked[flow] += 1;
        self.causes[cause as usize] += 1;
    }

    fn rerouted(&mut self, choice: usize) {
        self.rerouted[choice] += 1;
    }
}

/// Aligned so that no two threads write to one cache line.
#[repr(align(128))]
struct Stream<S, C> {
    spectrum: Spectrum<S>,
    clock: C,
    random: Random,
    counts: Counts,
}

/// Hides the types of a stream, so that only its loop is compiled for each of them.
trait AnyStream: Send {
    fn offer(&mut self, plan: &Plan, requests: u64) -> Result<()>;
    fn counts(&mut self) -> &mut Counts;
}

impl<S: SlotSet, C: Clock> AnyStream for Stream<S, C> {
    fn offer(&mut self, plan: &Plan, requests: u64) -> Result<()> {
        S::compiled(
            #[inline(always)]
            || self.hot_loop(plan, requests),
        );
        self.counts.requests += requests;
        self.spectrum.failure.take().map_or(Ok(()), Err)
    }

    fn counts(&mut self) -> &mut Counts {
        &mut self.counts
    }
}

impl<S: SlotSet, C: Clock> Stream<S, C> {
    #[inline(always)]
    fn hot_loop(&mut self, plan: &Plan, requests: u64) {
        let mut random = self.random.clone();
        for _ in 0..requests {
            while let Some(connection) = self.clock.next_departure(&mut random) {
                self.spectrum.release(plan, connection);
            }
            let flow = plan.flows.draw(random.next_u64());
            self.counts.offered[flow] += 1;
            if let Some(connection) = self.spectrum.connect(plan, flow, &mut random, &mut self.counts) {
                self.clock.hold(plan, flow, connection, &mut random);
            }
        }
        self.random = random;
    }
}

fn advance(
    stream: &mut dyn AnyStream,
    plan: &Plan,
    run: &Run,
    mut requests: u64,
    progress: &dyn Fn(u64),
) -> Result<()> {
    // Short enough for an interrupt to be seen at once, even on the longest routes.
    let batch = if plan.instance.scenario.policy.is_some() { 64 } else { 4096 };
    let mut unreported = 0;
    while requests > 0 {
        run.control.check()?;
        let count = requests.min(batch);
        stream.offer(plan, count)?;
        requests -= count;
        unreported += count;
        if unreported >= 64 * batch || requests == 0 {
            progress(std::mem::take(&mut unreported));
        }
    }
    Ok(())
}

type NewStream<'a> = dyn Fn(Random) -> Box<dyn AnyStream> + Sync + 'a;

fn streams<S: SlotSet, C: Clock>(plan: &Plan, clock: C) -> impl Fn(Random) -> Box<dyn AnyStream> {
    move |random| {
        let (spectrum, counts) = (Spectrum::<S>::empty(plan), Counts::zero(plan.instance));
        Box::new(Stream { spectrum, clock: clock.clone(), random, counts })
    }
}

pub(super) fn solve<S: SlotSet>(run: &Run) -> Result<Solution> {
    let plan = Plan::new(run.instance);
    // The default caps stand for some seconds of work with each kind of clock.
    let cap = |requests: u64| if run.instance.scenario.policy.is_some() { 5_000_000 } else { requests };
    if let Some(clock) = OneRate::new(&plan) {
        measure(run, &plan, &streams::<S, _>(&plan, clock), cap(500_000_000))
    } else if let Some(clock) = FewRates::new(&plan) {
        measure(run, &plan, &streams::<S, _>(&plan, clock), cap(500_000_000))
    } else {
        measure(run, &plan, &streams::<S, _>(&plan, EventQueue::new(&plan)), cap(100_000_000))
    }
}

/// The requests after which an empty network is safely settled, and the least that will do.
fn warmup_needs(instance: &Instance) -> (f64, f64) {
    let holdings = || instance.active_classes().into_iter().map(|class| instance.scenario.classes[class].holding);
    let longest = holdings().map(|holding| holding.true_mean()).fold(0.0, f64::max);
    let settling = holdings().map(|holding| holding.settling_time()).fold(0.0, f64::max);
    ((instance.rate * settling.max(WARMUP_HOLDING_TIMES * longest)).max(100.0), instance.rate * settling)
}

fn measure(run: &Run, plan: &Plan, new_stream: &NewStream, default_cap: u64) -> Result<Solution> {
    let (instance, options) = (run.instance, run.options);
    let cap = options.requests.or(options.max_requests).unwrap_or(default_cap);
    let (wanted, least) = warmup_needs(instance);
    let warmup = options.warmup.unwrap_or((wanted as u64).min(cap.max(default_cap) / 2 / FEW_STREAMS as u64));
    let costly = wanted > (default_cap / 500) as f64 || instance.choices.len() > 250_000;
    let count = (if costly { FEW_STREAMS } else { STREAMS }).min(cap as usize);

    let done = AtomicU64::new(0);
    let report = |stage: &str, more: u64, goal: f64| {
        run.control.report(stage, (done.fetch_add(more, Ordering::Relaxed) + more) as f64 / goal);
    };
    let warmed = (0..count).into_par_iter().map(|index| {
        let mut stream = new_stream(run.random(index));
        advance(&mut *stream, plan, run, warmup, &|more| report("warming up", more, warmup as f64 * count as f64))?;
        *stream.counts() = Counts::zero(instance);
        Ok(stream)
    });
    let mut streams = warmed.collect::<Vec<Result<_>>>().into_iter().collect::<Result<Vec<_>>>()?;

    done.store(0, Ordering::Relaxed);
    let mut length = options.requests.unwrap_or((count as u64 * warmup.max(1_000)).min(cap));
    let mut goal = if options.requests.is_some() { length } else { cap } as f64;
    let estimate = loop {
        let advanced = streams.par_iter_mut().with_max_len(1).enumerate().map(|(index, stream)| {
            let own = length / count as u64 + u64::from((index as u64) < length % count as u64);
            let more = own - stream.counts().requests;
            advance(&mut **stream, plan, run, more, &|more| report("simulating", more, goal))
        });
        advanced.collect::<Vec<_>>().into_iter().collect::<Result<()>>()?;
        let totals = streams
            .iter_mut()
            .map(|stream| stream.counts())
            .map(|counts| (counts.causes.iter().sum::<u64>() as f64, counts.requests as f64));
        let estimate = interval::of_counts(&totals.collect::<Vec<_>>());
        if length >= cap || run.shortfall(estimate) <= 1.0 {
            break estimate;
        }
        goal = (1.2 * length as f64 * run.shortfall(estimate)).min(cap as f64);
        length = run.next_length(length, estimate).min(cap);
    };

    let mut solution = summed(instance, &streams.iter_mut().map(|stream| &*stream.counts()).collect::<Vec<_>>());
    solution.summary.requests = length;
    let rare_helps = estimate.0 < 1e-4 && super::rare_applies(instance).is_ok();
    let mend = match (rare_helps, options.requests) {
        (true, _) => "simulate(#{rare: true}) reaches lower",
        (false, Some(_)) => "raise requests",
        (false, None) => "raise max_requests",
    };
    run.check_precision(&mut solution, estimate, cap, mend);
    if (warmup as f64) < least.floor() {
        let (had, needs) = (grouped(warmup), grouped(least as u64));
        solution.warn_unconverged(format!("the warm-up of {had} requests a stream may leave blocking too low; these holding times need warmup: {needs}"));
    }
    Ok(solution)
}

fn summed(instance: &Instance, streams: &[&Counts]) -> Solution {
    let total = |of: &dyn Fn(&Counts) -> u64| streams.iter().map(|counts| of(counts)).sum::<u64>() as f64;
    let per_request = |count: f64, flow: usize| count / total(&|counts| counts.offered[flow]).max(1.0);
    let blocked = (0..instance.flows.len()).map(|flow| per_request(total(&|counts| counts.blocked[flow]), flow));
    let causes = std::array::from_fn(|cause| total(&|counts| counts.causes[cause]));
    let mut solution = Solution::new("simulate", blocked.collect(), causes);
    let choices = instance.choices.iter().enumerate();
    solution.rerouted =
        choices.map(|(i, choice)| per_request(total(&|counts| counts.rerouted[i]), choice.flow as usize)).collect();
    solution.groups = Some(Groups::estimate(instance, |members| {
        let mut sums = [(0.0, 0.0); STREAMS];
        let mut can_fit = false;
        for (flow, weight) in members {
            can_fit |= !instance.flows[flow].choices.is_empty();
            for (sum, counts) in sums.iter_mut().zip(streams) {
                sum.0 += weight * counts.blocked[flow] as f64;
                sum.1 += weight * counts.offered[flow] as f64;
            }
        }
        if can_fit { interval::of_counts(&sums[..streams.len()]) } else { (1.0, 0.0) }
    }));
    solution
}
