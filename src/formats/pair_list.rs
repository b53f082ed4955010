//! Tables whose rows are two nodes and their values: edge lists and traffic lists.

use super::fault::{Fault, OnLine, Parsed, fail};
use super::number::{self, Decimal, looks_numeric, node_name};
use super::table::{Cells, HEAD_ROWS, Header, Row, Table};
use crate::model::check::counted;

pub(super) const FROM: &[&str] = &[
    "source",
    "from",
    "src",
    "origin",
    "sourcenode",
    "fromnode",
    "srcnode",
    "sourceid",
    "nodea",
    "node1",
    "start",
    "startnode",
    "sitea",
    "citya",
    "city1",
    "aend",
];
pub(super) const TO: &[&str] = &[
    "target",
    "to",
    "dst",
    "dest",
    "destination",
    "targetnode",
    "tonode",
    "dstnode",
    "destnode",
    "destinationnode",
    "targetid",
    "nodeb",
    "nodez",
    "node2",
    "end",
    "endnode",
    "siteb",
    "cityb",
    "city2",
    "bend",
    "zend",
];

pub(super) struct PairList<'t, 'a> {
    table: &'t Table<'a>,
    pub header: Option<Header<'a>>,
    /// What stands above the header, or above the pairs if there is none.
    pub above: &'t [Row<'a>],
    pub rows: &'t [Row<'a>],
    /// The number of cells in each row of a list without a header.
    pub width: usize,
    ends: [usize; 2],
}

/// A column of numbers.
#[derive(Clone, Copy)]
pub(super) struct Column {
    index: usize,
    decimal: Decimal,
}

pub(super) struct Pair<'a> {
    pub line: usize,
    pub from: String,
    pub to: String,
    cells: Cells<'a>,
}

impl Pair<'_> {
    /// `None` for an empty cell.
    pub fn number(&self, what: &str, column: Option<Column>) -> Parsed<Option<f64>> {
        let Some(column) = column.filter(|column| !self.cells[column.index].is_empty()) else { return Ok(None) };
        number::parse(what, number::without_km(&self.cells[column.index]), column.decimal).map(Some).on_line(self.line)
    }
}

impl<'t, 'a> PairList<'t, 'a> {
    /// The list under a header that names both ends, if there is one.
    pub fn headed(table: &'t Table<'a>) -> Option<Self> {
        let header = table.header(&[FROM, TO])?;
        let ends = [header.column(FROM)?, header.column(TO)?];
        let (above, rows) = (&table.rows[..header.index], &table.rows[header.index + 1..]);
        let width = rows.first().map_or(0, |&row| table.cells(row).len());
        // "Distances from city to city" is a title, and longer than the rows under it.
        let is_sentence = table.separator.is_none() && header.names.len() > width && ends != [0, 1];
        let is_units = |&row: &Row<'a>| {
            table.cells(row).iter().all(|cell| ["", "-", "km"].contains(&cell.trim_matches(['(', ')', '[', ']'])))
        };
        let rows = &rows[rows.iter().take(1).filter(|row| is_units(row)).count()..];
        (!is_sentence).then_some(Self { table, header: Some(header), above, rows, width, ends })
    }

    /// A list whose first two columns are the ends. Rows above it that look unlike it are set apart.
    pub fn bare(table: &'t Table<'a>) -> Self {
        let head: Vec<Cells> = table.rows.iter().take(HEAD_ROWS).map(|&row| table.filled(row)).collect();
        let shape = |cells: &Cells| cells.iter().map(|cell| looks_numeric(cell)).collect::<Vec<_>>();
        let shapes: Vec<_> = head.iter().map(shape).collect();
        let frequency = |shape: &&Vec<bool>| (shape.len() > 1, shapes.iter().filter(|other| other == shape).count());
        let usual = shapes.iter().max_by_key(frequency).cloned().unwrap_or_default();
        let first = shapes.iter().position(|shape| *shape == usual).unwrap_or(0);
        let is_node = |name: &str| head[first..].iter().any(|cells| cells.iter().take(2).any(|cell| cell == name));
        // A faulty pair must be reported, and not pass for a title.
        let is_pair = |cells: &Cells| {
            let may_be_counts = cells.len() < usual.len().max(2) && cells.iter().all(|cell| looks_numeric(cell));
            let has_value = cells.len() == usual.len() && cells.get(2).is_some_and(|cell| looks_numeric(cell));
            !may_be_counts && (has_value || cells.iter().take(2).any(|cell| is_node(cell)))
        };
        let (above, rows) = table.rows.split_at(head[..first].iter().position(is_pair).unwrap_or(first));
        Self { table, header: None, above, rows, width: usual.len(), ends: [0, 1] }
    }

    fn cells(&self, row: Row<'a>) -> Cells<'a> {
        if self.header.is_some() { self.table.cells(row) } else { self.table.filled(row) }
    }

    pub fn column(&self, index: usize) -> Column {
        Column { index, decimal: self.table.decimal(self.rows, |row| self.cells(row), index..index + 1) }
    }

    /// The headings of the columns other than the two ends.
    pub fn other_columns(&self) -> Vec<(usize, &str)> {
        let names = self.header.iter().flat_map(|header| header.names.iter().map(|name| &**name).enumerate());
        names.filter(|(index, name)| !self.ends.contains(index) && !name.is_empty()).collect()
    }

    /// Hands over each row, once it has its ends and the `columns`; `form` shows a row in messages.
    pub fn for_each(
        &self,
        form: &str,
        columns: &[Option<Column>],
        mut take: impl FnMut(Pair<'a>) -> Parsed<()>,
    ) -> Parsed<()> {
        if self.rows.is_empty() {
            return Err(Fault::anywhere(format!("the header has no rows under it; add rows of {form}")));
        }
        let last_read = columns.iter().flatten().map(|column| column.index).chain(self.ends).max().unwrap_or(0);
        for &row in self.rows {
            let cells = self.cells(row);
            let found = || format!("\"{}\" has {}", row.text.trim(), counted(cells.len(), "cell"));
            match &self.header {
                Some(header) if self.ends.iter().all(|&end| cells.get(end) == header.names.get(end)) => continue,
                Some(header) => header.check(row.line, &cells, last_read)?,
                None if cells.len() > 3 || (cells.len() == self.width && self.width <= last_read) => fail!(
                    row.line,
                    "{}, where {form} is expected; write numbers like 1050.5, quote a name that holds a separator, and name further columns in a header",
                    found()
                ),
                None if cells.len() != self.width => {
                    fail!(row.line, "{}, and other rows have {}; give all rows the same", found(), self.width)
                }
                None => {}
            }
            let [from, to] = self.ends.map(|end| node_name(&cells[end]));
            let is_failed_formula =
                |name: &str| name == "#N/A" || (name.starts_with('#') && name.ends_with(['!', '?']));
            if [&from, &to].iter().any(|name| name.is_empty() || is_failed_formula(name)) {
                fail!(row.line, "\"{}\" lacks a node; complete or remove the row", row.text.trim());
            }
            take(Pair { line: row.line, from, to, cells })?;
        }
        Ok(())
    }
}
