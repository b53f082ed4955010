//! A scenario worked out into the flat arrays that solvers read.

use super::cause::{CAUSES, Cause};
use super::spectra::Spectra;
use super::widths::{Limits, Widths};
use crate::model::check::{check_size, grouped};
use crate::model::control::Control;
use crate::model::error::{Result, bail};
use crate::model::limits;
use crate::model::route_table::{Pair, Path, RouteTable};
use crate::model::scenario::{Offered, Scenario};
use sha2::{Digest, Sha256};
use std::ops::Range;
use std::sync::Arc;

/// The requests of one class between one pair.
#[derive(Clone, Debug)]
pub(crate) struct Flow {
    pub pair: u32,
    pub class: u32,
    /// Its part of all arrivals; above zero.
    pub share: f64,
    /// Empty when no route can ever carry it.
    pub choices: Range<u32>,
    /// Whether that is because no format reaches or passes.
    pub is_unreached: bool,
}

impl Flow {
    pub fn choices(&self) -> Range<usize> {
        self.choices.start as usize..self.choices.end as usize
    }

    /// Of one without choices.
    pub fn stranding(&self) -> Cause {
        if self.is_unreached { Cause::Reach } else { Cause::Resource }
    }
}

/// A route, a lane and a format that can carry a flow.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Choice {
    pub flow: u32,
    pub path: u32,
    pub width: u32,
    pub lane: u16,
    /// Among those of its class and band.
    format: u16,
}

pub(crate) struct Instance<'a> {
    pub scenario: &'a Scenario,
    pub routes: Arc<RouteTable>,
    pub spectra: Spectra,
    pub widths: Widths,
    pub flows: Vec<Flow>,
    /// Those of a flow go by route, then lane, then format.
    pub choices: Vec<Choice>,
    /// Arrivals per unit of time, over all flows.
    pub rate: f64,
    /// With protection, by path: a bit for each rank of the pair's routes that share no edge with it.
    pub partners: Vec<u128>,
    /// `routes.links` as the first fibres of each lane, unless the links are those.
    lane_fibres: Option<Vec<u16>>,
    /// By link: whether the node that it enters converts.
    converts_after: Vec<bool>,
}

impl<'a> Instance<'a> {
    pub fn new(scenario: &'a Scenario, control: &Control) -> Result<Self> {
        scenario.check_conflicts()?;
        let spectra = Spectra::new(scenario)?;
        if scenario.load.is_none() && !matches!(scenario.offered, Offered::Rates(_)) {
            bail!(
                "the scenario has no load; add .load(100) in Erlang (in YAML, load: 100), or sweep it with .over(\"load\", [...])"
            );
        }
        let (routes, numbering) = (routes(scenario, control)?, spectra.numbering);
        check_size(routes.paths.len() * numbering.lanes(), scenario.classes.len())?;
        if routes.links.len() * numbering.lanes() > limits::ROUTE_LINKS {
            bail!(
                "the routes pass the limit of 400,000,000 links over all bands and cores; give traffic to fewer pairs"
            );
        }
        let in_lane = |lane: usize| {
            let (first, of_link) = ((numbering.planes_of(lane).start * numbering.links) as u16, &spectra.fibre_of_link);
            routes.links.iter().map(move |&link| first + of_link[usize::from(link)])
        };
        let converts =
            |node: usize| scenario.converters.as_ref().is_none_or(|nodes| nodes.binary_search(&node).is_ok());
        let links = scenario.network.links().iter();
        let mut instance = Self {
            scenario,
            lane_fibres: (scenario.two_way || numbering.lanes() > 1)
                .then(|| (0..numbering.lanes()).flat_map(in_lane).collect()),
            converts_after: links.map(|link| scenario.mode.conversion && converts(link.to)).collect(),
            partners: if scenario.protected { partners(scenario, &routes) } else { Vec::new() },
            widths: Widths::new(scenario, &spectra)?,
            spectra,
            routes,
            flows: Vec::new(),
            choices: Vec::new(),
            rate: 0.0,
        };
        instance.add_flows(control)?;
        instance.scale_rates()?;
        Ok(instance)
    }

