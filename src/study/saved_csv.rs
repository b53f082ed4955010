//! Reads the records of a table that was saved as CSV, and perhaps saved again by a spreadsheet or pandas.

pub(super) mod order;

use super::columns::COLUMNS;
use super::head::{HEAD_MARK, Head, Record, checked_head};
use crate::model::error::{Error, Result, bail};
use crate::solve::outcome::Summary;
use order::bare_head;
use serde_json::Value;

const DELIMITERS: [u8; 4] = *b",;\t|";

pub(super) struct Saved {
    pub head: Head,
    pub records: Vec<Record>,
    /// It had a comment with its provenance, which can no longer be read.
    pub lost_head: bool,
}

fn reader(text: &str, delimiter: u8) -> csv::Reader<&[u8]> {
    csv::ReaderBuilder::new()
        .delimiter(delimiter)
        .trim(csv::Trim::All)
        .flexible(true)
        .has_headers(false)
        .from_reader(text.as_bytes())
}

fn fields(line: &str, delimiter: u8) -> csv::StringRecord {
    reader(line, delimiter).records().next().and_then(std::result::Result::ok).unwrap_or_default()
}

fn known(name: &str) -> Option<&'static str> {
    COLUMNS.into_iter().find(|column| column.eq_ignore_ascii_case(&name.replace(' ', "_")))
}

/// Whether these are the headings of a saved table, even if some are gone.
pub(super) fn is_header<'a>(names: impl Iterator<Item = &'a str>) -> bool {
    let known: Vec<_> = names.filter_map(known).collect();
    known.len() > 3 || (known.contains(&"solver") && known.contains(&"bp"))
}

/// Where the header starts, under any titles, and its delimiter.
pub(super) fn find_header(text: &str) -> Option<(usize, u8)> {
    let mut at = 0;
    text.split_inclusive('\n').take(100).find_map(|line| {
        at += line.len();
        let fits = |&delimiter: &u8| !line.contains(HEAD_MARK) && is_header(fields(line, delimiter).iter());
        Some((at - line.len(), DELIMITERS.into_iter().find(fits)?))
    })
}

/// A spreadsheet parts the comment at its commas, and pads or quotes it.
fn head_in(line: &str, delimiter: u8) -> Option<Value> {
    let json = |text: &str| {
        serde_json::from_str(text.split_once(HEAD_MARK)?.1.trim_end_matches([delimiter as char, ' ']).trim_end()).ok()
    };
    json(line).or_else(|| json(fields(line, delimiter).iter().collect::<Vec<_>>().join(",").trim_end_matches(',')))
}

pub(super) fn from_csv(text: &str) -> Result<Saved> {
    let Some((start, delimiter)) = find_header(text) else {
        bail!(
            "this is not a table that eonscript saved: it lacks the columns solver and bp; read_rows opens any table"
        );
    };
    let comment = text[..start].lines().find(|line| line.contains(HEAD_MARK));
    let head = comment.and_then(|line| head_in(line, delimiter)).map(checked_head).transpose()?;
    let rows = reader(&text[start..], delimiter).into_records().collect::<std::result::Result<Vec<_>, _>>();
    let mut rows = rows.map_err(|error| Error::invalid(error.to_string()))?;
    let names: Vec<String> =
        rows.remove(0).iter().map(|name| known(name).unwrap_or(unguarded(name)).to_owned()).collect();
    let mut sorted: Vec<&String> = names.iter().filter(|name| !name.is_empty()).collect();
    sorted.sort();
    if let Some(twins) = sorted.windows(2).find(|pair| pair[0] == pair[1]) {
        bail!("two columns are headed \"{}\"; remove one", twins[0]);
    }
    if let Some(lost) = ["solver", "bp"].into_iter().find(|column| !names.iter().any(|name| name == column)) {
        bail!("the column {lost} is missing; save the table again, whole, or open it with read_rows");
    }
    rows.retain(|row| row.iter().any(|field| !field.is_empty()) && !row[0].starts_with("```"));
    let is_kept = |&column: &usize| !is_index(&names[column], rows.iter().map(|row| row.get(column).unwrap_or("")));
    let kept: Vec<usize> = (0..names.len()).filter(is_kept).collect();
    let decimal_commas = delimiter != b',' && rows.iter().flatten().any(|field| field.starts_with("0,"));
    let blank = serde_json::to_value(Summary::default()).unwrap_or_default();
    let record = |(row, number): (&csv::StringRecord, usize)| {
        if row.len() != names.len() {
            bail!("record {number} has {} fields, and the header {}; save the table again", row.len(), names.len());
        }
        let entry = |&column: &usize| {
            let name = &names[column];
            let value = value(name, &row[column], decimal_commas, &blank);
            Ok((name.clone(), value.map_err(|error| error.at(format!("record {number}")))?))
        };
        kept.iter().map(entry).collect()
    };
    let records: Vec<Record> = rows.iter().zip(1..).map(record).collect::<Result<_>>()?;
    let lost_head = comment.is_some() && head.is_none();
    Ok(Saved { head: head.unwrap_or_else(|| bare_head(&records)), records, lost_head })
}

