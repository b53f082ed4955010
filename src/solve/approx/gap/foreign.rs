//! How much the place of a connection on one link is decided by the other links of its route.

use super::elements::Route;

/// By fibre: the other links that the traffic on it crosses, on average. Each counts by the share
/// of its load that the route has not met before, and by how its load compares with this link's.
pub(super) fn foreign_links(routes: &[Route], links: usize, joints: usize) -> Vec<f64> {
    let slot_load = |route: &Route| route.demands.iter().map(|demand| demand.erlang * demand.width as f64).sum::<f64>();
    let (mut on_link, mut crossing) = (vec![f64::MIN_POSITIVE; links], vec![0.0; joints]);
    for route in routes {
        let load = slot_load(route);
        route.fibres.iter().for_each(|&fibre| on_link[fibre as usize] += load);
        route.joints.iter().for_each(|&joint| crossing[joint] += load);
    }
    let mut foreign = vec![0.0; links];
    for route in routes {
        let on_hop = |hop: usize| on_link[route.fibres[hop] as usize];
        let unmet = |hop: usize, joint: usize| {
            (1.0 - crossing[route.joints[joint]] / on_hop(hop)).max(0.0) * on_hop(hop).sqrt()
        };
        let (load, last) = (slot_load(route), route.joints.len());
        let mut add =
            |hop: usize, sum: f64| foreign[route.fibres[hop] as usize] += load / on_hop(hop) * sum / on_hop(hop).sqrt();
        let (mut before, mut after) = (0.0, 0.0);
        for joint in 0..last {
            before += unmet(joint, joint);
            add(joint + 1, before);
            after += unmet(last - joint, last - joint - 1);
            add(last - joint - 1, after);
        }
    }
    foreign
}
