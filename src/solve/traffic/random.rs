//! The simulator's random words.

/// Lehmer's generator on 128 bits, of which the high half is used; its period is 2^126. The
/// multiplier is that of PCG's cheap variants. It takes half the instructions of the generators
/// of `rand`, and the hot loop draws two or three words a request.
#[derive(Clone)]
pub(crate) struct Random(u128);

impl Random {
    pub fn new(seed: [u8; 16]) -> Self {
        Self(u128::from_le_bytes(seed) | 1)
    }

    #[inline(always)]
    pub fn word(&mut self) -> u64 {
        self.0 = self.0.wrapping_mul(0xda94_2042_e4dd_58b5);
        (self.0 >> 64) as u64
    }

    #[inline(always)]
    pub fn below(&mut self, count: u32) -> u32 {
        crate::allocate::slots::words::scaled(self.word(), count.into()) as u32
    }

    /// Two words for the price of one. Each is uniform, and their high halves are independent, which
    /// is all that shows in a choice among far fewer than 2^32 things.
    #[inline(always)]
    pub fn two_choices(&mut self) -> [u64; 2] {
        let word = self.word();
        [word, word.rotate_left(32)]
    }

    /// With words, held as floats.
    #[inline(always)]
    pub fn fill(&mut self, numbers: &mut [f64]) {
        let mut own = self.clone();
        numbers.iter_mut().for_each(|number| *number = f64::from_bits(own.word()));
        *self = own;
    }

    #[inline(always)]
    pub fn uniform(&mut self) -> f64 {
        fraction(self.word())
    }
}

const TWO_TO_52: f64 = (1_u64 << 52) as f64;

/// A number below 2^52, converted by operations that every vector unit has.
#[inline(always)]
pub(crate) fn small_float(number: u64) -> f64 {
    f64::from_bits(TWO_TO_52.to_bits() | number) - TWO_TO_52
}

/// Strictly between 0 and 1.
#[inline(always)]
pub(crate) fn fraction(word: u64) -> f64 {
    (small_float(word >> 12) + 0.5) / TWO_TO_52
}
