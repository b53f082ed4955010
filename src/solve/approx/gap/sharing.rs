//! How much traffic the links of a route have in common. What they do not share takes windows away.

use super::plan::Plan;

/// The measures of `Sharing::by_hop`.
pub(super) const MEASURES: usize = 5;
/// The sums over other links level off here, as beside an idle link they have no bound.
const MOST_OTHERS: f64 = 12.0;

pub(super) struct Sharing {
    /// By hop. The first three count the other links of the route, each by the share of its load that
    /// is not on the link one hop nearer, and by its use over this link's to the power 1, 4 and 12.
    /// The fourth counts the links that fill together with this one. The last is 1 / the links.
    pub by_hop: Vec<[f64; MEASURES]>,
    /// By link: their means over its traffic.
    pub by_link: Vec<[f64; MEASURES]>,
    /// By link: the slots in use.
    pub used: Vec<f64>,
}

impl Sharing {
    /// `slot_loads` are by route, and above zero.
    pub fn new(plan: &Plan, slot_loads: &[f64]) -> Self {
        let (mut used, mut crossing) = (vec![0.0; plan.links.len()], vec![0.0; plan.joint_count]);
        for (route, load) in plan.routes.iter().zip(slot_loads) {
            plan.hops[route.hops.clone()].iter().for_each(|&link| used[link] += load);
            plan.joints[route.hops.start..route.hops.end - 1].iter().for_each(|&joint| crossing[joint] += load);
        }
        let step = |from: usize, to: usize, joint: usize, [first, fourth, twelfth, alike]: [f64; 4]| {
            let use_of = |link: usize| used[link] / plan.links[link].slots as f64;
            let ratio = (use_of(from) / use_of(to)).clamp(1e-6, 1e6);
            let (unmet, squared) = ((1.0 - crossing[joint] / used[from]).max(0.0), ratio * ratio);
            let power = squared * squared;
            let tie = crossing[joint] / used[from] * (crossing[joint] / used[to]) * power.min(1.0 / power);
            let grown = [(first + unmet) * ratio, (fourth + unmet) * power, (twelfth + unmet) * power * power * power];
            [grown[0].min(1e100), grown[1].min(1e100), grown[2].min(1e100), (alike + 1.0) * tie]
        };
        let mut by_hop = vec![[0.0; MEASURES]; plan.hops.len()];
        let mut by_link = vec![[0.0; MEASURES]; plan.links.len()];
        for (route, load) in plan.routes.iter().zip(slot_loads) {
            let (first, last) = (route.hops.start, route.hops.end - 1);
            let (mut before, mut after) = ([0.0; 4], [0.0; 4]);
            for (ahead, back) in (first..last).zip((first..last).rev()) {
                before = step(plan.hops[ahead], plan.hops[ahead + 1], plan.joints[ahead], before);
                after = step(plan.hops[back + 1], plan.hops[back], plan.joints[back], after);
                (0..4).for_each(|i| by_hop[ahead + 1][i] += before[i]);
                (0..4).for_each(|i| by_hop[back][i] += after[i]);
            }
            for (measures, &link) in by_hop[first..=last].iter_mut().zip(&plan.hops[first..=last]) {
                measures.iter_mut().for_each(|sum| *sum /= 1.0 + *sum / MOST_OTHERS);
                measures[MEASURES - 1] = 1.0 / route.hops.len() as f64;
                by_link[link].iter_mut().zip(measures).for_each(|(mean, own)| *mean += *own * (load / used[link]));
            }
        }
        Self { by_hop, by_link, used }
    }
}
