//! The covariance matrix adaptation evolution strategy, with the default constants of Hansen's
//! tutorial (arXiv 1604.00772). It needs only the order of its samples, which suits a noisy cost.

use crate::solve::traffic::random::Random;
use nalgebra::{DMatrix, DVector};

pub(super) struct Search {
    pub mean: DVector<f64>,
    step: f64,
    covariance: DMatrix<f64>,
    /// Its Cholesky factor.
    root: DMatrix<f64>,
    /// The smoothed moves of the mean: whitened, and as they are.
    paths: [DVector<f64>; 2],
    weights: Vec<f64>,
    random: Random,
}

/// A standard normal vector, and the point that it gives.
pub(super) struct Sample {
    normal: DVector<f64>,
    pub point: DVector<f64>,
}

impl Search {
    /// Starts at the origin, with a deviation of 1.
    pub fn new(dimensions: usize, population: usize, random: Random) -> Self {
        let raw = (1..=population / 2).map(|rank| libm::log((population as f64 + 1.0) / 2.0 / rank as f64));
        let total: f64 = raw.clone().sum();
        let (zero, identity) = (DVector::zeros(dimensions), DMatrix::identity(dimensions, dimensions));
        let (paths, weights) = ([zero.clone(), zero.clone()], raw.map(|weight| weight / total).collect());
        Self { mean: zero, step: 1.0, covariance: identity.clone(), root: identity, paths, weights, random }
    }

    /// Products are summed in plain loops here, as those of a matrix library vary with the processor.
    fn shaped(&self, normal: &DVector<f64>) -> DVector<f64> {
        DVector::from_fn(normal.len(), |row, _| (0..=row).map(|column| self.root[(row, column)] * normal[column]).sum())
    }

    pub fn sample(&mut self) -> Sample {
        let mut draw = || {
            (-2.0 * libm::log(self.random.uniform())).sqrt() * libm::cos(std::f64::consts::TAU * self.random.uniform())
        };
        let normal = DVector::from_fn(self.mean.len(), |_, _| draw());
        Sample { point: &self.mean + self.shaped(&normal) * self.step, normal }
    }

    /// Learns from a generation, the best first.
    pub fn update(&mut self, ranked: &[&Sample]) {
        let (n, mass) = (self.mean.len() as f64, 1.0 / self.weights.iter().map(|weight| weight * weight).sum::<f64>());
        let rates = [(mass + 2.0) / (n + mass + 5.0), (4.0 + mass / n) / (n + 4.0 + 2.0 * mass / n)];
        let of_path = 2.0 / ((n + 1.3) * (n + 1.3) + mass);
        let of_samples = (2.0 * (mass - 2.0 + 1.0 / mass) / ((n + 2.0) * (n + 2.0) + mass)).min(1.0 - of_path);
        let best = || ranked.iter().zip(&self.weights);
        let whitened =
            best().fold(DVector::zeros(self.mean.len()), |sum, (sample, &weight)| sum + &sample.normal * weight);
        let shift = self.shaped(&whitened);
        let moves: Vec<_> = best().map(|(sample, &weight)| (self.shaped(&sample.normal), weight)).collect();
        self.mean += &shift * self.step;
        for ((path, rate), shift) in self.paths.iter_mut().zip(rates).zip([whitened, shift]) {
            *path = &*path * (1.0 - rate) + shift * (rate * (2.0 - rate) * mass).sqrt();
        }
        self.covariance = self.covariance.map_with_location(|i, j, old| {
            let spread: f64 = moves.iter().map(|(own, weight)| weight * own[i] * own[j]).sum();
            (1.0 - of_path - of_samples) * old + of_path * self.paths[1][i] * self.paths[1][j] + of_samples * spread
        });
        if let Some(factor) = self.covariance.clone().cholesky() {
            self.root = factor.l();
        }
        let expected_length = n.sqrt() * (1.0 - 1.0 / (4.0 * n) + 1.0 / (21.0 * n * n));
        let damping = 1.0 + 2.0 * (((mass - 1.0) / (n + 1.0)).sqrt() - 1.0).max(0.0) + rates[0];
        let length = self.paths[0].iter().map(|part| part * part).sum::<f64>().sqrt();
        self.step = (self.step * libm::exp(rates[0] / damping * (length / expected_length - 1.0))).min(100.0);
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn it_finds_the_bottom_of_a_tilted_valley() {
        let cost = |x: &super::DVector<f64>| {
            100.0 * (x[0] + x[1] - 3.0).powi(2) + (x[0] - x[1] - 1.0).powi(2) + (x[2] + 4.0).powi(2)
        };
        let mut search = super::Search::new(3, 8, super::Random::new([3; 16]));
        for _ in 0..150 {
            let mut samples: Vec<_> = (0..8).map(|_| search.sample()).collect();
            samples.sort_by(|a, b| cost(&a.point).total_cmp(&cost(&b.point)));
            search.update(&samples.iter().collect::<Vec<_>>());
        }
        assert!(
            search.mean.iter().zip([2.0, 1.0, -4.0]).all(|(found, best)| (found - best).abs() < 1e-3),
            "{}",
            search.mean
        );
    }
}
