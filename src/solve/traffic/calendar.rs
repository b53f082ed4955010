//! Traffic with any holding times. Departures wait in a page for each stretch of time; when its turn
//! comes they are counted into the gaps between its arrivals, which needs no heap and hardly a branch.

use super::demand::Demand;
use super::random::Random;
use super::source::{Arrival, Batch, Departure, Source};
use super::variates::{HoldingTimes, fill_exponential};
use crate::allocate::slots::cpu::Cpu;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// The length of a page. The unit of time is the mean time between arrivals.
const PAGE: usize = 256;
const MOST_PAGES: f64 = 4096.0;
/// The arrivals that a departure is compared with at once.
const LOOK_AHEAD: usize = 4;

#[derive(Clone, Copy)]
struct Booking {
    /// From the start of its page.
    time: f64,
    seat: u32,
    /// The arrivals of its page that come before it.
    after: u32,
}

pub(super) struct Calendar<'a> {
    demand: &'a Demand,
    random: Random,
    cpu: Cpu,
    holding: HoldingTimes,
    /// A ring, whose length is a power of two.
    pages: Vec<Vec<Booking>>,
    now: u64,
    /// Beyond the ring: the page, the bits of the time, and the seat.
    distant: BinaryHeap<Reverse<(u64, u64, u32)>>,
    vacant: Vec<u32>,
    seats: usize,
    arrivals: Vec<Arrival>,
    departures: Vec<Departure>,
    /// By arrival.
    times: Vec<f64>,
    durations: Vec<f64>,
    ends: Vec<u32>,
}

impl<'a> Calendar<'a> {
    pub fn new(demand: &'a Demand, random: Random, cpu: Cpu) -> Self {
        let longest = demand.holdings.iter().map(|holding| holding.true_mean()).fold(0.0, f64::max);
        let pages = (8.0 * longest * demand.rate / PAGE as f64).clamp(4.0, MOST_PAGES) as usize;
        let (distant, vacant, arrivals, times, durations, ends) = Default::default();
        let departures = Vec::new();
        let (holding, pages) = (HoldingTimes::new(demand), vec![Vec::new(); pages.next_power_of_two()]);
        Self {
            demand,
            random,
            cpu,
            holding,
            pages,
            now: 0,
            distant,
            vacant,
            seats: 0,
            arrivals,
            departures,
            times,
            durations,
            ends,
        }
    }

    /// The Poisson process forgets, so it can start anew on each page.
    #[inline(always)]
    fn draw_arrivals(&mut self) {
        self.times.clear();
        let mut time = 0.0;
        while time < PAGE as f64 {
            let known = self.times.len();
            self.times.resize(if known == 0 { PAGE } else { known + 16 }, 0.0);
            fill_exponential(&mut self.times[known..], &mut self.random);
            // By fours, which makes the chain of additions a quarter as long.
            for four in self.times[known..].as_chunks_mut::<4>().0 {
                let [a, b, c, d] = *four;
                *four = [time + a, time + (a + b), time + (a + b + c), time + (a + b + c + d)];
                time = four[3];
            }
        }
        let count = self.times.partition_point(|&time| time < PAGE as f64);
        self.times.truncate(count);
        self.arrivals.resize(count, Arrival::default());
        self.demand.flows.draw_each(&mut self.arrivals, &mut self.random);
        self.holding.draw(self.demand, &self.arrivals, &mut self.durations, &mut self.random);
    }

