//! What stays fixed while the loads are iterated: links, joints, routes, levels and tables.

use super::cuts::Alignment;
use super::elements::{Demand, Link, Route};
use super::foreign::foreign_links;
use super::gaps::NoWindow;
use crate::model::check::grouped;
use crate::model::control::Control;
use crate::model::error::{Error, Result};
use crate::model::mode::Fit;
use crate::solve::approx::layout::{Layout, Stream};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// A spectrum of n typical connections has this many levels for each √n, up to the most.
const LEVELS_PER_ROOT: f64 = 3.2;
const LEAST_LEVELS: f64 = 20.0;
const MOST_LEVELS: f64 = 64.0;
/// Rough counts of the operations in one iteration, and of the numbers that are kept.
const MOST_STEPS: usize = 20_000_000_000;
const MOST_NUMBERS: usize = 100_000_000;

/// Slots and widths are counted in the largest unit to which the fit rule keeps.
pub(super) struct Plan<'a> {
    pub packs: bool,
    pub alignment: Alignment,
    pub converts: bool,
    pub links: Vec<Link>,
    /// Pairs of fibres that follow each other on some route.
    pub joints: Vec<[usize; 2]>,
    pub routes: Vec<Route<'a>>,
    /// By stream: its route and its demand there.
    pub demand_of: Vec<(usize, usize)>,
    pub levels: usize,
    /// The width for which the scarcities of links are compared.
    pub typical_width: f64,
    /// Where the slot load that crosses each joint begins among the unknowns.
    pub joint_offset: usize,
    pub no_window: BTreeMap<usize, NoWindow>,
}

fn common_divisor(a: usize, b: usize) -> usize {
    if b == 0 { a } else { common_divisor(b, a % b) }
}

/// By free slots: a level that rises as they fall. Levels are narrow where few slots are free.
fn levels_by_free_slots(slots: usize, typical_width: f64) -> Vec<usize> {
    let wanted = (LEVELS_PER_ROOT * (slots as f64 / typical_width).sqrt()).clamp(LEAST_LEVELS, MOST_LEVELS);
    let mut depths = Vec::new();
    let mut depth = 0;
    while depths.len() <= slots {
        let size = (2.0 * ((depths.len() * slots) as f64).sqrt() / wanted).round().max(1.0) as usize;
        depths.resize((depths.len() + size).min(slots + 1), depth);
        depth += 1;
    }
    depths.iter().map(|own| depth - 1 - own).collect()
}

impl<'a> Plan<'a> {
    pub fn new(layout: &Layout<'a>, control: &Control) -> Result<Self> {
        let mode = layout.instance.scenario.mode;
        let packs = mode.fit != Fit::Random;
        let widths = layout.links.iter().flat_map(|link| &link.kinds).map(|kind| kind.width);
        let unit = if packs { widths.fold(0, common_divisor).max(1) } else { 1 };
        let mut plan = Self {
            packs,
            alignment: Alignment::NONE,
            converts: mode.conversion,
            links: Vec::new(),
            joints: Vec::new(),
            routes: Vec::new(),
            demand_of: Vec::new(),
            levels: 0,
            typical_width: 1.0,
            joint_offset: 0,
            no_window: BTreeMap::new(),
        };
        for load in &layout.links {
            let mut offered = BTreeMap::new();
            load.kinds
                .iter()
                .for_each(|kind| *offered.entry(kind.width / unit).or_default() += kind.rate * kind.holding);
            let (widths, offered) = offered.into_iter().unzip::<usize, f64, _, _>();
            plan.links.push(Link { widths, offered, ..Link::default() });
        }
        let mut known_joints = FxHashMap::default();
        let mut hops = 0;
        for streams in layout.routes() {
            control.check_sparsely(plan.routes.len())?;
            hops += streams.len() * streams[0].fibres.len();
            within(hops, MOST_NUMBERS / 4, "numbers in memory")?;
            plan.add_route(layout, streams, unit, &mut known_joints);
        }
        plan.set_levels();
        plan.check_work()?;
        let foreign = foreign_links(&plan.routes, plan.links.len(), plan.joints.len());
        plan.links.iter_mut().zip(foreign).for_each(|(link, foreign)| link.foreign = foreign);
        if packs {
            plan.alignment = Alignment::of_first_fit(&plan.links);
        }
        plan.tabulate(control)?;
        Ok(plan)
    }

