//! What users describe: networks, traffic and the rule of allocation, as plain values.
pub(crate) mod check;
pub(crate) mod class;
pub(crate) mod control;
pub(crate) mod error;
pub(crate) mod holding;
pub(crate) mod limits;
pub(crate) mod mode;
pub(crate) mod modulation;
pub(crate) mod network;
pub(crate) mod policy;
pub(crate) mod route;
pub(crate) mod route_table;
mod routing;
pub(crate) mod scenario;
pub(crate) mod topologies;
pub(crate) mod traffic;
