//! Edge lists: two nodes and perhaps a length in each row, under a header, counts or nothing.

use super::draft::{Draft, Edge};
use super::places::Place;
use crate::formats::fault::{OnLine, Parsed};
use crate::formats::headings;
use crate::formats::names::{Names, node_name};
use crate::formats::table::lengths::Lengths;
use crate::formats::table::no_link::is_stand_in;
use crate::formats::table::pair_list::PairList;
use crate::model::check::spell;
use crate::model::network::{Network, node_order};
use rustc_hash::FxHashSet;

pub(super) fn read(list: &PairList, draft: &mut Draft) -> Parsed<()> {
    draft.reading.fact("format", "edge list");
    let (names, edges) = edges(list)?;
    for name in node_order(names.spellings.iter().map(String::as_str)) {
        draft.add_place(list.rows[0].line, Place::with_id(name))?;
    }
    let places = names.spellings.iter().map(|name| draft.place(0, name)).collect::<Parsed<Vec<_>>>()?;
    edges.into_iter().try_for_each(|edge| draft.add_edge(Edge { from: places[edge.from], to: places[edge.to], ..edge }))
}

/// The ends of the edges are indices of the names.
pub(super) fn edges(list: &PairList) -> Parsed<(Names, Vec<Edge>)> {
    let reading = list.table.reading;
    let counts_row = counts_in_first_row(list);
    let [lengths, back] = Lengths::find(list)?;
    let slots = list.header.as_ref().and_then(|header| headings::slots(&header.names)).map(|index| list.column(index));
    let no_link = lengths.and_then(|_| reading.choices.no_link());
    let read = [lengths.map(|lengths| lengths.index()), slots.map(|column| column.index)];
    report(list, [lengths, back], read[1]);
    let (mut names, mut edges, mut odd) = (Names::default(), Vec::new(), None);
    list.for_each("from, to and perhaps km", &read, |pair| {
        if Some(pair.line) == counts_row {
            return Ok(());
        }
        let length = |lengths: Option<Lengths>| lengths.map_or(Ok(None), |lengths| lengths.read(&pair));
        let (there, way_back) = (length(lengths)?, length(back)?);
        let slots = pair.number("the number of slots", slots)?.map(Network::checked_slots).transpose();
        let (from, to) = (names.index(pair.line, pair.from)?, names.index(pair.line, pair.to)?);
        if there.is_some_and(|(written, _)| Some(written) == no_link) {
            return Ok(());
        }
        let is_odd = |&(written, km): &(f64, f64)| {
            from != to && (km == 0.0 || (km == written && km > 9_000.0 && is_stand_in(km)))
        };
        odd = odd.or(there.filter(is_odd).map(|(written, _)| (pair.line, written)));
        let (line, km) = (pair.line, there.map(|length| length.1));
        let edge = Edge { line, from, to, km, slots: slots.on_line(line)?, directed: false };
        edges.push(edge);
        edges.extend(back.map(|_| Edge { from: to, to: from, km: way_back.map(|length| length.1).or(km), ..edge }));
        Ok(())
    })?;
    if let Some((line, value)) = odd {
        let value = spell(value);
        reading.warn(format!(
            "{value} in line {line} is read as a length; if it stands for no link, set the option no_link to {value}"
        ));
    }
    let pairs: FxHashSet<_> = edges.iter().map(|edge| (edge.from.min(edge.to), edge.from.max(edge.to))).collect();
    list.counts.check(names.spellings.len(), &[edges.len(), pairs.len(), 2 * pairs.len()])?;
    names.report(reading);
    Ok((names, edges))
}

fn report(list: &PairList, [lengths, back]: [Option<Lengths>; 2], slots: Option<usize>) {
    let role = lengths.map_or(String::new(), |lengths| format!("length in {}", lengths.unit_name()));
    let index = |lengths: Option<Lengths>| lengths.map(|lengths| lengths.index());
    let unit = lengths.and_then(|lengths| lengths.unit_column);
    list.report(&[(index(lengths), &role), (index(back), "length of the way back"), (unit, "unit"), (slots, "slots")]);
    let is_spatial =
        |name: &str| ["cores", "bands", "band", "fibers", "fibres", "modes"].contains(&headings::key(name).as_str());
    if let Some((_, name)) = list.other_columns().into_iter().find(|(_, name)| is_spatial(name)) {
        list.table.reading.warn(format!(
            "the column \"{name}\" is not read; give the network its .fibres(...), .cores(...) or .bands(...)"
        ));
    }
}

/// Above rows of two cells, "14 21" looks like an edge; only the sums tell.
fn counts_in_first_row(list: &PairList) -> Option<usize> {
    let (first, rest) = list.rows.split_first().filter(|_| list.header.is_none() && list.counts.0.is_empty())?;
    let numbers: Vec<usize> =
        list.cells(*first).iter().map(|cell| node_name(cell).parse().ok()).collect::<Option<_>>()?;
    let nodes = || rest.iter().flat_map(|&row| list.cells(row).into_iter().take(2)).collect::<FxHashSet<_>>().len();
    matches!(numbers[..], [announced, edges] if edges == rest.len() && announced == nodes()).then(|| {
        list.table.reading.note(format!("line {} is read as the numbers of nodes and edges", first.line));
        first.line
    })
}
