//! EES and SOC, and Uniform with conversion: a route accepts with the product of its links'
//! probabilities, each to the power of the hop count unless there is conversion.

use super::counts::Counts;
use super::fixed_point::iterate;
use super::layout::{Blocking, Layout, LinkLoad, Stream, dot, too_full};
use super::link_chain::{LinkChain, mean, shared};
use super::pace::Pace;
use crate::model::control::Control;
use crate::model::error::Result;
use crate::model::mode::Fit;
use crate::solve::method::Method;
use crate::solve::options::{Counting, Options};
use crate::solve::solution::Solution;
use rayon::prelude::*;
use std::sync::Arc;

/// Up to here the first-fit modes count first-fit states, as the paper does for small links.
const FIRST_FIT_SLOTS: u32 = 32;

struct Tables {
    chain: LinkChain,
    /// By kind, then occupancy: the probability that the link has no window.
    blocked: Vec<Vec<f64>>,
}

/// What a link does under given loads. The moments are by kind, then power from 1.
struct LinkState {
    accepted: Vec<f64>,
    blocked: Vec<f64>,
    /// By kind.
    too_full: Vec<f64>,
    mean: f64,
}

struct Model<'a> {
    layout: &'a Layout<'a>,
    tables: Vec<Arc<Tables>>,
    correlated: bool,
    /// Where each link begins in the vector of unknowns: its mean occupancy, and then by kind and
    /// power the rate that the other links let through.
    offsets: Vec<usize>,
}

pub(super) fn solve(layout: &Layout, method: Method, options: &Options, control: &Control) -> Result<Solution> {
    let instance = layout.instance;
    let packs = instance.scenario.mode.fit != Fit::Random && method != Method::Uniform;
    let small = layout.most_slots() <= FIRST_FIT_SLOTS;
    let counting = options.counts.unwrap_or(if packs && small { Counting::FirstFit } else { Counting::RandomFit });
    let mut all_counts: Vec<((usize, Vec<usize>), Counts)> = Vec::new();
    let tables = shared(&layout.links, |slots, widths| {
        let mut key = (slots, widths.to_vec());
        key.1.sort_unstable();
        if !all_counts.iter().any(|known| known.0 == key) {
            let pieces = if method == Method::Uniform && !widths.is_empty() { &[1] } else { widths };
            all_counts.push((key.clone(), Counts::new(slots, pieces, widths, counting, control)?));
        }
        let counts = all_counts.iter().filter(|known| known.0 == key);
        let blocked = counts.flat_map(|(_, counts)| widths.iter().map(|&width| counts.blocked_shares(width)));
        Ok(Tables { chain: LinkChain::new(slots, widths), blocked: blocked.collect() })
    })?;
    let mut model = Model { layout, tables, correlated: method == Method::Soc, offsets: vec![0] };
    for link in &layout.links {
        model.offsets.push(model.offsets[model.offsets.len() - 1] + 1 + link.kinds.len() * model.powers(link));
    }

    let start = model.unknowns(|fibre| layout.links[fibre].slots as f64 / 2.0, |_, _| 1.0, control)?;
    let (states, convergence) = iterate(start, 1e-9, options, control, |point| {
        let links = (0..layout.links.len()).into_par_iter().with_min_len(4);
        let pace = Pace::in_round("links, in one round", layout.links.len(), control);
        let states = links.map(|fibre| pace.step().and_then(|()| model.link_state(fibre, point, control)));
        let states = states.collect::<Result<Vec<_>>>()?;
        Ok((model.unknowns(|fibre| states[fibre].mean, |fibre, at| states[fibre].accepted[at], control)?, states))
    })?;
    let solution = layout.solution(control, |stream| {
        let moment = |power: usize| {
            layout.on_any_link(stream, |fibre, kind| {
                states[fibre].blocked[kind * model.powers(&layout.links[fibre]) + power - 1]
            })
        };
        let resource = layout.on_any_link(stream, |fibre, kind| states[fibre].too_full[kind]);
        Ok(Blocking { all: moment(model.power(stream)), on_a_link: moment(1), resource })
    });
    let mut solution = convergence.record(solution?);
    if packs && !small && options.counts.is_none() {
        solution
            .summary
            .notes
            .push(format!("RF counts stand in for first fit above {FIRST_FIT_SLOTS} slots, as in the paper"));
    }
    Ok(solution)
}

