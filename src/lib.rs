//! Blocking in elastic optical networks: exact, approximate and simulated.
#![allow(dead_code)]

mod model;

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
