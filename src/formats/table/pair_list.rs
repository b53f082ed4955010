//! Tables whose rows are two nodes and their values: edge lists and traffic lists.

use super::cells::{Cells, Separator};
use super::grid::{Row, Table};
use super::header::Header;
use super::list_start::{Start, plain_cells};
use super::pair_cells::{aligned, unjoined, with_names_joined, with_units_attached};
use super::titles::{self, Counts};
use crate::formats::fault::{Fault, OnLine, Parsed, fail};
use crate::formats::names::{identity, node_name};
use crate::formats::number::{self, Decimal, looks_numeric};
use crate::model::check::counted;
use rustc_hash::FxHashSet;
use std::cell::OnceCell;

pub(crate) struct PairList<'t, 'a> {
    pub table: &'t Table<'a>,
    pub header: Option<Header>,
    pub rows: &'t [Row<'a>],
    pub counts: Counts,
    pub ends: [usize; 2],
    /// The number of cells in each row.
    pub width: usize,
    /// Whether the header is in words that we know, so that a column with another word is not read.
    pub understood: bool,
    joined: bool,
    /// The nodes of the rows that have the usual number of cells.
    known: OnceCell<FxHashSet<String>>,
}

/// A column of numbers.
#[derive(Clone, Copy)]
pub(crate) struct Column {
    pub index: usize,
    pub decimal: Decimal,
}

pub(crate) struct Pair<'a> {
    pub line: usize,
    pub from: String,
    pub to: String,
    cells: Cells<'a>,
}

impl Pair<'_> {
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", |cell| cell)
    }

    /// `None` for an empty cell.
    pub fn number(&self, what: &str, column: Option<Column>) -> Parsed<Option<f64>> {
        let Some(column) = column.filter(|column| !self.cell(column.index).is_empty()) else { return Ok(None) };
        number::parse(what, self.cell(column.index), column.decimal).map(Some).on_line(self.line)
    }
}

impl<'t, 'a> PairList<'t, 'a> {
    pub(super) fn new(table: &'t Table<'a>, start: Start) -> Self {
        let Start { header, ends, body, width, joined, understood } = start;
        let counts = match &header {
            Some(header) if header.above < body => {
                titles::note(table, header.above);
                Counts::default()
            }
            _ => Counts::take(table, &table.rows[..body]),
        };
        if let Some(header) = &header {
            table.reading.fact("header", format!("line {}", header.line));
        }
        if joined {
            table.reading.note("a dash or an arrow parts the two ends");
        }
        let rows = &table.rows[body..];
        Self { table, header, rows, counts, ends, width, understood, joined, known: OnceCell::new() }
    }

