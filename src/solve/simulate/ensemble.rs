//! A weighted ensemble: copies of the network that come near to blocking are split,
//! and those far from it are thinned. Each resampling keeps the expected weight of every copy, so
//! the estimate is unbiased however the levels fall. A copy contributes the probability that a
//! request would be blocked in its state, not a count of blocked requests.

use super::Random;
use super::spectrum::Witness;
use super::terrain::Terrain;
use super::walker::Walker;
use crate::allocate::instance::Instance;
use crate::allocate::rule::{Admission, CAUSES, Cause, admit};
use crate::model::error::Result;
use crate::model::spectrum::SlotSet;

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
    fn blocked(&mut self, _: usize, _: Cause) {}

    fn rerouted(&mut self, choice: usize) {
        self.rerouted[choice] += self.weight;
    }
}

#[derive(Clone, Copy)]
struct Member {
    level: u32,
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
    /// Copies much less likely than the blocking itself add nothing, and share one level.
    floor: f64,
    shut: Vec<std::ops::Range<usize>>,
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
                self.random.uniform() * leaving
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
        self.sums.clock += (self.sums.time - time_before) * jumps as f64;
        Ok(())
    }

    #[inline(always)]
    fn observe(&mut self, terrain: &Terrain, walker: usize, weight: f64) -> Result<u32> {
        let (instance, walker) = (terrain.plan.instance, &self.pool[walker]);
        let time = weight / (instance.rate + walker.leaving_rate(terrain));
        self.sums.time += time;
        let level = terrain.level(&walker.spectrum.free, &mut self.shut);
        for flow in self.shut.iter().cloned().flatten() {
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
        let (mut passed, mut given) = (self.random.uniform(), 0);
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
}

/// Hides the type of the slot sets, so that only a round is compiled for each.
pub(super) trait AnyEnsemble: Send {
    fn round(&mut self, terrain: &Terrain, jumps: usize) -> Result<()>;
    fn sums(&mut self) -> &mut Sums;
}

pub(super) fn new<S: SlotSet>(terrain: &Terrain, random: Random) -> Box<dyn AnyEnsemble> {
    Box::new(Ensemble::<S>::new(terrain, random))
}

impl<S: SlotSet> AnyEnsemble for Ensemble<S> {
    fn round(&mut self, terrain: &Terrain, jumps: usize) -> Result<()> {
        S::compiled(
            #[inline(always)]
            || self.advance(terrain, jumps).map(|()| self.resample(terrain)),
        )?;
        if self.sums.lost() > 0.0 {
            self.floor = (0.1 * self.sums.lost() / self.sums.time).max(DEEPEST);
        }
        Ok(())
    }

    fn sums(&mut self) -> &mut Sums {
        &mut self.sums
    }
}
