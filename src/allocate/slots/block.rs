//! Up to 512 slots that the processor handles at once.

use bytemuck::{Pod, Zeroable};

/// An array of 64-bit words. Every implementation gives the same answers; they differ in speed.
pub(crate) trait Block: Pod + Send + Sync {
    const WORDS: usize = size_of::<Self>() / 8;
    const SLOTS: u32 = 8 * size_of::<Self>() as u32;

    fn and(self, other: Self) -> Self;
    fn or(self, other: Self) -> Self;
    fn without(self, other: Self) -> Self;
    /// Each word on its own, shifted down by less than 64.
    fn words_down(self, by: u64) -> Self;
    /// Each word on its own, shifted up by 32.
    fn halves_up(self) -> Self;
    /// The whole block shifted down by 32, with the lowest slots of `next` coming in at the top.
    fn half_down(self, next: Self) -> Self;
    /// A bit for each word that is not 0.
    fn filled_words(self) -> u32;
    /// Runs `work` as a function of its own, compiled for the instructions that this type needs.
    /// Only what is inlined into it is fast.
    fn compiled<R>(work: impl FnOnce() -> R) -> R;

    #[inline(always)]
    fn words(&self) -> &[u64] {
        bytemuck::cast_slice(std::slice::from_ref(self))
    }

    /// The lowest slot.
    #[inline(always)]
    fn first(self) -> Option<u32> {
        let word = self.filled_words().trailing_zeros();
        Some(64 * word + self.words().get(word as usize)?.trailing_zeros())
    }

    /// Slots 0 to `count` - 1, of at most 512.
    #[inline(always)]
    fn below(count: u32) -> Self {
        if cfg!(target_endian = "big") {
            let words: [u64; 8] = std::array::from_fn(|i| ones(count.saturating_sub(64 * i as u32)));
            return bytemuck::pod_read_unaligned(bytemuck::cast_slice(&words[..Self::WORDS]));
        }
        let count = count as usize % 1024;
        let from = STEP_ROW * (count % 8) + STEP_ROW / 2 - count / 8;
        bytemuck::pod_read_unaligned(&STEPS[from..from + size_of::<Self>()])
    }

    /// The slots i for which i + `by` is free too; `by` is at most 32.
    #[inline(always)]
    fn paired(self, next: Self, by: u64) -> Self {
        let above = self.half_down(next);
        self.and(self.words_down(by).or(above.words_down(by).halves_up()))
    }

    /// The slots at which `width` members in a row begin. No width passes `widest`, nor [`NARROW`].
    ///
    /// Such a run lies within a word of the block or of the block shifted by half a word, so no
    /// round has to carry bits between words. Branching on `widest` alone keeps it predictable.
    #[inline(always)]
    fn narrow_starts(self, next: Self, width: u32, widest: u32) -> Self {
        let shifts = &SHIFTS[width.wrapping_sub(1) as usize % NARROW as usize];
        let (mut own, mut above) = (self, self.half_down(next));
        macro_rules! rounds {
            ($($round:literal)*) => {$(
                (own, above) = (own.and(own.words_down(shifts[$round])), above.and(above.words_down(shifts[$round])));
            )*};
        }
        rounds!(0 1 2);
        if widest > 8 {
            rounds!(3);
            if widest > 16 {
                rounds!(4);
            }
        }
        own.or(above.halves_up())
    }
}

pub(super) const NARROW: u32 = 32;
const STEP_ROW: usize = 256;

/// By width less 1: shifts that add up to that, each of which at most doubles the length of a run.
static SHIFTS: [[u64; 8]; NARROW as usize] = {
    let mut table = [[0; 8]; NARROW as usize];
    let mut index = 0;
    while index < 8 * table.len() {
        let (less_one, round) = (index / 8, index % 8);
        table[less_one][round] = (less_one as u64 + (1 << round)) >> (round + 1);
        index += 1;
    }
    table
};

/// Row r has r ones after its middle and only ones before, so any block of low slots can be read off it.
static STEPS: [u8; 8 * STEP_ROW] = {
    let (mut table, mut index) = ([0; 8 * STEP_ROW], 0);
    while index < table.len() {
        let (row, byte) = (index / STEP_ROW, index % STEP_ROW);
        table[index] = if byte < STEP_ROW / 2 {
            u8::MAX
        } else if byte == STEP_ROW / 2 {
            (1 << row) - 1
        } else {
            0
        };
        index += 1;
    }
    table
};

/// The lowest `count` bits.
#[inline(always)]
fn ones(count: u32) -> u64 {
    u64::MAX.checked_shl(count).map_or(u64::MAX, |high| !high)
}

impl Block for u64 {
    #[inline(always)]
    fn and(self, other: Self) -> Self {
        self & other
    }

    #[inline(always)]
    fn or(self, other: Self) -> Self {
        self | other
    }

    #[inline(always)]
    fn without(self, other: Self) -> Self {
        self & !other
    }

    #[inline(always)]
    fn words_down(self, by: u64) -> Self {
        self >> (by % 64)
    }

    #[inline(always)]
    fn halves_up(self) -> Self {
        self << 32
    }

    #[inline(always)]
    fn half_down(self, next: Self) -> Self {
        self >> 32 | next << 32
    }

    #[inline(always)]
    fn filled_words(self) -> u32 {
        u32::from(self != 0)
    }

    #[inline(never)]
    fn compiled<R>(work: impl FnOnce() -> R) -> R {
        work()
    }
}

/// A block of twice the size, the lower half first.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub(crate) struct Twice<B>([B; 2]);

// SAFETY: it is transparent over an array of plain data.
unsafe impl<B: Pod> Zeroable for Twice<B> {}
// SAFETY: as above.
unsafe impl<B: Pod> Pod for Twice<B> {}

impl<B: Block> Block for Twice<B> {
    #[inline(always)]
    fn and(self, other: Self) -> Self {
        Self([self.0[0].and(other.0[0]), self.0[1].and(other.0[1])])
    }

    #[inline(always)]
    fn or(self, other: Self) -> Self {
        Self([self.0[0].or(other.0[0]), self.0[1].or(other.0[1])])
    }

    #[inline(always)]
    fn without(self, other: Self) -> Self {
        Self([self.0[0].without(other.0[0]), self.0[1].without(other.0[1])])
    }

    #[inline(always)]
    fn words_down(self, by: u64) -> Self {
        Self([self.0[0].words_down(by), self.0[1].words_down(by)])
    }

    #[inline(always)]
    fn halves_up(self) -> Self {
        Self([self.0[0].halves_up(), self.0[1].halves_up()])
    }

    #[inline(always)]
    fn half_down(self, next: Self) -> Self {
        Self([self.0[0].half_down(self.0[1]), self.0[1].half_down(next.0[0])])
    }

    #[inline(always)]
    fn filled_words(self) -> u32 {
        self.0[0].filled_words() | self.0[1].filled_words() << B::WORDS
    }

    #[inline(always)]
    fn compiled<R>(work: impl FnOnce() -> R) -> R {
        B::compiled(work)
    }
}

/// How the slots of a fibre lie in memory.
pub(crate) trait Layout: 'static {
    type Block: Block;
    /// Whether a fibre may have more than one block.
    const MANY: bool;
}

pub(crate) struct One<B>(B);
pub(crate) struct Many<B>(B);

impl<B: Block> Layout for One<B> {
    type Block = B;
    const MANY: bool = false;
}

impl<B: Block> Layout for Many<B> {
    type Block = B;
    const MANY: bool = true;
}
