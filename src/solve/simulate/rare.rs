//! Rare events by a weighted ensemble: copies of the network that come near to blocking are split,
//! and those far from it are thinned. Each resampling keeps the expected weight of every copy, so
//! the estimate is unbiased however the levels fall. A copy contributes the probability that a
//! request would be blocked in its state, not a count of blocked requests.

use super::clock::uniform;
use super::spectrum::Witness;
use super::walker::{Terrain, Walker};
use super::{Random, Run, interval};
use crate::model::allocation::{Admission, CAUSES, Cause, admit};
use crate::model::error::{Error, Result};
use crate::model::instance::Instance;
use crate::model::spectrum::SlotSet;
use crate::solve::solution::{Estimate, Groups, Solution};
use rayon::prelude::*;

const REPLICATIONS: usize = 24;
/// Copies kept in each level.
const COPIES: usize = 12;
/// The probability of being at a level or beyond falls by about this factor from one to the next.
const LEVEL_RATIO: f64 = 3.0;
/// Levels reach down to this probability until some blocking is seen.
const DEEPEST: f64 = 1e-100;
/// Below this chance of an arrival, both an arrival and a departure are followed.
const SCARCE_ARRIVALS: f64 = 0.15;
/// In units of the longest mean holding time.
const BURN_IN: f64 = 12.0;
const LEAST_MEASURED: f64 = 30.0;
/// Simulated requests, over all copies.
const DEFAULT_CAP: u64 = 1_000_000_000;

pub(in crate::solve) fn applies(instance: &Instance) -> Result<()> {
    const MOST_CHOICES: usize = 300_000;
    let needs = if !instance.is_markov() {
        "exponential holding times"
    } else if instance.scenario.policy.is_some() {
        "a built-in mode, not a custom policy"
    } else if instance.choices.len() > MOST_CHOICES {
        "at most 300,000 routes × classes"
    } else {
        return Ok(());
    };
    Err(Error::declined(format!("rare-event simulation needs {needs}; use simulate() without rare")))
}

/// Sums weighted by the time that the copies stand for.
struct Sums {
    time: f64,
    /// By flow.
    blocked: Vec<f64>,
    causes: [f64; CAUSES],
    /// Weighted counts of arrivals, and by choice of those that were rerouted.
    arrivals: f64,
    rerouted: Vec<f64>,
    /// The weight of the copy that is moving.
    weight: f64,
    requests: u64,
}

impl Sums {
    fn zero(instance: &Instance) -> Self {
        let (blocked, rerouted) = (vec![0.0; instance.flows.len()], vec![0.0; instance.choices.len()]);
        Self { time: 0.0, blocked, causes: [0.0; CAUSES], arrivals: 0.0, rerouted, weight: 0.0, requests: 0 }
    }

    fn lost(&self) -> f64 {
        self.causes.iter().sum()
    }
}

impl Witness for Sums {
    fn blocked(&mut self, _: usize, _: Cause) {}

    fn rerouted(&mut self, choice: usize) {
        self.rerouted[choice] += self.weight;
    }
}

#[derive(Clone, Copy)]
struct Member {
    level: u64,
    weight: f64,
    /// An index into the pool.
    walker: usize,
}

#[repr(align(128))]
struct Ensemble<S> {
    pool: Vec<Walker<S>>,
    idle: Vec<usize>,
    members: Vec<Member>,
    random: Random,
    sums: Sums,
    /// The simulated time since the sums began.
    clock: f64,
    /// Copies much less likely than the blocking itself add nothing, and share one level.
    floor: f64,
    shut: Vec<usize>,
    windows: Vec<S>,
    spare: Vec<Member>,
}

impl<S: SlotSet> Ensemble<S> {
    fn new(terrain: &Terrain, random: Random) -> Self {
        Self {
            pool: vec![Walker::empty(terrain)],
            idle: Vec::new(),
            members: vec![Member { level: 0, weight: 1.0, walker: 0 }],
            random,
            sums: Sums::zero(terrain.plan.instance),
            clock: 0.0,
            floor: DEEPEST,
            shut: Vec::new(),
            windows: Vec::new(),
            spare: Vec::new(),
        }
    }

    #[inline(always)]
    fn duplicate(&mut self, terrain: &Terrain, walker: usize) -> usize {
        let copy = self.idle.pop().unwrap_or_else(|| {
            self.pool.push(Walker::empty(terrain));
            self.pool.len() - 1
        });
        if let Ok([to, from]) = self.pool.get_disjoint_mut([copy, walker]) {
            to.copy_from(from);
        }
        copy
    }

