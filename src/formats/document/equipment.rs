//! The bands, cores, fibres, reserved slots and cuts of a network, as plain data.

use super::options::{optics, optics_data};
use super::plain::{Keys, count, each, is_off, name, wrong};
use crate::formats::number::{self, Decimal};
use crate::model::check::whole;
use crate::model::error::{Result, bail};
use crate::model::lanes::{Band, Reservation};
use crate::model::limits;
use crate::model::network::Network;
use crate::model::optics::Optics;
use serde_json::{Map, Value, json};
use std::ops::Range;

/// In the order in which they are applied.
pub(crate) const NAMES: [&str; 5] = ["bands", "cores", "fibres", "reserve", "without"];

fn band(value: &Value) -> Result<Band> {
    let keys = Keys::of("a band", value, &[&["name", "slots"], &Optics::NAMES[..]].concat())?;
    let slots = count("the number of slots", keys.require("slots")?, 1, limits::SLOTS)?;
    Ok(Band::new(&name("a band's name", keys.require("name")?)?, slots)?.optics(&optics(&keys)?))
}

fn two<T>(what: &str, example: &str, value: &Value, convert: impl Fn(&Value) -> Result<T>) -> Result<(T, T)> {
    match value.as_array().map(Vec::as_slice) {
        Some([a, b]) => Ok((convert(a)?, convert(b)?)),
        _ => Err(wrong(what, example, value)),
    }
}

fn cores(network: &Network, value: &Value) -> Result<Network> {
    let keys = value.is_object().then(|| Keys::of("the cores", value, &["count", "adjacent"])).transpose()?;
    let given = keys.as_ref().map_or(Ok(value), |keys| keys.require("count"))?;
    let network = network.cores(count("the number of cores", given, 1, limits::CORES)?)?;
    let pair = |pair: &Value| two("a pair of cores", "like [0, 1]", pair, |core| count("a core", core, 0, 1 << 20));
    match keys.and_then(|keys| keys.get("adjacent")) {
        Some(pairs) => network.adjacent_cores(&each("adjacent", pairs, pair)?),
        None => Ok(network),
    }
}

fn link(network: &Network, keys: &Keys) -> Result<(usize, usize)> {
    network.ends_of_link(&name("a node", keys.require("from")?)?, &name("a node", keys.require("to")?)?)
}

fn fibres(network: &Network, value: &Value) -> Result<Network> {
    let number = |value: &Value| count("the number of fibres", value, 1, limits::FIBRES);
    let of_item =
        |item: &Value| match item.is_object().then(|| Keys::of("a link's fibres", item, &["from", "to", "count"])) {
            Some(keys) => keys.and_then(|keys| Ok((Some(link(network, &keys)?), number(keys.require("count")?)?))),
            None => Ok((None, number(item)?)),
        };
    let items = each("the fibres", value, of_item)?;
    if items.iter().skip(1).any(|item| item.0.is_none()) {
        bail!("the count for all links comes first, and a link's own is written {{from: A, to: B, count: 2}}");
    }
    items.into_iter().try_fold(network.clone(), |own, item| match item {
        (Some((from, to)), count) => own.link_fibres(network.node_name(from), network.node_name(to), count),
        (None, count) => own.fibres(count),
    })
}

fn slot_range(value: &Value) -> Result<Range<usize>> {
    let slot = |text: &str| {
        whole("a reserved slot", number::parse("a reserved slot", text, Decimal::Point)?, 0, limits::WIDTH)
    };
    match value.as_str().filter(|text| text.contains("..")).map(|text| text.split_once("..=")) {
        Some(Some((first, last))) => Ok(slot(first)?..slot(last)? + 1),
        Some(None) => bail!("{value} does not say whether its end belongs to it; write first..=last, as in 10..=19"),
        None if value.is_number() => count("a reserved slot", value, 0, limits::WIDTH).map(|slot| slot..slot + 1),
        None => Err(wrong("the reserved slots", "a range, such as 10..=19", value)),
    }
}

fn reservation(network: &Network, value: &Value) -> Result<Reservation> {
    if !value.is_object() {
        return Ok(Reservation { slots: slot_range(value)?, link: None, band: None, core: None });
    }
    let keys = Keys::of("a reserved range", value, &["slots", "from", "to", "band", "core"])?;
    Ok(Reservation {
        slots: slot_range(keys.require("slots")?)?,
        link: keys.get("from").or(keys.get("to")).map(|_| link(network, &keys)).transpose()?,
        band: keys.get("band").map(|band| name("the band", band)).transpose()?,
        core: keys.get("core").map(|core| count("a core", core, 0, limits::CORES)).transpose()?,
    })
}

fn without(network: &Network, value: &Value) -> Result<Network> {
    let edge = |edge: &Value| match edge.get("from").zip(edge.get("to")) {
        Some((from, to)) => Ok((name("a node", from)?, name("a node", to)?)),
        None => two("an edge to cut", "its two nodes, like [A, B]", edge, |node| name("a node", node)),
    };
    let is_list = value.as_array().is_some_and(|items| items.iter().all(|item| item.is_array() || item.is_object()));
    let edges = if is_list { each("the cuts", value, edge)? } else { vec![edge(value)?] };
    edges.iter().try_fold(network.clone(), |network, (a, b)| network.without(a, b))
}

/// `setting` is one of `NAMES`.
pub(crate) fn apply(network: &Network, setting: &str, value: &Value) -> Result<Network> {
    match setting {
        "bands" => network.bands(&each("the bands", value, band)?),
        "cores" => cores(network, value),
        "fibres" => fibres(network, value),
        _ if is_off(value) => Ok(network.clone()),
        "reserve" => network.with_reservations(each("the reserved ranges", value, |own| reservation(network, own))?),
        _ => without(network, value),
    }
}

/// Nothing for a setting that the network lacks. Its cuts are part of its links.
pub(super) fn data(network: &Network, setting: &str) -> Option<Value> {
    let lanes = &network.lanes;
    let with_link = |mut map: Value, link: Option<(usize, usize)>| {
        if let Some((from, to)) = link {
            (map["from"], map["to"]) = (network.node_name(from).into(), network.node_name(to).into());
        }
        map
    };
    let band = |band: &Band| {
        let own = [("name".to_owned(), band.name.as_str().into()), ("slots".to_owned(), band.slots.into())];
        Value::from(own.into_iter().chain(optics_data(&band.optics)).collect::<Map<_, _>>())
    };
    let reservation = |own: &Reservation| {
        let mut map = with_link(json!({"slots": format!("{}..={}", own.slots.start, own.slots.end - 1)}), own.link);
        own.band.iter().for_each(|band| map["band"] = band.as_str().into());
        own.core.iter().for_each(|&core| map["core"] = core.into());
        map
    };
    let of_links = lanes.link_fibres.iter().map(|(&link, count)| with_link(json!({"count": count}), Some(link)));
    match setting {
        "bands" if !lanes.bands.is_empty() => Some(lanes.bands.iter().map(band).collect()),
        "cores" if let Some(pairs) = &lanes.adjacent => Some(json!({"count": lanes.cores, "adjacent": pairs})),
        "cores" if lanes.cores > 1 => Some(lanes.cores.into()),
        "fibres" if of_links.len() > 0 => Some([lanes.fibres.into()].into_iter().chain(of_links).collect::<Value>()),
        "fibres" if lanes.fibres > 1 => Some(lanes.fibres.into()),
        "reserve" if !lanes.reserved.is_empty() => Some(lanes.reserved.iter().map(reservation).collect()),
        _ => None,
    }
}
