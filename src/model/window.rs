//! What a rule can ask about a window and its links. Nothing is worked out until it is asked for.

use super::class::Class;
use super::network::Network;
use std::fmt;

/// The whole numbers that are known of a route, a window on it, or one of its links.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Fact {
    Width,
    Rank,
    Hops,
    Band,
    Core,
    Free,
    Before,
    After,
    Usage,
    Loss,
    LinkSlots,
    LinkUsed,
    LinkBefore,
    LinkAfter,
}

/// One of the routes on which a request fits, a link of it, and a start.
#[derive(Clone, Copy, Default)]
pub(crate) struct Spot {
    pub route: usize,
    pub hop: usize,
    pub start: u32,
}

/// The network at the moment of a request.
pub(crate) trait Facts {
    fn network(&self) -> &Network;
    fn class(&self) -> &Class;
    fn links(&self, route: usize) -> &[u16];
    fn number(&self, fact: Fact, spot: Spot) -> u64;
    fn relative_loss(&self, spot: Spot) -> f64;
    fn each_gap(&self, spot: Spot, visit: &mut dyn FnMut(u32));
    fn is_free(&self, spot: Spot, slot: usize) -> bool;
}

/// Slots that a request could take on one of its routes.
#[derive(Clone, Copy)]
pub struct Window<'a> {
    pub(crate) facts: &'a dyn Facts,
    pub(crate) spot: Spot,
}

/// One link of a route, as it is before the request.
#[derive(Clone, Copy)]
pub struct LinkState<'a>(Window<'a>);

macro_rules! numbers {
    ($($(#[$doc:meta])* $name:ident: $fact:ident,)*) => {$(
        $(#[$doc])*
        pub fn $name(&self) -> usize {
            let Window { facts, spot } = self.window();
            facts.number(Fact::$fact, spot) as usize
        }
    )*};
}

impl<'a> Window<'a> {
    fn window(&self) -> Self {
        *self
    }

    numbers! {
        /// Its slots, guard included.
        width: Width,
        /// The place of its route among those of the pair, from 0.
        rank: Rank,
        /// The place of its band among those of the network, from 0.
        band: Band,
        /// Its core, from 0; where cores are switched, that on its first link.
        core: Core,
        /// The slots that are free on the whole route.
        free: Free,
        /// Those that are free in a row just below it.
        before: Before,
        /// Those that are free in a row just above it.
        after: After,
        /// How many of its slots are taken, over all links of the network.
        usage: Usage,
        /// The free windows that it would destroy, on its own route and on the first route of every pair.
        loss: Loss,
    }

    /// As [`Window::loss`], but what each route loses counts as a share of what it has.
    pub fn relative_loss(&self) -> f64 {
        self.facts.relative_loss(self.spot)
    }

    /// Its lowest slot.
    pub fn start(&self) -> usize {
        self.spot.start as usize
    }

    /// The number of links of its route.
    pub fn hops(&self) -> usize {
        self.facts.links(self.spot.route).len()
    }

    /// The length of its route, where known.
    pub fn km(&self) -> Option<f64> {
        self.facts.network().km_of(self.facts.links(self.spot.route))
    }

    /// The node names of its route, from source to destination.
    pub fn path(&self) -> Vec<&'a str> {
        self.facts.network().names_along(self.facts.links(self.spot.route))
    }

    /// The class of the request.
    pub fn class(&self) -> &'a Class {
        self.facts.class()
    }

    /// The links of its route, in order.
    pub fn links(&self) -> impl ExactSizeIterator<Item = LinkState<'a>> + use<'a> {
        let Self { facts, spot } = *self;
        (0..self.hops()).map(move |hop| LinkState(Window { facts, spot: Spot { hop, ..spot } }))
    }
}

impl<'a> LinkState<'a> {
    fn window(&self) -> Window<'a> {
        self.0
    }

    numbers! {
        /// All its slots.
        slots: LinkSlots,
        /// Those that are taken.
        used: LinkUsed,
        /// Those that are free in a row just below the window.
        before: LinkBefore,
        /// Those that are free in a row just above the window.
        after: LinkAfter,
    }

    /// Its place in [`Network::links`].
    pub fn index(&self) -> usize {
        self.0.facts.links(self.0.spot.route)[self.0.spot.hop].into()
    }

    /// Its length, where known.
    pub fn km(&self) -> Option<f64> {
        self.0.facts.network().links()[self.index()].km
    }

    /// The lengths of its free runs, from the lowest.
    pub fn gaps(&self) -> Vec<usize> {
        let mut gaps = Vec::new();
        self.0.facts.each_gap(self.0.spot, &mut |gap| gaps.push(gap as usize));
        gaps
    }

    /// False for a slot that the link lacks.
    pub fn is_free(&self, slot: usize) -> bool {
        self.0.facts.is_free(self.0.spot, slot)
    }
}

impl fmt::Debug for Window<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Window").field("path", &self.path()).field("start", &self.start()).finish_non_exhaustive()
    }
}

impl fmt::Debug for LinkState<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("LinkState").field("index", &self.index()).field("gaps", &self.gaps()).finish_non_exhaustive()
    }
}
