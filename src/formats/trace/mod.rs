//! Traces as tables: `arrival`, `holding`, `from`, `to`, and one of `class`, `width` and `gbps`.

mod interned;
mod records;
mod streamed;

use super::atomic;
use super::options::ReadOptions;
use super::reading::Reading;
use super::source::{self, Fit};
use super::table::grid::Table;
use super::table::header::Header;
use crate::model::control::Control;
use crate::model::error::{Result, bail};
use crate::model::trace::Trace;
use records::Records;
use std::io::Write;
use std::path::Path;

/// Reads a table of requests. Its rows may be in any order.
pub fn read_trace(path: impl AsRef<Path>) -> Result<Trace> {
    ReadOptions::default().read_trace(path)
}

impl ReadOptions {
    /// As [`read_trace`], with these options.
    pub fn read_trace(&self, path: impl AsRef<Path>) -> Result<Trace> {
        self.read_trace_with(path.as_ref(), &Control::default())
    }

    pub(crate) fn read_trace_with(&self, path: &Path, control: &Control) -> Result<Trace> {
        self.run(path, |path, reading| read(path, reading, control))
    }
}

pub(super) fn read(path: &Path, reading: &Reading, control: &Control) -> Result<Trace> {
    let records = match streamed::read(path, reading, control)? {
        Some(records) => records,
        None => source::read(path, reading, |source| source.table(reading, fit, Records::of_table))?,
    };
    records.finish(path).map_err(|fault| fault.in_file(path))
}

pub(super) fn fit(_: &str, table: &Table) -> Fit {
    Header::find(table, |names| records::lacking(names).is_empty()).map_or(Fit::No, |_| Fit::Headed)
}

impl Trace {
    /// Writes it as CSV, with every digit of its times.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let (path, log) = (path.as_ref(), &self.0);
        let extension = path.extension().unwrap_or("csv".as_ref()).to_string_lossy().to_lowercase();
        if !["csv", "txt"].contains(&extension.as_str()) {
            bail!("a trace is saved as CSV, so end {} in .csv", path.display());
        }
        let quoted = |name: String| match name.contains([',', '"', '\n', '\r']) || name.trim() != name {
            true => format!("\"{}\"", name.replace('"', "\"\"")),
            false => name,
        };
        let nodes: Vec<_> = log.nodes.iter().cloned().map(quoted).collect();
        let sizes: Vec<_> = log.sizes.iter().map(|size| quoted(size.to_string())).collect();
        let mut text = format!("arrival,holding,from,to,{}\n", log.sizes[0].column()).into_bytes();
        for own in &log.requests {
            let (from, to, size) =
                (&nodes[usize::from(own.from)], &nodes[usize::from(own.to)], &sizes[usize::from(own.size)]);
            writeln!(text, "{:?},{:?},{from},{to},{size}", own.arrival, own.holding).expect("memory takes it");
        }
        atomic::write(path, &text)
    }
}
