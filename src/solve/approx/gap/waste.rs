//! The slots that a request cannot use because they lie in gaps that are too narrow, or do not line up.

use super::link::Occupancy;
use super::plan::Plan;
use super::sharing::Sharing;

/// What a later route weighs beside the first, before the overflow is known.
const LATER_ROUTE: f64 = 0.05;
/// What an unshared link of a route weighs beside the fullest, whose windows it thins.
const OTHER_LINK: f64 = 0.6;
/// First fit wastes about this share of what random fit does.
const PACKED: f64 = 0.45;

pub(super) struct Waste {
    /// By kind: the slots that are free over those in use, when windows run out.
    pub odds: Vec<f64>,
    /// By link: the mean width.
    strides: Vec<usize>,
}

impl Waste {
    /// With a share u of C slots in use by connections of mean width w, scattered at random, a window of
    /// width d is free on h independent links with probability ((1 − u)·(1 + u/(w·(1 − u)))^(1 − d))^h.
    /// Windows run out where that is 1/C. Both factors are taken as one power, which gives u in closed form.
    pub fn new(plan: &Plan) -> Self {
        let total: f64 = plan.demands.iter().map(|demand| demand.erlang).sum();
        let (mut slot_loads, mut loads) = (vec![0.0; plan.routes.len()], vec![0.0; plan.links.len()]);
        for demand in &plan.demands {
            for (rank, attempt) in plan.attempts(demand).iter().enumerate() {
                let load = (demand.erlang / total).max(1e-100) * if rank == 0 { 1.0 } else { LATER_ROUTE };
                slot_loads[attempt.route] += load * attempt.width as f64;
                plan.hops[plan.routes[attempt.route].hops.clone()].iter().for_each(|&link| loads[link] += load);
            }
        }
        let sharing = Sharing::new(plan, &slot_loads);
        let mean_width = |link: usize| sharing.used[link] / loads[link];
        let odds = plan.kinds.iter().map(|kind| {
            let (width, slots) = (kind.width as f64, kind.slots as f64);
            let links = 1.0 + if plan.converts { 0.0 } else { OTHER_LINK * sharing.by_link[kind.link][0] };
            let steepness = 1.0 + (width - 1.0) / mean_width(kind.link);
            let scattered = steepness / width / libm::expm1(libm::log(slots + 1.0) / (links * width));
            if plan.packs { PACKED * scattered } else { scattered }
        });
        // Not at a half, where the last bit of the load would decide.
        let strides = (0..plan.links.len()).map(|link| (mean_width(link) + 0.4321) as usize);
        Self { odds: odds.collect(), strides: strides.collect() }
    }

    /// Of a kind, with the odds multiplied by `factor`.
    pub fn hazard(&self, plan: &Plan, links: &[Occupancy], kind: usize, factor: f64) -> f64 {
        let (own, odds) = (plan.kinds[kind], self.odds[kind] * factor);
        let lost = (own.slots - own.width) as f64 * odds / (1.0 + odds);
        links[own.link].hazard(own.width, own.slots, lost, self.strides[own.link])
    }
}
