//! The blocking of groups of flows: of all, and by class, hops, pair and link.

use crate::allocate::instance::{Flow, Instance};

/// A probability and its half-width.
pub(crate) type Estimate = (f64, f64);

/// Past this many links on the first routes of all flows, the finer estimates would slow a run down.
const MOST_CROSSINGS: usize = 300_000;

/// The blocked share of a group's requests, and of its bandwidth.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Blocking {
    pub requests: Estimate,
    /// Not by pair or link of a very large scenario.
    pub bandwidth: Option<Estimate>,
}

#[derive(Debug)]
pub(crate) struct Groups {
    pub all: Estimate,
    pub bandwidth: Estimate,
    /// Nothing for a group without traffic.
    pub classes: Vec<Option<Blocking>>,
    /// By the hops of a pair's first route.
    pub hops: Vec<Option<Blocking>>,
    /// In the order of the flows.
    pub pairs: Vec<Blocking>,
    /// Of the flows whose first route crosses it. Empty for a very large scenario.
    pub links: Vec<Option<Blocking>>,
}

impl Groups {
    /// Estimates each group from its flows, each of which comes with a weight.
    pub fn estimate(instance: &Instance, of: impl Fn(&mut dyn Iterator<Item = (usize, f64)>) -> Estimate) -> Self {
        let (flows, classes, routes) = (&instance.flows, &instance.scenario.classes, &instance.routes);
        let first_route = |flow: &Flow| routes.first_links(flow.pair as usize);
        let is_small = flows.iter().map(|flow| first_route(flow).len()).sum::<usize>() <= MOST_CROSSINGS;
        let mut by_class = vec![Vec::new(); classes.len()];
        let mut by_hops = vec![Vec::new(); instance.scenario.network.node_count()];
        let mut by_link = vec![Vec::new(); if is_small { instance.spectra.numbering.links } else { 0 }];
        for (flow, index) in flows.iter().zip(0_u32..) {
            by_class[flow.class as usize].push(index);
            by_hops[first_route(flow).len()].push(index);
            if is_small {
                first_route(flow).iter().for_each(|&link| by_link[usize::from(link)].push(index));
            }
        }
        let size = |flow: usize| classes[flows[flow].class as usize].bandwidth();
        let of_requests = |members: &[u32]| of(&mut members.iter().map(|&flow| (flow as usize, 1.0)));
        let of_bandwidth = |members: &[u32]| {
            let members = || members.iter().map(|&flow| flow as usize);
            let share: f64 = members().map(|flow| flows[flow].share).sum();
            let mean = members().map(|flow| flows[flow].share * size(flow)).sum::<f64>() / share;
            of(&mut members().map(|flow| (flow, size(flow) / mean)))
        };
        let of_group = |members: &Vec<u32>| {
            (!members.is_empty())
                .then(|| Blocking { requests: of_requests(members), bandwidth: Some(of_bandwidth(members)) })
        };
        let of_class = |members: &Vec<u32>| {
            let requests = (!members.is_empty()).then(|| of_requests(members))?;
            Some(Blocking { requests, bandwidth: Some(requests) })
        };
        let all: Vec<u32> = (0..flows.len() as u32).collect();
        let pairs = all.chunk_by(|&a, &b| flows[a as usize].pair == flows[b as usize].pair);
        let mean_size: f64 = (0..flows.len()).map(|flow| flows[flow].share * size(flow)).sum();
        Self {
            all: of_requests(&all),
            bandwidth: of(&mut (0..flows.len()).map(|flow| (flow, size(flow) / mean_size))),
            classes: by_class.iter().map(of_class).collect(),
            hops: by_hops.iter().map(of_group).collect(),
            pairs: pairs
                .map(|own| Blocking { requests: of_requests(own), bandwidth: is_small.then(|| of_bandwidth(own)) })
                .collect(),
            links: by_link.iter().map(of_group).collect(),
        }
    }
}
