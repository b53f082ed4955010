//! The signal quality, protection and defragmentation of a scenario, as plain data.

use super::plain::{Keys, flag, is_off, is_on, name, number, of_number};
use crate::model::defragmentation::Defragmentation::{self, Ideal, Repack, Reroute, Slide};
use crate::model::error::{Result, bail, choose};
use crate::model::optics::Optics;
use crate::model::quality::Interference;
use crate::model::scenario::Scenario;
use serde_json::{Map, Value, json};

pub(crate) const NAMES: [&str; 5] = ["switch_cores", "gn", "crosstalk", "protect", "defragment"];

pub(super) fn optics(keys: &Keys) -> Result<Optics> {
    let mut given = Optics::NAMES.into_iter().filter_map(|key| Some((key, keys.get(key)?)));
    given.try_fold(Optics::default(), |optics, (key, value)| optics.with(key, number(key, value)?))
}

/// From a map that has nothing else.
pub(crate) fn optics_alone(what: &str, value: &Value) -> Result<Optics> {
    optics(&Keys::of(what, value, &Optics::NAMES)?)
}

pub(super) fn optics_data(optics: &Optics) -> impl Iterator<Item = (String, Value)> {
    optics.given().map(|(key, value)| (key.to_owned(), of_number(value)))
}

fn interference(keys: &Keys) -> Result<Interference> {
    keys.get("interference").map_or(Ok(Interference::Worst), |value| name("the interference", value)?.parse())
}

fn defragmentation(value: &Value) -> Result<Defragmentation> {
    let keys = Keys::of("defragment()", value, &["method", "rate"])?;
    let known = [Slide, Repack, Reroute, Ideal(0.0)].map(|method| (method.name(), method));
    let method = keys.get("method").map_or(Ok(Repack), |own| choose("method", &name("the method", own)?, &known))?;
    match (method, keys.get("rate")) {
        (Ideal(_), Some(rate)) => number("the rate", rate).map(Ideal),
        (Ideal(_), None) => bail!("the method \"ideal\" needs the rate at which a rearrangement ends; add rate: 100"),
        (_, Some(_)) => {
            bail!("rate is for the method \"ideal\" alone, as \"{}\" takes no time; remove it", method.name())
        }
        (_, None) => Ok(method),
    }
}

/// `setting` is one of `NAMES`. A value alone stands for the main key of its map.
pub(crate) fn apply(scenario: &Scenario, setting: &str, value: &Value) -> Result<Scenario> {
    let map = |main: &str| match value {
        _ if is_on(value) => json!({}),
        Value::String(_) | Value::Number(_) => json!({ main: value }),
        _ => value.clone(),
    };
    let mut own = scenario.clone();
    match setting {
        "switch_cores" => own.switches_cores = flag(setting, value)?,
        "protect" => own.protected = flag(setting, value)?,
        "gn" if is_off(value) => own.noise = None,
        "crosstalk" if is_off(value) => own.crosstalk = None,
        _ if is_off(value) => own.defragmentation = None,
        "gn" => {
            let map = map("interference");
            let keys = Keys::of("gn()", &map, &[&Optics::NAMES[..], &["interference"]].concat())?;
            return own.gn(&optics(&keys)?, interference(&keys)?);
        }
        "crosstalk" => {
            let map = map("per_km");
            let keys = Keys::of("crosstalk()", &map, &["per_km", "interference"])?;
            return own.crosstalk(number("per_km", keys.require("per_km")?)?, interference(&keys)?);
        }
        _ => return own.defragment(defragmentation(&map("method"))?),
    }
    Ok(own)
}

/// Nothing for a setting that is off.
pub(super) fn data(scenario: &Scenario, setting: &str) -> Option<Value> {
    match setting {
        "switch_cores" => scenario.switches_cores.then_some(true.into()),
        "protect" => scenario.protected.then_some(true.into()),
        "gn" => scenario.noise.map(|own| {
            let interference = ("interference".to_owned(), own.interference.name().into());
            optics_data(&own.optics).chain([interference]).collect::<Map<_, _>>().into()
        }),
        "crosstalk" => scenario
            .crosstalk
            .map(|own| json!({"per_km": of_number(own.per_km), "interference": own.interference.name()})),
        _ => scenario.defragmentation.map(|method| match method {
            Ideal(rate) => json!({"method": method.name(), "rate": of_number(rate)}),
            _ => method.name().into(),
        }),
    }
}
