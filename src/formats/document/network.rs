//! The `network` of a scenario document.

use super::builtin;
use super::equipment;
use super::plain::given;
use super::shorthand::file_options::{self, NamesFile};
use super::shorthand::{Read, Shorthand, ended, keyed, required, shorthand};
use super::values::{Amount, Coordinate, Flag, Name, SlotCount, one_of};
use crate::formats::options::ReadOptions;
use crate::model::error::{Result, bail, unknown};
use crate::model::network::{Link, Network, Node, Slots, folded, node_order};
use crate::model::route_table::Routing;
use rustc_hash::FxHashMap;
use serde::de::SeqAccess;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::Value;
use std::path::Path;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(remote = "Self", deny_unknown_fields, default)]
pub(crate) struct NetworkDocument {
    #[serde(skip_serializing_if = "Option::is_none")]
    name: Option<Name>,
    #[serde(skip_serializing_if = "Option::is_none")]
    builtin: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    file: Option<String>,
    #[serde(skip)]
    options: ReadOptions,
    #[serde(skip_serializing_if = "Option::is_none")]
    nodes: Option<Vec<NodeDocument>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    edges: Option<Vec<LinkDocument>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    links: Option<Vec<LinkDocument>>,
    #[serde(skip_serializing_if = "Flag::is_off")]
    one_way: Flag,
    #[serde(skip_serializing_if = "Flag::is_off")]
    clockwise: Flag,
    /// The directed links that a cut has taken out.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    cut: Vec<[Name; 2]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    bands: Option<Value>,
    #[serde(skip_serializing_if = "Option::is_none")]
    cores: Option<Value>,
    #[serde(skip_serializing_if = "Option::is_none")]
    fibres: Option<Value>,
    #[serde(skip_serializing_if = "Option::is_none")]
    reserve: Option<Value>,
    #[serde(skip_serializing_if = "Option::is_none")]
    without: Option<Value>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(remote = "Self", deny_unknown_fields)]
struct NodeDocument {
    name: Name,
    #[serde(skip_serializing_if = "Option::is_none")]
    id: Option<Name>,
    #[serde(skip_serializing_if = "Option::is_none")]
    position: Option<[Coordinate; 2]>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(remote = "Self", deny_unknown_fields)]
struct LinkDocument {
    from: Name,
    to: Name,
    #[serde(skip_serializing_if = "Option::is_none")]
    km: Option<Amount>,
    #[serde(skip_serializing_if = "Option::is_none")]
    slots: Option<SlotCount>,
    /// It runs against the direction of its edge, so `one_way` drops it.
    #[serde(default, skip_serializing_if = "Flag::is_off")]
    reverse: Flag,
}

shorthand!(NetworkDocument, NodeDocument, LinkDocument);

impl NetworkDocument {
    /// A slot count that all links share is left to the scenario's `slots`.
    pub fn of(network: &Network) -> Self {
        let per_link = matches!(network.slots, Slots::PerLink(_));
        if !per_link && network.cuts.is_empty() && builtin::is_builtin(network) {
            return Self { builtin: Some(network.name.to_string()), ..Self::default() };
        }
        let links = network.links();
        let link = |index: usize| LinkDocument {
            from: Name::of(network.node_name(links[index].from)),
            to: Name::of(network.node_name(links[index].to)),
            km: links[index].km.map(Amount),
            slots: network.slots_of(index).filter(|_| per_link).map(SlotCount),
            reverse: Flag(!links[index].forward),
        };
        let starts_edge = |index: usize| {
            let is_mirrored = links[index].forward && links.get(index + 1) == Some(&links[index].reversed());
            is_mirrored && network.slots_of(index) == network.slots_of(index + 1)
        };
        let is_edges = (0..links.len()).step_by(2).all(starts_edge);
        let node = |node: &Node| NodeDocument {
            name: Name::of(&node.name),
            id: node.id.as_deref().map(Name::of),
            position: node.position.map(|position| position.map(Coordinate)),
        };
        Self {
            name: Some(Name::of(&network.name)),
            nodes: Some(network.graph.nodes.iter().map(node).collect()),
            edges: is_edges.then(|| (0..links.len()).step_by(2).map(link).collect()),
            links: (!is_edges).then(|| (0..links.len()).map(link).collect()),
            clockwise: Flag(network.routing.clockwise),
            cut: network
                .cuts
                .iter()
                .map(|&(from, to)| [from, to].map(|node| Name::of(network.node_name(node))))
                .collect(),
            ..Self::default()
        }
    }

