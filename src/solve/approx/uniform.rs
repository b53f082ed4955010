//! Uniform without conversion: the busy slots of each link are scattered at random, so the slots
//! that are free on a whole route overlap hypergeometrically.

use super::counts::Counts;
use super::fixed_point::iterate;
use super::layout::{Blocking, Layout, Stream, dot, too_full};
use super::link_chain::{LinkChain, shared};
use super::pace::Pace;
use crate::model::control::Control;
use crate::model::error::{Error, Result};
use crate::solve::options::{Counting, Options};
use crate::solve::solution::Solution;
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use std::sync::Arc;

/// Shows `visit` the distribution of the common free slots as a further link of `slots` fills
/// from empty to `fullest`. Each new busy slot hits one of n common ones with chance n / free.
fn fill(
    common: &[f64],
    slots: usize,
    fullest: usize,
    control: &Control,
    mut visit: impl FnMut(usize, &[f64]),
) -> Result<()> {
    let counts: Vec<f64> = (0..=common.len()).map(|n| n as f64).collect();
    let mut top = common.iter().rposition(|&p| p > 0.0).unwrap_or(0);
    let (mut now, mut next) = ([common, &[0.0]].concat(), vec![0.0; common.len() + 1]);
    for busy in 0..=fullest {
        control.check_sparsely(busy << 4)?;
        visit(busy, &now[..=top]);
        let free = (slots - busy) as f64;
        if busy == fullest {
            break;
        }
        let share = 1.0 / free;
        for (((next, &n), stays), falls) in next[..=top].iter_mut().zip(&counts).zip(&now).zip(&now[1..]) {
            *next = (stays * (free - n) + falls * (n + 1.0)) * share;
        }
        next[top + 1] = 0.0;
        std::mem::swap(&mut now, &mut next);
        while top > 0 && now[top] < 1e-280 {
            now[top] = 0.0;
            top -= 1;
        }
    }
    Ok(())
}

/// The common free slots after one more link, whose occupancy has this distribution.
fn fold(common: &[f64], occupancy: &[f64], control: &Control) -> Result<Vec<f64>> {
    let mut folded = vec![0.0; common.len()];
    let fullest = occupancy.iter().rposition(|&p| p > 0.0).unwrap_or(0);
    fill(common, occupancy.len() - 1, fullest, control, |busy, now| {
        if occupancy[busy] > 0.0 {
            folded.iter_mut().zip(now).for_each(|(sum, p)| *sum += occupancy[busy] * p);
        }
    })?;
    Ok(folded)
}

/// The distributions of common free slots on parts of routes, each worked out once.
struct Overlaps<'a> {
    occupancies: &'a [Vec<f64>],
    known: FxHashMap<(usize, Vec<u16>), Arc<Vec<f64>>>,
}

impl Overlaps<'_> {
    /// Among the lowest `room` slots of these fibres.
    fn of(&mut self, room: usize, fibres: &[u16], control: &Control) -> Result<Arc<Vec<f64>>> {
        let found =
            (1..=fibres.len()).rev().find_map(|n| Some((n, self.known.get(&(room, fibres[..n].to_vec()))?.clone())));
        let (done, mut common) =
            found.unwrap_or_else(|| (0, Arc::new((0..=room).map(|n| f64::from(n == room)).collect())));
        for n in done..fibres.len() {
            let occupancy = &self.occupancies[fibres[n] as usize];
            let alone = n == 0 && occupancy.len() == room + 1;
            common = Arc::new(if alone {
                occupancy.iter().rev().copied().collect()
            } else {
                fold(&common, occupancy, control)?
            });
            self.known.insert((room, fibres[..=n].to_vec()), common.clone());
        }
        Ok(common)
    }

    fn without(&mut self, room: usize, fibres: &[u16], hop: usize, control: &Control) -> Result<Arc<Vec<f64>>> {
        let (before, after) = (&fibres[..hop], &fibres[hop + 1..]);
        if before.is_empty() || after.is_empty() {
            return self.of(room, if before.is_empty() { after } else { before }, control);
        }
        let busy_after: Vec<f64> = self.of(room, after, control)?.iter().rev().copied().collect();
        fold(&self.of(room, before, control)?, &busy_after, control).map(Arc::new)
    }
}

struct Model<'a> {
    layout: &'a Layout<'a>,
    /// By the slots in question and the width: the chance of no window, by free slots.
    shut: FxHashMap<(usize, usize), Vec<f64>>,
}

