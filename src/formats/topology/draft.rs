//! A network as its file gives it, and the rules that make it a [`Network`].

use super::parallel::Parallel;
use super::places::{self, Place};
use crate::formats::fault::{Fault, OnLine, Parsed, fail};
use crate::model::check::{counted, grouped, non_negative};
use crate::model::error::unknown;
use crate::model::limits;
use crate::model::network::{Link, Network};
use crate::model::traffic::Traffic;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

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

#[derive(Default)]
pub(super) struct Draft {
    parallel: Parallel,
    pub places: Vec<Place>,
    place_index: FxHashMap<String, usize>,
    edges: Vec<Edge>,
    edge_index: FxHashMap<(usize, usize), usize>,
    demands: BTreeMap<(usize, usize), f64>,
    merged: usize,
    loops: usize,
    notes: Vec<String>,
}

impl Draft {
    pub fn new(parallel: Parallel) -> Self {
        Self { parallel, ..Self::default() }
    }

    pub fn note(&mut self, note: impl Into<String>) {
        self.notes.push(note.into());
    }

    pub fn note_titles(&mut self, rows: usize) {
        if rows > 0 {
            self.note(format!("{} skipped as a title", counted(rows, "row")));
        }
    }

    pub fn add_place(&mut self, line: usize, place: Place) -> Parsed<usize> {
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
        self.place_index.get(id).copied().ok_or_else(|| unknown("node", id, &ids())).on_line(line)
    }

    pub fn add_edge(&mut self, mut edge: Edge) -> Parsed<()> {
        edge.km = edge.km.map(|km| non_negative("the length", km)).transpose().on_line(edge.line)?;
        if edge.from == edge.to {
            self.loops += 1;
            return Ok(());
        }
        let index = *self.edge_index.entry((edge.from, edge.to)).or_insert(self.edges.len());
        let Some(kept) = self.edges.get_mut(index) else {
            if index == limits::LINKS {
                fail!(edge.line, "the network passes the limit of {} directed links", grouped(limits::LINKS as u64));
            }
            self.edges.push(edge);
            return Ok(());
        };
        let is_better = match (self.parallel, edge.km, kept.km) {
            (Parallel::Refuse, ..) => fail!(
                edge.line,
                "the edge {} - {} is parallel to that in line {}; remove one, or set parallel to \"shortest\" or \"longest\"",
                self.places[edge.from].shown_name(),
                self.places[edge.to].shown_name(),
                kept.line
            ),
            (Parallel::Shortest, Some(new), Some(old)) => new < old,
            (Parallel::Longest, Some(new), Some(old)) => new > old,
            (_, new, _) => new.is_some(),
        };
        *kept = Edge { directed: kept.directed && edge.directed, ..if is_better { edge } else { *kept } };
        self.merged += 1;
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
            return Err(Fault::anywhere("the file has no edge between two different nodes"));
        }
        let (nodes, renamed) = places::named(&self.places);
        if !renamed.is_empty() {
            self.note(format!("repeated labels got their ids added: {}", some_of(&renamed)));
        }
        if self.loops > 0 {
            self.note(format!("{} from a node to itself dropped", counted(self.loops, "edge")));
        }
        if self.merged > 0 {
            let kept = if self.parallel == Parallel::Longest { "longest" } else { "shortest" };
            self.note(format!("{} merged, keeping the {kept}", counted(self.merged, "parallel edge")));
        }
        self.measure();
        let (links, slots) = self.links().into_iter().unzip();
        let mut network = Network::assemble(name, nodes, links)?.with_slots(slots);
        self.note_directions(&network);
        self.note_parts(&network);
        network.demands = self.traffic(&network)?;
        network.notes = self.notes.into();
        Ok(network)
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

    fn note_directions(&mut self, network: &Network) {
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

    fn note_parts(&mut self, network: &Network) {
        let mut leader: Vec<usize> = (0..network.node_count()).collect();
        let mut parts = leader.len();
        for link in network.links() {
            let [a, b] = [link.from, link.to].map(|mut node| {
                while leader[node] != node {
                    leader[node] = leader[leader[node]];
                    node = leader[node];
                }
                node
            });
            parts -= usize::from(a != b);
            leader[a] = b;
        }
        if parts > 1 {
            self.note(format!("{parts} disconnected parts; pairs without a path get no traffic"));
        }
    }

    fn traffic(&mut self, network: &Network) -> Parsed<Option<Traffic>> {
        if self.demands.is_empty() {
            return Ok(None);
        }
        let has_reverse = self.demands.keys().any(|&(from, to)| self.demands.contains_key(&(to, from)));
        let directed = has_reverse || self.edges.iter().any(|edge| edge.directed);
        let rule = if directed { "each for its own direction" } else { "each for both directions" };
        self.note(format!("{} in .demands, {rule}", counted(self.demands.len(), "demand")));
        let mut pairs = Vec::new();
        for (&(from, to), &volume) in &self.demands {
            let (from, to) = (network.node_name(from), network.node_name(to));
            pairs.push((from, to, volume));
            pairs.extend((!directed).then_some((to, from, volume)));
        }
        Ok(Some(Traffic::pairs(pairs)?))
    }
}

pub(super) fn some_of(names: &[String]) -> String {
    const SHOWN: usize = 3;
    match names.len() {
        ..=SHOWN => names.join(", "),
        all => format!("{} and {} more", names[..SHOWN].join(", "), grouped((all - SHOWN) as u64)),
    }
}
