//! A network as its file gives it, and the rules that make it a [`Network`].

use super::lanes::{self, Capacity};
use super::places::{self, Place};
use crate::formats::fault::{Fault, OnLine, Parsed, fail};
use crate::formats::names::tidy;
use crate::formats::options::Parallel;
use crate::formats::reading::{Reading, some_of};
use crate::model::check::{counted, grouped, non_negative, spell};
use crate::model::error::unknown;
use crate::model::limits;
use crate::model::network::{Link, Network, Node};
use crate::model::traffic::Traffic;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

pub(crate) const NO_EDGES: &str = "the file has no edge between two different nodes";
/// No fibre is longer.
const EQUATOR_KM: f64 = 40_075.0;

#[derive(Clone, Copy, Default)]
pub(super) struct Edge {
    pub line: usize,
    pub from: usize,
    pub to: usize,
    pub km: Option<f64>,
    pub slots: Option<usize>,
    /// Whether it stands for this direction alone, even if the file has no reverse.
    pub directed: bool,
}

pub(super) struct Draft<'r> {
    pub reading: &'r Reading,
    /// The file says that its graph is undirected, so B - A is parallel to A - B.
    pub is_undirected: bool,
    /// The format counts each demand for its own direction.
    pub has_directed_demands: bool,
    parallel: Parallel,
    pub places: Vec<Place>,
    place_index: FxHashMap<String, usize>,
    edges: Vec<Edge>,
    edge_index: FxHashMap<(usize, usize), usize>,
    demands: BTreeMap<(usize, usize), f64>,
    merged: usize,
    loops: usize,
    /// By the ends of an edge: its bands and cores, and the further edges that are its fibres.
    capacities: FxHashMap<(usize, usize), Capacity>,
    further_fibres: FxHashMap<(usize, usize), usize>,
    /// Where the file gives these for all links.
    pub cores: usize,
    pub adjacent: Option<Vec<(usize, usize)>>,
}

impl<'r> Draft<'r> {
    pub fn new(reading: &'r Reading) -> Self {
        Self { parallel: reading.choices.parallel().unwrap_or_default(), ..Self::for_demands(reading) }
    }

    pub fn for_demands(reading: &'r Reading) -> Self {
        Self {
            reading,
            is_undirected: false,
            has_directed_demands: false,
            parallel: Parallel::default(),
            places: Vec::new(),
            place_index: FxHashMap::default(),
            edges: Vec::new(),
            edge_index: FxHashMap::default(),
            demands: BTreeMap::new(),
            merged: 0,
            loops: 0,
            capacities: FxHashMap::default(),
            further_fibres: FxHashMap::default(),
            cores: 1,
            adjacent: None,
        }
    }

    pub fn note(&self, note: impl AsRef<str>) {
        self.reading.note(note);
    }

    /// A guard band belongs to a scenario, and not to its network.
    pub fn note_guard(&self, slots: f64) {
        if slots > 0.0 {
            self.note(format!(
                "the file's guard band is not read; give it to the scenario with .guard({})",
                spell(slots)
            ));
        }
    }

    pub fn add_place(&mut self, line: usize, place: Place) -> Parsed<usize> {
        let place = Place { id: tidy(&place.id), label: place.label.as_deref().map(tidy), ..place };
        self.reading.rely_on(place.shown_name());
        let index = self.places.len();
        if place.id.trim().is_empty() {
            fail!(line, "this node has an empty id; give it one");
        }
        if index == limits::NODES {
            fail!(line, "the network passes the limit of {} nodes", grouped(limits::NODES as u64));
        }
        if self.place_index.insert(place.id.clone(), index).is_some() {
            fail!(line, "two nodes have the id \"{}\"; give each its own", place.id);
        }
        self.places.push(place);
        Ok(index)
    }

    pub fn place(&self, line: usize, id: &str) -> Parsed<usize> {
        let ids = || self.places.iter().map(|place| place.id.as_str()).collect::<Vec<_>>();
        self.place_index.get(&tidy(id)).copied().ok_or_else(|| unknown("node", id, &ids())).on_line(line)
    }

    /// The slots of `edge` follow from its capacity.
    pub fn add_edge_with(&mut self, edge: Edge, capacity: Capacity) -> Parsed<()> {
        let slots = capacity.most_slots();
        if !capacity.is_plain() {
            self.capacities.entry((edge.from, edge.to)).or_insert(capacity);
        }
        self.add_edge(Edge { slots, ..edge })
    }

