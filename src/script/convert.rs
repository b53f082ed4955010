//! Script values to Rust and back, with errors that name the value.

use crate::model::check::whole;
use crate::model::error::{Error, ErrorKind, Result, bail, choose};
use crate::study::label::number_label;
use rhai::{Array, Dynamic, EvalAltResult, Map, Position};
use serde_json::Value;
use std::collections::HashMap;

/// What a native function returns to Rhai.
pub(super) type Outcome<T> = std::result::Result<T, Box<EvalAltResult>>;

/// The longest array that a range or a native function makes.
pub(super) const MOST_ITEMS: usize = 10_000_000;

/// A script can catch any failure but an interrupt.
pub(super) fn failure(error: Error) -> Box<EvalAltResult> {
    Box::new(match error.kind() {
        ErrorKind::Interrupted => EvalAltResult::ErrorTerminated(Dynamic::UNIT, Position::NONE),
        _ => EvalAltResult::ErrorRuntime(error.to_string().into(), Position::NONE),
    })
}

/// The name that the manual gives a type.
pub(super) fn type_name(value: &Dynamic) -> &'static str {
    match value.type_name() {
        "i64" => "int",
        "f64" => "float",
        name if name.ends_with("::Played") => "Replay",
        name if name.ends_with("::Snapshot") => "Spectrum",
        name => name.rsplit("::").next().unwrap_or(name),
    }
}

/// A value in a few words.
pub(super) fn described(value: &Dynamic) -> String {
    let value = value.flatten_clone();
    match type_name(&value) {
        "int" | "float" | "bool" | "()" | "char" | "range" | "range=" => format!("{value:?}"),
        "string" => format!("the text \"{}\"", value.to_string().chars().take(60).collect::<String>()),
        "Fn" => "a function".into(),
        name if name.starts_with(['a', 'O']) => format!("an {name}"),
        name => format!("a {name}"),
    }
}

pub(super) fn number(what: &str, value: &Dynamic) -> Result<f64> {
    match value.as_float().or_else(|_| value.as_int().map(|int| int as f64)) {
        Ok(number) => Ok(number),
        Err(_) => bail!("{what} must be a number, not {}", described(value)),
    }
}

pub(super) fn count(what: &str, value: &Dynamic, least: usize, most: usize) -> Result<usize> {
    whole(what, number(what, value)?, least, most)
}

pub(super) fn text(what: &str, value: &Dynamic) -> Result<String> {
    match value.is_string() || value.is_char() {
        true => Ok(value.to_string()),
        false => bail!("{what} must be text in quotes, not {}", described(value)),
    }
}

/// An array, or a range of whole numbers.
pub(super) fn list(what: &str, value: &Dynamic) -> Result<Array> {
    let value = value.flatten_clone();
    let half_open = || value.read_lock::<std::ops::Range<i64>>().map(|range| range.start..=range.end.saturating_sub(1));
    if let Some(range) =
        value.read_lock::<std::ops::RangeInclusive<i64>>().map(|range| range.clone()).or_else(half_open)
    {
        whole("the length of a range", (*range.end() as f64 - *range.start() as f64 + 1.0).max(0.0), 0, MOST_ITEMS)?;
        return Ok(range.map(Dynamic::from).collect());
    }
    value.try_cast_result().or_else(|value| bail!("{what} must be an array, such as [a, b], not {}", described(&value)))
}

/// Each item of a list, converted; an error names the item.
pub(super) fn each<T>(what: &str, value: &Dynamic, convert: impl Fn(&Dynamic) -> Result<T>) -> Result<Vec<T>> {
    let items = list(what, value)?;
    items
        .iter()
        .zip(1..)
        .map(|(item, place)| convert(item).map_err(|e| e.at(format!("item {place} of {what}"))))
        .collect()
}

/// `example` shows how to make one.
pub(super) fn object<T: Clone + Send + Sync + 'static>(example: &str, value: &Dynamic) -> Result<T> {
    value.flatten_clone().try_cast_result().or_else(|value| bail!("expected {example}, not {}", described(&value)))
}

