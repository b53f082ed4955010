//! The routes of many pairs in flat arrays, and the rule by which default routes are found.

use super::error::{Error, Result, choose};
use std::ops::Range;

/// What makes a route short. The other measure breaks ties, then the node indices do.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum RouteOrder {
    /// The fewest links.
    #[default]
    Hops,
    /// The fewest km.
    Km,
}

impl std::str::FromStr for RouteOrder {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        choose("route order", name, &[("hops", Self::Hops), ("km", Self::Km)])
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Routing {
    pub k: usize,
    pub by: RouteOrder,
    /// Break ties by the written direction of the edges, before the node indices.
    pub clockwise: bool,
}

impl Default for Routing {
    fn default() -> Self {
        Self { k: 1, by: RouteOrder::Hops, clockwise: false }
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Path {
    pub offset: u32,
    pub hops: u32,
}

impl Path {
    pub fn span(self) -> Range<usize> {
        self.offset as usize..(self.offset + self.hops) as usize
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Pair {
    pub from: u32,
    pub to: u32,
    /// Empty if cuts have parted it.
    pub paths: Range<u32>,
    pub weight: f64,
}

/// The routes of many pairs, ordered by source and destination.
#[derive(Debug, Default)]
pub(crate) struct RouteTable {
    pub pairs: Vec<Pair>,
    pub paths: Vec<Path>,
    /// Paths are slices of this. One that ends another shares its storage, which keeps
    /// all routes of a ring within O(n²).
    pub links: Vec<u16>,
    /// Of a scenario's own table: the rule by which each of its pairs has these routes, if one is known.
    pub rule: Option<Routing>,
    /// Whether it has every pair for which that rule finds a route.
    pub has_every_pair: bool,
}

impl RouteTable {
    pub fn pair(&self, from: usize, to: usize) -> Option<&Pair> {
        let place = self.pairs.binary_search_by_key(&(from, to), |pair| (pair.from as usize, pair.to as usize));
        place.ok().map(|place| &self.pairs[place])
    }

    pub fn has_weights(&self) -> bool {
        self.pairs.iter().any(|pair| pair.weight != self.pairs[0].weight)
    }

    pub fn first_links(&self, pair: usize) -> &[u16] {
        self.pairs[pair].paths.clone().next().map_or(&[], |path| self.links_of(path as usize))
    }

    pub fn links_of(&self, path: usize) -> &[u16] {
        &self.links[self.paths[path].span()]
    }
}
