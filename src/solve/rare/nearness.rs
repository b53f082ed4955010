//! How near a state is to blocking. Where many pairs have several routes it is kept up by increments: a copy
//! remembers its tightest flows, and each look goes over those and one batch of the others.

use crate::allocate::instance::{Flow, Instance};
use crate::allocate::placer::Placer;
use crate::allocate::rule::{Rule, Workspace};
use crate::allocate::slots::any::AnySpectrum;
use crate::allocate::slots::block::Layout;
use crate::allocate::slots::spectrum::{Fibres, SlotBuffer, Spectrum};
use crate::allocate::slots::words;
use crate::model::limits;
use rustc_hash::FxHashMap;
use std::ops::Range;

/// What a possible start, a gap that has one, and a free slot add to the room of a stretch. A gap
/// takes a whole connection to shut, and free slots keep narrow requests away from the wide gaps.
/// These weights change the variance only.
const START: u32 = 2;
const GAP: u32 = 4;
const SLOT: u32 = 1;
/// Sets every state without blocking behind those with some.
const OPEN: u32 = 1 << 30;

/// A batch has about this many flows with several routes, unless that makes too many batches.
const BATCH: usize = 24;
const MOST_BATCHES: usize = 16;
const WATCHED: usize = 5;

/// The flows that were tightest in a copy when they were last looked at.
pub(super) type Watch = [u32; WATCHED];

/// The places at which blocking shows first.
pub(super) struct Nearness<'a> {
    rule: &'a Rule<'a>,
    instance: &'a Instance<'a>,
    /// Fibres that must have a window of some width in common, for the probes that have one route.
    /// None is part of another.
    stretches: Vec<(&'a [u16], u32)>,
    /// Each pair is in one.
    batches: Vec<Batch>,
    /// How much of a `Watch` is in use.
    watched: usize,
}

#[derive(Default)]
struct Batch {
    /// For each pair, the flows of which one is blocked whenever any is.
    probes: Vec<Probe>,
    /// Those that have several routes.
    with_alternates: Vec<u32>,
}

struct Probe {
    flow: usize,
    /// All flows of its pair.
    flows: Range<usize>,
}

fn probes(instance: &Instance) -> Vec<Probe> {
    let choices = |flow: &Flow| &instance.choices[flow.choices()];
    let fails_with = |hard: usize, easy: usize| {
        let (hard, easy) = (choices(&instance.flows[hard]), choices(&instance.flows[easy]));
        hard.iter().all(|hard| {
            easy.iter().any(|easy| (easy.path, easy.lane) == (hard.path, hard.lane) && easy.width <= hard.width)
        })
    };
    let (mut probes, mut first) = (Vec::new(), 0);
    for pair in instance.flows.chunk_by(|a, b| a.pair == b.pair) {
        let flows = first..first + pair.len();
        first = flows.end;
        let mut hardest: Vec<usize> = Vec::new();
        for flow in flows.clone().filter(|&flow| !instance.flows[flow].choices.is_empty()) {
            if !hardest.iter().any(|&hard| fails_with(hard, flow)) {
                hardest.retain(|&easy| !fails_with(flow, easy));
                hardest.push(flow);
            }
        }
        probes.extend(hardest.into_iter().map(|flow| Probe { flow, flows: flows.clone() }));
    }
    probes
}

fn stretches<'a>(instance: &'a Instance, choices: impl Iterator<Item = usize>) -> Vec<(&'a [u16], u32)> {
    let mut all: Vec<_> = choices
        .flat_map(|choice| instance.segments(choice).map(move |fibres| (fibres, instance.choices[choice].width)))
        .collect();
    all.sort_by_key(|&(fibres, width)| std::cmp::Reverse((fibres.len(), width)));
    let mut covered = FxHashMap::<&[u16], u32>::default();
    all.retain(|&(fibres, width)| {
        let widest = covered.entry(fibres).or_default();
        let is_new = width > std::mem::replace(widest, width.max(*widest));
        for part in [&fibres[1..], &fibres[..fibres.len() - 1]] {
            covered.entry(part).and_modify(|other| *other = width.max(*other)).or_insert(width);
        }
        is_new
    });
    all
}

impl<'a> Nearness<'a> {
    pub fn new(rule: &'a Rule<'a>) -> Self {
        let (instance, probes) = (rule.instance, probes(rule.instance));
        let has_alternates = |flow: usize| instance.flows[flow].choices.len() > 1 || instance.is_elaborate();
        let (with_alternates, plain): (Vec<_>, Vec<_>) =
            probes.iter().map(|probe| probe.flow).partition(|&flow| has_alternates(flow));
        let stretches = stretches(instance, plain.into_iter().map(|flow| instance.flows[flow].choices().start));
        let count = (with_alternates.len() / BATCH).clamp(1, MOST_BATCHES);
        let mut batches: Vec<_> = (0..count).map(|_| Batch::default()).collect();
        for probe in probes {
            let batch = &mut batches[instance.flows[probe.flow].pair as usize % count];
            batch.with_alternates.extend(has_alternates(probe.flow).then_some(probe.flow as u32));
            batch.probes.push(probe);
        }
        let watched = if count > 1 { WATCHED } else { with_alternates.len().min(1) };
        Self { rule, instance, stretches, batches, watched }
    }

    pub fn batches(&self) -> u32 {
        self.batches.len() as u32
    }

    /// That of a new copy.
    pub fn first_watch(&self) -> Watch {
        let mut flows = self.batches.iter().flat_map(|batch| &batch.with_alternates);
        std::array::from_fn(|_| flows.next().copied().unwrap_or(0))
    }

