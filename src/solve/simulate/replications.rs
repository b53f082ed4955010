//! The independent streams of one scenario, and the solution that their counts give.

use super::bursts::Bursts;
use super::counts::{Counts, Tally};
use super::event_loop::{self, AnyStream};
use super::interval;
use super::run::Run;
use super::schedule::{MOST_STREAMS, Schedule, requests_between_checks};
use crate::allocate::instance::Flow;
use crate::allocate::rule::Rule;
use crate::model::error::Result;
use crate::solve::solution::{Estimate, Groups, Solution};
use crate::solve::traffic;
use rayon::prelude::*;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, PoisonError};

pub(super) struct Replications<'a> {
    pub run: &'a Run<'a>,
    schedule: Schedule,
    pub bursts: Bursts,
    streams: Vec<Box<dyn AnyStream + 'a>>,
    /// By stream.
    counts: Vec<Counts>,
    /// One list for each thread that has been at work at one time.
    rerouted: Mutex<Vec<Vec<u64>>>,
    measured: u64,
}

/// Tells how much of a goal all threads have done.
struct Progress<'a> {
    run: &'a Run<'a>,
    stage: &'a str,
    done: AtomicU64,
    goal: f64,
}

impl Progress<'_> {
    fn offer(&self, stream: &mut dyn AnyStream, requests: u64, tally: &mut Tally) -> Result<()> {
        let step = requests_between_checks(self.run.instance);
        let mut unreported = 0;
        for done in (0..requests).step_by(step as usize) {
            self.run.control.check()?;
            let count = step.min(requests - done);
            stream.offer(count as usize, tally)?;
            unreported += count;
            if unreported >= 256 * step || done + count == requests {
                let all = self.done.fetch_add(unreported, Ordering::Relaxed) + std::mem::take(&mut unreported);
                self.run.control.report(self.stage, all as f64 / self.goal);
            }
        }
        Ok(())
    }
}

impl<'a> Replications<'a> {
    pub fn warmed_up(run: &'a Run<'a>, rule: &'a Rule<'a>, schedule: Schedule) -> Result<Self> {
        let goal = schedule.warmup as f64 * schedule.streams as f64;
        let progress = Progress { run, stage: "warming up", done: 0.into(), goal };
        let warmed = (0..schedule.streams).into_par_iter().with_max_len(1).map(|index| {
            let [for_traffic, for_rule] = run.random(index);
            let mut stream =
                event_loop::stream(rule, traffic::source(&run.demand, for_traffic, run.cpu), for_rule, run.cpu);
            progress
                .offer(&mut *stream, schedule.warmup, &mut Tally { counts: None, rerouted: &mut [] })
                .map(|()| stream)
        });
        // Of several failures, that of the first stream is told, whatever the threads.
        let streams = warmed.collect::<Vec<Result<_>>>().into_iter().collect::<Result<_>>()?;
        let counts = (0..schedule.streams).map(|_| Counts::zero(run.instance)).collect();
        let bursts = Bursts::expected(run.instance);
        Ok(Self { run, schedule, bursts, streams, counts, rerouted: Mutex::default(), measured: 0 })
    }

    /// Brings the streams to `length` requests in all, on the way to about `goal`.
    pub fn lengthen(&mut self, length: u64, goal: f64) -> Result<()> {
        let progress = Progress { run: self.run, stage: "simulating", done: self.measured.into(), goal };
        let lists = || self.rerouted.lock().unwrap_or_else(PoisonError::into_inner);
        let streams = self.streams.par_iter_mut().zip(&mut self.counts);
        let lengthened = streams.with_max_len(1).enumerate().map(|(index, (stream, counts))| {
            let spare = lists().pop();
            let mut rerouted = spare.unwrap_or_else(|| vec![0; self.run.instance.choices.len()]);
            let more = self.schedule.share(length, index) - counts.requests;
            let result =
                progress.offer(&mut **stream, more, &mut Tally { counts: Some(counts), rerouted: &mut rerouted });
            lists().push(rerouted);
            result
        });
        self.measured = length;
        lengthened.collect::<Vec<_>>().into_iter().collect()
    }