    fn plain_cells(&self, row: Row<'a>) -> Cells<'a> {
        if self.header.is_none() || self.joined {
            return plain_cells(self.table, row, self.joined);
        }
        let (cells, filled) = (self.table.cells(row), self.table.filled(row));
        match filled.len() {
            _ if cells.iter().skip(self.width).all(|cell| cell.is_empty()) => cells,
            length if length == self.width => filled,
            _ if row.separator == Separator::Blanks => with_units_attached(unjoined(&cells).unwrap_or(cells)),
            _ => cells,
        }
    }

    /// The cells, and whether words had to be joined to names.
    fn cells_and_guess(&self, row: Row<'a>) -> (Cells<'a>, bool) {
        let cells = self.plain_cells(row);
        if cells.len() <= self.width || row.separator != Separator::Blanks || self.width < 2 {
            return (cells, false);
        }
        let columns = aligned(row.text);
        let is_name = |cell: &str| !cell.contains(' ') || !cell.split(' ').all(looks_numeric);
        if columns.len() == self.width && columns.iter().all(|cell| is_name(cell)) {
            return (columns, false);
        }
        let known = self.known.get_or_init(|| {
            let rows = self.rows.iter().map(|&row| self.plain_cells(row)).filter(|cells| cells.len() == self.width);
            rows.flat_map(|cells| self.ends.map(|end| identity(&cells[end]))).collect()
        });
        let joined = (self.ends == [0, 1]).then(|| with_names_joined(&cells, self.width, known)).flatten();
        joined.map_or((cells, false), |joined| (joined, true))
    }

    pub fn cells(&self, row: Row<'a>) -> Cells<'a> {
        self.cells_and_guess(row).0
    }

    pub fn column(&self, index: usize) -> Column {
        Column { index, decimal: self.table.decimal(self.rows, |row| self.cells(row), index..index + 1) }
    }

    /// The headings of the columns other than the two ends.
    pub fn other_columns(&self) -> Vec<(usize, &str)> {
        let names = self.header.iter().flat_map(|header| header.names.iter().map(String::as_str).enumerate());
        names.filter(|(index, name)| !self.ends.contains(index) && !name.is_empty()).collect()
    }

    /// The column that an option names.
    pub fn named_column(&self, option: &str, name: &str) -> Parsed<usize> {
        let line = self.rows.first().map_or(1, |row| row.line);
        let Some(header) = &self.header else {
            fail!(
                line,
                "the option {option} names a column, but there is no header; name them all with the option columns"
            )
        };
        match header.named_column(option, name)? {
            column if self.ends.contains(&column) => {
                fail!(header.line, "the option {option} names \"{name}\", which holds nodes")
            }
            column => Ok(column),
        }
    }

    /// Says what each column is read as.
    pub fn report(&self, values: &[(Option<usize>, &str)]) {
        let roles = [&[(Some(self.ends[0]), "from"), (Some(self.ends[1]), "to")], values].concat();
        match &self.header {
            Some(header) => header.report(self.table, &roles),
            None => {
                let roles: Vec<&str> = roles.iter().filter(|role| role.0.is_some()).map(|role| role.1).collect();
                self.table.reading.fact("columns", format!("{}; no header", roles.join(", ")));
            }
        }
    }

    /// Hands over each row, once it has its ends and the `columns`; `form` shows a row in messages.
    pub fn for_each(
        &self,
        form: &str,
        columns: &[Option<usize>],
        mut take: impl FnMut(Pair<'a>) -> Parsed<()>,
    ) -> Parsed<()> {
        if self.rows.is_empty() {
            return Err(Fault::anywhere(format!("the header has no rows under it; add rows of {form}")));
        }
        let last_read = columns.iter().flatten().copied().chain(self.ends).max().unwrap_or(0);
        let mut has_warned = false;
        for &row in self.rows {
            let (cells, is_guess) = self.cells_and_guess(row);
            let found = || format!("\"{}\" has {}", row.text.trim(), counted(cells.len(), "cell"));
            match &self.header {
                Some(header) if header.is_repeated_in(&cells) => continue,
                Some(header) => header.check(row.line, &cells, last_read)?,
                None if cells.len() > self.width.min(3) || (cells.len() == self.width && self.width <= last_read) => {
                    fail!(
                        row.line,
                        "{}, where {form} is expected; write numbers like 1050.5, quote a name that holds a separator, and name further columns in a header or with the option columns",
                        found()
                    )
                }
                None if cells.len() != self.width => {
                    fail!(
                        row.line,
                        "{}, and other rows have {}; give all rows the same, and quote names that hold a blank",
                        found(),
                        self.width
                    )
                }
                None => {}
            }
            let [from, to] = self.ends.map(|end| node_name(&cells[end]));
            if [&from, &to].iter().any(|name| is_missing(name)) {
                fail!(row.line, "\"{}\" lacks a node; complete or remove the row", row.text.trim());
            }
            if is_guess && !std::mem::replace(&mut has_warned, true) {
                let line = row.line;
                self.table
                    .reading
                    .warn(format!("line {line} is read as from \"{from}\" to \"{to}\"; quote names that hold a blank"));
            }
            take(Pair { line: row.line, from, to, cells })?;
        }
        Ok(())
    }
}

/// Empty, or what a spreadsheet shows for a failed formula.
pub(crate) fn is_missing(name: &str) -> bool {
    ["", "#N/A", "NaN", "nan"].contains(&name) || (name.starts_with('#') && name.ends_with(['!', '?']))
}
