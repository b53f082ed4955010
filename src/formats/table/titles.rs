//! What stands above the data of a table: titles, and the numbers of nodes and edges.

use super::grid::{Row, Table};
use crate::formats::fault::{Fault, Parsed, fail};
use crate::formats::headings;
use crate::formats::names::node_name;
use crate::model::check::counted;

pub(crate) fn note(table: &Table, rows: usize) {
    if rows > 0 {
        table.reading.note(format!("{} skipped as a title", counted(rows, "row")));
    }
}

/// For a first row that nothing shows to be data, or not to be.
pub(crate) fn undecided(row: Row) -> Fault {
    let message = format!(
        "\"{}\" may be a header or a title, or it may be data; say which with the option #{{header: true}} or #{{header: false}}",
        row.text.trim()
    );
    Fault::new(row.line, message)
}

pub(super) fn warn_of_data(table: &Table, Row { line, text, .. }: Row) {
    table.reading.warn(format!(
        "line {line}, \"{}\", is read as data; if it is a header, set the option header to true",
        text.trim()
    ));
}

pub(super) fn refuse_above_header(row: Row, header_line: usize) -> Parsed<()> {
    fail!(
        row.line,
        "\"{}\" looks like data, but stands above the header in line {header_line}; move it, or pass over it with the option #{{skip: {}}}",
        row.text.trim(),
        header_line - 1
    )
}

/// Titles end in one.
pub(crate) fn is_year(cell: &str) -> bool {
    cell.parse().is_ok_and(|year: u16| (1970..2100).contains(&year))
}

/// Numbers above the data, each with its line.
#[derive(Default)]
pub(crate) struct Counts(pub Vec<(usize, usize)>);

impl Counts {
    /// The numbers in a row such as `14`, `14 21` or `nodes 14`.
    pub fn in_row<'a>(table: &Table<'a>, row: Row<'a>) -> Option<Vec<(usize, usize)>> {
        let cells = table.filled(row);
        let is_label = |cell: &str| ["nodes", "links", "edges"].contains(&headings::key(cell).as_str());
        let numbers = &cells[usize::from(cells.len() == 2 && is_label(&cells[0]))..];
        numbers.iter().map(|cell| Some((row.line, node_name(cell).parse().ok()?))).collect()
    }

    /// Takes the counts from these rows, and notes the others as titles.
    pub fn take<'a>(table: &Table<'a>, rows: &[Row<'a>]) -> Self {
        let counts: Vec<_> = rows.iter().filter_map(|&row| Self::in_row(table, row)).collect();
        note(table, rows.len() - counts.len());
        let counts = Self(counts.concat());
        if !counts.0.is_empty() {
            let numbers: Vec<String> = counts.0.iter().map(|count| count.1.to_string()).collect();
            table.reading.fact("counts", format!("{}, checked", numbers.join(" and ")));
        }
        counts
    }

    /// `edges` has each way to count them, and first the one that a message shows.
    pub fn check(&self, nodes: usize, edges: &[usize]) -> Parsed<()> {
        let (line, announced) = match *self.0 {
            [] => return Ok(()),
            [(_, count)] if count == nodes || edges.contains(&count) => return Ok(()),
            [(_, first), (_, second)] if first == nodes && edges.contains(&second) => return Ok(()),
            [(line, count)] => (line, format!("{count} nodes or edges")),
            [(line, first), (_, second)] => {
                (line, format!("{} and {}", counted(first, "node"), counted(second, "edge")))
            }
            [.., (line, _)] => fail!(line, "expected at most two numbers above the edges: those of nodes and of edges"),
        };
        fail!(
            line,
            "the file announces {announced}, but lists {} and {}; correct the numbers, or add what is missing",
            counted(nodes, "node"),
            counted(edges[0], "edge")
        )
    }
}
