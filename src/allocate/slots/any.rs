//! A spectrum of any layout, for the code that is not compiled once for each.

use super::block::{Block, Layout};
use super::spectrum::Spectrum;
use crate::model::limits;

/// A window on one fibre.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Piece {
    pub fibre: u16,
    pub start: u16,
    pub width: u16,
}

/// Sets of slots are `stride()` words long.
pub(crate) trait AnySpectrum: Send + Sync {
    fn stride(&self) -> usize;
    /// The free slots, fibre after fibre.
    fn free(&self) -> &[u64];
    /// Writes the slots at which `width` are free on all of `fibres`, and tells whether there are any.
    fn starts(&self, fibres: &[u16], width: u32, starts: &mut [u64]) -> bool;
    /// As `starts`, where any of `count` fibres that lie `step` apart can stand in for each.
    fn starts_among(&self, fibres: &[u16], count: usize, step: usize, width: u32, starts: &mut [u64]) -> bool;
    fn mark(&mut self, pieces: &[Piece], free: bool);
    /// Takes the `free()` of one like it.
    fn reset(&mut self, free: &[u64]);

    fn free_on(&self, fibre: u16) -> &[u64] {
        &self.free()[usize::from(fibre) * self.stride()..][..self.stride()]
    }
}

impl<L: Layout> AnySpectrum for Spectrum<L> {
    #[inline(always)]
    fn stride(&self) -> usize {
        self.fibre(0).len()
    }

    fn free(&self) -> &[u64] {
        self.words()
    }

    fn starts(&self, fibres: &[u16], width: u32, starts: &mut [u64]) -> bool {
        L::Block::compiled(
            #[inline(always)]
            move || self.write_starts(fibres, width, None, starts),
        )
    }

    fn starts_among(&self, fibres: &[u16], count: usize, step: usize, width: u32, starts: &mut [u64]) -> bool {
        L::Block::compiled(
            #[inline(always)]
            move || {
                let (mut room, stride) = ([[0; limits::SLOTS / 64]; 2], self.stride());
                let ([one, some], starts) = (room.each_mut().map(|set| &mut set[..stride]), &mut starts[..stride]);
                starts.fill(u64::MAX);
                for &fibre in fibres {
                    some.fill(0);
                    for other in 0..count {
                        self.write_starts(fibre + (other * step) as u16, width, None, one);
                        some.iter_mut().zip(&*one).for_each(|(some, one)| *some |= one);
                    }
                    starts.iter_mut().zip(&*some).for_each(|(all, some)| *all &= some);
                }
                !super::words::is_empty(starts)
            },
        )
    }

    fn mark(&mut self, pieces: &[Piece], free: bool) {
        L::Block::compiled(
            #[inline(always)]
            move || {
                for piece in pieces {
                    self.mark_one(piece.fibre, piece.start.into(), piece.width.into(), free);
                }
            },
        );
    }

    fn reset(&mut self, free: &[u64]) {
        self.words_mut().copy_from_slice(free);
    }
}
