//! Nodes and directed links.

use super::check::{counted, non_negative, whole};
use super::error::{Error, Result, bail, unknown};
use super::lanes::Lanes;
use super::limits;
use super::route_table::{RouteOrder, RouteTable, Routing};
use super::traffic::Traffic;
use rustc_hash::FxHashMap;
use std::fmt;
use std::sync::{Arc, OnceLock};
use unicode_normalization::UnicodeNormalization;

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Node {
    pub name: String,
    /// The identifier in the source file, where it differs; it finds the node too.
    pub id: Option<String>,
    /// East and north, for drawing.
    pub position: Option<[f64; 2]>,
}

impl Node {
    pub fn named(name: impl ToString) -> Self {
        Self { name: name.to_string(), ..Self::default() }
    }
}

/// A directed link with a spectrum of its own.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Link {
    /// The index of the node that it leaves.
    pub from: usize,
    /// The index of the node that it enters.
    pub to: usize,
    /// Its length, where known.
    pub km: Option<f64>,
    /// Whether it runs in the direction in which its edge was written.
    pub(crate) forward: bool,
}

impl Link {
    pub(crate) fn new(from: usize, to: usize, km: Option<f64>) -> Self {
        Self { from, to, km, forward: true }
    }

    pub(crate) fn reversed(self) -> Self {
        Self { from: self.to, to: self.from, km: self.km, forward: !self.forward }
    }
}

/// What copies of a network with other slot counts have in common.
#[derive(Clone, Debug)]
pub(crate) struct Graph {
    pub nodes: Vec<Node>,
    pub links: Vec<Link>,
    node_index: FxHashMap<String, usize>,
    /// By [`folded`] name; `None` where two nodes share one.
    folded_index: FxHashMap<String, Option<usize>>,
    link_index: FxHashMap<(usize, usize), usize>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Slots {
    Uniform(Option<usize>),
    PerLink(Arc<[Option<usize>]>),
}

/// A topology with its slot counts and its routing rule.
#[derive(Clone, Debug)]
pub struct Network {
    pub(crate) name: Arc<str>,
    pub(crate) graph: Arc<Graph>,
    pub(crate) slots: Slots,
    pub(crate) lanes: Arc<Lanes>,
    /// The ends of the links that `without` has taken out.
    pub(crate) cuts: Arc<[(usize, usize)]>,
    pub(crate) routing: Routing,
    pub(crate) demands: Option<Traffic>,
    pub(crate) notes: Arc<[String]>,
    pub(super) all_routes: Arc<OnceLock<Arc<RouteTable>>>,
}

impl Network {
    /// A network of edges `(from, to, km)`, each of which is two directed links.
    pub fn from_edges<N: ToString>(edges: impl IntoIterator<Item = (N, N, Option<f64>)>) -> Result<Self> {
        let edges: Vec<_> = edges.into_iter().map(|(a, b, km)| (a.to_string(), b.to_string(), km)).collect();
        let names = node_order(edges.iter().flat_map(|(a, b, _)| [a.as_str(), b.as_str()]));
        let index: FxHashMap<&str, usize> = names.iter().copied().zip(0..).collect();
        let links = edges.iter().map(|(a, b, km)| Link::new(index[a.as_str()], index[b.as_str()], *km));
        let links = links.flat_map(|link| [link, link.reversed()]).collect();
        Self::assemble("network", names.iter().map(Node::named).collect(), links)
    }

