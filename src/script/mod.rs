//! The Rhai host: one evaluation context, which every front end drives.

mod bind;
mod callback;
mod compiled_division;
mod constants;
pub(crate) mod context;
mod convert;
pub(crate) mod diagnostic;
mod display;
mod division;
mod engine;
mod habits;
pub(crate) mod host;
mod imports;
mod interpreted;
pub(crate) mod limits;
mod lint;
mod lower;
pub(crate) mod manual;
mod memory_watch;
pub(crate) mod syntax;
