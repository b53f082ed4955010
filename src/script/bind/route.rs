use super::files::file_reader;
use super::register::attempt;
use crate::model::error::Result;
use crate::model::route::Route;
use crate::script::convert::{array, each, node, node_value, number, object, or_unit};
use crate::script::host::Host;
use rhai::{Dynamic, Engine};
use std::sync::Arc;

fn from_nodes(path: &Dynamic) -> Result<Route> {
    Route::new(each("the route", path, node)?)
}

/// A route, or just its nodes.
pub(super) fn route(value: &Dynamic) -> Result<Route> {
    if value.is_array() { from_nodes(value) } else { object("a route, such as route([0, 1, 2])", value) }
}

pub(super) fn bind(engine: &mut Engine, host: &Arc<Host>) {
    engine.register_fn("route", |path: Dynamic| attempt(|| from_nodes(&path)));
    file_reader(engine, host, "read_routes", |_, options, path| options.read_routes(path).map(array));
    engine.register_fn("weight", |route: &mut Route, weight: Dynamic| {
        attempt(|| route.weight(number("a weight", &weight)?))
    });
    engine.register_get("path", |route: &mut Route| array(route.path().iter().map(|name| node_value(name))));
    engine.register_get("hops", |route: &mut Route| route.hops() as i64);
    engine.register_get("km", |route: &mut Route| or_unit(route.km()));
}
