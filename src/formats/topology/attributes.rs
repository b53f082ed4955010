//! What the keys of a node or an edge mean, in GraphML, GML and node-link JSON alike.

use super::draft::{Draft, Edge};
use super::places::Place;
use crate::formats::fault::{OnLine, Parsed};
use crate::formats::pair_list::{FROM, TO};
use crate::formats::tree::{Item, is_key};
use crate::model::network::Network;

pub(super) const SLOTS: &[&str] = &["slots", "numslots", "slotcount"];
const LENGTHS: [&str; 7] = ["length", "distance", "dist", "len", "linklength", "fiberlength", "fibrelength"];
const KM_IN_UNIT: [(&str, f64); 6] =
    [("", 1.0), ("km", 1.0), ("inkm", 1.0), ("m", 1e-3), ("mi", 1.609344), ("miles", 1.609344)];

/// For the name of a length, such as "Distance (miles)", the km in its unit.
pub(super) fn km_in_unit(key: &str) -> Option<f64> {
    let key: String = key.chars().filter(|c| c.is_alphanumeric()).map(|c| c.to_ascii_lowercase()).collect();
    if key == "km" {
        return Some(1.0);
    }
    let mut units = LENGTHS.iter().filter_map(|name| key.strip_prefix(name));
    units.find_map(|unit| KM_IN_UNIT.iter().find(|known| known.0 == unit)).map(|known| known.1)
}

pub(super) fn place(node: &Item, id: String) -> Parsed<Place> {
    let label = node.get(&["label", "name"]).map(|label| label.name("a label")).transpose()?;
    let globe = coordinates(node, &["longitude", "lon", "lng", "long"], &["latitude", "lat"])?;
    // Positions in a drawing decide no result, so a faulty one is no error.
    let drawing = || match node.get(&["pos", "position"]).and_then(Item::as_list) {
        Some([x, y]) => Some([x.number("x").ok()?, y.number("y").ok()?]),
        _ => coordinates(node.get(&["graphics"]).unwrap_or(node), &["x"], &["y"]).ok()?,
    };
    Ok(Place { id, label, position: globe.or_else(drawing), geographic: globe.is_some() })
}

pub(super) fn coordinates(node: &Item, east: &[&str], north: &[&str]) -> Parsed<Option<[f64; 2]>> {
    let Some((x, y)) = node.get(east).zip(node.get(north)) else { return Ok(None) };
    Ok(Some([x.number("the longitude")?, y.number("the latitude")?]))
}

/// Adds the edges; an edge's own `directed` overrides that of its graph.
pub(super) fn add_edges<'a>(edges: impl Iterator<Item = &'a Item>, directed: bool, draft: &mut Draft) -> Parsed<()> {
    let mut has_only_weight = false;
    for edge in edges {
        let end = |keys| {
            let end = edge.require("this edge", keys)?;
            draft.place(end.line, &end.name("a node")?)
        };
        let (from, to, km) = (end(FROM)?, end(TO)?, length(edge)?);
        let slots = edge.get(SLOTS).map(|slots| Network::checked_slots(slots.number("slots")?).on_line(slots.line));
        let directed = edge.get(&["directed"]).map_or(Ok(directed), |flag| flag.flag("\"directed\""))?;
        has_only_weight |= km.is_none() && edge.entries().iter().any(|(key, _)| is_key(key, "weight"));
        draft.add_edge(Edge { line: edge.line, from, to, km, slots: slots.transpose()?, directed })?;
    }
    if has_only_weight {
        draft.note("\"weight\" is not read as a length; rename it \"km\" if it is one");
    }
    Ok(())
}

fn length(edge: &Item) -> Parsed<Option<f64>> {
    let filled = edge.entries().iter().filter(|(_, value)| !value.is_empty());
    // By name, so that the order of the keys does not decide between two lengths.
    let lengths = filled.filter_map(|(key, value)| Some((km_in_unit(key)?, key.to_lowercase(), value)));
    let chosen = lengths.max_by_key(|(_, key, _)| (key.contains("km"), key.clone()));
    chosen.map(|(km, _, value)| Ok(value.number("the length")? * km)).transpose()
}
