//! What the keys of a node or an edge mean, in GraphML, GML and node-link JSON alike.

use super::draft::{Draft, Edge};
use super::lanes::Capacity;
use super::places::Place;
use crate::formats::bands;
use crate::formats::fault::{Fault, OnLine, Parsed, fail};
use crate::formats::headings::{self, FROM, TO};
use crate::formats::number::{self, Decimal, looks_numeric};
use crate::formats::tree::{Item, Value, is_key};
use crate::formats::units::{self, KM, Unit};
use crate::model::check::whole;
use crate::model::limits;
use rustc_hash::FxHashMap;

const SLOTS: &[&str] = &["slots", "numslots", "slotcount"];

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

/// What a file says of all its edges.
#[derive(Default)]
pub(super) struct Graph<'a> {
    /// `None` where the file does not say. An edge's own `directed` overrides it.
    pub directed: Option<bool>,
    /// The key of the lengths, where the format has one of its own.
    pub length: Option<&'a str>,
    pub slots: Option<&'a Item>,
    pub cores: usize,
}

pub(super) fn add_edges(edges: &[&Item], graph: &Graph, draft: &mut Draft) -> Parsed<()> {
    let reading = draft.reading;
    let named = reading.choices.length();
    let mut lengths = LengthKeys {
        named: named.as_deref().or(graph.length),
        unit: reading.choices.unit(),
        meanings: FxHashMap::default(),
    };
    let names =
        bands::distinct(edges.iter().filter_map(|edge| edge.get(SLOTS)).flat_map(Item::entries).map(|band| &*band.0));
    let band = bands::choose(&names, reading)?;
    let (mut has_only_weight, mut keys) = (false, Vec::new());
    draft.is_undirected = graph.directed == Some(false);
    for &edge in edges {
        let end = |keys| {
            let end = edge.require("this edge", keys)?;
            draft.place(end.line, &end.name("a node")?)
        };
        let (from, to, length) = (end(FROM)?, end(TO)?, lengths.of(edge)?);
        let slots = edge.get(SLOTS).or(graph.slots).map(|slots| Capacity::of(slots, band)).transpose()?;
        let directed =
            edge.get(&["directed"]).map_or(Ok(graph.directed == Some(true)), |flag| flag.flag("\"directed\""))?;
        let stated_cores = edge.get(&["numberofcores", "cores"]).and_then(|cores| cores.number("").ok());
        let cores = stated_cores.map_or(Ok(graph.cores), |count| whole("the number of cores", count, 0, limits::CORES));
        let cores = cores.on_line(edge.line)?;
        draft.cores = draft.cores.max(cores);
        has_only_weight |= length.is_none() && edge.entries().iter().any(|(key, _)| is_key(key, "weight"));
        keys.extend(length.map(|(key, unit, _)| (key, unit)).filter(|key| keys.len() < 8 && !keys.contains(key)));
        let edge = Edge { line: edge.line, from, to, km: length.map(|length| length.2), slots: None, directed };
        draft.add_edge_with(edge, slots.unwrap_or_default().with_cores(cores))?;
    }
    if let Some(name) = named.as_ref().filter(|_| keys.is_empty()) {
        return Err(Fault::anywhere(format!("the option length names \"{name}\", but no edge has that key")));
    }
    if lengths.unit.is_some() && keys.is_empty() {
        return Err(Fault::anywhere(
            "the option unit is given, but no edge has a length; name its key with the option length",
        ));
    }
    keys.iter().for_each(|(key, unit)| reading.fact("length key", format!("\"{key}\", in {}", unit.name)));
    if has_only_weight {
        reading.warn(
            "\"weight\" is not read as a length; if it is one, rename it \"km\" or set the option length to \"weight\"",
        );
    }
    Ok(())
}

struct LengthKeys<'a, 'n> {
    named: Option<&'n str>,
    unit: Option<Unit>,
    meanings: FxHashMap<&'a str, Option<headings::Length>>,
}

impl<'a> LengthKeys<'a, '_> {
    /// The key, its unit and the km.
    fn of(&mut self, edge: &'a Item) -> Parsed<Option<(&'a str, Unit, f64)>> {
        let named = self.named;
        let meaning = |key: &str| match named {
            Some(name) => {
                headings::is_called(key, name).then(|| headings::Length { unit: headings::unit(key), qualified: false })
            }
            None => headings::length(key),
        };
        let is_number = |value: &Item| value.name("").is_ok_and(|text| looks_numeric(&text));
        let filled = edge.entries().iter().filter(|(_, value)| !value.is_empty());
        let lengths = filled.filter_map(|(key, value)| {
            Some((&**key, (*self.meanings.entry(key).or_insert_with(|| meaning(key)))?, value))
        });
        // By name, so that the order of the keys does not decide between two lengths.
        let lengths = lengths.filter(|(_, length, value)| !length.qualified || is_number(value));
        let chosen =
            lengths.max_by_key(|(key, length, _)| (!length.qualified, length.unit == Some(KM), key.to_lowercase()));
        let Some((key, length, value)) = chosen else { return Ok(None) };
        let (number, own) = match &value.value {
            Value::Text(text) => {
                let (number, own) = units::split(text.trim());
                (number::parse("the length", number, Decimal::Point).on_line(value.line)?, own)
            }
            _ => (value.number("the length")?, None),
        };
        let beside = edge
            .get(&["lengthunits", "lengthunit", "distanceunits", "distanceunit"])
            .map(|unit| unit.name("the unit"))
            .transpose()?;
        let beside = beside.map(|name| {
            units::named(&name)
                .ok_or_else(|| Fault::new(edge.line, format!("unknown unit \"{name}\"; use km, m or miles")))
        });
        let plain = || edge.get(&["unit", "units"]).and_then(|unit| units::named(&unit.name("").ok()?));
        let stated = own.or(beside.transpose()?).or(length.unit).or_else(plain);
        if let Some((given, stated)) = self.unit.zip(stated).filter(|(given, stated)| given != stated) {
            fail!(
                value.line,
                "the option unit says {}, but the file says {}; remove the option",
                given.name,
                stated.name
            );
        }
        let unit = stated.or(self.unit).unwrap_or(KM);
        Ok(Some((key, unit, number * unit.km)))
    }
}
