//! Tables within a JSON map: `{"matrix": [[...]]}`, and what pandas writes.

use crate::formats::fault::{Parsed, fail};
use crate::formats::tree::{Item, Value};
use rustc_hash::FxHashMap;

/// A list of rows under a key.
pub(super) struct Named {
    pub key: String,
    pub rows: Item,
}

fn list(line: usize, items: impl IntoIterator<Item = Item>) -> Item {
    Item { line, value: Value::List(items.into_iter().collect()) }
}

fn text(line: usize, text: &str) -> Item {
    Item { line, value: Value::Text(text.into()) }
}

pub(super) fn tables(root: &Item) -> Parsed<Vec<Named>> {
    // Lists of maps under a key are the stuff of any configuration.
    let is_row = |item: &Item| item.as_list().is_some();
    let has_rows = |item: &Item| item.as_list().is_some_and(|rows| !rows.is_empty() && rows.iter().all(is_row));
    let names = |keys| root.get(keys).filter(|names| !has_rows(names)).and_then(Item::as_list);
    let (header, index) = (names(&["columns", "nodes", "labels", "names"]), names(&["index"]));
    let tables = root.entries().iter().filter(|(key, rows)| has_rows(rows) && &**key != "nodes");
    let tables = tables.map(|(key, rows)| Ok(Named { key: key.to_string(), rows: with_names(rows, header, index)? }));
    match tables.collect::<Parsed<Vec<_>>>()? {
        tables if !tables.is_empty() => Ok(tables),
        _ => Ok(vec![Named { key: "matrix".into(), rows: of_maps(root)? }]),
    }
}

fn with_names(table: &Item, header: Option<&[Item]>, index: Option<&[Item]>) -> Parsed<Item> {
    let (line, rows) = (table.line, table.as_list().unwrap_or_default());
    let Some(header) = header else { return Ok(table.clone()) };
    if rows.iter().any(|row| row.as_list().is_none_or(|cells| cells.len() != header.len()))
        || index.is_some_and(|index| index.len() != rows.len())
    {
        fail!(line, "these rows do not match the list of their names; give each row one value for each name");
    }
    let corner = index.map(|_| text(line, ""));
    let row = |(number, row): (usize, &Item)| {
        list(
            row.line,
            index
                .map(|index| index[number].clone())
                .into_iter()
                .chain(row.as_list().unwrap_or_default().iter().cloned()),
        )
    };
    Ok(list(
        line,
        [list(line, corner.into_iter().chain(header.iter().cloned()))]
            .into_iter()
            .chain(rows.iter().enumerate().map(row)),
    ))
}

/// `{"A": {"A": 0, "B": 80}, "B": ...}`. pandas puts the columns outside and others the rows, so it must be symmetric.
fn of_maps(root: &Item) -> Parsed<Item> {
    let outer = root.entries();
    let is_entry = |entry: &(Box<str>, Item)| matches!(entry.1.value, Value::Number(_) | Value::Null);
    if outer.len() < 2
        || !outer.iter().all(|(_, row)| row.entries().len() == outer.len() && row.entries().iter().all(is_entry))
    {
        fail!(
            root.line,
            "this JSON has no table, and no \"nodes\" with \"links\" or \"edges\"; give a list of rows, or a topology"
        );
    }
    let maps: Vec<FxHashMap<&str, &Item>> =
        outer.iter().map(|(_, row)| row.entries().iter().map(|(key, cell)| (&**key, cell)).collect()).collect();
    let mut rows = vec![list(
        root.line,
        [""].into_iter().chain(outer.iter().map(|row| &*row.0)).map(|name| text(root.line, name)),
    )];
    for ((name, row), own) in outer.iter().zip(&maps) {
        let mut cells = vec![text(row.line, name)];
        for ((other, _), theirs) in outer.iter().zip(&maps) {
            match own.get(&**other).zip(theirs.get(&**name)) {
                Some((&cell, back)) if cell.number("").ok() == back.number("").ok() => cells.push(cell.clone()),
                _ => fail!(
                    row.line,
                    "{name} and {other} differ by direction, and a map does not say which is the row; give a list of rows"
                ),
            }
        }
        rows.push(list(row.line, cells));
    }
    Ok(list(root.line, rows))
}
