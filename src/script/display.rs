//! How the values of scripts are shown.

use super::host::{Host, Output};
use crate::model::network::Network;
use crate::report::listing::Listing;
use crate::study::table::Table;
use rhai::{Array, Dynamic, Engine, Map};
use serde_json::Value;

/// What `print` makes of a value that it has shown in richer form.
pub(super) const SHOWN: &str = "\0shown";

/// A value as `print` writes it.
fn spelled(engine: &Engine, value: &Dynamic) -> String {
    let mut scope = rhai::Scope::new();
    scope.push_dynamic("value", value.clone());
    engine.eval_expression_with_scope(&mut scope, "value.to_string()").unwrap_or_else(|_| value.to_string())
}

/// The last value of an input.
pub(super) fn output(host: &Host, engine: &Engine, value: &Dynamic) -> Output {
    if let Some(table) = value.read_lock::<Table>() {
        host.table_output(|format| table.render(format))
    } else if let Some(listing) = value.read_lock::<Listing>() {
        host.table_output(|format| listing.render(format))
    } else {
        spelled(engine, value).into()
    }
}

/// A value in one short line.
pub(super) fn label(engine: &Engine, value: &Dynamic) -> String {
    let text = match (value.read_lock::<Array>(), value.read_lock::<Table>()) {
        (Some(items), _) if items.len() > 20 => format!("{} items", items.len()),
        (_, Some(table)) => format!("{} cells", table.rows().len()),
        _ => spelled(engine, value).replace('\n', "; "),
    };
    if text.chars().count() > 70 { text.chars().take(69).chain(['…']).collect() } else { text }
}

/// A value as data: itself if it is plain, else its name or how it prints.
pub(super) fn as_data(engine: &Engine, value: &Dynamic) -> Value {
    let is_plain = |value: &Dynamic| value.is_int() || value.is_float() || value.is_string() || value.is_bool();
    let own_name = || value.read_lock::<Map>()?.get("name").map(Dynamic::to_string);
    let name = value.read_lock::<Network>().map(|network| network.name.to_string()).or_else(own_name);
    match (value.as_int(), value.as_float(), value.as_bool(), value.read_lock::<Array>()) {
        (Ok(whole), ..) => whole.into(),
        (_, Ok(number), ..) if number.is_finite() => number.into(),
        (_, _, Ok(flag), _) => flag.into(),
        (.., Some(items)) if items.len() <= 20 && items.iter().all(is_plain) => {
            items.iter().map(|item| as_data(engine, item)).collect()
        }
        _ if value.is_unit() => Value::Null,
        _ if value.is_string() => value.to_string().into(),
        _ => name.unwrap_or_else(|| label(engine, value)).into(),
    }
}
