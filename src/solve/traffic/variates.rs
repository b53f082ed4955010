//! Random times, drawn in batches.
//!
//! The elementary functions here are good to 1e-11, have no branch, and use only operations that
//! IEEE 754 fixes. So the compiler can vectorise them, and every machine gets the same bits.

use super::demand::Demand;
use super::random::{Random, fraction, small_float};
use super::source::Arrival;
use crate::model::holding::{Holding, Law};
use std::f64::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E, PI};

#[inline(always)]
fn polynomial<const N: usize>(x: f64, rising: [f64; N]) -> f64 {
    // Even and odd powers apart, which halves the chain of dependent steps.
    let (square, mut sums) = (x * x, [0.0; 2]);
    for power in (0..N).rev() {
        sums[power % 2] = if power + 2 >= N { rising[power] } else { sums[power % 2] * square + rising[power] };
    }
    sums[0] + sums[1] * x
}

/// Of a normal number above 0, by the series of atanh about the nearest power of two.
#[inline(always)]
fn ln(x: f64) -> f64 {
    let bits = x.to_bits() + (1_f64.to_bits() - FRAC_1_SQRT_2.to_bits());
    let near_one = f64::from_bits(bits % (1 << 52) + FRAC_1_SQRT_2.to_bits());
    let s = (near_one - 1.0) / (near_one + 1.0);
    let series = polynomial(s * s, [2.0, 2.0 / 3.0, 2.0 / 5.0, 2.0 / 7.0, 2.0 / 9.0, 2.0 / 11.0, 2.0 / 13.0]);
    (small_float(bits >> 52) - 1023.0) * LN_2 + s * series
}

/// The terms sign^i / (first + step × i)!.
const fn inverse_factorials<const N: usize>(first: usize, step: usize, sign: f64) -> [f64; N] {
    let (mut terms, mut term, mut reached, mut i) = ([0.0; N], 1.0, 0, 0);
    while i < N {
        while reached < first + step * i {
            reached += 1;
            term /= reached as f64;
        }
        terms[i] = term;
        (term, i) = (term * sign, i + 1);
    }
    terms
}

/// From -700 to 700.
#[inline(always)]
fn exp(x: f64) -> f64 {
    const ROUNDS: f64 = (3_u64 << 51) as f64;
    let shifted = x * LOG2_E + ROUNDS;
    let rest = x - (shifted - ROUNDS) * LN_2;
    polynomial(rest, const { inverse_factorials::<11>(0, 1, 1.0) }) * f64::from_bits((shifted.to_bits() + 1023) << 52)
}

/// From -π/2 to π/2.
#[inline(always)]
fn sin(x: f64) -> f64 {
    x * polynomial(x * x, const { inverse_factorials::<9>(1, 2, -1.0) })
}

/// With mean 1.
#[inline(always)]
pub(super) fn fill_exponential(numbers: &mut [f64], random: &mut Random) {
    random.fill(numbers);
    for number in numbers {
        *number = -ln(fraction(number.to_bits()));
    }
}

/// A law without its scale.
#[derive(Clone, Copy, PartialEq)]
enum Shape {
    Exponential,
    Fixed,
    LogNormal {
        sigma: f64,
    },
    Pareto {
        power: f64,
    },
    /// The share of an exponential law that lies below the cap.
    Truncated {
        kept: f64,
    },
}

impl Shape {
    fn with_scale(holding: &Holding) -> (Self, f64) {
        let mean = holding.mean;
        match holding.law {
            Law::Exponential => (Self::Exponential, mean),
            Law::Deterministic => (Self::Fixed, mean),
            Law::LogNormal { sigma } => (Self::LogNormal { sigma }, mean * exp(-sigma * sigma / 2.0)),
            Law::Pareto { shape } => (Self::Pareto { power: 1.0 / shape }, mean * (1.0 - 1.0 / shape)),
            Law::Truncated { cap } => (Self::Truncated { kept: -libm::expm1(-cap / mean) }, mean),
        }
    }