impl Model<'_> {
    /// The slots that all links of a route have.
    fn room(&self, stream: &Stream) -> usize {
        stream.fibres.iter().map(|&fibre| self.layout.links[fibre as usize].slots).min().unwrap_or(0)
    }

    /// By link, kind and occupancy.
    fn setup_rates(&self, occupancies: &[Vec<f64>], control: &Control) -> Result<Vec<f64>> {
        let links = &self.layout.links;
        let mut overlaps = Overlaps { occupancies, known: FxHashMap::default() };
        // Filling is linear, so the routes of one kind are summed before it.
        let mut offered: Vec<BTreeMap<(usize, usize), Vec<f64>>> = vec![BTreeMap::new(); links.len()];
        let pace = Pace::in_round("routes, in one round", self.layout.routes().count(), control);
        for route in self.layout.routes() {
            pace.step()?;
            let (room, fibres) = (self.room(&route[0]), route[0].fibres);
            for (hop, fibre) in fibres.iter().map(|&fibre| fibre as usize).enumerate() {
                let others = overlaps.without(room, fibres, hop, control)?;
                for stream in route {
                    let sum = offered[fibre]
                        .entry((links[fibre].kind_of(stream), room))
                        .or_insert_with(|| vec![0.0; room + 1]);
                    sum.iter_mut().zip(&*others).for_each(|(sum, p)| *sum += stream.rate * p);
                }
            }
        }
        let pace = Pace::in_round("links, in one round", links.len(), control);
        let by_link = links.par_iter().zip(&offered).map(|(link, offered)| {
            pace.step()?;
            let mut setup = vec![0.0; link.kinds.len() * (link.slots + 1)];
            for (&(kind, room), common) in offered {
                let width = link.kinds[kind].width;
                let open: Vec<f64> = self.shut[&(room, width)].iter().map(|shut| 1.0 - shut).collect();
                let setup = &mut setup[kind * (link.slots + 1)..];
                fill(common, link.slots, link.slots - width, control, |busy, now| setup[busy] += dot(now, &open))?;
            }
            Ok(setup)
        });
        Ok(by_link.collect::<Result<Vec<_>>>()?.concat())
    }
}

pub(super) fn solve(layout: &Layout, options: &Options, control: &Control) -> Result<Solution> {
    const MOST_STEPS: f64 = 2e11;
    let links = &layout.links;
    let joints: usize = layout.routes().map(|route| route[0].fibres.len()).sum();
    if joints as f64 * f64::from(layout.most_slots().max(1_000)) * f64::from(layout.most_slots()) > MOST_STEPS {
        return Err(Error::declined("uniform() would take hours on this many routes and slots; use ees() or gap()"));
    }
    let mut model = Model { layout, shut: FxHashMap::default() };
    let mut widths: Vec<_> = links.iter().flat_map(|link| link.widths()).collect();
    widths.sort_unstable();
    widths.dedup();
    for link in links.iter().filter(|link| !link.kinds.is_empty()) {
        if !model.shut.contains_key(&(link.slots, widths[0])) {
            let counts = Counts::new(link.slots, &[1], &widths, Counting::RandomFit, control)?;
            let by_free = |width: usize| counts.blocked_shares(width).into_iter().rev().collect();
            model.shut.extend(widths.iter().map(|&width| ((link.slots, width), by_free(width))));
        }
    }
    let chains = shared(links, |slots, widths| Ok(LinkChain::new(slots, widths)))?;
    let empty: Vec<Vec<f64>> = links.iter().map(|link| (0..=link.slots).map(|x| f64::from(x == 0)).collect()).collect();
    let (occupancies, convergence) =
        iterate(model.setup_rates(&empty, control)?, 1e-8, options, control, |mut setup| {
            let mut occupancies = Vec::new();
            for (link, chain) in links.iter().zip(&chains) {
                let own;
                (own, setup) = setup.split_at(link.kinds.len() * (link.slots + 1));
                occupancies.push(chain.occupancy(link, own, control)?);
            }
            Ok((model.setup_rates(&occupancies, control)?, occupancies))
        })?;
    let mut overlaps = Overlaps { occupancies: &occupancies, known: FxHashMap::default() };
    let solution = layout.solution(control, |stream| {
        let (room, width) = (model.room(stream), stream.width);
        let alone = |fibre: usize, _| {
            occupancies[fibre]
                .iter()
                .rev()
                .zip(&model.shut[&(links[fibre].slots, width)])
                .map(|(p, shut)| p * shut)
                .sum()
        };
        Ok(Blocking {
            all: dot(&overlaps.of(room, stream.fibres, control)?, &model.shut[&(room, width)]),
            on_a_link: layout.on_any_link(stream, alone),
            resource: layout.on_any_link(stream, |fibre, _| too_full(&occupancies[fibre], width)),
        })
    });
    Ok(convergence.record(solution?))
}
