//! The reach of a format, in tables of modulations and of bit rates.

use super::fault::{OnLine, Parsed, fail};
use super::headings;
use super::number::{self, Decimal};
use super::table::cells::Cells;
use super::table::grid::Table;
use super::table::header::Header;
use super::table::lengths::default_unit;
use super::units::{self, KM, Unit};

const REACH: &str = "reach maximumlength maxlength maximumreach maxreach maxrange range maxdistance maximumdistance \
    opticalreach transmissionreach reichweite alcance alcancemaximo portee portata";

pub(super) fn is_unlimited(reach: &str) -> bool {
    ["any", "inf", "infinity", "unlimited", "∞"].iter().any(|word| reach.trim().eq_ignore_ascii_case(word))
}

pub(super) fn column(names: &[String]) -> Option<usize> {
    let is_named = |name: &String, word: &str| {
        let rest = headings::key(name).strip_prefix(word).map(|rest| rest.trim_start_matches("in").to_owned());
        rest.is_some_and(|unit| unit.is_empty() || units::named(&unit).is_some())
    };
    let named = REACH.split(' ').find_map(|word| names.iter().position(|name| is_named(name, word)));
    named.or_else(|| names.iter().position(|name| headings::length(name).is_some()))
}

pub(super) struct Reach {
    index: usize,
    decimal: Decimal,
    unit: Unit,
    unit_column: Option<usize>,
}

impl Reach {
    pub fn at(table: &Table, header: &Header, index: usize) -> Parsed<Self> {
        let unit = default_unit(table, header.line, headings::unit(&header.names[index]))?.unwrap_or(KM);
        let decimal = table.decimal(&table.rows[header.body..], |row| table.cells(row), index..index + 1);
        let unit_column = header.names.get(index + 1).filter(|name| headings::is_unit(name)).map(|_| index + 1);
        Ok(Self { index, decimal, unit, unit_column })
    }

    pub fn role(&self) -> String {
        format!("reach in {}", if self.unit_column.is_some() { "the unit of its row" } else { self.unit.name })
    }

    /// `None` reaches any length.
    pub fn km(&self, line: usize, cells: &Cells) -> Parsed<Option<f64>> {
        if is_unlimited(&cells[self.index]) {
            return Ok(None);
        }
        let (text, own) = units::split(&cells[self.index]);
        let beside = self.unit_column.and_then(|column| cells.get(column)).filter(|cell| !cell.is_empty());
        let unit = match beside.map(|cell| (cell, units::named(cell))) {
            Some((cell, None)) => fail!(line, "unknown unit \"{cell}\"; use km, m or miles"),
            beside => own.or(beside.and_then(|beside| beside.1)).unwrap_or(self.unit),
        };
        Ok(Some(number::parse("the reach", text, self.decimal).on_line(line)? * unit.km))
    }
}