    pub fn add_edge(&mut self, mut edge: Edge) -> Parsed<()> {
        edge.km = edge.km.map(|km| non_negative("the length", km)).transpose().on_line(edge.line)?;
        if edge.from == edge.to {
            self.loops += 1;
            return Ok(());
        }
        let index = *self.edge_index.entry((edge.from, edge.to)).or_insert(self.edges.len());
        let Some(&kept) = self.edges.get(index) else {
            if index == limits::LINKS {
                fail!(edge.line, "the network passes the limit of {} directed links", grouped(limits::LINKS as u64));
            }
            self.edges.push(edge);
            return Ok(());
        };
        *self.further_fibres.entry((edge.from, edge.to)).or_default() += 1;
        self.edges[index] = Edge { directed: kept.directed && edge.directed, ..self.better(kept, edge)? };
        Ok(())
    }

    /// Of two parallel edges.
    fn better(&mut self, kept: Edge, edge: Edge) -> Parsed<Edge> {
        let is_better = match (self.parallel, edge.km, kept.km) {
            (Parallel::Refuse, ..) => fail!(
                edge.line,
                "the edge {} - {} is parallel to that in line {}; remove one, or set parallel to \"shortest\" or \"longest\"",
                self.places[edge.from].shown_name(),
                self.places[edge.to].shown_name(),
                kept.line
            ),
            (Parallel::Shortest, Some(new), Some(old)) => new < old,
            (Parallel::Longest | Parallel::Fibres, Some(new), Some(old)) => new > old,
            (_, new, _) => new.is_some(),
        };
        self.merged += 1;
        Ok(if is_better { edge } else { kept })
    }

    /// An undirected edge that is listed both ways keeps the places of its links, but has one length.
    fn merge_reverses(&mut self) -> Parsed<()> {
        for index in 0..self.edges.len() {
            let edge = self.edges[index];
            let Some(earlier) = self.reverse_of(&edge).filter(|&reverse| reverse < index) else { continue };
            let kept = self.edges[earlier];
            if !edge.directed && !kept.directed && (edge.km, edge.slots) != (kept.km, kept.slots) {
                let Edge { km, slots, .. } = self.better(kept, edge)?;
                (self.edges[earlier], self.edges[index]) = (Edge { km, slots, ..kept }, Edge { km, slots, ..edge });
            }
        }
        Ok(())
    }

    pub fn add_demand(&mut self, line: usize, from: &str, to: &str, volume: f64) -> Parsed<()> {
        let ends = (self.place(line, from)?, self.place(line, to)?);
        let volume = non_negative("a demand", volume).on_line(line)?;
        if ends.0 != ends.1 {
            *self.demands.entry(ends).or_default() += volume;
        }
        Ok(())
    }

    pub fn finish(mut self, name: &str) -> Parsed<Network> {
        if self.edges.is_empty() {
            return Err(Fault::anywhere(NO_EDGES));
        }
        if self.is_undirected {
            self.merge_reverses()?;
        }
        let (nodes, renamed) = places::named(&self.places);
        if !renamed.is_empty() {
            self.note(format!("repeated labels got their ids added: {}", some_of(&renamed)));
        }
        if self.loops > 0 {
            self.note(format!("{} from a node to itself dropped", counted(self.loops, "edge")));
        }
        if self.parallel == Parallel::Fibres {
            self.note("parallel edges are the fibres of one link, which has the longest of their lengths");
        } else if self.merged > 0 {
            let kept = if self.parallel == Parallel::Longest { "longest" } else { "shortest" };
            self.note(format!("{} merged, keeping the {kept}", counted(self.merged, "parallel edge")));
        }
        self.measure();
        let (links, slots) = self.links().into_iter().unzip();
        let mut network = self.equipped(Network::assemble(name, nodes, links)?.with_slots(slots))?;
        self.note_directions(&network);
        let parts = network.component_count();
        if parts > 1 {
            self.note(format!("{parts} disconnected parts; pairs without a path get no traffic"));
        }
        if let Some(link) = network.links().iter().position(|link| link.km > Some(EQUATOR_KM)) {
            let name = network.link_name(link);
            self.reading
                .warn(format!("link {name} is longer than the equator; if lengths are not in km, set the option unit"));
        }
        network.demands = self.traffic(&network.graph.nodes, " in .demands")?;
        network.notes = self.reading.notes().into();
        Ok(network)
    }

    /// The ends of the edge that a link comes from.
    fn edge_of(&self, link: &Link) -> (usize, usize) {
        Some((link.from, link.to)).filter(|ends| self.edge_index.contains_key(ends)).unwrap_or((link.to, link.from))
    }

