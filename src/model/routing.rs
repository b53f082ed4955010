//! Tables of routes: those that users give, and the shortest.

use super::control::Control;
use super::error::{Error, Result, bail};
use super::limits;
use super::network::Network;
use super::paths::{Finder, uncut_tree};
use super::route::{FoundOn, Route};
use super::route_table::{Pair, Path, RouteOrder, RouteTable};
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

impl Network {
    /// The `k` shortest routes of every ordered pair that has a path, best first.
    pub fn shortest_routes(&self, k: usize, by: RouteOrder) -> Result<Vec<Route>> {
        self.routed(k, by)?.default_routes(&Control::default())
    }

    /// They remember their rule, so that a scenario can name it and use it again.
    pub(crate) fn default_routes(&self, control: &Control) -> Result<Vec<Route>> {
        let (routes, found_on) = (self.listed(&*self.all_routes(control)?, control)?, Arc::new(self.clone()));
        Ok(routes.into_iter().map(|route| Route { found_on: FoundOn(Some(found_on.clone())), ..route }).collect())
    }

    pub(crate) fn all_routes(&self, control: &Control) -> Result<Arc<RouteTable>> {
        if let Some(table) = self.all_routes.get() {
            return Ok(table.clone());
        }
        let table = Arc::new(RouteTable::shortest(self, &|_, _| true, control)?);
        Ok(self.all_routes.get_or_init(|| table).clone())
    }

    /// The routes of a table as objects.
    pub(crate) fn listed(&self, table: &RouteTable, control: &Control) -> Result<Vec<Route>> {
        const MOST_LISTED_LINKS: usize = 20_000_000;
        if table.paths.iter().map(|path| path.hops as usize).sum::<usize>() > MOST_LISTED_LINKS {
            bail!(
                "these routes have more than the limit of 20,000,000 links in all, too many to list; a scenario uses the shortest routes without listing them"
            );
        }
        let mut routes = Vec::new();
        for (index, pair) in table.pairs.iter().enumerate() {
            control.check_sparsely(index)?;
            routes.extend(self.routes_of(table, pair).map(|(path, km)| {
                let path = path.into_iter().map(str::to_owned).collect();
                Route { path, weight: None, km, origin: None, found_on: FoundOn::default() }
            }));
        }
        Ok(routes)
    }

    /// The nodes and the length of each. A pair that a cut has parted gets one over that cut, so that it keeps its traffic.
    pub(crate) fn routes_of(&self, table: &RouteTable, pair: &Pair) -> impl Iterator<Item = (Vec<&str>, Option<f64>)> {
        let over_a_cut = pair.paths.is_empty().then(|| {
            let before = uncut_tree(self, pair.from as usize);
            let back: Vec<_> = std::iter::successors(Some(pair.to as usize), |&node| before[node]).collect();
            (back.into_iter().rev().map(|node| self.node_name(node)).collect(), None)
        });
        let own = pair.paths.clone().map(|path| table.links_of(path as usize));
        own.map(|links| (self.names_along(links), self.km_of(links))).chain(over_a_cut)
    }
}

impl RouteTable {
    pub(super) fn store(&mut self, links: &[u16]) -> Result<Path> {
        if self.links.len() + links.len() > limits::ROUTE_LINKS {
            bail!(
                "the routes pass the limit of 400,000,000 links in all; give traffic to fewer pairs with .routes(...)"
            );
        }
        let path = Path { offset: self.links.len() as u32, hops: links.len() as u32 };
        self.links.extend_from_slice(links);
        Ok(path)
    }

    pub(super) fn add_pair(&mut self, from: usize, to: usize, weight: f64, paths: &[Path]) {
        let first = self.paths.len() as u32;
        self.paths.extend_from_slice(paths);
        self.pairs.push(Pair { from: from as u32, to: to as u32, paths: first..self.paths.len() as u32, weight });
    }

