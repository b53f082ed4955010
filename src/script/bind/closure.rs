//! The settings of a scenario that are closures: rates, scores and policies.

use super::register::attempt;
use crate::model::error::{Result, bail, choose};
use crate::model::heuristics;
use crate::model::scenario::Scenario;
use crate::model::strategy::{Body, ScoreOptions, Strategy};
use crate::script::callback::{BuildEngine, Callback, detached_function};
use crate::script::convert::{array, node_value, number, options, text};
use crate::script::host::Host;
use crate::script::interpreted::{FREE_SLOTS, Interpreted};
use crate::script::lower::{lower, source::Definition};
use rhai::{Blob, Dynamic, Engine, FnPtr, Map, NativeCallContext};
use std::sync::Arc;

/// A paragraph for each named rule.
const HEURISTICS: &str = include_str!("../../../stdlib/heuristics.rhai");

fn score_options(given: &Dynamic, is_score: bool) -> Result<ScoreOptions> {
    let known: &[&str] = if is_score { &["name", "windows", "routes"] } else { &["name"] };
    let given = options(if is_score { "option of a score" } else { "option of a policy" }, given, known)?;
    known.iter().filter_map(|&key| Some((key, given.get(key)?))).try_fold(
        ScoreOptions::default(),
        |all, (key, value)| match key {
            "name" => Ok(all.named(&text(key, value)?)),
            "windows" => all.windows(&text(key, value)?),
            _ => all.routes(&text(key, value)?),
        },
    )
}

fn body(
    host: &Arc<Host>,
    build: BuildEngine,
    call: &NativeCallContext,
    function: FnPtr,
    is_score: bool,
) -> Result<Body> {
    let (function, kind) = (detached_function(function), if is_score { "score" } else { "policy" });
    let definition = Definition::of(host, call, &function);
    if let Some((name, place)) =
        definition.as_ref().and_then(|definition| definition.lost_write(function.curry().len()))
    {
        host.warn(&format!("the {kind} changes {name}, which it has captured; each call starts from a fresh copy, so the change is lost ({place})"));
    }
    match lower(host, call, &function, is_score) {
        Ok(program) if !is_score => Ok(Body::Policy(Arc::new(program))),
        Ok(program) => match &program.typing.misspelt {
            Some((message, site)) => bail!("{message} ({})", program.places[*site as usize]),
            None => Ok(Body::Score(Arc::new(program))),
        },
        Err(construct) => {
            host.warn(&format!("the {kind} is not compiled, as it has {construct}; it runs tens of times slower, and its cells are not stored"));
            let place = definition
                .and_then(|own| Some(own.place(own.body.last()?.position())))
                .unwrap_or_else(|| function.fn_name().into());
            let closure = Interpreted::new(host, Callback::new(host, build, call, function), place);
            Ok(match is_score {
                true => Body::ScoreFunction(Arc::new(move |window, cost| closure.cost(window, cost))),
                false => Body::PolicyFunction(Arc::new(closure)),
            })
        }
    }
}

fn heuristic_code(name: &str) -> Result<String> {
    let name = choose("heuristic", name, &heuristics::names().map(|name| (name, name)).collect::<Vec<_>>())?;
    let paragraphs = HEURISTICS.replace('\r', "");
    Ok(paragraphs
        .split("\n\n")
        .find(|code| code.contains(&format!("name: \"{name}\"")))
        .unwrap_or("")
        .trim_end()
        .into())
}

pub(super) fn bind(engine: &mut Engine, host: &Arc<Host>, build: BuildEngine) {
    let own = host.clone();
    engine.register_fn("rates", move |call: NativeCallContext, scenario: &mut Scenario, rate: FnPtr| {
        let rate = Callback::new(&own, build, &call, rate);
        attempt(|| {
            scenario.rates(move |from, to, class| {
                number("a rate", &rate.call((node_value(from), node_value(to), class.clone()))?)
            })
        })
    });
    for (name, is_score) in [("score", true), ("policy", false)] {
        let own = host.clone();
        let set = move |call: NativeCallContext, scenario: &mut Scenario, function: FnPtr, given: Dynamic| {
            attempt(|| {
                let options = score_options(&given, is_score)?;
                Ok(scenario.with_strategy(Strategy { options, body: body(&own, build, &call, function, is_score)? }))
            })
        };
        engine.register_fn(name, set.clone());
        engine.register_fn(name, move |call: NativeCallContext, scenario: &mut Scenario, function: FnPtr| {
            set(call, scenario, function, Map::new().into())
        });
    }
    engine.register_fn("heuristic", |scenario: &mut Scenario, name: Dynamic| {
        attempt(|| scenario.heuristic(&text("the heuristic", &name)?))
    });
    engine.register_fn("heuristics", || array(heuristics::names().map(String::from)));
    engine.register_fn("heuristic_code", |name: &str| attempt(|| heuristic_code(name)));
    engine.register_fn("is_free", |link: &mut Map, slot: i64| {
        attempt(|| match link.get(FREE_SLOTS).and_then(Dynamic::read_lock::<Blob>) {
            Some(free) => Ok(usize::try_from(slot).is_ok_and(|slot| free.get(slot) == Some(&1))),
            None => bail!("is_free is for the links that a score or a policy is given"),
        })
    });
}
