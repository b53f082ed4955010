//! A scenario seen link by link, and a link's view summed along a route.

use crate::allocate::cause::Cause;
use crate::allocate::instance::Instance;
use crate::model::control::Control;
use crate::model::error::Result;
use crate::solve::solution::Solution;
use rustc_hash::FxHashMap;

/// The requests of one class and width that are routed over a link.
#[derive(Clone, Copy)]
pub(super) struct Kind {
    pub width: usize,
    pub holding: f64,
    /// Their arrival rate, before any is blocked.
    pub rate: f64,
}

pub(super) struct LinkLoad {
    pub slots: usize,
    /// Empty on a fibre that no route uses.
    pub kinds: Vec<Kind>,
    /// The most links of a route over it.
    pub most_hops: usize,
    /// By the number that a kind has in the whole network.
    local_kinds: Vec<u32>,
}

impl LinkLoad {
    /// The index in `kinds` of a stream that crosses this link.
    #[inline]
    pub fn kind_of(&self, stream: &Stream) -> usize {
        self.local_kinds[stream.kind as usize] as usize
    }

    pub fn widths(&self) -> Vec<usize> {
        self.kinds.iter().map(|kind| kind.width).collect()
    }
}

/// A flow with its one route.
pub(super) struct Stream<'a> {
    pub flow: usize,
    pub fibres: &'a [u16],
    pub width: usize,
    pub rate: f64,
    kind: u32,
}

pub(super) struct Layout<'a> {
    pub instance: &'a Instance<'a>,
    /// By fibre.
    pub links: Vec<LinkLoad>,
    /// Those of one route follow each other.
    pub streams: Vec<Stream<'a>>,
}

/// The blocking of a stream, with the part of it that remains as its causes are taken away.
#[derive(Clone, Copy, Default)]
pub(super) struct Blocking {
    pub all: f64,
    /// Some link has no window.
    pub on_a_link: f64,
    /// Some link has too few free slots.
    pub resource: f64,
}

/// The probability of at least one of several independent events, without subtracting from 1.
pub(super) fn any_of(probabilities: impl Iterator<Item = f64>) -> f64 {
    probabilities.fold(0.0, |some, next| some + (1.0 - some) * next)
}

/// The probability that fewer than `width` slots are free, from the distribution of the occupancy.
pub(super) fn too_full(occupancy: &[f64], width: usize) -> f64 {
    occupancy[occupancy.len() - width..].iter().sum()
}

pub(super) fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<4>(), b[..a.len()].as_chunks::<4>());
    let mut lanes = [0.0; 4];
    for (a, b) in a.iter().zip(b) {
        (0..4).for_each(|i| lanes[i] += a[i] * b[i]);
    }
    lanes.iter().sum::<f64>() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f64>()
}

impl<'a> Layout<'a> {
    /// `slots` are those of each fibre that are not reserved.
    pub fn new(instance: &'a Instance<'a>, slots: &[u32], control: &Control) -> Result<Self> {
        let unused =
            |&slots: &u32| LinkLoad { slots: slots as usize, kinds: Vec::new(), most_hops: 0, local_kinds: Vec::new() };
        let mut links: Vec<_> = slots.iter().map(unused).collect();
        let (mut kinds, mut streams) = (FxHashMap::default(), Vec::with_capacity(instance.choices.len()));
        for (index, choice) in instance.choices.iter().enumerate() {
            control.check_sparsely(index)?;
            let (flow, next) = (&instance.flows[choice.flow as usize], kinds.len() as u32);
            let kind = *kinds.entry((flow.class, choice.width)).or_insert(next);
            let (fibres, width, rate) = (instance.fibres(index), choice.width as usize, instance.rate * flow.share);
            for &fibre in fibres {
                let link = &mut links[fibre as usize];
                link.local_kinds.resize(link.local_kinds.len().max(kind as usize + 1), u32::MAX);
                if link.local_kinds[kind as usize] == u32::MAX {
                    link.local_kinds[kind as usize] = link.kinds.len() as u32;
                    link.kinds.push(Kind { width, holding: instance.mean_holding(flow.class as usize), rate: 0.0 });
                }
                link.kinds[link.local_kinds[kind as usize] as usize].rate += rate;
                link.most_hops = link.most_hops.max(fibres.len());
            }
            streams.push(Stream { flow: choice.flow as usize, fibres, width, rate, kind });
        }
        Ok(Self { instance, links, streams })
    }

    pub fn most_slots(&self) -> u32 {
        self.links.iter().map(|link| link.slots as u32).max().unwrap_or(0)
    }

    /// The streams of each route.
    pub fn routes(&self) -> impl Iterator<Item = &[Stream<'a>]> {
        self.streams.chunk_by(|a, b| std::ptr::eq(a.fibres, b.fibres))
    }

    /// The probability that some link of a stream shows an event, given its probability by fibre and kind.
    pub fn on_any_link(&self, stream: &Stream, event: impl Fn(usize, usize) -> f64) -> f64 {
        any_of(stream.fibres.iter().map(|&fibre| event(fibre as usize, self.links[fibre as usize].kind_of(stream))))
    }

    pub fn solution(
        &self,
        control: &Control,
        mut blocking: impl FnMut(&Stream) -> Result<Blocking>,
    ) -> Result<Solution> {
        let flows = &self.instance.flows;
        let mut solution = Solution::new("", vec![1.0; flows.len()], self.instance.stranded());
        for (index, stream) in self.streams.iter().enumerate() {
            control.check_sparsely(index)?;
            let Blocking { all, on_a_link, resource } = blocking(stream)?;
            // Rounding must not leave a sliver of a cause that the model does not have.
            let within = |part: f64, whole: f64| if part > whole * (1.0 - 1e-9) { whole } else { part };
            let on_a_link = within(on_a_link, all);
            let (resource, share) = (within(resource, on_a_link), flows[stream.flow].share);
            solution.blocked[stream.flow] = all.min(1.0);
            solution.causes[Cause::Resource as usize] += share * resource;
            solution.causes[Cause::Fragmentation as usize] += share * (on_a_link - resource);
            solution.causes[Cause::Continuity as usize] += share * (all - on_a_link);
        }
        Ok(solution)
    }
}
