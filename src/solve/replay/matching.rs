//! Finds the nodes and classes that a trace names in a scenario.

use crate::allocate::instance::Instance;
use crate::model::class::Class;
use crate::model::error::{Error, Result, bail, unknown};
use crate::model::network::{Network, folded};
use crate::model::route_table::{Pair, RouteTable};
use crate::model::scenario::Scenario;
use crate::model::trace::{Size, Trace, Traced};
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// A pair whose route has weight 0 may have requests in a trace.
pub(super) fn unweighted(scenario: &Scenario) -> Scenario {
    let plain = |table: &Arc<RouteTable>| {
        let pairs = table.pairs.iter().map(|pair| Pair { weight: 1.0, ..pair.clone() }).collect();
        Arc::new(RouteTable { pairs, paths: table.paths.clone(), links: table.links.clone(), ..**table })
    };
    Scenario { routes: scenario.routes.as_ref().map(plain), ..scenario.clone() }
}

/// By its name or id; or where no node has a number for a name, by its place from 0.
fn node(network: &Network, name: &str) -> Result<usize> {
    let is_number = |name: &str| name.parse::<i64>().is_ok();
    let is_numbered =
        network.graph.nodes.iter().any(|node| is_number(&node.name) || node.id.as_deref().is_some_and(is_number));
    let place = name.parse().ok().filter(|&place| !is_numbered && place < network.node_count());
    network.node(name).or_else(|error| place.ok_or(error))
}

fn class(classes: &[Class], size: &Size) -> Result<usize> {
    let find = |is_meant: &dyn Fn(&Class) -> bool| classes.iter().position(is_meant);
    let found = match size {
        Size::Class(name) => find(&|class| class.name() == *name)
            .or_else(|| find(&|class| folded(&class.name()) == folded(name)))
            .or_else(|| find(&|class| class.name.is_none() && name.parse() == Ok(class.bandwidth()))),
        Size::Width(width) => find(&|class| class.width() == Some(*width)),
        Size::Gbps(gbps) => find(&|class| class.gbps() == Some(*gbps)),
    };
    let names = || classes.iter().map(Class::name).collect::<Vec<_>>();
    found.ok_or_else(|| match size {
        Size::Class(name) => unknown("class", name, &names().iter().map(String::as_str).collect::<Vec<_>>()),
        _ => Error::invalid(format!(
            "no class has {} {size}; add one to the scenario, whose classes are {}",
            size.column(),
            crate::model::class::describe(classes)
        )),
    })
}

/// Of each request, in an instance that has a flow for every routed pair and class. The error is that of the first line.
pub(super) fn flows(instance: &Instance, trace: &Trace) -> Result<Vec<u32>> {
    let (log, Scenario { network, classes, .. }) = (&trace.0, instance.scenario);
    let nodes: Vec<_> = log.nodes.iter().map(|name| node(network, name)).collect();
    let sizes: Vec<_> = log.sizes.iter().map(|size| class(classes, size)).collect();
    let first_flow = |from: u16, to: u16| {
        let (from, to) = (nodes[usize::from(from)].clone()?, nodes[usize::from(to)].clone()?);
        match instance.routes.pairs.binary_search_by_key(&(from, to), |pair| (pair.from as usize, pair.to as usize)) {
            Ok(pair) => Ok(pair * classes.len()),
            Err(_) => {
                let (from, to) = (network.node_name(from), network.node_name(to));
                bail!("the scenario has no route from {from} to {to}; give it one, or remove the request")
            }
        }
    };
    let mut known = FxHashMap::default();
    let mut flow = |own: &Traced| {
        let first = known
            .entry(u32::from(own.from) << 16 | u32::from(own.to))
            .or_insert_with(|| first_flow(own.from, own.to).ok());
        Some(((*first)? + sizes[usize::from(own.size)].as_ref().ok()?) as u32)
    };
    let mut flows = Vec::with_capacity(log.requests.len());
    flows.extend(log.requests.iter().map_while(&mut flow));
    match log.requests[flows.len()..].iter().filter(|own| flow(own).is_none()).min_by_key(|own| own.line) {
        Some(own) => first_flow(own.from, own.to)
            .and(sizes[usize::from(own.size)].clone())
            .map(|_| flows)
            .map_err(|e| e.at(trace.place_of(own))),
        None => Ok(flows),
    }
}
