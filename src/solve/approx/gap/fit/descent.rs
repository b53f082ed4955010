//! Fits one perceptron to its samples, by Adam.

use super::dice::Dice;
use super::sample::{Member, Sample};
use crate::solve::approx::gap::correction::{MOST_SHIFT, causes, probability, shift};
use crate::solve::approx::gap::features::FEATURES;
use crate::solve::approx::gap::perceptron::{FIRST, OUTPUTS, Perceptron, SECOND, ramp, sums};

const BATCH: usize = 32;
const RATE: f64 = 4e-3;
/// The standard deviation of the noise on each input, which smooths the fit.
const JITTER: f64 = 0.02;
/// The relative errors that the model may have, in the whole and in one demand.
const OF_WHOLE: f64 = 0.1;
const OF_DEMAND: f64 = 0.3;
/// What the demands, the causes and the later routes weigh beside the whole.
const DEMANDS: f64 = 1.0;
const CAUSES: f64 = 0.15;
const LATER: f64 = 0.7;

/// The values of each layer for one member.
struct Pass {
    inputs: [f32; FEATURES],
    first: [f32; FIRST],
    second: [f32; SECOND],
    outputs: [f32; OUTPUTS],
    bp: f64,
    /// Of the log odds, by the first output.
    slope: f64,
}

pub(super) struct Descent {
    /// Of standardised features.
    own: Perceptron,
    /// By feature: the mean, and the inverse of the standard deviation.
    standards: Vec<[f32; 2]>,
    dice: Dice,
}

fn weights(perceptron: &mut Perceptron) -> impl Iterator<Item = &mut f32> {
    let Perceptron { first, second, last, .. } = perceptron;
    first.as_flattened_mut().iter_mut().chain(second.as_flattened_mut()).chain(last.as_flattened_mut())
}

fn zeros() -> Perceptron {
    Perceptron::from_numbers(&mut std::iter::repeat(0.0))
}

fn add_gradient<const N: usize>(gradient: &mut [[f32; N]], inputs: &[f32], errors: &[f32; N]) {
    for (row, input) in gradient.iter_mut().zip(inputs.iter().chain(&[1.0])) {
        row.iter_mut().zip(errors).for_each(|(sum, error)| *sum += input * error);
    }
}

/// The errors of the sums under a layer. The ramp's slope follows from its value.
fn errors_below<const M: usize, const N: usize>(layer: &[[f32; N]], values: &[f32; M], errors: &[f32; N]) -> [f32; M] {
    std::array::from_fn(|i| {
        let mut lanes = [0.0; 8];
        for (weights, errors) in layer[i].chunks(8).zip(errors.chunks(8)) {
            lanes.iter_mut().zip(weights).zip(errors).for_each(|((sum, weight), error)| *sum += weight * error);
        }
        let squared = (2.0 * values[i] + 1.0) * (2.0 * values[i] + 1.0);
        lanes.iter().sum::<f32>() * squared / (squared + 1.0)
    })
}

impl Descent {
    pub fn new(samples: &[&Sample]) -> Self {
        let (mut own, mut dice, mut standards) = (zeros(), Dice(1), Vec::new());
        for (i, range) in own.ranges.iter_mut().enumerate() {
            let mut values: Vec<_> = samples.iter().flat_map(|own| &own.members).map(|own| own.features[i]).collect();
            values.sort_unstable_by(f32::total_cmp);
            let outliers = values.len() / 2000;
            *range = [values[outliers], values[values.len() - 1 - outliers]];
            let mean_of =
                |of: &dyn Fn(f64) -> f64| values.iter().map(|&x| of(x.into())).sum::<f64>() / values.len() as f64;
            let mean = mean_of(&|x| x);
            let deviation = mean_of(&|x| (x - mean) * (x - mean)).sqrt();
            standards.push([mean as f32, if deviation > 1e-5 { 1.0 / deviation as f32 } else { 0.0 }]);
        }
        own.first.as_flattened_mut().iter_mut().for_each(|weight| *weight = 0.12 * dice.normal() as f32);
        own.second.as_flattened_mut().iter_mut().for_each(|weight| *weight = 0.12 * dice.normal() as f32);
        Self { own, standards, dice }
    }

    /// With the standards folded into the first layer.
    pub fn perceptron(&self) -> Perceptron {
        let mut folded = self.own.clone();
        for (i, &[mean, scale]) in self.standards.iter().enumerate() {
            for unit in 0..FIRST {
                folded.first[i][unit] *= scale;
                folded.first[FEATURES][unit] -= mean * folded.first[i][unit];
            }
        }
        folded
    }

    fn pass(&self, member: &Member, jitter: &[f32; FEATURES]) -> Pass {
        let mut inputs = member.features;
        for ((input, range), standard) in inputs.iter_mut().zip(&self.own.ranges).zip(&self.standards) {
            *input = (input.max(range[0]).min(range[1]) - standard[0]) * standard[1];
        }
        inputs.iter_mut().zip(jitter).for_each(|(input, jitter)| *input += jitter);
        let first = sums(&self.own.first, &inputs).map(ramp);
        let second = sums(&self.own.second, &first).map(ramp);
        let outputs = sums(&self.own.last, &second);
        let shift = shift(outputs[0]);
        let ((log_odds, slope), room) = (member.log_odds(shift), 1.0 - shift * shift / (MOST_SHIFT * MOST_SHIFT));
        let bp = probability(log_odds + f64::from(outputs[1])).max(1e-200);
        Pass { inputs, first, second, outputs, bp, slope: slope * room * room.sqrt() }
    }

