//! Non-negative floats with an exponent wide enough for counts of spectrum patterns.

use std::ops::{Add, AddAssign, Mul};

/// 2^256.
const STEP: f64 = 1.157_920_892_373_162e77;

/// `mantissa` × 2^(256 × `steps`). The mantissa lies in [1, 2^256), or all is zero.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Wide {
    mantissa: f64,
    steps: i32,
}

impl Wide {
    pub const ZERO: Self = Self { mantissa: 0.0, steps: 0 };
    pub const ONE: Self = Self { mantissa: 1.0, steps: 0 };

    #[inline]
    fn carried(mantissa: f64, steps: i32) -> Self {
        if mantissa >= STEP { Self { mantissa: mantissa / STEP, steps: steps + 1 } } else { Self { mantissa, steps } }
    }

    /// A whole number.
    pub fn of(count: usize) -> Self {
        Self { mantissa: count as f64, steps: 0 }
    }

    pub fn is_zero(self) -> bool {
        self.mantissa == 0.0
    }

    /// The quotient as a plain float; 0 / 0 is 0.
    pub fn over(self, other: Self) -> f64 {
        if self.is_zero() {
            0.0
        } else {
            libm::scalbn(self.mantissa / other.mantissa, 256 * (self.steps - other.steps))
        }
    }

    /// The difference from a whole number that is not larger. It is exact below 2^53.
    pub fn less(self, other: Self) -> Self {
        match self.mantissa - libm::scalbn(other.mantissa, 256 * (other.steps - self.steps)) {
            mantissa @ 1.0.. => Self { mantissa, steps: self.steps },
            mantissa if mantissa > 0.0 && self.steps > 0 => Self { mantissa: mantissa * STEP, steps: self.steps - 1 },
            _ => Self::ZERO,
        }
    }

    pub fn ln(self) -> f64 {
        libm::log(self.mantissa) + f64::from(256 * self.steps) * std::f64::consts::LN_2
    }
}

impl Add for Wide {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        match self.steps - other.steps {
            0 => Self::carried(self.mantissa + other.mantissa, self.steps),
            1 => Self::carried(self.mantissa + other.mantissa / STEP, self.steps),
            -1 => Self::carried(other.mantissa + self.mantissa / STEP, other.steps),
            2.. => self,
            _ => other,
        }
    }
}

impl AddAssign for Wide {
    #[inline]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Mul for Wide {
    type Output = Self;

    #[inline]
    fn mul(self, other: Self) -> Self {
        let mantissa = self.mantissa * other.mantissa;
        if mantissa == 0.0 { Self::ZERO } else { Self::carried(mantissa, self.steps + other.steps) }
    }
}

/// For each i, the sum of the `span` values that end at i. Two partial sums within blocks of
/// that length give it without a subtraction.
pub(super) fn window_sums(values: &[Wide], span: usize) -> Vec<Wide> {
    let mut sums = values.to_vec();
    for block in sums.chunks_mut(span) {
        for i in 1..block.len() {
            let before = block[i - 1];
            block[i] += before;
        }
    }
    for (index, block) in values.chunks_exact(span).enumerate() {
        let mut tail = Wide::ZERO;
        for i in (1..span).rev() {
            tail += block[i];
            sums.get_mut((index + 1) * span + i - 1).into_iter().for_each(|sum| *sum += tail);
        }
    }
    sums
}
