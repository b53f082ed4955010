//! Plain simulation: count the blocked requests.

use super::clock::{EventQueue, FewRates};
use super::one_rate::OneRate;
use super::plan::Plan;
use super::streams::{Counts, Group, MOST_IN_GROUP, NewGroup, groups};
use super::{Run, interval};
use crate::allocate::instance::Instance;
use crate::model::check::grouped;
use crate::model::error::Result;
use crate::model::spectrum::SlotSet;
use crate::solve::solution::{Groups, Solution};

use rayon::prelude::*;
use std::sync::atomic::{AtomicU64, Ordering};

const STREAMS: usize = 32;
/// Where each stream costs much memory or a long warm-up.
const FEW_STREAMS: usize = 8;
/// In units of the longest mean holding time. Fragmentation settles more slowly than the load.
const WARMUP_HOLDING_TIMES: f64 = 50.0;

/// Brings each stream of a group to its own number of requests.
fn advance(group: &mut dyn Group, plan: &Plan, run: &Run, goals: &[u64], progress: &dyn Fn(u64)) -> Result<()> {
    // Short enough for an interrupt to be seen at once, even on the longest routes.
    let batch = if plan.instance.scenario.policy.is_some() { 4 } else { 512 };
    let lacking: Vec<_> = group.counts().iter().zip(goals).map(|(counts, goal)| goal - counts.requests).collect();
    let (common, mut unreported) = (lacking.iter().copied().min().unwrap_or(0), 0);
    for done in (0..common).step_by(batch as usize) {
        run.control.check()?;
        let count = batch.min(common - done);
        group.offer(plan, 0..goals.len(), count)?;
        unreported += count;
        if unreported >= 64 * batch || done + count == common {
            progress(std::mem::take(&mut unreported) * goals.len() as u64);
        }
    }
    lacking
        .into_iter()
        .enumerate()
        .try_for_each(|(member, lacked)| group.offer(plan, member..member + 1, lacked - common))
}

/// As many streams as keep every thread busy, and fit in the processor's cache together.
fn group_size(plan: &Plan, count: usize) -> usize {
    const CACHE_BYTES: f64 = 500_000.0;
    let instance = plan.instance;
    let load: f64 = instance.flows.iter().map(|flow| instance.erlang(flow)).sum();
    let bytes = (instance.flows.len() + instance.slots.len() * instance.most_slots().max(512) as usize / 8) as f64
        + 8.0 * load.min(plan.most_connections());
    let cached = ((CACHE_BYTES / bytes) as usize).clamp(4, MOST_IN_GROUP);
    1 << (count / rayon::current_num_threads()).clamp(1, cached).ilog2()
}

pub(super) fn solve<S: SlotSet>(run: &Run) -> Result<Solution> {
    let plan = Plan::new::<S>(run.instance);
    // The default caps stand for some seconds of work with each kind of clock.
    let cap = |requests: u64| if run.instance.scenario.policy.is_some() { 5_000_000 } else { requests };
    if let Some(clock) = OneRate::new(&plan) {
        measure(run, &plan, &groups::<S, _>(&plan, clock), cap(500_000_000))
    } else if let Some(clock) = FewRates::new(&plan) {
        measure(run, &plan, &groups::<S, _>(&plan, clock), cap(500_000_000))
    } else {
        measure(run, &plan, &groups::<S, _>(&plan, EventQueue::new(&plan)), cap(100_000_000))
    }
}

/// The requests after which an empty network is safely settled, and the least that will do.
fn warmup_needs(instance: &Instance) -> (f64, f64) {
    let holdings = || instance.active_classes().into_iter().map(|class| instance.scenario.classes[class].holding);
    let longest = holdings().map(|holding| holding.true_mean()).fold(0.0, f64::max);
    let settling = holdings().map(|holding| holding.settling_time()).fold(0.0, f64::max);
    ((instance.rate * settling.max(WARMUP_HOLDING_TIMES * longest)).max(100.0), instance.rate * settling)
}

fn measure(run: &Run, plan: &Plan, new_group: &NewGroup, default_cap: u64) -> Result<Solution> {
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
    let size = group_size(plan, count);
    let members = |group: usize| group * size..count.min((group + 1) * size);
    let warmed = (0..count.div_ceil(size)).into_par_iter().with_max_len(1).map(|index| {
        let mut group = new_group(members(index).map(|stream| run.random(stream)).collect());
        let goals = vec![warmup; members(index).len()];
        advance(&mut *group, plan, run, &goals, &|more| report("warming up", more, warmup as f64 * count as f64))?;
        group.counts().into_iter().for_each(|counts| *counts = Counts::zero(instance));
        Ok(group)
    });
    let mut groups = warmed.collect::<Vec<Result<_>>>().into_iter().collect::<Result<Vec<_>>>()?;

    done.store(0, Ordering::Relaxed);
    let mut length = options.requests.unwrap_or((count as u64 * warmup.max(1_000)).min(cap));
    let mut goal = if options.requests.is_some() { length } else { cap } as f64;
    let estimate = loop {
        let advanced = groups.par_iter_mut().with_max_len(1).enumerate().map(|(index, group)| {
            let own = |stream: usize| length / count as u64 + u64::from((stream as u64) < length % count as u64);
            let goals: Vec<_> = members(index).map(own).collect();
            advance(&mut **group, plan, run, &goals, &|more| report("simulating", more, goal))
        });
        advanced.collect::<Vec<_>>().into_iter().collect::<Result<()>>()?;
        let totals = groups
            .iter_mut()
            .flat_map(|group| group.counts())
            .map(|counts| (counts.causes.iter().sum::<u64>() as f64, counts.requests as f64));
        let estimate = interval::of_counts(&totals.collect::<Vec<_>>());
        if length >= cap || run.shortfall(estimate) <= 1.0 {
            break estimate;
        }
        goal = (1.2 * length as f64 * run.shortfall(estimate)).min(cap as f64);
        length = run.next_length(length, estimate).min(cap);
    };

    let mut solution = summed(instance, &groups.iter_mut().flat_map(|group| group.counts()).collect::<Vec<_>>());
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

fn summed(instance: &Instance, streams: &[&mut Counts]) -> Solution {
    let total = |of: &dyn Fn(&Counts) -> u64| streams.iter().map(|counts| of(counts)).sum::<u64>() as f64;
    let per_request = |count: f64, flow: usize| count / total(&|counts| counts.offered(flow)).max(1.0);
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
                sum.1 += weight * counts.offered(flow) as f64;
            }
        }
        if can_fit { interval::of_counts(&sums[..streams.len()]) } else { (1.0, 0.0) }
    }));
    solution
}
