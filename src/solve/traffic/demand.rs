//! The traffic of a scenario: how often each flow asks, and for how long.

use super::alias::Alias;
use crate::model::holding::Holding;

pub(crate) struct Demand {
    /// Arrivals per unit of time.
    pub rate: f64,
    pub flows: Alias,
    /// The distinct ones.
    pub holdings: Vec<Holding>,
    pub holding_of_flow: Vec<u16>,
}

impl Demand {
    /// Each flow has its share of the arrivals, and its holding times.
    pub fn new(rate: f64, flows: impl ExactSizeIterator<Item = (f64, Holding)> + Clone) -> Self {
        let (mut holdings, mut last) = (Vec::new(), 0);
        let index = |(_, holding): (f64, Holding)| {
            // The classes of each pair come in the same order.
            let mut from_last = (last..holdings.len()).chain(0..last);
            last = from_last.find(|&known| holdings[known] == holding).unwrap_or_else(|| {
                holdings.push(holding);
                holdings.len() - 1
            });
            last as u16
        };
        let holding_of_flow = flows.clone().map(index).collect();
        Self { rate, flows: Alias::new(flows.map(|flow| flow.0)), holdings, holding_of_flow }
    }
}
