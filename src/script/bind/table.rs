use super::files::file_reader;
use super::register::attempt;
use crate::model::error::{Error, Result, bail, unknown};
use crate::report::export::Format;
use crate::report::listing::{Listing, rank_as_axis};
use crate::script::convert::{Outcome, array, described, each, failure, from_json, list, object, text};
use crate::script::display::{SHOWN, as_data};
use crate::script::host::Host;
use crate::study::parts::By;
use crate::study::table::Table;
use rhai::{Array, Dynamic, Engine, FnPtr, Map, Module, NativeCallContext};
use std::any::TypeId;
use std::sync::Arc;

impl std::fmt::Display for Listing {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.render(Format::Text))
    }
}

/// Rows are maps, from which the columns are picked, or arrays in the order of the columns.
fn tabulate(engine: &Engine, rows: &Dynamic, columns: Vec<String>) -> Result<Listing> {
    if columns.is_empty() || columns.iter().collect::<std::collections::HashSet<_>>().len() < columns.len() {
        bail!("a listing needs at least one column, and a different name for each");
    }
    let rows = each("the rows", rows, |row| {
        let values = match row.read_lock::<Map>() {
            Some(map) => {
                let missing =
                    |column: &str| unknown("column", column, &map.keys().map(|key| key.as_str()).collect::<Vec<_>>());
                columns
                    .iter()
                    .map(|column| map.get(column.as_str()).cloned().ok_or_else(|| missing(column)))
                    .collect::<Result<_>>()?
            }
            None => list("a row", row)?,
        };
        if values.len() != columns.len() {
            bail!("it has {} values for {} columns", values.len(), columns.len());
        }
        Ok(values.iter().map(|value| as_data(engine, value)).collect())
    })?;
    Ok(Listing { columns, rows, is_ordered: true })
}

/// Rhai sorts the keys of a map, so those that say which row it is are moved to the front.
fn own_columns(rows: &Dynamic) -> Result<Vec<String>> {
    let first = list("the rows", rows)?.into_iter().next().unwrap_or_default();
    let mut columns: Vec<String> = object::<Map>("rows that are maps, or else a list of columns too", &first)?
        .keys()
        .map(|key| key.to_string())
        .collect();
    columns.sort_by_key(|column| rank_as_axis(column).unwrap_or(usize::MAX));
    Ok(columns)
}

fn rows(host: &Host, table: &Table) -> Array {
    host.state().stand_ins_read += 1;
    host.long(|_| array(table.timed_records(true).map(|record| from_json(&record.into()))))
}

fn filter(call: &NativeCallContext, host: &Host, table: &Table, keep: &FnPtr) -> Outcome<Table> {
    let verdict = |row| {
        let verdict: Dynamic = keep.call_within_context(call, (row,))?;
        verdict.as_bool().map_err(|_| {
            failure(Error::invalid(format!("a filter must return true or false, not {}", described(&verdict))))
        })
    };
    let verdicts = table.timed_records(true).map(|record| verdict(from_json(&record.into())));
    let verdicts = verdicts.collect::<Outcome<Vec<bool>>>()?;
    // Stand-ins may all fail a test that the figures will pass.
    if host.is_checking() && !verdicts.contains(&true) {
        return Ok(table.clone());
    }
    let mut verdicts = verdicts.into_iter();
    attempt(|| table.filter(|_| verdicts.next() == Some(true)))
}

pub(super) fn bind(engine: &mut Engine, host: &Arc<Host>) {
    file_reader(engine, host, "read_table", |_, options, path| options.read_table(path));
    let (own, for_loops, mut loops) = (host.clone(), host.clone(), Module::new());
    engine.register_get("rows", move |table: &mut Table| rows(&own, table));
    loops.set_iter(TypeId::of::<Table>(), move |table| Box::new(rows(&for_loops, &table.cast()).into_iter()));
    loops.set_iter(TypeId::of::<Listing>(), |listing| {
        let records: Vec<_> = listing.cast::<Listing>().records().collect();
        Box::new(records.into_iter().map(|record| from_json(&record.into())))
    });
    engine.register_global_module(loops.into());
    engine
        .register_get("rows", |listing: &mut Listing| array(listing.records().map(|record| from_json(&record.into()))));
    engine.register_fn("len", |listing: &mut Listing| listing.rows.len() as i64);
    engine.register_indexer_get(|listing: &mut Listing, index: i64| {
        let count = listing.rows.len();
        let row = usize::try_from(if index < 0 { index + count as i64 } else { index })
            .ok()
            .and_then(|own| listing.rows.get(own));
        let row = row.ok_or_else(|| failure(Error::invalid(format!("there is no row {index} among these {count}"))))?;
        Outcome::Ok(listing.columns.iter().map(Into::into).zip(row.iter().map(from_json)).collect::<Map>())
    });
    engine.register_fn("metric", |table: &mut Table, name: Dynamic| {
        attempt(|| table.metric(&text("the metric", &name)?))
    });
    let own = host.clone();
    engine.register_fn("by", move |table: &mut Table, part: Dynamic| {
        attempt(|| {
            let by = By::named(&text("the breakdown", &part)?)?;
            own.long(|control| table.by_with(by, control, own.is_checking()))
        })
    });
    let own = host.clone();
    engine.register_fn("filter", move |call: NativeCallContext, table: &mut Table, keep: FnPtr| {
        filter(&call, &own, table, &keep)
    });
    engine.register_fn("columns", |table: &mut Table, axes: Dynamic| {
        let axes = if axes.is_array() { axes } else { array([axes]).into() };
        attempt(|| {
            each("the axes", &axes, |axis| text("an axis", axis))?
                .iter()
                .try_fold(table.clone(), |own, axis| own.columns(axis))
        })
    });
    engine.register_fn("beside", |call: NativeCallContext, table: &mut Table, name: &str, values: Dynamic| {
        let flat = |item: Dynamic| if item.is_array() { item.cast::<Array>() } else { vec![item] };
        attempt(|| {
            table.beside(
                name,
                list("the values", &values)?
                    .into_iter()
                    .flat_map(flat)
                    .map(|value| as_data(call.engine(), &value))
                    .collect(),
            )
        })
    });

    engine.register_fn("tabulate", |call: NativeCallContext, rows: Dynamic| {
        attempt(|| Ok(Listing { is_ordered: false, ..tabulate(call.engine(), &rows, own_columns(&rows)?)? }))
    });
    engine.register_fn("tabulate", |call: NativeCallContext, rows: Dynamic, columns: Dynamic| {
        attempt(|| tabulate(call.engine(), &rows, each("the columns", &columns, |column| text("a column", column))?))
    });

    let (for_tables, for_listings) = (host.clone(), host.clone());
    engine.register_fn("print", move |table: &mut Table| {
        for_tables.show(for_tables.table_output(|format| table.render(format)));
        SHOWN
    });
    engine.register_fn("print", move |listing: &mut Listing| {
        for_listings.show(for_listings.table_output(|format| listing.render(format)));
        SHOWN
    });
}
