//! A table as one record a cell, which is how CSV and JSON hold it, and the way back.

use super::metric::{METRICS, Metric};
use super::provenance::{Origin, Provenance};
use super::table::{Axis, Cell, Contents, Row, Table};
use crate::formats::{json, text};
use crate::model::error::{Error, Result, bail};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use std::collections::HashSet;
use std::path::Path;
use std::sync::Arc;

const FORMAT: &str = "eonscript-table";
const VERSION: u32 = 1;
/// Opens the comment that carries the head in formats other than JSON.
pub(crate) const HEAD_MARK: &str = "eonscript-table ";

/// The fields of a record after its axes. `seconds` is saved only by a table that shows it.
pub(crate) const COLUMNS: [&str; 20] = [
    "solver",
    "bp",
    "half_width",
    "upper_bound",
    "bandwidth_bp",
    "bandwidth_half_width",
    "utilisation",
    "resource_bp",
    "fragmentation_bp",
    "continuity_bp",
    "refused_bp",
    "method",
    "converged",
    "states",
    "iterations",
    "residual",
    "requests",
    "seed",
    "notes",
    "seconds",
];

pub(crate) type Record = Map<String, Value>;

/// Everything but the records.
#[derive(Serialize, Deserialize)]
pub(crate) struct Head {
    format: String,
    version: u32,
    metric: String,
    fixed: Map<String, Value>,
    axes: Vec<Axis>,
    solvers: Vec<String>,
    provenance: Option<Origin>,
}

impl Row<'_> {
    /// The figures of a cell that has none are null.
    pub(crate) fn record(&self, timed: bool) -> Record {
        let mut record: Record = self.labels().map(|(name, label)| (name.to_owned(), label.clone())).collect();
        let mut figures =
            self.summary().and_then(|summary| serde_json::to_value(summary).ok()).unwrap_or_else(|| Map::new().into());
        figures["solver"] = self.solver().into();
        figures["notes"] = self.notes().into();
        figures["seconds"] = self.summary().map(|summary| summary.seconds).into();
        record.extend(
            COLUMNS
                .iter()
                .filter(|&&name| timed || name != "seconds")
                .map(|&name| (name.to_owned(), figures[name].take())),
        );
        record
    }
}

impl Table {
    pub(crate) fn records(&self) -> impl Iterator<Item = Record> {
        self.timed_records(self.shown.name == "seconds")
    }

    pub(crate) fn timed_records(&self, timed: bool) -> impl Iterator<Item = Record> {
        self.rows().map(move |row| {
            let mut record = row.record(timed);
            record.extend(self.beside.iter().map(|beside| (beside.0.clone(), beside.1[row.index].clone())));
            record
        })
    }

    pub(crate) fn head(&self) -> Head {
        let table = &self.contents;
        Head {
            format: FORMAT.into(),
            version: VERSION,
            metric: self.shown.name.into(),
            fixed: table.fixed.iter().map(|(name, value)| (name.clone(), value.as_str().into())).collect(),
            axes: table.axes.clone(),
            solvers: table.columns.clone(),
            provenance: table.provenance.origin(),
        }
    }
}

/// Loads a table that was saved as JSON or CSV.
pub fn read_table(path: impl AsRef<Path>) -> Result<Table> {
    let path = path.as_ref();
    let text = text::read(path)?;
    let (head, records) = if text.trim_start().starts_with('{') {
        let mut file: Record = json::parse(&text, path)?;
        let rows = file.remove("rows").unwrap_or_default();
        let head = checked_head(file.into()).map_err(|e| e.at(path.display()))?;
        (
            head,
            serde_json::from_value(rows)
                .map_err(|_| Error::invalid("\"rows\" must be a list of records").at(path.display()))?,
        )
    } else {
        from_csv(&text).map_err(|e| e.at(path.display()))?
    };
    assemble(head, records).map_err(|e| e.at(path.display()))
}

fn checked_head(head: Value) -> Result<Head> {
    match (head["format"].as_str(), head["version"].as_u64()) {
        (Some(FORMAT), Some(version)) if version > u64::from(VERSION) => {
            bail!("the table has format version {version}, and this eonscript reads up to {VERSION}; update eonscript")
        }
        (Some(FORMAT), Some(_)) => {
            serde_json::from_value(head).map_err(|e| Error::invalid(format!("the table is damaged: {e}")))
        }
        _ => bail!("this is not a table that eonscript saved; make one with table.save(\"results.json\")"),
    }
}

fn from_csv(text: &str) -> Result<(Head, Vec<Record>)> {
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
    let head = head.unwrap_or_else(|| Head {
        format: FORMAT.into(),
        version: VERSION,
        metric: METRICS[0].name.into(),
        fixed: Map::new(),
        axes: names[..axis_count].iter().map(|name| Axis { name: name.clone(), values: distinct(name) }).collect(),
        solvers: distinct("solver").iter().map(super::sweep::label_text).collect(),
        provenance: None,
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

fn assemble(head: Head, records: Vec<Record>) -> Result<Table> {
    let expected = head.axes.iter().fold(head.solvers.len(), |count, axis| count.saturating_mul(axis.values.len()));
    if records.is_empty() || records.len() != expected {
        bail!(
            "the table has {} records, but its axes and solvers make {expected}; save it again, whole",
            records.len()
        );
    }
    let cells =
        records.iter().enumerate().map(|(i, record)| cell_of(record).map_err(|e| e.at(format!("record {}", i + 1))));
    let own = |name: &String| COLUMNS.contains(&name.as_str()) || head.axes.iter().any(|axis| axis.name == *name);
    let values = |name: &String| records.iter().map(|record| record.get(name).cloned().unwrap_or_default()).collect();
    let beside = records[0].keys().find(|name| !own(name)).map(|name| Arc::new((name.clone(), values(name))));
    let contents = Contents {
        cells: cells.collect::<Result<_>>()?,
        fixed: head.fixed.iter().map(|(name, value)| (name.clone(), super::sweep::label_text(value))).collect(),
        axes: head.axes,
        columns: head.solvers,
        provenance: head.provenance.map_or(Provenance::Unknown, |origin| Provenance::Read(Box::new(origin))),
        warnings: Vec::new(),
    };
    let table = Table { contents: Arc::new(contents), shown: Metric::named(&head.metric)?, beside };
    for (row, record) in table.rows().zip(&records) {
        let text = |name: &str| record.get(name).map(super::sweep::label_text);
        let same = |(name, label): (&str, &Value)| text(name) == Some(super::sweep::label_text(label));
        if text("solver").as_deref() != Some(row.solver()) || !row.labels().all(same) {
            bail!("record {} is out of the order in which the table was saved; save it again, unsorted", row.index + 1);
        }
    }
    Ok(table)
}

fn cell_of(record: &Record) -> Result<Cell> {
    if record.get("bp").is_none_or(Value::is_null) {
        let why = record.get("notes").and_then(|notes| notes[0].as_str());
        return Ok(why.map_or(Cell::Unfinished, |why| Cell::Declined(why.into())));
    }
    let summary = serde_json::from_value(record.clone().into());
    let mut summary: crate::Summary =
        summary.map_err(|e| Error::invalid(format!("a figure is missing or is no number ({e})")))?;
    summary.seconds = record.get("seconds").and_then(Value::as_f64).unwrap_or(0.0);
    if !(0.0..=1.0).contains(&summary.bp) || summary.half_width < 0.0 {
        bail!("bp {} ± {} is no probability", summary.bp, summary.half_width);
    }
    Ok(Cell::Solved(summary))
}
