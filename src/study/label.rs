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
