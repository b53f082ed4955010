//! Adjacency matrices: an entry is the km from its row to its column, and 0 is no link.

use super::draft::{Draft, Edge};
use super::places::Place;
use crate::formats::fault::Parsed;
use crate::formats::table::matrix::Matrix;

pub(super) fn read(matrix: &Matrix, draft: &mut Draft) -> Parsed<()> {
    for (index, &line) in matrix.lines.iter().enumerate() {
        let name = matrix.names.as_ref().map_or_else(|| index.to_string(), |names| names[index].clone());
        draft.add_place(line, Place::with_id(name))?;
    }
    let entries = || {
        let rows = matrix.values.iter().enumerate();
        let all = rows.flat_map(|(from, row)| row.iter().enumerate().map(move |(to, &value)| (from, to, value)));
        all.filter(|&(_, _, value)| value > 0.0)
    };
    let has_lengths = entries().any(|(from, to, value)| from != to && value != 1.0);
    let is_triangle = entries().all(|(from, to, _)| from <= to) || entries().all(|(from, to, _)| from >= to);
    let links = entries().filter(|(from, to, _)| from != to).count();
    matrix.counts.check(matrix.values.len(), &[links, if is_triangle { 2 * links } else { links / 2 }])?;
    draft.reading.fact("format", "adjacency matrix");
    draft.note(format!("read as an adjacency matrix of {}", if has_lengths { matrix.unit.name } else { "ones" }));
    entries().try_for_each(|(from, to, value)| {
        let km = has_lengths.then_some(value * matrix.unit.km);
        draft.add_edge(Edge { line: matrix.lines[from], from, to, km, slots: None, directed: !is_triangle })
    })
}
