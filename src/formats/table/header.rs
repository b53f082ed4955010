//! The header of a table: a row, a comment, or the option `columns`.

use super::cells::{Cells, Separator};
use super::grid::{HEAD_ROWS, Row, Table};
use super::titles;
use crate::formats::fault::{Parsed, fail};
use crate::formats::number::looks_numeric;
use crate::formats::{headings, units};

#[derive(Clone)]
pub(crate) struct Header {
    pub line: usize,
    pub names: Vec<String>,
    /// The index of the first row under it.
    pub body: usize,
    /// The number of rows above it.
    pub above: usize,
}

impl Header {
    /// The row with this index, together with a row of units under it.
    pub fn at(table: &Table, index: usize) -> Self {
        let row = table.rows[index];
        let mut header = Self { line: row.line, names: names(table, row), body: index + 1, above: index };
        let under = table.rows.get(index + 1).map(|&row| table.cells(row)).unwrap_or_default();
        let is_unit = |cell: &str| {
            let is_bracketed = cell.starts_with(['(', '[']) && cell.ends_with([')', ']']) && !cell.contains(',');
            let other = ["", "-", "ms", "db", "gbps", "gb/s", "gbit/s", "erl", "erlang", "bit", "bits"];
            is_bracketed || units::named(cell).is_some() || other.iter().any(|unit| cell.eq_ignore_ascii_case(unit))
        };
        if !under.is_empty() && under.iter().all(|cell| is_unit(cell)) {
            for (name, unit) in header.names.iter_mut().zip(&under) {
                let unit = unit.trim_matches(['(', ')', '[', ']', '-']);
                if !unit.is_empty() && !name.ends_with(&format!("({unit})")) {
                    *name = format!("{name} ({unit})");
                }
            }
            header.body += 1;
        }
        header
    }

    /// The comments between the titles and the row with the index `body`, from the nearest, as headers.
    pub fn in_comments(table: &Table, body: usize) -> Vec<Self> {
        let line = table.rows[body].line;
        let above = &table.comments[..table.comments.partition_point(|row| row.line < line)];
        let header = |&row: &Row| {
            // As in "Format: from to km".
            let text = row.text.split_once(':').map_or(row.text, |(_, rest)| rest).trim();
            let names = names(table, Row { text, ..row });
            Self { line: row.line, names, body, above: body }
        };
        above.iter().rev().take(HEAD_ROWS).map(header).collect()
    }

    /// For a table with a number in each row: the option `columns`, or else the first row or comment that `fits`.
    pub fn find(table: &Table, fits: impl Fn(&[String]) -> bool) -> Option<Self> {
        let has_number = |&row: &Row| table.cells(row).iter().any(|cell| looks_numeric(cell));
        let body = table.head().iter().position(has_number).unwrap_or(0);
        if let Some(names) = table.reading.choices.columns() {
            return Some(Self { line: table.rows[body].line, names, body, above: body.saturating_sub(1) });
        }
        let rows = (0..table.head().len()).map(|index| Self::at(table, index));
        rows.chain(Self::in_comments(table, body)).find(|header| fits(&header.names))
    }

    pub fn column(&self, keys: &[&str]) -> Option<usize> {
        headings::column(&self.names, keys.iter().copied())
    }

    /// The column that an option names, by its heading or its number from 1.
    pub fn named_column(&self, option: &str, name: &str) -> Parsed<usize> {
        let by_number = || name.parse::<usize>().ok()?.checked_sub(1).filter(|&index| index < self.names.len());
        match self.names.iter().position(|heading| headings::is_called(heading, name)).or_else(by_number) {
            Some(column) => Ok(column),
            None => {
                fail!(self.line, "the option {option} names \"{name}\", but the columns are {}", self.names.join(", "))
            }
        }
    }

    /// The number of columns up to the last that has a heading.
    pub fn width(&self) -> usize {
        self.names.iter().rposition(|name| !name.is_empty()).map_or(0, |last| last + 1)
    }

    /// Whether a row is this header again, as in files that were joined.
    pub fn is_repeated_in(&self, cells: &Cells) -> bool {
        self.width() > 0 && cells.len() >= self.width() && self.names.iter().zip(cells).all(|(name, cell)| name == cell)
    }

    /// Refuses a row whose cells have slipped, or end before the last column that is read.
    pub fn check(&self, line: usize, cells: &Cells, last_read: usize) -> Parsed<()> {
        if let Some(extra) = cells.iter().skip(self.width()).find(|cell| !cell.is_empty()) {
            fail!(
                line,
                "\"{extra}\" lies past the last column of the header in line {}; write numbers like 1050.5, and quote a name that holds a separator",
                self.line
            );
        }
        if cells.len() <= last_read {
            fail!(
                line,
                "the row ends before the column \"{}\"; complete it, or check its separators and quotes",
                self.names[last_read]
            );
        }
        Ok(())
    }

    /// Says what each column is read as.
    pub fn report(&self, table: &Table, roles: &[(Option<usize>, &str)]) {
        let role = |column: usize| roles.iter().find(|role| role.0 == Some(column)).map_or("not read", |role| role.1);
        let named = self.names.iter().enumerate().take(self.width());
        let columns: Vec<String> = named.map(|(column, name)| format!("\"{name}\": {}", role(column))).collect();
        table.reading.fact("columns", columns.join("; "));
    }

    /// Refuses rows above it that are like those under it, in a table with a number in each row.
    pub fn check_above(&self, table: &Table) -> Parsed<()> {
        let shape = |row: Row| table.filled(row).iter().map(|cell| looks_numeric(cell)).collect::<Vec<_>>();
        let Some(usual) = table.rows.get(self.body).map(|&row| shape(row)) else { return Ok(()) };
        let above = &table.rows[..self.above];
        if let Some(row) = above.iter().find(|&&row| usual.contains(&true) && shape(row) == usual) {
            return titles::refuse_above_header(*row, self.line);
        }
        titles::note(table, above.len());
        Ok(())
    }
}

fn names<'a>(table: &Table<'a>, row: Row<'a>) -> Vec<String> {
    let mut names = Vec::<String>::new();
    for cell in table.cells(row) {
        // Between blanks, the unit in "length (km)" is no column of its own.
        let is_unit = !matches!(row.separator, Separator::Mark(_)) && cell.starts_with(['(', '[']);
        match names.last_mut().filter(|_| is_unit) {
            Some(name) => *name = format!("{name} {cell}"),
            None => names.push(cell.into()),
        }
    }
    names
}
