//! Route files: one path of nodes a line, or the JSON of Flex Net Sim.

use super::fault::{Fault, OnLine, Parsed, fail};
use super::headings::{self, FROM, TO};
use super::json;
use super::names::{identity, node_name, of_one_series};
use super::number::looks_numeric;
use super::options::ReadOptions;
use super::reading::Reading;
use super::source::{self, Fit};
use super::table::cells::{self, Cells, Separator};
use super::table::grid::{Row, Table};
use super::table::header::Header;
use super::table::pair_cells::is_connector;
use super::table::pair_list::is_missing;
use super::table::titles;
use super::tree::Item;
use crate::model::error::Result;
use crate::model::route::Route;
use rustc_hash::FxHashSet;
use std::path::Path;

const PATH: &[&str] =
    &["path", "route", "nodes", "pfad", "weg", "ruta", "camino", "rota", "caminho", "chemin", "percorso"];

/// Reads routes: one path of nodes a line, or a Flex Net Sim routes file.
pub fn read_routes(path: impl AsRef<Path>) -> Result<Vec<Route>> {
    ReadOptions::default().read_routes(path)
}

impl ReadOptions {
    /// As [`read_routes`], with these options.
    pub fn read_routes(&self, path: impl AsRef<Path>) -> Result<Vec<Route>> {
        self.run(path.as_ref(), read)
    }
}

pub(super) fn read(path: &Path, reading: &Reading) -> Result<Vec<Route>> {
    source::read(path, reading, |source| {
        let mut routes = Vec::new();
        let mut add = |line: usize, nodes: Vec<String>| {
            let origin = Some(format!("{}:{line}", path.display()));
            routes.push(Route { origin, ..Route::new(nodes).on_line(line)? });
            Ok(())
        };
        match source.json().filter(|text| !text.trim_start().starts_with('[')) {
            Some(text) => flex_net_sim(&json::tree(text)?, reading, &mut add)?,
            None => source.table(reading, fit, |table| listed(table, &mut add))?,
        }
        if routes.is_empty() {
            return Err(Fault::anywhere("the file has no routes; give one path a line, such as 0 1 3"));
        }
        Ok(routes)
    })
}

pub(super) fn fit(sheet: &str, table: &Table) -> Fit {
    let is_named = PATH.iter().any(|word| *word != "nodes" && headings::key(sheet).starts_with(word));
    if is_named || path_header(table).is_some() { Fit::Headed } else { Fit::No }
}

type Sink<'a> = dyn FnMut(usize, Vec<String>) -> Parsed<()> + 'a;

fn flex_net_sim(root: &Item, reading: &Reading, add: &mut Sink) -> Parsed<()> {
    reading.fact("format", "routes of Flex Net Sim");
    for pair in root.require("a file of routes", &["routes"])?.list("\"routes\"")? {
        let end = |keys| pair.get(keys).map(|end| end.name("a node")).transpose();
        let ends = [end(FROM)?, end(TO)?];
        for path in pair.require("this pair", &["paths"])?.list("\"paths\"")? {
            let nodes = path.list("a path")?.iter().map(|node| node.name("a node")).collect::<Parsed<Vec<_>>>()?;
            check_ends(path.line, &ends, &nodes)?;
            add(path.line, nodes)?;
        }
    }
    Ok(())
}

fn check_ends(line: usize, [from, to]: &[Option<String>; 2], nodes: &[String]) -> Parsed<()> {
    for (stated, found, verb) in [(from, nodes.first(), "start"), (to, nodes.last(), "end")] {
        if let Some((stated, found)) = stated.as_ref().zip(found).filter(|(a, b)| identity(a) != identity(b)) {
            fail!(line, "the paths of this pair must {verb} at node {stated}, not at {found}");
        }
    }
    Ok(())
}

