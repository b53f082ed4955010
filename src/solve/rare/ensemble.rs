//! A weighted ensemble: copies of the network that come near to blocking are split,
//! and those far from it are thinned. Each resampling keeps the expected weight of every copy, so
//! the estimate is unbiased however the levels fall. A copy contributes the probability that a
//! request would be blocked in its state, not a count of blocked requests.

use super::nearness::{Nearness, Watch};
use super::network_copy::{Dynamics, NetworkCopy};
use crate::allocate::admission::{Admission, Witness};
use crate::allocate::cause::{CAUSES, Cause};
use crate::allocate::instance::Instance;
use crate::allocate::rule::Workspace;
use crate::allocate::slots::block::{Block, Layout};
use crate::allocate::slots::cpu::{Cpu, LayoutJob};
use crate::allocate::slots::words;
use crate::model::error::Result;
use crate::model::mode::Fit;
use crate::solve::traffic::random::Random;

/// Copies kept in each level.
const COPIES: usize = 16;
/// The probability of being at a level or beyond falls by about this factor from one to the next.
const LEVEL_RATIO: f64 = 2.0;
/// Levels reach down to this probability until some blocking is seen.
const DEEPEST: f64 = 1e-100;
/// Below this chance of an arrival, both an arrival and a departure are followed.
const SCARCE_ARRIVALS: f64 = 0.15;

/// Sums weighted by the time that the copies stand for.
pub(super) struct Sums {
    pub time: f64,
    /// By flow.
    pub blocked: Vec<f64>,
    pub causes: [f64; CAUSES],
    /// Weighted counts of arrivals, and by choice of those that were rerouted.
    pub arrivals: f64,
    pub rerouted: Vec<f64>,
    pub moved: f64,
    /// By fibre: its free slots, where the choices do not tell the use.
    pub free: Vec<f64>,
    /// The weight of the copy that is moving.
    weight: f64,
    pub requests: u64,
    /// The simulated time since the sums began.
    pub clock: f64,
}

impl Sums {
    pub fn zero(instance: &Instance) -> Self {
        let (blocked, rerouted) = (vec![0.0; instance.flows.len()], vec![0.0; instance.choices.len()]);
        Self {
            time: 0.0,
            blocked,
            causes: [0.0; CAUSES],
            arrivals: 0.0,
            rerouted,
            moved: 0.0,
            free: vec![0.0; if instance.is_elaborate() { instance.spectra.slots.len() } else { 0 }],
            weight: 0.0,
            requests: 0,
            clock: 0.0,
        }
    }

    pub fn lost(&self) -> f64 {
        self.causes.iter().sum()
    }
}

impl Witness for Sums {
    fn blocked(&mut self, _: usize, _: impl FnOnce() -> Cause) {}

    fn rerouted(&mut self, choice: usize) {
        self.rerouted[choice] += self.weight;
    }

    fn moved(&mut self, connections: usize) {
        self.moved += self.weight * connections as f64;
    }
}

#[derive(Clone, Copy)]
struct Member {
    level: u32,
    weight: f64,
    /// An index into the pool.
    copy: usize,
}

#[repr(align(128))]
struct Ensemble<'a, L: Layout> {
    dynamics: &'a Dynamics<'a>,
    nearness: &'a Nearness<'a>,
    pool: Vec<NetworkCopy<L>>,
    idle: Vec<usize>,
    members: Vec<Member>,
    random: Random,
    sums: Sums,
    /// Copies much less likely than the blocking itself add nothing, and share one level.
    floor: f64,
    shut: Vec<std::ops::Range<usize>>,
    workspace: Workspace<'a, L>,
    spare: Vec<Member>,
}

struct NewEnsemble<'a>(&'a Dynamics<'a>, &'a Nearness<'a>, Random);

impl<'a> LayoutJob for NewEnsemble<'a> {
    type Output = Box<dyn AnyEnsemble + 'a>;

