use super::class::{classes, modulation};
use super::network::slot_count;
use super::register::{attempt, reader, writer};
use super::route::route;
use crate::model::error::Result;
use crate::model::limits;
use crate::model::network::Network;
use crate::model::scenario::Scenario;
use crate::model::traffic::Traffic;
use crate::script::convert::{array, count, each, list, map, node, node_value, number, object, options, or_unit, text};
use crate::script::host::Host;
use rhai::{Dynamic, Engine};
use std::sync::Arc;

/// A matrix, a list of `#{from, to, weight}`, or what `read_traffic` gave.
fn traffic(value: &Dynamic) -> Result<Traffic> {
    if !value.is_array() {
        return object("a matrix, or read_traffic(path)", value);
    }
    if !list("the traffic", value)?.first().is_some_and(Dynamic::is_map) {
        return Traffic::matrix(each("the matrix", value, |row| {
            each("the row", row, |weight| number("a weight", weight))
        })?);
    }
    Traffic::pairs(each("the traffic", value, |pair| {
        let given = options("key of a pair", pair, &["from", "to", "weight"])?;
        let end = |key: &str| node(given.get(key).unwrap_or(&Dynamic::UNIT)).map_err(|e| e.at(key));
        Ok((end("from")?, end("to")?, given.get("weight").map_or(Ok(1.0), |weight| number("a weight", weight))?))
    })?)
}

pub(super) fn guard(value: &Dynamic) -> Result<usize> {
    count("the guard band", value, 0, limits::SLOTS)
}

type Setter = fn(&Scenario, &Dynamic) -> Result<Scenario>;

pub(super) fn bind(engine: &mut Engine, host: &Arc<Host>) {
    engine.register_fn("scenario", |network: Dynamic, mix: Dynamic| {
        attempt(|| {
            Scenario::new(
                &object::<Network>("a network first, such as nsfnet() (routes go in .routes(...))", &network)?,
                &classes(&mix)?,
            )
        })
    });
    reader(engine, host, "read_scenario", |_, path| crate::formats::read_scenario(path));
    writer::<Scenario>(engine, host, "save", |scenario, path| scenario.save(path));
    let setters: [(&str, Setter); 10] = [
        ("load", |scenario, load| scenario.load(number("the load", load)?)),
        ("mode", |scenario, mode| scenario.mode(&text("the mode", mode)?)),
        ("slots", |scenario, slots| scenario.slots(slot_count(slots)?)),
        ("classes", |scenario, mix| scenario.classes(&classes(mix)?)),
        ("routes", |scenario, routes| scenario.routes(&each("the routes", routes, route)?)),
        ("traffic", |scenario, weights| scenario.traffic(&traffic(weights)?)),
        ("guard", |scenario, slots| scenario.guard(guard(slots)?)),
        ("modulations", |scenario, formats| scenario.modulations(&each("the modulations", formats, modulation)?)),
        ("slot_width", |scenario, ghz| scenario.slot_width(number("the slot width", ghz)?)),
        ("converters", |scenario, nodes| scenario.converters(each("the converters", nodes, node)?)),
    ];
    for (name, set) in setters {
        engine.register_fn(name, move |scenario: &mut Scenario, value: Dynamic| attempt(|| set(scenario, &value)));
    }
    engine.register_fn("two_way", |scenario: &mut Scenario| attempt(|| scenario.two_way()));
    engine.register_get("network", |scenario: &mut Scenario| scenario.network.clone());
    engine.register_get("classes", |scenario: &mut Scenario| array(scenario.classes.iter().cloned()));
    engine.register_get("load", |scenario: &mut Scenario| or_unit(scenario.load));
    engine.register_get("mode", |scenario: &mut Scenario| scenario.mode.to_string());
    engine.register_get("guard", |scenario: &mut Scenario| scenario.guard as i64);
    engine.register_get("pairs", |traffic: &mut Traffic| {
        array(traffic.entries().iter().map(|(from, to, weight)| {
            map([("from", node_value(from)), ("to", node_value(to)), ("weight", (*weight).into())])
        }))
    });
}