/// A header with a column for the whole path.
fn path_header(table: &Table) -> Option<(Header, usize)> {
    let header = Header::find(table, |names| {
        names.len() < 50
            && headings::column(names, PATH.iter().copied()).is_some()
            && !names.iter().any(|name| looks_numeric(name))
    })?;
    let is_spaced = table.rows.get(header.above).is_some_and(|row| row.separator == Separator::Blanks);
    let is_title = is_spaced && header.names.len() > 1 && headings::ends(&header.names).is_none();
    let column = header.column(PATH)?;
    (!is_title
        && (header.above < header.body
            || headings::ends(&header.names).is_some()
            || table.reading.choices.columns().is_some()))
    .then_some((header, column))
}

fn listed(table: &Table, add: &mut Sink) -> Parsed<()> {
    table.reading.fact("format", "one path a line");
    if let Some((header, column)) = path_header(table).filter(|_| table.reading.choices.header() != Some(false)) {
        return headed(table, &header, column, add);
    }
    if table.reading.choices.columns().is_some() {
        return Err(Fault::anywhere("the option columns must name \"path\", as in [\"from\", \"to\", \"path\"]"));
    }
    // pandas numbers the rows, under an empty corner.
    let is_indexed = table.rows.len() > 1
        && table.cells(table.rows[0]).first().is_some_and(|corner| corner.is_empty())
        && table.rows[1..]
            .iter()
            .zip(0..)
            .all(|(&row, number): (_, usize)| table.cells(row).first().is_some_and(|cell| cell.parse() == Ok(number)));
    let body = if is_indexed { 1 } else { first_path(table)? };
    let above = body.checked_sub(1).map(|row| table.rows[row]).filter(|row| row.separator != Separator::Blanks);
    if let Some(row) = above.filter(|&row| table.filled(row).iter().skip(1).any(|name| headings::is_quantity(name))) {
        fail!(row.line, "this header has values beside nodes; put each route in one cell, under the heading \"path\"");
    }
    titles::note(table, body);
    let is_listed = table.rows.len() == 1;
    for &row in &table.rows[body..] {
        let cells = &table.filled(row)[usize::from(is_indexed)..];
        // SNetS has all its paths in one list.
        let is_path = |cell: &str| cell.contains('-') && cell.split('-').all(|node| node.parse::<u32>().is_ok());
        let per_path = if is_listed && cells.iter().all(|cell| is_path(cell)) { 1 } else { cells.len().max(1) };
        cells.chunks(per_path).try_for_each(|path| add(row.line, complete(row, nodes_in(path))?))?;
    }
    Ok(())
}

fn complete(row: Row, mut nodes: Vec<String>) -> Parsed<Vec<String>> {
    // Short paths are padded to the length of the longest.
    while nodes.last().is_some_and(|node| ["NaN", "nan", "-1", ""].contains(&node.as_str())) {
        nodes.pop();
    }
    if nodes.iter().any(|node| is_missing(node)) {
        fail!(row.line, "the path \"{}\" has an empty cell; remove it", row.text.trim());
    }
    Ok(nodes)
}

fn headed(table: &Table, header: &Header, column: usize, add: &mut Sink) -> Parsed<()> {
    let ends = headings::ends(&header.names).map(|ends| ends.columns);
    header.check_above(table)?;
    header.report(
        table,
        &[(Some(column), "the path"), (ends.map(|ends| ends[0]), "checked"), (ends.map(|ends| ends[1]), "checked")],
    );
    if header.column(&["weight"]).is_some() {
        table.reading.warn("the column \"weight\" is not read; give weights with read_traffic or Route.weight");
    }
    for &row in &table.rows[header.body..] {
        let cells = table.cells(row);
        // A path in the last column may run on through further cells.
        let is_last = column + 1 == header.width();
        header.check(
            row.line,
            &cells[..cells.len().min(if is_last { column + 1 } else { usize::MAX })].to_vec(),
            column,
        )?;
        let path =
            cells::trimmed(cells[column..if is_last { cells.len() } else { column + 1 }].to_vec(), row.separator);
        let parted: Cells = match &path[..] {
            [only] if !only.contains(['-', '→']) || only.contains(',') => {
                let inner = only.trim_matches(['[', ']', '(', ')']);
                let mark = [',', ';'].into_iter().find(|&mark| inner.contains(mark));
                cells::filled(inner, mark.map_or(Separator::Blanks, Separator::Mark))
            }
            _ => path.clone(),
        };
        let nodes = complete(row, nodes_in(&parted))?;
        let stated = |end: usize| {
            ends.and_then(|ends| cells.get(ends[end])).filter(|cell| !cell.is_empty()).map(|cell| node_name(cell))
        };
        check_ends(row.line, &[stated(0), stated(1)], &nodes)?;
        add(row.line, nodes)?;
    }
    Ok(())
}

