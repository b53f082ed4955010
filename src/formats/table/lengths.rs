//! Which column of a list holds the lengths, and in which unit.

use super::grid::Table;
use super::header::Header;
use super::pair_list::{Column, Pair, PairList};
use crate::formats::fault::{OnLine, Parsed, fail};
use crate::formats::reading::some_of;
use crate::formats::units::{self, KM, Unit};
use crate::formats::{headings, number};

/// The unit of numbers that have none of their own: that of the option, of the `heading`, or of a remark above `line`.
pub(crate) fn default_unit(table: &Table, line: usize, heading: Option<Unit>) -> Parsed<Option<Unit>> {
    let given = table.reading.choices.unit();
    if let Some((given, heading)) = given.zip(heading).filter(|(given, heading)| given != heading) {
        fail!(line, "the option unit says {}, but the header says {}; remove the option", given.name, heading.name);
    }
    let remarked = || {
        let mut stated = table.remarks_above(line).filter_map(|row| Some((row.line, headings::stated_unit(row.text)?)));
        let (line, unit) = stated.next()?;
        // Line 0 stands for a key of a JSON map, which is no guess.
        if unit != KM && line > 0 {
            let name = unit.name;
            table
                .reading
                .warn(format!("lengths are read in {name}, as line {line} says; the option unit overrides that"));
        }
        Some(unit)
    };
    Ok(given.or(heading).or_else(remarked))
}

#[derive(Clone, Copy)]
pub(crate) struct Lengths {
    column: Column,
    unit: Option<Unit>,
    pub unit_column: Option<usize>,
    /// Some cell has another unit than km, so a bare number is in doubt.
    has_other_units: bool,
}

impl Lengths {
    /// The lengths of a list, and those of the way back where it has them too.
    pub fn find(list: &PairList) -> Parsed<[Option<Self>; 2]> {
        let reading = list.table.reading;
        let one = |column| Ok([Some(Self::at(list, column)?), None]);
        if let Some(name) = reading.choices.length() {
            return one(list.named_column("length", &name)?);
        }
        let Some(header) = &list.header else {
            let lengths = if list.width > 2 { one(2)? } else { [None, None] };
            lengths
                .iter()
                .flatten()
                .for_each(|lengths| reading.note(format!("the third column is read as {}", lengths.unit_name())));
            return Ok(lengths);
        };
        let others = list.other_columns();
        let meaning =
            |name: &str| headings::length(name).map(|length| length.qualified).or((name == "m").then_some(true));
        let best = others.iter().filter_map(|(_, name)| meaning(name)).min();
        let candidates: Vec<_> =
            others.iter().copied().filter(|(_, name)| best.is_some() && meaning(name) == best).collect();
        match candidates[..] {
            [(first, _), (second, _)] if let Some([east, west]) = east_and_west(list, header, [first, second]) => {
                reading.note("the east column has the lengths as written, and the west column those of the way back");
                return Ok([Some(Self::at(list, east)?), Some(Self::at(list, west)?)]);
            }
            [(first, _), ..] => return agree(list, &candidates).and_then(|()| one(first)),
            [] => {}
        }
        let is_numbers = |column: usize| {
            list.rows
                .iter()
                .take(50)
                .any(|&row| list.cells(row).get(column).is_some_and(|cell| number::looks_numeric(cell)))
        };
        let is_unread = |&&(column, name): &&(usize, &str)| {
            Some(column) != headings::slots(&header.names) && !headings::is_row_number(name) && is_numbers(column)
        };
        let unread: Vec<_> = others.iter().filter(is_unread).collect();
        let has_units =
            |column: usize| list.rows.first().and_then(|&row| units::split(list.cells(row).get(column)?).1).is_some();
        match unread[..] {
            [] => {}
            [&(column, name)]
                if !headings::is_quantity(name) && (has_units(column) || unit_column(list, column).is_some()) =>
            {
                return one(column);
            }
            [&(column, name)]
                if !list.understood
                    && others.len() <= 3
                    && column + 1 == list.width
                    && !headings::is_quantity(name) =>
            {
                reading.warn(format!("the column \"{name}\" is read as lengths; if it holds none, name the columns with the option columns"));
                return one(column);
            }
            _ => {
                let names: Vec<String> = unread.iter().map(|(_, name)| format!("\"{name}\"")).collect();
                reading.warn(format!(
                    "not read as lengths: {}; head a column \"km\", or name it with the option length",
                    some_of(&names)
                ));
            }
        }
        Ok([None, None])
    }

    fn at(list: &PairList, index: usize) -> Parsed<Self> {
        let heading = list.header.as_ref().map(|header| header.names[index].as_str());
        let heading = heading.and_then(|name| units::named(name).or_else(|| headings::unit(name)));
        let first = list.rows.first().map_or(1, |row| row.line);
        let unit = default_unit(list.table, list.header.as_ref().map_or(first, |header| header.line), heading)?;
        let unit_column = unit_column(list, index);
        let has_other_unit = |&row: &_| {
            let cells = list.cells(row);
            let beside = || units::named(cells.get(unit_column?)?);
            cells.get(index).and_then(|cell| units::split(cell).1).or_else(beside).is_some_and(|unit| unit != KM)
        };
        Ok(Self {
            column: list.column(index),
            unit,
            unit_column,
            has_other_units: list.rows.iter().any(has_other_unit),
        })
    }

