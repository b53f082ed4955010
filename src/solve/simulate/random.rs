//! The simulator's random words.

/// Lehmer's generator on 128 bits, of which the high half is used; its period is 2^126. The
/// multiplier is that of PCG's cheap variants. It takes half the instructions of the generators
/// of `rand`, and draws are a sixth of the hot loop.
pub(super) struct Random(u128);

impl Random {
    pub fn new(seed: [u8; 16]) -> Self {
        Self(u128::from_le_bytes(seed) | 1)
    }

    #[inline(always)]
    pub fn word(&mut self) -> u64 {
        self.0 = self.0.wrapping_mul(0xda94_2042_e4dd_58b5);
        (self.0 >> 64) as u64
    }

    /// Strictly between 0 and 1.
    #[inline(always)]
    pub fn uniform(&mut self) -> f64 {
        ((self.word() >> 12) as f64 + 0.5) / (1_u64 << 52) as f64
    }
}