    fn run<L: Layout>(self) -> Self::Output {
        let Self(dynamics, nearness, random) = self;
        let first = NetworkCopy::<L>::empty(dynamics, nearness.first_watch());
        Box::new(Ensemble {
            dynamics,
            nearness,
            workspace: dynamics.rule.workspace(&first.network),
            pool: vec![first],
            idle: Vec::new(),
            members: vec![Member { level: 0, weight: 1.0, copy: 0 }],
            random,
            sums: Sums::zero(dynamics.rule.instance),
            floor: DEEPEST,
            shut: Vec::new(),
            spare: Vec::new(),
        })
    }
}

impl<L: Layout> Ensemble<'_, L> {
    #[inline(always)]
    fn duplicate(&mut self, copy: usize) -> usize {
        let twin = self.idle.pop().unwrap_or_else(|| {
            self.pool.push(NetworkCopy::empty(self.dynamics, Watch::default()));
            self.pool.len() - 1
        });
        if let Ok([to, from]) = self.pool.get_disjoint_mut([twin, copy]) {
            to.copy_from(from);
        }
        twin
    }

    /// Moves every copy by `jumps` jumps, and adds what it then sees to the sums.
    #[inline(always)]
    fn advance(&mut self, jumps: usize) {
        let (dynamics, arrival_rate) = (self.dynamics, self.dynamics.demand.rate);
        let (before, time_before) = (self.members.len(), self.sums.time);
        let mut index = 0;
        while index < self.members.len() {
            let Member { mut weight, copy, .. } = self.members[index];
            let leaving = self.pool[copy].leaving_rate(dynamics);
            let chance = arrival_rate / (arrival_rate + leaving);
            let mut point = if index >= before {
                f64::INFINITY
            } else if chance < SCARCE_ARRIVALS {
                let copy = self.duplicate(copy);
                self.members.push(Member { level: 0, weight: weight * chance, copy });
                weight *= 1.0 - chance;
                self.random.uniform() * leaving
            } else {
                self.pool[copy].random_point(dynamics, &mut self.random)
            };
            self.sums.weight = weight;
            let (moving, mut arrivals) = (&mut self.pool[copy], 0);
            for _ in 0..jumps {
                arrivals +=
                    u64::from(moving.jump(dynamics, point, &mut self.workspace, &mut self.random, &mut self.sums));
                point = moving.random_point(dynamics, &mut self.random);
            }
            self.sums.requests += arrivals;
            self.sums.arrivals += weight * arrivals as f64;
            self.members[index] = Member { level: self.observe(copy, weight), weight, copy };
            index += 1;
        }
        self.sums.clock += (self.sums.time - time_before) * jumps as f64;
    }

    #[inline(never)]
    fn advance_fast(&mut self, jumps: usize) {
        L::Block::compiled(
            #[inline(always)]
            || self.advance(jumps),
        );
    }

    #[inline(always)]
    fn observe(&mut self, copy: usize, weight: f64) -> u32 {
        let (rule, seen) = (self.dynamics.rule, &mut self.pool[copy]);
        let (instance, spectrum) = (rule.instance, &seen.network.spectrum);
        let time = weight / (instance.rate + seen.leaving_rate(self.dynamics));
        self.sums.time += time;
        let fibres = self.sums.free.iter_mut().zip(0..);
        fibres.for_each(|(sum, fibre)| *sum += time * f64::from(words::count(spectrum.fibre(fibre))));
        let batches = self.nearness.batches();
        let batch = if batches > 1 { self.random.below(batches) } else { 0 };
        let level = self.nearness.level(spectrum, &mut seen.watch, batch, &mut self.workspace, &mut self.shut);
        // A policy that may refuse has to be asked about every flow; any other blocks just what does not fit.
        let may_refuse = instance.scenario.policy.as_ref().is_some_and(|strategy| strategy.may_refuse());
        if may_refuse {
            self.shut.clear();
            self.shut.push(0..instance.flows.len());
        }
        // The batch was drawn at random, and so stands for all.
        let time = if may_refuse { time } else { time * f64::from(batches) };
        for flow in self.shut.iter().cloned().flatten().filter(|&flow| !instance.flows[flow].choices.is_empty()) {
            let fit = (!may_refuse && !rule.is_elaborate).then_some(Fit::First);
            let cause = match rule.admit_by(fit, &seen.network, flow, &mut self.workspace, &mut |_| 0) {
                Admission::NoRoom => rule.cause(&seen.network, flow, &mut self.workspace),
                Admission::Refused => Cause::Refused,
                _ => continue,
            };
            self.sums.blocked[flow] += time;
            self.sums.causes[cause as usize] += time * instance.flows[flow].share;
        }
        level
    }

    /// Cuts the copies, ordered from the nearest to blocking, into levels by their summed weight.
    fn resample(&mut self) {
        let mut sorted = std::mem::replace(&mut self.members, std::mem::take(&mut self.spare));
        sorted.sort_by_key(|member| member.level);
        let (mut first, mut end, mut beyond, mut ceiling) = (0, 0, 0.0, self.floor);
        for ties in sorted.chunk_by(|a, b| a.level == b.level) {
            beyond += ties.iter().map(|member| member.weight).sum::<f64>();
            if beyond > ceiling {
                self.even_out(&sorted[first..end]);
                (first, ceiling) = (end, beyond * LEVEL_RATIO);
            }
            end += ties.len();
        }
        self.even_out(&sorted[first..]);
        sorted.clear();
        self.spare = sorted;
    }

    /// Systematic resampling to copies of equal weight; the level keeps its weight exactly.
    fn even_out(&mut self, level: &[Member]) {
        let weight = level.iter().map(|member| member.weight).sum::<f64>() / COPIES as f64;
        let (mut passed, mut given) = (self.random.uniform(), 0);
        for (i, member) in level.iter().enumerate() {
            passed += member.weight / weight;
            let due = if i + 1 == level.len() && weight > 0.0 { COPIES } else { (passed as usize).min(COPIES) };
            if due == given {
                self.idle.push(member.copy);
            }
            for place in given..due {
                let copy = if place == given { member.copy } else { self.duplicate(member.copy) };
                self.members.push(Member { weight, copy, ..*member });
            }
            given = due;
        }
    }
}

