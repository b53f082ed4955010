//! Bands, cores, fibres and reserved slots; signal quality; protection and defragmentation.

use super::register::attempt;
use crate::formats::document::{equipment, options};
use crate::model::error::{Result, bail};
use crate::model::network::{Link, Network};
use crate::model::optics::{Channel, gsnr};
use crate::model::scenario::Scenario;
use crate::script::convert::{self, array, each, map, node, node_value, number, or_unit, to_json};
use crate::script::host::Host;
use rhai::{Array, Dynamic, Engine};
use serde_json::{Value, json};
use std::sync::Arc;

/// Sets `name` to a map of these keys.
fn with_keys(network: &Network, name: &str, keys: &[(&str, &Dynamic)]) -> convert::Outcome<Network> {
    let entries = keys.iter().map(|(key, value)| Ok(((*key).to_owned(), to_json(value)?)));
    attempt(|| equipment::apply(network, name, &Value::Object(entries.collect::<Result<_>>()?)))
}

fn channel(value: &Dynamic) -> Result<Channel> {
    const KEYS: [&str; 3] = ["thz", "gbd", "dbm"];
    let given = convert::options("key of a channel", value, &KEYS)?;
    let [thz, gbd, dbm] = KEYS.map(|key| match given.get(key) {
        Some(value) => number(key, value),
        None => bail!("a channel needs its {key}, as in #{{thz: 193.1, gbd: 32, dbm: 0}}"),
    });
    Channel::new(thz?, gbd?, dbm?)
}

fn ratios(channels: &Dynamic, km: &Dynamic, given: &Value) -> Result<Array> {
    let (channels, optics) = (each("the channels", channels, channel)?, options::optics_alone("gsnr()", given)?);
    let all = gsnr(&channels, number("the length", km)?, &optics)?;
    Ok(array(all.iter().map(|own| map([("ase", own.ase.into()), ("nli", own.nli.into()), ("gsnr", own.gsnr.into())]))))
}

/// Each pair of neighbours once.
fn edges(network: &mut Network) -> Array {
    let is_first =
        |&(index, link): &(usize, &Link)| network.find_link(link.to, link.from).is_none_or(|back| index < back);
    let end = |node: usize| node_value(network.node_name(node));
    let links = network.links().iter().enumerate().filter(is_first);
    array(links.map(|(_, link)| map([("from", end(link.from)), ("to", end(link.to)), ("km", or_unit(link.km))])))
}

pub(super) fn bind(engine: &mut Engine, _: &Arc<Host>) {
    for name in ["bands", "cores", "fibres", "reserve"] {
        engine.register_fn(name, move |network: &mut Network, value: Dynamic| {
            attempt(|| equipment::apply(network, name, &to_json(&value)?))
        });
    }
    engine.register_fn("cores", |network: &mut Network, count: Dynamic, given: Dynamic| {
        let given = attempt(|| convert::options("option of cores()", &given, &["adjacent"]))?;
        with_keys(network, "cores", &[("count", &count), ("adjacent", given.get("adjacent").unwrap_or(&Dynamic::UNIT))])
    });
    engine.register_fn("fibres", |network: &mut Network, from: Dynamic, to: Dynamic, count: Dynamic| {
        with_keys(network, "fibres", &[("from", &from), ("to", &to), ("count", &count)])
    });
    engine.register_fn("reserve", |network: &mut Network, slots: Dynamic, band: Dynamic| {
        with_keys(network, "reserve", &[("slots", &slots), ("band", &band)])
    });
    engine.register_fn("reserve", |network: &mut Network, from: Dynamic, to: Dynamic, slots: Dynamic| {
        with_keys(network, "reserve", &[("from", &from), ("to", &to), ("slots", &slots)])
    });
    engine.register_fn(
        "reserve",
        |network: &mut Network, from: Dynamic, to: Dynamic, slots: Dynamic, band: Dynamic| {
            with_keys(network, "reserve", &[("from", &from), ("to", &to), ("slots", &slots), ("band", &band)])
        },
    );
    engine.register_fn("without", |network: &mut Network, a: Dynamic, b: Dynamic| {
        attempt(|| network.without(&node(&a)?, &node(&b)?))
    });
    engine.register_get("edges", edges);
    engine.register_get("cores", |network: &mut Network| network.lanes.cores as i64);
    engine.register_get("bands", |network: &mut Network| {
        array(
            network
                .lanes
                .bands
                .iter()
                .map(|band| map([("name", band.name.as_str().into()), ("slots", (band.slots as i64).into())])),
        )
    });
    for name in options::NAMES {
        engine
            .register_fn(name, move |scenario: &mut Scenario| attempt(|| options::apply(scenario, name, &true.into())));
        engine.register_fn(name, move |scenario: &mut Scenario, value: Dynamic| {
            attempt(|| options::apply(scenario, name, &to_json(&value)?))
        });
    }
    engine.register_fn("gsnr", |channels: Dynamic, km: Dynamic| attempt(|| ratios(&channels, &km, &json!({}))));
    engine.register_fn("gsnr", |channels: Dynamic, km: Dynamic, given: Dynamic| {
        attempt(|| ratios(&channels, &km, &to_json(&given)?))
    });
}
