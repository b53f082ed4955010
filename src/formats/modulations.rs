//! Modulation tables: a name, the bits a symbol and the reach of each format.

use super::fault::{Fault, OnLine, Parsed, fail};
use super::options::ReadOptions;
use super::reach::{Reach, is_unlimited};
use super::reading::Reading;
use super::source::{self, Fit};
use super::table::grid::Table;
use super::table::header::Header;
use super::tree::Item;
use super::{headings, json, names, number, reach};
use crate::model::error::Result;
use crate::model::modulation::Modulation;
use std::path::Path;

pub(super) const NAME: &[&str] = &[
    "name",
    "modulation",
    "format",
    "modulationformat",
    "modulationsformat",
    "nombre",
    "nome",
    "nom",
    "formato",
    "modulacion",
    "modulacao",
    "modulazione",
];
const BITS: &[&str] = &[
    "bits",
    "spectralefficiency",
    "bitspersymbol",
    "bitssymbol",
    "efficiency",
    "se",
    "bit",
    "bitsymbol",
    "bitsprosymbol",
    "bitsporsimbolo",
    "bitsparsymbole",
    "bitpersimbolo",
    "spektraleeffizienz",
    "eficienciaespectral",
    "efficacitespectrale",
    "efficienzaspettrale",
];

/// Reads a table, or a JSON list, of formats with a `name`, `bits` and a `reach` in km.
pub fn read_modulations(path: impl AsRef<Path>) -> Result<Vec<Modulation>> {
    ReadOptions::default().read_modulations(path)
}

impl ReadOptions {
    /// As [`read_modulations`], with these options.
    pub fn read_modulations(&self, path: impl AsRef<Path>) -> Result<Vec<Modulation>> {
        self.run(path.as_ref(), read)
    }
}

pub(super) fn read(path: &Path, reading: &Reading) -> Result<Vec<Modulation>> {
    source::read(path, reading, |source| {
        let formats = match source.json() {
            Some(text) => of_json(&json::tree(text)?, reading)?,
            None => source.table(reading, fit, of_table)?,
        };
        if formats.is_empty() {
            return Err(Fault::anywhere("the file has no formats; add rows such as QPSK,2,2500"));
        }
        Ok(formats)
    })
}

fn of_json(root: &Item, reading: &Reading) -> Parsed<Vec<Modulation>> {
    reading.fact("format", "modulations in JSON");
    let format = |entry: &Item| {
        let name = entry.require("this format", NAME)?.name("the name")?;
        // SNetS gives the number of symbols.
        let bits = match (entry.get(BITS), entry.get(&["m"])) {
            (None, Some(symbols)) => libm::log2(symbols.number("M")?),
            _ => entry.require("this format", BITS)?.number("the number of bits")?,
        };
        let keys: Vec<String> = entry.entries().iter().map(|(key, _)| key.to_string()).collect();
        let Some((key, reach)) =
            reach::column(&keys).map(|index| &entry.entries()[index]).filter(|found| !found.1.is_empty())
        else {
            fail!(entry.line, "this format has no \"reach\"; add it")
        };
        let km = headings::unit(key).map_or(1.0, |unit| unit.km);
        let reach = if is_unlimited(&reach.name("the reach")?) { None } else { Some(reach.number("the reach")? * km) };
        Modulation::new(&name, bits, reach).on_line(entry.line)
    };
    let root = root.get(&["networktopology"]).unwrap_or(root);
    root.get(&["modulations"]).unwrap_or(root).list("the modulations")?.iter().map(format).collect()
}

fn columns(names: &[String]) -> [Option<usize>; 3] {
    let bare: Vec<String> = names.iter().map(|name| headings::without_unit(name).to_owned()).collect();
    [headings::column(&bare, NAME.iter().copied()), headings::column(&bare, BITS.iter().copied()), reach::column(names)]
}

pub(super) fn fit(_: &str, table: &Table) -> Fit {
    if Header::find(table, |names| columns(names).iter().all(Option::is_some)).is_some() {
        Fit::Headed
    } else {
        Fit::No
    }
}

fn of_table(table: &Table) -> Parsed<Vec<Modulation>> {
    table.reading.fact("format", "table of modulations");
    let naming = |least: usize| Header::find(table, |names| columns(names).iter().flatten().count() >= least);
    let Some(header) = naming(3).or_else(|| naming(2)).or_else(|| naming(1)) else {
        fail!(
            table.rows[0].line,
            "the table has no header; put name,bits,reach above it, or give these with the option columns"
        )
    };
    let found = columns(&header.names);
    let [Some(name), Some(bits), Some(reach)] = found else {
        let missing = ["name", "bits", "reach"][found.iter().position(Option::is_none).unwrap_or(0)];
        fail!(
            header.line,
            "no column is headed \"{missing}\"; the table needs name, bits and reach, which the option columns can name"
        )
    };
    header.check_above(table)?;
    let rows = &table.rows[header.body..];
    let (decimal, reaches) =
        (table.decimal(rows, |row| table.cells(row), bits..bits + 1), Reach::at(table, &header, reach)?);
    header.report(table, &[(Some(name), "name"), (Some(bits), "bits"), (Some(reach), &reaches.role())]);
    let format = |&row| {
        let cells = table.cells(row);
        header.check(row.line, &cells, name.max(bits).max(reach))?;
        if cells[name].is_empty() || cells[reach].is_empty() {
            fail!(row.line, "a format needs a name and a reach; write \"any\" for a reach without limit");
        }
        if ["total", "sum"].iter().any(|word| cells[name].eq_ignore_ascii_case(word)) {
            fail!(row.line, "a row of totals is no format; remove it");
        }
        let bits = number::parse("the number of bits", &cells[bits], decimal).on_line(row.line)?;
        Modulation::new(&names::tidy(&cells[name]), bits, reaches.km(row.line, &cells)?).on_line(row.line)
    };
    rows.iter().map(format).collect()
}
