//! Shortest routes, with ties broken the same way on every machine.

use super::control::Control;
use super::error::{Error, Result, bail, choose};
use super::limits;
use super::network::Network;
use super::route::Route;
use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap};
use std::ops::Range;

/// What makes a route short. The other measure breaks ties, then the node indices do.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum RouteOrder {
    /// The fewest links.
    #[default]
    Hops,
    /// The fewest km.
    Km,
}

impl std::str::FromStr for RouteOrder {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        choose("route order", name, &[("hops", Self::Hops), ("km", Self::Km)])
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Routing {
    pub k: usize,
    pub by: RouteOrder,
    /// Break ties by the written direction of the edges, before the node indices.
    pub clockwise: bool,
}

impl Default for Routing {
    fn default() -> Self {
        Self { k: 1, by: RouteOrder::Hops, clockwise: false }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Path {
    pub offset: u32,
    pub hops: u32,
}

impl Path {
    pub fn span(self) -> Range<usize> {
        self.offset as usize..(self.offset + self.hops) as usize
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Pair {
    pub from: u32,
    pub to: u32,
    pub paths: Range<u32>,
    pub weight: f64,
}

/// The routes of many pairs, ordered by source and destination.
#[derive(Debug, Default)]
pub(crate) struct RouteTable {
    pub pairs: Vec<Pair>,
    pub paths: Vec<Path>,
    /// Paths are slices of this. One that ends another shares its storage, which keeps
    /// all routes of a ring within O(n²).
    pub links: Vec<u16>,
}

impl RouteTable {
    pub fn links_of(&self, path: usize) -> &[u16] {
        &self.links[self.paths[path].span()]
    }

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
        Ok(table)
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
