//! What happens next. With exponential holding times only the order of events matters, and a
//! jump chain draws it without any clock; other laws need a queue of departure times.

use super::Random;
use super::plan::Plan;
use super::spectrum::Connection;
use super::streams::Stream;
use crate::allocate::instance::Instance;
use crate::model::holding::Holding;
use crate::model::spectrum::{SlotSet, scaled};
use std::cmp::Ordering;
use std::collections::BinaryHeap;

pub(super) trait Clock: Clone + Send + Sync + 'static {
    type Scratch: Default;

    fn hold(&mut self, plan: &Plan, flow: usize, connection: Connection, random: &mut Random);
    /// Releases, in each stream, the connections that leave before its next request.
    fn depart<S: SlotSet>(streams: &mut [Stream<S, Self>], plan: &Plan, scratch: &mut Self::Scratch);
}

/// A clock that finds one event at a time.
pub(super) trait Stepwise: Clone + Send + Sync + 'static {
    /// Removes the connection that leaves next, or returns `None` if a request arrives first.
    fn next_departure(&mut self, random: &mut Random) -> Option<Connection>;
    fn add(&mut self, plan: &Plan, flow: usize, connection: Connection, random: &mut Random);
}

impl<C: Stepwise> Clock for C {
    type Scratch = ();

    #[inline(always)]
    fn hold(&mut self, plan: &Plan, flow: usize, connection: Connection, random: &mut Random) {
        self.add(plan, flow, connection, random);
    }

    #[inline(always)]
    fn depart<S: SlotSet>(streams: &mut [Stream<S, Self>], plan: &Plan, (): &mut ()) {
        for Stream { spectrum, clock, random, .. } in streams {
            while let Some(connection) = clock.next_departure(random) {
                spectrum.release(plan, connection);
            }
        }
    }
}

/// Rates are whole numbers whose sum stays below this.
const RATE_RANGE: f64 = (1_u64 << 62) as f64;

/// The distinct mean holding times, and for each class the index of its own.
pub(super) fn holding_groups(instance: &Instance) -> (Vec<f64>, Vec<usize>) {
    let mut means: Vec<f64> = Vec::new();
    let mut group_of_class = vec![0; instance.scenario.classes.len()];
    for class in instance.active_classes() {
        let mean = instance.mean_holding(class);
        group_of_class[class] = means.iter().position(|&other| other == mean).unwrap_or_else(|| {
            means.push(mean);
            means.len() - 1
        });
    }
    (means, group_of_class)
}

/// Connections are kept apart by their rate of leaving.
#[derive(Clone)]
pub(super) struct FewRates {
    total: u64,
    groups: Vec<(u64, Vec<Connection>)>,
    group_of_class: Vec<usize>,
}

impl FewRates {
    pub fn new(plan: &Plan) -> Option<Self> {
        const MOST_GROUPS: usize = 32;
        /// Rounding to a whole number then changes a rate by less than a millionth.
        const LEAST_RATE: u64 = 1 << 20;
        let (means, group_of_class) = holding_groups(plan.instance);
        let shortest = means.iter().copied().fold(f64::INFINITY, f64::min);
        let scale = RATE_RANGE / (plan.instance.rate + plan.most_connections() / shortest);
        let groups: Vec<_> = means.iter().map(|mean| ((scale / mean) as u64, Vec::new())).collect();
        let total = (scale * plan.instance.rate) as u64;
        let fits = groups.len() <= MOST_GROUPS && groups.iter().all(|group| group.0.min(total) >= LEAST_RATE);
        (plan.instance.is_markov() && fits).then_some(Self { total, groups, group_of_class })
    }
}

impl Stepwise for FewRates {
    #[inline(always)]
    fn next_departure(&mut self, random: &mut Random) -> Option<Connection> {
        let mut point = scaled(random.word(), self.total);
        for (rate, connections) in &mut self.groups {
            let span = *rate * connections.len() as u64;
            if point < span {
                self.total -= *rate;
                return Some(connections.swap_remove((point / *rate) as usize));
            }
            point -= span;
        }
        None
    }

    #[inline(always)]
    fn add(&mut self, plan: &Plan, flow: usize, connection: Connection, _: &mut Random) {
        let (rate, connections) = &mut self.groups[self.group_of_class[plan.instance.flows[flow].class as usize]];
        self.total += *rate;
        connections.push(connection);
    }
}

#[derive(Clone, Copy)]
struct Departure(f64, Connection);

impl Ord for Departure {
    fn cmp(&self, other: &Self) -> Ordering {
        // The earliest is the greatest. Times are positive, so their bits order them.
        other.0.to_bits().cmp(&self.0.to_bits())
    }
}

impl PartialOrd for Departure {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Departure {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl Eq for Departure {}

#[derive(Clone)]
pub(super) struct EventQueue {
    between_arrivals: Holding,
    now: f64,
    next_arrival: f64,
    departures: BinaryHeap<Departure>,
}

impl EventQueue {
    pub fn new(plan: &Plan) -> Self {
        let between_arrivals = Holding { mean: 1.0 / plan.instance.rate, ..Holding::default() };
        Self { between_arrivals, now: 0.0, next_arrival: 0.0, departures: BinaryHeap::new() }
    }
}

impl Stepwise for EventQueue {
    #[inline(always)]
    fn next_departure(&mut self, random: &mut Random) -> Option<Connection> {
        if self.departures.peek().is_some_and(|first| first.0 <= self.next_arrival) {
            return self.departures.pop().map(|departure| departure.1);
        }
        self.now = self.next_arrival;
        self.next_arrival += self.between_arrivals.draw(|| random.uniform());
        None
    }

    #[inline(always)]
    fn add(&mut self, plan: &Plan, flow: usize, connection: Connection, random: &mut Random) {
        let holding = plan.instance.scenario.classes[plan.instance.flows[flow].class as usize].holding;
        self.departures.push(Departure(self.now + holding.draw(|| random.uniform()), connection));
    }
}
