//! Recomputes a saved table from its provenance, and lists what differs.

use super::agreement::{Standard, difference};
use super::provenance::{InputFile, Provenance};
use super::records::read_table;
use super::table::cell_name;
use super::workers::{in_order, solve_cell};
use crate::formats::inputs::hex;
use crate::model::control::Control;
use crate::model::error::{ErrorKind, Result, bail};
use sha2::{Digest, Sha256};
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

#[derive(Default)]
pub(crate) struct Verdict {
    pub cells: usize,
    /// Those that an older algorithm computed.
    pub older: usize,
    pub differences: Vec<String>,
    /// What does not make the figures wrong.
    pub remarks: Vec<String>,
}

pub(crate) fn verify(path: &Path, control: &Control) -> Result<Verdict> {
    let table = read_table(path)?.contents;
    let Provenance::Read(origin) = &table.provenance else {
        bail!(
            "{} does not say how it was computed; save the table as .json, or with #{{provenance: true}}",
            path.display()
        );
    };
    let versions = origin.by_cell();
    if origin.points.len() != table.points()
        || origin.solvers.len() != table.columns.len()
        || versions.len() != table.cells.len()
    {
        bail!("{}: its provenance does not match its rows; save the table again", path.display());
    }
    let solver_of = |cell: usize| &origin.solvers[cell % table.columns.len()];
    let is_older =
        |cell: usize| solver_of(cell).method.algorithm_versions().skip(1).any(|older| older == versions[cell]);
    let older = (0..table.cells.len()).filter(|&cell| is_older(cell)).count();
    let mut verdict = Verdict { cells: table.cells.len(), older, ..Verdict::default() };
    for (cell, &version) in versions.iter().enumerate() {
        let method = solver_of(cell).method;
        let how = match is_older(cell) {
            _ if version == method.algorithm_version() => continue,
            true => "so they are held to their own stated error, not to the last digit",
            false => "which does not know that version; update eonscript",
        };
        let (name, current) = (method.name(), method.algorithm_version());
        let remark = format!(
            "cells of {name}() came from version {version} of its algorithm, and this is version {current}, {how}"
        );
        if !verdict.remarks.contains(&remark) {
            verdict.remarks.push(remark);
        }
    }
    let loose = Standard::among_older(older);
    origin.inputs.iter().for_each(|input| check_input(input, path, &mut verdict));
    let finished = AtomicUsize::new(0);
    let (mut compared, failure) = in_order(table.cells.len(), |index| {
        let (solver, standard) = (solver_of(index), if is_older(index) { loose } else { Standard::SameAlgorithm });
        let again = origin
            .scenario_at(index / table.columns.len())
            .and_then(|scenario| solve_cell(&scenario, solver, &control.silent()));
        control.report("recomputing", (finished.fetch_add(1, Relaxed) + 1) as f64 / table.cells.len() as f64);
        match again {
            Ok(again) => Ok(difference(&table.cells[index], &again, solver, standard)),
            Err(error) if error.kind() == ErrorKind::Interrupted => Err(error),
            Err(error) => Ok(Some(format!("cannot be recomputed: {error}"))),
        }
    });
    failure.map_or(Ok(()), |(_, error)| Err(error))?;
    compared.sort_by_key(|(index, _)| *index);
    let differing = compared.into_iter().filter_map(|(index, difference)| Some((index, difference?)));
    verdict
        .differences
        .extend(differing.map(|(index, how)| format!("{}: {how}", cell_name(&table.axes, &table.columns, index))));
    Ok(verdict)
}

/// An input is looked for beside the table and in the folders above it. The table holds all that
/// it took from its inputs, so a missing one is no fault; a changed one makes the table stale.
fn check_input(input: &InputFile, table: &Path, verdict: &mut Verdict) {
    let table = std::path::absolute(table).unwrap_or_default();
    let places = table.ancestors().skip(1).map(|folder| folder.join(&input.path)).chain([input.path.clone().into()]);
    let hashes: Vec<_> = places
        .filter(|path| path.is_file())
        .filter_map(|path| std::fs::read(path).ok())
        .map(|bytes| hex(&Sha256::digest(bytes)))
        .collect();
    if hashes.is_empty() {
        verdict.remarks.push(format!("the input {} was not found, so its hash is not checked", input.path));
    } else if !hashes.contains(&input.sha256) {
        // An edited comment in a script does not make its table wrong.
        let list = if input.path.ends_with(".rhai") { &mut verdict.remarks } else { &mut verdict.differences };
        list.push(format!("the input {} has changed since the table was saved", input.path));
    }
}