    /// `slots` goes to every link for which the document itself gives no count.
    pub fn build(&self, folder: &Path, slots: Option<usize>) -> Result<Network> {
        let with_slots = |network: Network| slots.map_or(Ok(network.clone()), |slots| network.slots(slots));
        let mut network = match (&self.builtin, &self.file) {
            (Some(name), _) => with_slots(builtin::build(name)?)?,
            (_, Some(file)) => with_slots(self.options.read_network(folder.join(file))?)?,
            _ => self.assemble(slots)?,
        };
        if self.one_way.0 {
            network = network.one_way()?;
        }
        if !self.cut.is_empty() {
            let ends = self.cut.iter().map(|[from, to]| Ok((network.node(&from.0)?, network.node(&to.0)?)));
            network.cuts = ends.collect::<Result<_>>()?;
            if let Some(link) = network.cuts.iter().find_map(|&(from, to)| network.find_link(from, to)) {
                bail!(
                    "link {} is listed, and also under \"cut\"; to cut an edge, use \"without\"",
                    network.link_name(link)
                );
            }
        }
        if self.bands.is_some() && slots.is_some() {
            bail!("\"bands\" takes the place of \"slots\"; remove one of them");
        }
        for (key, value) in
            given(equipment::NAMES, [&self.bands, &self.cores, &self.fibres, &self.reserve, &self.without])
        {
            network = equipment::apply(&network, key, value).map_err(|e| e.at(key))?;
        }
        if let Some(name) = &self.name {
            network.name = name.0.as_str().into();
        }
        Ok(network
            .with_routing(Routing { clockwise: network.routing.clockwise || self.clockwise.0, ..network.routing }))
    }

    fn assemble(&self, slots: Option<usize>) -> Result<Network> {
        let written = || self.edges.iter().chain(&self.links).flatten();
        let nodes: Vec<Node> = match &self.nodes {
            Some(nodes) => nodes.iter().map(NodeDocument::build).collect(),
            None => {
                let mut seen = rustc_hash::FxHashSet::default();
                let mentions = written().flat_map(|link| [link.from.0.as_str(), link.to.0.as_str()]);
                node_order(mentions.filter(|name| seen.insert(folded(name)))).iter().map(Node::named).collect()
            }
        };
        let names: Vec<&str> = nodes.iter().map(|node| node.name.as_str()).collect();
        let exact: FxHashMap<&str, usize> = names.iter().copied().zip(0..).collect();
        let loose: FxHashMap<String, usize> = names.iter().map(|name| folded(name)).zip(0..).collect();
        let index = |Name(name): &Name| {
            let found = exact.get(name.as_str()).or_else(|| loose.get(&folded(name)));
            found.copied().ok_or_else(|| unknown("node", name, &names))
        };
        let (mut links, mut counts) = (Vec::new(), Vec::new());
        for entry in written() {
            let link = Link::new(index(&entry.from)?, index(&entry.to)?, entry.km.map(|km| km.0));
            let link = Link { forward: !entry.reverse.0, ..link };
            links.push(link);
            links.extend(self.edges.is_some().then(|| link.reversed()));
            counts.resize(links.len(), entry.slots.map(|own| own.0).or(slots));
        }
        Ok(Network::assemble("network", nodes, links)?.with_slots(counts))
    }
}

