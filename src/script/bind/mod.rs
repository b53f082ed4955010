//! The objects of scripts, one file each.

mod class;
mod link_states;
mod network;
mod outcome;
mod route;
mod scenario;
mod solver;
mod study;
mod sweep;
mod table;

use super::convert::{Outcome, failure};
use super::host::{Host, Output};
use crate::model::error::Result;
use crate::report::grid::Listing;
use crate::{Class, Holding, Modulation, Network, Plot, Route, Scenario, Solver, Sweep, Table, Traffic};
use rhai::{Array, Dynamic, Engine, ImmutableString, NativeCallContext};
use std::fmt::Display;
use std::path::Path;
use std::sync::Arc;

pub(super) fn all(engine: &mut Engine, host: &Arc<Host>) {
    printable::<Network>(engine, "Network");
    printable::<Route>(engine, "Route");
    printable::<Class>(engine, "Class");
    printable::<Holding>(engine, "Holding");
    printable::<Modulation>(engine, "Modulation");
    printable::<Traffic>(engine, "Traffic");
    printable::<Scenario>(engine, "Scenario");
    printable::<Solver>(engine, "Solver");
    printable::<outcome::Outcome>(engine, "Outcome");
    printable::<Sweep>(engine, "Sweep");
    printable::<Table>(engine, "Table");
    printable::<Listing>(engine, "Listing");
    let binders = [
        network::bind,
        route::bind,
        class::bind,
        scenario::bind,
        solver::bind,
        outcome::bind,
        link_states::bind,
        sweep::bind,
        table::bind,
        study::bind,
    ];
    binders.into_iter().for_each(|bind| bind(engine, host));
}

fn printable<T: Clone + Display + Send + Sync + 'static>(engine: &mut Engine, name: &str) {
    engine.register_type_with_name::<T>(name);
    for function in ["to_string", "print", "to_debug", "debug"] {
        engine.register_fn(function, |value: &mut T| value.to_string());
    }
}

/// Lets a binding use `?` on the library's errors.
fn attempt<T>(work: impl FnOnce() -> Result<T>) -> Outcome<T> {
    work().map_err(failure)
}

/// Binds `name(path)`.
fn reader<T: Clone + Send + Sync + 'static>(
    engine: &mut Engine,
    host: &Arc<Host>,
    name: &str,
    read: fn(&Host, &Path) -> Result<T>,
) {
    let host = host.clone();
    engine.register_fn(name, move |call: NativeCallContext, path: &str| {
        attempt(|| host.long(|_| read(&host, &host.path(call.call_source(), path, true))))
    });
}

/// Binds `value.name(path)`.
fn writer<T: Clone + Send + Sync + 'static>(
    engine: &mut Engine,
    host: &Arc<Host>,
    name: &str,
    write: fn(&T, &Path) -> Result<()>,
) {
    let host = host.clone();
    engine.register_fn(name, move |call: NativeCallContext, value: &mut T, path: ImmutableString| {
        match host.is_checking() {
            true => Ok(()),
            false => attempt(|| write(value, &host.path(call.call_source(), &path, false))),
        }
    });
}

/// Binds `value.plot()`, which shows the plot, and `value.plot(path)`, which saves it.
fn plotter<T: Clone + Send + Sync + 'static>(engine: &mut Engine, host: &Arc<Host>, plot: fn(&T) -> Result<Plot>) {
    let (shower, saver) = (host.clone(), host.clone());
    engine.register_fn("plot", move |value: &mut T| attempt(|| plot(value).map(|plot| shower.show((&plot).into()))));
    engine.register_fn("plot", move |call: NativeCallContext, value: &mut T, path: ImmutableString| {
        attempt(|| {
            plot(value).and_then(|plot| {
                if saver.is_checking() { Ok(()) } else { plot.save(saver.path(call.call_source(), &path, false)) }
            })
        })
    });
}

/// A value as `print` writes it.
fn spelled(engine: &Engine, value: &Dynamic) -> String {
    let mut scope = rhai::Scope::new();
    scope.push_dynamic("value", value.clone());
    engine.eval_expression_with_scope(&mut scope, "value.to_string()").unwrap_or_else(|_| value.to_string())
}

/// The last value of an input.
pub(super) fn output(host: &Host, engine: &Engine, value: &Dynamic) -> Output {
    if let Some(table) = value.read_lock::<Table>() {
        host.table_output(|format| table.render(format))
    } else if let Some(listing) = value.read_lock::<Listing>() {
        host.table_output(|format| listing.render(format))
    } else {
        spelled(engine, value).into()
    }
}

/// A value in one short line.
pub(super) fn label(engine: &Engine, value: &Dynamic) -> String {
    let text = match (value.read_lock::<Array>(), value.read_lock::<Table>()) {
        (Some(items), _) if items.len() > 20 => format!("{} items", items.len()),
        (_, Some(table)) => format!("{} cells", table.rows().len()),
        _ => spelled(engine, value).replace('\n', "; "),
    };
    if text.chars().count() > 70 { text.chars().take(69).chain(['…']).collect() } else { text }
}
