//! The requests of a trace as a source, and the drawing of a trace.

use super::demand::Demand;
use super::random::Random;
use super::source::{Arrival, Batch, Departure, Source};
use super::variates::{HoldingTimes, fill_exponential};
use crate::model::trace::Traced;

const BATCH: usize = 512;
const NONE: u32 = u32::MAX;

pub(in crate::solve) struct Recording<'a> {
    requests: &'a [Traced],
    flows: &'a [u32],
    next: usize,
    /// By request: the first of the seats that fall vacant just before it. By seat: the next of those.
    due: Vec<u32>,
    also_due: Vec<u32>,
    vacant: Vec<u32>,
    /// Arrivals in a unit of time, lately.
    rate: f64,
    arrivals: Vec<Arrival>,
    departures: Vec<Departure>,
}

impl<'a> Recording<'a> {
    /// `flows` has that of each request.
    pub fn new(requests: &'a [Traced], flows: &'a [u32]) -> Self {
        let (also_due, vacant, arrivals, departures) = Default::default();
        Self {
            requests,
            flows,
            next: 0,
            due: vec![NONE; requests.len() + 1],
            also_due,
            vacant,
            rate: 0.0,
            arrivals,
            departures,
        }
    }

    /// The first later request that does not arrive before this one has left.
    fn successor(&self, index: usize) -> usize {
        const NEAR: usize = 64;
        let (own, later) = (&self.requests[index], &self.requests[index + 1..]);
        let (end, low) = (own.departure(), ((own.holding * self.rate) as usize).saturating_sub(NEAR).min(later.len()));
        let is_before = |other: &Traced| other.arrival < end;
        let near = later[low..].first_chunk::<{ 2 * NEAR }>();
        let near = near.filter(|near| (low == 0 || is_before(&near[0])) && !is_before(&near[2 * NEAR - 1]));
        index + 1 + near.map_or_else(|| later.partition_point(is_before), |near| low + near.partition_point(is_before))
    }
}

impl Source for Recording<'_> {
    fn advance(&mut self) {
        self.arrivals.clear();
        self.departures.clear();
        let (batch, ahead) = (self.next..(self.next + BATCH).min(self.requests.len()), &self.requests[self.next..]);
        if let [first, .., last] = &ahead[..ahead.len().min(4 * BATCH)] {
            self.rate = ahead.len().min(4 * BATCH) as f64 / (last.arrival - first.arrival);
        }
        self.next = batch.end;
        // Found first, so that no search waits for another.
        let successors: Vec<_> = batch.clone().map(|index| self.successor(index)).collect();
        for (index, successor) in batch.zip(successors) {
            let mut seat = self.due[index];
            while seat != NONE {
                self.departures.push(Departure { seat, heir: seat });
                self.vacant.push(seat);
                seat = self.also_due[seat as usize];
            }
            let seat = self.vacant.pop().unwrap_or_else(|| {
                self.also_due.push(NONE);
                self.also_due.len() as u32 - 1
            });
            self.also_due[seat as usize] = std::mem::replace(&mut self.due[successor], seat);
            self.arrivals.push(Arrival { flow: self.flows[index], seat, departed: self.departures.len() as u32 });
        }
    }

    fn batch(&self) -> Batch<'_> {
        Batch { arrivals: &self.arrivals, departures: &self.departures, seats: self.also_due.len() }
    }

    /// A trace is in memory whole, so its seats are no burden.
    fn dismiss(&mut self, _: &dyn Fn(u32) -> bool) -> Vec<Departure> {
        Vec::new()
    }
}

/// The flow, the arrival and the holding time of each request, without end.
pub(in crate::solve) fn draw(demand: &Demand, mut random: Random) -> impl Iterator<Item = (usize, f64, f64)> {
    let (mut holdings, mut clock) = (HoldingTimes::new(demand), 0.0);
    let batch = move || {
        let (mut arrivals, mut gaps, mut times) = ([Arrival::default(); BATCH], [0.0; BATCH], Vec::new());
        demand.flows.draw_each(&mut arrivals, &mut random);
        fill_exponential(&mut gaps, &mut random);
        holdings.draw(demand, &arrivals, &mut times, &mut random);
        // Both are in units of the mean gap.
        std::array::from_fn::<_, BATCH, _>(|i| {
            clock += gaps[i];
            (arrivals[i].flow as usize, clock / demand.rate, times[i] / demand.rate)
        })
    };
    std::iter::repeat_with(batch).flatten()
}
