//! `eonscript inspect`: how a file is read.

use super::failure::{Done, Failure};
use super::terminal::print_out;
use crate::formats::inspection::{self, Inspection, Kind};
use crate::formats::{ReadOptions, WARNING, read_scenario};
use crate::model::check::counted;
use crate::study::table::Table;
use std::path::PathBuf;

#[derive(clap::Args)]
pub(super) struct Inspect {
    #[arg(value_hint = clap::ValueHint::FilePath)]
    file: PathBuf,
    /// The reader: network, traffic, routes, modulations, bitrates, trace or rows [default: as the file suggests]
    #[arg(long = "as", value_name = "READER", value_parser = str::parse::<Kind>)]
    kind: Option<Kind>,
    /// An option of the reader, such as sheet=Links or columns=from,to,km
    #[arg(long = "with", value_name = "OPTION=VALUE")]
    options: Vec<String>,
}

impl Inspect {
    pub fn run(&self) -> Done {
        let options = self.options.iter().try_fold(ReadOptions::default(), |options, given| {
            let (name, value) = given.split_once('=').ok_or_else(|| format!("write --with {given}=VALUE"))?;
            options.with(name, value).map_err(|error| error.to_string())
        });
        let Inspection { facts, notes, fault } = self.inspection(&options.map_err(Failure::WrongCall)?)?;
        let mut lines = vec![("file", self.file.display().to_string())];
        lines.extend(facts);
        lines.extend(notes.iter().map(|note| match note.strip_prefix(WARNING) {
            Some(warning) => ("warning", warning.to_owned()),
            None => ("note", note.clone()),
        }));
        lines.iter().for_each(|(topic, fact)| print_out(&format!("{topic:<11} {fact}")));
        fault.map_or(Ok(()), |fault| Err(fault.into()))
    }

    fn inspection(&self, options: &ReadOptions) -> Result<Inspection, Failure> {
        let of = |facts| Ok(Inspection { facts, notes: Vec::new(), fault: None });
        let extension = self.file.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        if self.kind.is_none() && ["yaml", "yml"].contains(&extension.as_str()) {
            if !self.options.is_empty() {
                return Err(Failure::WrongCall(
                    "a scenario takes no --with; put options beside its \"file\" keys".into(),
                ));
            }
            let scenario = read_scenario(&self.file)?.to_string();
            let lines = scenario.lines().map(|line| ("scenario", line.to_owned()));
            return of([("reader", "read_scenario".to_owned())].into_iter().chain(lines).collect());
        }
        match self.kind.is_none().then(|| options.read_if_table(&self.file)).transpose()?.flatten() {
            Some(table) => of(facts_of(&table)),
            None => Ok(inspection::inspect(&self.file, self.kind, options)),
        }
    }
}

fn facts_of(table: &Table) -> Vec<(&'static str, String)> {
    let mut facts = vec![("reader", "read_table".to_owned()), ("format", "saved table of results".to_owned())];
    facts.extend(
        table
            .contents
            .axes
            .iter()
            .map(|axis| ("axis", format!("{}, {}", axis.name, counted(axis.values.len(), "value")))),
    );
    facts.extend([("solvers", table.contents.columns.join(", ")), ("cells", table.rows().len().to_string())]);
    facts
}