    fn add_flows(&mut self, control: &Control) -> Result<()> {
        let (scenario, routes, equal_slots) = (self.scenario, self.routes.clone(), self.spectra.equal_slots());
        let (mut candidates, mut choices) = (Vec::new(), Vec::new());
        for (index, pair) in routes.pairs.iter().enumerate() {
            control.check_sparsely(index * self.spectra.numbering.lanes().next_power_of_two())?;
            candidates.clear();
            for (path, lane) in
                pair.paths.clone().flat_map(|path| (0..self.spectra.numbering.lanes()).map(move |lane| (path, lane)))
            {
                let links = routes.links_of(path as usize);
                let segments = self.cut(links, self.fibres_of_path(path as usize, lane));
                let room = equal_slots.or_else(|| segments.map(|segment| self.spectra.room(segment)).min());
                candidates.push((
                    path,
                    lane as u16,
                    room.unwrap_or(0),
                    self.widths.exposure(scenario, &self.spectra, links, lane),
                ));
            }
            for class in 0..scenario.classes.len() {
                let share = relative_rate(scenario, pair, class);
                if share == 0.0 {
                    continue;
                }
                // These have a bit for each rank.
                let (flow, mut reached, mut fitting) = (self.flows.len() as u32, 0_u128, 0_u128);
                for &(path, lane, room, ref exposure) in &candidates {
                    self.widths.each_serving(class, exposure, |format, width| {
                        reached |= 1 << (path - pair.paths.start);
                        if width <= room {
                            fitting |= 1 << (path - pair.paths.start);
                            choices.push(Choice { flow, path, width, lane, format: format as u16 });
                        }
                    });
                }
                let can_go = |path: u32, among: u128| {
                    among >> (path - pair.paths.start) & 1 == 1
                        && self.partners.get(path as usize).is_none_or(|partners| partners & among != 0)
                };
                let some_can_go = |among: u128| pair.paths.clone().any(|path| can_go(path, among));
                let (first, is_unreached) = (self.choices.len(), some_can_go(u128::MAX) && !some_can_go(reached));
                self.choices.extend(choices.drain(..).filter(|choice| can_go(choice.path, fitting)));
                if self.choices.len() - first > limits::CHOICES_PER_FLOW || self.choices.len() > limits::CHOICES {
                    let [each, all] = [limits::CHOICES_PER_FLOW, limits::CHOICES].map(|most| grouped(most as u64));
                    bail!(
                        "routes × bands × cores × formats pass the limit of {each} for one request, or {all} in all; use fewer"
                    );
                }
                let choices = first as u32..self.choices.len() as u32;
                self.flows.push(Flow { pair: index as u32, class: class as u32, share, choices, is_unreached });
            }
        }
        Ok(())
    }

    fn scale_rates(&mut self) -> Result<()> {
        if self.flows.is_empty() {
            bail!("no pair with a route has traffic; give at least one a weight or rate above 0");
        }
        let total: f64 = self.flows.iter().map(|flow| flow.share).sum();
        self.flows.iter_mut().for_each(|flow| flow.share /= total);
        let mean = |flow: &Flow| flow.share * self.scenario.classes[flow.class as usize].holding.mean;
        let mean_holding: f64 = self.flows.iter().map(mean).sum();
        self.rate = self.scenario.load.map_or(total, |load| load / mean_holding);
        Ok(())
    }

    /// Whether no connection is ever made.
    pub fn is_idle(&self) -> bool {
        self.rate == 0.0 || self.choices.is_empty()
    }

    /// By cause: the share of the requests that no route can ever carry.
    pub fn stranded(&self) -> [f64; CAUSES] {
        let mut shares = [0.0; CAUSES];
        self.flows
            .iter()
            .filter(|flow| flow.choices.is_empty())
            .for_each(|flow| shares[flow.stranding() as usize] += flow.share);
        shares
    }

    /// Whether a seed gives both the same requests.
    pub fn has_traffic_of(&self, other: &Self) -> bool {
        let demand = |own: &Self, flow: &Flow| (flow.share, own.scenario.classes[flow.class as usize].holding);
        self.rate == other.rate
            && self.flows.iter().map(|flow| demand(self, flow)).eq(other.flows.iter().map(|flow| demand(other, flow)))
    }

    /// Whether the rule must know each connection, or gives it other fibres than those of its choice.
    pub fn is_elaborate(&self) -> bool {
        let scenario = self.scenario;
        self.spectra.numbering.strands > 1
            || scenario.protected
            || scenario.defragmentation.is_some()
            || scenario.actual_interference().is_some()
    }

    /// `routes.links` as fibres, lane after lane.
    #[inline]
    pub fn all_fibres(&self) -> &[u16] {
        self.lane_fibres.as_ref().unwrap_or(&self.routes.links)
    }

    /// Within `all_fibres`.
    #[inline]
    pub fn span(&self, path: usize, lane: usize) -> Path {
        let own = self.routes.paths[path];
        Path { offset: own.offset + (lane * self.routes.links.len()) as u32, ..own }
    }

    /// The first of the lane on each link.
    #[inline]
    pub fn fibres_of_path(&self, path: usize, lane: usize) -> &[u16] {
        &self.all_fibres()[self.span(path, lane).span()]
    }

    #[inline]
    pub fn fibres(&self, choice: usize) -> &[u16] {
        self.fibres_of_path(self.choices[choice].path as usize, self.choices[choice].lane.into())
    }

    /// The place of a choice's route among those of its pair.
    #[inline]
    pub fn route_rank(&self, choice: usize) -> u32 {
        let Choice { flow, path, .. } = self.choices[choice];
        path - self.routes.pairs[self.flows[flow as usize].pair as usize].paths.start
    }

    pub fn band(&self, choice: usize) -> usize {
        let numbering = self.spectra.numbering;
        if numbering.bands == 1 {
            0
        } else {
            numbering.band_of(numbering.planes_of(self.choices[choice].lane.into()).start)
        }
    }

    pub fn limits(&self, choice: usize) -> &Limits {
        &self.widths.formats[self.class_of(choice)][self.band(choice)][usize::from(self.choices[choice].format)]
    }

