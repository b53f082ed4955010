//! Any table, as named columns of numbers, flags and text.

use super::fault::{OnLine, Parsed, fail};
use super::number::{self, Decimal};
use super::options::ReadOptions;
use super::reading::Reading;
use super::source::{self, Fit};
use super::table::cells::{self, Separator};
use super::table::grid::Table;
use super::table::header::Header;
use super::table::titles;
use super::{names, units};
use crate::model::check::grouped;
use crate::model::error::Result;
use rustc_hash::FxHashSet;
use serde_json::Value;
use std::path::Path;

/// Each becomes a value of a script.
const MOST_VALUES: usize = 10_000_000;

pub(crate) struct Rows {
    /// All different.
    pub names: Vec<String>,
    /// A value for each name; null where the cell is empty.
    pub rows: Vec<Vec<Value>>,
}

impl ReadOptions {
    pub(crate) fn read_rows(&self, path: &Path) -> Result<Rows> {
        self.run(path, read)
    }
}

pub(super) fn read(path: &Path, reading: &Reading) -> Result<Rows> {
    source::read(path, reading, |source| source.table(reading, |_, _| Fit::No, of_table))
}

fn is_number(cell: &str) -> bool {
    let unsigned = cell.trim_start_matches(['-', '+']);
    // 007 is a code, and 2024-01-31 a date.
    let is_code = unsigned.starts_with('0') && unsigned[1..].starts_with(|c: char| c.is_ascii_digit());
    let plain = cell.replace([',', '.', ' '], "");
    number::looks_numeric(cell) && units::split(cell).1.is_none() && !is_code && plain.parse::<f64>().is_ok()
}

fn header(table: &Table) -> Parsed<Header> {
    let (forced, width) = (table.reading.choices.header(), table.width());
    let head: Vec<_> = table.head().iter().map(|&row| table.filled(row)).collect();
    let filled = |index: usize| head[index].iter().filter(|cell| !cell.is_empty()).count();
    let has_number = |index: usize| head[index].iter().any(|cell| is_number(cell) && !titles::is_year(cell));
    // A title, or a row of group names, fills fewer cells than the header; only its corner may be empty.
    let is_full =
        |&index: &usize| head[index].len() >= width && filled(index) >= width.saturating_sub(1).max(width.min(2));
    let is_whole = |&index: &usize| is_full(&index) && head[index].iter().skip(1).all(|cell| !cell.is_empty());
    let before_data = (0..head.len()).take_while(|&index| !is_full(&index) || !has_number(index)).count();
    let is_sentence = |&index: &usize| head[index].len() > width && table.rows[index].separator == Separator::Blanks;
    let candidates = || (0..before_data).filter(|index| !is_sentence(index));
    let (full, whole) = (candidates().find(is_full), candidates().find(is_whole));
    // Only numbers under it show a later row to be the header.
    if let Some((gappy, _)) = full.zip(whole).filter(|(full, whole)| {
        full < whole && (whole + 1 < before_data || before_data == head.len()) && forced.is_none()
    }) {
        let line = table.rows[gappy].line;
        fail!(
            line,
            "this row has an empty cell; if it is the header, set #{{header: true}}, and if a title, #{{skip: {line}}}"
        );
    }
    let found = if forced == Some(true) { full } else { whole.or(full).filter(|_| forced.is_none()) };
    let first = (0..head.len()).find(is_full).unwrap_or(0);
    let row = found.or(forced.filter(|&forced| forced).map(|_| first));
    if let Some(names) = table.reading.choices.columns() {
        let is_doubtful = row.is_some() && forced.is_none() && before_data == head.len();
        if is_doubtful {
            return Err(titles::undecided(table.rows[first]));
        }
        let bare = Header { line: table.rows[first].line, names: Vec::new(), body: first, above: first };
        return Ok(Header { names, ..row.map_or(bare, |index| Header::at(table, index)) });
    }
    let in_comment = || {
        Header::in_comments(table, first)
            .into_iter()
            .find(|header| header.width() == width && !header.names.iter().any(|name| is_number(name)))
    };
    let is_pandas = head[first].first().is_some_and(|corner| corner.is_empty());
    match row.or(is_pandas.then_some(first)).map(|index| Header::at(table, index)).or_else(in_comment) {
        Some(header) => Ok(header),
        None => fail!(
            table.rows[first].line,
            "the table has no header; name its columns with the option columns, or take this row as one with #{{header: true}}"
        ),
    }
}

fn of_table(table: &Table) -> Parsed<Rows> {
    table.reading.fact("format", "table");
    let mut header = header(table)?;
    header.check_above(table)?;
    let rows = &table.rows[header.body..];
    if rows.len().saturating_mul(header.width()) > MOST_VALUES {
        fail!(header.line, "the table passes the limit of {} cells", grouped(MOST_VALUES as u64));
    }
    let is_like_row = |row: &&_| matches!(row, &&super::table::grid::Row { line, text, .. } if line > header.line && cells::filled(text, table.separator).len() == header.width());
    if let Some(row) = table.comments.iter().find(is_like_row).filter(|_| header.width() > 1) {
        table.reading.warn(format!("line {} is skipped as a comment; if it is data, quote its first cell", row.line));
    }
    header.names.truncate(header.width());
    let cells: Vec<_> =
        rows.iter().map(|&row| (row.line, table.cells(row))).filter(|row| !header.is_repeated_in(&row.1)).collect();
    let decimal = |column: usize| {
        let numbers = cells.iter().filter_map(|row| row.1.get(column)).filter(|cell| is_number(cell));
        table.decimal_of(numbers)
    };
    let decimals: Vec<Decimal> = (0..header.names.len()).map(decimal).collect();
    let values = |(line, cells): &(usize, cells::Cells)| {
        header.check(*line, &[cells.as_slice(), &["".into()]].concat(), 0)?;
        let cell = |column: usize| cells.get(column).map_or("", |cell| cell);
        decimals.iter().enumerate().map(|(column, &decimal)| value(cell(column), decimal).on_line(*line)).collect()
    };
    let rows = cells.iter().map(values).collect::<Parsed<_>>()?;
    Ok(Rows { names: distinct(&header.names), rows })
}

fn value(cell: &str, decimal: Decimal) -> Result<Value> {
    Ok(match cell {
        "" | "NaN" | "nan" => Value::Null,
        "true" | "True" | "TRUE" => true.into(),
        "false" | "False" | "FALSE" => false.into(),
        _ if !is_number(cell) => names::tidy(cell).into(),
        _ if let Ok(whole) = cell.parse::<i64>() => whole.into(),
        // Its last digits would be lost.
        _ if cell.bytes().all(|byte| byte.is_ascii_digit()) => cell.into(),
        _ => match number::parse("the cell", cell, decimal) {
            Ok(number) => number.into(),
            Err(error) if number::may_be_thousands(cell) => return Err(error),
            Err(_) => cell.into(),
        },
    })
}

fn distinct(headings: &[String]) -> Vec<String> {
    let mut taken = FxHashSet::default();
    let name = |(heading, number): (&String, usize)| {
        let mut name = if heading.is_empty() { format!("column {number}") } else { names::tidy(heading) };
        while !taken.insert(name.clone()) {
            name = format!("{name} {number}");
        }
        name
    };
    headings.iter().zip(1..).map(name).collect()
}
