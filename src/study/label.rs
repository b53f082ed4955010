//! The values of axes, as they are saved and shown.

use crate::model::check::spell_rounded;
use serde_json::Value;

/// A whole number is shown, and saved, without a decimal point.
pub(crate) fn number_label(number: f64) -> Value {
    if number.fract() == 0.0 && number.abs() < 1e15 { (number as i64).into() } else { number.into() }
}

/// An axis value as people read it.
pub(crate) fn label_text(label: &Value) -> String {
    match label {
        Value::String(text) => text.clone(),
        Value::Number(number) if number.is_f64() => spell_rounded(number.as_f64().unwrap_or(0.0)),
        Value::Array(items) if items.iter().all(|item| !item.is_array()) => {
            items.iter().map(label_text).collect::<Vec<_>>().join(", ")
        }
        other => other.to_string(),
    }
}

/// The value of a setting in one line: "C + L", "7" or "power -2, interference actual".
pub(super) fn setting_label(name: &str, value: &Value) -> Value {
    let words = |value: &Value| label_text(&setting_label("", value));
    let joined =
        |items: Vec<String>, mark: &str| if items.is_empty() { "default".into() } else { items.join(mark).into() };
    match value {
        Value::Null => "none".into(),
        Value::Array(items) if name == "bands" => {
            joined(items.iter().map(|band| words(&band["name"])).collect(), " + ")
        }
        Value::Array(items) if items.is_empty() => "none".into(),
        Value::Array(items) => {
            let mark = if items.iter().any(|item| item.is_array() || item.is_object()) { "; " } else { " - " };
            joined(items.iter().map(words).collect(), mark)
        }
        Value::Object(_) if name == "without" => {
            setting_label(name, &[&value["from"], &value["to"]].map(Value::clone).as_slice().into())
        }
        Value::Object(map)
            if map.len() == 1
                && let Some(method) = map.get("method") =>
        {
            method.clone()
        }
        Value::Object(map) => joined(map.iter().map(|(key, own)| format!("{key} {}", words(own))).collect(), ", "),
        Value::Number(number) => number.as_f64().map_or(Value::Null, number_label),
        _ => value.clone(),
    }
}