    /// The number of routes that a look at a state costs.
    pub fn size(&self) -> usize {
        let routes = |&flow: &u32| self.instance.flows[flow as usize].choices.len();
        let tried = |flow: &u32| if self.rule.is_elaborate { 2 * routes(flow) } else { routes(flow).div_ceil(2) + 1 };
        let in_batches: usize = self.batches.iter().flat_map(|batch| &batch.with_alternates).map(tried).sum();
        let watched: usize = self.first_watch()[..self.watched].iter().map(routes).sum();
        self.stretches.len() + watched + in_batches / self.batches.len()
    }

    /// About the traffic that it takes to shut a stretch, and whether it is shut. Beyond `enough` it is not worked out.
    #[inline(always)]
    fn room<L: Layout>(
        &self,
        spectrum: &Spectrum<L>,
        buffer: &mut SlotBuffer<L>,
        fibres: impl Fibres,
        width: u32,
        enough: u32,
    ) -> (u32, bool) {
        let free = words::count(spectrum.common(fibres, buffer).words());
        let starts = buffer.keep_starts(width);
        let count = words::count(starts);
        if START * count >= enough && count > 0 {
            return (enough, false);
        }
        (START * count + GAP * words::run_count(starts) + SLOT * free, count == 0)
    }

    /// Over all its routes. It stops at the first open one that brings the sum to `enough`.
    #[inline(always)]
    fn room_of_flow<L: Layout>(
        &self,
        spectrum: &Spectrum<L>,
        workspace: &mut Workspace<L>,
        flow: usize,
        enough: u32,
    ) -> (u32, bool) {
        if self.rule.is_elaborate {
            return self.elaborate_room(spectrum, &mut workspace.planner.placer, flow);
        }
        let (instance, choices, buffer, mut total) =
            (self.instance, &self.rule.choices, &mut workspace.buffer, (0, true));
        for (rank, part) in choices.of(flow).iter().enumerate() {
            let mut least = (u32::MAX, false);
            if instance.scenario.mode.conversion {
                for segment in instance.segments(self.rule.choice(flow, rank)) {
                    let (room, shut) = self.room(spectrum, buffer, segment, part.width(), least.0);
                    least = (least.0.min(room), least.1 | shut);
                }
            } else {
                least = self.room(spectrum, buffer, choices.fibres(part), part.width(), u32::MAX);
            }
            total = (total.0 + least.0, total.1 & least.1);
            if total.0 >= enough && !total.1 {
                break;
            }
        }
        total
    }

    /// With protection, two routes have the room of the tighter.
    #[inline(never)]
    fn elaborate_room(&self, spectrum: &dyn AnySpectrum, placer: &mut Placer, flow: usize) -> (u32, bool) {
        let (instance, mut rooms) = (self.instance, [0; limits::ROUTES_PER_PAIR]);
        for choice in instance.flows[flow].choices() {
            let of_segment = |segment| {
                placer.free_starts(spectrum, segment, instance.choices[choice].width);
                START * words::count(&placer.starts) + GAP * words::run_count(&placer.starts)
            };
            rooms[instance.route_rank(choice) as usize] += instance.segments(choice).map(of_segment).min().unwrap_or(0);
        }
        let paths = instance.routes.pairs[instance.flows[flow].pair as usize].paths.clone();
        let rooms = &rooms[..paths.len()];
        let of_route = |(path, &room): (u32, &u32)| match instance.partners.get(path as usize) {
            Some(partners) => {
                (0..rooms.len()).filter(|rank| partners >> rank & 1 == 1).map(|rank| rooms[rank].min(room)).sum()
            }
            None => room,
        };
        let room = paths.zip(rooms).map(of_route).fold(0, u32::saturating_add).min(OPEN - 1);
        (room, room == 0)
    }

    /// Lower is nearer to blocking. The flows of each pair of `batch` of which some are blocked go to `shut`.
    #[inline(always)]
    pub fn level<L: Layout>(
        &self,
        spectrum: &Spectrum<L>,
        watch: &mut Watch,
        batch: u32,
        workspace: &mut Workspace<L>,
        shut: &mut Vec<Range<usize>>,
    ) -> u32 {
        let (mut least, mut any_shut, batch) = (u32::MAX, false, &self.batches[batch as usize]);
        for &(fibres, width) in &self.stretches {
            let (room, shut) = self.room(spectrum, &mut workspace.buffer, fibres, width, least);
            (least, any_shut) = (least.min(room), any_shut | shut);
        }
        let (before, watch) = (*watch, &mut watch[..self.watched]);
        let (mut rooms, mut loosest) = ([u32::MAX; WATCHED], 0);
        watch.fill(u32::MAX);
        // Those that were watched come first, as they set a low bar.
        for &flow in before[..self.watched].iter().chain(&batch.with_alternates) {
            let (room, shut) = self.room_of_flow(spectrum, workspace, flow as usize, rooms[loosest]);
            (least, any_shut) = (least.min(room), any_shut | shut);
            if room < rooms[loosest] && !watch.contains(&flow) {
                (watch[loosest], rooms[loosest]) = (flow, room);
                loosest = (0..self.watched).max_by_key(|&place| rooms[place]).unwrap_or(0);
            }
        }
        shut.clear();
        if !any_shut {
            return least + OPEN;
        }
        for probe in &batch.probes {
            if shut.last() != Some(&probe.flows) && self.room_of_flow(spectrum, workspace, probe.flow, 0).1 {
                shut.push(probe.flows.clone());
            }
        }
        least
    }
}
