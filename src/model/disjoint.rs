//! The shortest two routes of a pair that share no edge, found together (Suurballe, in Bhandari's form).

use super::control::Control;
use super::error::{Result, bail};
use super::network::Network;
use super::paths::Finder;
use super::route_table::RouteTable;
use std::collections::VecDeque;

/// A link, taken forwards or undone.
#[derive(Clone, Copy)]
struct Step {
    link: u16,
    to: usize,
    cost: i128,
}

/// The links of the cheapest way, from the last. Costs may be negative, but no circle is.
fn cheapest(steps: &[Vec<Step>], from: usize, to: usize) -> Option<Vec<u16>> {
    let (mut distance, mut before) = (vec![i128::MAX; steps.len()], vec![None; steps.len()]);
    let mut queue = VecDeque::from([(from, 0)]);
    distance[from] = 0;
    while let Some((node, reached)) = queue.pop_front() {
        if reached > distance[node] {
            continue;
        }
        for step in &steps[node] {
            if reached + step.cost < distance[step.to] {
                (distance[step.to], before[step.to]) = (reached + step.cost, Some((node, step.link)));
                queue.push_back((step.to, distance[step.to]));
            }
        }
    }
    before[to].map(|last| std::iter::successors(Some(last), |&(node, _)| before[node]).map(|own| own.1).collect())
}

impl Finder<'_> {
    fn steps(&self, links: impl Iterator<Item = u16>) -> Vec<Vec<Step>> {
        let mut steps = vec![Vec::new(); self.network.node_count()];
        for link in links {
            let (own, cost) = (self.network.links()[usize::from(link)], self.cost[usize::from(link)] as i128);
            steps[own.from].push(Step { link, to: own.to, cost });
        }
        steps
    }

    /// The shorter first. `best` is a shortest path.
    fn disjoint(&self, best: &[u16]) -> Option<[Vec<u16>; 2]> {
        let link = |link: u16| self.network.links()[usize::from(link)];
        let (from, to) = (link(best[0]).from, link(best[best.len() - 1]).to);
        let mut steps = self.steps(0..self.network.links().len() as u16);
        for &taken in best {
            let own = link(taken);
            steps[own.from].retain(|step| step.to != own.to);
            steps[own.to].retain(|step| step.to != own.from);
            steps[own.to].push(Step { link: taken, to: own.from, cost: -(self.cost[usize::from(taken)] as i128) });
        }
        let second = cheapest(&steps, from, to)?;
        let mut both: Vec<_> = best.iter().filter(|link| !second.contains(link)).copied().collect();
        both.extend(second.iter().filter(|link| !best.contains(link)));
        let mut take = || {
            let path: Vec<_> = cheapest(&self.steps(both.iter().copied()), from, to)?.into_iter().rev().collect();
            both.retain(|link| !path.contains(link));
            Some(path)
        };
        Some([take()?, take()?])
    }
}

impl RouteTable {
    /// For the pairs of `shortest`. One that has no two such routes keeps its own.
    pub fn disjoint(network: &Network, shortest: &Self, control: &Control) -> Result<Self> {
        const MOST_WORK: usize = 2_000_000_000;
        let (finder, mut table, pairs) = (Finder::new(network), Self::default(), shortest.pairs.len());
        if pairs * network.links().len() > MOST_WORK {
            bail!(
                "two routes for each of {pairs} pairs pass the limit on route search; give the routes with route(...)"
            );
        }
        for (index, pair) in shortest.pairs.iter().enumerate() {
            control.check()?;
            let best = Some(shortest.first_links(index)).filter(|links| !links.is_empty());
            let paths = best.map_or(Vec::new(), |best| finder.disjoint(best).map_or(vec![best.to_vec()], Vec::from));
            let paths = paths.iter().map(|links| table.store(links)).collect::<Result<Vec<_>>>()?;
            table.add_pair(pair.from as usize, pair.to as usize, pair.weight, &paths);
        }
        Ok(table)
    }
}
