use super::figures::plotter;
use super::register::attempt;
use super::solver::solver;
use crate::model::error::{Error, Result};
use crate::model::scenario::Scenario;
use crate::script::convert::{array, map, node_value, object, or_unit};
use crate::script::host::Host;
use crate::solve::outcome::Outcome as Solved;
use crate::solve::solver::Solver;
use rhai::{Dynamic, Engine};
use std::sync::Arc;

/// Shared, as scripts copy values freely and the pairs may be millions.
#[derive(Clone)]
pub(super) struct Outcome(Arc<Solved>);

impl Outcome {
    pub fn value(outcome: &Solved) -> Dynamic {
        Dynamic::from(Self(Arc::new(outcome.clone())))
    }
}

impl std::fmt::Display for Outcome {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.0.fmt(f)
    }
}

pub(super) fn scenario(value: &Dynamic) -> Result<Scenario> {
    object("a scenario, such as scenario(nsfnet().slots(100), classes([3, 4])).load(100)", value)
}

fn solve(host: &Host, scenario: &Scenario, solver: &Solver) -> Result<Outcome> {
    if host.is_checking() && host.state().stand_ins_read > 1_000 {
        return Err(Error::interrupted());
    }
    host.warn_if_interpreted([scenario]);
    let outcome = match host.is_checking() {
        true => host.long(|control| crate::solve::solver::stand_in(scenario, control)),
        false => host.kept(|keeper, control| keeper.solve(scenario, solver, control)),
    }?;
    host.warn_of(&outcome.notes);
    Ok(Outcome(Arc::new(outcome)))
}

fn end(outcome: &Solved, node: usize) -> Dynamic {
    node_value(outcome.network.node_name(node))
}

fn by_class(outcome: &Solved) -> Dynamic {
    let parts = outcome.by_class.iter().map(|part| {
        let (name, width) = (part.class.name().into(), or_unit(part.class.width().map(|width| width as i64)));
        map([
            ("name", name),
            ("width", width),
            ("gbps", or_unit(part.class.gbps())),
            ("bp", part.bp.into()),
            ("half_width", part.half_width.into()),
        ])
    });
    array(parts).into()
}

fn by_pair(outcome: &Solved) -> Dynamic {
    let parts = outcome.by_pair.iter();
    array(parts.map(|p| {
        map([
            ("from", end(outcome, p.from)),
            ("to", end(outcome, p.to)),
            ("bp", p.bp.into()),
            ("half_width", p.half_width.into()),
        ])
    }))
    .into()
}

fn by_link(outcome: &Solved) -> Dynamic {
    let parts = outcome.by_link.iter();
    array(parts.map(|l| {
        map([
            ("from", end(outcome, l.from)),
            ("to", end(outcome, l.to)),
            ("bp", l.bp.into()),
            ("half_width", l.half_width.into()),
            ("utilisation", l.utilisation.into()),
        ])
    }))
    .into()
}

type Property = (&'static str, fn(&Solved) -> Dynamic);

const PROPERTIES: [Property; 28] = [
    ("bp", |o| o.bp.into()),
    ("half_width", |o| o.half_width.into()),
    ("upper_bound", |o| o.upper_bound.into()),
    ("bandwidth_bp", |o| o.bandwidth_bp.into()),
    ("bandwidth_half_width", |o| o.bandwidth_half_width.into()),
    ("utilisation", |o| o.utilisation.into()),
    ("resource_bp", |o| o.resource_bp.into()),
    ("fragmentation_bp", |o| o.fragmentation_bp.into()),
    ("continuity_bp", |o| o.continuity_bp.into()),
    ("refused_bp", |o| o.refused_bp.into()),
    ("reach_bp", |o| o.reach_bp.into()),
    ("method", |o| o.method.as_str().into()),
    ("converged", |o| o.converged.into()),
    ("residual", |o| o.residual.into()),
    ("states", |o| (o.states as i64).into()),
    ("iterations", |o| (o.iterations as i64).into()),
    ("requests", |o| (o.requests as i64).into()),
    ("seed", |o| or_unit(o.seed.map(|seed| seed as i64))),
    ("seconds", |o| o.seconds.into()),
    ("notes", |o| array(o.notes.iter().cloned()).into()),
    ("by_class", by_class),
    ("by_pair", by_pair),
    ("by_link", by_link),
    ("moves", |o| o.moves.into()),
    ("bp_low", |o| or_unit(o.bp_low)),
    ("bp_high", |o| or_unit(o.bp_high)),
    ("by_band", |o| {
        array(o.by_band.iter().map(|b| map([("name", b.name.as_str().into()), ("utilisation", b.utilisation.into())])))
            .into()
    }),
    ("by_core", |o| {
        array(o.by_core.iter().map(|c| map([("core", (c.core as i64).into()), ("utilisation", c.utilisation.into())])))
            .into()
    }),
];

pub(super) fn bind(engine: &mut Engine, host: &Arc<Host>) {
    let own = host.clone();
    engine.register_fn("solve", move |study: Dynamic, with: Dynamic| {
        attempt(|| solve(&own, &scenario(&study)?, &solver(&with)?))
    });
    for (name, read) in PROPERTIES {
        let host = host.clone();
        engine.register_get(name, move |outcome: &mut Outcome| {
            host.state().stand_ins_read += 1;
            read(&outcome.0)
        });
    }
    plotter::<Outcome>(engine, host, |outcome, options| outcome.0.plot_with(options));
}
