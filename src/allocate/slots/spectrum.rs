//! The free slots of every fibre of a network.

use super::block::{Block, Layout, NARROW};
use super::words;
use crate::model::mode::Fit;
use bytemuck::Zeroable;

/// Fibres go four at a time, so that most routes take no branch on their length.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Four(pub u64);

impl Four {
    #[inline(always)]
    pub fn of(fibres: [u16; 4]) -> Self {
        Self(bytemuck::cast(fibres))
    }

    #[inline(always)]
    pub fn fibres(self) -> [u16; 4] {
        [self.0 as u16, (self.0 >> 16) as u16, (self.0 >> 32) as u16, (self.0 >> 48) as u16]
    }
}

/// The fibres of a window. Some are listed twice to fill the fours, which does no harm.
pub(crate) trait Fibres: Copy {
    fn head(&self) -> Four;
    /// Nothing for four fibres or fewer.
    fn tail(&self) -> Option<&[[u16; 4]]>;
}

impl Fibres for &[u16] {
    #[inline(always)]
    fn head(&self) -> Four {
        let hop = |hop: usize| self[hop.min(self.len() - 1)];
        Four::of([hop(0), hop(1), hop(2), hop(3)])
    }

    #[inline(always)]
    fn tail(&self) -> Option<&[[u16; 4]]> {
        (self.len() > 4).then(|| self[1..].as_rchunks().1)
    }
}

impl Fibres for u16 {
    #[inline(always)]
    fn head(&self) -> Four {
        Four::of([*self; 4])
    }

    #[inline(always)]
    fn tail(&self) -> Option<&[[u16; 4]]> {
        None
    }
}

pub(crate) struct Spectrum<L: Layout> {
    /// Fibre by fibre. Fibres without slots, at least one, fill it up to a power of two.
    free: Box<[L::Block]>,
    /// That power less one, times the size of a block. It keeps any fibre within `free`, without a branch.
    offset_mask: usize,
    used_blocks: usize,
    per_fibre: usize,
    /// No window is wider.
    widest: u32,
}

/// Room for one set of the slots of a route.
pub(crate) struct SlotBuffer<L: Layout>(Vec<L::Block>);

impl<L: Layout> SlotBuffer<L> {
    #[inline(always)]
    fn blocks(&mut self) -> &mut [L::Block] {
        if L::MANY { &mut self.0 } else { &mut self.0[..1] }
    }

    #[inline(always)]
    pub fn words(&mut self) -> &[u64] {
        bytemuck::cast_slice(self.blocks())
    }

    /// Keeps the slots at which `width` members in a row begin.
    #[inline(always)]
    pub fn keep_starts(&mut self, mut width: u32) -> &[u64] {
        let (blocks, none) = (self.blocks(), L::Block::zeroed());
        while width > NARROW {
            let by = (width / 2).min(32);
            for i in 0..blocks.len() {
                blocks[i] = blocks[i].paired(*blocks.get(i + 1).unwrap_or(&none), by.into());
            }
            width -= by;
        }
        for i in 0..blocks.len() {
            blocks[i] = blocks[i].narrow_starts(*blocks.get(i + 1).unwrap_or(&none), width, 16.max(width));
        }
        self.words()
    }
}

impl<L: Layout> Spectrum<L> {
    /// A network without connections, for windows of up to `widest` slots.
    pub fn empty(slots: &[u32], widest: u32) -> Self {
        let per_fibre = slots.iter().max().map_or(1, |most| most.div_ceil(L::Block::SLOTS));
        assert!(per_fibre == 1 || (L::MANY && per_fibre > 1));
        let block =
            |slots: u32, i: u32| L::Block::below(slots.saturating_sub(i * L::Block::SLOTS).min(L::Block::SLOTS));
        let fibres = (slots.len() + 1).next_power_of_two();
        let offset_mask = (fibres - 1) * size_of::<L::Block>();
        let free = slots
            .iter()
            .chain(std::iter::repeat(&0))
            .take(fibres)
            .flat_map(|&slots| (0..per_fibre).map(move |i| block(slots, i)))
            .collect();
        Self { free, offset_mask, used_blocks: slots.len() * per_fibre as usize, per_fibre: per_fibre as usize, widest }
    }