/// The number of titles and headers above the paths.
fn first_path(table: &Table) -> Parsed<usize> {
    let head: Vec<Vec<String>> = table.head().iter().map(|&row| nodes_in(&table.filled(row))).collect();
    let is_numbered = head[head.len() / 2..].iter().flatten().all(|node| looks_numeric(node));
    let forced = table.reading.choices.header();
    let mut doubtful = None;
    for (index, nodes) in head.iter().enumerate().skip(usize::from(forced.is_some())).filter(|_| forced != Some(false))
    {
        let words: Vec<&str> = nodes.iter().flat_map(|node| node.split_whitespace()).collect();
        let is_title = words.iter().any(|word| headings::is_title_word(word));
        let is_numbering = nodes.iter().all(|node| of_one_series(node, &nodes[0]) && node.len() > 3);
        let is_remark =
            is_title || nodes.len() < 2 || is_numbering || (nodes.len() < 50 && headings::ends(nodes).is_some());
        let is_path = if is_numbered {
            let numbers = words.iter().filter(|word| looks_numeric(word)).count();
            let starts_with_number = words.first().is_some_and(|word| looks_numeric(word));
            numbers == words.len()
                || (nodes.len() > 1 && !is_title && (starts_with_number || 2 * numbers >= words.len()))
        } else {
            is_like_later_rows(table, index, nodes, is_title)
        };
        if is_path || (forced.is_some() && !is_remark) {
            if let Some(Row { line, text, .. }) = doubtful {
                table.reading.warn(format!(
                    "line {line}, \"{}\", is read as a title; if it is a path, set the option header to false",
                    text.trim()
                ));
            }
            return Ok(index);
        }
        if !is_remark && !is_numbered {
            return Err(titles::undecided(table.rows[index]));
        }
        doubtful = doubtful
            .or((words.len() > 1 && !is_title && (nodes.len() == 1 || !is_remark)).then_some(table.rows[index]));
    }
    Ok(usize::from(forced == Some(true)))
}

/// Whether its words are nodes of the rows under it, or named like them.
fn is_like_later_rows(table: &Table, index: usize, nodes: &[String], is_title: bool) -> bool {
    let later: FxHashSet<String> =
        table.rows[index + 1..].iter().flat_map(|&row| nodes_in(&table.filled(row))).collect();
    let words = || nodes.iter().flat_map(|node| node.split_whitespace());
    let known = nodes
        .iter()
        .filter(|node| later.contains(*node))
        .count()
        .max(words().filter(|word| later.contains(*word)).count());
    let is_series = words().all(|word| later.iter().take(100).any(|node| of_one_series(word, node)));
    later.is_empty() || is_series || known > usize::from(is_title)
}

/// Also reads `0-1-3` and `A -> B -> D`.
fn nodes_in(cells: &[std::borrow::Cow<str>]) -> Vec<String> {
    let joined = cells.join(" ");
    let parts: Vec<&str> = match cells {
        _ if joined.contains("->") => joined.split("->").collect(),
        _ if joined.contains('→') => joined.split('→').collect(),
        [cell] if cell.contains(" - ") => cell.split(" - ").collect(),
        [cell] if !cell.contains(' ') => cell.split(['-', '–']).collect(),
        cells => cells.iter().map(|cell| &**cell).filter(|cell| !is_connector(cell)).collect(),
    };
    parts.into_iter().map(|part| node_name(part.trim().trim_matches(['[', ']', '\'', '"']).trim())).collect()
}
