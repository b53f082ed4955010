//! The search for shortest paths, with ties broken the same way on every machine.

use super::control::Control;
use super::error::Result;
use super::network::Network;
use super::route_table::RouteOrder;
use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap, VecDeque};

/// Both measures of length in one integer, so that ties are exact.
pub(super) type Cost = u128;

pub(super) struct Finder<'a> {
    pub network: &'a Network,
    incoming: Vec<Vec<u16>>,
    pub cost: Vec<Cost>,
}

pub(super) struct Tree {
    /// The first link of each node's best path.
    pub next: Vec<Option<u16>>,
    /// The nodes that have a path, nearest first.
    pub settled: Vec<usize>,
}

impl<'a> Finder<'a> {
    pub fn new(network: &'a Network) -> Self {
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
    pub fn tree(&self, to: usize, until: Option<usize>, closed_nodes: &[usize], closed_links: &[u16]) -> Tree {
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

    pub fn follow(&self, tree: &Tree, from: usize) -> Vec<u16> {
        let step = |&link: &u16| tree.next[self.network.links()[link as usize].to];
        std::iter::successors(tree.next[from], step).collect()
    }

    /// The next `count` loop-free paths after `best` (Yen's algorithm).
    pub fn detours(&self, best: &[u16], count: usize, control: &Control) -> Result<Vec<Vec<u16>>> {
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

/// By node: the node before it on a path of fewest hops from `from`, were no edge cut.
pub(super) fn uncut_tree(network: &Network, from: usize) -> Vec<Option<usize>> {
    let mut next = vec![Vec::new(); network.node_count()];
    let ends = network.links().iter().map(|link| (link.from, link.to));
    ends.chain(network.cuts.iter().copied()).for_each(|(from, to)| next[from].push(to));
    let (mut before, mut queue) = (vec![None; next.len()], VecDeque::from([from]));
    while let Some(node) = queue.pop_front() {
        for &to in next[node].iter().filter(|&&to| to != from) {
            if before[to].is_none() {
                before[to] = Some(node);
                queue.push_back(to);
            }
        }
    }
    before
}