    pub(crate) fn assemble(name: &str, nodes: Vec<Node>, links: Vec<Link>) -> Result<Self> {
        if links.is_empty() {
            bail!("a network needs at least one edge, such as [\"A\", \"B\"]");
        }
        whole("the number of nodes", nodes.len() as f64, 1, limits::NODES)?;
        whole("the number of directed links", links.len() as f64, 1, limits::LINKS)?;
        let mut node_index = FxHashMap::default();
        for (i, node) in nodes.iter().enumerate() {
            if node.name.trim().is_empty() {
                bail!("node number {} has an empty name; give it one", i + 1);
            }
            if node_index.insert(node.name.clone(), i).is_some() {
                bail!("two nodes are named \"{}\"; rename one", node.name);
            }
        }
        let mut folded_index = FxHashMap::default();
        for (i, node) in nodes.iter().enumerate() {
            folded_index.entry(folded(&node.name)).and_modify(|shared| *shared = None).or_insert(Some(i));
            if let Some(id) = &node.id {
                node_index.entry(id.clone()).or_insert(i);
            }
        }
        let mut link_index = FxHashMap::default();
        for (i, link) in links.iter().enumerate() {
            let (from, to) = (&nodes[link.from].name, &nodes[link.to].name);
            if link.from == link.to {
                bail!("the edge {from} - {to} joins a node to itself; remove it");
            }
            if link_index.insert((link.from, link.to), i).is_some() {
                bail!("the edge {from} - {to} is given twice; give it once, as an edge stands for both directions");
            }
            if let Some(km) = link.km {
                non_negative("the length", km).map_err(|e| e.at(format!("edge {from} - {to}")))?;
            }
        }
        Ok(Self {
            name: name.into(),
            graph: Arc::new(Graph { nodes, links, node_index, folded_index, link_index }),
            slots: Slots::Uniform(None),
            lanes: Arc::default(),
            cuts: Arc::default(),
            routing: Routing::default(),
            demands: None,
            notes: Arc::default(),
            all_routes: Arc::default(),
        })
    }

    /// A copy with this name in tables and plots.
    #[must_use]
    pub fn named(&self, name: &str) -> Self {
        Self { name: name.into(), ..self.clone() }
    }

    /// A copy with this many slots on every link.
    pub fn slots(&self, slots: usize) -> Result<Self> {
        self.require_no_bands()?;
        Ok(Self { slots: Slots::Uniform(Some(Self::checked_slots(slots as f64)?)), ..self.clone() })
    }

    /// A copy with this many slots on the one directed link `from` → `to`.
    pub fn link_slots(&self, from: &str, to: &str, slots: usize) -> Result<Self> {
        self.require_no_bands()?;
        let link = self.link_between(self.node(from)?, self.node(to)?)?;
        let mut all: Vec<_> = (0..self.links().len()).map(|i| self.slots_of(i)).collect();
        all[link] = Some(Self::checked_slots(slots as f64)?);
        Ok(self.with_slots(all))
    }

    fn require_no_bands(&self) -> Result<()> {
        if !self.lanes.bands.is_empty() {
            bail!("slots and bands cannot go together, as each band has its own slots; change them with .bands([...])");
        }
        Ok(())
    }

    pub(crate) fn with_slots(&self, slots: Vec<Option<usize>>) -> Self {
        let same = slots.iter().all(|count| *count == slots[0]);
        let slots = if same { Slots::Uniform(slots[0]) } else { Slots::PerLink(slots.into()) };
        Self { slots, ..self.clone() }
    }

    pub(crate) fn checked_slots(slots: f64) -> Result<usize> {
        whole("the number of slots", slots, 1, limits::SLOTS)
    }

    /// A copy in which every link is this long.
    pub fn km(&self, km: f64) -> Result<Self> {
        self.with_length(km, 0..self.links().len())
    }

    /// A copy in which the one directed link `from` → `to` is this long.
    pub fn link_km(&self, from: &str, to: &str, km: f64) -> Result<Self> {
        let link = self.link_between(self.node(from)?, self.node(to)?)?;
        self.with_length(km, link..link + 1)
    }

    fn with_length(&self, km: f64, links: std::ops::Range<usize>) -> Result<Self> {
        let (km, mut graph) = (non_negative("the length", km)?, Graph::clone(&self.graph));
        graph.links[links].iter_mut().for_each(|link| link.km = Some(km));
        let notes = self.notes.iter().filter(|note| !note.starts_with("lengths are unknown")).cloned().collect();
        Ok(Self { graph: Arc::new(graph), notes, all_routes: Arc::default(), ..self.clone() })
    }

    /// A copy that keeps each edge only in the direction in which it was written.
    pub fn one_way(&self) -> Result<Self> {
        let name = format!("{}.one_way()", self.name.trim_end_matches(".one_way()"));
        if !self.cuts.is_empty() {
            bail!("one_way() cannot follow without(); call it first");
        }
        self.keeping(&name, |link| link.forward)
    }

