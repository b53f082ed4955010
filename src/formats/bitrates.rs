//! Bit rates and their formats: a table, or Flex Net Sim's `{"100": [{"QPSK": {"slots": 4, "reach": 2720}}]}`.

use super::fault::{Fault, OnLine, Parsed, fail};
use super::modulations::NAME;
use super::number::{self, Decimal};
use super::options::ReadOptions;
use super::reach::{self, Reach};
use super::reading::Reading;
use super::source::{self, Fit};
use super::table::grid::Table;
use super::table::header::Header;
use super::tree::Item;
use super::{bands, headings, json, names};
use crate::model::check::{positive, whole};
use crate::model::class::{Class, Demand};
use crate::model::error::Result;
use crate::model::limits;
use crate::model::modulation::{Format, checked_reach};
use std::path::Path;

const EXAMPLE: &str = r#"{"100": [{"QPSK": {"slots": 4, "reach": 2720}}]}"#;
const RATE: &str = "bitrate rate datarate linerate bitrates datenrate tasa tasadebits taxa taxadebits debit velocita";
const SHARE: &[&str] = &["share", "weight", "probability"];
/// The Gb/s in each unit.
const UNITS: [(&str, f64); 3] = [("g gbps gbs gbits", 1.0), ("t tbps tbs tbits", 1e3), ("mbps mbs mbits", 1e-3)];

/// Reads bit rates, as a table or a Flex Net Sim file: classes by rising bit rate, each with its own formats.
pub fn read_bitrates(path: impl AsRef<Path>) -> Result<Vec<Class>> {
    ReadOptions::default().read_bitrates(path)
}

impl ReadOptions {
    /// As [`read_bitrates`], with these options.
    pub fn read_bitrates(&self, path: impl AsRef<Path>) -> Result<Vec<Class>> {
        self.run(path.as_ref(), read)
    }
}

pub(super) fn read(path: &Path, reading: &Reading) -> Result<Vec<Class>> {
    source::read(path, reading, |source| {
        let mut classes = match source.json().filter(|text| !text.trim_start().starts_with('[')) {
            Some(text) => of_json(&json::tree(text)?, reading)?,
            None => source.table(reading, fit, of_table)?,
        };
        if classes.is_empty() {
            return Err(Fault::anywhere(format!(
                "the file has no bit rates; expected a table, or JSON such as {EXAMPLE}"
            )));
        }
        // The keys of a JSON map have no order, and tools that rewrite one sort them as text.
        classes.sort_by(|a, b| a.bandwidth().total_cmp(&b.bandwidth()));
        Ok(classes)
    })
}

/// The entries of a map, or of a list of maps.
fn entries(item: &Item) -> impl Iterator<Item = &(Box<str>, Item)> {
    item.as_list().unwrap_or(std::slice::from_ref(item)).iter().flat_map(Item::entries)
}

/// Where a format has a width and a reach for each band.
fn bands_of(format: &Item) -> impl Iterator<Item = &(Box<str>, Item)> {
    entries(format).filter(|(_, band)| !band.entries().is_empty() && format.get(&["slots"]).is_none())
}

fn of_json(root: &Item, reading: &Reading) -> Parsed<Vec<Class>> {
    reading.fact("format", "bit rates of Flex Net Sim");
    whole("the number of bit rates", root.entries().len() as f64, 0, limits::CLASSES)?;
    let formats = root.entries().iter().flat_map(|(_, groups)| entries(groups));
    let names = bands::distinct(formats.flat_map(|(_, format)| bands_of(format)).map(|(name, _)| &**name));
    let band = bands::choose(&names, reading)?;
    root.entries().iter().map(|(rate, groups)| class(rate, groups, band)).collect()
}

fn class(rate: &str, groups: &Item, band: Option<&str>) -> Parsed<Class> {
    let gbps = gbps(rate, Decimal::Point, 1.0).on_line(groups.line)?;
    let mut formats = Vec::new();
    for (name, entry) in entries(groups) {
        if bands_of(entry).next().is_none() {
            formats.push(format(name, entry)?);
        }
        for (own_band, own) in bands_of(entry).filter(|(own, _)| band.is_none_or(|band| band == &**own)) {
            // A reach of 0 says that the band cannot carry the format.
            if own.get(&["reach"]).map(|reach| reach.number("the reach")).transpose()? != Some(0.0) {
                formats.push(Format { band: band.is_none().then(|| names::tidy(own_band)), ..format(name, own)? });
            }
        }
    }
    match band {
        _ if !formats.is_empty() => Ok(Class::of(Demand::Bitrate { gbps, formats })),
        Some(band) => {
            fail!(groups.line, "the bit rate {rate} has no format in band {band}; add one, or set the option band")
        }
        None => fail!(groups.line, "the bit rate {rate} has no formats; give them as in {EXAMPLE}"),
    }
}

fn format(name: &str, entry: &Item) -> Parsed<Format> {
    let what = format!("the format \"{name}\"");
    let (slots, reach) = (entry.require(&what, &["slots"])?, entry.require(&what, &["reach"])?);
    Ok(Format {
        name: names::tidy(name),
        slots: whole("\"slots\"", slots.number("\"slots\"")?, 1, limits::WIDTH).on_line(slots.line)?,
        reach: checked_reach(Some(reach.number("the reach")?)).on_line(reach.line)?,
        ..Format::default()
    })
}

