//! A scenario worked out into the flat arrays that solvers read.

use crate::model::check::{check_size, counted, spell};
use crate::model::class::Demand;
use crate::model::control::Control;
use crate::model::error::{Result, bail};
use crate::model::modulation::Format;
use crate::model::route_table::{Pair, RouteTable};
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
}

impl Flow {
    pub fn choices(&self) -> Range<usize> {
        self.choices.start as usize..self.choices.end as usize
    }
}

/// A route that can carry a flow, with the width that it needs there.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Choice {
    pub flow: u32,
    pub path: u32,
    pub width: u32,
}

/// A fibre is one spectrum: a directed link, or both directions of an edge when connections
/// are two-way, since those always look alike. It has the index of its first link.
pub(crate) struct Instance<'a> {
    pub scenario: &'a Scenario,
    pub routes: Arc<RouteTable>,
    pub fibre_of_link: Vec<u16>,
    /// By fibre.
    pub slots: Vec<u32>,
    pub flows: Vec<Flow>,
    pub choices: Vec<Choice>,
    /// Arrivals per unit of time, over all flows.
    pub rate: f64,
    pub notes: Vec<String>,
    /// `routes.links` as fibres, where these differ.
    two_way_fibres: Option<Vec<u16>>,
    /// By link: whether the node that it enters converts.
    converts_after: Vec<bool>,
}

impl<'a> Instance<'a> {
    pub fn new(scenario: &'a Scenario, control: &Control) -> Result<Self> {
        let network = &scenario.network;
        let links = network.links();
        let link_slots = link_slots(scenario)?;
        if scenario.load.is_none() && !matches!(scenario.offered, Offered::Rates(_)) {
            bail!(
                "the scenario has no load; add .load(100) in Erlang (in YAML, load: 100), or sweep it with .over(\"load\", [...])"
            );
        }
        let twin = |i: usize| network.find_link(links[i].to, links[i].from).filter(|_| scenario.two_way).unwrap_or(i);
        let fibre_of_link: Vec<u16> = (0..links.len()).map(|i| i.min(twin(i)) as u16).collect();
        let routes = routes(scenario, control)?;
        check_size(routes.paths.len(), scenario.classes.len())?;
        let converts =
            |node: usize| scenario.converters.as_ref().is_none_or(|nodes| nodes.binary_search(&node).is_ok());
        let mut instance = Self {
            scenario,
            slots: (0..links.len()).map(|i| link_slots[i].min(link_slots[twin(i)])).collect(),
            two_way_fibres: scenario
                .two_way
                .then(|| routes.links.iter().map(|&link| fibre_of_link[link as usize]).collect()),
            converts_after: links.iter().map(|link| scenario.mode.conversion && converts(link.to)).collect(),
            fibre_of_link,
            routes,
            flows: Vec::new(),
            choices: Vec::new(),
            rate: 0.0,
            notes: Vec::new(),
        };
        instance.add_flows(control)?;
        instance.scale_rates()?;
        instance.add_notes();
        Ok(instance)
    }

