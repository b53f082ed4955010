//! One copy of a network: its free slots, and what is known of its connections.

use super::choices::{Choices, Part};
use super::instance::Instance;
use super::ledger::{Ledger, Moves, Placement};
use super::placer::Scene;
use super::signals::Signals;
use super::slots::any::AnySpectrum;
use super::slots::block::{Block, Layout};
use super::slots::spectrum::Spectrum;

/// What a request holds: one part, or nothing, or the number of a row of the ledger.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Connection(pub(super) Part);

/// Marks the tail of a part as the number of a row.
const IN_LEDGER: u32 = 1 << 31;

impl Connection {
    pub(super) fn of_row(choices: &Choices, row: u32) -> Self {
        Self(choices.nothing.with_tail(IN_LEDGER + row))
    }

    #[inline(always)]
    pub(super) fn row(self) -> Option<u32> {
        self.0.tail().checked_sub(IN_LEDGER)
    }

    #[inline(always)]
    pub fn words(&mut self) -> [&mut u64; 2] {
        self.0.words()
    }
}

pub(crate) struct Occupancy<L: Layout> {
    pub spectrum: Spectrum<L>,
    pub ledger: Ledger,
    pub(super) signals: Option<Box<Signals>>,
}

impl<L: Layout> Occupancy<L> {
    pub fn scene(&self) -> Scene<'_> {
        Scene { spectrum: &self.spectrum, ledger: &self.ledger, signals: self.signals.as_deref() }
    }

    /// Of one without signals.
    #[inline(always)]
    pub fn copy_from(&mut self, other: &Self) {
        debug_assert!(other.signals.is_none());
        self.spectrum.copy_from(&other.spectrum);
        self.ledger.copy_from(&other.ledger);
    }

    /// Takes the slots of a placement, and gives its row.
    #[inline(never)]
    pub fn enter(&mut self, instance: &Instance, placement: &Placement) -> u32 {
        self.spectrum.mark(&placement.pieces, false);
        let row = self.ledger.enter(placement);
        if let Some(signals) = &mut self.signals {
            signals.light(instance, row, placement);
        }
        row
    }

    #[inline(never)]
    pub fn strike(&mut self, instance: &Instance, row: u32) {
        let placement = &self.ledger.rows[row as usize];
        self.spectrum.mark(&placement.pieces, true);
        if let Some(signals) = &mut self.signals {
            signals.darken(instance, row, placement);
        }
        self.ledger.strike(row);
    }

    /// As `enter`, for two parts.
    #[inline(always)]
    pub(super) fn enter_pair(&mut self, choices: &Choices, pair: [Part; 2]) -> u32 {
        L::Block::compiled(
            #[inline(always)]
            || {
                for part in pair {
                    self.spectrum.take(choices.fibres(&part), part.start(), part.width());
                }
                self.ledger.enter_pair(pair)
            },
        )
    }

    #[inline(never)]
    pub(super) fn strike_pair(&mut self, choices: &Choices, row: u32) {
        L::Block::compiled(
            #[inline(always)]
            || {
                for part in self.ledger.strike_pair(row) {
                    self.spectrum.release(choices.fibres(&part), part.start(), part.width());
                }
            },
        );
    }

    /// All leave before any arrives, as they may take each other's slots.
    #[cold]
    pub(super) fn relocate(&mut self, moves: &Moves) {
        for (row, placement) in moves.listed() {
            self.spectrum.mark(&self.ledger.rows[*row as usize].pieces, true);
            self.ledger.rows[*row as usize].copy_from(placement);
        }
        moves.listed().iter().for_each(|(_, placement)| self.spectrum.mark(&placement.pieces, false));
    }
}
