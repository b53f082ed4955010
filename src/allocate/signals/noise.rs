//! Non-linear noise among the connections of a fibre.
//!
//! All signals have one power in each slot, so the ψ of a neighbour is a difference of two entries of
//! a table. Only a *fragile* connection, which a full band would bring below its threshold, keeps a sum.

use crate::allocate::band_noise::{BandNoise, Strength};
use crate::allocate::instance::Instance;
use crate::allocate::slots::any::Piece;
use crate::allocate::slots::words;
use crate::allocate::widths::Limits;
use std::ops::Range;
use std::sync::Arc;

/// The largest entry of a table, and the sum of the weights of all links.
const PSI_SCALE: f64 = (1 << 28) as f64;
const WEIGHT_SCALE: f64 = (1_u64 << 32) as f64;

struct Band {
    model: BandNoise,
    /// By signal width: the place in `psi` of the signal's own lowest slot.
    tables: Vec<u32>,
    /// The noise of one unit of weight × ψ.
    unit: f64,
}

struct Tables {
    bands: Vec<Band>,
    /// ψ of the spectrum from the centre of a signal up to the lower edge of each slot.
    psi: Vec<i32>,
    /// By fibre. A weight counts each neighbour twice, as the model does.
    fibres: Vec<(Strength, i64)>,
}

#[derive(Clone, Copy)]
struct Victim {
    row: u32,
    /// The place in `psi` of slot 0, as this signal sees it.
    origin: u32,
    start: u16,
    end: u16,
}

#[derive(Clone)]
pub(super) struct Noise {
    tables: Arc<Tables>,
    /// By fibre: the first slot and the end of each signal.
    lit: Vec<Vec<[u16; 2]>>,
    fragile: Vec<Vec<Victim>>,
    /// By row: the noise that a fragile connection can still take.
    slack: Vec<i64>,
}

#[derive(Default)]
pub(super) struct Probe {
    /// By row: the weight of the fibres that it shares with the new route.
    shared: Vec<i64>,
    pending: Vec<Range<u32>>,
}

/// A new signal on some fibres.
struct Newcomer<'a, F> {
    noise: &'a Noise,
    fibres: F,
    band: &'a Band,
    limits: &'a Limits,
    strength: Strength,
}

impl<F: Iterator<Item = u16> + Clone> Newcomer<'_, F> {
    #[inline(always)]
    fn is_fragile(&self) -> bool {
        self.strength.at(self.limits.extremes[1]) > self.limits.noise
    }

    /// The noise that it could still take, at most, at any start from `low` to `high`. No neighbour lies
    /// between them, so each is taken where it does least. With the two swapped, it is at least that.
    #[inline(always)]
    fn slack(&self, low: u32, high: u32) -> i64 {
        let (Self { noise, band, limits, strength, .. }, psi) = (self, &self.noise.tables.psi);
        let alone = strength.at(Strength { ase: band.model.frequency(low, limits.signal), ..limits.extremes[0] });
        let (mut slack, own) =
            (((limits.noise - alone) / band.unit).min(4e18) as i64, band.tables[limits.signal as usize]);
        for fibre in self.fibres.clone().map(usize::from) {
            let mut sum = 0;
            for &[start, end] in &noise.lit[fibre] {
                let origin = (own - if u32::from(start) < low { high } else { low }) as usize;
                sum += psi[origin + usize::from(end)] - psi[origin + usize::from(start)];
            }
            slack = slack.saturating_sub(noise.tables.fibres[fibre].1 * i64::from(sum));
        }
        slack
    }
}

impl Noise {
    pub fn new(instance: &Instance) -> Self {
        let (numbering, mut psi, mut bands) = (instance.spectra.numbering, Vec::new(), Vec::new());
        let total = |model: &BandNoise| model.links.iter().map(|link| link.nli).sum::<f64>().max(f64::MIN_POSITIVE);
        for (index, model) in instance.widths.noise.iter().enumerate() {
            let (slots, largest) = (model.slots as i32, model.psi_up_to(model.slots, 2.0 * f64::from(model.slots)));
            let mut tables = vec![0; model.slots as usize + 1];
            for signal in instance.widths.formats.iter().flat_map(|class| &class[index]).map(|own| own.signal) {
                if let Some(table @ 0) = tables.get_mut(signal as usize) {
                    *table = psi.len() as u32 + model.slots;
                    let of_edge = |slot: i32| model.psi_up_to(signal, f64::from(slot) - f64::from(signal) / 2.0);
                    psi.extend((-slots..=slots).map(|slot| (of_edge(slot) / largest * PSI_SCALE).round() as i32));
                }
            }
            bands.push(Band {
                model: model.clone(),
                tables,
                unit: largest / PSI_SCALE * 2.0 * total(model) / WEIGHT_SCALE,
            });
        }
        let planes = (0..numbering.planes()).map(|plane| &instance.widths.noise[numbering.band_of(plane)]);
        let fibres: Vec<_> = planes
            .flat_map(|model| {
                let scale = WEIGHT_SCALE / total(model);
                model.links.iter().map(move |&link| (link, (link.nli * scale).ceil() as i64))
            })
            .collect();
        let (lit, fragile) = (vec![Vec::new(); fibres.len()], vec![Vec::new(); fibres.len()]);
        Self { tables: Arc::new(Tables { bands, psi, fibres }), lit, fragile, slack: Vec::new() }
    }