    /// From random words, held as floats. Only the log-normal law reads the second.
    #[inline(always)]
    fn time(self, word: f64, second: f64) -> f64 {
        let uniform = fraction(word.to_bits());
        match self {
            Self::Exponential => -ln(uniform),
            Self::Fixed => 1.0,
            Self::LogNormal { sigma } => {
                exp(sigma * (-2.0 * ln(uniform)).sqrt() * sin(PI * (fraction(second.to_bits()) - 0.5)))
            }
            Self::Pareto { power } => exp(-power * ln(uniform)),
            // Inverting the conditional distribution equals redrawing, in one step.
            Self::Truncated { kept } => {
                let share = uniform * kept;
                let (far, near) = (-ln(1.0 - share), share * (1.0 + share / 2.0));
                if share < 1e-5 { near } else { far }
            }
        }
    }
}

/// Holding times in units of the mean time between arrivals.
pub(super) struct HoldingTimes {
    /// By the index of the law.
    shapes: Vec<Shape>,
    scales: Vec<f64>,
    one_shape: bool,
    needs_seconds: bool,
    seconds: Vec<f64>,
}

impl HoldingTimes {
    pub fn new(demand: &Demand) -> Self {
        let laws = demand.holdings.iter().map(Shape::with_scale);
        let (shapes, scales): (Vec<_>, Vec<_>) = laws.map(|(shape, scale)| (shape, scale * demand.rate)).unzip();
        let needs_seconds = shapes.iter().any(|shape| matches!(shape, Shape::LogNormal { .. }));
        let one_shape = shapes.iter().all(|&shape| shape == shapes[0]);
        Self { shapes, scales, one_shape, needs_seconds, seconds: Vec::new() }
    }

    #[inline(always)]
    pub fn draw(&mut self, demand: &Demand, arrivals: &[Arrival], times: &mut Vec<f64>, random: &mut Random) {
        times.resize(arrivals.len(), 0.0);
        self.seconds.resize(times.len(), 0.0);
        random.fill(times);
        if self.needs_seconds {
            random.fill(&mut self.seconds);
        }
        let law = |arrival: &Arrival| usize::from(demand.holding_of_flow[arrival.flow as usize]);
        // A loop of its own for each shape is what gets vectorised.
        macro_rules! draw_all {
            ($($shape:pat),*) => {
                match self.shapes[0] {
                    $(shape @ $shape if self.one_shape => {
                        for (time, &second) in times.iter_mut().zip(&self.seconds) {
                            *time = shape.time(*time, second);
                        }
                    })*
                    _ => {
                        for ((time, &second), arrival) in times.iter_mut().zip(&self.seconds).zip(arrivals) {
                            *time = self.shapes[law(arrival)].time(*time, second);
                        }
                    }
                }
            };
        }
        draw_all!(
            Shape::Exponential,
            Shape::Truncated { .. },
            Shape::LogNormal { .. },
            Shape::Pareto { .. },
            Shape::Fixed
        );
        match self.scales[..] {
            [scale] => times.iter_mut().for_each(|time| *time *= scale),
            _ => times.iter_mut().zip(arrivals).for_each(|(time, arrival)| *time *= self.scales[law(arrival)]),
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_functions_agree_with_libm() {
        for step in 1..100_000 {
            let share = f64::from(step) / 1e5;
            let close =
                |own: f64, right: f64| assert!((own - right).abs() <= 1e-11 * right.abs(), "{share}: {own} {right}");
            for x in [share, share.powi(4), 1.0 - share * 1e-9] {
                close(super::ln(x), libm::log(x));
            }
            close(super::exp(200.0 * share - 100.0), libm::exp(200.0 * share - 100.0));
            close(super::sin(3.15 * (share - 0.5)), libm::sin(3.15 * (share - 0.5)));
        }
    }
}