impl NamesFile for NetworkDocument {
    fn own_keys<'de, D: Deserializer<'de>>(map: D) -> Read<Self, D::Error> {
        Self::deserialize(map)
    }
}

impl Shorthand for NetworkDocument {
    const EXPECTED: &str = "a network, such as nsfnet, ring(6), {file: PATH} or {edges: [[A, B, 120]]}";

    fn from_map<'de, D: Deserializer<'de>>(map: D) -> Read<Self, D::Error> {
        file_options::split(map).map(|(own, options)| Self { options, ..own })
    }

    fn from_text(text: &str) -> Option<Result<Self>> {
        let is_file = text.to_lowercase().replace(builtin::ONE_WAY, "").contains(['.', '/']) && !text.ends_with(')');
        let text = Some(text.trim().to_owned());
        Some(Ok(if is_file {
            Self { file: text, ..Self::default() }
        } else {
            Self { builtin: text, ..Self::default() }
        }))
    }

    fn from_list<'de, A: SeqAccess<'de>>(list: A) -> Read<Self, A::Error> {
        Ok(Self { edges: Some(super::shorthand::items(list)?), ..Self::default() })
    }

    fn check(&self) -> Result<()> {
        let (builtin, file) = (self.builtin.is_some(), self.file.is_some());
        one_of(&[
            ("builtin", builtin),
            ("file", file),
            ("edges", self.edges.is_some()),
            ("links", self.links.is_some()),
        ])?;
        if self.nodes.is_some() && (builtin || file) {
            bail!("\"nodes\" belongs with \"edges\" or \"links\"; remove it");
        }
        file_options::require_file(&self.options, file)
    }
}

impl Serialize for NetworkDocument {
    fn serialize<S: Serializer>(&self, serializer: S) -> Read<S::Ok, S::Error> {
        match &self.builtin {
            Some(name) if *self == (Self { builtin: self.builtin.clone(), ..Self::default() }) => {
                name.serialize(serializer)
            }
            _ => Self::serialize(self, serializer),
        }
    }
}

impl NodeDocument {
    fn build(&self) -> Node {
        let position = self.position.map(|position| position.map(|coordinate| coordinate.0));
        Node { name: self.name.0.clone(), id: self.id.clone().map(|id| id.0), position }
    }

    fn named(name: Result<Name>) -> Result<Self> {
        Ok(Self { name: name?, id: None, position: None })
    }
}

impl Shorthand for NodeDocument {
    const EXPECTED: &str = "a node's name, or {name, id, position}";
    keyed!();

    fn from_number(number: f64) -> Option<Result<Self>> {
        Name::from_number(number).map(Self::named)
    }

    fn from_text(text: &str) -> Option<Result<Self>> {
        Name::from_text(text).map(Self::named)
    }
}

impl Serialize for NodeDocument {
    fn serialize<S: Serializer>(&self, serializer: S) -> Read<S::Ok, S::Error> {
        match (&self.id, self.position) {
            (None, None) => self.name.serialize(serializer),
            _ => Self::serialize(self, serializer),
        }
    }
}

impl Shorthand for LinkDocument {
    const EXPECTED: &str = "[from, to], [from, to, km] or {from, to, km, slots}";
    keyed!();

    fn from_list<'de, A: SeqAccess<'de>>(mut list: A) -> Read<Self, A::Error> {
        let (from, to) = (required::<Self, _, _>(&mut list)?, required::<Self, _, _>(&mut list)?);
        let km = list.next_element()?;
        let link = Self { from, to, km, slots: None, reverse: Flag(false) };
        if km.is_some() { ended(list, link) } else { Ok(link) }
    }
}

impl Serialize for LinkDocument {
    fn serialize<S: Serializer>(&self, serializer: S) -> Read<S::Ok, S::Error> {
        match self.km {
            _ if self.slots.is_some() || self.reverse.0 => Self::serialize(self, serializer),
            Some(km) => (&self.from, &self.to, km).serialize(serializer),
            None => (&self.from, &self.to).serialize(serializer),
        }
    }
}
