//! A Rhai engine with the limits, bindings and standard library of eonscript.

use super::display::SHOWN;
use super::host::Host;
use super::imports::Resolver;
use super::limits::{MOST_CALL_LEVELS, MOST_NESTING};
use super::memory_watch::MemoryWatch;
use super::{bind, manual};
use rhai::{Dynamic, Engine, Module, OptimizationLevel, Scope};
use std::collections::BTreeSet;
use std::sync::Arc;

/// With `watch_memory`, it is the engine of the script itself and not one that a solver calls.
pub(super) fn build(host: &Arc<Host>, watch_memory: bool) -> Engine {
    let mut engine = Engine::new();
    // The optimiser would fold 1/3 before it can be warned of.
    engine.set_optimization_level(OptimizationLevel::None);
    engine.set_fail_on_invalid_map_property(true);
    engine.set_max_call_levels(MOST_CALL_LEVELS).set_max_expr_depths(MOST_NESTING, MOST_NESTING);
    bind::all(&mut engine, host, |host| build(host, false));

    let mut resolver = Resolver::new(host);
    for (name, text) in manual::STDLIB {
        let module = engine
            .compile(text)
            .map_err(Into::into)
            .and_then(|mut ast| Module::eval_ast_as_new(Scope::new(), ast.set_source(name), &engine));
        let module = rhai::Shared::new(module.expect("the standard library is compiled by the tests"));
        resolver.standard.push((name, module.clone()));
        engine.register_global_module(module);
    }
    // A unit test of this would have the whole crate compiled a second time.
    debug_assert_eq!(at_odds_with_manual(&engine), [""; 0], "src/script/help/ must list just what is bound");
    // The standard library means its divisions of whole numbers.
    bind::numbers::reroute_operators(&mut engine, true);
    engine.set_fast_operators(!host.state().assigns_quotients);
    engine.set_module_resolver(resolver);
    for (alias, module) in host.state().imports.clone() {
        engine.register_static_module(alias, module);
    }

    let (printer, debugger, watcher) = (host.clone(), host.clone(), host.clone());
    engine.on_print(move |text| {
        if text != SHOWN {
            printer.show(text.to_owned().into());
        }
    });
    engine.on_debug(move |text, _, position| debugger.frontend.tell(&format!("{position}: {text}")));
    engine.on_progress(move |operations| {
        if watcher.control.is_cancelled() {
            Some(Dynamic::UNIT)
        } else if !operations.is_multiple_of(8) || !watch_memory {
            None
        } else if watcher.memory.is_exceeded() {
            let megabytes = MemoryWatch::limit() >> 20;
            Some(format!("the script's own data passed the limit of {megabytes} MB, its share of the free memory; look for a loop that never ends").into())
        } else {
            // Stand-in figures may keep a loop from ever ending.
            (watcher.is_checking() && operations > 2_000_000 && watcher.state().stand_ins_read > 0).then_some(Dynamic::UNIT)
        }
    });
    engine
}

/// The functions that exist without an entry in the manual, and the entries without a function.
fn at_odds_with_manual(engine: &Engine) -> Vec<String> {
    let public = |function: rhai::FuncInfo| {
        let name = &function.metadata.name;
        let is_hidden = function.metadata.access.is_private()
            || name.starts_with("anon$")
            || !name.starts_with(char::is_alphabetic);
        (!is_hidden).then(|| name.trim_start_matches("get$").to_owned())
    };
    let mut bound: BTreeSet<_> = engine.collect_fn_metadata(None, public, false).into_iter().collect();
    bound.retain(|name| !["to_string", "to_debug", "print", "debug", "pad", "index$get$"].contains(&name.as_str()));
    let documented: BTreeSet<_> = manual::forms().map(|form| form.name.to_owned()).collect();
    bound.symmetric_difference(&documented).cloned().collect()
}
