//! Square tables of numbers, with or without the names of their rows and columns.

use super::fault::{OnLine, Parsed, fail};
use super::number::{self, looks_numeric, node_name};
use super::table::{Cells, HEAD_ROWS, Row, Table};
use crate::model::check::{counted, non_negative, whole};
use crate::model::limits;
use rustc_hash::{FxHashMap, FxHashSet};

/// A list of pairs has at most this many columns unless it has a header.
const LIST_WIDTH: usize = 3;

pub(super) struct Matrix {
    pub names: Option<Vec<String>>,
    pub values: Vec<Vec<f64>>,
    /// Of each row.
    pub lines: Vec<usize>,
    /// The rows above it that are no part of it.
    pub titles: usize,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Entry {
    /// An infinite one means no link.
    Length,
    Weight,
}

/// Where the numbers stand in the table.
struct Layout {
    first_row: usize,
    size: usize,
    named_rows: bool,
    column_names: Option<Vec<String>>,
}

fn is_blank(cell: &str) -> bool {
    ["", "-", "–"].contains(&cell) || is_infinite(cell)
}

fn is_infinite(cell: &str) -> bool {
    ["inf", "infinity", "∞"].iter().any(|word| cell.eq_ignore_ascii_case(word))
}

fn is_zero(cell: &str) -> bool {
    is_blank(cell) || cell.replace(',', ".").parse() == Ok(0.0)
}

fn is_row_of_numbers(cells: &Cells) -> bool {
    let values = cells.get(1..).unwrap_or_default();
    let numbers = values.iter().filter(|cell| looks_numeric(cell)).count();
    let blanks = values.iter().filter(|cell| is_blank(cell)).count();
    let is_title = numbers == 0 && !cells.first().is_some_and(|cell| looks_numeric(cell));
    !is_title && 2 * (numbers + blanks) > values.len()
}

fn names_of(cells: &[std::borrow::Cow<str>]) -> Vec<String> {
    cells.iter().map(|cell| node_name(cell)).collect()
}

fn counts_up(names: &[String]) -> bool {
    (0..2).any(|first: usize| names.iter().zip(first..).all(|(name, number)| name.parse() == Ok(number)))
}

impl Matrix {
    /// `None` if the table is rather a list of pairs.
    pub fn find(table: &Table, entry: Entry) -> Parsed<Option<Self>> {
        let Some(layout) = Layout::find(table)? else { return Ok(None) };
        let rows = &table.rows[layout.first_row..];
        let skipped = usize::from(layout.named_rows);
        let own = |(i, &row): (usize, &Row)| table.cells(row).get(i + skipped).is_some_and(|cell| is_zero(cell));
        if layout.size + skipped <= LIST_WIDTH && layout.column_names.is_none() && !rows.iter().enumerate().all(own) {
            return Ok(None);
        }
        layout.read(table, entry).map(Some)
    }
}

impl Layout {
    fn find(table: &Table) -> Parsed<Option<Self>> {
        let head: Vec<Cells> = table.rows.iter().take(HEAD_ROWS).map(|&row| table.cells(row)).collect();
        let widths: Vec<usize> = head.iter().filter(|cells| is_row_of_numbers(cells)).map(Vec::len).collect();
        let frequency = |width: usize| widths.iter().filter(|&&other| other == width).count();
        let Some(width) = widths.iter().copied().max_by_key(|&width| (frequency(width), width)) else {
            return Ok(None);
        };
        let first_row = head.iter().position(|cells| cells.len() == width && is_row_of_numbers(cells)).unwrap_or(0);
        let (top, height) = (names_of(&head[first_row]), table.rows.len() - first_row);
        let above = first_row.checked_sub(1).map(|row| names_of(&head[row])).unwrap_or_default();
        let heading = |size: usize| {
            let names = above.get(above.len().checked_sub(size).filter(|&corner| corner <= width - size)?..)?;
            names.iter().all(|name| !name.is_empty()).then(|| names.to_vec())
        };
        let layout = |first_row, size, column_names| Self { first_row, size, named_rows: size < width, column_names };
        // An empty corner may also be the start of an empty diagonal.
        let has_diagonal = head.get(first_row + 1).and_then(|row| row.get(1)).is_some_and(|cell| !is_blank(cell));
        let has_corner = if is_blank(&top[0]) { has_diagonal || counts_up(&top[1..]) } else { !looks_numeric(&top[0]) };
        let starts_with =
            |row: usize, names: &[String]| head.get(row).is_some_and(|r| names.contains(&node_name(&r[0])));
        let is_wide = width > LIST_WIDTH;
        let is_heading = has_corner && top[1..].iter().collect::<FxHashSet<_>>().len() == width - 1;
        if height == width && is_heading && starts_with(first_row + 1, &top[1..]) && (is_wide || top[0].is_empty()) {
            return Ok(Some(layout(first_row + 1, width - 1, Some(top[1..].to_vec()))));
        }
        if height == width {
            // Three unknown words above three columns may as well head a list.
            let zeros = head[first_row..].iter().enumerate().all(|(i, row)| row.get(i).is_some_and(|c| is_zero(c)));
            return Ok(Some(layout(first_row, width, heading(width).filter(|_| is_wide || zeros))));
        }
        let column_names = heading(width - 1).filter(|names| has_corner || starts_with(first_row, names));
        if height + 1 == width && height > 1 && (has_corner || column_names.is_some()) {
            return Ok(Some(layout(first_row, height, column_names)));
        }
        if height == width + 1 && is_wide && counts_up(&top) {
            return Ok(Some(layout(first_row + 1, width, Some(top))));
        }
        let is_long = |&row: &Row| table.filled(row).len() > LIST_WIDTH;
        if is_wide && table.rows[first_row..head.len()].iter().any(is_long) && 2 * widths.len() > head.len() - first_row
        {
            fail!(
                table.rows[first_row].line,
                "a matrix must be square, and this one has {} of {}; complete it, or if this is a list, name its columns in a header: from, to, ...",
                counted(height, "row"),
                counted(width, "cell")
            );
        }
        Ok(None)
    }

