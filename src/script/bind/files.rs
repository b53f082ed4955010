//! Readers of files, and the options that they share.

use super::register::attempt;
use crate::formats::{OPTIONS, ReadOptions, warnings};
use crate::model::error::{Result, bail};
use crate::script::convert::{array, described, each, from_json, options, text};
use crate::script::host::Host;
use rhai::{Array, Dynamic, Engine, Map, NativeCallContext};
use std::path::Path;
use std::sync::Arc;

fn read_options(reader: &str, given: &Dynamic) -> Result<ReadOptions> {
    let mut given: Vec<_> = options(&format!("{reader}() option"), given, OPTIONS)?.into_iter().collect();
    given.sort_by_key(|option| option.0);
    given.into_iter().try_fold(ReadOptions::default(), |options, (name, value)| {
        if name == "columns" && value.is_array() {
            let names = each("the columns", &value, |column| text("a column", column))?;
            return options.with(name, names.join(","));
        }
        if !(value.is_string() || value.is_char() || value.is_int() || value.is_float() || value.is_bool()) {
            bail!("{name} must be a name, a number, true or false, not {}", described(&value));
        }
        options.with(name, value)
    })
}

/// Binds `name(path)` and `name(path, options)`.
pub(super) fn file_reader<T: Clone + Send + Sync + 'static>(
    engine: &mut Engine,
    host: &Arc<Host>,
    name: &'static str,
    read: fn(&Host, &ReadOptions, &Path) -> Result<T>,
) {
    let run = move |host: &Host, call: &NativeCallContext, path: &str, options: &ReadOptions| {
        let path = host.path(call.call_source(), path, true);
        let (value, warnings) = warnings::gather(|| host.long(|_| read(host, options, &path)));
        warnings.iter().for_each(|warning| host.warn(warning));
        value
    };
    let (plain, with_options) = (host.clone(), host.clone());
    engine.register_fn(name, move |call: NativeCallContext, path: &str| {
        attempt(|| run(&plain, &call, path, &ReadOptions::default()))
    });
    engine.register_fn(name, move |call: NativeCallContext, path: &str, given: Dynamic| {
        attempt(|| run(&with_options, &call, path, &read_options(name, &given)?))
    });
}

fn read_rows(_: &Host, options: &ReadOptions, path: &Path) -> Result<Array> {
    let table = options.read_rows(path)?;
    let map = |row: Vec<_>| table.names.iter().map(Into::into).zip(row.iter().map(from_json)).collect::<Map>();
    Ok(array(table.rows.into_iter().map(map)))
}

pub(super) fn bind(engine: &mut Engine, host: &Arc<Host>) {
    file_reader(engine, host, "read_traffic", |_, options, path| options.read_traffic(path));
    file_reader(engine, host, "read_rows", read_rows);
}
