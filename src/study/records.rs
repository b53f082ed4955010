//! A table as one record a cell, which is how CSV and JSON hold it, and the way back.

use super::columns::COLUMNS;
use super::head::{Head, Record, checked_head};
use super::metric::Metric;
use super::provenance::Provenance;
use super::saved_csv::from_csv;
use super::table::{Cell, Contents, Row, Table};
use crate::formats::{json, text};
use crate::model::error::{Error, Result, bail};
use crate::solve::outcome::Summary;
use serde_json::{Map, Value};
use std::path::Path;
use std::sync::Arc;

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
        let mut head = Head::bare(table.axes.clone(), table.columns.clone());
        head.metric = self.shown.name.into();
        head.fixed = table.fixed.iter().map(|(name, value)| (name.clone(), value.as_str().into())).collect();
        head.provenance = table.provenance.origin();
        head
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
        fixed: head.fixed.iter().map(|(name, value)| (name.clone(), super::label::label_text(value))).collect(),
        axes: head.axes,
        columns: head.solvers,
        provenance: head.provenance.map_or(Provenance::Unknown, |origin| Provenance::Read(Box::new(origin))),
        warnings: Vec::new(),
    };
    let table = Table { contents: Arc::new(contents), shown: Metric::named(&head.metric)?, beside };
    for (row, record) in table.rows().zip(&records) {
        let text = |name: &str| record.get(name).map(super::label::label_text);
        let same = |(name, label): (&str, &Value)| text(name) == Some(super::label::label_text(label));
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
    let mut summary: Summary =
        summary.map_err(|e| Error::invalid(format!("a figure is missing or is no number ({e})")))?;
    summary.seconds = record.get("seconds").and_then(Value::as_f64).unwrap_or(0.0);
    if !(0.0..=1.0).contains(&summary.bp) || summary.half_width < 0.0 {
        bail!("bp {} ± {} is no probability", summary.bp, summary.half_width);
    }
    Ok(Cell::Solved(summary))
}
