//! Edge lists: two nodes and perhaps a length in each row, under a header, counts or nothing.

use super::attributes::{SLOTS, km_in_unit};
use super::draft::{Draft, Edge, some_of};
use super::places::Place;
use crate::formats::fault::{OnLine, Parsed, fail};
use crate::formats::number::node_name;
use crate::formats::pair_list::{Column, PairList};
use crate::formats::table::{Row, Table};
use crate::model::check::{counted, grouped};
use crate::model::limits;
use crate::model::network::{Network, node_order};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;

pub(super) fn read<'a>(table: &Table<'a>, mut list: PairList<'_, 'a>, draft: &mut Draft) -> Parsed<()> {
    refuse_misplaced_length(table, &list)?;
    let counts = take_counts(table, &mut list, draft);
    let (length, km_per_unit, slots) = columns(&list, draft);
    let mut names = Names::default();
    let mut edges = Vec::new();
    list.for_each("from, to and perhaps km", &[length, slots], |pair| {
        let km = pair.number("the length", length)?.map(|length| length * km_per_unit);
        let slots = pair.number("the number of slots", slots)?.map(Network::checked_slots).transpose();
        let (from, to) = (names.index(pair.line, pair.from)?, names.index(pair.line, pair.to)?);
        edges.push(Edge { line: pair.line, from, to, km, slots: slots.on_line(pair.line)?, directed: false });
        Ok(())
    })?;
    check_counts(&counts, names.spellings.len(), &edges)?;
    for name in node_order(names.spellings.iter().map(String::as_str)) {
        draft.add_place(list.rows[0].line, Place::with_id(name))?;
    }
    if !names.respelled.is_empty() {
        let respelled: Vec<_> = names.respelled.iter().map(|&node| names.spellings[node].clone()).collect();
        draft.note(format!("names that differ only in letter case are one node: {}", some_of(&respelled)));
    }
    let places = names.spellings.iter().map(|name| draft.place(0, name)).collect::<Parsed<Vec<_>>>()?;
    edges.into_iter().try_for_each(|edge| draft.add_edge(Edge { from: places[edge.from], to: places[edge.to], ..edge }))
}

/// Under a header whose other words are unknown, lengths could pass for nodes.
fn refuse_misplaced_length<'a>(table: &Table<'a>, list: &PairList<'_, 'a>) -> Parsed<()> {
    for &row in list.above.last().into_iter().chain(list.rows.first()).filter(|_| list.header.is_none()) {
        let cells = table.filled(row);
        let is_title = table.separator.is_none() && list.above.last().is_some_and(|above| above.line == row.line);
        if !is_title && cells.len() == list.width && cells.iter().take(2).any(|cell| km_in_unit(cell).is_some()) {
            fail!(row.line, "this header does not name both ends of an edge; head them \"from\" and \"to\"");
        }
    }
    Ok(())
}

/// The column of lengths, the km in its unit, and the column of slots.
fn columns(list: &PairList, draft: &mut Draft) -> (Option<Column>, f64, Option<Column>) {
    let Some(header) = &list.header else {
        if list.width > 2 {
            draft.note("the third column is read as km");
        }
        return ((list.width > 2).then(|| list.column(2)), 1.0, None);
    };
    let others = list.other_columns();
    let length = others.iter().find_map(|&(index, name)| Some((index, km_in_unit(name)?)));
    let slots = header.column(SLOTS);
    let unread = others.iter().filter(|(index, _)| Some(*index) != slots).map(|(_, name)| format!("\"{name}\""));
    let unread: Vec<String> = unread.collect();
    if length.is_none() && !unread.is_empty() {
        draft.note(format!("not read as lengths: {}; head a column \"km\" if it holds them", some_of(&unread)));
    }
    let km_per_unit = length.map_or(1.0, |(_, km)| km);
    (length.map(|(index, _)| list.column(index)), km_per_unit, slots.map(|index| list.column(index)))
}

/// The nodes in the order of their first mention.
#[derive(Default)]
struct Names {
    spellings: Vec<String>,
    by_lowercase: FxHashMap<String, usize>,
    respelled: BTreeSet<usize>,
}

impl Names {
    fn index(&mut self, line: usize, name: String) -> Parsed<usize> {
        let index = *self.by_lowercase.entry(name.to_lowercase()).or_insert(self.spellings.len());
        match self.spellings.get(index) {
            Some(first) => self.respelled.extend((*first != name).then_some(index)),
            None if index == limits::NODES => {
                fail!(line, "the network passes the limit of {} nodes", grouped(index as u64))
            }
            None => self.spellings.push(name),
        }
        Ok(index)
    }
}

/// The numbers of nodes and edges that stand above the list, with their lines.
fn take_counts<'a>(table: &Table<'a>, list: &mut PairList<'_, 'a>, draft: &mut Draft) -> Vec<(usize, usize)> {
    let counts_in = |&row: &Row<'a>| -> Option<Vec<(usize, usize)>> {
        table.filled(row).iter().map(|cell| Some((row.line, node_name(cell).parse().ok()?))).collect()
    };
    if list.header.is_some() {
        return Vec::new();
    }
    let counts: Vec<_> = list.above.iter().filter_map(counts_in).collect();
    draft.note_titles(list.above.len() - counts.len());
    // Above rows of two cells, "14 21" looks like an edge; only the sums tell.
    if let [first, rest @ ..] = list.rows
        && let Some(&[(_, nodes), (_, edges)]) = counts_in(first).as_deref()
        && counts.is_empty()
        && edges == rest.len()
        && nodes == rest.iter().flat_map(|&row| table.filled(row).into_iter().take(2)).collect::<FxHashSet<_>>().len()
    {
        draft.note(format!("line {} is read as the numbers of nodes and edges", first.line));
        list.rows = rest;
    }
    counts.concat()
}

fn check_counts(counts: &[(usize, usize)], nodes: usize, edges: &[Edge]) -> Parsed<()> {
    let pairs = || edges.iter().map(|edge| (edge.from.min(edge.to), edge.from.max(edge.to))).collect::<FxHashSet<_>>();
    let counts_edges = |count: usize| count == edges.len() || count == pairs().len();
    let (line, announced) = match *counts {
        [] => return Ok(()),
        [(_, count)] if count == nodes || counts_edges(count) => return Ok(()),
        [(_, first), (_, second)] if first == nodes && counts_edges(second) => return Ok(()),
        [(line, count)] => (line, format!("{count} nodes or edges")),
        [(line, first), (_, second)] => (line, format!("{} and {}", counted(first, "node"), counted(second, "edge"))),
        [.., (line, _)] => fail!(line, "expected at most two numbers above the edges: those of nodes and of edges"),
    };
    fail!(
        line,
        "the file announces {announced}, but lists {} and {}; correct the numbers, or add what is missing",
        counted(nodes, "node"),
        counted(edges.len(), "edge")
    )
}
