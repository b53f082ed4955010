//! What all streams of a run share: the flows, and their first routes in a form for the hot loop.

use super::alias::Alias;
use crate::allocate::instance::{Flow, Instance};
use crate::model::mode::Fit;
use crate::model::spectrum::SlotSet;

pub(super) const SHORT_HOPS: usize = 3;
/// A window of up to this width lies within the eight bytes from the one in which it starts.
const SHORT_WIDTH: u32 = if cfg!(target_endian = "little") { 57 } else { 0 };

/// A route of up to three links, padded with its first, so that the loops over it have no branch.
#[derive(Clone, Copy, Default)]
pub(super) struct ShortRoute(pub u64);

impl ShortRoute {
    /// The word of the whole spectrum at which each fibre begins.
    #[inline(always)]
    pub fn offsets(self) -> [u16; SHORT_HOPS] {
        [16, 32, 48].map(|shift| (self.0 >> shift) as u16)
    }

    /// 0 where the general rule must decide.
    #[inline(always)]
    pub fn width(self) -> u32 {
        self.0 as u32 % 64
    }
}

pub(super) struct Plan<'a> {
    pub instance: &'a Instance<'a>,
    pub flows: Alias,
    pub fit: Fit,
    pub converts_everywhere: bool,
    /// The words in the slot set of one fibre.
    pub words: usize,
    /// By flow.
    pub first_routes: Vec<ShortRoute>,
    pub most_hops: usize,
}

impl<'a> Plan<'a> {
    pub fn new<S: SlotSet>(instance: &'a Instance<'a>) -> Self {
        Self::for_words(instance, size_of::<S>() / 8)
    }

    fn for_words(instance: &'a Instance<'a>, words: usize) -> Self {
        let scenario = instance.scenario;
        // A connection has 16 bits for an offset, and 10 for its start.
        let addressable =
            instance.slots.len() * words <= usize::from(u16::MAX) && words <= 16 && scenario.policy.is_none();
        let first_route = |flow: &Flow| {
            let choice = flow.choices().next()?;
            let (fibres, width) = (instance.fibres(choice), instance.choices[choice].width);
            let offset = |hop| (usize::from(*fibres.get(hop).unwrap_or(&fibres[0])) * words) as u64;
            let is_short = addressable && fibres.len() <= SHORT_HOPS && width <= SHORT_WIDTH;
            is_short.then(|| ShortRoute(offset(2) << 48 | offset(1) << 32 | offset(0) << 16 | u64::from(width)))
        };
        Self {
            instance,
            flows: Alias::new(instance.flows.iter().map(|flow| flow.share)),
            fit: scenario.mode.fit,
            converts_everywhere: scenario.mode.conversion && scenario.converters.is_none(),
            words,
            first_routes: instance.flows.iter().map(|flow| first_route(flow).unwrap_or_default()).collect(),
            most_hops: instance.routes.paths.iter().map(|path| path.hops as usize).fold(SHORT_HOPS, usize::max),
        }
    }

    /// A bound on the number of connections at one time.
    pub fn most_connections(&self) -> f64 {
        self.instance.slots.iter().map(|&slots| f64::from(slots)).sum()
    }
}
