//! GraphML, whose attributes are named through `<key>` elements.

use super::attributes::{self, Graph};
use super::draft::Draft;
use super::xml::Element;
use crate::formats::fault::{Parsed, fail};
use crate::formats::tree::{Item, Value};
use rustc_hash::FxHashMap;

type Entry = (Box<str>, Item);

fn entry(name: &str, line: usize, text: &str) -> Entry {
    (name.into(), Item { line, value: Value::Text(text.into()) })
}

/// The attributes that nodes, or edges, may have.
struct Keys<'a> {
    names: FxHashMap<&'a str, &'a str>,
    defaults: Vec<Entry>,
}

impl<'a> Keys<'a> {
    fn of(root: Element<'a>, owner: &str) -> Parsed<Self> {
        const MOST_DEFAULTS: usize = 100;
        let mut keys = Self { names: FxHashMap::default(), defaults: Vec::new() };
        for key in root.children("key") {
            let id = key.require_attribute("id")?;
            let name = key.attribute("attr.name").unwrap_or(id);
            let applies = key.attribute("for").is_none_or(|kind| kind == owner || kind == "all");
            if applies || !keys.names.contains_key(id) {
                keys.names.insert(id, name);
            }
            if let Some(default) = key.child("default").filter(|_| applies) {
                keys.defaults.push(entry(name, default.line(), &default.text()));
            }
            if keys.defaults.len() > MOST_DEFAULTS {
                fail!(key.line(), "more keys have a default than the limit of {MOST_DEFAULTS}");
            }
        }
        Ok(keys)
    }

    fn item(&self, element: Element, own_attributes: &[&str]) -> Parsed<Item> {
        let line = element.line();
        let own = own_attributes.iter().filter_map(|name| Some(entry(name, line, element.attribute(name)?)));
        let mut entries: Vec<Entry> = own.collect();
        for data in element.children("data") {
            // Some tools declare no keys, and use the names in their place.
            let key = data.require_attribute("key")?;
            entries.push(entry(self.names.get(key).unwrap_or(&key), data.line(), &data.text()));
        }
        for default in &self.defaults {
            if entries.iter().all(|(name, _)| *name != default.0) {
                entries.push(default.clone());
            }
        }
        Ok(Item { line, value: Value::Map(entries.into()) })
    }
}

pub(super) fn read(root: Element, draft: &mut Draft) -> Parsed<()> {
    draft.reading.fact("format", "GraphML");
    let graph = root.require_child("graph")?;
    let nested = || graph.children("node").find_map(|node| node.child("graph"));
    if let Some(second) = root.children("graph").nth(1).or_else(nested) {
        fail!(second.line(), "a second graph starts here; keep one flat graph in a file");
    }
    if let Some(hyperedge) = graph.child("hyperedge") {
        fail!(hyperedge.line(), "a hyperedge is no link; replace it with edges between two nodes");
    }
    let (node_keys, edge_keys) = (Keys::of(root, "node")?, Keys::of(root, "edge")?);
    for node in graph.children("node") {
        let id = node.require_attribute("id")?.to_owned();
        let mut place = attributes::place(&node_keys.item(node, &[])?, id)?;
        place.label = place.label.or_else(|| drawn_label(node));
        draft.add_place(node.line(), place)?;
    }
    let directed = graph.attribute("edgedefault").map(|kind| kind.eq_ignore_ascii_case("directed"));
    let edges = graph.children("edge").map(|edge| edge_keys.item(edge, &["source", "target", "directed"]));
    let edges = edges.collect::<Parsed<Vec<_>>>()?;
    attributes::add_edges(&edges.iter().collect::<Vec<_>>(), &Graph { directed, ..Graph::default() }, draft)
}

/// yEd keeps a node's name with its shape.
fn drawn_label(node: Element) -> Option<String> {
    let labels = ["NodeLabel", "Label.Text"].into_iter().flat_map(|name| node.descendants(name)).map(Element::text);
    labels.map(|label| label.split_whitespace().collect::<Vec<_>>().join(" ")).find(|label| !label.is_empty())
}