    pub fn index(&self) -> usize {
        self.column.index
    }

    pub fn unit_name(&self) -> &'static str {
        if self.has_other_units { "the unit of its row" } else { self.unit.unwrap_or(KM).name }
    }

    /// The number as written, and in km. `None` for an empty cell.
    pub fn read(&self, pair: &Pair) -> Parsed<Option<(f64, f64)>> {
        let (text, own) = units::split(pair.cell(self.column.index));
        if text.is_empty() {
            return Ok(None);
        }
        let value = number::parse("the length", text, self.column.decimal).on_line(pair.line)?;
        let beside = self.unit_column.map(|column| pair.cell(column)).filter(|cell| !cell.is_empty());
        let unit = match (own, beside.map(|cell| (cell, units::named(cell)))) {
            (_, Some((cell, None))) => fail!(pair.line, "unknown unit \"{cell}\"; use km, m or miles"),
            (Some(own), Some((cell, Some(unit)))) if own != unit => {
                fail!(pair.line, "the length is in {}, but its unit is {cell}; remove one", own.name)
            }
            (_, Some((_, unit))) => unit,
            (own, None) => own.or(self.unit),
        };
        if unit.is_none() && self.has_other_units {
            fail!(pair.line, "the length {text} has no unit, as others have; add one, or set the option unit");
        }
        Ok(Some((value, value * unit.unwrap_or(KM).km)))
    }
}

/// A column of units that follows the lengths, or is the only one to hold units of length.
fn unit_column(list: &PairList, lengths: usize) -> Option<usize> {
    let top: Vec<_> = list.rows.iter().take(50).map(|&row| list.cells(row)).collect();
    let units = |column: usize| {
        top.iter().filter(|cells| cells.get(column).is_some_and(|cell| units::named(cell).is_some())).count()
    };
    let header = list.header.as_ref()?;
    let mut columns = (lengths + 1..header.width()).chain(0..lengths).filter(|column| !list.ends.contains(column));
    columns.find(|&column| match headings::is_unit(&header.names[column]) {
        true => {
            units(column) > 0
                || (column == lengths + 1
                    && headings::length(&header.names[lengths]).is_some_and(|length| length.unit.is_none()))
        }
        false => column == lengths + 1 && !top.is_empty() && units(column) == top.len(),
    })
}

/// GNPy gives each direction its own columns.
fn east_and_west(list: &PairList, header: &Header, [first, second]: [usize; 2]) -> Option<[usize; 2]> {
    let is_east_first = |text: &str| {
        let text = text.to_lowercase();
        text.find("east").zip(text.find("west")).map(|(east, west)| east < west)
    };
    let names = [first, second].map(|column| header.names[column].as_str());
    let marked_above = || list.table.remarks_above(header.line).find_map(|row| is_east_first(row.text));
    let has_gnpy_ends = headings::key(&header.names[list.ends[1]]) == "nodez";
    let is_in_order = match is_east_first(&names.concat()) {
        Some(is_in_order) => is_in_order,
        None if headings::key(names[0]) != headings::key(names[1]) => return None,
        // East is next to the nodes.
        None if has_gnpy_ends && list.ends[0] > second => false,
        None => marked_above().or(has_gnpy_ends.then_some(true))?,
    };
    Some(if is_in_order { [first, second] } else { [second, first] })
}

/// Several columns of lengths are no choice if they say the same, as in km and in miles.
fn agree(list: &PairList, candidates: &[(usize, &str)]) -> Parsed<()> {
    const MOST_COLUMNS: usize = 8;
    let all = candidates.iter().take(MOST_COLUMNS).filter(|_| candidates.len() > 1);
    let all = all.map(|&(index, name)| (list.column(index), headings::unit(name).unwrap_or(KM))).collect::<Vec<_>>();
    for &row in list.rows.iter().filter(|_| !all.is_empty()) {
        let cells = list.cells(row);
        let km = |(column, unit): &(Column, Unit)| {
            Some(number::parse("", cells.get(column.index)?, column.decimal).ok()? * unit.km)
        };
        let first = km(&all[0]);
        if all[1..]
            .iter()
            .filter_map(km)
            .any(|other| first.is_none_or(|first| (first - other).abs() > 1.0 + 0.01 * first))
        {
            let names: Vec<String> = candidates.iter().map(|(_, name)| format!("\"{name}\"")).collect();
            fail!(
                row.line,
                "the columns {} give different lengths; choose one by its name or number with the option length, as in #{{length: {}}}",
                some_of(&names),
                names[0]
            );
        }
    }
    Ok(())
}
