//! A request, the routes on which it fits, and the answers to what a rule asks about them.

use super::loss::{LossTables, Moment, Rooms};
use super::usage::Usage;
use crate::allocate::slots::words;
use crate::model::class::Class;
use crate::model::network::Network;
use crate::model::route_table::Path;
use crate::model::window::{Fact, Facts, Spot};
use std::cell::RefCell;
use std::sync::OnceLock;

/// A choice that has a window.
#[derive(Clone, Copy, Default)]
pub(super) struct Candidate {
    /// Among the choices of its flow.
    pub choice: u32,
    /// Among the routes of its pair.
    pub rank: u32,
    pub path: u32,
    pub span: Path,
    pub width: u32,
}

/// What is remembered from one request to the next.
#[derive(Default)]
pub(super) struct Memory {
    rooms: Rooms,
    usage: Usage,
}

pub(super) struct Offer<'a> {
    pub moment: Moment<'a>,
    pub flow: usize,
    pub candidates: &'a [Candidate],
    /// For each candidate, its free slots and then its starts.
    pub sets: &'a [u64],
    /// The fibres of all paths.
    pub fibres: &'a [u16],
    pub tables: &'a OnceLock<LossTables>,
    pub memory: &'a RefCell<Memory>,
}

impl Offer<'_> {
    #[inline]
    pub fn common(&self, route: usize) -> &[u64] {
        &self.sets[2 * route * self.moment.stride..][..self.moment.stride]
    }

    #[inline]
    pub fn starts(&self, route: usize) -> &[u64] {
        &self.sets[(2 * route + 1) * self.moment.stride..][..self.moment.stride]
    }

    #[inline(always)]
    fn fibre(&self, spot: Spot) -> usize {
        self.fibres[self.candidates[spot.route].span.offset as usize + spot.hop].into()
    }

    #[inline(always)]
    pub fn link(&self, spot: Spot) -> &[u64] {
        &self.moment.free[self.fibre(spot) * self.moment.stride..][..self.moment.stride]
    }

    fn with_rooms<T>(&self, route: usize, sum: impl FnOnce(&Rooms) -> T) -> T {
        let (rooms, candidate) = (&mut self.memory.borrow_mut().rooms, &self.candidates[route]);
        let tables = self.tables.get_or_init(|| LossTables::new(self.moment.instance));
        rooms.prepare(tables, self.moment, candidate.path as usize, candidate.rank == 0);
        sum(rooms)
    }
}

impl Facts for Offer<'_> {
    fn network(&self) -> &Network {
        &self.moment.instance.scenario.network
    }

    fn class(&self) -> &Class {
        let instance = self.moment.instance;
        &instance.scenario.classes[instance.flows[self.flow].class as usize]
    }

    fn links(&self, route: usize) -> &[u16] {
        &self.moment.instance.routes.links[self.candidates[route].span.span()]
    }

    #[inline(always)]
    fn number(&self, fact: Fact, spot: Spot) -> u64 {
        let (candidate, Spot { route, start, .. }) = (&self.candidates[spot.route], spot);
        let slots = || self.moment.instance.slots[self.fibre(spot)];
        u64::from(match fact {
            Fact::Width => candidate.width,
            Fact::Rank => candidate.rank,
            Fact::Free => words::count(self.common(route)),
            Fact::Before => words::run_below(self.common(route), start),
            Fact::After => words::run_from(self.common(route), start + candidate.width),
            Fact::LinkSlots => slots(),
            Fact::LinkUsed => slots() - words::count(self.link(spot)),
            Fact::LinkBefore => words::run_below(self.link(spot), start),
            Fact::LinkAfter => words::run_from(self.link(spot), start + candidate.width),
            Fact::Usage => return self.memory.borrow_mut().usage.over(self.moment, start, candidate.width),
            Fact::Loss => return self.with_rooms(route, |rooms| rooms.loss(start, candidate.width)),
        })
    }

    fn relative_loss(&self, Spot { route, start, .. }: Spot) -> f64 {
        self.with_rooms(route, |rooms| rooms.relative_loss(start, self.candidates[route].width))
    }

    #[inline]
    fn each_gap(&self, spot: Spot, visit: &mut dyn FnMut(u32)) {
        words::each_run(self.link(spot), |_, length| visit(length));
    }

    fn is_free(&self, spot: Spot, slot: usize) -> bool {
        self.link(spot).get(slot / 64).is_some_and(|word| word >> (slot % 64) & 1 == 1)
    }
}