fn unit(text: &str) -> Option<f64> {
    let key = headings::key(text);
    UNITS.iter().find(|(spellings, _)| spellings.split(' ').any(|known| known == key)).map(|unit| unit.1)
}

/// Of `100`, `100G` or `1 Tb/s`.
fn gbps(text: &str, decimal: Decimal, usual: f64) -> Result<f64> {
    let number = text.trim_end_matches(|c: char| c.is_alphabetic() || c == '/');
    let (number, unit) = unit(&text[number.len()..]).map_or((text, usual), |unit| (number, unit));
    positive("a bit rate", number::parse("a bit rate", number, decimal)? * unit)
}

/// The column of bit rates, and the Gb/s in its unit.
fn rate_column(names: &[String]) -> Option<(usize, f64)> {
    names.iter().enumerate().find_map(|(column, name)| {
        let key = headings::key(name);
        let named = RATE
            .split(' ')
            .filter_map(|word| key.strip_prefix(word))
            .find_map(|rest| unit(rest).or(rest.is_empty().then_some(1.0)));
        Some((column, named.or_else(|| unit(&key).filter(|_| key.len() > 1))?))
    })
}

pub(super) fn fit(_: &str, table: &Table) -> Fit {
    let fits = |names: &[String]| rate_column(names).is_some() && headings::ends(names).is_none();
    if Header::find(table, fits).is_some() { Fit::Headed } else { Fit::No }
}

/// A row for each format of each bit rate.
fn of_table(table: &Table) -> Parsed<Vec<Class>> {
    table.reading.fact("format", "table of bit rates");
    let header = Header::find(table, |names| rate_column(names).is_some());
    let Some(((rate, unit), header)) = header.and_then(|header| Some((rate_column(&header.names)?, header))) else {
        fail!(
            table.rows[0].line,
            "no column is headed \"bitrate\"; put bitrate,name,slots,reach above the table, or give these with the option columns"
        )
    };
    header.check_above(table)?;
    let rows = &table.rows[header.body..];
    let slots = headings::slots(&header.names).or(header.column(&["width"]));
    let (name, share, band) = (header.column(NAME), header.column(SHARE), header.column(&["band"]));
    let reach = reach::column(&header.names);
    let reaches = reach.map(|column| Reach::at(table, &header, column)).transpose()?;
    let role = reaches.as_ref().map_or(String::new(), Reach::role);
    let roles =
        [(Some(rate), "bit rate"), (name, "name"), (slots, "slots"), (reach, &role), (share, "share"), (band, "band")];
    header.report(table, &roles);
    let is_read = |column: usize| {
        roles.iter().any(|role| role.0 == Some(column)) || headings::is_row_number(&header.names[column])
    };
    if slots.is_none() && (name.is_some() || reach.is_some() || !(0..header.width()).all(is_read)) {
        fail!(header.line, "no column is headed \"slots\"; give a row for each format, under bitrate,name,slots,reach");
    }
    let cells: Vec<_> = rows.iter().map(|&row| table.cells(row)).collect();
    let names =
        bands::distinct(cells.iter().filter_map(|cells| Some(&**cells.get(band?)?)).filter(|name| !name.is_empty()));
    let chosen = bands::choose(&names, table.reading)?;
    let decimal =
        |column: Option<usize>| table.decimal(rows, |row| table.cells(row), column.map_or(0..0, |at| at..at + 1));
    let [rate_decimal, slots_decimal, share_decimal] = [Some(rate), slots, share].map(decimal);
    let mut classes = Vec::<Class>::new();
    for (row, cells) in rows.iter().zip(&cells) {
        header.check(row.line, cells, roles.iter().filter_map(|role| role.0).max().unwrap_or(0))?;
        let own_band = band.map(|band| &*cells[band]).filter(|name| !name.is_empty());
        if own_band.zip(chosen).is_some_and(|(own, chosen)| own != chosen) {
            continue;
        }
        let gbps = gbps(&cells[rate], rate_decimal, unit).on_line(row.line)?;
        let share = share
            .map(|column| number::parse("the share", &cells[column], share_decimal))
            .transpose()
            .on_line(row.line)?;
        let index = classes.iter().position(|class| class.gbps() == Some(gbps)).unwrap_or(classes.len());
        if index == classes.len() {
            whole("the number of bit rates", (index + 1) as f64, 1, limits::CLASSES).on_line(row.line)?;
            classes.push(Class::bitrate(gbps).and_then(|class| class.share(share.unwrap_or(1.0))).on_line(row.line)?);
        } else if slots.is_none() || share.is_some_and(|share| share != classes[index].share) {
            fail!(row.line, "the bit rate {} is given again; give it once, or with one share in each row", cells[rate]);
        }
        if let (Some(slots), Demand::Bitrate { formats, .. }) = (slots, &mut classes[index].demand) {
            let slots = number::parse("\"slots\"", &cells[slots], slots_decimal)
                .and_then(|slots| whole("\"slots\"", slots, 1, limits::WIDTH));
            let slots = slots.on_line(row.line)?;
            let km = reaches.as_ref().map(|reaches| reaches.km(row.line, cells)).transpose()?.flatten();
            let name = name.map_or_else(|| format!("{slots} slots"), |name| names::tidy(&cells[name]));
            let band = own_band.filter(|_| chosen.is_none()).map(names::tidy);
            formats.push(Format {
                name,
                slots,
                reach: checked_reach(km).on_line(row.line)?,
                band,
                ..Format::default()
            });
        }
    }
    Ok(classes)
}
