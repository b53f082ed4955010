//! How often does an elastic optical network block a connection? Exact, approximate and
//! simulated answers, side by side.
//!
//! ```
//! use eonscript::{Class, Network, Scenario, Solver, Sweep};
//!
//! let network = Network::single_link().slots(12)?;
//! let scenario = Scenario::new(&network, &Class::list(&[3, 4])?)?.mode("RF")?;
//! let table = Sweep::new(&scenario).over_loads(&[0.5, 1.0])?.run(&[Solver::exact(), Solver::ees()])?;
//! assert_eq!(table.rows().len(), 4);
//! println!("{table}");
//! # Ok::<(), eonscript::Error>(())
//! ```
#![warn(missing_docs)]

mod allocate;
mod formats;
mod front;
mod model;
mod report;
mod script;
mod solve;
mod study;

pub use formats::{
    ReadOptions, read_bitrates, read_modulations, read_network, read_routes, read_scenario, read_trace, read_traffic,
};
#[doc(hidden)]
pub use front::main as command_line;
pub use model::class::Class;
pub use model::control::Control;
pub use model::defragmentation::Defragmentation;
pub use model::error::{Error, ErrorKind, Result};
pub use model::holding::Holding;
pub use model::lanes::Band;
pub use model::modulation::Modulation;
pub use model::network::{Link, Network};
pub use model::optics::{Channel, Optics, Snr, gsnr};
pub use model::policy::{Policy, Request, RouteOption};
pub use model::quality::Interference;
pub use model::route::Route;
pub use model::route_table::RouteOrder;
pub use model::scenario::Scenario;
pub use model::strategy::ScoreOptions;
pub use model::trace::Trace;
pub use model::traffic::Traffic;
pub use model::window::{LinkState, Window};
pub use report::export::Format;
pub use report::plot::Plot;
pub use solve::compare::Comparison;
pub use solve::options::Setting;
pub use solve::outcome::{BandOutcome, ClassOutcome, CoreOutcome, LinkOutcome, Outcome, PairOutcome, Summary};
pub use solve::replay::Replay;
pub use solve::replay::views::{Lightpath, Replayed, Sample, Snapshot};
pub use solve::solver::Solver;
pub use solve::tune::{Tuner, Tuning};
pub use study::presentation::Presentation;
pub use study::records::read_table;
pub use study::sweep::Sweep;
pub use study::table::{Row, Table};
