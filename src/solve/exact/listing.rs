//! A chain whose states are lists of numbers, written down row by row. It is slower than packed states, and holds anything.

use super::budget::{Budget, too_large};
use super::chain::{Clock, Details, Event, Graph, VerdictLog};
use crate::allocate::instance::Instance;
use crate::model::error::Result;
use rustc_hash::FxHashMap;
use std::hash::Hash;
use std::rc::Rc;

/// Numbers things in the order in which they come.
pub(super) struct Register<T: ?Sized> {
    numbers: FxHashMap<Rc<T>, u32>,
    pub all: Vec<Rc<T>>,
}

impl<T: ?Sized> Default for Register<T> {
    fn default() -> Self {
        Self { numbers: FxHashMap::default(), all: Vec::new() }
    }
}

impl<T: ?Sized + Hash + Eq + ToOwned<Owned: Into<Rc<T>>>> Register<T> {
    pub fn number(&mut self, thing: &T) -> u32 {
        self.numbers.get(thing).copied().unwrap_or_else(|| {
            self.all.push(thing.to_owned().into());
            self.numbers.insert(self.all[self.all.len() - 1].clone(), self.all.len() as u32 - 1);
            self.all.len() as u32 - 1
        })
    }
}

pub(super) struct Listing<'a> {
    pub instance: &'a Instance<'a>,
    pub states: Register<[u32]>,
    events: Register<Event>,
    graph: Graph,
    verdicts: VerdictLog,
    details: Details,
    /// Of the state at hand: its targets, with their parts of a rate.
    row: Vec<(u32, Clock, f64)>,
}

impl<'a> Listing<'a> {
    /// It begins with the empty list.
    pub fn new(instance: &'a Instance<'a>) -> Self {
        let (mut states, events, verdicts, details): (Register<_>, _, _, _) = Default::default();
        states.number(&[][..]);
        let graph = Graph { row_starts: vec![0], ..Graph::default() };
        Self { instance, states, events, graph, verdicts, details, row: Vec::new() }
    }

    /// The next state that has no row yet.
    pub fn unexplored(&self) -> Option<Rc<[u32]>> {
        self.states.all.get(self.verdicts.of_state.len()).cloned()
    }

    /// Ways to the same target are all of one clock.
    pub fn lead_to(&mut self, target: &[u32], clock: Clock, factor: f64) {
        self.row.push((self.states.number(target), clock, factor));
    }

    pub fn end_row(&mut self, verdicts: &[u16], used: &[u16], moves: f64, budget: &Budget) -> Result<()> {
        const BYTES_PER_STATE: usize = 300;
        self.row.sort_by_key(|way| way.0);
        for same in self.row.chunk_by(|a, b| a.0 == b.0) {
            let factor = same.iter().map(|way| way.2).sum::<f64>().to_bits();
            let entry = 2 * self.events.number(&Event::Scaled { clock: same[0].1, factor });
            self.graph.entries.push(u16::try_from(entry).map_err(|_| too_large("too many different rates"))?);
            self.graph.targets.push(same[0].0);
        }
        self.row.clear();
        self.graph
            .row_starts
            .push(u32::try_from(self.graph.targets.len()).map_err(|_| too_large("too many transitions"))?);
        self.verdicts.push(verdicts);
        self.details.used.extend_from_slice(used);
        self.details.moves.push(moves);
        let (found, done) = (self.states.all.len(), self.verdicts.of_state.len());
        budget.check_states(found as f64, 0.0)?;
        // States that wait in the queue will have as many transitions as the others.
        let per_state = BYTES_PER_STATE + 4 * used.len() + 16 * self.graph.targets.len() / done;
        budget.check_bytes(found * per_state + self.verdicts.bytes(verdicts.len()))
    }

    pub fn explored(&self) -> usize {
        self.verdicts.of_state.len()
    }

    pub fn done(&self) -> f64 {
        self.verdicts.of_state.len() as f64 / self.states.all.len() as f64
    }

    pub fn into_graph(self) -> Graph {
        let (states, events) = (self.states.all.len() as u64, self.events.all.iter().map(|event| **event).collect());
        self.verdicts.fill(Graph { states, events, details: Some(self.details), ..self.graph })
    }
}
