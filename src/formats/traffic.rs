//! Traffic files: a matrix, or a list of from, to, weight.

use super::fault::{Fault, OnLine, Parsed, fail, parse_file};
use super::json;
use super::matrix::{Entry, Matrix};
use super::pair_list::PairList;
use super::table::Table;
use crate::model::check::non_negative;
use crate::model::error::Result;
use crate::model::traffic::Traffic;
use std::path::Path;

const WEIGHT: &[&str] = &["weight", "traffic", "demand", "demandvalue", "rate", "load", "erlang", "volume", "value"];

/// Reads relative arrival rates: a square matrix, with or without node names, or rows of `from,to,weight`.
pub fn read_traffic(path: impl AsRef<Path>) -> Result<Traffic> {
    parse_file(path.as_ref(), |text| {
        if json::is_json(text) || text.trim_start().starts_with(['<', '?']) {
            return Err(Fault::anywhere(
                "traffic is a matrix or rows of from, to, weight; for the demands in a topology, use read_network(path).demands",
            ));
        }
        let table = Table::new(text)?;
        if let Some(list) = PairList::headed(&table) {
            return listed(&list);
        }
        match Matrix::find(&table, Entry::Weight)? {
            Some(matrix) => of_matrix(matrix),
            None => listed(&unless_square(PairList::bare(&table))?),
        }
    })
}

fn of_matrix(matrix: Matrix) -> Parsed<Traffic> {
    let Some(names) = &matrix.names else { return Ok(Traffic::matrix(matrix.values)?) };
    let rows = names.iter().zip(&matrix.values);
    let cells = rows.flat_map(|(from, row)| names.iter().zip(row).map(move |(to, &weight)| (from, to, weight)));
    Ok(Traffic::pairs(cells.filter(|(from, to, weight)| from != to && *weight > 0.0))?)
}

/// Three rows of three numbers are a matrix if the diagonal is zero; otherwise nothing tells.
fn unless_square<'t, 'a>(list: PairList<'t, 'a>) -> Parsed<PairList<'t, 'a>> {
    let is_numbers = |text: &str| !text.contains(|c: char| c.is_alphabetic() && c != 'e');
    if list.rows.len() == list.width && list.rows.iter().all(|row| is_numbers(row.text)) {
        fail!(
            list.rows[0].line,
            "this may be a matrix or a list; put 0 on the diagonal of a matrix, or the header from,to,weight above a list"
        );
    }
    Ok(list)
}

fn listed(list: &PairList) -> Parsed<Traffic> {
    let index = match (&list.header, &list.other_columns()[..]) {
        (None, _) => 2,
        (Some(_), [(only, _)]) => *only,
        (Some(header), _) => match header.column(WEIGHT) {
            Some(index) => index,
            None => fail!(header.line, "no column is headed \"weight\"; give the traffic that heading"),
        },
    };
    let column = Some(list.column(index));
    let mut pairs = Vec::new();
    list.for_each("from, to, weight", &[column], |pair| {
        let Some(weight) = pair.number("the weight", column)? else {
            fail!(pair.line, "the weight from {} to {} is missing; write 0 for no traffic", pair.from, pair.to)
        };
        pairs.push((pair.from, pair.to, non_negative("the weight", weight).on_line(pair.line)?));
        Ok(())
    })?;
    Ok(Traffic::pairs(pairs)?)
}
