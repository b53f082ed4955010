//! Allocation policies written by users.

use super::class::Class;
use super::error::Result;
use super::window::{LinkState, Window};

/// Chooses among the aligned windows of a request, in place of the mode's fit rule.
///
/// The choice must depend on the request alone: solvers call it from several threads, and
/// `exact()` asks once for each state.
pub trait Policy: Send + Sync {
    /// Returns an index into `request.options` and one of that option's starts,
    /// or `None` to refuse the request.
    fn choose(&self, request: &Request<'_>) -> Result<Option<(usize, usize)>>;
}

/// A request that fits on at least one of its routes.
#[derive(Debug)]
#[non_exhaustive]
pub struct Request<'a> {
    /// The class of the request.
    pub class: &'a Class,
    /// The routes with a free window, in their given order; once for each band and core.
    pub options: Vec<RouteOption<'a>>,
}

/// A route on which a request fits.
#[derive(Debug)]
#[non_exhaustive]
pub struct RouteOption<'a> {
    /// The node names from source to destination.
    pub path: Vec<&'a str>,
    /// The length, where known.
    pub km: Option<f64>,
    /// The slots that the request needs here, guard included.
    pub width: usize,
    /// How many slots are free on all of its links.
    pub free: usize,
    /// Every slot at which the request can start, rising from 0.
    pub starts: Vec<usize>,
    /// Its place among the routes of the pair, from 0.
    pub rank: usize,
    /// The place of its band among those of the network, from 0.
    pub band: usize,
    /// Its core, from 0.
    pub core: usize,
    pub(crate) lowest: Window<'a>,
}

impl<'a> RouteOption<'a> {
    /// Its links. Their `before` and `after` are those of the lowest start.
    pub fn links(&self) -> impl ExactSizeIterator<Item = LinkState<'a>> + use<'a> {
        self.lowest.links()
    }
}
