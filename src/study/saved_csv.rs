//! Reads the records of a table that was saved as CSV, and perhaps saved again by a spreadsheet.

use super::columns::COLUMNS;
use super::head::{HEAD_MARK, Head, Record, checked_head};
use super::label::label_text;
use super::table::Axis;
use crate::model::error::{Error, Result, bail};
use serde_json::Value;
use std::collections::HashSet;

pub(super) fn from_csv(text: &str) -> Result<(Head, Vec<Record>)> {
    let mut body = text.trim_start();
    let mut head = None;
    if let Some((line, rest)) = body.strip_prefix("# ").and_then(|rest| rest.strip_prefix(HEAD_MARK)?.split_once('\n'))
    {
        head = Some(checked_head(serde_json::from_str(line).unwrap_or_default())?);
        body = rest;
    }
    // A spreadsheet may have left titles above the header.
    let is_header = |line: &str| ["solver", "half_width"].iter().all(|name| line.to_lowercase().contains(name));
    let titles = body.split_inclusive('\n').position(is_header).unwrap_or(0);
    body = &body[body.split_inclusive('\n').take(titles).map(str::len).sum()..];
    let first_line = body.lines().next().unwrap_or("");
    let delimiter =
        [b';', b'\t'].into_iter().find(|&mark| first_line.to_lowercase().contains(&format!("solver{}", mark as char)));
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(delimiter.unwrap_or(b','))
        .trim(csv::Trim::All)
        .flexible(true)
        .from_reader(body.as_bytes());
    let damaged = |error: csv::Error| Error::invalid(error.to_string());
    let known = |name: &str| {
        COLUMNS.iter().find(|column| column.eq_ignore_ascii_case(name)).map_or(unguarded(name), |c| c).to_owned()
    };
    let names: Vec<String> = reader.headers().map_err(damaged)?.iter().map(known).collect();
    let Some(axis_count) =
        names.iter().position(|name| name == "solver").filter(|_| names.iter().any(|name| name == "bp"))
    else {
        bail!(
            "this is not a table that eonscript saved: it lacks the columns solver and bp; read_table opens .json and .csv"
        );
    };
    let value = |name: &str, field: &str| match (name, field) {
        ("notes", _) => unguarded(field).split(" | ").filter(|note| !note.is_empty()).collect::<Vec<_>>().into(),
        ("solver" | "method", _) => unguarded(field).into(),
        (_, "") => Value::Null,
        _ => {
            let plain = if delimiter == Some(b';') { field.replace(',', ".") } else { field.to_owned() }.to_lowercase();
            let parsed =
                serde_json::from_str::<Value>(&plain).ok().filter(|value| value.is_number() || value.is_boolean());
            parsed.unwrap_or_else(|| unguarded(field).into())
        }
    };
    let mut records: Vec<Record> = Vec::new();
    for fields in reader.records() {
        let fields = fields.map_err(damaged)?;
        if fields.iter().any(|field| !field.is_empty()) {
            if fields.len() != names.len() {
                bail!(
                    "record {} has {} fields, and the header {}; save the table again",
                    records.len() + 1,
                    fields.len(),
                    names.len()
                );
            }
            records.push(names.iter().zip(&fields).map(|(name, field)| (name.clone(), value(name, field))).collect());
        }
    }
    let distinct = |name: &str| {
        let mut seen = HashSet::new();
        records
            .iter()
            .map(|record| record[name].clone())
            .filter(|value| seen.insert(value.to_string()))
            .collect::<Vec<_>>()
    };
    let head = head.unwrap_or_else(|| {
        let axes = names[..axis_count].iter().map(|name| Axis { name: name.clone(), values: distinct(name) });
        Head::bare(axes.collect(), distinct("solver").iter().map(label_text).collect())
    });
    Ok((head, records))
}

/// Text that a spreadsheet would run as a formula gets an apostrophe in front.
pub(crate) fn guarded(text: &str) -> String {
    let runs = text.trim_start_matches('\'').starts_with(['=', '+', '-', '@', '\t', '\r']);
    if runs { format!("'{text}") } else { text.to_owned() }
}

fn unguarded(field: &str) -> &str {
    field.strip_prefix('\'').filter(|text| guarded(text) == field).unwrap_or(field)
}
