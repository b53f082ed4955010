//! Finds the windows of one choice, where they are not simply one window on its own fibres.

use super::cause::Cause;
use super::instance::Instance;
use super::ledger::Ledger;
use super::signals::{Probe, Signals};
use super::slots::any::{AnySpectrum, Piece};
use super::slots::words;
use crate::model::mode::Fit;

/// Gives a number below its argument, each with the same probability.
pub(crate) type Draw<'a> = &'a mut dyn FnMut(u32) -> u32;

/// A copy of the network, whatever its layout.
#[derive(Clone, Copy)]
pub(crate) struct Scene<'a> {
    pub spectrum: &'a dyn AnySpectrum,
    pub ledger: &'a Ledger,
    pub(super) signals: Option<&'a Signals>,
}

/// What one thread works with.
pub(crate) struct Placer<'a> {
    instance: &'a Instance<'a>,
    /// Of the last search.
    pub starts: Vec<u64>,
    /// Whether a search has found windows that were free, and none that passed.
    pub(super) met_noise: bool,
    /// Whether the last search has shown that no wider format has a window on its route and lane.
    pub(super) is_hopeless: bool,
    one: Vec<u64>,
    fibres: Vec<u16>,
    probe: Probe,
}

impl<'a> Placer<'a> {
    pub fn new(instance: &'a Instance<'a>, stride: usize) -> Self {
        let (starts, one) = (vec![0; stride], vec![0; stride]);
        Self {
            instance,
            starts,
            met_noise: false,
            is_hopeless: false,
            one,
            fibres: Vec::new(),
            probe: Probe::default(),
        }
    }

    /// Finds the starts at which each of `fibres` has `width` free slots on some strand.
    #[inline]
    pub fn free_starts(&mut self, spectrum: &dyn AnySpectrum, fibres: &[u16], width: u32) -> bool {
        let numbering = self.instance.spectra.numbering;
        match numbering.strands {
            1 => spectrum.starts(fibres, width, &mut self.starts),
            strands => spectrum.starts_among(fibres, strands, numbering.links, width, &mut self.starts),
        }
    }

    /// Finds the starts of a choice that are free and pass. With `lowest`, only the lowest of them is sure to.
    #[inline(always)]
    pub(super) fn passing_starts(&mut self, scene: Scene, choice: usize, lowest: bool) -> bool {
        let (instance, width) = (self.instance, self.instance.choices[choice].width);
        self.is_hopeless = !self.free_starts(scene.spectrum, instance.fibres(choice), width);
        if self.is_hopeless {
            return false;
        }
        scene.signals.is_none_or(|signals| self.keep_passing(scene, signals, choice, lowest))
    }

    #[inline(never)]
    fn keep_passing(&mut self, scene: Scene, signals: &Signals, choice: usize, lowest: bool) -> bool {
        let (instance, width) = (self.instance, self.instance.choices[choice].width);
        if instance.spectra.numbering.strands == 1 {
            self.is_hopeless =
                !signals.filter(instance, choice, instance.fibres(choice), &mut self.starts, lowest, &mut self.probe);
        } else {
            // Each start has fibres of its own.
            let mut from = 0;
            while let Some(start) = words::next(&self.starts, from) {
                self.fibres.clear();
                let strand = |&fibre: &u16| strand(instance, scene.spectrum, fibre, start, width);
                self.fibres.extend(instance.fibres(choice).iter().map(strand));
                self.one.fill(0);
                self.one[start as usize / 64] = 1 << (start % 64);
                signals.filter(instance, choice, &self.fibres, &mut self.one, true, &mut self.probe);
                match words::is_empty(&self.one) {
                    true => words::remove(&mut self.starts, start..start + 1),
                    false if lowest => break,
                    false => {}
                }
                from = start + 1;
            }
        }
        let passes = !words::is_empty(&self.starts);
        self.met_noise |= !passes;
        passes
    }

    /// Adds the pieces of a window of a choice, or else with conversion those of one on each segment.
    #[inline(always)]
    pub(super) fn place(&mut self, scene: Scene, choice: usize, fit: Fit, pieces: &mut Vec<Piece>, draw: Draw) -> bool {
        if self.passing_starts(scene, choice, fit == Fit::First) {
            let start = words::chosen(fit, &self.starts, draw);
            self.add(scene.spectrum, self.instance.fibres(choice), start, self.instance.choices[choice].width, pieces);
            return true;
        }
        self.instance.scenario.mode.conversion && self.convert(scene.spectrum, choice, fit, pieces, draw)
    }

    pub(super) fn convert(
        &mut self,
        spectrum: &dyn AnySpectrum,
        choice: usize,
        fit: Fit,
        pieces: &mut Vec<Piece>,
        draw: Draw,
    ) -> bool {
        let (instance, before) = (self.instance, pieces.len());
        for segment in instance.segments(choice) {
            if !self.free_starts(spectrum, segment, instance.choices[choice].width) {
                pieces.truncate(before);
                return false;
            }
            self.add(
                spectrum,
                segment,
                words::chosen(fit, &self.starts, &mut *draw),
                instance.choices[choice].width,
                pieces,
            );
        }
        true
    }

    #[inline]
    pub(super) fn add(
        &self,
        spectrum: &dyn AnySpectrum,
        fibres: &[u16],
        start: u32,
        width: u32,
        pieces: &mut Vec<Piece>,
    ) {
        let piece = |fibre: u16| Piece { fibre, start: start as u16, width: width as u16 };
        match self.instance.spectra.numbering.strands {
            1 => pieces.extend(fibres.iter().map(|&fibre| piece(fibre))),
            _ => pieces.extend(fibres.iter().map(|&fibre| piece(strand(self.instance, spectrum, fibre, start, width)))),
        }
    }

    /// How near a choice comes to having a window; nothing if it has one.
    pub(super) fn cause(&mut self, spectrum: &dyn AnySpectrum, choice: usize) -> Option<Cause> {
        let (instance, width) = (self.instance, self.instance.choices[choice].width);
        if instance.segments(choice).all(|segment| self.free_starts(spectrum, segment, width)) {
            return None;
        }
        let mut worst = Cause::Continuity;
        for fibre in instance.fibres(choice) {
            let free = instance.spectra.numbering.strands_of(*fibre).map(|own| words::count(spectrum.free_on(own)));
            if free.max() < Some(width) {
                return Some(Cause::Resource);
            } else if !self.free_starts(spectrum, std::slice::from_ref(fibre), width) {
                worst = Cause::Fragmentation;
            }
        }
        Some(worst)
    }
}

/// The lowest strand of a link that has this window.
fn strand(instance: &Instance, spectrum: &dyn AnySpectrum, fibre: u16, start: u32, width: u32) -> u16 {
    let mut strands = instance.spectra.numbering.strands_of(fibre);
    strands.find(|&own| words::run_from(spectrum.free_on(own), start) >= width).unwrap_or(fibre)
}
