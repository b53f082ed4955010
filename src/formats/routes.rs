//! Route files: one path of nodes a line, or the JSON of Flex Net Sim.

use super::fault::{Fault, OnLine, Parsed, fail, parse_file};
use super::json;
use super::number::{looks_numeric, node_name};
use super::pair_list::{FROM, TO};
use super::table::{HEAD_ROWS, Row, Table};
use super::tree::Item;
use crate::model::error::Result;
use crate::model::route::Route;
use std::path::Path;

/// Reads routes: one path of nodes a line, or a Flex Net Sim routes file.
pub fn read_routes(path: impl AsRef<Path>) -> Result<Vec<Route>> {
    let path = path.as_ref();
    parse_file(path, |text| {
        let mut routes = Vec::new();
        let mut add = |line: usize, nodes: Vec<String>| {
            let origin = Some(format!("{}:{line}", path.display()));
            routes.push(Route { origin, ..Route::new(nodes).on_line(line)? });
            Ok(())
        };
        if json::is_json(text) {
            flex_net_sim(&json::tree(text)?, &mut add)?;
        } else if text.trim_start().strip_prefix('[').is_some_and(|rest| rest.trim_start().starts_with('[')) {
            json::tree(text)?.list("the routes")?.iter().try_for_each(|path| add(path.line, nodes_in(path)?))?;
        } else {
            listed(text, &mut add)?;
        }
        if routes.is_empty() {
            return Err(Fault::anywhere("the file has no routes; give one path a line, such as 0 1 3"));
        }
        Ok(routes)
    })
}

type Sink<'a> = dyn FnMut(usize, Vec<String>) -> Parsed<()> + 'a;

fn nodes_in(path: &Item) -> Parsed<Vec<String>> {
    path.list("a path")?.iter().map(|node| node.name("a node")).collect()
}

fn flex_net_sim(root: &Item, add: &mut Sink) -> Parsed<()> {
    for pair in root.require("a file of routes", &["routes"])?.list("\"routes\"")? {
        let end = |keys| pair.get(keys).map(|end| end.name("a node")).transpose();
        let (from, to) = (end(FROM)?, end(TO)?);
        for path in pair.require("this pair", &["paths"])?.list("\"paths\"")? {
            let nodes = nodes_in(path)?;
            for (stated, found, verb) in [(&from, nodes.first(), "start"), (&to, nodes.last(), "end")] {
                if let Some((stated, found)) = stated.as_ref().zip(found).filter(|(stated, found)| stated != found) {
                    fail!(path.line, "the paths of this pair must {verb} at node {stated}, not at {found}");
                }
            }
            add(path.line, nodes)?;
        }
    }
    Ok(())
}

fn listed(text: &str, add: &mut Sink) -> Parsed<()> {
    let table = Table::new(text)?;
    let head: Vec<_> = table.rows.iter().take(HEAD_ROWS).map(|&row| nodes_of(&table, row)).collect();
    let numbered = head.last().is_some_and(|nodes| nodes.iter().all(|node| looks_numeric(node)));
    let is_title = |nodes: &&Vec<String>| {
        nodes.first().is_some_and(|first| !looks_numeric(first) && (numbered || nodes.len() == 1))
            && !(nodes.len() > 1 && nodes[1..].iter().all(|node| node.parse::<u16>().is_ok()))
    };
    for &row in &table.rows[head.iter().take_while(is_title).count()..] {
        let nodes = nodes_of(&table, row);
        if nodes.iter().any(String::is_empty) {
            fail!(row.line, "the path \"{}\" has an empty cell; remove it", row.text.trim());
        }
        add(row.line, nodes)?;
    }
    Ok(())
}

/// Also reads `[0, 1, 3]`, `0-1-3` and `A -> B -> D`.
fn nodes_of<'a>(table: &Table<'a>, row: Row<'a>) -> Vec<String> {
    let cells = table.filled(row);
    let is_dashed = |cell: &str| cell.split('-').all(|part| part.parse::<u32>().is_ok());
    let parts: Vec<&str> = match &cells[..] {
        _ if row.text.contains("->") => row.text.split("->").collect(),
        _ if row.text.contains('→') => row.text.split('→').collect(),
        [cell] if is_dashed(cell) => cell.split('-').collect(),
        cells => cells.iter().map(|cell| &**cell).filter(|cell| *cell != "-").collect(),
    };
    parts.into_iter().map(|part| node_name(part.trim().trim_matches(['[', ']']).trim())).collect()
}
