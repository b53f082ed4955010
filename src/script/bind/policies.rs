//! Comparing and tuning.

use super::outcome::{Outcome, scenario};
use super::register::attempt;
use super::solver::{setting, solver};
use crate::model::error::{Error, Result};
use crate::model::scenario::Scenario;
use crate::script::convert::{self, array, described, each, failure, number, object, or_unit};
use crate::script::host::Host;
use crate::solve::compare::Comparison;
use crate::solve::solver::{Solver, stand_in};
use crate::solve::tune::{Steps, Tuner, Tuning};
use rhai::{Dynamic, Engine, FnPtr, Map, NativeCallContext};
use std::sync::Arc;

/// Of the right shape, for a check.
fn stand_in_comparison(host: &Host, scenarios: [&Scenario; 2]) -> Result<Comparison> {
    Ok(Comparison::of(
        scenarios,
        [stand_in(scenarios[0], &host.control)?, stand_in(scenarios[1], &host.control)?],
        None,
        false,
    ))
}

fn warn_of(host: &Host, comparison: &Comparison) {
    host.warn_of(comparison.notes.iter().chain(&comparison.a.notes).chain(&comparison.b.notes));
}

fn compare(host: &Host, a: &Dynamic, b: &Dynamic, solver: &Solver) -> Result<Comparison> {
    let (a, b) = (scenario(a)?, scenario(b)?);
    host.warn_if_interpreted([&a, &b]);
    let comparison = if host.is_checking() {
        stand_in_comparison(host, [&a, &b])
    } else {
        host.kept(|keeper, control| keeper.compare(solver, false, [&a, &b], control))
    };
    comparison.inspect(|comparison| warn_of(host, comparison))
}

fn tune(
    host: &Host,
    call: &NativeCallContext,
    make: &FnPtr,
    start: &Dynamic,
    options: &Dynamic,
) -> convert::Outcome<Tuning> {
    let (start, tuner) = attempt(|| {
        let options: Map = object("a map of options, such as #{requests: 1e7}", options)?;
        let tuner = options
            .iter()
            .try_fold(Tuner::default(), |tuner, (name, value)| tuner.with(name, setting(name, value)?))?;
        Ok((each("the start", start, |item| number("a number to tune", item))?, tuner))
    })?;
    // The closure's own error is kept, as it knows its line.
    let mut fault = None;
    let mut at = |numbers: &[f64]| {
        host.memory.forgive();
        let made = make.call_within_context::<Dynamic>(call, (array(numbers.iter().copied()),)).map_err(|error| {
            fault = Some(error);
            Error::interrupted()
        })?;
        let wrong = |made| {
            Error::invalid(format!(
                "the function to tune must return a scenario, such as study.score(...), not {}",
                described(&made)
            ))
        };
        made.flatten()
            .try_cast_result::<Scenario>()
            .map_err(wrong)
            .inspect(|scenario| host.warn_if_interpreted([scenario]))
    };
    let tuning = match host.is_checking() {
        true => at(&start).and_then(|own| {
            Ok(Tuning { gain: Some(stand_in_comparison(host, [&own, &own])?), best: start, generations: 0 })
        }),
        false => host.kept(|keeper, control| tuner.tune_by(keeper, &start, &mut at, control)),
    };
    let tuning = tuning.map_err(|error| fault.unwrap_or_else(|| failure(error)))?;
    let Some(gain) = &tuning.gain else {
        host.show(tuning.to_string().into());
        return Err(failure(Error::interrupted()));
    };
    warn_of(host, gain);
    Ok(tuning)
}

type Property<T> = (&'static str, fn(&T) -> Dynamic);

/// Binds properties whose values are only stand-ins during a check.
fn figures<T: Clone + Send + Sync + 'static>(engine: &mut Engine, host: &Arc<Host>, all: &[Property<T>]) {
    for &(name, read) in all {
        let host = host.clone();
        engine.register_get(name, move |value: &mut T| {
            host.state().stand_ins_read += 1;
            read(value)
        });
    }
}

pub(super) fn bind(engine: &mut Engine, host: &Arc<Host>) {
    let [plain, chosen, short, long] = std::array::from_fn(|_| host.clone());
    engine
        .register_fn("compare", move |a: Dynamic, b: Dynamic| attempt(|| compare(&plain, &a, &b, &Solver::simulate())));
    engine.register_fn("compare", move |a: Dynamic, b: Dynamic, with: Dynamic| {
        attempt(|| compare(&chosen, &a, &b, &solver(&with)?))
    });
    engine.register_fn("tune", move |call: NativeCallContext, make: FnPtr, start: Dynamic| {
        tune(&short, &call, &make, &start, &Map::new().into())
    });
    engine.register_fn("tune", move |call: NativeCallContext, make: FnPtr, start: Dynamic, options: Dynamic| {
        tune(&long, &call, &make, &start, &options)
    });
    figures::<Comparison>(
        engine,
        host,
        &[
            ("difference", |own| own.difference.into()),
            ("half_width", |own| own.half_width.into()),
            ("ratio", |own| or_unit(own.ratio)),
            ("significant", |own| own.significant.into()),
            ("a", |own| Outcome::value(&own.a)),
            ("b", |own| Outcome::value(&own.b)),
            ("notes", |own| array(own.notes.iter().cloned()).into()),
        ],
    );
    figures::<Tuning>(
        engine,
        host,
        &[
            ("best", |own| array(own.best.iter().copied()).into()),
            ("outcome", |own| own.gain.as_ref().map_or(Dynamic::UNIT, |gain| Outcome::value(&gain.b))),
            ("gain", |own| or_unit(own.gain.clone())),
        ],
    );
}
