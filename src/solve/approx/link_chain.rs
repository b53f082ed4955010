//! The occupancy of one link, as a Markov chain with given setup rates.

use super::counts::mean_connections;
use super::layout::{Kind, LinkLoad};
use crate::model::control::Control;
use crate::model::error::Result;
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// Unnormalised probabilities are scaled back when they pass this.
const RESCALE_ABOVE: f64 = 1e100;

/// One value for each link, shared by the links that have the same slots and widths.
pub(super) fn shared<T>(links: &[LinkLoad], mut make: impl FnMut(usize, &[usize]) -> Result<T>) -> Result<Vec<Arc<T>>> {
    let mut made: FxHashMap<(usize, Vec<usize>), Arc<T>> = FxHashMap::default();
    let of_link = |link: &LinkLoad| {
        let key = (link.slots, link.widths());
        if let Some(known) = made.get(&key) {
            return Ok(known.clone());
        }
        let value = Arc::new(make(key.0, &key.1)?);
        made.insert(key, value.clone());
        Ok(value)
    };
    links.iter().map(of_link).collect()
}

/// The paper's chain: a class leaves at its rate times its mean count at that occupancy.
pub(super) struct LinkChain {
    /// By kind, then occupancy.
    connections: Vec<Vec<f64>>,
}

impl LinkChain {
    pub fn new(slots: usize, widths: &[usize]) -> Self {
        Self { connections: mean_connections(slots, widths) }
    }

    /// The stationary distribution under `setup` rates by kind, then occupancy. The elimination
    /// (Grassmann, Taksar and Heyman) never subtracts, and stays within the band.
    pub fn occupancy(&self, link: &LinkLoad, setup: &[f64], control: &Control) -> Result<Vec<f64>> {
        let (slots, band) = (link.slots, link.kinds.iter().map(|kind| kind.width).max().unwrap_or(1));
        // The rate from i to j is at i × stride + band + j - i.
        let stride = 2 * band + 1;
        let mut rates = vec![0.0; (slots + 1) * stride];
        for ((kind, connections), setup) in link.kinds.iter().zip(&self.connections).zip(setup.chunks(slots + 1)) {
            let leaving = 1.0 / kind.holding;
            for x in 0..=slots - kind.width {
                rates[x * stride + band + kind.width] += setup[x];
                rates[(x + kind.width) * stride + band - kind.width] += connections[x + kind.width] * leaving;
            }
        }
        let mut dwell = vec![0.0; slots + 1];
        for top in (1..=slots).rev() {
            control.check_sparsely(top << 6)?;
            let (lower, rest) = rates.split_at_mut(top * stride);
            let down = &rest[..band];
            let exit: f64 = down.iter().sum();
            if exit == 0.0 {
                continue;
            }
            dwell[top] = 1.0 / exit;
            for distance in 1..=band.min(top) {
                let row = &mut lower[(top - distance) * stride..][..stride];
                let through = row[band + distance] * dwell[top];
                if through > 0.0 {
                    row[distance..distance + band]
                        .iter_mut()
                        .zip(down)
                        .for_each(|(rate, down)| *rate += through * down);
                }
            }
        }
        Ok(rising(slots, |x, lower| {
            let inflow = (1..=band.min(x))
                .map(|distance| lower[x - distance] * rates[(x - distance) * stride + band + distance]);
            inflow.sum::<f64>() * dwell[x]
        }))
    }
}

/// A distribution on 0..=`slots` in which each weight follows from the lower ones.
pub(super) fn rising(slots: usize, weight: impl Fn(usize, &[f64]) -> f64) -> Vec<f64> {
    let mut weights = vec![0.0; slots + 1];
    weights[0] = 1.0;
    for x in 1..=slots {
        weights[x] = weight(x, &weights);
        if weights[x] > RESCALE_ABOVE {
            let scale = 1.0 / weights[x];
            weights[..=x].iter_mut().for_each(|weight| *weight *= scale);
        }
    }
    let total: f64 = weights.iter().sum();
    weights.iter().map(|weight| weight / total).map(|p| if p < 1e-290 { 0.0 } else { p }).collect()
}

/// Kaufman and Roberts: the occupancy of a link on which any free slots will do.
pub(super) fn kaufman_roberts(slots: usize, kinds: &[Kind]) -> Vec<f64> {
    rising(slots, |x, lower| {
        let fitting = kinds.iter().filter(|kind| kind.width <= x);
        fitting.map(|kind| kind.width as f64 * kind.rate * kind.holding * lower[x - kind.width]).sum::<f64>() / x as f64
    })
}

pub(super) fn mean(occupancy: &[f64]) -> f64 {
    occupancy.iter().enumerate().map(|(x, p)| x as f64 * p).sum()
}