    fn read(&self, table: &Table, entry: Entry) -> Parsed<Matrix> {
        let what = if entry == Entry::Length { "the length" } else { "the weight" };
        let rows = &table.rows[self.first_row..];
        whole("the number of nodes", self.size as f64, 1, limits::NODES).on_line(rows[0].line)?;
        let titles = self.count_titles(table)?;
        let skipped = usize::from(self.named_rows);
        let decimal = table.decimal(rows, |row| table.cells(row), skipped..usize::MAX);
        let (mut values, mut row_names) = (Vec::new(), Vec::new());
        for &row in rows {
            let cells = table.cells(row);
            if cells.len() != self.size + skipped {
                let found = counted(cells.len().saturating_sub(skipped), "value");
                fail!(row.line, "this row has {found}, and the matrix needs {} in each", self.size);
            }
            row_names.extend(names_of(&cells[..skipped]));
            let value = |(i, cell): (usize, &std::borrow::Cow<str>)| {
                if is_blank(cell) && (entry == Entry::Length || !is_infinite(cell)) {
                    return Ok(0.0);
                }
                let value = number::parse(what, number::without_km(cell), decimal).and_then(|v| non_negative(what, v));
                value.map_err(|error| error.at(format!("column {}", i + 1))).on_line(row.line)
            };
            values.push(cells.iter().enumerate().skip(skipped).map(value).collect::<Parsed<Vec<_>>>()?);
        }
        let lines: Vec<usize> = rows.iter().map(|row| row.line).collect();
        let names = if self.named_rows { Some(row_names) } else { self.column_names.clone() };
        if let Some(names) = &names {
            let columns = self.columns_of(names, &lines)?;
            for row in &mut values {
                *row = columns.iter().map(|&column| row[column]).collect();
            }
        }
        Ok(Matrix { names, values, lines, titles })
    }

    /// A lone number above the matrix is its size, and no title.
    fn count_titles(&self, table: &Table) -> Parsed<usize> {
        let above = &table.rows[..self.first_row - usize::from(self.column_names.is_some())];
        let Some(&row) = above.last() else { return Ok(0) };
        match &table.filled(row)[..] {
            [cell] if node_name(cell).parse() == Ok(self.size) => Ok(above.len() - 1),
            cells if cells.iter().all(|cell| looks_numeric(cell)) => fail!(
                row.line,
                "\"{}\" is neither a row nor the size of the matrix below, which has {}; correct or remove it",
                row.text.trim(),
                counted(self.size, "row")
            ),
            _ => Ok(above.len()),
        }
    }

    /// The column of each row's node, since columns may stand in another order.
    fn columns_of(&self, names: &[String], lines: &[usize]) -> Parsed<Vec<usize>> {
        let headings = self.column_names.as_deref().unwrap_or(names);
        let mut unused: FxHashMap<String, usize> = headings.iter().map(|name| name.to_lowercase()).zip(0..).collect();
        let column = |(name, &line): (&String, &usize)| match unused.remove(&name.to_lowercase()) {
            Some(column) if !name.is_empty() => Ok(column),
            _ => fail!(line, "the row \"{name}\" has no column of its own; name each node once in rows and columns"),
        };
        names.iter().zip(lines).map(column).collect()
    }
}
