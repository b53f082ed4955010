use super::class::classes;
use super::network::slot_count;
use super::outcome::scenario;
use super::register::attempt;
use super::scenario::guard;
use super::solver::solver;
use crate::model::error::{Error, Result, choose};
use crate::model::limits;
use crate::model::scenario::Scenario;
use crate::script::convert::to_json;
use crate::script::convert::{Outcome, count, described, each, failure, list, number, object, text};
use crate::script::display::as_data;
use crate::script::host::Host;
use crate::solve::solver::Solver;
use crate::study::label::number_label;
use crate::study::sweep::{AXES, Sweep};
use rhai::{Dynamic, Engine, FnPtr, ImmutableString, NativeCallContext};
use std::sync::Arc;

fn over_setting(sweep: &Sweep, name: &str, values: &Dynamic) -> Result<Sweep> {
    let known = AXES.map(|name| (name, name));
    let own = |error: Error| {
        Error::invalid(format!(
            "{error}. For an axis of your own, add a function: .over(\"{name}\", values, |s, v| ...)"
        ))
    };
    match choose("axis", name, &known).map_err(own)? {
        "load" => sweep.over_loads(&each("the loads", values, |load| number("the load", load))?),
        "mode" => sweep.over_modes(&each("the modes", values, |mode| text("the mode", mode))?),
        "heuristic" => sweep.over_heuristics(&each("the heuristics", values, |name| text("the heuristic", name))?),
        "slots" => sweep.over_slots(&each("the slots", values, slot_count)?),
        "classes" => sweep.over_classes(&each("the mixes", values, classes)?),
        "network" => {
            sweep.over_networks(&each("the networks", values, |own| object("a network, such as nsfnet()", own))?)
        }
        "k" => {
            sweep.over_route_counts(&each("the values of k", values, |k| count("k", k, 1, limits::ROUTES_PER_PAIR))?)
        }
        "guard" => sweep.over_guards(&each("the guard bands", values, guard)?),
        name => sweep.over_data(name, &each("the values", values, to_json)?),
    }
}

fn over_function(
    call: NativeCallContext,
    sweep: &mut Sweep,
    name: ImmutableString,
    values: Dynamic,
    apply: FnPtr,
) -> Outcome<Sweep> {
    let values = list("the values", &values).map_err(failure)?;
    let (mut labels, mut seen) = (Vec::new(), std::collections::HashSet::new());
    for (value, place) in values.iter().zip(1..) {
        let label = value
            .as_float()
            .ok()
            .filter(|number| number.is_finite())
            .map_or_else(|| as_data(call.engine(), value), number_label);
        // Objects that print alike, such as two lists of routes, are told apart by their place.
        let is_repeated = !seen.insert(label.to_string()) && label.is_string() && !value.is_string();
        labels.push(if is_repeated {
            format!("{} ({place})", crate::study::label::label_text(&label)).into()
        } else {
            label
        });
    }
    // The closure's own error is kept, as it knows its line.
    let mut fault = None;
    let swept = sweep.over_labelled(&name, labels, |scenario, index| {
        let made = apply.call_within_context::<Dynamic>(&call, (scenario.clone(), values[index].clone())).map_err(
            |error| {
                fault = Some(error);
                Error::interrupted()
            },
        )?;
        let wrong = |made| {
            Error::invalid(format!(
                "the function of an axis must return a scenario, such as s.guard(v), not {}",
                described(&made)
            ))
        };
        made.flatten().try_cast_result::<Scenario>().map_err(wrong)
    });
    swept.map_err(|error| fault.unwrap_or_else(|| failure(error)))
}

pub(super) fn bind(engine: &mut Engine, host: &Arc<Host>) {
    engine.register_fn("sweep", |study: Dynamic| attempt(|| Ok(Sweep::new(&scenario(&study)?))));
    engine.register_fn("over", |sweep: &mut Sweep, name: &str, values: Dynamic| {
        attempt(|| over_setting(sweep, name, &values))
    });
    engine.register_fn("over", over_function);
    let (runner, keeper) = (host.clone(), host.clone());
    engine.register_fn("run", move |sweep: &mut Sweep, solvers: Dynamic| {
        attempt(|| {
            runner.run(
                sweep,
                &if solvers.is::<Solver>() { vec![solver(&solvers)?] } else { each("the solvers", &solvers, solver)? },
            )
        })
    });
    engine.register_fn("store", move |call: NativeCallContext, sweep: &mut Sweep, folder: ImmutableString| {
        if keeper.settings.store.is_some() {
            sweep.clone()
        } else {
            sweep.store(keeper.path(call.call_source(), &folder, false))
        }
    });
}
