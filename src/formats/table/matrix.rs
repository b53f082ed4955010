//! Square tables of numbers, with or without the names of their rows and columns.

use super::grid::Table;
use super::lengths::default_unit;
use super::matrix_shape::{Shape, counts_up, names_of};
use super::no_link::{self, Entry, is_blank, is_infinite, is_undefined, is_zero};
use super::titles::Counts;
use crate::formats::fault::{OnLine, Parsed, fail};
use crate::formats::number::{self, looks_numeric};
use crate::formats::units::{self, Unit};
use crate::model::check::{counted, non_negative, whole};
use crate::model::error::Result;
use crate::model::limits;
use crate::model::network::folded;
use rustc_hash::FxHashMap;

pub(crate) struct Matrix {
    pub names: Option<Vec<String>>,
    /// Lengths are in `unit`, and 0 is no link.
    pub values: Vec<Vec<f64>>,
    pub unit: Unit,
    /// Of each row.
    pub lines: Vec<usize>,
    pub counts: Counts,
}

impl Matrix {
    pub(super) fn read(table: &Table, shape: &Shape, entry: Entry) -> Parsed<Self> {
        let (rows, reading) = (&table.rows[shape.first_row..], table.reading);
        let lines: Vec<usize> = rows.iter().map(|row| row.line).collect();
        whole("the number of nodes", shape.size as f64, 1, limits::NODES).on_line(lines[0])?;
        let counts = counts(table, shape)?;
        let (is_length, skipped) = (entry == Entry::Length, usize::from(shape.named_rows));
        let what = if is_length { "the length" } else { "the weight" };
        let corner =
            shape.first_row.checked_sub(1).filter(|_| shape.named_rows).map(|row| table.cells(table.rows[row]));
        let corner = corner
            .filter(|cells| cells.len() > shape.size)
            .and_then(|cells| units::named(&cells[0]).or_else(|| crate::formats::headings::length(&cells[0])?.unit));
        let unit = if is_length { default_unit(table, table.rows[shape.above].line, corner)? } else { None };
        let no_link = is_length.then(|| reading.choices.no_link()).flatten();
        let decimal = table.decimal(rows, |row| table.cells(row), skipped..usize::MAX);
        let value = |cell: &str, is_own: bool| -> Result<f64> {
            if (is_blank(cell) && (is_length || !is_infinite(cell))) || (is_own && is_zero(cell)) {
                return Ok(0.0);
            }
            let (number, own) = if is_length { units::split(cell) } else { (cell, None) };
            let value = number::parse(what, number, decimal)?;
            let scale = own.map_or(1.0, |own| own.km / unit.unwrap_or(units::KM).km);
            match value {
                _ if is_length && (value == -1.0 || Some(value) == no_link) => Ok(0.0),
                // The largest float may stand for no link, and is cleared below.
                1e15.. if is_length && no_link.is_none() => Ok(value),
                _ => non_negative(what, value * scale),
            }
        };
        let (mut values, mut row_names, mut undefined) = (Vec::new(), Vec::new(), false);
        for (node, &row) in rows.iter().enumerate() {
            let cells = table.cells(row);
            if cells.len() != shape.size + skipped {
                let found = counted(cells.len().saturating_sub(skipped), "value");
                fail!(row.line, "this row has {found}, and the matrix needs {} in each", shape.size);
            }
            row_names.extend(names_of(&cells[..skipped]));
            let entries = || cells[skipped..].iter().enumerate();
            undefined |= !is_length && entries().any(|(column, cell)| column != node && is_undefined(cell));
            let placed = entries().map(|(column, cell)| {
                value(cell, column == node).map_err(|error| error.at(format!("column {}", column + skipped + 1)))
            });
            values.push(placed.collect::<Result<Vec<_>>>().on_line(row.line)?);
        }
        let names = if shape.named_rows { Some(row_names) } else { shape.column_names.clone() };
        // pandas and R number the rows under named columns.
        let is_index = |names: &Vec<String>| counts_up(names);
        let has_words = |names: &&Vec<String>| !names.iter().any(|name| looks_numeric(name));
        let headings = shape.column_names.as_ref().filter(has_words).filter(|_| names.as_ref().is_some_and(is_index));
        let names = headings.cloned().or(names);
        if let Some(names) = &names {
            let is_numbered = shape.column_names.as_ref().is_some_and(is_index) && has_words(&names);
            let columns = columns_of(shape.column_names.as_deref().filter(|_| !is_numbered), names, &lines)?;
            for row in &mut values {
                *row = columns.iter().map(|&column| row[column]).collect();
            }
        }
        if is_length && no_link.is_none() {
            no_link::clear_stand_in(&mut values, lines[0], reading)?;
        }
        if undefined {
            reading.warn("entries that are NaN or null are read as no traffic");
        }
        let named = match (shape.named_rows, shape.column_names.is_some()) {
            (true, true) => "named by the header and the first column",
            (true, false) => "named by the first column",
            (false, true) => "named by the header",
            (false, false) => "without names",
        };
        reading.fact("matrix", format!("{0} by {0}, {named}", shape.size));
        Ok(Self { names, values, unit: unit.unwrap_or(units::KM), lines, counts })
    }
}

/// Numbers above the matrix are its size and perhaps the number of its links, and no title.
fn counts(table: &Table, shape: &Shape) -> Parsed<Counts> {
    let above = &table.rows[..shape.above];
    let is_numbers =
        |&row: &_| table.filled(row).iter().all(|cell| looks_numeric(cell)) || Counts::in_row(table, row).is_some();
    let (titles, numbers) = above.split_at(above.len() - above.iter().rev().take_while(|row| is_numbers(row)).count());
    let counts: Option<Vec<_>> = numbers.iter().map(|&row| Counts::in_row(table, row)).collect();
    match (numbers.first(), counts.unwrap_or_default().concat().as_slice()) {
        (None, _) => {}
        (_, [size] | [size, _]) if size.1 == shape.size => {}
        (Some(row), _) => fail!(
            row.line,
            "\"{}\" is neither a row nor the size of the matrix below, which has {}; correct or remove it",
            row.text.trim(),
            counted(shape.size, "row")
        ),
    }
    super::titles::note(table, titles.len());
    Ok(Counts::take(table, numbers))
}

/// The column of each row's node, since columns may stand in another order.
fn columns_of(headings: Option<&[String]>, names: &[String], lines: &[usize]) -> Parsed<Vec<usize>> {
    let mut unused: FxHashMap<String, usize> =
        headings.unwrap_or(names).iter().map(|name| folded(name)).zip(0..).collect();
    let is_total = |name: &str| ["total", "totals", "sum", "grand total", "summe", "gesamt"].contains(&name);
    let column = |(name, &line): (&String, &usize)| match unused.remove(&folded(name)) {
        _ if is_total(&folded(name)) => fail!(line, "\"{name}\" is no node; remove the totals"),
        Some(column) if !name.is_empty() => Ok(column),
        _ => fail!(line, "the row \"{name}\" has no column of its own; name each node once in rows and columns"),
    };
    names.iter().zip(lines).map(column).collect()
}
