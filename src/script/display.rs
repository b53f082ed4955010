//! How the values of scripts are shown.

use super::host::{Host, Output};
use crate::report::listing::Listing;
use crate::study::table::Table;
use rhai::{Array, Dynamic, Engine};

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
