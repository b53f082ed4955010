//! Independent copies of the network, stepped in turn.
//!
//! Whether a departure or an arrival comes next is a coin toss that no processor predicts. So each
//! round gives every stream of a group one arrival, and lists without a branch those that must first
//! see a departure. An arrival is a long chain of dependent steps, so each step is taken in all
//! streams before the next, which lets the processor overlap them. The events of one stream are the same in any group.

use super::Random;
use super::clock::Clock;
use super::plan::Plan;
use super::spectrum::{Request, Spectrum, Witness, chosen};
use crate::model::allocation::{CAUSES, Cause};
use crate::model::error::Result;
use crate::model::instance::Instance;
use crate::model::mode::Fit;
use crate::model::spectrum::SlotSet;
use std::ops::Range;

pub(super) const MOST_IN_GROUP: usize = 16;

pub(super) struct Counts {
    /// By flow, in two parts, so that the hot loop touches one byte of each.
    offered_low: Vec<u8>,
    offered_high: Vec<u64>,
    /// By flow.
    pub blocked: Vec<u64>,
    /// By choice.
    pub rerouted: Vec<u64>,
    pub causes: [u64; CAUSES],
    pub requests: u64,
}

impl Counts {
    pub fn zero(instance: &Instance) -> Self {
        let (flows, choices) = (instance.flows.len(), instance.choices.len());
        Self {
            offered_low: vec![0; flows],
            offered_high: vec![0; flows],
            blocked: vec![0; flows],
            rerouted: vec![0; choices],
            causes: [0; CAUSES],
            requests: 0,
        }
    }

    pub fn offered(&self, flow: usize) -> u64 {
        self.offered_high[flow] << 8 | u64::from(self.offered_low[flow])
    }

    #[inline(always)]
    fn offer(&mut self, flow: usize) {
        let low = &mut self.offered_low[flow];
        *low = low.wrapping_add(1);
        if *low == 0 {
            std::hint::cold_path();
            self.offered_high[flow] += 1;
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

/// Hides the types of its streams, so that only the loop is compiled for each of them.
pub(super) trait Group: Send {
    /// Gives `requests` more to each of `members`.
    fn offer(&mut self, plan: &Plan, members: Range<usize>, requests: u64) -> Result<()>;
    fn counts(&mut self) -> Vec<&mut Counts>;
}

pub(super) type NewGroup<'a> = dyn Fn(Vec<Random>) -> Box<dyn Group> + Sync + 'a;

pub(super) fn groups<S: SlotSet, C: Clock>(plan: &Plan, clock: C) -> impl Fn(Vec<Random>) -> Box<dyn Group> {
    move |generators| {
        let stream = |mut random| {
            let mut clock = clock.clone();
            // In an empty network this settles on an arrival.
            clock.departure_is_next(&mut random);
            Stream { spectrum: Spectrum::<S>::empty(plan), clock, random, counts: Counts::zero(plan.instance) }
        };
        Box::new(generators.into_iter().map(stream).collect::<Vec<_>>())
    }
}

impl<S: SlotSet, C: Clock> Group for Vec<Stream<S, C>> {
    fn offer(&mut self, plan: &Plan, members: Range<usize>, requests: u64) -> Result<()> {
        let streams = &mut self[members];
        S::compiled(
            #[inline(always)]
            || rounds(streams, plan, requests),
        );
        streams.iter_mut().for_each(|stream| stream.counts.requests += requests);
        streams.iter_mut().find_map(|stream| stream.spectrum.failure.take()).map_or(Ok(()), Err)
    }

    fn counts(&mut self) -> Vec<&mut Counts> {
        self.iter_mut().map(|stream| &mut stream.counts).collect()
    }
}

/// The hot loop. Between rounds, the next event of every stream is an arrival.
#[inline(always)]
fn rounds<S: SlotSet, C: Clock>(streams: &mut [Stream<S, C>], plan: &Plan, requests: u64) {
    const RING: usize = 2 * MOST_IN_GROUP;
    let mut leaving = [0_u8; RING];
    let (mut arriving, mut sets, mut starts) =
        ([Request::default(); MOST_IN_GROUP], [S::EMPTY; MOST_IN_GROUP], [0; MOST_IN_GROUP]);
    let count = streams.len().min(MOST_IN_GROUP);
    let streams = &mut streams[..count];
    for _ in 0..requests {
        for (Stream { clock, random, counts, .. }, request) in streams.iter_mut().zip(&mut arriving) {
            let flow = plan.flows.draw(clock.arrive(random));
            (request.flow, request.route) = (flow, plan.first_routes[flow]);
            counts.offer(flow);
        }
        for i in 0..count {
            sets[i] = streams[i].spectrum.starts(&arriving[i].route);
        }
        macro_rules! choose {
            ($fit:expr) => {
                for i in 0..count {
                    if $fit == Fit::Random {
                        arriving[i].word = streams[i].random.word();
                    }
                    starts[i] = chosen($fit, &sets[i], arriving[i].word);
                }
            };
        }
        match plan.fit {
            Fit::First => choose!(Fit::First),
            Fit::Random => choose!(Fit::Random),
            other => choose!(other),
        }
        let (mut head, mut tail) = (0, 0);
        for (index, Stream { spectrum, clock, random, counts }) in streams.iter_mut().enumerate() {
            let request = &arriving[index];
            if let Some(connection) = spectrum.take_short(request, starts[index]) {
                clock.hold(plan, request.flow, connection, random);
            } else if let Some(connection) = spectrum.connect_otherwise(plan, request, counts) {
                clock.hold(plan, request.flow, connection, random);
            }
            leaving[tail % RING] = index as u8;
            tail += usize::from(clock.departure_is_next(random));
        }
        while head < tail {
            let index = leaving[head % RING];
            // SAFETY: the ring holds indices of streams only.
            let Stream { spectrum, clock, random, .. } = unsafe { streams.get_unchecked_mut(usize::from(index)) };
            let connection = clock.depart();
            leaving[tail % RING] = index;
            tail += usize::from(clock.departure_is_next(random));
            spectrum.release(plan, connection);
            head += 1;
        }
    }
}
