//! A script's closure that Rust can keep, and call from any thread.
#![allow(deprecated, reason = "Rhai marks its stored call context as volatile in this way")]

use super::diagnostic;
use super::host::Host;
use crate::model::error::Result;
use rhai::{Array, Dynamic, Engine, FnPtr, FuncArgs, Map, NativeCallContext, NativeCallContextStore};
use std::sync::{Arc, PoisonError};

/// Makes an engine for one more thread that calls back.
pub(super) type BuildEngine = fn(&Arc<Host>) -> Engine;

pub(super) struct Callback {
    build: BuildEngine,
    host: Arc<Host>,
    function: FnPtr,
    context: NativeCallContextStore,
}

/// A copy that shares no variable with the script: threads would contend for one, and a later
/// assignment would change a scenario that is meant to be immutable.
fn detached(value: &Dynamic, depth: usize) -> Dynamic {
    let mut copy = value.flatten_clone();
    let inner = |value: &mut Dynamic| *value = detached(value, depth + 1);
    if depth < 16 {
        copy.write_lock::<Array>().into_iter().for_each(|mut items| items.iter_mut().for_each(inner));
        copy.write_lock::<Map>().into_iter().for_each(|mut entries| entries.values_mut().for_each(inner));
        copy.write_lock::<FnPtr>().into_iter().for_each(|mut function| function.iter_curry_mut().for_each(inner));
    }
    copy
}

pub(super) fn detached_function(mut function: FnPtr) -> FnPtr {
    function.iter_curry_mut().for_each(|value| *value = detached(value, 0));
    function
}

impl Callback {
    pub fn new(host: &Arc<Host>, build: BuildEngine, context: &NativeCallContext, function: FnPtr) -> Self {
        Self { build, host: host.clone(), function: detached_function(function), context: context.store_data() }
    }

    pub fn call(&self, arguments: impl FuncArgs) -> Result<Dynamic> {
        let spare = || self.host.spare_engines.lock().unwrap_or_else(PoisonError::into_inner);
        let engine = spare().pop();
        let engine = engine.unwrap_or_else(|| Box::new((self.build)(&self.host)));
        let result = self.function.call_within_context(&self.context.create_context(&engine), arguments);
        spare().push(engine);
        result.map_err(|error| diagnostic::in_one_line(&self.host, &error))
    }
}
