//! Traffic files: a matrix, a list of from, to, weight, or the demands in a topology file.

use super::fault::{OnLine, Parsed, fail};
use super::headings;
use super::names::{Names, identity};
use super::number::looks_numeric;
use super::options::ReadOptions;
use super::reading::Reading;
use super::source::{self, Fit, Source};
use super::table::grid::Table;
use super::table::layout::{self, Outline, Pairs};
use super::table::matrix::Matrix;
use super::table::no_link::Entry;
use super::table::pair_list::PairList;
use super::topology;
use crate::model::check::{counted, non_negative};
use crate::model::error::Result;
use crate::model::traffic::Traffic;
use std::path::Path;

/// Reads relative arrival rates: a square matrix, with or without node names, rows of `from,to,weight`,
/// or the demands in a topology file.
pub fn read_traffic(path: impl AsRef<Path>) -> Result<Traffic> {
    ReadOptions::default().read_traffic(path)
}

impl ReadOptions {
    /// As [`read_traffic`], with these options.
    pub fn read_traffic(&self, path: impl AsRef<Path>) -> Result<Traffic> {
        self.run(path.as_ref(), read)
    }
}

pub(super) fn read(path: &Path, reading: &Reading) -> Result<Traffic> {
    source::read(path, reading, |source| {
        if let Source::Text(text) = &source
            && let Some(demands) = topology::demands(text, reading)?
        {
            return Ok(demands);
        }
        source.table(reading, fit, |table| match layout::find(table, Entry::Weight)? {
            Pairs::Matrix(matrix) => of_matrix(matrix, reading),
            Pairs::List(list) => listed(&list),
        })
    })
}

pub(super) fn fit(sheet: &str, table: &Table) -> Fit {
    match layout::outline(table, Entry::Weight) {
        Outline::List(others) if others.iter().any(|name| headings::is_traffic(name)) => Fit::Headed,
        _ if headings::is_traffic(sheet) => Fit::Headed,
        Outline::List(others) if others.is_empty() || others.iter().any(|name| headings::length(name).is_some()) => {
            Fit::No
        }
        Outline::List(_) | Outline::Matrix => Fit::Perhaps,
        Outline::Unknown => Fit::No,
    }
}

fn of_matrix(matrix: Matrix, reading: &Reading) -> Parsed<Traffic> {
    reading.fact("format", "traffic matrix");
    if matrix.values.iter().enumerate().any(|(node, row)| row[node] > 0.0) {
        reading.note("the diagonal is ignored");
    }
    let Some(names) = &matrix.names else { return Ok(Traffic::matrix(matrix.values)?) };
    let rows = names.iter().zip(&matrix.values);
    let cells = rows.flat_map(|(from, row)| names.iter().zip(row).map(move |(to, &weight)| (from, to, weight)));
    Ok(Traffic::pairs(cells.filter(|(from, to, weight)| from != to && *weight > 0.0))?)
}

/// Three rows of three numbers are a matrix if the diagonal is zero; otherwise nothing tells.
fn refuse_square(list: &PairList) -> Parsed<()> {
    let is_numbers = |&row: &_| list.cells(row).iter().all(|cell| looks_numeric(cell));
    let is_square = list.rows.len() == list.width && list.rows.iter().all(is_numbers);
    if is_square && list.header.is_none() && list.table.reading.choices.layout().is_none() {
        fail!(
            list.rows[0].line,
            "this may be a matrix or a list; say which with the option #{{layout: \"matrix\"}} or #{{layout: \"list\"}}"
        );
    }
    Ok(())
}

fn weight_column(list: &PairList) -> Parsed<usize> {
    let reading = list.table.reading;
    if let Some(name) = reading.choices.weight() {
        return list.named_column("weight", &name);
    }
    let Some(header) = &list.header else { return Ok(2) };
    let others: Vec<_> = list.other_columns().into_iter().filter(|(_, name)| !headings::is_row_number(name)).collect();
    match (headings::traffic(&header.names).filter(|column| !list.ends.contains(column)), &others[..]) {
        (Some(column), _) => {
            let rivals = others.iter().filter(|(other, name)| *other != column && headings::is_traffic(name));
            if let Some((_, rival)) = rivals.into_iter().next() {
                let name = &header.names[column];
                reading.warn(format!(
                    "the weights are those under \"{name}\", not \"{rival}\"; the option weight chooses"
                ));
            }
            Ok(column)
        }
        (None, [(only, name)]) => {
            if headings::length(name).is_some() {
                reading.warn(format!("the column \"{name}\" is read as traffic, although it is headed as a length"));
            }
            Ok(*only)
        }
        _ => fail!(
            header.line,
            "no column is headed \"weight\"; give the traffic that heading, or name it with the option weight"
        ),
    }
}

fn listed(list: &PairList) -> Parsed<Traffic> {
    let reading = list.table.reading;
    reading.fact("format", "traffic list");
    refuse_square(list)?;
    let index = weight_column(list)?;
    list.report(&[(Some(index), "weight")]);
    let column = Some(list.column(index));
    let (mut pairs, mut names, mut loops) = (Vec::new(), Names::default(), 0);
    list.for_each("from, to, weight", &[Some(index)], |pair| {
        let Some(weight) = pair.number("the weight", column)? else {
            fail!(pair.line, "the weight from {} to {} is missing; write 0 for no traffic", pair.from, pair.to)
        };
        for end in [&pair.from, &pair.to] {
            names.index(pair.line, end.clone())?;
        }
        loops += usize::from(weight > 0.0 && identity(&pair.from) == identity(&pair.to));
        pairs.push((pair.from, pair.to, non_negative("the weight", weight).on_line(pair.line)?));
        Ok(())
    })?;
    // Some nodes may have no traffic.
    let announced = list.counts.0.first().map_or(0, |count| count.1);
    list.counts.check(announced.max(names.spellings.len()), &[pairs.len()])?;
    if loops > 0 {
        reading.note(format!("{} from a node to itself ignored", counted(loops, "pair")));
    }
    Ok(Traffic::pairs(pairs)?)
}
