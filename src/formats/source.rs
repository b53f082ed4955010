//! A file as text or as sheets, and the choice of the sheet that a reader wants.

use super::fault::{Fault, Parsed, require_content};
use super::headings;
use super::options::ReadOptions;
use super::reading::Reading;
use super::table::grid::Table;
use super::table::header::Header;
use super::table::sheet::Sheet;
use super::table::{literal_rows, workbook};
use super::{json, text};
use crate::model::error::{Result, unknown};
use std::path::Path;

pub(crate) enum Source {
    Text(String),
    Workbook(Vec<Sheet>),
}

/// How well a sheet suits a reader, by its header alone: a fault in its rows must not hand the choice to another.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Fit {
    No,
    Perhaps,
    Headed,
}

/// Opens a file for `parse`, and puts its name in front of whatever is wrong.
pub(crate) fn read<T>(path: &Path, reading: &Reading, parse: impl FnOnce(Source) -> Parsed<T>) -> Result<T> {
    let bytes = text::read_bytes(path, workbook::is_workbook)?;
    Source::parse(bytes, reading, parse).map_err(|fault| fault.in_file(path))
}

impl ReadOptions {
    /// For readers with a parser of their own: the text of a file, or as CSV the sheet that has a `header`.
    pub(crate) fn read_text(&self, path: &Path, header: fn(&[String]) -> bool) -> Result<String> {
        let fit = |_: &str, table: &Table| Header::find(table, header).map_or(Fit::No, |_| Fit::Headed);
        self.run(path, |path, reading| {
            read(path, reading, |source| match source {
                Source::Text(text) if !text.trim_start().starts_with('[') => {
                    reading.rely_on(&text);
                    Ok(text)
                }
                source => Ok(choose(&source.into_sheets(reading)?, reading, fit)?.text.clone()),
            })
        })
    }
}

impl Source {
    pub(super) fn parse<T>(bytes: Vec<u8>, reading: &Reading, parse: impl FnOnce(Self) -> Parsed<T>) -> Parsed<T> {
        let value = parse(Self::of(bytes, reading)?)?;
        match reading.choices.unused() {
            Some(option) => Err(Fault::anywhere(format!("the option {option} does not apply to this file; remove it"))),
            None => Ok(value),
        }
    }

    fn of(bytes: Vec<u8>, reading: &Reading) -> Parsed<Self> {
        let skipped = reading.choices.skip().unwrap_or(0);
        if workbook::is_workbook(&bytes) {
            return workbook::sheets(&bytes, skipped, reading).map(Self::Workbook);
        }
        let decoded = text::decoded(&bytes, reading.choices.encoding())?;
        let name = decoded.encoding.name();
        reading.fact("encoding", if decoded.is_guess { format!("{name}, guessed") } else { name.to_owned() });
        if decoded.is_guess {
            reading.guess_code_page(name);
        }
        let mut text = decoded.text;
        let top: Vec<usize> = text.split_inclusive('\n').take(skipped).map(str::len).collect();
        text.replace_range(..top.iter().sum::<usize>(), &"\n".repeat(top.len()));
        require_content(&text)?;
        Ok(Self::Text(text))
    }

    /// The text, if it is a JSON map or a list of maps.
    pub fn json(&self) -> Option<&str> {
        match self {
            Self::Text(text) if json::is_json(text) => Some(text),
            _ => None,
        }
    }

    pub fn into_sheets(self, reading: &Reading) -> Parsed<Vec<Sheet>> {
        match self {
            Self::Workbook(sheets) => Ok(sheets),
            Self::Text(text) => {
                reading.rely_on(&text);
                Ok(literal_rows::sheets(&text, reading)?.unwrap_or_else(|| vec![Sheet::of_text(text)]))
            }
        }
    }

    /// Hands the table that fits best to `parse`.
    pub fn table<T>(
        self,
        reading: &Reading,
        fit: impl Fn(&str, &Table) -> Fit,
        parse: impl FnOnce(&Table) -> Parsed<T>,
    ) -> Parsed<T> {
        with_table(choose(&self.into_sheets(reading)?, reading, fit)?, reading, parse)
    }
}

pub(crate) fn with_table<T>(sheet: &Sheet, reading: &Reading, parse: impl FnOnce(&Table) -> Parsed<T>) -> Parsed<T> {
    Table::new(sheet, reading).and_then(|table| parse(&table)).map_err(|fault| match &sheet.name {
        Some(name) => Fault { error: fault.error.at(format!("sheet \"{name}\"")), ..fault },
        None => fault,
    })
}

pub(crate) fn choose<'s>(
    sheets: &'s [Sheet],
    reading: &Reading,
    fit: impl Fn(&str, &Table) -> Fit,
) -> Parsed<&'s Sheet> {
    let names: Vec<&str> = sheets.iter().filter_map(|sheet| sheet.name.as_deref()).collect();
    let chosen = match sheets {
        [] => return Err(Fault::anywhere("the file is empty")),
        [only] if names.is_empty() => return Ok(only),
        _ => match reading.choices.sheet() {
            Some(wanted) => named(&names, &wanted).ok_or_else(|| unknown("sheet", &wanted, &names))?,
            None if sheets.len() == 1 => 0,
            None => best(sheets, &names, reading, fit)?,
        },
    };
    reading.fact("sheet", format!("{} (of {})", names[chosen], names.join(", ")));
    Ok(&sheets[chosen])
}

/// By its name, or else by its number from 1.
fn named(names: &[&str], wanted: &str) -> Option<usize> {
    let by_number = || wanted.parse::<usize>().ok()?.checked_sub(1).filter(|&index| index < names.len());
    let loosely = || names.iter().position(|name| headings::is_called(name, wanted));
    names.iter().position(|name| *name == wanted).or_else(loosely).or_else(by_number)
}

fn best(sheets: &[Sheet], names: &[&str], reading: &Reading, fit: impl Fn(&str, &Table) -> Fit) -> Parsed<usize> {
    let rank = |(sheet, name): (&Sheet, &&str)| match Table::new(sheet, &Reading::default()) {
        Ok(table) => (fit(name, &table), table.width() > 1, !sheet.hidden),
        Err(_) => (Fit::No, false, false),
    };
    let ranks: Vec<_> = sheets.iter().zip(names).map(rank).collect();
    let top = ranks.iter().max();
    let tied: Vec<usize> = (0..sheets.len()).filter(|&index| Some(&ranks[index]) == top).collect();
    let &[chosen] = &tied[..] else {
        let listed: Vec<String> = tied.iter().take(16).map(|&index| format!("\"{}\"", names[index])).collect();
        return Err(Fault::anywhere(format!(
            "the sheets {} fit equally well; choose one with the option sheet, as in #{{sheet: {}}}",
            listed.join(", "),
            listed[0]
        )));
    };
    let is_rival =
        |index: usize| index != chosen && ranks[index].1 && ranks[index].0 >= ranks[chosen].0.min(Fit::Perhaps);
    if (0..sheets.len()).any(is_rival) {
        reading
            .warn(format!("of several sheets that could fit, \"{}\" is read; the option sheet chooses", names[chosen]));
    }
    Ok(chosen)
}
