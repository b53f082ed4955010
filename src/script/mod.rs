//! The Rhai host: one evaluation context, which every front end drives.

mod bind;
mod callback;
pub(crate) mod context;
mod convert;
pub(crate) mod diagnostic;
mod engine;
pub(crate) mod host;
mod imports;
mod lint;
pub(crate) mod manual;
mod memory_watch;
pub(crate) mod syntax;
