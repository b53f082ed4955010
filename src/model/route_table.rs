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
}

impl RouteTable {
    pub fn links_of(&self, path: usize) -> &[u16] {
        &self.links[self.paths[path].span()]
    }
}
