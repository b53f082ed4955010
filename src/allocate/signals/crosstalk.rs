//! Crosstalk between the cores of a fibre, slot by slot. It is counted in km beside one lit core.
//!
//! Only a *fragile* connection, which would fail with all its neighbours lit, keeps its sums.

use crate::allocate::instance::Instance;
use crate::allocate::slots::any::Piece;
use crate::allocate::slots::words;
use crate::allocate::widths::Limits;
use std::sync::Arc;

/// The lengths of all links together, as a whole number.
const TOTAL: f64 = (1_u64 << 55) as f64;

/// One core of one link.
#[derive(Clone, Copy)]
struct Core {
    /// Where the cells of all cores of its fibre begin.
    cells: usize,
    bit: u64,
    neighbours: u64,
    length: i64,
    /// The fibre of core 0.
    first: usize,
}

struct Tables {
    /// By fibre.
    cores: Vec<Core>,
    /// From one core's fibre to the next.
    step: usize,
    slots: usize,
    per_km: f64,
}

/// One slot of all cores, with a bit for each.
#[derive(Clone, Copy, Default)]
struct Cell {
    lit: u64,
    fragile: u64,
}

#[derive(Clone)]
pub(super) struct Crosstalk {
    tables: Arc<Tables>,
    cells: Vec<Cell>,
    /// By fibre and slot: the first fibre of the fragile connection there; and on that, what it can still take.
    owners: Vec<u16>,
    slack: Vec<i64>,
}

impl Tables {
    /// A length is rounded down, so that a sum that meets its limit on paper does so here.
    #[inline(always)]
    fn length(&self, km: f64) -> i64 {
        (km * self.per_km).min(128.0 * TOTAL) as i64
    }

    #[inline(always)]
    fn is_fragile(&self, fibres: impl Iterator<Item = u16>, limit: i64) -> bool {
        let cores = fibres.map(|fibre| &self.cores[usize::from(fibre)]);
        cores.map(|core| core.length * i64::from(core.neighbours.count_ones())).sum::<i64>() > limit
    }
}

impl Crosstalk {
    pub fn new(instance: &Instance) -> Self {
        let (spectra, numbering) = (&instance.spectra, instance.spectra.numbering);
        let (step, slots) = (numbering.copies * numbering.links, spectra.most_slots() as usize);
        let mut tables =
            Tables { cores: Vec::new(), step, slots, per_km: TOTAL / spectra.km.iter().sum::<f64>().max(1e-9) };
        let of_fibre = |fibre: usize| {
            let (plane, core) = (fibre / numbering.links, numbering.core_of(fibre / numbering.links));
            Core {
                cells: (numbering.band_of(plane) * step + fibre % step) * slots,
                bit: 1 << core,
                neighbours: instance.widths.neighbours[core],
                length: tables.length(spectra.km[fibre % numbering.links]),
                first: fibre - core * step,
            }
        };
        tables.cores = (0..spectra.slots.len()).map(of_fibre).collect();
        let (cells, all) = (vec![Cell::default(); numbering.bands * step * slots], spectra.slots.len() * slots);
        Self { tables: Arc::new(tables), cells, owners: vec![0; all], slack: vec![0; all] }
    }

    /// Visits the first fibre of each fragile connection beside a slot of a core.
    #[inline(always)]
    fn each_victim(tables: &Tables, owners: &[u16], core: &Core, cell: Cell, slot: usize, mut visit: impl FnMut(u16)) {
        words::each_member(&[cell.fragile & core.neighbours], |other| {
            visit(owners[(core.first + other as usize * tables.step) * tables.slots + slot]);
        });
    }

    #[inline(always)]
    pub fn change<const LIT: bool>(&mut self, pieces: &[Piece], limits: &Limits) {
        let Self { tables, cells, owners, slack } = self;
        let (limit, first, start) = (tables.length(limits.crosstalk), pieces[0].fibre, usize::from(pieces[0].start));
        let (slots, is_fragile) =
            (start..start + limits.signal as usize, tables.is_fragile(pieces.iter().map(|own| own.fibre), limit));
        if LIT && is_fragile {
            slack[usize::from(first) * tables.slots..][slots.clone()].fill(limit);
        }
        for fibre in pieces.iter().map(|piece| usize::from(piece.fibre)) {
            let core = &tables.cores[fibre];
            for slot in slots.clone() {
                let cell = &mut cells[core.cells + slot];
                cell.lit ^= core.bit;
                cell.fragile ^= if is_fragile { core.bit } else { 0 };
                if LIT && is_fragile {
                    owners[fibre * tables.slots + slot] = first;
                    let lit = i64::from((cell.lit & core.neighbours).count_ones());
                    slack[usize::from(first) * tables.slots + slot] -= core.length * lit;
                }
                Self::each_victim(tables, owners, core, *cell, slot, |victim| {
                    slack[usize::from(victim) * tables.slots + slot] -= if LIT { core.length } else { -core.length };
                });
            }
        }
    }

    #[inline(always)]
    fn may_light(&self, fibres: &[u16], slot: usize, limit: i64, disturbed: &mut Vec<(u16, i64)>) -> bool {
        let (tables, mut own, mut fragile) = (&*self.tables, 0, 0);
        let cores = fibres.iter().map(|&fibre| &tables.cores[usize::from(fibre)]);
        for core in cores.clone() {
            let cell = self.cells[core.cells + slot];
            own += core.length * i64::from((cell.lit & core.neighbours).count_ones());
            fragile |= cell.fragile & core.neighbours;
        }
        if own > limit || fragile == 0 {
            return own <= limit;
        }
        disturbed.clear();
        let mut passes = true;
        for core in cores {
            Self::each_victim(tables, &self.owners, core, self.cells[core.cells + slot], slot, |victim| {
                let before = disturbed.iter().map(|own| if own.0 == victim { own.1 } else { 0 }).sum::<i64>();
                passes &= before + core.length <= self.slack[usize::from(victim) * tables.slots + slot];
                disturbed.push((victim, core.length));
            });
            if !passes {
                break;
            }
        }
        passes
    }

    /// A window is tested from its top, as a slot that fails there rules out the most starts.
    #[inline(always)]
    pub fn filter(
        &self,
        fibres: &[u16],
        limits: &Limits,
        starts: &mut [u64],
        lowest: bool,
        disturbed: &mut Vec<(u16, i64)>,
    ) {
        let (limit, mut from, mut tested) = (self.tables.length(limits.crosstalk), 0, 0);
        while let Some(start) = words::next(starts, from) {
            let end = start + limits.signal;
            let failing =
                (start.max(tested)..end).rev().find(|&slot| !self.may_light(fibres, slot as usize, limit, disturbed));
            (from, tested) = (failing.unwrap_or(start) + 1, end);
            match failing {
                Some(_) => words::remove(starts, start..from),
                None if lowest => return,
                None => {}
            }
        }
    }
}
