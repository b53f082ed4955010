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

/// In dB. An OSNR is for another bandwidth, so it is not among them.
const SNR: &[&str] = &["snr", "snrdb", "gsnr", "gsnrdb", "minsnr", "minimumsnr", "requiredsnr", "snrthreshold"];
const CROSSTALK: &[&str] =
    &["crosstalk", "crosstalkdb", "xt", "xtdb", "maxcrosstalk", "maxxt", "xtthreshold", "inbandxt"];

/// Reads a table, or a JSON list, of formats with a `name`, `bits`, and a `reach` in km or an `snr` or `crosstalk` in dB.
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
        let [snr, crosstalk] = [SNR, CROSSTALK].map(|keys| entry.get(keys).and_then(|own| own.number("").ok()));
        let reach = match reach::column(&keys).map(|index| &entry.entries()[index]).filter(|found| !found.1.is_empty())
        {
            Some((_, reach)) if is_unlimited(&reach.name("the reach")?) => None,
            Some((key, reach)) => Some(reach.number("the reach")? * headings::unit(key).map_or(1.0, |unit| unit.km)),
            None if snr.or(crosstalk).is_some() => None,
            None => fail!(entry.line, "this format has no \"reach\"; add it"),
        };
        with_thresholds(Modulation::new(&name, bits, reach), snr, crosstalk).on_line(entry.line)
    };
    let root = root.get(&["networktopology"]).unwrap_or(root);
    root.get(&["modulations"]).unwrap_or(root).list("the modulations")?.iter().map(format).collect()
}

/// Beside a reach, a threshold that is out of range is some other quantity. Whatever needs one then says that it lacks it.
fn with_thresholds(format: Result<Modulation>, snr: Option<f64>, crosstalk: Option<f64>) -> Result<Modulation> {
    type Setter = fn(&Modulation, f64) -> Result<Modulation>;
    let setters: [(Setter, _); 2] = [(Modulation::snr, snr), (Modulation::crosstalk, crosstalk)];
    setters.into_iter().try_fold(format?, |format, (set, value)| match value.map(|value| set(&format, value)) {
        Some(changed) if changed.is_ok() || !format.has_reach() => changed,
        _ => Ok(format),
    })
}

fn thresholds(names: &[String]) -> [Option<usize>; 2] {
    [SNR, CROSSTALK].map(|keys| headings::column(names, keys.iter().copied()))
}

/// The name, the bits, and the reach or else a threshold.
fn columns(names: &[String]) -> [Option<usize>; 3] {
    let bare: Vec<String> = names.iter().map(|name| headings::without_unit(name).to_owned()).collect();
    let limit = reach::column(names).or(thresholds(names).into_iter().flatten().next());
    [headings::column(&bare, NAME.iter().copied()), headings::column(&bare, BITS.iter().copied()), limit]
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
    let ([snr, crosstalk], has_reach) = (thresholds(&header.names), reach::column(&header.names).is_some());
    let decimal = |column: usize| table.decimal(rows, |row| table.cells(row), column..column + 1);
    let (of_bits, of_thresholds) =
        (decimal(bits), [snr, crosstalk].map(|column| column.map(|own| (own, decimal(own)))));
    let reaches = has_reach.then(|| Reach::at(table, &header, reach)).transpose()?;
    let role = reaches.as_ref().map_or(String::new(), Reach::role);
    let limits = [(snr, "snr in dB"), (crosstalk, "crosstalk in dB"), (Some(reach), &role)];
    header.report(table, &[&[(Some(name), "name"), (Some(bits), "bits")], &limits[..]].concat());
    let format = |&row| {
        let cells = table.cells(row);
        header.check(row.line, &cells, name.max(bits).max(reach))?;
        if cells[name].is_empty() || cells[reach].is_empty() {
            fail!(row.line, "a format needs a name and a reach; write \"any\" for a reach without limit");
        }
        if ["total", "sum"].iter().any(|word| cells[name].eq_ignore_ascii_case(word)) {
            fail!(row.line, "a row of totals is no format; remove it");
        }
        let bits = number::parse("the number of bits", &cells[bits], of_bits).on_line(row.line)?;
        let km = reaches.as_ref().map(|reaches| reaches.km(row.line, &cells)).transpose()?.flatten();
        let threshold = |(column, decimal): (usize, _)| {
            let cell = cells.get(column).filter(|cell| !cell.is_empty())?;
            let read =
                number::parse("a threshold in dB", cell.trim_end_matches("dB").replace('−', "-").as_str(), decimal);
            Some(read.on_line(row.line)).filter(|read| read.is_ok() || !has_reach)
        };
        let [snr, crosstalk] = of_thresholds.map(|own| own.and_then(threshold).transpose());
        with_thresholds(Modulation::new(&names::tidy(&cells[name]), bits, km), snr?, crosstalk?).on_line(row.line)
    };
    rows.iter().map(format).collect()
}