    /// The directed links of a choice.
    #[inline]
    pub fn links(&self, choice: usize) -> &[u16] {
        self.routes.links_of(self.choices[choice].path as usize)
    }

    /// The fibres of a choice, cut at each converter.
    #[inline]
    pub fn segments(&self, choice: usize) -> impl Iterator<Item = &[u16]> {
        self.cut(self.links(choice), self.fibres(choice))
    }

    #[inline]
    fn cut<'f>(&self, links: &[u16], mut fibres: &'f [u16]) -> impl Iterator<Item = &'f [u16]> {
        let runs = links.split_inclusive(|&link| self.converts_after[link as usize]);
        runs.map(move |run| {
            let (segment, rest) = fibres.split_at(run.len());
            fibres = rest;
            segment
        })
    }

    pub fn class_of(&self, choice: usize) -> usize {
        self.flows[self.choices[choice].flow as usize].class as usize
    }

    pub fn mean_holding(&self, class: usize) -> f64 {
        self.scenario.classes[class].holding.true_mean()
    }

    /// The Erlang that a flow really offers.
    pub fn erlang(&self, flow: &Flow) -> f64 {
        self.rate * flow.share * self.mean_holding(flow.class as usize)
    }

    /// The classes that have traffic.
    pub fn active_classes(&self) -> Vec<usize> {
        let mut active = vec![false; self.scenario.classes.len()];
        self.flows.iter().for_each(|flow| active[flow.class as usize] = true);
        (0..active.len()).filter(|&class| active[class]).collect()
    }

    pub fn is_markov(&self) -> bool {
        self.active_classes().into_iter().all(|class| self.scenario.classes[class].holding.is_exponential())
    }

    /// A hash of what can connect where, without rates, fit rule or names.
    pub fn layout_hash(&self) -> Sha256 {
        let mut hash = Sha256::new();
        let mut bytes = Vec::new();
        bytes.extend(self.spectra.slots.iter().flat_map(|slots| slots.to_le_bytes()));
        bytes.extend(self.spectra.open().iter().flatten().flat_map(|word| word.to_le_bytes()));
        for flow in &self.flows {
            bytes.extend(
                [flow.class, flow.choices.len() as u32, flow.is_unreached.into()]
                    .into_iter()
                    .flat_map(u32::to_le_bytes),
            );
            for choice in flow.choices() {
                let fibres = self.fibres(choice);
                bytes.extend([self.choices[choice].width, fibres.len() as u32].into_iter().flat_map(u32::to_le_bytes));
                // The ends tell long routes apart well enough, and keep this linear.
                bytes.extend(fibres.iter().take(3).chain(fibres.last()).flat_map(|fibre| fibre.to_le_bytes()));
            }
            if bytes.len() > 1 << 16 {
                hash.update(&bytes);
                bytes.clear();
            }
        }
        hash.chain_update(bytes)
    }
}

fn partners(scenario: &Scenario, routes: &RouteTable) -> Vec<u128> {
    let (network, mut all) = (&scenario.network, Vec::with_capacity(routes.paths.len()));
    let links = network.links().iter().enumerate();
    let edge_of: Vec<_> =
        links.map(|(i, link)| network.find_link(link.to, link.from).map_or(i, |back| back.min(i))).collect();
    let edges = |path: u32| routes.links_of(path as usize).iter().map(|&link| edge_of[usize::from(link)]);
    let mut users = vec![0_u128; edge_of.len()];
    for pair in &routes.pairs {
        pair.paths.clone().zip(0..).for_each(|(path, rank)| edges(path).for_each(|edge| users[edge] |= 1 << rank));
        let ranks = (1 << pair.paths.len()) - 1;
        all.extend(pair.paths.clone().map(|path| edges(path).fold(ranks, |apart, edge| apart & !users[edge])));
        pair.paths.clone().flat_map(edges).for_each(|edge| users[edge] = 0);
    }
    all
}

fn routes(scenario: &Scenario, control: &Control) -> Result<Arc<RouteTable>> {
    const SMALL_NETWORK: usize = 100;
    let network = &scenario.network;
    let table = match (&scenario.routes, &scenario.offered) {
        (Some(routes), _) => Ok(routes.clone()),
        (None, Offered::Weights(weights)) if network.node_count() > SMALL_NETWORK => {
            RouteTable::shortest(network, &|from, to| weights.contains_key(&(from, to)), control).map(Arc::new)
        }
        (None, _) => network.all_routes(control),
    }?;
    match scenario.has_disjoint_default_routes() {
        true => RouteTable::disjoint(network, &table, control).map(Arc::new),
        false => Ok(table),
    }
}

fn relative_rate(scenario: &Scenario, pair: &Pair, class: usize) -> f64 {
    let ends = (pair.from as usize, pair.to as usize);
    let weight = pair.weight * scenario.classes[class].share;
    match &scenario.offered {
        Offered::Uniform => weight,
        Offered::Weights(weights) => weight * weights.get(&ends).unwrap_or(&0.0),
        Offered::Rates(rates) => rates.table.get(&ends).map_or(0.0, |rates| rates[class]),
    }
}