    /// Moves every copy by `jumps` jumps, and adds what it then sees to the sums.
    #[inline(always)]
    fn advance(&mut self, terrain: &Terrain, jumps: usize) -> Result<()> {
        let arrival_rate = terrain.plan.instance.rate;
        let (before, time_before) = (self.members.len(), self.sums.time);
        let mut index = 0;
        while index < self.members.len() {
            let Member { mut weight, walker, .. } = self.members[index];
            let leaving = self.pool[walker].leaving_rate(terrain);
            let chance = arrival_rate / (arrival_rate + leaving);
            let mut point = if index >= before {
                f64::INFINITY
            } else if chance < SCARCE_ARRIVALS {
                let walker = self.duplicate(terrain, walker);
                self.members.push(Member { level: 0, weight: weight * chance, walker });
                weight *= 1.0 - chance;
                uniform(&mut self.random) * leaving
            } else {
                self.pool[walker].random_point(terrain, &mut self.random)
            };
            self.sums.weight = weight;
            let (moving, mut arrivals) = (&mut self.pool[walker], 0);
            for _ in 0..jumps {
                arrivals += u64::from(moving.jump(terrain, point, &mut self.random, &mut self.sums));
                point = moving.random_point(terrain, &mut self.random);
            }
            self.sums.requests += arrivals;
            self.sums.arrivals += weight * arrivals as f64;
            self.members[index] = Member { level: self.observe(terrain, walker, weight)?, weight, walker };
            index += 1;
        }
        self.clock += (self.sums.time - time_before) * jumps as f64;
        Ok(())
    }

    #[inline(always)]
    fn observe(&mut self, terrain: &Terrain, walker: usize, weight: f64) -> Result<u64> {
        let (instance, walker) = (terrain.plan.instance, &self.pool[walker]);
        let time = weight / (instance.rate + walker.leaving_rate(terrain));
        self.sums.time += time;
        let level = terrain.level(&walker.spectrum.free, &mut self.shut);
        self.shut.dedup_by_key(|probe| terrain.probes[*probe].flows.start);
        for flow in self.shut.iter().flat_map(|&probe| terrain.probes[probe].flows.clone()) {
            if let Admission::Blocked(cause) = admit(instance, &walker.spectrum.free, flow, &mut self.windows)?
                && !instance.flows[flow].choices.is_empty()
            {
                self.sums.blocked[flow] += time;
                self.sums.causes[cause as usize] += time * instance.flows[flow].share;
            }
        }
        Ok(level)
    }

    /// Cuts the copies, ordered from the nearest to blocking, into levels by their summed weight.
    #[inline(always)]
    fn resample(&mut self, terrain: &Terrain) {
        let mut sorted = std::mem::replace(&mut self.members, std::mem::take(&mut self.spare));
        sorted.sort_by_key(|member| member.level);
        let (mut first, mut end, mut beyond, mut ceiling) = (0, 0, 0.0, self.floor);
        for ties in sorted.chunk_by(|a, b| a.level == b.level) {
            beyond += ties.iter().map(|member| member.weight).sum::<f64>();
            if beyond > ceiling {
                self.even_out(terrain, &sorted[first..end]);
                (first, ceiling) = (end, beyond * LEVEL_RATIO);
            }
            end += ties.len();
        }
        self.even_out(terrain, &sorted[first..]);
        sorted.clear();
        self.spare = sorted;
    }

    /// Systematic resampling to copies of equal weight; the level keeps its weight exactly.
    #[inline(always)]
    fn even_out(&mut self, terrain: &Terrain, level: &[Member]) {
        let weight = level.iter().map(|member| member.weight).sum::<f64>() / COPIES as f64;
        let (mut passed, mut given) = (uniform(&mut self.random), 0);
        for (i, member) in level.iter().enumerate() {
            passed += member.weight / weight;
            let due = if i + 1 == level.len() && weight > 0.0 { COPIES } else { (passed as usize).min(COPIES) };
            if due == given {
                self.idle.push(member.walker);
            }
            for copy in given..due {
                let walker = if copy == given { member.walker } else { self.duplicate(terrain, member.walker) };
                self.members.push(Member { weight, walker, ..*member });
            }
            given = due;
        }
    }

    /// Runs until the clock shows `time`, or `requests` have been simulated.
    fn run_until(&mut self, terrain: &Terrain, run: &Run, jumps: usize, time: f64, requests: u64) -> Result<()> {
        let mut rounds = 0;
        // An even number of rounds weighs odd and even numbers of connections alike.
        while rounds % 2 == 1 || (self.clock < time && self.sums.requests < requests) {
            run.control.check()?;
            S::compiled(
                #[inline(always)]
                || self.advance(terrain, jumps).map(|()| self.resample(terrain)),
            )?;
            if self.sums.lost() > 0.0 {
                self.floor = (0.1 * self.sums.lost() / self.sums.time).max(DEEPEST);
            }
            rounds += 1;
        }
        Ok(())
    }
}