    #[inline(always)]
    fn newcomer<'a, F: Iterator<Item = u16> + Clone>(
        &'a self,
        fibres: F,
        band: usize,
        limits: &'a Limits,
    ) -> Newcomer<'a, F> {
        let strength = fibres.clone().map(|fibre| self.tables.fibres[usize::from(fibre)].0).sum();
        Newcomer { noise: self, fibres, band: &self.tables.bands[band], limits, strength }
    }

    #[inline(always)]
    pub fn change<const LIT: bool>(&mut self, row: u32, pieces: &[Piece], band: usize, limits: &Limits) {
        let (start, end) = (pieces[0].start, pieces[0].start + limits.signal as u16);
        let own = self.newcomer(pieces.iter().map(|piece| piece.fibre), band, limits);
        let (is_fragile, origin) = (own.is_fragile(), own.band.tables[limits.signal as usize] - u32::from(start));
        if LIT && is_fragile {
            let slack = own.slack(start.into(), start.into());
            self.slack.resize(self.slack.len().max(row as usize + 1), 0);
            self.slack[row as usize] = slack;
        }
        for fibre in pieces.iter().map(|piece| usize::from(piece.fibre)) {
            let (lit, fragile) = (&mut self.lit[fibre], &mut self.fragile[fibre]);
            if !LIT {
                lit.swap_remove(lit.iter().position(|own| own[0] == start).expect("it was lit"));
                if is_fragile {
                    fragile.swap_remove(fragile.iter().position(|own| own.row == row).expect("it was lit"));
                }
            }
            let weight = if LIT { self.tables.fibres[fibre].1 } else { -self.tables.fibres[fibre].1 };
            for victim in &*fragile {
                self.slack[victim.row as usize] -= weight * self.tables.psi_on(victim, start.into(), limits.signal);
            }
            if LIT {
                lit.push([start, end]);
                fragile.extend(is_fragile.then_some(Victim { row, origin, start, end }));
            }
        }
    }

    #[inline(always)]
    pub fn filter(
        &self,
        fibres: &[u16],
        band: usize,
        limits: &Limits,
        starts: &mut [u64],
        lowest: bool,
        probe: &mut Probe,
    ) {
        let own = self.newcomer(fibres.iter().copied(), band, limits);
        let mut from = 0;
        while let Some(low) = words::next(starts, from).filter(|_| own.is_fragile()) {
            from = low + words::run_from(starts, low);
            probe.pending.clear();
            probe.pending.push(low..from);
            while let Some(Range { start, end }) = probe.pending.pop() {
                if own.slack(start, end - 1) < 0 {
                    words::remove(starts, start..end);
                } else if end - start > 1 && own.slack(end - 1, start) < 0 {
                    let middle = start.midpoint(end);
                    probe.pending.extend([middle..end, start..middle]);
                } else if lowest {
                    return;
                }
            }
        }
    }

    /// Takes out the starts that are too near a fragile connection.
    #[inline(always)]
    pub fn spare_others(&self, fibres: &[u16], band: usize, signal: u32, starts: &mut [u64], probe: &mut Probe) {
        let (tables, slots, shared) = (&*self.tables, self.tables.bands[band].model.slots, &mut probe.shared);
        shared.resize(shared.len().max(self.slack.len()), 0);
        for fibre in fibres.iter().map(|&fibre| usize::from(fibre)) {
            self.fragile[fibre].iter().for_each(|victim| shared[victim.row as usize] += tables.fibres[fibre].1);
        }
        for victim in fibres.iter().flat_map(|&fibre| &self.fragile[usize::from(fibre)]) {
            // A table is the same on both sides, so a signal above stands for one as far below.
            let (weight, slack) = (std::mem::take(&mut shared[victim.row as usize]), self.slack[victim.row as usize]);
            let (start, end) = (u32::from(victim.start), u32::from(victim.end));
            let hurts = |gap: u32| weight * tables.psi_on(victim, end + gap, signal) > slack;
            let widest = slots.saturating_sub(end - start + signal);
            if slots < end - start + signal || !hurts(0) {
                continue;
            }
            let (mut hurting, mut span) = (0, widest + 1);
            while span > 1 {
                hurting += std::hint::select_unpredictable(hurts(hurting + span / 2), span / 2, 0);
                span -= span / 2;
            }
            words::remove(starts, start.saturating_sub(hurting + signal)..end + hurting + 1);
        }
    }
}

impl Tables {
    #[inline(always)]
    fn psi_on(&self, victim: &Victim, start: u32, signal: u32) -> i64 {
        (self.psi[(victim.origin + start + signal) as usize] - self.psi[(victim.origin + start) as usize]).into()
    }
}