    /// Adds the gradient of one sample's loss.
    fn learn(&mut self, sample: &Sample, gradient: &mut Perceptron) {
        let jitter = std::array::from_fn(|_| (JITTER * 12_f64.sqrt() * (self.dice.uniform() - 0.5)) as f32);
        let passes: Vec<_> = sample.members.iter().map(|member| self.pass(member, &jitter)).collect();
        let both = || sample.members.iter().zip(&passes);
        let total: f64 = both().map(|(member, pass)| member.weight * member.requests * pass.bp).sum();
        let (expected, events) = (total * sample.scale, sample.blocked / sample.burst);
        // With few events, a count that is near zero is as good as zero.
        let error = libm::log((expected + sample.burst) / (sample.blocked + sample.burst));
        let trust = OF_WHOLE * OF_WHOLE / (OF_WHOLE * OF_WHOLE + 1.0 / (events + 1.0));
        let hearing = if error < 0.0 { 1.0 } else { expected / (expected + sample.burst) };
        let of_whole = trust * hearing * error / (1.0 + error * error).sqrt();
        // The counts of the demands are taken as negative binomial.
        let variance = |count: f64| sample.burst.sqrt() + OF_DEMAND * OF_DEMAND * count;
        let information: f64 =
            both().map(|(member, _)| member.weight * member.blocked / variance(member.blocked)).sum();
        let part = |member: &Member, pass: &Pass| member.weight * member.requests * pass.bp / total;
        let shares: Vec<_> = both().map(|(member, pass)| causes(pass.outputs, member.possible_causes)).collect();
        let mixed = [0, 1, 2].map(|i| both().zip(&shares).map(|((a, b), own)| part(a, b) * own[i]).sum::<f64>() + 1e-9);
        for ((member, pass), shares) in both().zip(&shares) {
            let count = member.requests * pass.bp;
            let of_demand = member.weight * (count - member.blocked)
                / variance(count)
                / (information + 1.0 / (OF_WHOLE * OF_WHOLE));
            let by_odds = of_whole * part(member, pass) + DEMANDS * of_demand.clamp(-0.5, 0.5);
            let by_odds = by_odds * (1.0 - pass.bp);
            let explained = [0, 1, 2].map(|i| sample.causes[i] * shares[i] / mixed[i]);
            let by_cause = |i: usize| {
                CAUSES * trust * part(member, pass) * (shares[i] * explained.iter().sum::<f64>() - explained[i])
            };
            let by_later = member.later.map_or(0.0, |(rerouted, odds)| {
                let expected = (member.requests - member.blocked) * probability(odds + f64::from(pass.outputs[4]));
                LATER * (member.weight * (expected - rerouted) / sample.requests).clamp(-0.1, 0.1)
            });
            let errors = [by_odds * pass.slope.clamp(-20.0, 20.0), by_odds, by_cause(1), by_cause(2), by_later];
            let errors = errors.map(|error| if error.abs() > 1e-12 { (sample.interest * error) as f32 } else { 0.0 });
            add_gradient(&mut gradient.last, &pass.second, &errors);
            let errors = errors_below(&self.own.last, &pass.second, &errors);
            add_gradient(&mut gradient.second, &pass.first, &errors);
            add_gradient(&mut gradient.first, &pass.inputs, &errors_below(&self.own.second, &pass.first, &errors));
        }
    }

    pub fn run(&mut self, samples: &[&Sample], epochs: usize, decay: f64) {
        let (mut order, mut means, mut squares) = (samples.to_vec(), zeros(), zeros());
        let (steps, mut step) = ((epochs * samples.len().div_ceil(BATCH)) as f64, 0.0);
        for _ in 0..epochs {
            (1..order.len()).for_each(|i| order.swap(i, self.dice.whole(0, i)));
            for batch in order.chunks(BATCH) {
                let mut gradient = zeros();
                for sample in batch {
                    self.learn(sample, &mut gradient);
                }
                step += 1.0;
                let rate = RATE * f64::min(step / 200.0, 1.0) * (1.0 - step / steps);
                let (rate, kept) = (rate as f32, (1.0 - rate * decay) as f32);
                let unbiased = (1.0 / (1.0 - libm::pow(0.99, step))) as f32;
                let moments = weights(&mut means).zip(weights(&mut squares));
                for ((weight, slope), (mean, square)) in weights(&mut self.own).zip(weights(&mut gradient)).zip(moments)
                {
                    *mean = 0.9 * *mean + 0.1 * *slope;
                    *square = 0.99 * *square + 0.01 * *slope * *slope;
                    *weight = kept * *weight - rate * *mean / ((*square * unbiased).sqrt() + 1e-6);
                }
            }
        }
    }
}