    /// A copy with the edge between `a` and `b` cut. All pairs keep their traffic: given routes over
    /// the edge drop out, and a pair that has none left is blocked.
    pub fn without(&self, a: &str, b: &str) -> Result<Self> {
        let (a, b) = (self.node(a)?, self.node(b)?);
        self.link_between(b, a).or_else(|_| self.link_between(a, b))?;
        let name = format!("{}.without({}, {})", self.name, self.node_name(a), self.node_name(b));
        let cut = [(a, b), (b, a)].into_iter().filter(|&(from, to)| self.find_link(from, to).is_some());
        let mut cuts: Vec<_> = self.cuts.iter().copied().chain(cut).collect();
        cuts.sort_unstable();
        Ok(Self { cuts: cuts.into(), ..self.keeping(&name, |link| ![(a, b), (b, a)].contains(&(link.from, link.to)))? })
    }

    pub(crate) fn is_cut(&self, from: usize, to: usize) -> bool {
        self.cuts.contains(&(from, to))
    }

    fn keeping(&self, name: &str, is_kept: impl Fn(&Link) -> bool) -> Result<Self> {
        let kept: Vec<usize> = (0..self.links().len()).filter(|&i| is_kept(&self.links()[i])).collect();
        let links = kept.iter().map(|&i| self.links()[i]).collect();
        let Self { name, graph, all_routes, .. } = Self::assemble(name, self.graph.nodes.clone(), links)?;
        let mut pruned = Self { name, graph, all_routes, ..self.clone() };
        let (lanes, links) = (Arc::make_mut(&mut pruned.lanes), &pruned.graph.link_index);
        lanes.link_fibres.retain(|ends, _| links.contains_key(ends));
        lanes.reserved.retain(|own| own.link.is_none_or(|ends| links.contains_key(&ends)));
        Ok(match &self.slots {
            Slots::Uniform(_) => pruned,
            Slots::PerLink(slots) => pruned.with_slots(kept.iter().map(|&i| slots[i]).collect()),
        })
    }

    /// A copy whose default routes are the `k` shortest of each pair.
    pub(crate) fn routed(&self, k: usize, by: RouteOrder) -> Result<Self> {
        let k = whole("k", k as f64, 1, limits::ROUTES_PER_PAIR)?;
        if by == RouteOrder::Km {
            self.require_lengths("routing by km")?;
        }
        Ok(self.with_routing(Routing { k, by, ..self.routing }))
    }

    pub(crate) fn with_routing(&self, routing: Routing) -> Self {
        if routing == self.routing {
            return self.clone();
        }
        Self { routing, all_routes: Arc::default(), ..self.clone() }
    }

    /// Spares the search for default routes, if `other` has the same.
    pub(crate) fn share_routes_of(&mut self, other: &Self) {
        if Arc::ptr_eq(&self.graph, &other.graph) && self.routing == other.routing {
            self.all_routes = other.all_routes.clone();
        }
    }

    /// The node names, in the order of their indices.
    pub fn nodes(&self) -> Vec<&str> {
        self.graph.nodes.iter().map(|node| node.name.as_str()).collect()
    }

    /// The directed links.
    pub fn links(&self) -> &[Link] {
        &self.graph.links
    }

    /// The slot count of the link with this index, where one is set: that of one core, over all bands.
    pub fn slots_of(&self, link: usize) -> Option<usize> {
        match &self.slots {
            Slots::Uniform(slots) => slots.or(self.lanes.bands.iter().map(|band| band.slots).reduce(|a, b| a + b)),
            Slots::PerLink(slots) => slots.get(link).copied().flatten(),
        }
    }

    /// The demands in the file that this network was read from.
    pub fn demands(&self) -> Option<&Traffic> {
        self.demands.as_ref()
    }

    /// The rules that were applied when its file was read.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    pub(crate) fn node_count(&self) -> usize {
        self.graph.nodes.len()
    }