    pub fn buffer(&self) -> SlotBuffer<L> {
        SlotBuffer(vec![L::Block::zeroed(); self.per_fibre])
    }

    #[inline(always)]
    pub fn copy_from(&mut self, other: &Self) {
        self.free[..self.used_blocks].copy_from_slice(&other.free[..self.used_blocks]);
    }

    #[inline(always)]
    fn per_fibre(&self) -> usize {
        if L::MANY { self.per_fibre } else { 1 }
    }

    /// The free slots of all fibres, each in as many words as a buffer has.
    pub fn words(&self) -> &[u64] {
        bytemuck::cast_slice(&self.free)
    }

    pub(super) fn words_mut(&mut self) -> &mut [u64] {
        bytemuck::cast_slice_mut(&mut self.free)
    }

    /// Takes every slot of a fibre that is not among `open`.
    pub fn keep_only(&mut self, fibre: usize, open: &[u64]) {
        let stride = self.fibre(0).len();
        self.words_mut()[fibre * stride..][..open.len()].copy_from_slice(open);
    }

    /// The free slots of one fibre.
    #[inline(always)]
    pub fn fibre(&self, fibre: u16) -> &[u64] {
        bytemuck::cast_slice(&self.free[usize::from(fibre) * self.per_fibre()..][..self.per_fibre()])
    }

    /// The offsets in bytes of blocks within `free`.
    #[inline(always)]
    fn offsets(&self, four: Four, block: usize) -> [usize; 4] {
        assert!(block < self.per_fibre());
        let size = size_of::<L::Block>();
        let offset = |hop: u32| {
            let in_place = four.0.rotate_left(size.ilog2()).rotate_right(16 * hop) as usize;
            (in_place & self.offset_mask) * self.per_fibre() + size * block
        };
        [offset(0), offset(1), offset(2), offset(3)]
    }

    #[inline(always)]
    fn blocks(&self, four: Four, block: usize) -> [L::Block; 4] {
        let ([a, b, c, d], free) = (self.offsets(four, block), self.free.as_ptr());
        // SAFETY: see `offsets`.
        unsafe { [*free.byte_add(a), *free.byte_add(b), *free.byte_add(c), *free.byte_add(d)] }
    }

    #[inline(always)]
    fn common_to_four(&self, four: Four, block: usize) -> L::Block {
        let [a, b, c, d] = self.blocks(four, block);
        a.and(b).and(c.and(d))
    }

    #[inline(always)]
    fn common_block(&self, fibres: impl Fibres, block: usize) -> L::Block {
        let mut common = self.common_to_four(fibres.head(), block);
        if let Some(tail) = fibres.tail() {
            for &four in tail {
                common = common.and(self.common_to_four(Four::of(four), block));
            }
        }
        common
    }