    #[inline(always)]
    fn book_departures(&mut self) {
        self.vacant.extend(self.departures.iter().map(|departure| departure.seat));
        while self.vacant.len() < self.arrivals.len() {
            self.vacant.push(self.seats as u32);
            self.seats += 1;
        }
        let left = self.vacant.len() - self.arrivals.len();
        let (pages, now) = (&mut self.pages[..], self.now as usize);
        let (last, horizon) = (pages.len() - 1, (pages.len() * PAGE) as f64);
        let requests = self.arrivals.iter_mut().zip(&self.vacant[left..]).zip(self.times.iter().zip(&self.durations));
        for ((arrival, &seat), (time, duration)) in requests {
            arrival.seat = seat;
            let end = time + duration;
            let ahead = (end / PAGE as f64).floor();
            let time = end - ahead * PAGE as f64;
            if end < horizon {
                pages[now.wrapping_add(whole(ahead)) & last].push(Booking { time, seat, after: 0 });
            } else {
                std::hint::cold_path();
                self.distant.push(Reverse((self.now.saturating_add(ahead as u64), time.to_bits(), seat)));
            }
        }
        self.vacant.truncate(left);
        while let Some(&Reverse((_, time, seat))) = self.distant.peek().filter(|first| first.0.0 == self.now) {
            pages[now & last].push(Booking { time: f64::from_bits(time), seat, after: 0 });
            self.distant.pop();
        }
    }

    /// A counting sort of the page's departures by the number of arrivals before them.
    #[inline(always)]
    fn merge(&mut self) {
        let index = self.now as usize & (self.pages.len() - 1);
        let page = &mut self.pages[index];
        // By whole time: the arrivals before it.
        let (mut earlier, mut sum) = ([0_u32; PAGE], 0);
        self.times.iter().for_each(|time| earlier[whole(time.floor()) % PAGE] += 1);
        earlier.iter_mut().for_each(|count| sum += std::mem::replace(count, sum));
        self.times.extend([f64::INFINITY; LOOK_AHEAD]);
        self.ends.clear();
        self.ends.resize(self.arrivals.len() + 1, 0);
        let (times, ends) = (&self.times[..], &mut self.ends[..]);
        for departure in page.iter_mut() {
            let mut after = earlier[whole(departure.time.floor()) % PAGE] as usize;
            loop {
                let passed = times[after..after + LOOK_AHEAD]
                    .iter()
                    .map(|&time| usize::from(time <= departure.time))
                    .sum::<usize>();
                after += passed;
                if passed < LOOK_AHEAD {
                    break;
                }
            }
            departure.after = after as u32;
            ends[after] += 1;
        }
        let mut departed = 0;
        for (end, arrival) in ends.iter_mut().zip(&mut self.arrivals) {
            departed += *end;
            (*end, arrival.departed) = (departed, departed);
        }
        ends[self.arrivals.len()] += departed;
        self.departures.resize(page.len(), Departure::default());
        for departure in page.drain(..) {
            let end = &mut ends[departure.after as usize];
            *end -= 1;
            self.departures[*end as usize] = Departure { seat: departure.seat, heir: departure.seat };
        }
    }
}

/// A whole number below 2^32, without the range checks of a cast.
#[inline(always)]
fn whole(number: f64) -> usize {
    (number + (1_u64 << 52) as f64).to_bits() as u32 as usize
}

impl Source for Calendar<'_> {
    fn advance(&mut self) {
        self.cpu.vectorised(
            #[inline(always)]
            || {
                self.draw_arrivals();
                self.book_departures();
                self.merge();
            },
        );
        self.now += 1;
    }

    fn batch(&self) -> Batch<'_> {
        Batch { arrivals: &self.arrivals, departures: &self.departures, seats: self.seats }
    }

    fn dismiss(&mut self, is_dismissed: &dyn Fn(u32) -> bool) -> Vec<Departure> {
        let mut dismissed = Vec::new();
        let mut stays = |seat: u32| {
            dismissed.extend(is_dismissed(seat).then_some(Departure { seat, heir: seat }));
            !is_dismissed(seat)
        };
        self.pages.iter_mut().for_each(|page| page.retain(|booking| stays(booking.seat)));
        self.distant.retain(|distant| stays(distant.0.2));
        self.vacant.extend(dismissed.iter().map(|departure| departure.seat));
        dismissed
    }
}
