//! A route as a Markov chain of its links' levels, and its blocking when each link may choose its
//! own window.

use super::elements::{Demand, Route};
use super::joint::{Joint, Steps};
use super::link::{LinkState, Node, Prospect};
use super::plan::Plan;

/// What becomes of one demand.
pub(super) struct Passage {
    pub blocked: f64,
    pub accepted: f64,
    /// By hop, then node: the probability that the route accepts if that link has a window.
    pub passing: Vec<Vec<f64>>,
}

/// The way in which a recursion looks from a link.
#[derive(Clone, Copy)]
pub(super) enum Toward {
    Source,
    Destination,
}

pub(super) struct Chain<'a> {
    pub plan: &'a Plan<'a>,
    pub route: &'a Route<'a>,
    pub states: &'a [LinkState],
    pub joints: &'a [Joint],
}

impl Chain<'_> {
    pub fn hops(&self) -> usize {
        self.route.fibres.len()
    }

    pub fn nodes(&self, hop: usize) -> &[Node] {
        &self.states[self.route.fibres[hop] as usize].nodes
    }

    pub fn prospects(&self, hop: usize, demand: &Demand) -> &[Prospect] {
        &self.states[self.route.fibres[hop] as usize].prospects[demand.places[hop]]
    }

    /// Each hop that has a neighbour that way, with the neighbour and the steps to it, from the far end.
    pub fn inward(&self, toward: Toward) -> impl Iterator<Item = (usize, usize, &Steps)> {
        (1..self.hops()).map(move |distance| {
            let (hop, next) = match toward {
                Toward::Source => (distance, distance - 1),
                Toward::Destination => (self.hops() - 1 - distance, self.hops() - distance),
            };
            let joint = &self.joints[self.route.joints[hop.min(next)]];
            (hop, next, joint.steps(self.route.fibres[hop], self.route.fibres[next]))
        })
    }

    /// By hop, then node: the probabilities that some link that way refuses, and that none does.
    /// A link that carries only connections of its neighbour refuses nothing more.
    fn beyond(&self, toward: Toward, demand: &Demand, odds: impl Fn(&Prospect) -> [f64; 2]) -> Vec<Vec<[f64; 2]>> {
        let mut beyond: Vec<_> = (0..self.hops()).map(|hop| vec![[0.0, 1.0]; self.nodes(hop).len()]).collect();
        for (hop, next, steps) in self.inward(toward) {
            for node in 0..self.nodes(hop).len() {
                let mut sums = [0.0; 2];
                for ((step, prospect), rest) in
                    steps.from(node).iter().zip(self.prospects(next, demand)).zip(&beyond[next])
                {
                    let ([refuses, admits], differs) = (odds(prospect), f64::from(step.differs));
                    let admits = admits + refuses * (1.0 - differs);
                    sums[0] += step.chance * (refuses * differs + admits * rest[0]);
                    sums[1] += step.chance * admits * rest[1];
                }
                beyond[hop][node] = sums;
            }
        }
        beyond
    }

    /// `odds` gives the probabilities that a link refuses and that it admits.
    fn link_by_link(&self, demand: &Demand, odds: impl Fn(&Prospect) -> [f64; 2] + Copy) -> Passage {
        let [before, after] = [Toward::Source, Toward::Destination].map(|toward| self.beyond(toward, demand, odds));
        let mut passage = Passage { blocked: 0.0, accepted: 0.0, passing: Vec::new() };
        // Every link's view gives the route's blocking; their mean does not depend on its direction.
        for (hop, (before, after)) in before.iter().zip(&after).enumerate() {
            let passing: Vec<_> = before.iter().zip(after).map(|(before, after)| before[1] * after[1]).collect();
            for (index, (node, prospect)) in self.nodes(hop).iter().zip(self.prospects(hop, demand)).enumerate() {
                let ([refuses, admits], weight) = (odds(prospect), node.mass / self.hops() as f64);
                passage.blocked +=
                    weight * (refuses + admits * (before[index][0] + before[index][1] * after[index][0]));
                passage.accepted += weight * admits * passing[index];
            }
            passage.passing.push(passing);
        }
        passage
    }

    /// Blocked when some link has no window.
    pub fn with_conversion(&self, demand: &Demand) -> Passage {
        self.link_by_link(demand, |prospect| [prospect.blocked, prospect.open])
    }

    /// The probability that some link has too few free slots.
    pub fn too_full(&self, demand: &Demand) -> f64 {
        self.link_by_link(demand, |prospect| [prospect.too_full, (1.0 - prospect.too_full).max(0.0)]).blocked
    }
}
