//! What belongs to a script as a whole: its parameters, its store, its headings and help.

use super::register::attempt;
use crate::model::error::{Result, bail};
use crate::report::export::Format;
use crate::script::convert::{MOST_ITEMS, count, described, number};
use crate::script::host::Host;
use crate::script::manual;
use rhai::{Array, Dynamic, Engine, NativeCallContext};
use std::sync::Arc;

/// Reads what was typed as a value of the default's kind. It is data, and is never run as code.
fn parsed(typed: &str, default: &Dynamic) -> Option<Dynamic> {
    let word = typed.trim();
    let number = word.parse::<i64>().map(Dynamic::from).ok().or_else(|| word.parse::<f64>().ok().map(Dynamic::from));
    let flag = word.to_lowercase().parse::<bool>().ok().map(Dynamic::from);
    let json = serde_json::from_str(word).ok().map(|value| crate::script::convert::from_json(&value));
    if default.is_string() {
        Some(typed.into())
    } else if default.is_float() {
        word.parse::<f64>().ok().map(Dynamic::from)
    } else if default.is_int() {
        number
    } else if default.is_bool() {
        flag
    } else if let Some(items) = default.read_lock::<Array>() {
        let (inner, like) =
            (word.trim_start_matches('[').trim_end_matches(']'), items.first().cloned().unwrap_or_default());
        let listed = || {
            inner.split(',').map(|item| parsed(item.trim().trim_matches(['"', '\'']), &like)).collect::<Option<Array>>()
        };
        json.filter(Dynamic::is_array).or_else(|| listed().map(Dynamic::from_array))
    } else {
        number.or(flag).or(json).or(Some(typed.into()))
    }
}

fn param(host: &Host, name: &str, default: Option<Dynamic>) -> Result<Dynamic> {
    host.state().asked_params.insert(name.into());
    let typed = host.settings.params.iter().rev().find(|(given, _)| given == name).map(|(_, typed)| typed);
    match (typed, default) {
        (None, Some(default)) => Ok(default),
        (None, None) => bail!("this script needs --set {name}=VALUE"),
        (Some(typed), default) => match parsed(typed, default.as_ref().unwrap_or(&Dynamic::UNIT)) {
            Some(value) => Ok(value),
            None => bail!(
                "--set {name}={typed} is not of the kind of its default, {:?}; give a value like that",
                default.unwrap_or_default()
            ),
        },
    }
}

/// `digits` significant digits, as a float that prints without rounding noise.
fn significant(value: &Dynamic, digits: &Dynamic) -> Result<f64> {
    let (value, digits) = (number("the value", value)?, count("the number of digits", digits, 1, 17)? - 1);
    Ok(format!("{value:.digits$e}").parse().unwrap_or(value))
}

pub(super) fn bind(engine: &mut Engine, host: &Arc<Host>) {
    let [required, optional, keeper, header, overview, helper] = std::array::from_fn(|_| host.clone());
    engine.register_fn("param", move |name: &str| attempt(|| param(&required, name, None)));
    engine.register_fn("param", move |name: &str, default: Dynamic| attempt(|| param(&optional, name, Some(default))));
    engine.register_fn("store", move |call: NativeCallContext, folder: &str| {
        let folder = keeper.settings.store.clone().unwrap_or_else(|| keeper.path(call.call_source(), folder, false));
        keeper.state().store = Some(folder);
    });
    engine.register_fn("remark", move |text: &str| match header.settings.format {
        Format::Text | Format::Markdown => header.show(text.to_owned().into()),
        _ => header.frontend.tell(text),
    });
    engine.register_fn("help", move || attempt(|| manual::help("").map(|page| overview.show(page.into()))));
    engine.register_fn("help", move |name: &str| attempt(|| manual::help(name).map(|page| helper.show(page.into()))));
    engine.register_fn("significant", |value: Dynamic, digits: Dynamic| attempt(|| significant(&value, &digits)));
    // Rhai's own would ask for any amount of memory at once, which aborts the process.
    engine.register_fn("pad", |items: &mut Array, length: i64, item: Dynamic| {
        attempt(|| match usize::try_from(length).unwrap_or(0) {
            length @ ..=MOST_ITEMS => {
                items.resize(length.max(items.len()), item);
                Ok(())
            }
            _ => bail!("an array cannot be padded to {} items; the limit is 10,000,000", described(&length.into())),
        })
    });
}