    /// The number of parts that no link joins.
    pub(crate) fn component_count(&self) -> usize {
        let mut leader: Vec<usize> = (0..self.node_count()).collect();
        let mut parts = leader.len();
        for link in self.links() {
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
        parts
    }

    pub(crate) fn node_name(&self, node: usize) -> &str {
        &self.graph.nodes[node].name
    }

    pub(crate) fn node(&self, name: &str) -> Result<usize> {
        let in_any_case = || self.graph.folded_index.get(&folded(name)).copied().flatten();
        self.graph
            .node_index
            .get(name)
            .copied()
            .or_else(in_any_case)
            .ok_or_else(|| unknown("node", name, &self.nodes()))
    }

    pub(crate) fn find_link(&self, from: usize, to: usize) -> Option<usize> {
        self.graph.link_index.get(&(from, to)).copied()
    }

    pub(crate) fn link_between(&self, from: usize, to: usize) -> Result<usize> {
        self.find_link(from, to).ok_or_else(|| {
            let next = self.links().iter().filter(|link| link.from == from);
            let next: Vec<_> = next.map(|link| self.node_name(link.to)).take(12).collect();
            let next = if next.is_empty() { "no node".to_owned() } else { next.join(", ") };
            let (from, to) = (self.node_name(from), self.node_name(to));
            Error::invalid(format!("there is no link from {from} to {to}; {from} has links to {next}"))
        })
    }

    pub(crate) fn link_name(&self, link: usize) -> String {
        let Link { from, to, .. } = self.links()[link];
        format!("{} → {}", self.node_name(from), self.node_name(to))
    }

    pub(crate) fn names_along(&self, links: &[u16]) -> Vec<&str> {
        let source = self.links()[links[0] as usize].from;
        let rest = links.iter().map(|&link| self.links()[link as usize].to);
        std::iter::once(source).chain(rest).map(|node| self.node_name(node)).collect()
    }

    pub(crate) fn km_of(&self, links: &[u16]) -> Option<f64> {
        links.iter().map(|&link| self.links()[link as usize].km).sum()
    }

    pub(crate) fn require_lengths(&self, purpose: &str) -> Result<()> {
        match self.links().iter().position(|link| link.km.is_none()) {
            Some(link) => bail!(
                "{purpose} needs lengths, and that of link {} is unknown; give each edge its km",
                self.link_name(link)
            ),
            None => Ok(()),
        }
    }

    /// The slot counts in a few words.
    pub(crate) fn slots_text(&self) -> Option<String> {
        let known = || (0..self.links().len()).filter_map(|link| self.slots_of(link));
        let (least, most) = (known().min()?, known().max()?);
        Some(if least == most { least.to_string() } else { format!("{least} to {most}") })
    }

    /// The name and size, without the slots.
    pub(crate) fn title(&self) -> String {
        let (nodes, links) = (counted(self.node_count(), "node"), counted(self.links().len(), "link"));
        format!("{} ({nodes}, {links})", self.name)
    }
}

impl fmt::Display for Network {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.title())?;
        if let Some(slots) = self.slots_text() {
            write!(f, ", {slots} slots")?;
        }
        let Lanes { bands, cores, .. } = &*self.lanes;
        let counts = [(bands.len(), "band"), (*cores, "core"), (self.lanes.most_fibres(), "fibre")];
        counts.iter().filter(|own| own.0 > 1).try_for_each(|own| write!(f, ", {}", counted(own.0, own.1)))?;
        self.notes
            .iter()
            .try_for_each(|note| write!(f, "\n{}{note}", if note.starts_with("warning: ") { "" } else { "note: " }))
    }
}

/// What spellings of one name have in common, whatever their letter case and Unicode form.
pub(crate) fn folded(name: &str) -> String {
    if name.is_ascii() { name.to_ascii_lowercase() } else { name.nfkc().collect::<String>().to_lowercase() }
}

/// The distinct names: in numeric order if all are whole numbers, else as first mentioned.
pub(crate) fn node_order<'a>(mentions: impl Iterator<Item = &'a str>) -> Vec<&'a str> {
    let mut seen = rustc_hash::FxHashSet::default();
    let mut names: Vec<&str> = mentions.filter(|name| seen.insert(*name)).collect();
    if names.iter().all(|name| name.parse::<i64>().is_ok()) {
        names.sort_by_key(|name| name.parse::<i64>().ok());
    }
    names
}
