//! `print` of several values, as in Python.

use crate::script::convert::Outcome;
use crate::script::host::Host;
use rhai::{Dynamic, Engine, NativeCallContext};
use std::any::TypeId;
use std::sync::Arc;

const MOST_VALUES: usize = 16;

fn joined(call: NativeCallContext, values: &mut [&mut Dynamic]) -> Outcome<String> {
    let texts = values.iter().map(|value| call.call_native_fn::<String>("to_string", (value.flatten_clone(),)));
    Ok(texts.collect::<Outcome<Vec<_>>>()?.join(" "))
}

pub(super) fn bind(engine: &mut Engine, _: &Arc<Host>) {
    let mut module = rhai::Module::new();
    for count in 2..=MOST_VALUES {
        let types = vec![TypeId::of::<Dynamic>(); count];
        let function = rhai::RhaiFunc::Pure {
            func: rhai::Shared::new(|call: Option<NativeCallContext>, values: &mut [&mut Dynamic]| {
                call.map_or(Ok(String::new()), |call| joined(call, values)).map(Dynamic::from)
            }),
            has_context: true,
            is_pure: true,
            is_volatile: true,
        };
        rhai::FuncRegistration::new("print").in_global_namespace().set_into_module_raw(&mut module, types, function);
    }
    engine.register_global_module(module.into());
}
