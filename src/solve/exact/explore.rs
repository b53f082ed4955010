//! Finds the reachable states breadth first, following every window that the allocation rule offers.

use super::budget::{Budget, too_large};
use super::chain::{Event, Graph, VerdictLog};
use super::index::StateIndex;
use super::packing::{Key, MOST_WORDS, Packing, toggled};
use super::{bound, elaborate, fillings};
use crate::allocate::admission::Admission;
use crate::allocate::cause::{CAUSES, Cause};
use crate::allocate::instance::Instance;
use crate::allocate::occupancy::Occupancy;
use crate::allocate::rule::{Rule, Workspace};
use crate::allocate::slots::block::Layout;
use crate::allocate::slots::cpu::{AnyWidth, UpTo128};
use crate::allocate::slots::spectrum::{Fibres, Spectrum};
use crate::allocate::slots::words;
use crate::model::control::Control;
use crate::model::error::Result;
use crate::model::mode::Fit;
use rustc_hash::FxHashMap;

/// States whose successors are fetched from memory together.
const BATCH: usize = 8;
/// The close bound costs about as much as finding this many states.
const CLOSE_BOUND_AFTER: usize = 1 << 18;
/// The vectors of the iteration.
const SOLVE_BYTES_PER_STATE: usize = 100;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Purpose {
    Solve,
    /// Keeps every state, unlumped.
    List,
    /// Follows every window of every route. The mode must be random fit, which has the same symmetry.
    Decide,
}

pub(super) fn graph(instance: &Instance, budget: &Budget, purpose: Purpose, control: &Control) -> Result<Graph> {
    let scenario = instance.scenario;
    let symmetric =
        scenario.mode.fit == Fit::Random && scenario.policy.is_none() && instance.spectra.equal_slots().is_some();
    let mirrored = symmetric && purpose != Purpose::List;
    let expected = bound::quick(instance);
    let check = |states: f64| budget.check_states(states, states / if mirrored { 2.0 } else { 1.0 });
    check(expected)?;
    let rule = Rule::new(instance, control)?;
    // That bound knows only aligned windows on first routes, under a fit rule.
    if expected == 1.0 || scenario.mode.conversion || instance.choices.len() > instance.flows.len() {
        fillings::check_bounds(&rule, check)?;
    }
    if rule.is_elaborate {
        return elaborate::graph(&rule, budget, control);
    }
    let packing = Packing::new(instance, mirrored)?;
    macro_rules! explore {
        ($($words:pat => $key_words:expr),*) => {
            match (instance.spectra.most_slots() <= 128, packing.words) {$(
                (true, $words) => Search::<UpTo128, { $key_words }>::new(&rule, packing, mirrored).run(budget, expected, purpose, control),
                (false, $words) => Search::<AnyWidth, { $key_words }>::new(&rule, packing, mirrored).run(budget, expected, purpose, control),
            )*}
        };
    }
    explore!(0..=1 => 1, 2 => 2, 3..=4 => 4, _ => MOST_WORDS)
}

struct Search<'a, L: Layout, const W: usize> {
    rule: &'a Rule<'a>,
    instance: &'a Instance<'a>,
    packing: Packing,
    mirrored: bool,
    events: Vec<Event>,
    arrival_entries: FxHashMap<(u32, u32), u16>,
    verdicts: VerdictLog,
    states: u64,
    /// The successors of the batch, with their matrix entries.
    successors: Vec<(Key<W>, u16)>,
    empty: Spectrum<L>,
    network: Occupancy<L>,
    workspace: Workspace<'a, L>,
    starts: Vec<u16>,
    present: Vec<u32>,
    verdict: Vec<u16>,
}

impl<'a, L: Layout, const W: usize> Search<'a, L, W> {
    fn new(rule: &'a Rule<'a>, packing: Packing, mirrored: bool) -> Self {
        let (instance, empty) = (rule.instance, rule.empty_network());
        Self {
            rule,
            instance,
            packing,
            mirrored,
            events: (0..instance.scenario.classes.len() as u32).map(|class| Event::Departure { class }).collect(),
            arrival_entries: FxHashMap::default(),
            verdicts: VerdictLog::default(),
            states: 0,
            successors: Vec::new(),
            network: rule.empty_network(),
            workspace: rule.workspace(&empty),
            empty: empty.spectrum,
            starts: Vec::new(),
            present: Vec::new(),
            verdict: vec![0; instance.flows.len()],
        }
    }