impl Model<'_> {
    fn powers(&self, link: &LinkLoad) -> usize {
        if self.layout.instance.scenario.mode.conversion { 1 } else { link.most_hops }
    }

    fn power(&self, stream: &Stream) -> usize {
        if self.layout.instance.scenario.mode.conversion { 1 } else { stream.fibres.len() }
    }

    /// Thins each stream, for each of its links, by the acceptance of the others.
    fn unknowns(
        &self,
        mean: impl Fn(usize) -> f64,
        accepted: impl Fn(usize, usize) -> f64,
        control: &Control,
    ) -> Result<Vec<f64>> {
        let links = &self.layout.links;
        let mut unknowns = vec![0.0; self.offsets[links.len()]];
        (0..links.len()).filter(|_| self.correlated).for_each(|fibre| unknowns[self.offsets[fibre]] = mean(fibre));
        let mut hops = Vec::new();
        for (index, stream) in self.layout.streams.iter().enumerate() {
            control.check_sparsely(index)?;
            hops.clear();
            let mut before = stream.rate;
            for fibre in stream.fibres.iter().map(|&fibre| fibre as usize) {
                let at = links[fibre].kind_of(stream) * self.powers(&links[fibre]) + self.power(stream) - 1;
                hops.push((self.offsets[fibre] + 1 + at, before, accepted(fibre, at)));
                before *= accepted(fibre, at);
            }
            let mut after = 1.0;
            for &(place, before, accepted) in hops.iter().rev() {
                unknowns[place] += before * after;
                after *= accepted;
            }
        }
        Ok(unknowns)
    }

    /// SOC's share of the fragmented states that still block, by occupancy.
    fn still_blocking(slots: usize, mean: f64) -> Vec<f64> {
        let mean = mean.max(f64::MIN_POSITIVE);
        let log_mean = libm::log(mean);
        (0..=slots).map(|x| -libm::expm1(-mean / slots as f64 * (libm::log(x as f64) - log_mean).abs())).collect()
    }

    fn link_state(&self, fibre: usize, point: &[f64], control: &Control) -> Result<LinkState> {
        let (link, tables) = (&self.layout.links[fibre], &self.tables[fibre]);
        let (powers, size) = (self.powers(link), link.slots + 1);
        let own = &point[self.offsets[fibre]..self.offsets[fibre + 1]];
        let mut state = LinkState { accepted: Vec::new(), blocked: Vec::new(), too_full: Vec::new(), mean: 0.0 };
        if link.kinds.is_empty() {
            return Ok(state);
        }
        let mut shut = tables.blocked.concat();
        if self.correlated {
            let still = Self::still_blocking(link.slots, own[0]);
            for (kind, shut) in link.kinds.iter().zip(shut.chunks_mut(size)) {
                shut[..size - kind.width].iter_mut().zip(&still).for_each(|(shut, still)| *shut *= still);
            }
        }
        let open: Vec<f64> = shut.iter().map(|shut| 1.0 - shut).collect();
        let mut setup = vec![0.0; open.len()];
        for ((setup, open), rates) in setup.chunks_mut(size).zip(open.chunks(size)).zip(own[1..].chunks(powers)) {
            for rate in rates.iter().rev() {
                setup.iter_mut().zip(open).for_each(|(setup, open)| *setup = (*setup + rate) * open);
            }
        }
        let occupancy = tables.chain.occupancy(link, &setup, control)?;
        for ((kind, open), shut) in link.kinds.iter().zip(open.chunks(size)).zip(shut.chunks(size)) {
            let (mut passing, mut blocked) = (occupancy.clone(), 0.0);
            for _ in 0..powers {
                blocked += dot(&passing, shut);
                state.blocked.push(blocked);
                state.accepted.push(dot(&passing, open));
                passing.iter_mut().zip(open).for_each(|(passing, open)| *passing *= open);
            }
            state.too_full.push(too_full(&occupancy, kind.width));
        }
        state.mean = mean(&occupancy);
        Ok(state)
    }
}