/// Hides the layout of the spectrum, so that only a round is compiled for each.
pub(super) trait AnyEnsemble: Send {
    /// Moves the one copy that there is before the first round.
    fn settle(&mut self, jumps: usize);
    fn round(&mut self, jumps: usize) -> Result<()>;
    fn sums(&mut self) -> &mut Sums;
}

pub(super) fn new<'a>(
    dynamics: &'a Dynamics<'a>,
    nearness: &'a Nearness<'a>,
    random: Random,
    cpu: Cpu,
) -> Box<dyn AnyEnsemble + 'a> {
    cpu.with_layout(dynamics.rule.instance.spectra.most_slots(), NewEnsemble(dynamics, nearness, random))
}

impl<L: Layout> AnyEnsemble for Ensemble<'_, L> {
    fn settle(&mut self, jumps: usize) {
        self.advance_fast(jumps);
        // The first of many jumps may have been followed both ways.
        self.members.drain(1..).for_each(|member| self.idle.push(member.copy));
        (self.members[0].weight, self.sums) = (1.0, Sums::zero(self.dynamics.rule.instance));
    }

    fn round(&mut self, jumps: usize) -> Result<()> {
        self.advance_fast(jumps);
        self.dynamics.rule.pause(&mut self.workspace)?;
        self.resample();
        if self.sums.lost() > 0.0 {
            self.floor = (0.1 * self.sums.lost() / self.sums.time).max(DEEPEST);
        }
        Ok(())
    }

    fn sums(&mut self) -> &mut Sums {
        &mut self.sums
    }
}
