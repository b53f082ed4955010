//! The jump chain when all connections leave at one rate, for a group of streams at once.
//!
//! With n connections and load A, a departure comes before the next request with probability
//! n / (A + n). One random number per stream settles how many do, in vector arithmetic.

use super::clock::{Clock, holding_groups};
use super::plan::Plan;
use super::random::{Random, fraction, small_float};
use super::spectrum::Connection;
use super::streams::{MOST_IN_GROUP, Stream};
use crate::model::spectrum::{SlotSet, scaled};

/// The departures of one stream that are worked out without a branch; more come once in 256 times.
const AT_ONCE: usize = 8;
const MOST_LISTED: usize = AT_ONCE * MOST_IN_GROUP;

#[derive(Clone)]
pub(super) struct OneRate {
    load: f64,
    connections: Vec<Connection>,
}

impl OneRate {
    pub fn new(plan: &Plan) -> Option<Self> {
        let (means, _) = holding_groups(plan.instance);
        let clock = Self { load: plan.instance.rate * means[0], connections: Vec::new() };
        (plan.instance.is_markov() && means.len() == 1).then_some(clock)
    }
}

pub(super) struct Scratch {
    /// By stream.
    words: [u64; MOST_IN_GROUP],
    present: [u64; MOST_IN_GROUP],
    /// By departure.
    streams: [u8; MOST_LISTED + AT_ONCE],
    places: [usize; MOST_LISTED],
    connections: [Connection; MOST_LISTED],
}

impl Default for Scratch {
    fn default() -> Self {
        let (words, present) = Default::default();
        Self { words, present, streams: [0; _], places: [0; _], connections: [Connection::default(); _] }
    }
}

impl Clock for OneRate {
    type Scratch = Scratch;

    #[inline(always)]
    fn hold(&mut self, _: &Plan, _: usize, connection: Connection, _: &mut Random) {
        self.connections.push(connection);
    }

    #[inline(always)]
    fn depart<S: SlotSet>(streams: &mut [Stream<S, Self>], plan: &Plan, scratch: &mut Scratch) {
        for (i, stream) in streams.iter_mut().enumerate().take(MOST_IN_GROUP) {
            (scratch.words[i], scratch.present[i]) = (stream.random.word(), stream.clock.connections.len() as u64);
        }
        let (load, mut counts) = (streams[0].clock.load, [0_u64; MOST_IN_GROUP]);
        for (i, count) in counts.iter_mut().enumerate() {
            let (mut departures, mut events) = (1.0, fraction(scratch.words[i]));
            let present = small_float(scratch.present[i]);
            for gone in 0..AT_ONCE {
                let left = present - gone as f64;
                (departures, events) = (departures * left, events * (left.abs() + load));
                *count += u64::from(departures > events);
            }
        }
        let (mut listed, mut full) = (0, false);
        for (i, &count) in counts.iter().enumerate().take(streams.len()) {
            scratch.streams[listed..][..AT_ONCE].fill(i as u8);
            (listed, full) = (listed + count as usize, full | (count == AT_ONCE as u64));
        }
        for (&i, place) in scratch.streams[..listed].iter().zip(&mut scratch.places) {
            let i = usize::from(i) % MOST_IN_GROUP;
            *place = scaled(streams[i].random.word(), scratch.present[i]) as usize;
            scratch.present[i] -= 1;
        }
        for ((&i, &place), connection) in
            scratch.streams[..listed].iter().zip(&scratch.places).zip(&mut scratch.connections)
        {
            *connection = streams[usize::from(i)].clock.connections.swap_remove(place);
        }
        for (&i, &connection) in scratch.streams[..listed].iter().zip(&scratch.connections) {
            streams[usize::from(i)].spectrum.release(plan, connection);
        }
        if full {
            std::hint::cold_path();
            for (Stream { spectrum, clock, random, .. }, _) in
                streams.iter_mut().zip(counts).filter(|(_, count)| *count == AT_ONCE as u64)
            {
                while random.uniform() * (clock.connections.len() as f64 + load) < clock.connections.len() as f64 {
                    spectrum.release(
                        plan,
                        clock.connections.swap_remove(scaled(random.word(), clock.connections.len() as u64) as usize),
                    );
                }
            }
        }
    }
}