    fn run(mut self, budget: &Budget, mut expected: f64, purpose: Purpose, control: &Control) -> Result<Graph> {
        let mut index = StateIndex::<W>::new();
        index.reserve(1, control)?;
        index.number(&[0; W]);
        let (mut row_starts, mut targets, mut entries) = (vec![0_u32], Vec::<u32>::new(), Vec::<u16>::new());
        let (mut ends, mut row, mut listed) = (Vec::new(), Vec::<u64>::new(), Vec::new());
        let (lumping, mut bounded) = (if self.mirrored { 2.0 } else { 1.0 }, false);
        let mut next = 0;
        while next < index.keys.len() {
            control.check()?;
            let batch = next..(next + BATCH).min(index.keys.len());
            if next / 0x4000 != batch.end / 0x4000 {
                control.report("building states", self.states as f64 / expected.max(lumping * index.keys.len() as f64));
            }
            next = batch.end;
            self.successors.clear();
            ends.clear();
            for state in batch {
                self.expand(&index.keys[state], purpose)?;
                ends.push(self.successors.len());
                if purpose == Purpose::List {
                    let placements = self.present.iter().map(|&id| &self.packing.placements[id as usize]);
                    listed.push(placements.map(|placement| (placement.choice, placement.starts[0])).collect());
                }
            }
            if !bounded && index.keys.len() > CLOSE_BOUND_AFTER {
                (expected, bounded) = (expected.max(bound::close(self.instance)), true);
                budget.check_states(expected, expected / lumping)?;
            }
            self.check_size(budget, &index, targets.len())?;
            index.reserve(self.successors.len(), control)?;
            self.successors.iter().for_each(|(key, _)| index.prefetch(key));
            let mut first = 0;
            for &end in &ends {
                row.clear();
                row.extend(
                    self.successors[first..end]
                        .iter()
                        .map(|(key, entry)| u64::from(index.number(key)) << 16 | u64::from(*entry)),
                );
                row.sort_unstable();
                for same in row.chunk_by(|a, b| a == b) {
                    targets.push((same[0] >> 16) as u32);
                    entries.push(same[0] as u16 + same.len() as u16 - 1);
                }
                row_starts.push(targets.len() as u32);
                first = end;
            }
        }
        budget.check_states(self.states as f64, 0.0)?;
        drop(index);
        let (states, events) = (self.states, self.events);
        Ok(self.verdicts.fill(Graph { states, row_starts, targets, entries, events, listed, ..Graph::default() }))
    }

    fn check_size(&self, budget: &Budget, index: &StateIndex<W>, transitions: usize) -> Result<()> {
        let (found, transitions) = (index.keys.len(), transitions + self.successors.len());
        budget.check_states((self.states as usize + found - self.verdicts.of_state.len()) as f64, 0.0)?;
        // States that wait in the queue will have as many transitions as the others.
        let foreseen = transitions as f64 * (found as f64 / self.verdicts.of_state.len() as f64).min(4.0);
        let matrix =
            if foreseen < f64::from(u32::MAX / 2) { 6 * foreseen as usize + 12 * found } else { usize::MAX / 4 };
        let beside = index.bytes_with(self.successors.len()).max(matrix).max(SOLVE_BYTES_PER_STATE * found);
        budget.check_bytes(matrix + beside + self.verdicts.bytes(self.verdict.len()))
    }

    /// Adds the successors of a state to the batch, and records what becomes of each flow in it.
    #[inline(always)]
    fn expand(&mut self, key: &Key<W>, purpose: Purpose) -> Result<()> {
        let (rule, instance) = (self.rule, self.instance);
        self.packing.unpack(key, &mut self.present);
        self.network.spectrum.copy_from(&self.empty);
        let mut image = [0; W];
        for &id in &self.present {
            let placement = &self.packing.placements[id as usize];
            let (choice, width) = (placement.choice as usize, instance.choices[placement.choice as usize].width);
            image = toggled(image, placement.mirror);
            let mut take = |fibres: &[u16], start: u16| self.network.spectrum.take(fibres, start.into(), width);
            match *placement.starts {
                [start] => take(instance.fibres(choice), start),
                _ => {
                    instance.segments(choice).zip(&placement.starts).for_each(|(segment, &start)| take(segment, start))
                }
            }
        }
        self.states += 1 + u64::from(image != *key);
        for i in 0..self.present.len() {
            let class = instance.class_of(self.packing.placements[self.present[i] as usize].choice as usize);
            self.follow(key, &image, self.present[i], 2 * class as u16);
        }
        for flow in 0..instance.flows.len() {
            let admission = rule.admit(&self.network, flow, &mut self.workspace, &mut |_| 0);
            self.verdict[flow] = match admission {
                Admission::Aligned { .. } | Admission::Listed { .. } if purpose == Purpose::Decide => {
                    self.follow_every_window(key, &image, flow).map(|()| CAUSES as u16)?
                }
                Admission::NoRoom => rule.cause(&self.network, flow, &mut self.workspace) as u16,
                Admission::Refused => rule.pause(&mut self.workspace).map(|()| Cause::Refused as u16)?,
                Admission::Aligned { rank, part } => {
                    let mut starts = std::mem::take(&mut self.starts);
                    self.list_starts(
                        &admission,
                        rule.choices.fibres(&part),
                        part.width(),
                        part.start() as u16,
                        &mut starts,
                    );
                    let (entry, first) =
                        (self.arrival_entry(flow, starts.len() as u32)?, self.packing.aligned[rule.choice(flow, rank)]);
                    starts.iter().for_each(|&start| self.follow(key, &image, first + u32::from(start), entry));
                    self.starts = starts;
                    (CAUSES + rank) as u16
                }
                Admission::Listed { rank } => {
                    self.follow_converted(key, &image, flow, rank, None).map(|()| (CAUSES + rank) as u16)?
                }
            };
        }
        self.verdicts.push(&self.verdict);
        Ok(())
    }

