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

/// A choice, as a policy sees it.
#[derive(Clone, Copy)]
pub(super) struct Candidate {
    /// Among the routes of its pair.
    pub rank: u32,
    pub path: u32,
    /// Within the fibres of all paths.
    pub span: Path,
    pub width: u32,
}

/// What is remembered from one request to the next.
#[derive(Default)]
pub(super) struct Memory {
    /// By plane.
    rooms: Vec<Rooms>,
    usage: Usage,
}

pub(super) struct Offer<'a> {
    pub moment: Moment<'a>,
    pub flow: usize,
    /// Begins with the choices of the flow.
    pub candidates: &'a [Candidate],
    /// The ranks of those that have a window. These are the policy's routes.
    pub found: &'a [u32],
    /// For each route, its free slots and then its starts.
    pub sets: &'a [u64],
    /// The fibres of all paths.
    pub fibres: &'a [u16],
    /// Whether a route has one fibre on each link, and every free window on them counts.
    pub has_plain_starts: bool,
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
    pub fn route(&self, route: usize) -> &Candidate {
        &self.candidates[self.found[route] as usize]
    }

    pub fn is_at_an_edge(&self, Spot { route, start, .. }: Spot) -> bool {
        let is_free = |slot: u32| words::contains(self.common(route), slot);
        !(is_free(start.wrapping_sub(1)) && is_free(start + self.route(route).width))
    }

    #[inline(always)]
    pub fn fibre(&self, spot: Spot) -> usize {
        let first = self.fibres[self.route(spot.route).span.offset as usize + spot.hop];
        if self.has_plain_starts { first.into() } else { self.strand(first, spot) }
    }

    /// The lowest that has the window; for a whole route, its lowest window.
    #[inline(never)]
    fn strand(&self, first: u16, spot: Spot) -> usize {
        let (Moment { instance, free, stride, .. }, width) = (self.moment, self.route(spot.route).width);
        let start = words::next(self.starts(spot.route), spot.start).unwrap_or(spot.start);
        let mut strands = instance.spectra.numbering.strands_of(first).map(usize::from);
        strands.find(|&own| words::run_from(&free[own * stride..][..stride], start) >= width).unwrap_or(first.into())
    }

    /// That on the first link.
    #[inline(always)]
    fn plane(&self, spot: Spot) -> usize {
        let spectra = &self.moment.instance.spectra;
        let links = spectra.numbering.links;
        if spectra.slots.len() == links { 0 } else { self.fibre(Spot { hop: 0, ..spot }) / links }
    }

    #[inline(always)]
    pub fn link(&self, spot: Spot) -> &[u64] {
        &self.moment.free[self.fibre(spot) * self.moment.stride..][..self.moment.stride]
    }

    #[inline(always)]
    fn with_rooms<T>(&self, spot: Spot, sum: impl FnOnce(&mut Rooms, &LossTables, u32) -> T) -> T {
        let (all, route, plane) = (&mut self.memory.borrow_mut().rooms, self.route(spot.route), self.plane(spot));
        let (Moment { instance, free, stride, .. }, tables) =
            (self.moment, self.tables.get_or_init(|| LossTables::new(self.moment.instance)));
        if all.len() <= plane {
            all.resize_with(plane + 1, Rooms::default);
        }
        let moment = Moment { free: &free[plane * instance.spectra.numbering.links * stride..], ..self.moment };
        all[plane].prepare(tables, moment, route.path as usize, route.rank == 0);
        sum(&mut all[plane], tables, route.width)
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
        self.moment.instance.routes.links_of(self.route(route).path as usize)
    }

    #[inline(always)]
    fn number(&self, fact: Fact, spot: Spot) -> u64 {
        let (candidate, Spot { route, start, .. }) = (self.route(spot.route), spot);
        let spectra = &self.moment.instance.spectra;
        let (slots, band) = (|| spectra.slots[self.fibre(spot)], || spectra.numbering.band_of(self.plane(spot)));
        u64::from(match fact {
            Fact::Width => candidate.width,
            Fact::Rank => candidate.rank,
            Fact::Hops => candidate.span.hops,
            Fact::Band => band() as u32,
            Fact::Core => spectra.numbering.core_of(self.plane(spot)) as u32,
            Fact::Free => words::count(self.common(route)),
            Fact::Before => words::run_below(self.common(route), start),
            Fact::After => words::run_from(self.common(route), start + candidate.width),
            Fact::LinkSlots => slots(),
            Fact::LinkUsed => slots() - words::count(self.link(spot)),
            Fact::LinkBefore => words::run_below(self.link(spot), start),
            Fact::LinkAfter => words::run_from(self.link(spot), start + candidate.width),
            Fact::Usage => {
                return self.memory.borrow_mut().usage.over(
                    self.moment,
                    if spectra.numbering.bands > 1 { band() } else { 0 },
                    start,
                    candidate.width,
                );
            }
            Fact::Loss => return self.with_rooms(spot, |rooms, tables, width| rooms.loss(tables, start, width)),
        })
    }

    #[inline(always)]
    fn relative_loss(&self, spot: Spot) -> f64 {
        self.with_rooms(spot, |rooms, _, width| rooms.relative_loss(spot.start, width))
    }

    #[inline]
    fn each_gap(&self, spot: Spot, visit: &mut dyn FnMut(u32)) {
        words::each_run(self.link(spot), |_, length| visit(length));
    }

    fn is_free(&self, spot: Spot, slot: usize) -> bool {
        self.link(spot).get(slot / 64).is_some_and(|word| word >> (slot % 64) & 1 == 1)
    }
}
