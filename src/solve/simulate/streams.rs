//! Independent copies of the network, stepped by turns.
//!
//! A request is a long chain of dependent steps. Each round gives one request to every stream of a
//! group, and takes each step in all of them before the next, so that the processor overlaps them.
//! The events of one stream are the same in any group.

use super::Random;
use super::clock::Clock;
use super::plan::Plan;
use super::spectrum::{Request, Spectrum, Witness, chosen};
use crate::allocate::instance::Instance;
use crate::allocate::rule::{CAUSES, Cause};
use crate::model::error::Result;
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
pub(super) struct Stream<S, C> {
    pub spectrum: Spectrum<S>,
    pub clock: C,
    pub random: Random,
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
        let stream = |random| Stream {
            spectrum: Spectrum::<S>::empty(plan),
            clock: clock.clone(),
            random,
            counts: Counts::zero(plan.instance),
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

/// The hot loop.
#[inline(always)]
fn rounds<S: SlotSet, C: Clock>(streams: &mut [Stream<S, C>], plan: &Plan, requests: u64) {
    let (mut arriving, mut sets) = ([Request::default(); MOST_IN_GROUP], [S::EMPTY; MOST_IN_GROUP]);
    let mut scratch = C::Scratch::default();
    for _ in 0..requests {
        for (Stream { random, counts, .. }, request) in streams.iter_mut().zip(&mut arriving) {
            let flow = plan.flows.draw(random.word());
            (request.flow, request.route) = (flow, plan.first_routes[flow]);
            counts.offer(flow);
        }
        for ((stream, request), set) in streams.iter().zip(&arriving).zip(&mut sets) {
            *set = stream.spectrum.starts(&request.route);
        }
        match plan.fit {
            Fit::First => choose(Fit::First, streams, &sets, &mut arriving),
            Fit::Random => choose(Fit::Random, streams, &sets, &mut arriving),
            other => choose(other, streams, &sets, &mut arriving),
        }
        let mut unserved = 0_u32;
        for (index, (Stream { spectrum, clock, random, .. }, request)) in streams.iter_mut().zip(&arriving).enumerate()
        {
            match spectrum.take_short(request) {
                Some(connection) => clock.hold(plan, request.flow, connection, random),
                None => unserved |= 1 << index,
            }
        }
        while unserved != 0 {
            let index = unserved.trailing_zeros() as usize;
            let (Stream { spectrum, clock, random, counts }, request) = (&mut streams[index], &arriving[index]);
            if let Some(connection) = spectrum.connect_otherwise(plan, request, counts) {
                clock.hold(plan, request.flow, connection, random);
            }
            unserved &= unserved - 1;
        }
        C::depart(streams, plan, &mut scratch);
    }
}

#[inline(always)]
fn choose<S: SlotSet, C>(fit: Fit, streams: &mut [Stream<S, C>], sets: &[S], arriving: &mut [Request]) {
    for ((stream, set), request) in streams.iter_mut().zip(sets).zip(arriving) {
        if fit == Fit::Random {
            request.word = stream.random.word();
        }
        request.start = chosen(fit, set, request.word);
    }
}
