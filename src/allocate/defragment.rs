//! Works out how connections would move to make room, on a spectrum of its own.

use super::instance::Instance;
use super::ledger::{Moves, Placement};
use super::placer::{Placer, Scene};
use super::slots::any::AnySpectrum;
use super::slots::words;
use crate::model::defragmentation::Defragmentation;
use crate::model::mode::Fit;
use std::ops::Range;

pub(super) struct Mover {
    pub method: Defragmentation,
    trial: Box<dyn AnySpectrum>,
    /// The free slots of the empty network.
    empty: Vec<u64>,
    /// Keys to sort by, with a row in the lowest 32 bits.
    order: Vec<u128>,
    /// By fibre: where the connections that have slid so far end.
    tops: Vec<u16>,
    moved: Placement,
}

/// The choices of the same flow and route as this one.
fn route_of(instance: &Instance, choice: usize) -> Range<usize> {
    let (own, all) = (instance.choices[choice], instance.flows[instance.choices[choice].flow as usize].choices());
    let is_same = |&other: &usize| instance.choices[other].path == own.path;
    choice - (all.start..choice).rev().take_while(is_same).count()
        ..choice + (choice..all.end).take_while(is_same).count()
}

/// Lower for more width × hops.
fn bulk(instance: &Instance, choice: usize) -> u128 {
    u128::from(!(instance.choices[choice].width * instance.routes.paths[instance.choices[choice].path as usize].hops))
        << 96
}

impl Mover {
    pub fn new(method: Defragmentation, empty: Box<dyn AnySpectrum>) -> Self {
        let (order, tops, moved) = Default::default();
        Self { method, empty: empty.free().into(), trial: empty, order, tops, moved }
    }

    /// Gives the spectrum after the moves.
    pub fn slide(&mut self, instance: &Instance, scene: Scene, moves: &mut Moves) -> &dyn AnySpectrum {
        let open = instance.spectra.open();
        self.order.clear();
        self.order
            .extend(scene.ledger.present().map(|(own, row)| u128::from(own.pieces[0].start) << 32 | u128::from(row)));
        self.order.sort_unstable();
        self.tops.clear();
        self.tops.resize(instance.spectra.slots.len(), 0);
        self.trial.reset(scene.spectrum.free());
        for row in self.order.iter().map(|&key| key as u32) {
            let own = &scene.ledger.rows[row as usize];
            let floors = own.pieces.iter().map(|piece| {
                let above_reserve = |open: &Vec<u64>| piece.start - words::run_below(open, piece.start.into()) as u16;
                self.tops[usize::from(piece.fibre)].max(open.get(usize::from(piece.fibre)).map_or(0, above_reserve))
            });
            let start = floors.max().unwrap_or(0);
            own.pieces.iter().for_each(|piece| self.tops[usize::from(piece.fibre)] = start + piece.width);
            if start < own.pieces[0].start {
                self.moved.copy_from(own);
                self.moved.pieces.iter_mut().for_each(|piece| piece.start = start);
                self.trial.mark(&own.pieces, true);
                self.trial.mark(&self.moved.pieces, false);
                moves.push(row, &self.moved);
            }
        }
        &*self.trial
    }

    /// Places all again, with a request that has these `routes`. Tells whether they all fit.
    pub fn repack(
        &mut self,
        instance: &Instance,
        scene: Scene,
        mut routes: impl Iterator<Item = Range<usize>>,
        placer: &mut Placer,
        request: &mut Placement,
        moves: &mut Moves,
    ) -> bool {
        let reroutes = self.method == Defragmentation::Reroute;
        let flow_of = |choice: usize| &instance.flows[instance.choices[choice].flow as usize];
        let options = |choice: usize| if reroutes { flow_of(choice).choices() } else { route_of(instance, choice) };
        self.order.clear();
        self.order.extend(scene.ledger.present().map(|(own, row)| {
            // Paths are numbered by source, destination and rank.
            let (choice, first) = (own.choice as usize, own.pieces[0]);
            let place =
                u64::from(first.start) << 48 | u64::from(instance.choices[choice].path) << 16 | u64::from(first.fibre);
            bulk(instance, if reroutes { options(choice).start } else { choice })
                | u128::from(place) << 32
                | u128::from(row)
        }));
        self.order.sort_unstable();
        let mut attempt = |route: Range<usize>| {
            let Self { trial, order, moved, empty, .. } = self;
            let before_request = order.partition_point(|&key| key >> 96 <= bulk(instance, route.start) >> 96);
            let rows = order.iter().map(|&key| Some(key as u32));
            let mut turns = rows.clone().take(before_request).chain([None]).chain(rows.skip(before_request));
            trial.reset(empty);
            moves.clear();
            turns.all(|row| {
                let present = row.map(|row| &scene.ledger.rows[row as usize]);
                let mut choices = options(present.map_or(route.start, |own| own.choice as usize));
                moved.clear();
                let scene = Scene { spectrum: &**trial, ..scene };
                let found =
                    choices.find(|&choice| placer.place(scene, choice, Fit::First, &mut moved.pieces, &mut |_| 0));
                let Some(choice) = found else { return false };
                moved.choice = choice as u32;
                trial.mark(&moved.pieces, false);
                match row {
                    Some(row) if present != Some(moved) => moves.push(row, moved),
                    Some(_) => {}
                    None => request.copy_from(moved),
                }
                true
            })
        };
        if reroutes { routes.next().is_some_and(attempt) } else { routes.any(&mut attempt) }
    }
}
