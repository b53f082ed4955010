//! Shortest routes, with ties broken the same way on every machine.

use super::control::Control;
use super::error::{Error, Result, bail};
use super::limits;
use super::network::Network;
use super::route::{FoundOn, Route};
use super::route_table::{Pair, Path, RouteOrder, RouteTable};
use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap};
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
        let route = |path: usize| {
            control.check_sparsely(path)?;
            let links = table.links_of(path);
            let path = self.names_along(links).into_iter().map(str::to_owned);
            Ok(Route {
                path: path.collect(),
                weight: None,
                km: self.km_of(links),
                origin: None,
                found_on: FoundOn::default(),
            })
        };
        (0..table.paths.len()).map(route).collect()
    }
}

impl RouteTable {
    fn store(&mut self, links: &[u16]) -> Result<Path> {
        if self.links.len() + links.len() > limits::ROUTE_LINKS {
            bail!(
                "the routes pass the limit of 400,000,000 links in all; give traffic to fewer pairs with .routes(...)"
            );
        }
        let path = Path { offset: self.links.len() as u32, hops: links.len() as u32 };
        self.links.extend_from_slice(links);
        Ok(path)
    }

    fn add_pair(&mut self, from: usize, to: usize, weight: f64, paths: &[Path]) {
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
                let links = nodes.windows(2).map(|hop| Ok(network.link_between(hop[0], hop[1])? as u16));
                let path = table.store(&links.collect::<Result<Vec<_>>>()?)?;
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
                paths.push(path);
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
            for (to, paths) in best.iter().enumerate() {
                let Some(&Some(first)) = paths.get(from).filter(|_| wanted(from, to)) else { continue };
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

/// Both measures of length in one integer, so that ties are exact.
type Cost = u128;

struct Finder<'a> {
    network: &'a Network,
    incoming: Vec<Vec<u16>>,
    cost: Vec<Cost>,
}

struct Tree {
    /// The first link of each node's best path.
    next: Vec<Option<u16>>,
    /// The nodes that have a path, nearest first.
    settled: Vec<usize>,
}

impl<'a> Finder<'a> {
    fn new(network: &'a Network) -> Self {
        let mut incoming = vec![Vec::new(); network.node_count()];
        for (i, link) in network.links().iter().enumerate() {
            incoming[link.to].push(i as u16);
        }
        // With some lengths unknown, sums of the others would favour the unknown links.
        let measured = network.links().iter().all(|link| link.km.is_some());
        let cost = network.links().iter().map(|link| {
            let millimetres = (link.km.filter(|_| measured).unwrap_or(0.0) * 1e6).round() as Cost;
            match network.routing.by {
                RouteOrder::Hops => (1 << 100) + millimetres,
                RouteOrder::Km => (millimetres << 16) + 1,
            }
        });
        Self { network, incoming, cost: cost.collect() }
    }

    fn tie_rank(&self, link: u16) -> (bool, usize) {
        let link = self.network.links()[link as usize];
        (self.network.routing.clockwise && !link.forward, link.to)
    }

    /// Dijkstra backwards from `to`, as far as `until`.
    fn tree(&self, to: usize, until: Option<usize>, closed_nodes: &[usize], closed_links: &[u16]) -> Tree {
        let n = self.incoming.len();
        let mut tree = Tree { next: vec![None; n], settled: Vec::new() };
        let mut distance = vec![Cost::MAX; n];
        for &node in closed_nodes.iter().chain([&to]) {
            distance[node] = 0;
        }
        let mut queue = BinaryHeap::from([Reverse((0, to))]);
        while let Some(Reverse((reached, node))) = queue.pop() {
            if reached > distance[node] {
                continue;
            }
            tree.settled.push(node);
            if Some(node) == until {
                break;
            }
            for &link in self.incoming[node].iter().filter(|link| !closed_links.contains(link)) {
                let from = self.network.links()[link as usize].from;
                let total = reached + self.cost[link as usize];
                if total < distance[from] {
                    distance[from] = total;
                    tree.next[from] = Some(link);
                    queue.push(Reverse((total, from)));
                } else if total == distance[from] {
                    tree.next[from] = tree.next[from].into_iter().chain([link]).min_by_key(|&l| self.tie_rank(l));
                }
            }
        }
        tree
    }

    fn follow(&self, tree: &Tree, from: usize) -> Vec<u16> {
        let step = |&link: &u16| tree.next[self.network.links()[link as usize].to];
        std::iter::successors(tree.next[from], step).collect()
    }

    /// The next `count` loop-free paths after `best` (Yen's algorithm).
    fn detours(&self, best: &[u16], count: usize, control: &Control) -> Result<Vec<Vec<u16>>> {
        let links = self.network.links();
        let to = links[best[best.len() - 1] as usize].to;
        let mut found = vec![best.to_vec()];
        let mut candidates = BTreeSet::new();
        while found.len() <= count {
            let last = &found[found.len() - 1];
            let nodes: Vec<usize> = last.iter().map(|&link| links[link as usize].from).collect();
            for (spur, &node) in nodes.iter().enumerate() {
                control.check()?;
                let root = &last[..spur];
                let taken: Vec<u16> =
                    found.iter().filter(|path| path.starts_with(root)).map(|path| path[spur]).collect();
                let rest = self.follow(&self.tree(to, Some(node), &nodes[..spur], &taken), node);
                if !rest.is_empty() {
                    let path = [root, &rest].concat();
                    let cost: Cost = path.iter().map(|&link| self.cost[link as usize]).sum();
                    let ranks: Vec<_> = path.iter().map(|&link| self.tie_rank(link)).collect();
                    candidates.insert((cost, ranks, path));
                }
            }
            let Some((_, _, path)) = candidates.pop_first() else { break };
            found.push(path);
        }
        Ok(found.split_off(1))
    }
}
