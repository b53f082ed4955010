//! Blocking in elastic optical networks: exact, approximate and simulated.
#![allow(dead_code)]

mod formats;
mod model;
mod report;
mod solve;
mod study;

pub use formats::{read_bitrates, read_modulations, read_network, read_routes, read_scenario, read_traffic};
pub use model::class::Class;
pub use model::control::Control;
pub use model::error::{Error, ErrorKind, Result};
pub use model::holding::Holding;
pub use model::modulation::Modulation;
pub use model::network::{Link, Network};
pub use model::policy::{Policy, Request, RouteOption};
pub use model::route::Route;
pub use model::routing::RouteOrder;
pub use model::scenario::Scenario;
pub use model::traffic::Traffic;
pub use report::export::Format;
pub use report::plot::Plot;
pub use solve::options::Setting;
pub use solve::outcome::{ClassOutcome, LinkOutcome, Outcome, PairOutcome, Summary};
pub use solve::solver::Solver;
pub use study::records::read_table;
pub use study::sweep::Sweep;
pub use study::table::{Row, Table};
