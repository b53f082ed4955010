//! A route on which the window must be the same on every link.
//!
//! Its fullest link, the bottleneck, offers the windows, and the other links take some of them
//! away. Of links at the same level, the one nearest the source is the bottleneck.

use super::elements::Demand;
use super::gaps::{NoWindow, Scarcity, three_points};
use super::link::Prospect;
use super::route::{Chain, Passage, Toward};
use crate::model::control::Control;
use crate::model::error::Result;
use crate::solve::approx::layout::dot;

/// The probability that some links stay under a level, and the moments of the scarcity that they
/// add, each multiplied by that probability.
#[derive(Clone, Copy, Default)]
struct Moments {
    chance: f64,
    first: f64,
    further: f64,
    additive: f64,
    square: f64,
}

const NO_LINKS: Moments = Moments { chance: 1.0, first: 0.0, further: 0.0, additive: 0.0, square: 0.0 };

/// The links on one side of every hop.
#[derive(Clone)]
struct Sweep {
    /// By hop, then node.
    moments: Vec<Vec<Moments>>,
    /// The nodes of the last link but one, and of the last, that are already summed.
    summed: [usize; 2],
}

/// One link at one node, as the bottleneck.
struct Bottleneck {
    /// The probability that it is, given the node.
    chance: f64,
    free: f64,
    others: [Thinning; 3],
}

/// One case of what the other links do to the bottleneck's free slots.
#[derive(Clone, Copy)]
struct Thinning {
    weight: f64,
    /// The share of them that is free on the whole route.
    kept: f64,
    /// The inverse of the probability that the others leave the slot after a free one free.
    cutting: f64,
    /// Cases of the number that are free on the whole route, with their weights.
    overlaps: [(f64, f64); 3],
}

impl Bottleneck {
    /// The probability that the route has no window although this link has one. The slots that are
    /// free on every link are taken for those of a single link, with fewer slots and more cuts.
    fn loses(&self, table: &NoWindow, prospect: &Prospect) -> f64 {
        let free = self.free;
        let alone = table.with_cuts(prospect.cuts)(free);
        let mut blocked = 0.0;
        for case in self.others.iter().filter(|case| case.weight > 0.0) {
            let no_window = table.with_cuts(case.kept * (free * (case.cutting - 1.0) + prospect.cuts * case.cutting));
            for &(common, weight) in &case.overlaps {
                blocked += case.weight * weight * no_window(common);
            }
        }
        // The small term keeps rounding out of the ratio where the link itself is all but shut.
        ((blocked - alone) / (1.0 - alone + 1e-6)).clamp(0.0, 1.0)
    }
}

/// How one link stands to the rest of the route.
struct Standing {
    /// By node.
    bottlenecks: Vec<Bottleneck>,
    /// By node, then level: the probability that another link is the bottleneck, at that level.
    outdone: Vec<f64>,
}

