//! Modulation tables: a name, the bits a symbol and the reach of each format.

use super::fault::{Fault, OnLine, Parsed, fail, parse_file};
use super::json;
use super::number;
use super::table::Table;
use super::tree::Item;
use crate::model::error::Result;
use crate::model::modulation::Modulation;
use std::path::Path;

const NAME: &[&str] = &["name", "modulation", "format", "modulationformat"];
const BITS: &[&str] = &["bits", "spectralefficiency", "bitspersymbol", "bitssymbol", "efficiency", "se"];
const REACH: &[&str] = &[
    "reach",
    "reachkm",
    "maximumlength",
    "maximumlengthkm",
    "maxlength",
    "maxlengthkm",
    "maximumreach",
    "maxreach",
    "maxreachkm",
    "distance",
    "distancekm",
    "length",
    "km",
];

/// Reads a table, or a JSON list, of formats with a `name`, `bits` and a `reach` in km.
pub fn read_modulations(path: impl AsRef<Path>) -> Result<Vec<Modulation>> {
    parse_file(path.as_ref(), |text| {
        let formats = if json::is_json(text) { of_json(&json::tree(text)?) } else { of_table(&Table::new(text)?) }?;
        if formats.is_empty() {
            return Err(Fault::anywhere("the file has no formats; add rows such as QPSK,2,2500"));
        }
        Ok(formats)
    })
}

pub(super) fn is_unlimited(reach: &str) -> bool {
    ["any", "inf", "infinity", "unlimited", "∞"].iter().any(|word| reach.trim().eq_ignore_ascii_case(word))
}

fn of_json(root: &Item) -> Parsed<Vec<Modulation>> {
    let format = |entry: &Item| {
        let name = entry.require("this format", NAME)?.name("the name")?;
        let bits = entry.require("this format", BITS)?.number("the number of bits")?;
        let reach = entry.require("this format", REACH)?;
        let reach = if is_unlimited(&reach.name("the reach")?) { None } else { Some(reach.number("the reach")?) };
        Modulation::new(&name, bits, reach).on_line(entry.line)
    };
    root.get(&["modulations"]).unwrap_or(root).list("the modulations")?.iter().map(format).collect()
}

fn of_table(table: &Table) -> Parsed<Vec<Modulation>> {
    let Some(header) = table.header(&[NAME]).or_else(|| table.header(&[BITS])) else {
        fail!(table.rows[0].line, "the table has no header; put name,bits,reach above it, in the order of its columns")
    };
    let header = table.header(&[NAME, BITS, REACH]).unwrap_or(header);
    let column = |names: &[&str]| match header.column(names) {
        Some(column) => Ok(column),
        None => fail!(header.line, "no column is headed \"{}\"; the table needs name, bits and reach", names[0]),
    };
    let (name, bits, reach) = (column(NAME)?, column(BITS)?, column(REACH)?);
    let rows = &table.rows[header.index + 1..];
    let decimal = |column: usize| table.decimal(rows, |row| table.cells(row), column..column + 1);
    let (bits_decimal, reach_decimal) = (decimal(bits), decimal(reach));
    let format = |&row| {
        let cells = table.cells(row);
        header.check(row.line, &cells, name.max(bits).max(reach))?;
        if cells[name].is_empty() || cells[reach].is_empty() {
            fail!(row.line, "a format needs a name and a reach; write \"any\" for a reach without limit");
        }
        if ["total", "sum"].iter().any(|word| cells[name].eq_ignore_ascii_case(word)) {
            fail!(row.line, "a row of totals is no format; remove it");
        }
        let bits = number::parse("the number of bits", &cells[bits], bits_decimal).on_line(row.line)?;
        let km = (!is_unlimited(&cells[reach])).then(|| number::without_km(&cells[reach]));
        let km = km.map(|km| number::parse("the reach", km, reach_decimal)).transpose().on_line(row.line)?;
        Modulation::new(&cells[name], bits, km).on_line(row.line)
    };
    rows.iter().map(format).collect()
}
