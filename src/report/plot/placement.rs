//! Where the nodes of a network are drawn.

use super::picture::Xy;
use crate::model::network::Network;

/// Positions with north up: the file's where it has them, else such that distance follows hops.
pub(super) fn positions(network: &Network) -> Vec<Xy> {
    let given: Option<Vec<Xy>> = network.graph.nodes.iter().map(|node| node.position.map(|[x, y]| (x, y))).collect();
    let distinct = |places: &Vec<Xy>| {
        places.iter().map(|(x, y)| (x.to_bits(), y.to_bits())).collect::<std::collections::HashSet<_>>().len()
    };
    given.filter(|places| distinct(places) == places.len()).unwrap_or_else(|| by_stress(&hop_counts(network)))
}

/// Parts that are not connected lie a little beyond the farthest node.
fn hop_counts(network: &Network) -> Vec<Vec<u16>> {
    let mut neighbours = vec![Vec::new(); network.node_count()];
    for link in network.links() {
        neighbours[link.from].push(link.to);
        neighbours[link.to].push(link.from);
    }
    let from = |source: usize| {
        let (mut hops, mut queue) = (vec![u16::MAX; neighbours.len()], std::collections::VecDeque::from([source]));
        hops[source] = 0;
        while let Some(node) = queue.pop_front() {
            for &next in &neighbours[node] {
                if hops[next] == u16::MAX {
                    hops[next] = hops[node] + 1;
                    queue.push_back(next);
                }
            }
        }
        hops
    };
    let mut all: Vec<_> = (0..neighbours.len()).map(from).collect();
    let apart = all.iter().flatten().filter(|&&hops| hops != u16::MAX).max().map_or(1, |most| most + 1);
    all.iter_mut().flatten().for_each(|hops| *hops = apart.min(*hops));
    all
}

/// Stress majorisation (Gansner, Koren and North), from the distances to four far-flung nodes.
fn by_stress(hops: &[Vec<u16>]) -> Vec<Xy> {
    let count = hops.len();
    let mut pivots = vec![(0..count).max_by_key(|&node| hops[0][node]).unwrap_or(0)];
    while pivots.len() < 4 {
        let remoteness = |node: &usize| pivots.iter().map(|&pivot| hops[pivot][*node]).min();
        pivots.push((0..count).max_by_key(remoteness).unwrap_or(0));
    }
    let between =
        |a: usize, b: usize, node: usize| (f64::from(hops[pivots[a]][node]) - f64::from(hops[pivots[b]][node])) / 2.0;
    // The small spiral parts nodes that start at one place.
    let start = |node: usize| {
        (
            between(0, 1, node) + 0.05 * libm::cos(2.4 * node as f64),
            between(2, 3, node) + 0.05 * libm::sin(2.4 * node as f64),
        )
    };
    let mut places: Vec<Xy> = (0..count).map(start).collect();
    for _ in 0..(30_000_000 / (count * count)).clamp(1, 300) {
        for node in 0..count {
            let (mut x, mut y, mut weights) = (0.0, 0.0, 0.0);
            for (other, &wanted) in places.iter().zip(&hops[node]).filter(|(_, wanted)| **wanted > 0) {
                let (dx, dy, wanted) = (places[node].0 - other.0, places[node].1 - other.1, f64::from(wanted));
                let (stretch, weight) = (wanted / (dx * dx + dy * dy).sqrt().max(1e-9), 1.0 / (wanted * wanted));
                (x, y, weights) =
                    (x + weight * (other.0 + stretch * dx), y + weight * (other.1 + stretch * dy), weights + weight);
            }
            places[node] = (x / weights, y / weights);
        }
    }
    places
}