/// A map whose keys are among `known`, in any letter case.
pub(super) fn options(what: &str, value: &Dynamic, known: &[&'static str]) -> Result<HashMap<&'static str, Dynamic>> {
    let map: Map = object(&format!("a map such as #{{{}: ...}}", known.first().unwrap_or(&"name")), value)?;
    let known: Vec<_> = known.iter().map(|&name| (name, name)).collect();
    map.into_iter().map(|(key, value)| Ok((choose(what, &key, &known)?, value))).collect()
}

/// A node's name, given as text or as a whole number.
pub(super) fn node(value: &Dynamic) -> Result<String> {
    match (value.as_int(), value.as_float()) {
        (Ok(number), _) => Ok(number.to_string()),
        (_, Ok(number)) if number_label(number).is_i64() => Ok(number_label(number).to_string()),
        _ => text("a node", value)
            .or_else(|_| bail!("a node must be a name or a whole number, not {}", described(value))),
    }
}

/// A name that is a whole number comes back as one.
pub(super) fn node_value(name: &str) -> Dynamic {
    name.parse::<i64>().ok().filter(|number| number.to_string() == name).map_or_else(|| name.into(), Dynamic::from)
}

pub(super) fn map<const N: usize>(entries: [(&str, Dynamic); N]) -> Dynamic {
    Dynamic::from_map(entries.into_iter().map(|(key, value)| (key.into(), value)).collect())
}

pub(super) fn array<T: Clone + Send + Sync + 'static>(items: impl IntoIterator<Item = T>) -> Array {
    items.into_iter().map(Dynamic::from).collect()
}

pub(super) fn or_unit<T: Clone + Send + Sync + 'static>(value: Option<T>) -> Dynamic {
    value.map_or(Dynamic::UNIT, Dynamic::from)
}

pub(super) fn from_json(value: &Value) -> Dynamic {
    match value {
        Value::Null => Dynamic::UNIT,
        Value::Bool(flag) => (*flag).into(),
        Value::Number(number) => number.as_i64().map_or_else(|| number.as_f64().unwrap_or(0.0).into(), Dynamic::from),
        Value::String(text) => text.as_str().into(),
        Value::Array(items) => Dynamic::from_array(items.iter().map(from_json).collect()),
        Value::Object(entries) => {
            Dynamic::from_map(entries.iter().map(|(key, value)| (key.into(), from_json(value))).collect())
        }
    }
}

/// Numbers, text, flags, arrays and maps. A range becomes text, as YAML has it.
pub(super) fn to_json(value: &Dynamic) -> Result<Value> {
    fn within(value: &Dynamic, depth: usize) -> Result<Value> {
        let (value, inner) = (value.flatten_clone(), |item: &Dynamic| within(item, depth + 1));
        let half_open =
            value.read_lock::<std::ops::Range<i64>>().map(|range| range.start..=range.end.saturating_sub(1));
        if let Some(range) = value.read_lock::<std::ops::RangeInclusive<i64>>().map(|range| range.clone()).or(half_open)
        {
            return if range.is_empty() {
                bail!("the range {} is empty", described(&value))
            } else {
                Ok(format!("{range:?}").into())
            };
        }
        Ok(match (value.as_int(), value.as_float(), value.as_bool()) {
            (Ok(whole), ..) => whole.into(),
            (_, Ok(number), _) if number.is_finite() => number.into(),
            (.., Ok(flag)) => flag.into(),
            _ if value.is_unit() => Value::Null,
            _ if value.is_string() || value.is_char() => value.to_string().into(),
            _ if depth < 8
                && let Some(items) = value.read_lock::<Array>() =>
            {
                items.iter().map(inner).collect::<Result<_>>()?
            }
            _ if depth < 8
                && let Some(map) = value.read_lock::<Map>() =>
            {
                Value::Object(map.iter().map(|(key, item)| Ok((key.to_string(), inner(item)?))).collect::<Result<_>>()?)
            }
            _ => bail!("expected a finite number, text, a range, an array or a map, not {}", described(&value)),
        })
    }
    within(value, 0)
}
