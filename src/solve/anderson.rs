//! Anderson acceleration of a fixed point whose components are positive and of any magnitude.
//!
//! It extrapolates relative changes, so that a component of 1e-30 settles as well as one of 1,
//! and it damps an oscillation as readily as it speeds a crawl.

use nalgebra::{DMatrix, DVector};

pub(super) struct Anderson {
    depth: usize,
    /// Differences of successive residuals, and of successive images.
    history: Vec<(Vec<f32>, Vec<f32>)>,
    oldest: usize,
    gram: DMatrix<f64>,
    residual: Vec<f32>,
    correction: Vec<f32>,
    least_norm: f64,
}

/// Close to ln(new / old) for small changes, and bounded for large ones.
#[inline]
fn relative_change(old: f64, new: f64) -> f64 {
    2.0 * (new - old) / (new + old + f64::MIN_POSITIVE)
}

/// The size of the relative change. A component that has all but vanished has no meaningful change.
#[inline]
pub(super) fn change(old: f64, new: f64) -> f64 {
    if old.max(new) > 1e-200 { relative_change(old, new).abs() } else { 0.0 }
}

/// Divides only where the largest so far is passed.
pub(super) fn largest_change(before: &[f64], after: &[f64]) -> f64 {
    let mut largest = 0.0;
    for (&old, &new) in before.iter().zip(after) {
        if 2.0 * (new - old).abs() > largest * (new + old) {
            largest = change(old, new).max(largest);
        }
    }
    largest
}

fn dot(a: &[f32], b: &[f32]) -> f64 {
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<8>(), b.as_chunks::<8>());
    let mut lanes = [0.0_f64; 8];
    for (a, b) in a.iter().zip(b) {
        (0..8).for_each(|i| lanes[i] += f64::from(a[i]) * f64::from(b[i]));
    }
    lanes.iter().sum::<f64>() + a_rest.iter().zip(b_rest).map(|(&a, &b)| f64::from(a) * f64::from(b)).sum::<f64>()
}

impl Anderson {
    pub fn new(depth: usize) -> Self {
        let gram = DMatrix::zeros(depth, depth);
        Self {
            depth,
            history: Vec::new(),
            oldest: 0,
            gram,
            residual: Vec::new(),
            correction: Vec::new(),
            least_norm: f64::INFINITY,
        }
    }

    pub fn restart(&mut self) {
        *self = Self::new(self.depth);
    }

    /// `image` is the map applied to `point`; it is replaced by a better next point.
    pub fn mix(&mut self, point: &[f64], image: &mut [f64]) {
        let changes = point.iter().zip(&*image).map(|(&old, &new)| relative_change(old, new) as f32);
        if self.residual.is_empty() {
            self.residual = changes.collect();
            self.correction = vec![0.0; point.len()];
            return;
        }
        let newest = if self.history.len() < self.depth {
            self.history.push((vec![0.0; point.len()], vec![0.0; point.len()]));
            self.history.len() - 1
        } else {
            self.oldest
        };
        self.oldest = (newest + 1) % self.depth;
        let (residual_steps, image_steps) = &mut self.history[newest];
        let steps = residual_steps.iter_mut().zip(image_steps);
        for (((change, last), correction), (residual_step, image_step)) in
            changes.zip(&mut self.residual).zip(&self.correction).zip(steps)
        {
            (*residual_step, *image_step, *last) = (change - *last, change + correction, change);
        }
        let norm = dot(&self.residual, &self.residual);
        self.least_norm = self.least_norm.min(norm);
        let Some(weights) = self.weights(newest).filter(|_| norm <= 1e3 * self.least_norm) else {
            return self.restart();
        };
        self.correction.fill(0.0);
        for ((_, image_steps), &weight) in self.history.iter().zip(&weights) {
            self.correction.iter_mut().zip(image_steps).for_each(|(sum, step)| *sum -= weight as f32 * step);
        }
        for (value, correction) in image.iter_mut().zip(&mut self.correction) {
            *correction = correction.clamp(-1.0, 1.0);
            *value *= (2.0 + f64::from(*correction)) / (2.0 - f64::from(*correction));
        }
    }

    /// The mix of past steps that leaves the least residual.
    fn weights(&mut self, newest: usize) -> Option<DVector<f64>> {
        let count = self.history.len();
        for other in 0..count {
            let product = dot(&self.history[newest].0, &self.history[other].0);
            (self.gram[(newest, other)], self.gram[(other, newest)]) = (product, product);
        }
        let ridged = DMatrix::from_fn(count, count, |i, j| self.gram[(i, j)] * if i == j { 1.0 + 1e-9 } else { 1.0 });
        let target = DVector::from_fn(count, |i, _| dot(&self.history[i].0, &self.residual));
        Some(ridged.cholesky()?.solve(&target)).filter(|weights| weights.iter().all(|weight| weight.abs() < 1e9))
    }
}
