//! One weighted copy of the network, and how near it is to blocking.

use super::Random;
use super::clock::{holding_groups, uniform};
use super::spectrum::{Connection, Plan, Spectrum, Witness};
use crate::model::allocation::common;
use crate::model::instance::{Flow, Instance};
use crate::model::spectrum::SlotSet;
use rand_core::Rng;

/// The rates of the jump chain, and the flows that block first.
pub(super) struct Terrain<'a> {
    pub plan: Plan<'a>,
    leaving_rates: Vec<f64>,
    group_of_class: Vec<usize>,
    /// For each pair, the flows of which one is blocked whenever any is.
    pub probes: Vec<Probe>,
}

pub(super) struct Probe {
    flow: usize,
    /// The narrowest flow of the pair: it tells states apart once the widest has no room.
    narrowest: usize,
    /// All flows of the pair.
    pub flows: std::ops::Range<usize>,
}

impl<'a> Terrain<'a> {
    pub fn new(instance: &'a Instance<'a>) -> Self {
        let (means, group_of_class) = holding_groups(instance);
        let choices = |flow: &Flow| &instance.choices[flow.choices()];
        let fails_with = |hard: usize, easy: usize| {
            let (hard, easy) = (choices(&instance.flows[hard]), choices(&instance.flows[easy]));
            hard.iter().all(|hard| easy.iter().any(|easy| easy.path == hard.path && easy.width <= hard.width))
        };
        let (mut probes, mut first) = (Vec::new(), 0);
        for pair in instance.flows.chunk_by(|a, b| a.pair == b.pair) {
            let flows = first..first + pair.len();
            first = flows.end;
            let carried = || flows.clone().filter(|&flow| !instance.flows[flow].choices.is_empty());
            let mut hardest: Vec<usize> = Vec::new();
            for flow in carried() {
                if !hardest.iter().any(|&hard| fails_with(hard, flow)) {
                    hardest.retain(|&easy| !fails_with(flow, easy));
                    hardest.push(flow);
                }
            }
            let narrowest = carried().min_by_key(|&flow| choices(&instance.flows[flow])[0].width).unwrap_or(0);
            probes.extend(hardest.into_iter().map(|flow| Probe { flow, narrowest, flows: flows.clone() }));
        }
        Self {
            plan: Plan::new(instance),
            leaving_rates: means.iter().map(|mean| 1.0 / mean).collect(),
            group_of_class,
            probes,
        }
    }

    /// The number of places at which a request of `flow` fits; 0 exactly when it is blocked.
    #[inline(always)]
    fn room<S: SlotSet>(&self, free: &[S], flow: usize) -> u32 {
        let instance = self.plan.instance;
        let mut room = 0;
        for choice in instance.flows[flow].choices() {
            let width = instance.choices[choice].width;
            if instance.scenario.mode.conversion {
                let mut least = u32::MAX;
                for segment in instance.segments(choice) {
                    least = least.min(common(free, segment).starts(width).count());
                }
                room += least;
            } else {
                room += common(free, instance.fibres(choice)).starts(width).count();
            }
        }
        room
    }

    /// Lower is nearer to blocking. The probes that are blocked go to `shut`.
    #[inline(always)]
    pub fn level<S: SlotSet>(&self, free: &[S], shut: &mut Vec<usize>) -> u64 {
        shut.clear();
        let (mut least, mut tightest) = (u32::MAX, 0);
        for (index, probe) in self.probes.iter().enumerate() {
            let room = self.room(free, probe.flow);
            if room == 0 {
                shut.push(index);
            }
            (least, tightest) = std::hint::select_unpredictable(room < least, (room, index), (least, tightest));
        }
        u64::from(least) << 32 | u64::from(self.room(free, self.probes[tightest].narrowest))
    }
}

pub(super) struct Walker<S> {
    pub spectrum: Spectrum<S>,
    /// By holding time.
    connections: Vec<Vec<Connection>>,
}

impl<S: SlotSet> Walker<S> {
    pub fn empty(terrain: &Terrain) -> Self {
        Self { spectrum: Spectrum::empty(&terrain.plan), connections: vec![Vec::new(); terrain.leaving_rates.len()] }
    }

    #[inline(always)]
    pub fn copy_from(&mut self, other: &Self) {
        self.spectrum.copy_from(&other.spectrum);
        self.connections.clone_from(&other.connections);
    }

    /// The rate of all departures.
    #[inline(always)]
    pub fn leaving_rate(&self, terrain: &Terrain) -> f64 {
        self.connections.iter().zip(&terrain.leaving_rates).map(|(group, rate)| group.len() as f64 * rate).sum()
    }

    /// One jump, on a `point` that is uniform over the departure rates and then the arrival rate.
    /// Returns whether it was an arrival.
    #[inline(always)]
    pub fn jump(&mut self, terrain: &Terrain, mut point: f64, random: &mut Random, witness: &mut impl Witness) -> bool {
        let plan = &terrain.plan;
        for (group, rate) in self.connections.iter_mut().zip(&terrain.leaving_rates) {
            let span = group.len() as f64 * rate;
            if point < span {
                let connection = group.swap_remove(((point / rate) as usize).min(group.len() - 1));
                self.spectrum.release(plan, connection);
                return false;
            }
            point = (point - span).max(0.0);
        }
        let flow = plan.flows.draw(random.next_u64());
        if let Some(connection) = self.spectrum.connect(plan, flow, random, witness) {
            self.connections[terrain.group_of_class[plan.instance.flows[flow].class as usize]].push(connection);
        }
        true
    }

    #[inline(always)]
    pub fn random_point(&self, terrain: &Terrain, random: &mut Random) -> f64 {
        uniform(random) * (self.leaving_rate(terrain) + terrain.plan.instance.rate)
    }
}