    /// Adds or removes one connection. Of a state and its mirror image, the lesser stands for both.
    #[inline(always)]
    fn follow(&mut self, key: &Key<W>, image: &Key<W>, placement: u32, entry: u16) {
        let placement = &self.packing.placements[placement as usize];
        self.successors.push((toggled(*key, placement.part).min(toggled(*image, placement.mirror)), entry));
    }

    /// The starts that are as likely as the one that the rule gave.
    #[inline(always)]
    fn list_starts(
        &mut self,
        admission: &Admission,
        fibres: impl Fibres,
        width: u32,
        given: u16,
        starts: &mut Vec<u16>,
    ) {
        starts.clear();
        if self.rule.draws(admission) {
            let all = self.network.spectrum.common(fibres, &mut self.workspace.buffer).keep_starts(width);
            words::each_member(all, |start| starts.push(start as u16));
        } else {
            starts.push(given);
        }
    }

    /// Without conversion a route is one segment. The event of an arrival tells its route.
    fn follow_every_window(&mut self, key: &Key<W>, image: &Key<W>, flow: usize) -> Result<()> {
        (0..self.instance.flows[flow].choices.len()).try_for_each(|rank| {
            let entry = self.arrival_entry(flow, rank as u32 + 1)?;
            self.follow_converted(key, image, flow, rank, Some(entry))
        })
    }

    fn follow_converted(
        &mut self,
        key: &Key<W>,
        image: &Key<W>,
        flow: usize,
        rank: usize,
        entry: Option<u16>,
    ) -> Result<()> {
        const MOST_WAYS: f64 = 1e6;
        let (instance, choice) = (self.instance, self.rule.choice(flow, rank));
        let mut options = vec![Vec::new(); instance.segments(choice).count()];
        let (width, mut hop) = (instance.choices[choice].width, 0);
        for (i, segment) in instance.segments(choice).enumerate() {
            let given = self.workspace.planner.placement.pieces.get(hop).map_or(0, |piece| piece.start);
            hop += segment.len();
            self.list_starts(&Admission::Listed { rank }, segment, width, given, &mut options[i]);
        }
        let ways: f64 = options.iter().map(|starts| starts.len() as f64).product();
        if ways > MOST_WAYS {
            return Err(too_large("too many kinds of connection"));
        }
        let (entry, mut starts) =
            (entry.map_or_else(|| self.arrival_entry(flow, ways as u32), Ok)?, vec![0; options.len()]);
        for mut way in 0..ways as usize {
            for (start, options) in starts.iter_mut().zip(&options) {
                (*start, way) = (options[way % options.len()], way / options.len());
            }
            let placement = match starts.iter().all(|&start| start == starts[0]) {
                true => self.packing.aligned[choice] + u32::from(starts[0]),
                false => self.packing.converted(self.instance, choice, &starts)?,
            };
            self.follow(key, image, placement, entry);
        }
        Ok(())
    }

    #[inline(always)]
    fn arrival_entry(&mut self, flow: usize, ways: u32) -> Result<u16> {
        if let Some(&entry) = self.arrival_entries.get(&(flow as u32, ways)) {
            return Ok(entry);
        }
        let entry = u16::try_from(2 * self.events.len()).map_err(|_| too_large("too many different rates"))?;
        self.events.push(Event::Arrival { flow: flow as u32, ways });
        self.arrival_entries.insert((flow as u32, ways), entry);
        Ok(entry)
    }
}