    fn add_route(
        &mut self,
        layout: &Layout,
        streams: &[Stream<'a>],
        unit: usize,
        known_joints: &mut FxHashMap<[usize; 2], usize>,
    ) {
        let fibres = streams[0].fibres;
        let slots = |fibre: u16| layout.links[fibre as usize].slots / unit;
        let span = fibres.iter().map(|&fibre| slots(fibre)).min().unwrap_or(0);
        for &fibre in fibres {
            let link = &mut self.links[fibre as usize];
            link.slots = link.slots.max(if self.converts { slots(fibre) } else { span });
        }
        let joint = |pair: &[u16]| {
            let pair = [pair[0].min(pair[1]) as usize, pair[0].max(pair[1]) as usize];
            *known_joints.entry(pair).or_insert_with(|| {
                self.joints.push(pair);
                self.joints.len() - 1
            })
        };
        let joints = fibres.windows(2).map(joint).collect();
        let (first_link, mut demands) = (&layout.links[fibres[0] as usize], Vec::<Demand>::new());
        for stream in streams {
            let width = stream.width / unit;
            let index = demands.iter().position(|demand| demand.width == width).unwrap_or_else(|| {
                let place = |&fibre: &u16| self.links[fibre as usize].widths.partition_point(|&other| other < width);
                demands.push(Demand { width, erlang: 0.0, places: fibres.iter().map(place).collect() });
                demands.len() - 1
            });
            demands[index].erlang += stream.rate * first_link.kinds[first_link.kind_of(stream)].holding;
            self.demand_of.push((self.routes.len(), index));
        }
        self.routes.push(Route { fibres, joints, span, demands });
    }

    fn set_levels(&mut self) {
        let moment = |power: u32| -> f64 {
            let demands = self.routes.iter().flat_map(|route| &route.demands);
            demands.map(|demand| demand.erlang * demand.width.pow(power) as f64).sum()
        };
        // Rounded, so that the levels do not depend on the last bits of the load.
        self.typical_width = ((moment(2) / moment(1) * 1024.0).round() / 1024.0).max(1.0);
        let most_slots = self.links.iter().map(|link| link.slots).max().unwrap_or(0);
        let by_free = levels_by_free_slots(most_slots, self.typical_width);
        self.levels = by_free[0] + 1;
        for link in self.links.iter_mut().filter(|link| !link.widths.is_empty()) {
            let slots = link.slots;
            link.level_of = (0..=slots).map(|used| by_free[(slots - used) * most_slots / slots]).collect();
            link.offset = self.joint_offset;
            self.joint_offset += link.widths.len() * (self.levels + 1);
        }
    }

    fn check_work(&self) -> Result<()> {
        let levels = self.levels;
        let of_link = |link: &Link| link.slots * link.widths.iter().map(|width| width + 50).sum::<usize>();
        let of_route = |route: &Route| {
            let sweeps = if self.converts { 0 } else { levels };
            route.joints.len() * levels * (levels * (sweeps + route.demands.len()) + 100 * route.demands.len())
        };
        let cells = self.joints.len() * levels * levels;
        let steps = self.links.iter().map(of_link).chain(self.routes.iter().map(of_route)).sum::<usize>() + 100 * cells;
        within(steps, MOST_STEPS, "steps in an iteration")?;
        let mut widths: Vec<_> = self.links.iter().flat_map(|link| link.widths.iter().copied()).collect();
        widths.sort_unstable();
        widths.dedup();
        let tables = widths.len() * 300 * self.links.iter().map(|link| link.slots).max().unwrap_or(0);
        within(7 * cells + 24 * self.joint_offset + tables, MOST_NUMBERS, "numbers in memory")
    }

    fn tabulate(&mut self, control: &Control) -> Result<()> {
        let mut sizes = BTreeMap::new();
        for link in &self.links {
            for &width in &link.widths {
                let (slots, cuts) = sizes.entry(width).or_insert((0, 0));
                // Crowding and other links make more cuts than the link has connections.
                (*slots, *cuts) = (link.slots.max(*slots), (2 * link.slots / link.widths[0] + 1).max(*cuts));
            }
        }
        for (width, (slots, cuts)) in sizes {
            // One free slot is a window of width 1, however the free slots are cut.
            self.no_window.insert(width, NoWindow::new(width, slots, if width == 1 { 0 } else { cuts }, control)?);
        }
        Ok(())
    }

    pub fn unknowns(&self) -> usize {
        self.joint_offset + self.joints.len()
    }

    /// Where the unknowns of one width on one link lie.
    pub fn unknowns_of(&self, fibre: usize, place: usize) -> std::ops::Range<usize> {
        let start = self.links[fibre].offset + place * (self.levels + 1);
        start..start + self.levels + 1
    }
}

fn within(count: usize, limit: usize, what: &str) -> Result<()> {
    if count <= limit {
        return Ok(());
    }
    let limit = grouped(limit as u64);
    Err(Error::declined(format!(
        "gap() would need more than {limit} {what}; use simulate(), or kaufman() for a rough value"
    )))
}
