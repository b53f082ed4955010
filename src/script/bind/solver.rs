use super::register::attempt;
use crate::model::error::{Result, bail};
use crate::script::convert::{described, from_json, number, object};
use crate::script::host::Host;
use crate::solve::method::METHODS;
use crate::solve::options::Setting;
use crate::solve::solver::Solver;
use rhai::{Dynamic, Engine, Map};
use std::sync::Arc;

pub(super) fn solver(value: &Dynamic) -> Result<Solver> {
    object("a solver, such as simulate() or ees()", value)
}

pub(super) fn setting(name: &str, value: &Dynamic) -> Result<Setting> {
    Ok(match (number(name, value), value.as_bool()) {
        (Ok(number), _) => Setting::Number(number),
        (_, Ok(flag)) => Setting::Flag(flag),
        _ if value.is_string() => Setting::Text(value.to_string()),
        _ => bail!("the option {name} must be a number, true, false or a text, not {}", described(value)),
    })
}

fn with_options(solver: &Solver, given: &Dynamic) -> Result<Solver> {
    let given: Map = object("a map of options, such as #{precision: 0.01}", given)?;
    given.iter().try_fold(solver.clone(), |solver, (name, value)| solver.with(name, setting(name, value)?))
}

pub(super) fn bind(engine: &mut Engine, _: &Arc<Host>) {
    for (name, method) in METHODS {
        engine.register_fn(name, move || Solver::of(method));
        engine.register_fn(name, move |given: Dynamic| attempt(|| with_options(&Solver::of(method), &given)));
    }
    engine.register_fn("options", |solver: &mut Solver, given: Dynamic| attempt(|| with_options(solver, &given)));
    engine.register_fn("named", |solver: &mut Solver, name: &str| solver.named(name));
    engine.register_get("name", |solver: &mut Solver| solver.name().to_owned());
    engine.register_get("method", |solver: &mut Solver| solver.method.name().to_owned());
    engine.register_get("options", |solver: &mut Solver| from_json(&solver.options.given().into()));
}
