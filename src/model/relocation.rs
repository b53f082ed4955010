//! A scenario with other routes by the same rule, or on another network.

use super::check::counted;
use super::control::Control;
use super::error::{Result, bail};
use super::network::Network;
use super::route_table::{RouteTable, Routing};
use super::scenario::{Offered, Scenario};
use super::traffic::{Rates, Weights};
use std::collections::BTreeMap;
use std::sync::Arc;

impl Scenario {
    /// The rule that found its routes, unless they are simply given.
    pub(crate) fn route_rule(&self) -> Option<Routing> {
        self.routes.as_ref().map_or(Some(self.network.routing), |table| table.rule)
    }

    /// The `k` shortest routes for the same pairs, in the same order.
    pub(crate) fn with_route_count(&self, k: usize) -> Result<Self> {
        let Some(rule) = self.route_rule() else {
            bail!("the routes were given one by one, so no rule finds more; use .routes(network.shortest_routes(...))");
        };
        let network = self.network.routed(k, rule.by)?;
        let Some(own) = self.routes.as_deref().filter(|table| !table.has_every_pair || table.has_weights()) else {
            return Ok(Self { network, routes: None, ..self.clone() });
        };
        let wanted = |from, to| own.pair(from, to).is_some();
        let mut table = RouteTable::shortest(&network, &wanted, &Control::default())?;
        table.pairs.iter_mut().zip(&own.pairs).for_each(|(pair, own)| pair.weight = own.weight);
        (table.rule, table.has_every_pair) = (Some(network.routing), own.has_every_pair);
        Ok(Self { routes: Some(Arc::new(table)), ..self.clone() })
    }

    /// Every other setting is kept. What belongs to nodes goes to those of the same names.
    pub(crate) fn on_network(&self, other: &Network) -> Result<Self> {
        let rule = self.route_rule().unwrap_or_default();
        let network = other.with_spectrum_of(&self.network)?.routed(rule.k, rule.by)?;
        let mut moved = Self { network, routes: None, converters: None, offered: Offered::Uniform, ..self.clone() };
        if let Some(own) = self.routes.as_deref().filter(|own| !own.has_every_pair || own.has_weights()) {
            moved = moved.with_routes_like(own, &self.network).map_err(|e| e.at("the scenario's routes"))?;
        }
        if let Some(nodes) = &self.converters {
            let names = nodes.iter().map(|&node| self.network.node_name(node));
            moved = moved.converters(names).map_err(|e| e.at("the scenario's converters"))?;
        }
        if self.two_way {
            moved = moved.two_way()?;
        }
        moved.offered = self.offered_on(&moved.network).map_err(|e| e.at("the scenario's traffic"))?;
        moved.with_fresh_rates()
    }

    fn with_routes_like(&self, own: &RouteTable, old: &Network) -> Result<Self> {
        let (network, control) = (&self.network, Control::default());
        let weights = own.pairs.iter().map(|pair| ((pair.from as usize, pair.to as usize), pair.weight));
        let weights = renumbered(&weights.collect(), old, network)?;
        let mut table = match own.rule {
            Some(_) => RouteTable::shortest(network, &|from, to| weights.contains_key(&(from, to)), &control)?,
            None => RouteTable::given(network, &old.listed(own, &control)?)?,
        };
        table.pairs.iter_mut().for_each(|pair| pair.weight = weights[&(pair.from as usize, pair.to as usize)]);
        (table.rule, table.has_every_pair) = (own.rule.map(|_| network.routing), own.has_every_pair);
        Ok(Self { routes: Some(Arc::new(table)), ..self.clone() })
    }

    fn offered_on(&self, network: &Network) -> Result<Offered> {
        let demands = |of: &Network| of.demands()?.resolve(of.node_count(), |name| of.node(name)).ok();
        let is_own_demand = |weights: &Weights| demands(&self.network).as_ref() == Some(weights);
        Ok(match &self.offered {
            Offered::Weights(weights) => Offered::Weights(Arc::new(match demands(network) {
                Some(demands) if is_own_demand(weights) => demands,
                _ => renumbered(weights, &self.network, network)?,
            })),
            Offered::Rates(Rates { table, function: None }) => {
                Offered::Rates(Rates { table: Arc::new(renumbered(table, &self.network, network)?), function: None })
            }
            other => other.clone(),
        })
    }
}

type ByPair<T> = BTreeMap<(usize, usize), T>;

fn renumbered<T: Clone>(values: &ByPair<T>, old: &Network, new: &Network) -> Result<ByPair<T>> {
    const MEND: &str = "set them for each network in an axis of your own: .over(\"network\", networks, |s, n| ...)";
    let mut is_named = vec![false; old.node_count()];
    values.keys().for_each(|&(from, to)| (is_named[from], is_named[to]) = (true, true));
    // What covers a whole network would leave the further nodes of a larger one without traffic.
    if !is_named.contains(&false) && old.node_count() != new.node_count() {
        let (own, other) = (counted(old.node_count(), "node"), new.node_count());
        bail!("the values are for the {own} of {}, and this network has {other}; {MEND}", old.name);
    }
    let node = |node: usize| match new.node(old.node_name(node)) {
        Ok(node) => Ok(node),
        Err(_) => bail!("the values name the node {}, which this network lacks; {MEND}", old.node_name(node)),
    };
    values.iter().map(|(&(from, to), value)| Ok(((node(from)?, node(to)?), value.clone()))).collect()
}
