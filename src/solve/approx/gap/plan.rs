//! The links, routes and demands of the gap model. Nothing here but the Erlang depends on the load.

use crate::allocate::instance::{Flow, Instance};
use crate::model::check::grouped;
use crate::model::control::Control;
use crate::model::error::{Error, Result};
use crate::model::mode::Fit;
use rustc_hash::FxHashMap;
use std::ops::Range;

/// A set of a demand's routes is a byte. Later routes are left out.
pub(super) const MOST_ROUTES: usize = 8;
const MOST_RISKS: usize = 30_000_000;
const MOST_STEPS: usize = 2_000_000_000;

/// One fibre, or several that carry the same routes and so fill as one.
#[derive(Default)]
pub(super) struct Link {
    pub slots: usize,
    pub kinds: Vec<usize>,
}

/// The requests of one width on one link.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Kind {
    pub link: usize,
    pub width: usize,
    /// The slots that they can reach. First fit on a route with a shorter link sees only the crowded low end.
    pub slots: usize,
}

pub(super) struct Route {
    /// Within `Plan::hops`.
    pub hops: Range<usize>,
    /// Before links were merged.
    pub length: usize,
}

/// A route and a width that a demand tries.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Attempt {
    pub route: usize,
    pub width: usize,
}

/// That a link has no window of one width.
#[derive(Clone, Copy)]
pub(super) struct Risk {
    pub kind: u32,
    /// Within `Plan::hops`, on the first attempt that meets it.
    pub hop: u32,
    /// A bit for each attempt of just this width, and for each that it stops, which includes the wider ones.
    pub own: u8,
    pub stops: u8,
    /// Whether the risk before it is of the same link, and so a part of this one.
    pub is_nested: bool,
}

/// The flows of a pair that make the same attempts.
pub(super) struct Demand {
    pub erlang: f64,
    pub share: f64,
    pub attempts: Range<usize>,
    pub risks: Range<usize>,
}

/// Under first fit, slots and widths are in units of the widths' greatest common divisor.
#[derive(Default)]
pub(super) struct Plan {
    pub packs: bool,
    pub converts: bool,
    pub links: Vec<Link>,
    pub kinds: Vec<Kind>,
    pub routes: Vec<Route>,
    /// The links of all routes.
    pub hops: Vec<usize>,
    /// By hop: a number for its link together with the next of the route.
    pub joints: Vec<usize>,
    pub joint_count: usize,
    pub demands: Vec<Demand>,
    attempts: Vec<Attempt>,
    risks: Vec<Risk>,
    /// By flow; none if no route can carry it.
    pub demand_of: Vec<Option<usize>>,
}

/// The choices of a flow that are modelled: the first on each route, as later ones there are no narrower.
pub(super) fn modelled_choices<'a>(instance: &'a Instance, flow: &Flow) -> impl Iterator<Item = usize> + 'a {
    let first = flow.choices.start as usize;
    let is_new =
        move |&choice: &usize| choice == first || instance.choices[choice - 1].path != instance.choices[choice].path;
    flow.choices().filter(is_new).take(MOST_ROUTES)
}

fn gcd(a: usize, b: usize) -> usize {
    if b == 0 { a } else { gcd(b, a % b) }
}

impl Plan {
    /// `slots` are those of each fibre that are not reserved.
    pub fn new(instance: &Instance, slots: &[u32], control: &Control) -> Result<Self> {
        let mode = instance.scenario.mode;
        let mut plan = Self { packs: mode.fit != Fit::Random, converts: mode.conversion, ..Self::default() };
        let (mut route_of, mut fibres, mut unit, mut risks) = (FxHashMap::default(), Vec::new(), 0, 0);
        let mut of_pair = FxHashMap::<Vec<Attempt>, usize>::default();
        let mut attempts = Vec::new();
        for (index, flow) in instance.flows.iter().enumerate() {
            control.check_sparsely(index)?;
            if index > 0 && instance.flows[index - 1].pair != flow.pair {
                of_pair.clear();
                route_of.clear();
            }
            attempts.clear();
            for choice in modelled_choices(instance, flow) {
                let route = *route_of.entry(instance.choices[choice].path).or_insert_with(|| {
                    fibres.push(instance.fibres(choice));
                    fibres.len() - 1
                });
                attempts.push(Attempt { route, width: instance.choices[choice].width as usize });
            }
            if !attempts.is_empty() && !of_pair.contains_key(&attempts) {
                unit = attempts.iter().fold(unit, |unit, attempt| gcd(attempt.width, unit));
                risks += attempts.iter().map(|attempt| fibres[attempt.route].len()).sum::<usize>();
                within(risks, MOST_RISKS, "links over all routes and widths")?;
                of_pair.insert(attempts.clone(), plan.demands.len());
                let own = plan.attempts.len()..plan.attempts.len() + attempts.len();
                plan.attempts.extend(&attempts);
                plan.demands.push(Demand { erlang: 0.0, share: 0.0, attempts: own, risks: 0..0 });
            }
            let demand = of_pair.get(&attempts).copied();
            if let Some(demand) = demand {
                plan.demands[demand].erlang += instance.erlang(flow);
                plan.demands[demand].share += flow.share;
            }
            plan.demand_of.push(demand);
        }
        let unit = if plan.packs { unit.max(1) } else { 1 };
        plan.attempts.iter_mut().for_each(|attempt| attempt.width /= unit);
        plan.add_routes(&fibres, &slots.iter().map(|&slots| slots as usize / unit).collect::<Vec<_>>(), control)?;
        plan.add_risks(control)?;
        let steps = plan.links.iter().map(|link| (link.slots + link.kinds.len()) * link.kinds.len()).sum();
        within(steps, MOST_STEPS, "steps in an iteration")?;
        Ok(plan)
    }

