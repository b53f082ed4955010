//! The requests that are blocked because no format reaches, and not for want of slots.

use crate::allocate::instance::Instance;

/// The flows for which every route is longer than every format's reach.
pub(super) fn unreached_flows<'a>(instance: &'a Instance) -> impl Iterator<Item = usize> + 'a {
    let (scenario, routes) = (instance.scenario, &instance.routes);
    (0..instance.flows.len()).filter(move |&flow| {
        let flow = &instance.flows[flow];
        let is_reached = |path: u32| {
            let km = scenario.network.km_of(routes.links_of(path as usize)).unwrap_or(0.0);
            // Lengths that add up to the reach on paper must not miss it by rounding.
            scenario.reaches_of(&scenario.classes[flow.class as usize]).any(|reach| km <= reach * (1.0 + 1e-12))
        };
        flow.choices.is_empty() && !routes.pairs[flow.pair as usize].paths.clone().any(is_reached)
    })
}
