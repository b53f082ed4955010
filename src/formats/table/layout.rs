//! Whether a table of pairs is a list or a matrix.

use super::cells::commonest;
use super::grid::Table;
use super::header::Header;
use super::list_header::{self, Found};
use super::list_start::{self, Start};
use super::matrix::Matrix;
use super::matrix_columns;
use super::matrix_shape::{self, Shape};
use super::no_link::Entry;
use super::pair_list::PairList;
use super::titles;
use crate::formats::fault::{Fault, Parsed};
use crate::formats::headings;
use crate::formats::names::of_one_series;
use crate::formats::number::looks_numeric;
use crate::formats::options::Layout;
use crate::formats::reading::some_of;

pub(crate) enum Pairs<'t, 'a> {
    List(PairList<'t, 'a>),
    Matrix(Matrix),
}

pub(crate) fn find<'t, 'a>(table: &'t Table<'a>, entry: Entry) -> Parsed<Pairs<'t, 'a>> {
    let list = |start| Ok(Pairs::List(PairList::new(table, start)));
    let matrix = |shape: Shape| Matrix::read(table, &shape, entry).map(Pairs::Matrix);
    let layout = table.reading.choices.layout();
    if layout == Some(Layout::Matrix) {
        return matrix(matrix_shape::required(table)?);
    }
    if let Some(names) = table.reading.choices.columns() {
        return list(with_columns(table, names)?);
    }
    if let Some((table, remarks)) = matrix_columns::rearranged(table).filter(|_| layout.is_none())
        && let Ok(Some(shape)) = matrix_shape::find(&table, entry)
        && shape.is_sure
    {
        if !remarks.is_empty() {
            table.reading.note(format!("not read: {}", some_of(&remarks)));
        }
        return Matrix::read(&table, &shape, entry).map(Pairs::Matrix);
    }
    let shape = if layout.is_some() { Ok(None) } else { matrix_shape::find(table, entry) };
    let found = list_header::find(table);
    // `,A,B,C` and `Node1,Node2,Node3` name two ends, but rather head a matrix.
    let (is_headed, is_series) = match &found {
        Ok(Found::Header(header, ends)) => {
            let names = || header.names.iter().filter(|name| !name.is_empty());
            let is_like_first = |name: &String| of_one_series(name, &header.names[ends.columns[0]]);
            (is_certain(&header.names), names().count() > 2 && names().skip(1).all(is_like_first))
        }
        _ => {
            (Header::in_comments(table, table.head().len() - 1).iter().any(|comment| is_certain(&comment.names)), false)
        }
    };
    match shape {
        Ok(Some(shape)) if shape.is_sure || !is_headed => return matrix(shape),
        Err(fault) if is_series || !(is_headed || matches!(found, Ok(Found::Header(..)))) => return Err(fault),
        _ => {}
    }
    if let Ok(Found::Header(header, ends)) = found {
        return list(Start::under(header, ends.columns));
    }
    if let Found::Data(0) = found? {
        let cells = table.filled(table.rows[0]);
        if cells.len() == 2 && cells[0].len() > 2 {
            titles::warn_of_data(table, table.rows[0]);
        }
    }
    list(list_start::find(table)?)
}

/// Whether these can only be the headings of a list.
fn is_certain(names: &[String]) -> bool {
    let ends = (names.len() <= list_header::MOST_COLUMNS).then(|| headings::ends(names)).flatten();
    ends.is_some_and(|ends| !ends.like_names || names.iter().any(|name| headings::is_quantity(name)))
}

/// What a sheet holds, as far as its top shows.
pub(crate) enum Outline {
    /// With the headings beside those of the ends.
    List(Vec<String>),
    Matrix,
    Unknown,
}

pub(crate) fn outline(table: &Table, entry: Entry) -> Outline {
    match (list_header::find(table), matrix_shape::find(table, entry)) {
        (Ok(Found::Header(header, ends)), shape) if !ends.like_names || !matches!(shape, Ok(Some(_))) => {
            let others = header.names.into_iter().enumerate().filter(|(column, _)| !ends.columns.contains(column));
            Outline::List(others.map(|other| other.1).collect())
        }
        (_, Ok(Some(_))) => Outline::Matrix,
        _ => Outline::Unknown,
    }
}

/// The option names the columns, in place of any header that the file has.
fn with_columns(table: &Table, names: Vec<String>) -> Parsed<Start> {
    let Some(ends) = headings::ends(&names) else {
        return Err(Fault::anywhere(
            "the option columns must name \"from\" and \"to\", as in [\"from\", \"to\", \"km\"]",
        ));
    };
    let forced = table.reading.choices.header();
    let shapes: Vec<Vec<bool>> =
        table.head().iter().map(|&row| table.filled(row).iter().map(|cell| looks_numeric(cell)).collect()).collect();
    let usual = commonest(&shapes).unwrap_or_default();
    let is_data = |shape: &Vec<bool>| *shape == usual || (shape.len() >= usual.len() && shape.contains(&true));
    let (above, body) = match (list_header::find(table)?, shapes.iter().position(is_data).unwrap_or(0)) {
        (Found::Header(own, _), _) => (own.above, own.body),
        (_, 0) if forced == Some(true) => (0, 1),
        (_, first) if forced == Some(true) => (first - 1, first),
        (_, first) => (first, first),
    };
    if above == body && usual.iter().all(|is_number| !is_number) && forced.is_none() && body < table.rows.len() {
        let cells = table.filled(table.rows[body]);
        let recurs = |&row: &_| table.filled(row).iter().any(|cell| cells.contains(cell));
        if body + 1 < table.rows.len() && !table.rows[body + 1..].iter().any(recurs) {
            return Err(titles::undecided(table.rows[body]));
        }
    }
    let line = table.rows[above].line;
    Ok(Start::under(Header { line, names, body, above }, ends.columns))
}