    fn add_routes(&mut self, routes: &[&[u16]], slots: &[usize], control: &Control) -> Result<()> {
        let mut users = vec![Vec::new(); slots.len()];
        for (route, fibres) in routes.iter().enumerate() {
            fibres.iter().for_each(|&fibre| users[usize::from(fibre)].push(route as u32));
        }
        let (mut link_of_users, mut link_of) = (FxHashMap::default(), vec![None; slots.len()]);
        for (fibre, users) in users.iter().enumerate().filter(|(_, users)| !users.is_empty()) {
            let link = *link_of_users.entry(users).or_insert_with(|| {
                link_of[fibre] = Some(self.links.len());
                self.links.push(Link { slots: usize::MAX, kinds: Vec::new() });
                self.links.len() - 1
            });
            self.links[link].slots = self.links[link].slots.min(slots[fibre]);
        }
        let mut joints = FxHashMap::default();
        for (index, fibres) in routes.iter().enumerate() {
            control.check_sparsely(index)?;
            let start = self.hops.len();
            self.hops.extend(fibres.iter().filter_map(|&fibre| link_of[usize::from(fibre)]));
            for both in self.hops[start..].windows(2) {
                let next = joints.len();
                self.joints.push(*joints.entry((both[0].min(both[1]), both[0].max(both[1]))).or_insert(next));
            }
            self.joints.push(usize::MAX);
            self.routes.push(Route { hops: start..self.hops.len(), length: fibres.len() });
        }
        self.joint_count = joints.len();
        Ok(())
    }

    fn add_risks(&mut self, control: &Control) -> Result<()> {
        let (mut kind_of, mut met) = (FxHashMap::default(), Vec::new());
        for (index, demand) in self.demands.iter_mut().enumerate() {
            control.check_sparsely(index)?;
            met.clear();
            for (rank, &Attempt { route, width }) in self.attempts[demand.attempts.clone()].iter().enumerate() {
                let hops = self.routes[route].hops.clone();
                let slots_of = |hop: usize| self.links[self.hops[hop]].slots;
                let span = hops.clone().map(slots_of).min().filter(|_| self.packs && !self.converts);
                let kind = |hop: usize| Kind { link: self.hops[hop], width, slots: span.unwrap_or(slots_of(hop)) };
                met.extend(hops.map(|hop| (kind(hop), hop, 1_u8 << rank)));
            }
            if demand.attempts.len() > 1 {
                met.sort_unstable_by_key(|&(kind, hop, _)| (kind.link, kind.width, !kind.slots, hop));
            }
            let start = self.risks.len();
            for of_link in met.chunk_by(|a, b| a.0.link == b.0.link) {
                let all = of_link.iter().fold(0, |all, own| all | own.2);
                let mut stops = all;
                for of_kind in of_link.chunk_by(|a, b| a.0 == b.0) {
                    let (kind, hop, own) = (of_kind[0].0, of_kind[0].1 as u32, of_kind.iter().map(|own| own.2).sum());
                    let kind = *kind_of.entry(kind).or_insert_with(|| {
                        self.links[kind.link].kinds.push(self.kinds.len());
                        self.kinds.push(kind);
                        self.kinds.len() as u32 - 1
                    });
                    self.risks.push(Risk { kind, hop, own, stops, is_nested: stops != all });
                    stops &= !own;
                }
            }
            demand.risks = start..self.risks.len();
        }
        Ok(())
    }

    pub fn attempts(&self, demand: &Demand) -> &[Attempt] {
        &self.attempts[demand.attempts.clone()]
    }

    pub fn risks(&self, demand: &Demand) -> &[Risk] {
        &self.risks[demand.risks.clone()]
    }

    pub fn has_alternates(&self) -> bool {
        self.attempts.len() > self.demands.len()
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
