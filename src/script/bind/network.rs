use super::figures::plotter;
use super::files::file_reader;
use super::register::attempt;
use crate::formats::{ReadOptions, WARNING};
use crate::model::check::non_negative;
use crate::model::error::{Error, Result, bail};
use crate::model::limits;
use crate::model::network::Network;
use crate::model::route_table::RouteOrder;
use crate::script::convert::{array, count, each, list, map, node, node_value, number, options, or_unit, text};
use crate::script::host::Host;
use rhai::{Array, Dynamic, Engine};
use std::path::Path;
use std::sync::Arc;

pub(super) fn slot_count(value: &Dynamic) -> Result<usize> {
    Network::checked_slots(number("the number of slots", value)?)
}

fn size(what: &str, value: &Dynamic, least: usize) -> Result<usize> {
    count(what, value, least, limits::NODES)
}

fn edge(value: &Dynamic) -> Result<(String, String, Option<f64>)> {
    match &list("an edge", value)?[..] {
        [from, to] => Ok((node(from)?, node(to)?, None)),
        [from, to, km] => Ok((node(from)?, node(to)?, Some(non_negative("the length", number("the length", km)?)?))),
        other => bail!("an edge is [from, to] or [from, to, km], not {} values", other.len()),
    }
}

fn read(host: &Host, options: &ReadOptions, path: &Path) -> Result<Network> {
    let network = options.read_network(path)?;
    let notes = network.notes().iter().filter(|note| !note.starts_with(WARNING));
    notes.for_each(|note| host.frontend.tell(&format!("note: {}: {note}", path.display())));
    Ok(network)
}

fn shortest_routes(host: &Host, network: &Network, given: &Dynamic) -> Result<Array> {
    let given = options("shortest_routes() option", given, &["k", "by"])?;
    let k = given.get("k").map_or(Ok(1), |k| count("k", k, 1, limits::ROUTES_PER_PAIR))?;
    let by = given.get("by").map_or(Ok(RouteOrder::Hops), |by| text("by", by)?.parse())?;
    host.long(|control| network.routed(k, by)?.default_routes(control).map(array))
}

fn links(network: &mut Network) -> Array {
    let end = |index: usize| node_value(network.node_name(index));
    let slots = |index: usize| or_unit(network.slots_of(index).map(|slots| slots as i64));
    array(network.links().iter().enumerate().map(|(i, link)| {
        map([("from", end(link.from)), ("to", end(link.to)), ("km", or_unit(link.km)), ("slots", slots(i))])
    }))
}

pub(super) fn bind(engine: &mut Engine, host: &Arc<Host>) {
    engine.register_fn("single_link", Network::single_link);
    engine.register_fn("nsfnet", Network::nsfnet).register_fn("nsfnet22", Network::nsfnet22);
    engine.register_fn("usnet", Network::usnet).register_fn("pan_european", Network::pan_european);
    engine.register_fn("line", |n: Dynamic| attempt(|| Network::line(size("the number of nodes", &n, 2)?)));
    engine.register_fn("ring", |n: Dynamic| attempt(|| Network::ring(size("the number of nodes", &n, 3)?)));
    engine.register_fn("grid", |rows: Dynamic, columns: Dynamic| {
        attempt(|| Network::grid(size("the number of rows", &rows, 1)?, size("the number of columns", &columns, 1)?))
    });
    engine.register_fn("network", |edges: Dynamic| attempt(|| Network::from_edges(each("the edges", &edges, edge)?)));
    file_reader(engine, host, "read_network", read);

    engine.register_fn("slots", |network: &mut Network, slots: Dynamic| attempt(|| network.slots(slot_count(&slots)?)));
    engine.register_fn("slots", |network: &mut Network, from: Dynamic, to: Dynamic, slots: Dynamic| {
        attempt(|| network.link_slots(&node(&from)?, &node(&to)?, slot_count(&slots)?))
    });
    engine.register_fn("km", |network: &mut Network, km: Dynamic| attempt(|| network.km(number("the length", &km)?)));
    engine.register_fn("km", |network: &mut Network, from: Dynamic, to: Dynamic, km: Dynamic| {
        attempt(|| network.link_km(&node(&from)?, &node(&to)?, number("the length", &km)?))
    });
    engine.register_fn("one_way", |network: &mut Network| attempt(|| network.one_way()));
    engine.register_fn("named", |network: &mut Network, name: &str| network.named(name));
    let (plain, with_options) = (host.clone(), host.clone());
    engine.register_fn("shortest_routes", move |network: &mut Network| {
        attempt(|| shortest_routes(&plain, network, &map([])))
    });
    engine.register_fn("shortest_routes", move |network: &mut Network, given: Dynamic| {
        attempt(|| shortest_routes(&with_options, network, &given))
    });
    engine.register_get("name", |network: &mut Network| network.name.to_string());
    engine.register_get("nodes", |network: &mut Network| array(network.nodes().into_iter().map(node_value)));
    engine.register_get("links", links);
    engine.register_get("notes", |network: &mut Network| array(network.notes().iter().cloned()));
    engine.register_get("demands", |network: &mut Network| {
        attempt(|| {
            network
                .demands()
                .cloned()
                .ok_or_else(|| Error::invalid(format!("{} came without demands; use read_traffic(path)", network.name)))
        })
    });
    plotter::<Network>(engine, host, Network::plot_with);
}