/// Jumps between resamplings: about as many as it takes for the busiest fibre to see a few.
/// The number is odd, because the chain alternates between odd and even numbers of connections.
fn jumps_per_round(instance: &Instance) -> usize {
    let mut shares = vec![0.0; instance.slots.len()];
    for flow in instance.flows.iter().filter(|flow| !flow.choices.is_empty()) {
        instance.fibres(flow.choices.start as usize).iter().for_each(|&fibre| shares[fibre as usize] += flow.share);
    }
    let busiest = shares.into_iter().fold(0.0, f64::max);
    let load = busiest * instance.flows.iter().map(|flow| instance.erlang(flow)).sum::<f64>();
    let per_fibre = if load < 2.0 { load.min(1.0) } else { load.sqrt() };
    ((per_fibre / busiest) as usize).min(2_000) | 1
}

pub(super) fn solve<S: SlotSet>(run: &Run) -> Result<Solution> {
    let (instance, options) = (run.instance, run.options);
    applies(instance)?;
    let terrain = Terrain::new(instance);
    let jumps = jumps_per_round(instance);
    let longest = instance.active_classes().into_iter().map(|class| instance.mean_holding(class)).fold(0.0, f64::max);
    // At a tiny load the empty network takes up the time, and a connection stands for a step.
    let unit = longest.max(1.0 / instance.rate);
    let burn_in =
        options.warmup.map_or(BURN_IN * unit + 20.0 / instance.rate, |requests| requests as f64 / instance.rate);
    // Looking at every route can cost more than the jumps between two looks.
    let look_cost = (terrain.probes.len() as u64 / (2 * jumps as u64)).max(1) + 8 / jumps as u64;
    let cap = options.requests.or(options.max_requests).unwrap_or(DEFAULT_CAP / look_cost);
    let share = |requests: u64| requests.div_ceil(REPLICATIONS as u64);

    run.control.report("warming up", 0.0);
    let warmed = (0..REPLICATIONS).into_par_iter().map(|index| {
        let mut ensemble = Ensemble::<S>::new(&terrain, run.random(index));
        ensemble.run_until(&terrain, run, jumps, burn_in, share(cap.max(DEFAULT_CAP / look_cost)))?;
        let settled = std::mem::take(&mut ensemble.clock) >= burn_in;
        ensemble.sums = Sums::zero(instance);
        Ok((ensemble, settled))
    });
    let (mut ensembles, settled): (Vec<_>, Vec<_>) = warmed.collect::<Result<Vec<_>>>()?.into_iter().unzip();

    let stranded: f64 = instance.flows.iter().filter(|flow| flow.choices.is_empty()).map(|flow| flow.share).sum();
    let mut time = LEAST_MEASURED * unit;
    let (estimate, requests) = loop {
        let each = ensembles.par_iter_mut().with_max_len(1);
        each.try_for_each(|ensemble| ensemble.run_until(&terrain, run, jumps, time, share(cap)))?;
        let sums: Vec<_> = ensembles.iter().map(|e| (e.sums.lost() + stranded * e.sums.time, e.sums.time)).collect();
        let (estimate, requests) = (of_replications(&sums), ensembles.iter().map(|e| e.sums.requests).sum::<u64>());
        let shortfall = if options.requests.is_some() { f64::INFINITY } else { run.shortfall(estimate) };
        if requests >= cap || shortfall <= 1.0 {
            break (estimate, requests);
        }
        run.control.report("splitting", (1.0 / shortfall).max(requests as f64 / cap as f64));
        time *= (1.1 * shortfall).clamp(1.3, 3.0);
    };

    let mut solution = summed(instance, &ensembles.iter().map(|ensemble| &ensemble.sums).collect::<Vec<_>>(), stranded);
    solution.summary.requests = requests;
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

fn summed(instance: &Instance, replications: &[&Sums], stranded: f64) -> Solution {
    let total = |of: &dyn Fn(&Sums) -> f64| replications.iter().map(|sums| of(sums)).sum::<f64>();
    let lost =
        |sums: &Sums, flow: usize| if instance.flows[flow].choices.is_empty() { sums.time } else { sums.blocked[flow] };
    let (time, arrivals) = (total(&|sums| sums.time), total(&|sums| sums.arrivals).max(f64::MIN_POSITIVE));
    let blocked = (0..instance.flows.len()).map(|flow| total(&|sums| lost(sums, flow)) / time);
    let mut causes = std::array::from_fn(|cause| total(&|sums| sums.causes[cause]));
    causes[Cause::Resource as usize] += stranded * time;
    let mut solution = Solution::new("rare", blocked.collect(), causes);
    let choices = instance.choices.iter().enumerate();
    solution.rerouted = choices
        .map(|(i, c)| total(&|sums| sums.rerouted[i]) / arrivals / instance.flows[c.flow as usize].share)
        .collect();
    let overall = total(&Sums::lost) / time;
    let plain_bound = interval::of_counts(&[(0.0, time * instance.rate)]).1;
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