    /// The lost and the offered requests of each stream, or their bandwidth in units of a mean request.
    pub fn totals(&self, by_bandwidth: bool) -> Vec<(f64, f64)> {
        let instance = self.run.instance;
        let bandwidth = |flow: &Flow| instance.scenario.classes[flow.class as usize].bandwidth();
        let weighed = |counts: &Counts| {
            let mean: f64 = instance.flows.iter().map(|flow| flow.share * bandwidth(flow)).sum();
            let weights = instance.flows.iter().map(|flow| bandwidth(flow) / mean).enumerate();
            weights.fold((0.0, 0.0), |sum, (flow, weight)| {
                (sum.0 + weight * counts.blocked[flow] as f64, sum.1 + weight * counts.offered(flow) as f64)
            })
        };
        self.counts
            .iter()
            .map(|counts| if by_bandwidth { weighed(counts) } else { (counts.lost() as f64, counts.requests as f64) })
            .collect()
    }

    pub fn estimate(&self) -> Estimate {
        interval::of_counts(&self.totals(false), self.bursts.length(1.0))
    }

    pub fn into_solution(self) -> Solution {
        let (instance, streams) = (self.run.instance, &self.counts);
        let total = |of: &dyn Fn(&Counts) -> u64| streams.iter().map(of).sum::<u64>() as f64;
        let flows = 0..instance.flows.len();
        let offered: Vec<_> = flows.clone().map(|flow| total(&|counts| counts.offered(flow)).max(1.0)).collect();
        let blocked = flows.map(|flow| total(&|counts| counts.blocked[flow]) / offered[flow]);
        let causes = std::array::from_fn(|cause| total(&|counts| counts.causes[cause]));
        let mut solution = Solution::new("simulate", blocked.collect(), causes);
        (solution.summary.requests, solution.summary.seed) = (self.measured, Some(self.run.seed()));
        solution.summary.moves = total(&|counts| counts.moved) / total(&|counts| counts.requests).max(1.0);
        let (fibres, looks) = (0..instance.spectra.slots.len(), total(&|counts| counts.looks).max(1.0));
        let used =
            |fibre: usize| f64::from(instance.spectra.usable(fibre)) - total(&|counts| counts.free[fibre]) / looks;
        solution.used = instance.is_elaborate().then(|| fibres.map(used).collect());
        let lists = self.rerouted.lock().unwrap_or_else(PoisonError::into_inner);
        let rerouted = |choice: usize| lists.iter().map(|list| list[choice]).sum::<u64>() as f64;
        solution.rerouted = instance
            .choices
            .iter()
            .enumerate()
            .map(|(i, choice)| rerouted(i) / offered[choice.flow as usize])
            .collect();
        solution.groups = Some(Groups::estimate(instance, |members| {
            let (members, mut sums): (Vec<_>, _) = (members.collect(), [(0.0, 0.0); MOST_STREAMS]);
            let flows = members.iter().map(|&(flow, _)| &instance.flows[flow]);
            let (share, can_fit) =
                (flows.clone().map(|flow| flow.share).sum(), flows.clone().any(|flow| !flow.choices.is_empty()));
            for (sum, counts) in sums.iter_mut().zip(streams) {
                let add = |sum: (f64, f64), &(flow, weight): &(usize, f64)| {
                    (
                        sum.0 + weight * counts.blocked[flow] as i64 as f64,
                        sum.1 + weight * counts.offered(flow) as i64 as f64,
                    )
                };
                *sum = members.iter().fold(*sum, add);
            }
            if can_fit { interval::of_counts(&sums[..streams.len()], self.bursts.length(share)) } else { (1.0, 0.0) }
        }));
        solution.summary.notes.extend(interval::scarcity(&self.totals(false), self.bursts.length(1.0)));
        self.schedule.short_warmup().into_iter().for_each(|why| solution.warn_unconverged(why));
        solution
    }
}
