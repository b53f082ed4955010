//! A scenario as a row of text, as in tests/reference/validation.csv. tests/gap.rs includes this file.

use super::dice::Dice;
use crate::{Class, Holding, Modulation, Network, RouteOrder, Scenario, Traffic};
use serde::Deserialize;

/// Bits a symbol and reach in km: DeepRMSA's formats, and a set whose reach halves with each bit.
const FOUR_FORMATS: [(f64, f64); 4] = [(4.0, 625.0), (3.0, 1250.0), (2.0, 2500.0), (1.0, 1e5)];
const SIX_FORMATS: [(f64, f64); 6] = [(6.0, 125.0), (5.0, 250.0), (4.0, 500.0), (3.0, 1e3), (2.0, 2e3), (1.0, 1e5)];

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default)]
pub struct Case {
    pub slots: usize,
    /// Widths, or with `formats` Gb/s.
    pub classes: String,
    pub shares: String,
    pub holding: String,
    pub load: f64,
    pub mode: String,
    /// 0, 4 or 6.
    pub formats: usize,
    pub guard: usize,
    /// Empty for uniform traffic, "demands" for those of the network's file, or a seed after "gravity", "sparse" or "local".
    pub traffic: String,
    pub two_way: bool,
    /// 0 for the network's default routes.
    pub k: usize,
    pub by_km: bool,
}

fn numbers(text: &str) -> Vec<f64> {
    text.split_whitespace().map(|item| item.parse().unwrap()).collect()
}

impl Case {
    pub fn scenario(&self, network: &Network) -> Scenario {
        let (shares, holding) = (numbers(&self.shares), numbers(&self.holding));
        let class = |(i, size): (usize, f64)| {
            let class = if self.formats > 0 { Class::bitrate(size) } else { Class::new(size as usize) };
            let holding = Holding::exponential(holding.get(i).copied().unwrap_or(1.0)).unwrap();
            class.unwrap().share(shares.get(i).copied().unwrap_or(1.0)).unwrap().holding(holding)
        };
        let classes: Vec<_> = numbers(&self.classes).into_iter().enumerate().map(class).collect();
        let mut scenario = Scenario::new(&network.slots(self.slots).unwrap(), &classes).unwrap();
        scenario = scenario.load(self.load).unwrap().mode(&self.mode).unwrap().guard(self.guard).unwrap();
        if self.formats > 0 {
            let formats = if self.formats == 4 { &FOUR_FORMATS[..] } else { &SIX_FORMATS };
            let format = |&(bits, km): &(f64, f64)| Modulation::new(&format!("{bits} bits"), bits, Some(km)).unwrap();
            scenario = scenario.modulations(&formats.iter().map(format).collect::<Vec<_>>()).unwrap();
        }
        if self.k > 0 {
            let order = if self.by_km { RouteOrder::Km } else { RouteOrder::Hops };
            scenario = scenario.routes(&network.shortest_routes(self.k, order).unwrap()).unwrap();
        }
        if let Some(traffic) = self.traffic(network) {
            scenario = scenario.traffic(&traffic).unwrap();
        }
        if self.two_way { scenario.two_way().unwrap() } else { scenario }
    }

    fn traffic(&self, network: &Network) -> Option<Traffic> {
        let Some((kind, seed)) = self.traffic.split_once(' ') else {
            return network.demands().filter(|_| self.traffic == "demands").cloned();
        };
        let (mut dice, nodes) = (Dice(seed.parse().unwrap()), network.nodes());
        let (of_nodes, of_pairs) = (dice.uniform(), dice.uniform());
        let kept = if kind == "sparse" { dice.spread(0.08, 0.6) } else { 1.0 };
        let masses: Vec<_> = nodes.iter().map(|_| of_nodes * dice.normal()).collect();
        if kind == "local" {
            return Some(local_traffic(network, &masses, of_pairs, &mut dice));
        }
        let mut pairs = Vec::new();
        for (from, to) in (0..nodes.len()).flat_map(|from| (0..nodes.len()).map(move |to| (from, to))) {
            if from != to && (pairs.is_empty() || dice.chance(kept)) {
                pairs.push((nodes[from], nodes[to], libm::exp(masses[from] + masses[to] + of_pairs * dice.normal())));
            }
        }
        Some(Traffic::pairs(pairs).unwrap())
    }
}

/// As in many demand files: more between near nodes, and often in one direction only.
fn local_traffic(network: &Network, masses: &[f64], scatter: f64, dice: &mut Dice) -> Traffic {
    let (nodes, decay, is_both_ways) = (network.nodes(), 2.5 * dice.uniform(), dice.chance(0.5));
    let mut pairs = Vec::new();
    for from in 0..nodes.len() {
        let mut hops = vec![nodes.len(); nodes.len()];
        hops[from] = 0;
        for link in network.links().iter().cycle().take(network.links().len() * nodes.len()) {
            hops[link.to] = hops[link.to].min(hops[link.from] + 1);
        }
        for to in from + 1..nodes.len() {
            let weight = libm::exp(masses[from] + masses[to] + scatter * dice.normal());
            let weight = weight / libm::pow(hops[to] as f64, decay);
            pairs.push((nodes[from], nodes[to], weight));
            pairs.extend(is_both_ways.then_some((nodes[to], nodes[from], weight)));
        }
    }
    Traffic::pairs(pairs).unwrap()
}
