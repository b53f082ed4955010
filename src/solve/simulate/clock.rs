//! What happens next. With exponential holding times only the order of events matters, and a
//! jump chain draws it without any clock; other laws need a queue of departure times.

use super::Random;
use super::plan::Plan;
use super::spectrum::Connection;
use crate::model::holding::Holding;
use crate::model::instance::Instance;
use crate::model::spectrum::scaled;
use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::hint::select_unpredictable;

pub(super) trait Clock: Clone + Send + Sync + 'static {
    /// Settles the next event: a departure, or else an arrival.
    fn departure_is_next(&mut self, random: &mut Random) -> bool;
    /// Removes the connection whose departure has been settled.
    fn depart(&mut self) -> Connection;
    /// Moves on to the arrival that has been settled, and returns a random word for its flow.
    #[inline(always)]
    fn arrive(&mut self, random: &mut Random) -> u64 {
        random.word()
    }
    fn hold(&mut self, plan: &Plan, flow: usize, connection: Connection, random: &mut Random);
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

/// All connections leave at one rate. One random point settles the next event and its subject:
/// below a power of two it is a request and gives its flow, and above it finds the connection that leaves.
#[derive(Clone)]
pub(super) struct OneRate {
    arrival: u64,
    /// Turns a point below `arrival` into a full word.
    stretch: u32,
    leaving: u64,
    /// Dividing by `leaving` is a multiplication and a shift.
    reciprocal: (u64, u32),
    total: u64,
    point: u64,
    connections: Vec<Connection>,
}

impl OneRate {
    pub fn new(plan: &Plan) -> Option<Self> {
        /// Rounding to whole numbers then changes the rate of a flow or a departure by less than 1e-9.
        const LEAST_RATE: f64 = (1_u64 << 30) as f64;
        let (means, _) = holding_groups(plan.instance);
        let load = plan.instance.rate * means[0];
        let bits = ((RATE_RANGE * load / (load + plan.most_connections())) as u64).checked_ilog2()?;
        let (arrival, leaving) = (1_u64 << bits, ((1_u64 << bits) as f64 / load) as u64);
        let rarest = plan.instance.flows.iter().map(|flow| flow.share).fold(1.0, f64::min);
        if !plan.instance.is_markov() || means.len() > 1 || (leaving as f64).min(arrival as f64 * rarest) < LEAST_RATE {
            return None;
        }
        let shift = leaving.ilog2() - 1;
        let reciprocal = (((1_u128 << (64 + shift)) / u128::from(leaving)) as u64, shift);
        Some(Self {
            arrival,
            stretch: 64 - bits,
            leaving,
            reciprocal,
            total: arrival,
            point: 0,
            connections: Vec::new(),
        })
    }
}

impl Clock for OneRate {
    #[inline(always)]
    fn departure_is_next(&mut self, random: &mut Random) -> bool {
        self.point = scaled(random.word(), self.total);
        self.point >= self.arrival
    }

    #[inline(always)]
    fn depart(&mut self) -> Connection {
        self.total -= self.leaving;
        self.connections
            .swap_remove((scaled(self.point - self.arrival, self.reciprocal.0) >> self.reciprocal.1) as usize)
    }

    #[inline(always)]
    fn arrive(&mut self, _: &mut Random) -> u64 {
        self.point << self.stretch
    }

    #[inline(always)]
    fn hold(&mut self, _: &Plan, _: usize, connection: Connection, _: &mut Random) {
        self.total += self.leaving;
        self.connections.push(connection);
    }
}

/// Connections are kept apart by their rate of leaving.
#[derive(Clone)]
pub(super) struct FewRates {
    arrival: u64,
    /// The rate of all departures.
    leaving: u64,
    point: u64,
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
        let arrival = (scale * plan.instance.rate) as u64;
        let fits = groups.len() <= MOST_GROUPS && groups.iter().all(|group| group.0.min(arrival) >= LEAST_RATE);
        (plan.instance.is_markov() && fits).then_some(Self { arrival, leaving: 0, point: 0, groups, group_of_class })
    }
}

impl Clock for FewRates {
    #[inline(always)]
    fn departure_is_next(&mut self, random: &mut Random) -> bool {
        self.point = scaled(random.word(), self.leaving + self.arrival);
        self.point < self.leaving
    }

    #[inline(always)]
    fn depart(&mut self) -> Connection {
        let (mut group, mut within, mut passed) = (0, self.point, 0);
        for (rate, connections) in &self.groups {
            passed += rate * connections.len() as u64;
            (group, within) = select_unpredictable(
                self.point >= passed,
                (group + 1, self.point.wrapping_sub(passed)),
                (group, within),
            );
        }
        let (rate, connections) = &mut self.groups[group];
        self.leaving -= *rate;
        connections.swap_remove((within / *rate) as usize)
    }

    #[inline(always)]
    fn hold(&mut self, plan: &Plan, flow: usize, connection: Connection, _: &mut Random) {
        let (rate, connections) = &mut self.groups[self.group_of_class[plan.instance.flows[flow].class as usize]];
        self.leaving += *rate;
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

impl Clock for EventQueue {
    #[inline(always)]
    fn departure_is_next(&mut self, _: &mut Random) -> bool {
        self.departures.peek().is_some_and(|first| first.0 <= self.next_arrival)
    }

    #[inline(always)]
    fn depart(&mut self) -> Connection {
        self.departures.pop().map(|departure| departure.1).unwrap_or_default()
    }

    #[inline(always)]
    fn arrive(&mut self, random: &mut Random) -> u64 {
        self.now = self.next_arrival;
        self.next_arrival += self.between_arrivals.draw(|| random.uniform());
        random.word()
    }

    #[inline(always)]
    fn hold(&mut self, plan: &Plan, flow: usize, connection: Connection, random: &mut Random) {
        let holding = plan.instance.scenario.classes[plan.instance.flows[flow].class as usize].holding;
        self.departures.push(Departure(self.now + holding.draw(|| random.uniform()), connection));
    }
}
