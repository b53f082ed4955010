//! Readers of tables.

use super::register::reader;
use crate::script::host::Host;
use rhai::Engine;
use std::sync::Arc;

pub(super) fn bind(engine: &mut Engine, host: &Arc<Host>) {
    reader(engine, host, "read_traffic", |_, path| crate::formats::read_traffic(path));
}