    fn equipped(&self, mut network: Network) -> Parsed<Network> {
        let links = network.links().to_vec();
        if !self.capacities.is_empty() {
            let plain =
                |index: usize| Capacity(network.slots_of(index).map(|slots| (None, vec![slots])).into_iter().collect());
            let plain: Vec<_> = (0..links.len()).map(plain).collect();
            let all =
                links.iter().zip(&plain).map(|(link, plain)| self.capacities.get(&self.edge_of(link)).unwrap_or(plain));
            network = lanes::equip(network, &all.collect::<Vec<_>>(), self.reading)?;
        } else if self.cores > 1 {
            network = network.cores(self.cores)?;
            self.note(format!("a fibre has {}", counted(self.cores, "core")));
        }
        if let Some(pairs) = self.adjacent.as_ref().filter(|_| network.lanes.cores > 1) {
            network = network.adjacent_cores(pairs)?;
        }
        for link in links.iter().filter(|_| self.parallel == Parallel::Fibres) {
            let count =
                |ends| self.edge_index.get(&ends).map_or(0, |_| 1 + self.further_fibres.get(&ends).unwrap_or(&0));
            let (from, to) = self.edge_of(link);
            // Only where the file says that it is undirected is B - A one more fibre of A - B.
            let count = count((from, to)) + if self.is_undirected { count((to, from)) } else { 0 };
            if count > 1 {
                network = network.link_fibres(network.node_name(link.from), network.node_name(link.to), count)?;
            }
        }
        Ok(network)
    }

    pub fn into_demands(self) -> Parsed<Option<Traffic>> {
        self.traffic(&places::named(&self.places).0, "")
    }

    fn reverse_of(&self, edge: &Edge) -> Option<usize> {
        self.edge_index.get(&(edge.to, edge.from)).copied()
    }

    /// Fills in missing lengths from coordinates.
    fn measure(&mut self) {
        let unknown = |edges: &[Edge]| edges.iter().filter(|edge| edge.km.is_none()).count();
        let missing = unknown(&self.edges);
        if missing > 0 && self.places.iter().any(Place::is_off_the_globe) {
            self.note("the coordinates are not degrees, so they give no lengths");
        } else {
            for edge in &mut self.edges {
                edge.km = edge.km.or_else(|| self.places[edge.from].km_to(&self.places[edge.to]));
            }
        }
        let (left, all) = (unknown(&self.edges), self.edges.len());
        let share = |count: usize| if count == all { String::new() } else { format!(" for {count} of {all} edges") };
        if left < missing {
            self.note(format!("lengths are great-circle distances{}", share(missing - left)));
        }
        if left > 0 {
            self.note(format!("lengths are unknown{}", share(left)));
        }
    }

    fn links(&self) -> Vec<(Link, Option<usize>)> {
        let mut links = Vec::new();
        for (index, edge) in self.edges.iter().enumerate() {
            let reverse = self.reverse_of(edge);
            let forward = reverse.is_none_or(|reverse| index < reverse);
            let link = Link { forward, ..Link::new(edge.from, edge.to, edge.km) };
            links.push((link, edge.slots));
            if reverse.is_none() && !edge.directed {
                links.push((link.reversed(), edge.slots));
            }
        }
        links
    }

    fn note_directions(&self, network: &Network) {
        let names = |edge: &Edge| format!("{} → {}", network.node_name(edge.from), network.node_name(edge.to));
        let listed = |test: &dyn Fn(&Edge, Option<&Edge>) -> bool| -> Vec<String> {
            let reverse = |edge| self.reverse_of(edge).map(|index| &self.edges[index]);
            self.edges.iter().filter(|edge| test(edge, reverse(edge))).map(names).collect()
        };
        let one_way = listed(&|edge, reverse| edge.directed && reverse.is_none());
        let mirrored = listed(&|edge, reverse| !edge.directed && reverse.is_none());
        let paired = listed(&|edge, reverse| !edge.directed && reverse.is_some());
        let uneven = listed(&|edge, reverse| edge.from < edge.to && reverse.is_some_and(|other| other.km != edge.km));
        match (paired.is_empty(), mirrored.is_empty()) {
            (true, true) => {}
            (true, false) => self.note("each edge stands for both directions"),
            (false, true) => self.note("edges are listed in both directions, a link each"),
            (false, false) => self.note(format!("added the missing reverse of {}", some_of(&mirrored))),
        }
        if !one_way.is_empty() {
            self.note(format!("the file is directed, and has no reverse of {}", some_of(&one_way)));
        }
        if !uneven.is_empty() {
            self.note(format!("each direction keeps its own length, which differs for {}", some_of(&uneven)));
        }
    }

    fn traffic(&self, nodes: &[Node], place: &str) -> Parsed<Option<Traffic>> {
        if self.demands.is_empty() {
            return Ok(None);
        }
        let has_reverse = self.demands.keys().any(|&(from, to)| self.demands.contains_key(&(to, from)));
        let directed = has_reverse || self.has_directed_demands || self.edges.iter().any(|edge| edge.directed);
        let rule = if directed { "each for its own direction" } else { "each for both directions" };
        self.note(format!("{}{place}, {rule}", counted(self.demands.len(), "demand")));
        let mut pairs = Vec::new();
        for (&(from, to), &volume) in &self.demands {
            let (from, to) = (&nodes[from].name, &nodes[to].name);
            pairs.push((from, to, volume));
            pairs.extend((!directed).then_some((to, from, volume)));
        }
        Ok(Some(Traffic::pairs(pairs)?))
    }
}