    fn add_flows(&mut self, control: &Control) -> Result<()> {
        let scenario = self.scenario;
        let formats = formats(scenario)?;
        let needs_km = formats.iter().flatten().any(|format| format.reach.is_some());
        if needs_km {
            scenario.network.require_lengths("a modulation's reach")?;
        }
        let equal_slots = self.equal_slots();
        let routes = self.routes.clone();
        let mut candidates = Vec::new();
        for (index, pair) in routes.pairs.iter().enumerate() {
            control.check_sparsely(index)?;
            candidates.clear();
            candidates.extend(pair.paths.clone().map(|path| {
                let links = routes.links_of(path as usize);
                let km = if needs_km { scenario.network.km_of(links).unwrap_or(0.0) } else { 0.0 };
                let narrowest = || links.iter().map(|&link| self.slots[link as usize]).min().unwrap_or(0);
                (path, km, equal_slots.unwrap_or_else(narrowest))
            }));
            for (class, formats) in formats.iter().enumerate() {
                let share = relative_rate(scenario, pair, class);
                if share == 0.0 {
                    continue;
                }
                let (flow, first) = (self.flows.len() as u32, self.choices.len() as u32);
                for &(path, km, room) in &candidates {
                    // Lengths that add up to the reach on paper must not miss it by rounding.
                    let reaching = formats.iter().filter(|f| f.reach.is_none_or(|reach| km <= reach * (1.0 + 1e-12)));
                    let width = reaching.map(|format| (format.slots + scenario.guard) as u32).min();
                    self.choices.extend(width.filter(|&width| width <= room).map(|width| Choice { flow, path, width }));
                }
                let choices = first..self.choices.len() as u32;
                self.flows.push(Flow { pair: index as u32, class: class as u32, share, choices });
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

    fn add_notes(&mut self) {
        let scenario = self.scenario;
        let nodes = scenario.network.node_count();
        let unrouted = match &scenario.offered {
            Offered::Uniform if scenario.routes.is_some() || scenario.network.links().len() == 1 => 0,
            Offered::Uniform => nodes * (nodes - 1) - self.routes.pairs.len(),
            Offered::Weights(weights) => weights.len() - self.routed_among(|pair| weights.contains_key(pair)),
            Offered::Rates(rates) => rates.table.len() - self.routed_among(|pair| rates.table.contains_key(pair)),
        };
        if unrouted > 0 {
            let what = if scenario.routes.is_some() { "route" } else { "path" };
            self.notes.push(format!("no {what}, and so no traffic, for {}", counted(unrouted, "ordered pair")));
        }
        if scenario.converters.is_some() && !scenario.mode.conversion {
            self.notes.push(format!("warning: mode {0} does not use the converters; {0}-SC does", scenario.mode));
        }
        let mut stranded = vec![0; scenario.classes.len()];
        for flow in self.flows.iter().filter(|flow| flow.choices.is_empty()) {
            stranded[flow.class as usize] += 1;
        }
        let stranded: Vec<_> = scenario.classes.iter().zip(stranded).filter(|(_, pairs)| *pairs > 0).collect();
        for (class, pairs) in stranded.iter().take(3) {
            let why = match class.demand {
                Demand::Slots(width) => {
                    format!("needs {} slots and is wider than a link", spell((width + scenario.guard) as f64))
                }
                Demand::Bitrate { .. } => "has no format that both reaches and fits".to_owned(),
            };
            self.notes.push(format!(
                "warning: class {} {why}, so it is always blocked for {}",
                class.name(),
                counted(*pairs, "pair")
            ));
        }
        if stranded.len() > 3 {
            self.notes.push(format!("warning: {} more classes are always blocked for some pair", stranded.len() - 3));
        }
    }

    fn routed_among(&self, has_traffic: impl Fn(&(usize, usize)) -> bool) -> usize {
        self.routes.pairs.iter().filter(|pair| has_traffic(&(pair.from as usize, pair.to as usize))).count()
    }

    /// Whether no connection is ever made.
    pub fn is_idle(&self) -> bool {
        self.rate == 0.0 || self.choices.is_empty()
    }

    /// Whether a seed gives both the same requests.
    pub fn has_traffic_of(&self, other: &Self) -> bool {
        let demand = |own: &Self, flow: &Flow| (flow.share, own.scenario.classes[flow.class as usize].holding);
        self.rate == other.rate
            && self.flows.iter().map(|flow| demand(self, flow)).eq(other.flows.iter().map(|flow| demand(other, flow)))
    }

    pub fn most_slots(&self) -> u32 {
        self.slots.iter().copied().max().unwrap_or(0)
    }

    /// The slot count, if all fibres have the same.
    pub fn equal_slots(&self) -> Option<u32> {
        Some(self.slots[0]).filter(|&first| self.slots.iter().all(|&slots| slots == first))
    }

    /// `routes.links` as fibres.
    #[inline]
    pub fn all_fibres(&self) -> &[u16] {
        self.two_way_fibres.as_ref().unwrap_or(&self.routes.links)
    }

    #[inline]
    pub fn fibres_of_path(&self, path: usize) -> &[u16] {
        &self.all_fibres()[self.routes.paths[path].span()]
    }

    #[inline]
    pub fn fibres(&self, choice: usize) -> &[u16] {
        self.fibres_of_path(self.choices[choice].path as usize)
    }

    /// The directed links of a choice.
    #[inline]
    pub fn links(&self, choice: usize) -> &[u16] {
        self.routes.links_of(self.choices[choice].path as usize)
    }

    /// The fibres of a choice, cut at each converter.
    #[inline]
    pub fn segments(&self, choice: usize) -> impl Iterator<Item = &[u16]> {
        let mut fibres = self.fibres(choice);
        let runs = self.links(choice).split_inclusive(|&link| self.converts_after[link as usize]);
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
        bytes.extend(self.slots.iter().flat_map(|slots| slots.to_le_bytes()));
        for flow in &self.flows {
            bytes.extend([flow.class, flow.choices.len() as u32].into_iter().flat_map(u32::to_le_bytes));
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

fn link_slots(scenario: &Scenario) -> Result<Vec<u32>> {
    let network = &scenario.network;
    let slots = |link: usize| match network.slots_of(link) {
        Some(slots) => Ok(slots as u32),
        None if network.slots_text().is_none() => {
            bail!("the network has no slot count; add .slots(100) to it (in YAML, slots: 100)")
        }
        None => {
            bail!("link {} has no slot count; set one for all links first, with .slots(100)", network.link_name(link))
        }
    };
    (0..network.links().len()).map(slots).collect()
}

fn routes(scenario: &Scenario, control: &Control) -> Result<Arc<RouteTable>> {
    const SMALL_NETWORK: usize = 100;
    let network = &scenario.network;
    match (&scenario.routes, &scenario.offered) {
        (Some(routes), _) => Ok(routes.clone()),
        (None, Offered::Weights(weights)) if network.node_count() > SMALL_NETWORK => {
            RouteTable::shortest(network, &|from, to| weights.contains_key(&(from, to)), control).map(Arc::new)
        }
        (None, _) => network.all_routes(control),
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

/// The possible widths of each class.
fn formats(scenario: &Scenario) -> Result<Vec<Vec<Format>>> {
    let of_class = |demand: &Demand| match demand {
        Demand::Slots(slots) => Ok(vec![Format { name: String::new(), slots: *slots, reach: None }]),
        Demand::Bitrate { formats, .. } if !formats.is_empty() => Ok(formats.clone()),
        Demand::Bitrate { .. } if scenario.modulations.is_empty() => {
            bail!("bit-rate classes need modulations; add .modulations([#{{name: \"QPSK\", bits: 2, reach: 2500}}])")
        }
        Demand::Bitrate { gbps, .. } => {
            Ok(scenario.modulations.iter().map(|m| m.format_for(*gbps, scenario.slot_ghz)).collect())
        }
    };
    scenario.classes.iter().map(|class| of_class(&class.demand)).collect()
}
