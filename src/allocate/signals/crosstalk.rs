//! Crosstalk between the cores of a fibre, slot by slot. It is counted in km beside one lit core.
//!
//! Only a *fragile* connection, which would fail with all its neighbours lit, keeps its sums. Where
//! one of these cannot take the length of a link more, it is *tight* there, and a bit says so.

use crate::allocate::instance::Instance;
use crate::allocate::slots::any::Piece;
use crate::allocate::slots::words;
use crate::allocate::widths::Limits;
use std::sync::Arc;

/// The lengths of all links together, as a whole number.
const TOTAL: f64 = (1_u64 << 55) as f64;

/// Words that are gathered in registers.
const AT_ONCE: usize = 8;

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
    words: usize,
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
    /// By fibre and slot.
    places: Vec<Place>,
    /// By fibre: a set of slots.
    tight: Vec<u64>,
}

/// One slot of a fragile connection on one fibre.
#[derive(Clone, Copy, Default)]
struct Place {
    first: u16,
    /// The last fibre leads back to the first.
    next: u16,
    /// On the first fibre: what the slot can still take.
    slack: i64,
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
        let mut tables = Tables {
            cores: Vec::new(),
            step,
            slots,
            words: slots.div_ceil(64).next_multiple_of(AT_ONCE),
            per_km: TOTAL / spectra.km.iter().sum::<f64>().max(1e-9),
        };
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
        let tight = vec![0; spectra.slots.len() * tables.words];
        Self { tables: Arc::new(tables), cells, places: vec![Place::default(); all], tight }
    }

    /// The fibres of some cores beside this one.
    #[inline(always)]
    fn beside(tables: &Tables, core: &Core, others: u64) -> impl Iterator<Item = usize> + use<> {
        let rests = std::iter::successors(Some(others & core.neighbours), |rest| Some(rest & rest.wrapping_sub(1)));
        let (first, step) = (core.first, tables.step);
        rests.take_while(|&rest| rest != 0).map(move |rest| first + rest.trailing_zeros() as usize * step)
    }

    /// Changes what a slot of the connection that begins on `first` can still take.
    #[inline(always)]
    fn ease(tables: &Tables, places: &mut [Place], tight: &mut [u64], first: u16, slot: usize, by: i64) {
        let (place, mut fibre) = (&mut places[usize::from(first) * tables.slots + slot], usize::from(first));
        place.slack += by;
        let slack = place.slack;
        loop {
            let word = &mut tight[fibre * tables.words + slot / 64];
            *word = *word & !(1 << (slot % 64)) | u64::from(slack < tables.cores[fibre].length) << (slot % 64);
            fibre = places[fibre * tables.slots + slot].next.into();
            if fibre == usize::from(first) {
                return;
            }
        }
    }

    #[inline(always)]
    pub fn change<const LIT: bool>(&mut self, pieces: &[Piece], limits: &Limits) {
        let (Self { tables, cells, places, tight }, fibres) = (self, pieces.iter().map(|own| own.fibre));
        let (limit, first, start) = (tables.length(limits.crosstalk), pieces[0].fibre, usize::from(pieces[0].start));
        let (slots, is_fragile) = (start..start + limits.signal as usize, tables.is_fragile(fibres.clone(), limit));
        for (hop, fibre) in fibres.map(usize::from).enumerate() {
            let (core, next) = (&tables.cores[fibre], pieces.get(hop + 1).map_or(first, |own| own.fibre));
            for slot in slots.clone() {
                let cell = &mut cells[core.cells + slot];
                cell.lit ^= core.bit;
                cell.fragile ^= if is_fragile { core.bit } else { 0 };
                if LIT && is_fragile {
                    places[fibre * tables.slots + slot] =
                        Place { first, next, slack: if hop == 0 { limit } else { 0 } };
                    let lit = i64::from((cell.lit & core.neighbours).count_ones());
                    places[usize::from(first) * tables.slots + slot].slack -= core.length * lit;
                } else if is_fragile {
                    tight[fibre * tables.words + slot / 64] &= !(1 << (slot % 64));
                }
                for other in Self::beside(tables, core, cell.fragile) {
                    let victim = places[other * tables.slots + slot].first;
                    Self::ease(tables, places, tight, victim, slot, if LIT { -core.length } else { core.length });
                }
            }
        }
        if LIT && is_fragile {
            slots.for_each(|slot| Self::ease(tables, places, tight, first, slot, 0));
        }
    }

    /// Takes out the starts at which a signal would lie beside a tight slot.
    #[inline(always)]
    pub fn spare_others(&self, fibres: &[u16], signal: u32, starts: &mut [u64], allowed: &mut Vec<u64>) {
        let tables = &*self.tables;
        allowed.resize(tables.words, 0);
        for (part, allowed) in allowed.as_chunks_mut::<AT_ONCE>().0.iter_mut().enumerate() {
            let (tight, mut all) = (self.tight[AT_ONCE * part..].as_chunks::<AT_ONCE>().0, [u64::MAX; AT_ONCE]);
            for core in fibres.iter().map(|&fibre| &tables.cores[usize::from(fibre)]) {
                for other in Self::beside(tables, core, u64::MAX).map(|other| &tight[other * (tables.words / AT_ONCE)])
                {
                    all = std::array::from_fn(|word| all[word] & !other[word]);
                }
            }
            *allowed = all;
        }
        let allowed = &mut allowed[..tables.slots.div_ceil(64)];
        words::lengthen(allowed, 1, signal);
        starts.iter_mut().zip(&*allowed).for_each(|(start, allowed)| *start &= allowed);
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
        // What one link alone would do to the others has been ruled out.
        if own > limit || fragile == 0 || fibres.len() == 1 {
            return own <= limit;
        }
        disturbed.clear();
        let mut passes = true;
        for core in cores {
            for other in Self::beside(tables, core, self.cells[core.cells + slot].fragile) {
                let victim = self.places[other * tables.slots + slot].first;
                let before = disturbed.iter().map(|own| if own.0 == victim { own.1 } else { 0 }).sum::<i64>();
                passes &= before + core.length <= self.places[usize::from(victim) * tables.slots + slot].slack;
                disturbed.push((victim, core.length));
            }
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