/// The row numbers of pandas, or an empty column at the edge.
fn is_index<'a>(name: &str, mut fields: impl Iterator<Item = &'a str>) -> bool {
    let mut seen = std::collections::HashSet::new();
    let is_numbering =
        fields.all(|field| field.parse::<u64>().is_ok_and(|number| seen.insert(number))) && seen.contains(&0);
    name.is_empty() || name.starts_with("Unnamed: ") || (["index", "level_0"].contains(&name) && is_numbering)
}

/// `blank` is a summary, which shows the type of each figure.
fn value(name: &str, field: &str, decimal_commas: bool, blank: &Value) -> Result<Value> {
    let is_figure = COLUMNS.contains(&name);
    let is_missing = field.is_empty()
        || (is_figure && ["nan", "na", "<na>", "none", "null"].contains(&field.to_lowercase().as_str()));
    let plain = if decimal_commas { field.replace(',', ".") } else { field.to_owned() }.to_lowercase();
    let number = plain.parse::<f64>().ok().filter(|number| number.is_finite());
    let flag = ["true wahr verdadero verdadeiro vrai vero", "false falsch falso faux"]
        .iter()
        .position(|words| words.split(' ').any(|word| word == plain));
    // As 5.000 for 5000, where the number is whole or commas mark the decimals.
    let is_grouped = |mark: char| {
        field
            .split_once(mark)
            .is_some_and(|(before, after)| (1..4).contains(&before.len()) && before != "0" && after.len() == 3)
    };
    let is_whole = blank[name].is_u64() || name == "seed";
    if number.is_some() && ((is_grouped('.') && (is_whole || decimal_commas)) || (is_grouped(',') && is_whole)) {
        bail!("{name} \"{field}\" is ambiguous; save the table without thousands separators");
    }
    Ok(match name {
        "notes" => unguarded(field).split(" | ").filter(|_| !is_missing).collect::<Vec<_>>().into(),
        "solver" | "method" => unguarded(field).into(),
        _ if is_missing => Value::Null,
        _ if !is_figure => {
            let parsed =
                serde_json::from_str::<Value>(&plain).ok().filter(|value| value.is_number() || value.is_boolean());
            parsed.unwrap_or_else(|| unguarded(field).into())
        }
        _ if blank[name].is_boolean() => match (flag, number) {
            (Some(0), _) | (_, Some(1.0)) => true.into(),
            (Some(_), _) | (_, Some(0.0)) => false.into(),
            _ => bail!("{name} must be true or false, not \"{field}\""),
        },
        _ if is_whole => match (plain.parse::<u64>(), number) {
            (Ok(whole), _) => whole.into(),
            (_, Some(number)) if number.fract() == 0.0 && (0.0..1e15).contains(&number) => (number as u64).into(),
            (_, Some(1e15..)) => {
                bail!("{name} {field} has lost its last digits to a float; take the table as it was saved")
            }
            _ => bail!("{name} must be a whole number, not \"{field}\""),
        },
        _ => match number {
            Some(number) => number.into(),
            None => bail!("{name} must be a plain number, not \"{field}\"; a format such as percent loses digits"),
        },
    })
}

/// Text that a spreadsheet would run as a formula gets an apostrophe in front.
pub(crate) fn guarded(text: &str) -> String {
    let runs = text.trim_start_matches('\'').starts_with(['=', '+', '-', '@', '\t', '\r']);
    if runs { format!("'{text}") } else { text.to_owned() }
}

fn unguarded(field: &str) -> &str {
    field.strip_prefix('\'').filter(|text| guarded(text) == field).unwrap_or(field)
}