impl Chain<'_> {
    /// Fills in, for each hop and each of its nodes up to `level`, the moments of the links that way.
    /// `level` must not fall from one call to the next.
    fn sweep(&self, toward: Toward, level: usize, Sweep { moments, summed }: &mut Sweep) {
        let under = |hop: usize, bound: usize| self.nodes(hop).partition_point(|node| node.level < bound);
        for (distance, (hop, next, steps)) in self.inward(toward).enumerate() {
            let size = [under(hop, level + 1), under(next, level + usize::from(matches!(toward, Toward::Destination)))];
            // The last link has none beyond it, so the sums over its nodes only gain terms.
            let kept = if distance == 0 { std::mem::replace(summed, size) } else { [0, 0] };
            for node in 0..size[0] {
                let (mut sum, start) = if node < kept[0] { (moments[hop][node], kept[1]) } else { Default::default() };
                for (step, rest) in steps.from(node)[start..].iter().zip(&moments[next][start..size[1]]) {
                    let additive = rest.additive + f64::from(step.additive) * rest.chance;
                    sum.chance += step.chance * rest.chance;
                    sum.first += step.chance * (rest.first + f64::from(step.first) * rest.chance);
                    sum.further += step.chance * (rest.further + f64::from(step.further) * rest.chance);
                    sum.additive += step.chance * additive;
                    sum.square += step.chance * (rest.square + f64::from(step.additive) * (additive + rest.additive));
                }
                moments[hop][node] = sum;
            }
        }
    }

    fn bottleneck(&self, hop: usize, node: usize, sides: [Moments; 2]) -> Bottleneck {
        let mean = |moment: fn(&Moments) -> f64| sides.map(|side| moment(&side) / side.chance.max(f64::MIN_POSITIVE));
        let ([first, further], [before, after]) =
            ([mean(|m| m.first), mean(|m| m.further)].map(|[a, b]| a + b), mean(|m| m.additive));
        let variance = mean(|m| m.square).iter().sum::<f64>() - before * before - after * after;
        let (alignment, width) = (self.plan.alignment, self.plan.typical_width);
        let own = self.nodes(hop)[node].scarcity.of_width(width);
        let plain = Scarcity { first, further }.of_width(width).max(f64::MIN_POSITIVE);
        // The slots that another link of the route lacks are as good as taken.
        let slots = self.plan.links[self.route.fibres[hop] as usize].slots;
        let within_span = self.route.span as f64 / slots as f64;
        let used = self.nodes(hop)[node].used;
        let free = (slots as f64 - used).max(0.0);
        let others = three_points(before + after, variance).map(|(additive, weight)| {
            let added = alignment.added(own, additive);
            let kept = within_span * libm::exp(-added * (first / plain));
            let cutting = libm::exp((added * (further / plain)).min(200.0));
            let hypergeometric_variance = free * kept * (1.0 - kept) * used / slots as f64;
            Thinning { weight, kept, cutting, overlaps: three_points(free * kept, hypergeometric_variance) }
        });
        Bottleneck { chance: sides[0].chance * sides[1].chance, free, others }
    }

    fn standings(&self, control: &Control) -> Result<Vec<Standing>> {
        let (levels, sizes) = (self.plan.levels, || (0..self.hops()).map(|hop| self.nodes(hop).len()));
        let mut before = Sweep { moments: sizes().map(|size| vec![NO_LINKS; size]).collect(), summed: [0, 0] };
        let mut after = before.clone();
        let mut standings: Vec<_> =
            sizes().map(|size| Standing { bottlenecks: Vec::new(), outdone: vec![0.0; size * levels] }).collect();
        // By hop, then node: the probability of the cases that are already placed.
        let mut placed: Vec<_> = sizes().map(|size| vec![0.0; size]).collect();
        let present = |level: &usize| {
            (0..self.hops()).any(|hop| self.nodes(hop).binary_search_by_key(level, |node| node.level).is_ok())
        };
        let present: Vec<_> = (0..levels).filter(present).collect();
        self.sweep(Toward::Source, present[0], &mut before);
        for (index, &level) in present.iter().enumerate() {
            control.check()?;
            self.sweep(Toward::Destination, level, &mut after);
            for (hop, standing) in standings.iter_mut().enumerate() {
                let node = standing.bottlenecks.len();
                if self.nodes(hop).get(node).is_some_and(|node| node.level == level) {
                    standing.bottlenecks.push(self.bottleneck(
                        hop,
                        node,
                        [before.moments[hop][node], after.moments[hop][node]],
                    ));
                    placed[hop][node] = standing.bottlenecks[node].chance;
                }
            }
            // To lie under the next level is to lie at most at this one.
            let next = present.get(index + 1);
            next.into_iter().for_each(|&next| self.sweep(Toward::Source, next, &mut before));
            for (hop, standing) in standings.iter_mut().enumerate() {
                for (node, placed) in placed[hop][..standing.bottlenecks.len()].iter_mut().enumerate() {
                    let at_most =
                        next.map_or(1.0, |_| before.moments[hop][node].chance * after.moments[hop][node].chance);
                    standing.outdone[node * levels + level] = (at_most - *placed).max(0.0);
                    *placed = at_most;
                }
            }
        }
        Ok(standings)
    }

    fn passage(&self, demand: &Demand, standings: &[Standing]) -> Passage {
        let levels = self.plan.levels;
        let mut passage = Passage { blocked: 0.0, accepted: 0.0, passing: Vec::new() };
        let table = &self.plan.no_window[&demand.width];
        // By hop, then level: the probability of being the bottleneck there, and of accepting too.
        let mut by_level = vec![[0.0; 2]; self.hops() * levels];
        for (hop, standing) in standings.iter().enumerate() {
            let cases = self.nodes(hop).iter().zip(self.prospects(hop, demand)).zip(&standing.bottlenecks);
            let passing = cases.map(|((node, prospect), bottleneck)| {
                let lost = bottleneck.loses(table, prospect);
                let kept = 1.0 - lost;
                let mass = node.mass * bottleneck.chance;
                passage.blocked += mass * (prospect.blocked + prospect.open * lost);
                passage.accepted += mass * prospect.open * kept;
                by_level[hop * levels + node.level] = [mass, mass * prospect.open * kept];
                bottleneck.chance * kept
            });
            let passing = passing.collect();
            passage.passing.push(passing);
        }
        let total = passage.blocked + passage.accepted;
        (passage.blocked, passage.accepted) = (passage.blocked / total, passage.accepted / total);
        for (hop, (standing, passing)) in standings.iter().zip(&mut passage.passing).enumerate() {
            let acceptance = |level: usize| {
                let others =
                    (0..self.hops()).filter(|&other| other != hop).map(|other| by_level[other * levels + level]);
                let [mass, accepted] = others.fold([0.0; 2], |sum, own| [sum[0] + own[0], sum[1] + own[1]]);
                accepted / mass.max(f64::MIN_POSITIVE)
            };
            let acceptance: Vec<_> = (0..levels).map(acceptance).collect();
            for (node, (passing, outdone)) in passing.iter_mut().zip(standing.outdone.chunks(levels)).enumerate() {
                let open = self.prospects(hop, demand)[node].open.max(f64::MIN_POSITIVE);
                let accepted = dot(outdone, &acceptance);
                *passing += (accepted / open).min(outdone.iter().sum());
            }
        }
        passage
    }

    /// By demand.
    pub fn without_conversion(&self, control: &Control) -> Result<Vec<Passage>> {
        let standings = self.standings(control)?;
        Ok(self.route.demands.iter().map(|demand| self.passage(demand, &standings)).collect())
    }
}
