//! The kinds of binding that many objects share.

use crate::formats::warnings;
use crate::model::error::Result;
use crate::script::convert::{Outcome, failure};
use crate::script::host::Host;
use rhai::{Engine, ImmutableString, NativeCallContext};
use std::path::Path;
use std::sync::Arc;

/// Lets a binding use `?` on the library's errors.
pub(super) fn attempt<T>(work: impl FnOnce() -> Result<T>) -> Outcome<T> {
    work().map_err(failure)
}

/// Binds `name(path)`.
pub(super) fn reader<T: Clone + Send + Sync + 'static>(
    engine: &mut Engine,
    host: &Arc<Host>,
    name: &str,
    read: fn(&Host, &Path) -> Result<T>,
) {
    let host = host.clone();
    engine.register_fn(name, move |call: NativeCallContext, path: &str| {
        let (value, warnings) =
            warnings::gather(|| host.long(|_| read(&host, &host.path(call.call_source(), path, true))));
        warnings.iter().for_each(|warning| host.warn(warning));
        attempt(|| value)
    });
}

/// Binds `value.name(path)`.
pub(super) fn writer<T: Clone + Send + Sync + 'static>(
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
