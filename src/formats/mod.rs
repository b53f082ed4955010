//! Files that people bring: topologies, routes, traffic, modulations and scenarios.

pub(crate) mod atomic;
mod bitrates;
pub(crate) mod document;
mod fault;
pub(crate) mod inputs;
pub(crate) mod json;
mod matrix;
mod modulations;
mod number;
mod pair_list;
mod routes;
mod scenario_file;
mod table;
pub(crate) mod text;
mod topology;
mod traffic;
mod tree;
pub(crate) mod yaml;
mod yaml_writer;

pub use bitrates::read_bitrates;
pub use modulations::read_modulations;
pub use routes::read_routes;
pub use scenario_file::read_scenario;
pub use topology::read_network;
pub(crate) use topology::{Parallel, read_network_with};
pub use traffic::read_traffic;