    /// Checks the user's routes against the network, and groups them by pair.
    pub fn given(network: &Network, routes: &[Route]) -> Result<Self> {
        let mut table = Self::default();
        let mut pairs: BTreeMap<(usize, usize), (Option<f64>, Vec<Path>)> = BTreeMap::new();
        for route in routes {
            let mut add = || {
                let nodes = route.path.iter().map(|name| network.node(name)).collect::<Result<Vec<_>>>()?;
                // A node may be spelled in two ways, which hides a loop from the route itself.
                if nodes.iter().collect::<BTreeSet<_>>().len() < nodes.len() {
                    bail!("it visits a node twice; remove the loop");
                }
                let whole = nodes.windows(2).filter(|hop| !network.is_cut(hop[0], hop[1]));
                let links = whole.map(|hop| Ok(network.link_between(hop[0], hop[1])? as u16));
                let links = links.collect::<Result<Vec<_>>>()?;
                let path = (links.len() + 1 == nodes.len()).then(|| table.store(&links)).transpose()?;
                let (weight, paths) = pairs.entry((nodes[0], nodes[nodes.len() - 1])).or_default();
                if weight.zip(route.weight).is_some_and(|(a, b)| a != b) {
                    bail!(
                        "another route of this pair has a different weight; routes of one pair are alternatives, so weigh only the first"
                    );
                }
                if paths.len() == limits::ROUTES_PER_PAIR {
                    bail!("its pair passes the limit of {} routes", limits::ROUTES_PER_PAIR);
                }
                *weight = weight.or(route.weight);
                paths.extend(path);
                Ok(())
            };
            add().map_err(|error: Error| {
                let error = error.at(format!("route {route}"));
                route.origin.iter().fold(error, Error::at)
            })?;
        }
        for ((from, to), (weight, paths)) in pairs {
            table.add_pair(from, to, weight.unwrap_or(1.0), &paths);
        }
        if let Some(finder) = routes.first().and_then(|route| route.found_on.0.as_deref()) {
            table.recognise_rule(network, finder);
        }
        Ok(table)
    }

    /// The list may have been edited since `finder` made it, or be meant for another network.
    fn recognise_rule(&mut self, network: &Network, finder: &Network) {
        let is_same = finder.links() == network.links() && finder.routing.clockwise == network.routing.clockwise;
        let routed = if is_same { Ok(finder.clone()) } else { network.routed(finder.routing.k, finder.routing.by) };
        let Ok(found) = routed.and_then(|routed| routed.all_routes(&Control::default())) else { return };
        let follows_rule = |own: &Pair| {
            let paths = found.pair(own.from as usize, own.to as usize).into_iter().flat_map(|pair| pair.paths.clone());
            own.paths
                .clone()
                .map(|path| self.links_of(path as usize))
                .eq(paths.map(|path| found.links_of(path as usize)))
        };
        if self.pairs.iter().all(follows_rule) {
            (self.rule, self.has_every_pair) = (Some(finder.routing), self.pairs.len() == found.pairs.len());
        }
    }

    /// The network's default routes for the `wanted` pairs.
    pub fn shortest(network: &Network, wanted: &dyn Fn(usize, usize) -> bool, control: &Control) -> Result<Self> {
        const MOST_DETOUR_WORK: f64 = 4e9;
        let (n, k) = (network.node_count(), network.routing.k);
        let finder = Finder::new(network);
        if k > 1 {
            let pairs = (0..n * n).filter(|i| wanted(i / n, i % n)).count();
            if pairs as f64 * (k * network.links().len()) as f64 > MOST_DETOUR_WORK {
                bail!(
                    "{k} routes for each of {pairs} pairs pass the limit on route search; lower k, or give the routes with route(...)"
                );
            }
        }
        let mut table = Self::default();
        let mut best: Vec<Vec<Option<Path>>> = Vec::with_capacity(n);
        for to in 0..n {
            control.check()?;
            let sources = |from: usize| from != to && wanted(from, to);
            best.push(if (0..n).any(sources) { table.store_tree(&finder, to, &sources)? } else { Vec::new() });
        }
        for from in 0..n {
            control.check()?;
            control.report("finding routes", from as f64 / n as f64);
            let uncut = if network.cuts.is_empty() { Vec::new() } else { uncut_tree(network, from) };
            for (to, paths) in best.iter().enumerate().filter(|&(to, _)| wanted(from, to)) {
                let Some(&Some(first)) = paths.get(from) else {
                    if uncut.get(to).is_some_and(Option::is_some) {
                        table.add_pair(from, to, 1.0, &[]);
                    }
                    continue;
                };
                let mut paths = vec![first];
                if k > 1 {
                    for detour in finder.detours(&table.links[first.span()], k - 1, control)? {
                        paths.push(table.store(&detour)?);
                    }
                }
                table.add_pair(from, to, 1.0, &paths);
            }
        }
        Ok(table)
    }

    /// Stores the best path from each source to `to`.
    fn store_tree(&mut self, finder: &Finder, to: usize, wanted: &dyn Fn(usize) -> bool) -> Result<Vec<Option<Path>>> {
        let tree = finder.tree(to, None, &[], &[]);
        let mut paths = vec![None; tree.next.len()];
        for &from in tree.settled.iter().rev() {
            if paths[from].is_none() && wanted(from) {
                let links = finder.follow(&tree, from);
                let whole = self.store(&links)?;
                for (i, &link) in (0..).zip(&links) {
                    let suffix = Path { offset: whole.offset + i, hops: whole.hops - i };
                    paths[finder.network.links()[link as usize].from].get_or_insert(suffix);
                }
            }
        }
        Ok(paths)
    }
}
