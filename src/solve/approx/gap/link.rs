//! One link under given loads: how often it is fuller than any limit.

use super::plan::{Link, Plan};

/// Unnormalised probabilities are scaled back when they pass this.
const RESCALE_ABOVE: f64 = 1e100;
/// Keeps exp(hazard) and its products finite in overload.
const HIGHEST_HAZARD: f64 = 100.0;

pub(super) struct Occupancy {
    /// By limit: −ln P(no more slots than that are in use), on the whole link.
    beyond: Vec<f64>,
}

impl Occupancy {
    /// Kaufman and Roberts' recursion. `loads` are in Erlang, by kind.
    pub fn new(plan: &Plan, link: &Link, loads: &[f64]) -> Self {
        let slot_load = |&kind: &usize| (plan.kinds[kind].width, loads[kind] * plan.kinds[kind].width as f64);
        let slot_loads: Vec<_> = link.kinds.iter().map(slot_load).collect();
        let widest = slot_loads.iter().map(|own| own.0).max().unwrap_or(0);
        // The zeros in front stand for fewer slots than none.
        let (mut mass, mut total) = (vec![0.0; widest + link.slots + 1], 1.0);
        mass[widest] = 1.0;
        let mut beyond = vec![0.0; link.slots + 1];
        for used in 1..=link.slots {
            let at = widest + used;
            mass[at] = slot_loads.iter().map(|&(width, load)| load * mass[at - width]).sum::<f64>() / used as f64;
            beyond[used - 1] = libm::log1p(mass[at] / total);
            total += mass[at];
            if total > RESCALE_ABOVE {
                mass[used..=at].iter_mut().for_each(|mass| *mass /= total);
                total = 1.0;
            }
        }
        (0..link.slots).rev().for_each(|limit| beyond[limit] += beyond[limit + 1]);
        Self { beyond }
    }

    /// −ln of the probability that a request is accepted, if the link had only `slots − lost` slots.
    /// Between multiples of `stride` it is interpolated, as few widths would make it a staircase.
    pub fn hazard(&self, width: usize, slots: usize, lost: f64, stride: usize) -> f64 {
        let spare = slots - width;
        let at = |lost: usize| {
            let hazard = self.beyond[spare - lost] - self.beyond[slots - lost];
            hazard.clamp(f64::MIN_POSITIVE, HIGHEST_HAZARD)
        };
        let below = (lost as usize).min(spare) / stride * stride;
        let above = (below + stride).min(spare);
        if above == below {
            return at(below);
        }
        let along = (lost - below as f64) / (above - below) as f64;
        let (from, to) = (libm::log(at(below)), libm::log(at(above)));
        libm::exp(from + along * (to - from))
    }
}
