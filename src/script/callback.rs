//! A script's closure that Rust can keep, and call from any thread.
#![allow(deprecated, reason = "Rhai marks its stored call context as volatile in this way")]

use super::convert::{array, described, map, node_value, or_unit};
use super::diagnostic;
use super::host::Host;
use crate::model::error::{Result, bail};
use crate::model::policy::{Policy, Request, RouteOption};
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

impl Callback {
    pub fn new(host: &Arc<Host>, build: BuildEngine, context: &NativeCallContext, mut function: FnPtr) -> Self {
        function.iter_curry_mut().for_each(|value| *value = detached(value, 0));
        Self { build, host: host.clone(), function, context: context.store_data() }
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

impl Policy for Callback {
    fn choose(&self, request: &Request<'_>) -> Result<Option<(usize, usize)>> {
        let whole = |number: usize| Dynamic::from(number as i64);
        let offer = |option: &RouteOption| {
            map([
                ("path", array(option.path.iter().map(|name| node_value(name))).into()),
                ("hops", whole(option.path.len() - 1)),
                ("km", or_unit(option.km)),
                ("width", whole(option.width)),
                ("free", whole(option.free)),
                ("starts", array(option.starts.iter().map(|&start| start as i64)).into()),
                ("class", Dynamic::from(request.class.clone())),
            ])
        };
        let answer = self.call((array(request.options.iter().map(offer)),)).map_err(|e| e.at("the policy failed"))?;
        let index = |value: &Dynamic| super::convert::count("the policy's route and start", value, 0, 1_000_000);
        match answer.read_lock::<Array>().as_deref().map(Vec::as_slice) {
            Some([route, start]) => Ok(Some((index(route)?, index(start)?))),
            _ if answer.is_unit() => Ok(None),
            _ => bail!(
                "a policy must return [route, start], such as [0, routes[0].starts[0]], or () to refuse; not {}",
                described(&answer)
            ),
        }
    }
}
