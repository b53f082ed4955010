//! The objects of scripts, one file each.

mod class;
mod closure;
mod equipment;
mod figures;
mod files;
mod link_states;
mod network;
pub(super) mod numbers;
mod outcome;
mod policies;
mod printing;
mod register;
mod route;
mod scenario;
mod solver;
mod sorting;
mod study;
mod sweep;
mod table;
mod traces;

use super::callback::BuildEngine;
use super::host::Host;
use crate::model::class::Class;
use crate::model::holding::Holding;
use crate::model::modulation::Modulation;
use crate::model::network::Network;
use crate::model::route::Route;
use crate::model::scenario::Scenario;
use crate::model::trace::Trace;
use crate::model::traffic::Traffic;
use crate::report::listing::Listing;
use crate::solve::compare::Comparison;
use crate::solve::replay::views::Snapshot;
use crate::solve::solver::Solver;
use crate::solve::tune::Tuning;
use crate::study::sweep::Sweep;
use crate::study::table::Table;
use rhai::Engine;
use std::fmt::Display;
use std::sync::Arc;

pub(super) fn all(engine: &mut Engine, host: &Arc<Host>, build: BuildEngine) {
    printable::<Network>(engine, "Network");
    printable::<Route>(engine, "Route");
    printable::<Class>(engine, "Class");
    printable::<Holding>(engine, "Holding");
    printable::<Modulation>(engine, "Modulation");
    printable::<Traffic>(engine, "Traffic");
    printable::<Scenario>(engine, "Scenario");
    printable::<Solver>(engine, "Solver");
    printable::<outcome::Outcome>(engine, "Outcome");
    printable::<Comparison>(engine, "Comparison");
    printable::<Tuning>(engine, "Tuning");
    printable::<Sweep>(engine, "Sweep");
    printable::<Table>(engine, "Table");
    printable::<Listing>(engine, "Listing");
    printable::<Trace>(engine, "Trace");
    printable::<traces::Played>(engine, "Replay");
    printable::<Snapshot>(engine, "Spectrum");
    let binders = [
        network::bind,
        equipment::bind,
        traces::bind,
        files::bind,
        route::bind,
        class::bind,
        scenario::bind,
        solver::bind,
        numbers::bind,
        sorting::bind,
        printing::bind,
        outcome::bind,
        policies::bind,
        link_states::bind,
        sweep::bind,
        table::bind,
        figures::bind,
        study::bind,
    ];
    binders.into_iter().for_each(|bind| bind(engine, host));
    closure::bind(engine, host, build);
}

fn printable<T: Clone + Display + Send + Sync + 'static>(engine: &mut Engine, name: &str) {
    engine.register_type_with_name::<T>(name);
    for function in ["to_string", "print", "to_debug", "debug"] {
        engine.register_fn(function, |value: &mut T| value.to_string());
    }
}
