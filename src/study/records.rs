//! A table as one record a cell, which is how CSV and JSON hold it, and the way back.

use super::cell::{Cell, OF_THE_WHOLE, summary_from};
use super::columns::{COLUMNS, ROW_COUNT};
use super::head::{Head, Record, checked_head};
use super::metric::Metric;
use super::provenance::Provenance;
use super::saved_csv::order::in_order;
use super::saved_csv::{Saved, find_header, from_csv, is_header};
use super::table::{Contents, Row, Table};
use crate::formats::{ReadOptions, json, warnings};
use crate::model::error::{Error, Result, bail};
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
                .filter(|&&name| name != ROW_COUNT && (timed || name != "seconds"))
                .map(|&name| (name.to_owned(), figures[name].take())),
        );
        record
    }
}

impl Table {
    pub(crate) fn records(&self) -> impl Iterator<Item = Record> {
        let count = Some(self.rows().len()).filter(|&count| count < self.contents.cells.len());
        let has_moves = self.rows().any(|row| row.summary().is_some_and(|summary| summary.moves > 0.0));
        let has_range = self.rows().any(|row| row.summary().is_some_and(|summary| summary.bp_low.is_some()));
        self.timed_records(self.shown.name == "seconds").map(move |mut record| {
            if !has_moves {
                record.shift_remove("moves");
            }
            if !has_range {
                record.shift_remove("bp_low");
                record.shift_remove("bp_high");
            }
            record.extend(count.map(|count| (ROW_COUNT.to_owned(), count.into())));
            record
        })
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
        head.by = table.by;
        head.columns = self.spread.iter().map(|&axis| table.axes[axis].name.clone()).collect();
        head.fixed = table.fixed.iter().map(|(name, value)| (name.clone(), value.as_str().into())).collect();
        head.provenance = table.provenance.origin();
        head
    }
}

/// Loads a table that was saved as JSON or CSV, and perhaps sorted or saved again as a workbook.
pub fn read_table(path: impl AsRef<Path>) -> Result<Table> {
    ReadOptions::default().read_table(path)
}

impl ReadOptions {
    /// As [`read_table`], with these options.
    pub fn read_table(&self, path: impl AsRef<Path>) -> Result<Table> {
        table_in(&self.saved_text(path.as_ref())?, path.as_ref())
    }

    /// `None` if the file is something else than a saved table.
    pub(crate) fn read_if_table(&self, path: &Path) -> Result<Option<Table>> {
        let is_table = |text: &String| {
            find_header(text).is_some() || text.lines().take(3).any(|line| line.contains("eonscript-table"))
        };
        let text = warnings::gather(|| self.saved_text(path)).0.ok().filter(is_table);
        text.map(|text| table_in(&text, path)).transpose()
    }

    fn saved_text(&self, path: &Path) -> Result<String> {
        self.read_text(path, |names| is_header(names.iter().map(String::as_str)))
    }
}

fn table_in(text: &str, path: &Path) -> Result<Table> {
    let (head, records) = if text.trim_start().starts_with('{') {
        let mut file: Record = json::parse(text, path)?;
        let rows = file.remove("rows").unwrap_or_default();
        let head = checked_head(file.into()).map_err(|e| e.at(path.display()))?;
        (
            head,
            serde_json::from_value(rows)
                .map_err(|_| Error::invalid("\"rows\" must be a list of records").at(path.display()))?,
        )
    } else {
        let Saved { head, records, lost_head } = from_csv(text).map_err(|e| e.at(path.display()))?;
        if lost_head {
            warnings::give(format!(
                "{}: the comment with its settings and provenance is damaged, so they are lost",
                path.display()
            ));
        }
        (head, records)
    };
    assemble(head, records).map_err(|e| e.at(path.display()))
}

fn assemble(head: Head, records: Vec<Record>) -> Result<Table> {
    if records.is_empty() {
        bail!("the table has no records; save it again, whole");
    }
    if head.by.is_some_and(|by| head.axes.last().is_none_or(|axis| axis.name != by.name())) {
        bail!("its axes do not match its breakdown; save it again, whole");
    }
    let own = |name: &&String| COLUMNS.contains(&name.as_str()) || head.axes.iter().any(|axis| axis.name == **name);
    let beside = records[0].keys().find(|name| !own(name)).cloned();
    let records = in_order(&head, records)?;
    let cells = records.iter().map(|placed| match placed {
        Some((number, record)) => cell_of(record, head.by.is_some()).map_err(|e| e.at(format!("record {number}"))),
        None => Ok(Cell::Absent),
    });
    let beside = beside.map(|name| {
        let values = records.iter().map(|placed| placed.as_ref().and_then(|own| own.1.get(&name)).cloned());
        let values = values.map(Option::unwrap_or_default).collect();
        Arc::new((name, values))
    });
    let contents = Contents {
        cells: cells.collect::<Result<_>>()?,
        fixed: head.fixed.iter().map(|(name, value)| (name.clone(), super::label::label_text(value))).collect(),
        axes: head.axes,
        by: head.by,
        columns: head.solvers,
        provenance: head.provenance.map_or(Provenance::Unknown, |origin| Provenance::Read(Box::new(origin))),
        warnings: Vec::new(),
    };
    let table = Table { contents: Arc::new(contents), shown: Metric::named(&head.metric)?, beside, spread: Vec::new() };
    head.columns.iter().try_fold(table, |table, axis| table.columns(axis))
}

fn cell_of(record: &Record, of_a_part: bool) -> Result<Cell> {
    if record.get("bp").is_none_or(Value::is_null) {
        if record.get("half_width").is_some_and(Value::is_number) {
            bail!("bp is empty, although the cell has other figures; take the table as it was saved");
        }
        let why = record.get("notes").and_then(|notes| notes[0].as_str());
        return Ok(why.map_or(Cell::Unfinished, |why| Cell::Declined(why.into())));
    }
    let mut figures = record.clone();
    // Tools drop a column that is empty.
    figures.entry("notes").or_insert(Value::Array(Vec::new()));
    let mut summary = summary_from(figures.into(), of_a_part).map_err(|error| {
        let may_lack = |name: &&str| {
            ["seed", "notes", "seconds", "reach_bp", "moves", "bp_low", "bp_high", ROW_COUNT].contains(name)
                || (of_a_part && OF_THE_WHOLE.contains(name))
        };
        let is_lost = |name: &&str| !may_lack(name) && record.get(*name).is_none_or(Value::is_null);
        let lost: Vec<&str> = COLUMNS.into_iter().filter(is_lost).collect();
        Error::invalid(match lost[..] {
            [] => format!("a figure is no number ({error})"),
            _ => format!("it lacks {}; save the table again, whole, or open it with read_rows", lost.join(", ")),
        })
    })?;
    summary.seconds = record.get("seconds").and_then(Value::as_f64).unwrap_or(0.0);
    if !(0.0..=1.0).contains(&summary.bp) || summary.half_width < 0.0 {
        bail!("bp {} ± {} is no probability", summary.bp, summary.half_width);
    }
    Ok(Cell::Solved(summary, None))
}
