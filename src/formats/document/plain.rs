//! Reads settings from plain data, which scripts and YAML both give, with errors that name the value.

use crate::formats::fault::abridged;
use crate::formats::number::{self, Decimal};
use crate::model::check::{spell, whole};
use crate::model::error::{Error, Result, choose};
use serde_json::Value;
use std::collections::BTreeMap;

pub(super) fn wrong(what: &str, wanted: &str, value: &Value) -> Error {
    let found = if value.is_null() { "nothing".into() } else { abridged(&value.to_string()) };
    Error::invalid(format!("{what} must be {wanted}, not {found}"))
}

pub(super) fn number(what: &str, value: &Value) -> Result<f64> {
    let quoted = || number::parse(what, value.as_str()?, Decimal::Point).ok();
    value.as_f64().or_else(quoted).ok_or_else(|| wrong(what, "a number", value))
}

pub(super) fn count(what: &str, value: &Value, least: usize, most: usize) -> Result<usize> {
    whole(what, number(what, value)?, least, most)
}

/// Text, or a whole number that stands for its digits.
pub(super) fn name(what: &str, value: &Value) -> Result<String> {
    match value {
        Value::String(text) => Ok(text.clone()),
        Value::Number(number) if !number.is_f64() => Ok(number.to_string()),
        _ => {
            value.as_f64().filter(|number| number.fract() == 0.0).map(spell).ok_or_else(|| wrong(what, "a name", value))
        }
    }
}

/// Whether a value turns its setting off.
pub(super) fn is_off(value: &Value) -> bool {
    let is_word = |text: &str| ["none", "no", "off", "false"].iter().any(|word| text.eq_ignore_ascii_case(word));
    value.is_null() || *value == false || value.as_str().is_some_and(is_word)
}

pub(super) fn is_on(value: &Value) -> bool {
    let is_word = |text: &str| ["yes", "on", "true"].iter().any(|word| text.eq_ignore_ascii_case(word));
    *value == true || value.as_str().is_some_and(is_word)
}

pub(super) fn flag(what: &str, value: &Value) -> Result<bool> {
    if is_on(value) || is_off(value) { Ok(is_on(value)) } else { Err(wrong(what, "true or false", value)) }
}

/// The items of a list, or one alone. An error names its item.
pub(super) fn each<T>(what: &str, value: &Value, convert: impl Fn(&Value) -> Result<T>) -> Result<Vec<T>> {
    let Some(items) = value.as_array() else { return convert(value).map(|only| vec![only]) };
    items
        .iter()
        .zip(1..)
        .map(|(item, place)| convert(item).map_err(|e| e.at(format!("item {place} of {what}"))))
        .collect()
}

/// A map whose keys are among some known ones, in any letter case.
pub(super) struct Keys<'a> {
    what: &'a str,
    given: BTreeMap<&'static str, &'a Value>,
}

impl<'a> Keys<'a> {
    pub fn of(what: &'a str, value: &'a Value, known: &[&'static str]) -> Result<Self> {
        let map = value.as_object().ok_or_else(|| wrong(what, &format!("a map of {}", known.join(", ")), value))?;
        let (kind, known) = (format!("key of {what}"), known.iter().map(|&key| (key, key)).collect::<Vec<_>>());
        let given = map.iter().map(|(key, value)| Ok((choose(&kind, key, &known)?, value))).collect::<Result<_>>()?;
        Ok(Self { what, given })
    }

    pub fn get(&self, key: &str) -> Option<&'a Value> {
        self.given.get(key).copied().filter(|value| !value.is_null())
    }

    pub fn require(&self, key: &str) -> Result<&'a Value> {
        self.get(key).ok_or_else(|| Error::invalid(format!("{} needs \"{key}\"; add it", self.what)))
    }
}

/// Whole numbers are written without a point.
pub(super) fn of_number(number: f64) -> Value {
    if number.fract() == 0.0 && number.abs() <= 1e15 { (number as i64).into() } else { number.into() }
}

/// The keys of a document that have a value.
pub(super) fn given<'a, const N: usize>(
    keys: [&'static str; N],
    values: [&'a Option<Value>; N],
) -> impl Iterator<Item = (&'static str, &'a Value)> {
    keys.into_iter().zip(values).filter_map(|(key, value)| Some((key, value.as_ref()?)))
}