    /// Puts the slots that are free on all of `fibres` into `buffer`.
    #[inline(always)]
    pub fn common<'b>(&self, fibres: impl Fibres, buffer: &'b mut SlotBuffer<L>) -> &'b mut SlotBuffer<L> {
        for (i, block) in buffer.blocks().iter_mut().enumerate() {
            *block = self.common_block(fibres, i);
        }
        buffer
    }

    /// Writes the slots that are free on all of `fibres`, and those at which `width` are. Tells whether there are any.
    #[inline(always)]
    pub fn write_starts(
        &self,
        fibres: impl Fibres,
        width: u32,
        mut common: Option<&mut [u64]>,
        starts: &mut [u64],
    ) -> bool {
        let (size, mut some, mut own) = (L::Block::WORDS, L::Block::zeroed(), self.common_block(fibres, 0));
        for block in 0..self.per_fibre() {
            let next =
                if block + 1 < self.per_fibre() { self.common_block(fibres, block + 1) } else { L::Block::zeroed() };
            let found = own.narrow_starts(next, width.min(NARROW), self.widest);
            starts[block * size..][..size].copy_from_slice(found.words());
            if let Some(common) = &mut common {
                common[block * size..][..size].copy_from_slice(own.words());
            }
            (some, own) = (some.or(found), next);
        }
        if width > NARROW {
            std::hint::cold_path();
            return words::lengthen(&mut starts[..size * self.per_fibre()], NARROW, width);
        }
        some.filled_words() != 0
    }

    /// The start that `fit` takes of those at which `width` slots are free on all of `fibres`.
    #[inline(always)]
    pub fn find(
        &self,
        fibres: impl Fibres,
        width: u32,
        fit: Fit,
        buffer: &mut SlotBuffer<L>,
        draw: impl FnOnce(u32) -> u32,
    ) -> Option<u32> {
        let none = L::Block::zeroed();
        if width <= NARROW && fit == Fit::First {
            let mut own = self.common_block(fibres, 0);
            for above in 1..self.per_fibre() {
                let next = self.common_block(fibres, above);
                if let Some(start) = own.narrow_starts(next, width, self.widest).first() {
                    return Some((above as u32 - 1) * L::Block::SLOTS + start);
                }
                own = next;
            }
            let start = own.narrow_starts(none, width, self.widest).first()?;
            return Some((self.per_fibre() as u32 - 1) * L::Block::SLOTS + start);
        }
        let starts = self.common(fibres, buffer).keep_starts(width);
        if words::is_empty(starts) { None } else { Some(words::chosen(fit, starts, draw)) }
    }

    #[inline(always)]
    pub fn take(&mut self, fibres: impl Fibres, start: u32, width: u32) {
        self.mark::<false>(fibres, start, width);
    }

    #[inline(always)]
    pub fn release(&mut self, fibres: impl Fibres, start: u32, width: u32) {
        self.mark::<true>(fibres, start, width);
    }

    /// As `take` or `release`, with one store where those make four.
    #[inline(always)]
    pub fn mark_one(&mut self, fibre: u16, start: u32, width: u32, free: bool) {
        if L::MANY {
            return if free { self.release(fibre, start, width) } else { self.take(fibre, start, width) };
        }
        let (window, own) =
            (L::Block::below(start + width).without(L::Block::below(start)), &mut self.free[usize::from(fibre)]);
        *own = if free { own.or(window) } else { own.without(window) };
    }

    /// Whole blocks are written: a later load of one cannot be served from a narrower store.
    #[inline(always)]
    fn mark<const FREE: bool>(&mut self, fibres: impl Fibres, start: u32, width: u32) {
        let size = L::Block::SLOTS;
        let (mut block, mut start) = if L::MANY { ((start / size) as usize, start % size) } else { (0, start) };
        let mut end = start + width;
        loop {
            let window = L::Block::below(if L::MANY { end.min(size) } else { end }).without(L::Block::below(start));
            self.mark_four::<FREE>(fibres.head(), block, window);
            if let Some(tail) = fibres.tail() {
                for &four in tail {
                    self.mark_four::<FREE>(Four::of(four), block, window);
                }
            }
            if !L::MANY || end <= size {
                return;
            }
            (block, start, end) = (block + 1, 0, end - size);
        }
    }

    #[inline(always)]
    fn mark_four<const FREE: bool>(&mut self, four: Four, block: usize, window: L::Block) {
        // All loads come first, so that none waits for the store to a fibre that is listed twice.
        let (offsets, before, free) = (self.offsets(four, block), self.blocks(four, block), self.free.as_mut_ptr());
        for hop in 0..4 {
            let after = if FREE { before[hop].or(window) } else { before[hop].without(window) };
            // SAFETY: see `offsets`.
            unsafe { *free.byte_add(offsets[hop]) = after };
        }
    }
}
