//! One link under given loads: its occupancy, its gaps, and their summary by level.

use super::cuts::Cuts;
use super::gaps::Scarcity;
use super::plan::Plan;
use crate::model::control::Control;
use crate::model::error::Result;

/// Unnormalised probabilities are scaled back when they pass this.
const RESCALE_ABOVE: f64 = 1e100;
/// The emptiest levels are one node while they hold no more than this share of the acceptance.
const NEGLIGIBLE: f64 = 1e-7;
/// A level that is less likely than this has no node.
const IMPOSSIBLE: f64 = 1e-200;

/// The occupancies of one level, by their means.
#[derive(Clone, Copy, Default)]
pub(super) struct Node {
    pub level: usize,
    pub mass: f64,
    pub used: f64,
    pub connections: f64,
    /// Those that it adds to the free slots of its neighbours.
    pub cuts: f64,
    pub scarcity: Scarcity,
}

/// What a request of one width meets at a node.
#[derive(Clone, Copy)]
pub(super) struct Prospect {
    /// The probabilities that the link has no window, and that it has one.
    pub blocked: f64,
    pub open: f64,
    pub too_full: f64,
    /// The cuts that stand in its way.
    pub cuts: f64,
}

#[derive(Default)]
pub(super) struct LinkState {
    /// By rising level.
    pub nodes: Vec<Node>,
    /// How many occupancies the first node stands for.
    pub joined: usize,
    /// By width, then node.
    pub prospects: Vec<Vec<Prospect>>,
    /// The slots in use, from the carried loads.
    pub slot_load: f64,
    /// The width of the connection that holds a slot in use, on average.
    pub held_width: f64,
}

/// By occupancy.
struct Occupancy {
    mass: Vec<f64>,
    connections: Vec<f64>,
    /// By width, then occupancy: the probability that there is no window.
    blocked: Vec<Vec<f64>>,
}

impl Occupancy {
    /// Kaufman and Roberts' recursion with loads that depend on the occupancy. The acceptance at
    /// one occupancy needs only the lower ones, so a single pass solves the link.
    fn new(plan: &Plan, fibre: usize, point: &[f64], cuts: &Cuts, control: &Control) -> Result<Self> {
        let link = &plan.links[fibre];
        let size = link.slots + 1;
        let through: Vec<_> = (0..link.widths.len()).map(|place| &point[plan.unknowns_of(fibre, place)][1..]).collect();
        let tables: Vec<_> = link.widths.iter().map(|width| &plan.no_window[width]).collect();
        let (mut mass, mut connections) = (vec![0.0; size], vec![0.0; size]);
        let mut blocked = vec![vec![1.0; size]; link.widths.len()];
        mass[0] = 1.0;
        for used in 0..size {
            control.check_sparsely(used << 4)?;
            let (mut slots, mut count) = (0.0, 0.0);
            for (place, &width) in link.widths.iter().enumerate().take_while(|(_, width)| **width <= used) {
                let before = used - width;
                let inflow = through[place][link.level_of[before]] * (1.0 - blocked[place][before]) * mass[before];
                slots += inflow * width as f64;
                count += inflow;
            }
            if slots > 0.0 {
                mass[used] = slots / used as f64;
                connections[used] = count / slots * used as f64;
            }
            if mass[used] > RESCALE_ABOVE {
                let scale = 1.0 / mass[used];
                mass[..=used].iter_mut().for_each(|mass| *mass *= scale);
            }
            if mass[used] == 0.0 {
                continue;
            }
            let free = link.slots - used;
            for (place, table) in tables.iter().enumerate().take_while(|(place, _)| link.widths[*place] <= free) {
                blocked[place][used] = cuts.no_window(table, place, free, connections[used]);
            }
        }
        let total: f64 = mass.iter().sum();
        mass.iter_mut().for_each(|mass| *mass /= total);
        Ok(Self { mass, connections, blocked })
    }

    /// The occupancies of each node. The first joins no more than `most_joined` of them, if it can.
    fn ranges(&self, level_of: &[usize], most_joined: usize) -> Vec<std::ops::Range<usize>> {
        let accepted: f64 = self.mass.iter().zip(&self.blocked[0]).map(|(mass, blocked)| mass * (1.0 - blocked)).sum();
        let (mut ranges, mut start, mut end) = (Vec::new(), 0, 0);
        for level in level_of.chunk_by(|a, b| a == b) {
            end += level.len();
            let joins = ranges.is_empty() && end < most_joined;
            let least = if joins { (NEGLIGIBLE * accepted).max(IMPOSSIBLE) } else { IMPOSSIBLE };
            if self.mass[start..end].iter().sum::<f64>() > least {
                ranges.push(start..end);
            }
            if !ranges.is_empty() {
                start = end;
            }
        }
        ranges
    }
}

impl LinkState {
    pub fn new(plan: &Plan, fibre: usize, point: &[f64], most_joined: usize, control: &Control) -> Result<Self> {
        let link = &plan.links[fibre];
        if link.widths.is_empty() {
            return Ok(Self::default());
        }
        let carried: Vec<_> = (0..link.widths.len()).map(|place| point[plan.unknowns_of(fibre, place).start]).collect();
        let moment = |power| link.widths.iter().zip(&carried).map(|(&d, load)| d.pow(power) as f64 * load).sum::<f64>();
        let cuts = Cuts::new(plan.packs, link, &carried);
        let occupancy = Occupancy::new(plan, fibre, point, &cuts, control)?;
        let ranges = occupancy.ranges(&link.level_of, most_joined);
        let mut state = Self {
            joined: ranges[0].end,
            nodes: Vec::new(),
            prospects: vec![Vec::new(); link.widths.len()],
            slot_load: moment(1),
            held_width: moment(2) / moment(1),
        };
        for range in ranges {
            control.check()?;
            let mass: f64 = occupancy.mass[range.clone()].iter().sum();
            let weights = || range.clone().map(|used| (used, occupancy.mass[used] / mass)).filter(|pair| pair.1 > 0.0);
            let used: f64 = weights().map(|(used, weight)| weight * used as f64).sum();
            let connections = weights().map(|(used, weight)| weight * occupancy.connections[used]).sum();
            let passed_on = cuts.passed_on(connections);
            let scarcity = Scarcity::new(link.slots as f64, used, passed_on);
            state.nodes.push(Node {
                level: link.level_of[range.end - 1],
                mass,
                used,
                connections,
                cuts: passed_on,
                scarcity,
            });
            for (place, &width) in link.widths.iter().enumerate() {
                let [mut blocked, mut open, mut too_full] = [0.0; 3];
                for (used, weight) in weights() {
                    let free = link.slots - used;
                    blocked += weight * occupancy.blocked[place][used];
                    open += weight * (1.0 - occupancy.blocked[place][used]);
                    too_full += if free < width { weight } else { 0.0 };
                }
                state.prospects[place].push(Prospect {
                    blocked,
                    open,
                    too_full,
                    cuts: cuts.facing(place, connections),
                });
            }
        }
        Ok(state)
    }
}
