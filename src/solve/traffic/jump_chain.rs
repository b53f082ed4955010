//! Traffic with one exponential holding time. Only the order of events matters then, and no clock is
//! needed: with n requests present and load A, the next event is one of them leaving with probability n / (A + n).

use super::demand::Demand;
use super::random::Random;
use super::source::{Arrival, Batch, Departure, Source};
use crate::allocate::slots::cpu::Cpu;
use crate::allocate::slots::words::scaled;
use std::hint::select_unpredictable;

const EVENTS: usize = 512;

pub(super) struct JumpChain<'a> {
    demand: &'a Demand,
    random: Random,
    cpu: Cpu,
    /// Rates are whole numbers: a departure has 2 to this power, and the arrivals `load`.
    unit_bits: u32,
    load: u64,
    /// They sit in the lowest seats.
    present: u32,
    arrivals: [Arrival; EVENTS],
    departures: [Departure; EVENTS],
    /// How many of each the batch has.
    counts: (usize, usize),
}

impl<'a> JumpChain<'a> {
    pub fn new(demand: &'a Demand, random: Random, cpu: Cpu) -> Self {
        let load = demand.rate * demand.holdings[0].mean;
        // So many requests are never present at once.
        let unit_bits = 61_u32.saturating_sub(((2.0 * load + 1024.0) as u64).ilog2());
        let load = ((load * (1_u64 << unit_bits) as f64) as u64).clamp(1, 1 << 62);
        let (arrivals, departures) = ([Arrival::default(); _], [Departure::default(); _]);
        Self { demand, random, cpu, unit_bits, load, present: 0, arrivals, departures, counts: (0, 0) }
    }

    /// Either event is as likely as the other, so both are written down and one is kept.
    #[inline(always)]
    fn draw(&mut self) {
        let (mut random, bits, load) = (self.random.clone(), self.unit_bits % 64, self.load);
        let (mut total, mut departed) = (load + (u64::from(self.present) << bits), 0);
        // By arrival: the departures before it. By departure: its seat and its event.
        let (mut before, mut seats, mut events) = ([0; EVENTS], [0; EVENTS], [0; EVENTS]);
        for two in 0..EVENTS / 2 {
            for (event, word) in (2 * two..).zip(random.two_choices()) {
                let (beyond, arrives) = scaled(word, total).overflowing_sub(load);
                total = select_unpredictable(arrives, total + (1 << bits), total.wrapping_sub(1 << bits));
                (seats[departed % EVENTS], events[departed % EVENTS]) = ((beyond >> bits) as u32, event as u32);
                before[(event - departed) % EVENTS] = departed as u32;
                departed += usize::from(!arrives);
            }
        }
        let (present, arrived) = (self.present, EVENTS - departed);
        for i in 0..departed {
            self.departures[i] = Departure { seat: seats[i], heir: present + events[i] - 2 * i as u32 - 1 };
        }
        for (i, arrival) in self.arrivals[..arrived].iter_mut().enumerate() {
            (arrival.seat, arrival.departed) = (present + i as u32 - before[i], before[i]);
        }
        self.demand.flows.draw_each(&mut self.arrivals[..arrived], &mut random);
        (self.random, self.present, self.counts) =
            (random, present + arrived as u32 - departed as u32, (arrived, departed));
    }
}

impl Source for JumpChain<'_> {
    fn advance(&mut self) {
        self.cpu.vectorised(
            #[inline(always)]
            || self.draw(),
        );
    }

    fn batch(&self) -> Batch<'_> {
        let (arrivals, departures) = (&self.arrivals[..self.counts.0], &self.departures[..self.counts.1]);
        Batch { arrivals, departures, seats: self.present as usize + departures.len() }
    }

    fn dismiss(&mut self, is_dismissed: &dyn Fn(u32) -> bool) -> Vec<Departure> {
        // From the top, so that every heir is one that stays.
        let seats = (0..self.present).rev().filter(|&seat| is_dismissed(seat));
        let departure = |seat| {
            self.present -= 1;
            Departure { seat, heir: self.present }
        };
        seats.map(departure).collect()
    }
}
