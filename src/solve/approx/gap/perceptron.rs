//! A perceptron with two hidden layers. It adds in a fixed order, so every machine gets the same bits.

use super::features::FEATURES;

pub(super) const FIRST: usize = 96;
pub(super) const SECOND: usize = 48;
pub(super) const OUTPUTS: usize = 5;

/// A row for each input, and then the biases.
pub(super) type Layer<const N: usize> = Vec<[f32; N]>;

#[derive(Clone)]
pub(super) struct Perceptron {
    /// By feature: the least and the most in the fit. Beyond them the outputs stay as they are.
    pub ranges: Vec<[f32; 2]>,
    pub first: Layer<FIRST>,
    pub second: Layer<SECOND>,
    pub last: Layer<OUTPUTS>,
}

#[inline]
pub(super) fn sums<const N: usize>(layer: &[[f32; N]], inputs: &[f32]) -> [f32; N] {
    let mut sums = layer[inputs.len()];
    for (row, input) in layer.iter().zip(inputs) {
        sums.iter_mut().zip(row).for_each(|(sum, weight)| *sum += weight * input);
    }
    sums
}

/// A smooth ramp that needs no transcendental function.
#[inline]
pub(super) fn ramp(x: f32) -> f32 {
    0.5 * (x + (x * x + 1.0).sqrt()) - 0.5
}

impl Perceptron {
    /// Takes its numbers in the order of the fields.
    pub fn from_numbers(numbers: &mut impl Iterator<Item = f32>) -> Self {
        fn rows<const N: usize>(count: usize, numbers: &mut impl Iterator<Item = f32>) -> Layer<N> {
            (0..count).map(|_| std::array::from_fn(|_| numbers.next().expect("the weights are complete"))).collect()
        }
        let (ranges, first) = (rows(FEATURES, numbers), rows(FEATURES + 1, numbers));
        Self { ranges, first, second: rows(FIRST + 1, numbers), last: rows(SECOND + 1, numbers) }
    }

    pub fn outputs(&self, mut features: [f32; FEATURES]) -> [f32; OUTPUTS] {
        features.iter_mut().zip(&self.ranges).for_each(|(own, range)| *own = own.max(range[0]).min(range[1]));
        sums(&self.last, &sums(&self.second, &sums(&self.first, &features).map(ramp)).map(ramp))
    }
}
