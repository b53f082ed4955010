use super::files::file_reader;
use super::register::attempt;
use crate::model::class::Class;
use crate::model::error::{Error, Result, bail};
use crate::model::holding::Holding;
use crate::model::modulation::{Modulation, Tolerance};
use crate::script::convert::{Outcome, array, each, number, object, options, or_unit, text};
use crate::script::host::Host;
use rhai::{Dynamic, Engine, Map};
use std::sync::Arc;

fn of_width(width: &Dynamic) -> Result<Class> {
    Class::new(Class::checked_width(number("a class width", width)?)?)
}

/// A class, or just its width.
fn class(value: &Dynamic) -> Result<Class> {
    if value.is_int() || value.is_float() {
        of_width(value)
    } else {
        object("a class, such as class(3), or a width", value)
    }
}

/// A list of classes or widths, or one alone.
pub(super) fn classes(value: &Dynamic) -> Result<Vec<Class>> {
    if value.is::<Class>() || value.is_int() || value.is_float() {
        class(value).map(|class| vec![class])
    } else {
        each("the classes", value, class)
    }
}

pub(super) fn modulation(value: &Dynamic) -> Result<Modulation> {
    if value.is::<Modulation>() {
        return object("a modulation", value);
    }
    let given = options("key of a modulation", value, &["name", "bits", "reach", "snr", "crosstalk"])?;
    let Some(bits) = given.get("bits").map(|bits| number("bits", bits)).transpose()? else {
        bail!("a modulation needs its bits, as in #{{name: \"QPSK\", bits: 2, reach: 2500}}");
    };
    let name = given.get("name").map_or_else(|| Ok(format!("{bits} bit")), |name| text("the name", name))?;
    let optional = |what: &str, value: Option<&Dynamic>| {
        value.filter(|own| !own.is_unit()).map(|own| number(what, own)).transpose()
    };
    let format = match given.get("reach").and_then(|reach| reach.flatten_clone().try_cast::<Map>()) {
        Some(bands) => {
            let reaches = bands.iter().map(|(band, km)| Ok((band.as_str(), optional("the reach", Some(km))?)));
            Modulation::new(&name, bits, None)?.reach_by_band(&reaches.collect::<Result<Vec<_>>>()?)
        }
        None => Modulation::new(&name, bits, optional("the reach", given.get("reach"))?),
    };
    let tolerance = Tolerance::new(optional("snr", given.get("snr"))?, optional("crosstalk", given.get("crosstalk"))?)?;
    Ok(Modulation { tolerance, ..format? })
}

fn reach(format: &mut Modulation) -> Dynamic {
    let by_band = format.band_reaches.iter().map(|(band, km)| (band.into(), or_unit(*km)));
    if by_band.len() > 0 { by_band.collect::<Map>().into() } else { or_unit(format.reach) }
}

pub(super) fn bind(engine: &mut Engine, host: &Arc<Host>) {
    engine.register_fn("class", |width: Dynamic| attempt(|| of_width(&width)));
    engine.register_fn("classes", |widths: Dynamic| attempt(|| classes(&widths).map(array)));
    engine.register_fn("bitrate", |gbps: Dynamic| attempt(|| Class::bitrate(number("a bit rate", &gbps)?)));
    file_reader(engine, host, "read_bitrates", |_, options, path| options.read_bitrates(path).map(array));
    file_reader(engine, host, "read_modulations", |_, options, path| options.read_modulations(path).map(array));
    engine.register_fn("named", |class: &mut Class, name: &str| class.named(name));
    engine
        .register_fn("share", |class: &mut Class, share: Dynamic| attempt(|| class.share(number("a share", &share)?)));
    engine.register_fn("holding", |class: &mut Class, holding: Holding| class.holding(holding));
    engine.register_fn("holding", |class: &mut Class, mean: Dynamic| {
        attempt(|| Ok(class.holding(Holding::exponential(mean_of(&mean)?)?)))
    });
    engine.register_get("name", |class: &mut Class| class.name());
    engine.register_get("width", |class: &mut Class| or_unit(class.width().map(|width| width as i64)));
    engine.register_get("gbps", |class: &mut Class| or_unit(class.gbps()));
    engine.register_get("share", |class: &mut Class| class.share);
    engine.register_get("holding", |class: &mut Class| class.holding.mean);
    engine.register_get("name", |format: &mut Modulation| format.name.clone());
    engine.register_get("bits", |format: &mut Modulation| format.bits);
    engine.register_get("reach", reach);
    engine.register_get("snr", |format: &mut Modulation| or_unit(format.tolerance.snr));
    engine.register_get("crosstalk", |format: &mut Modulation| or_unit(format.tolerance.crosstalk));
    // Rhai calls values of different types unequal, which would silently mislead a rate function.
    let mismatch = || -> Outcome<bool> {
        attempt(|| Err(Error::invalid("a class is compared with a number or a text; compare its .width or .name")))
    };
    for (operator, equal) in [("==", true), ("!=", false)] {
        engine.register_fn(operator, move |a: &mut Class, b: Class| (*a == b) == equal);
        engine
            .register_fn(operator, move |_: &mut Class, _: i64| mismatch())
            .register_fn(operator, move |_: i64, _: Class| mismatch());
        engine.register_fn(operator, move |_: &mut Class, _: &str| mismatch());
    }

    engine.register_fn("exponential", |mean: Dynamic| attempt(|| Holding::exponential(mean_of(&mean)?)));
    engine.register_fn("deterministic", |time: Dynamic| attempt(|| Holding::deterministic(mean_of(&time)?)));
    engine.register_fn("lognormal", |mean: Dynamic, sigma: Dynamic| {
        attempt(|| Holding::lognormal(mean_of(&mean)?, number("sigma", &sigma)?))
    });
    engine.register_fn("pareto", |mean: Dynamic, shape: Dynamic| {
        attempt(|| Holding::pareto(mean_of(&mean)?, number("the Pareto shape", &shape)?))
    });
    engine.register_fn("truncated", |mean: Dynamic, cap: Dynamic| {
        attempt(|| Holding::truncated(mean_of(&mean)?, number("the cap", &cap)?))
    });
}

fn mean_of(value: &Dynamic) -> Result<f64> {
    number("the mean holding time", value)
}
