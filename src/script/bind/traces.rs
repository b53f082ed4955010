//! Traces, and what becomes of them on a network.

use super::figures::plotter;
use super::files::file_reader;
use super::outcome::scenario;
use super::register::{attempt, writer};
use crate::model::check::grouped;
use crate::model::error::{Result, bail};
use crate::model::limits;
use crate::model::trace::Trace;
use crate::report::listing::Listing;
use crate::script::convert::{array, count, map, node_value, number, object, options, or_unit};
use crate::script::host::Host;
use crate::solve::replay::Replay;
use crate::solve::replay::views::{Lightpath, Replayed, Snapshot};
use crate::solve::simulate::run::DEFAULT_SEED;
use rhai::{Array, Dynamic, Engine, Map};
use std::collections::HashMap;
use std::sync::{Arc, OnceLock};

/// Each row is a map of more than a kilobyte.
const MOST_ROWS: u64 = 2_000_000;

/// Scripts read `.rows` again and again.
#[derive(Clone)]
pub(super) struct Played(Arc<(Replay, OnceLock<Dynamic>)>);

impl std::fmt::Display for Played {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.0.0.fmt(f)
    }
}

fn seed(given: &HashMap<&str, Dynamic>) -> Result<u64> {
    given.get("seed").map_or(Ok(DEFAULT_SEED), |seed| count("the seed", seed, 0, 1 << 53).map(|seed| seed as u64))
}

fn draw(host: &Host, study: &Dynamic, given: &Dynamic) -> Result<Trace> {
    let given = options("trace() option", given, &["requests", "seed"])?;
    let requests =
        given.get("requests").map_or(Ok(10_000), |own| count("requests", own, 1, limits::TRACED_REQUESTS))?;
    let (study, seed) = (scenario(study)?, seed(&given)?);
    host.long(|control| Trace::draw_with(&study, requests, seed, control))
}

fn replay(host: &Host, study: &Dynamic, trace: &Dynamic, given: &Dynamic) -> Result<Played> {
    let (study, trace) = (scenario(study)?, object("a trace, from trace(...) or read_trace(path)", trace)?);
    let seed = seed(&options("replay() option", given, &["seed"])?)?;
    host.warn_if_interpreted([&study]);
    let replay = host.long(|control| Replay::new_with(&study, &trace, seed, control))?;
    host.warn_of(&replay.notes);
    Ok(Played(Arc::new((replay, OnceLock::new()))))
}

fn whole(number: usize) -> Dynamic {
    (number as i64).into()
}

/// All are `()` for a request that was blocked.
fn route_fields(route: Option<&Lightpath>) -> Map {
    let each = |numbers: &[usize]| Dynamic::from(array(numbers.iter().copied().map(whole)));
    type Field = (&'static str, fn(&Lightpath) -> Dynamic);
    let fields: [Field; 5] = [
        ("path", |own| array(own.path.iter().map(|name| node_value(name))).into()),
        ("start", |own| whole(own.starts[0])),
        ("width", |own| whole(own.width)),
        ("band", |own| whole(own.band)),
        ("core", |own| whole(own.cores[0])),
    ];
    let mut map: Map = fields.iter().map(|(key, read)| ((*key).into(), route.map_or(Dynamic::UNIT, read))).collect();
    for (key, numbers) in route.into_iter().flat_map(|own| [("starts", &own.starts), ("cores", &own.cores)]) {
        map.extend(numbers.iter().any(|&own| own != numbers[0]).then(|| (key.into(), each(numbers))));
    }
    map
}

fn row(own: Replayed) -> Dynamic {
    let mut map = route_fields(own.routes.first());
    let request = [
        ("arrival", own.arrival.into()),
        ("holding", own.holding.into()),
        ("from", node_value(&own.from)),
        ("to", node_value(&own.to)),
        ("class", own.class.into()),
        ("accepted", own.cause.is_none().into()),
        ("cause", or_unit(own.cause.map(String::from))),
    ];
    let backup = own.routes.get(1).map(|backup| ("backup", route_fields(Some(backup)).into()));
    map.extend(request.into_iter().chain(backup).map(|(key, value)| (key.into(), value)));
    map.into()
}

fn rows(host: &Host, Played(played): &Played) -> Result<Dynamic> {
    if let Some(rows) = played.1.get() {
        return Ok(rows.clone());
    } else if played.0.requests > MOST_ROWS {
        let (count, most) = (grouped(played.0.requests), grouped(MOST_ROWS));
        bail!("the {count} rows pass the limit of {most}; replay a shorter trace, or use .series(points)");
    }
    let rows: Array = host.long(|control| played.0.rows_as(control, row))?;
    Ok(played.1.get_or_init(|| Dynamic::from(rows).into_read_only().into_shared()).clone())
}

pub(super) fn bind(engine: &mut Engine, host: &Arc<Host>) {
    let [a, b, c, d, e, f, g] = std::array::from_fn(|_| host.clone());
    engine.register_fn("trace", move |study: Dynamic| attempt(|| draw(&a, &study, &map([]))));
    engine.register_fn("trace", move |study: Dynamic, given: Dynamic| attempt(|| draw(&b, &study, &given)));
    file_reader(engine, host, "read_trace", |host, options, path| {
        host.long(|control| options.read_trace_with(path, control))
    });
    writer::<Trace>(engine, host, "save", |trace, path| trace.save(path));
    engine.register_get("requests", |trace: &mut Trace| trace.requests() as i64);
    engine
        .register_fn("replay", move |study: Dynamic, trace: Dynamic| attempt(|| replay(&c, &study, &trace, &map([]))));
    engine.register_fn("replay", move |study: Dynamic, trace: Dynamic, given: Dynamic| {
        attempt(|| replay(&d, &study, &trace, &given))
    });
    engine.register_get("rows", move |played: &mut Played| attempt(|| rows(&e, played)));
    engine.register_fn("series", move |played: &mut Played, points: Dynamic| {
        attempt(|| {
            let points = count("the number of points", &points, 1, usize::MAX >> 12)?;
            f.long(|control| played.0.0.series_with(points, control)).map(|samples| Listing::of_series(&samples))
        })
    });
    engine.register_fn("spectrum", move |played: &mut Played, time: Dynamic| {
        attempt(|| number("the time", &time).and_then(|time| g.long(|control| played.0.0.spectrum_with(time, control))))
    });
    plotter::<Snapshot>(engine, host, Snapshot::plot_with);
    type Property = (&'static str, fn(&Replay) -> Dynamic);
    let properties: [Property; 6] = [
        ("bp", |own| own.bp.into()),
        ("bandwidth_bp", |own| own.bandwidth_bp.into()),
        ("requests", |own| (own.requests as i64).into()),
        ("blocked", |own| (own.blocked as i64).into()),
        ("moves", |own| own.moves.into()),
        ("notes", |own| array(own.notes.iter().cloned()).into()),
    ];
    for (name, read) in properties {
        engine.register_get(name, move |played: &mut Played| read(&played.0.0));
    }
}
