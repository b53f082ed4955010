//! Recomputes a saved table from its provenance, and lists what differs.

use super::agreement::{Standard, difference};
use super::breakdown::solve_split;
use super::label::label_text;
use super::provenance::{InputFile, Provenance};
use super::records::read_table;
use super::table::cell_name;
use super::workers::{in_order, solve_cell};
use crate::formats::inputs::hex;
use crate::model::control::Control;
use crate::model::error::{ErrorKind, Result, bail};
use sha2::{Digest, Sha256};
use std::collections::HashMap;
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
    if !table.matches_provenance() {
        bail!("{}: its provenance does not match its rows; save the table again", path.display());
    }
    let solver_of = |cell: usize| &origin.solvers[cell % table.columns.len()];
    let is_older =
        |cell: usize| solver_of(cell).method.algorithm_versions().skip(1).any(|older| older == versions[cell]);
    // The rows that one run of a solver gave.
    let rows_of = |run: usize| {
        let (solvers, table) = (table.columns.len(), &table);
        let first = run / solvers * table.parts() * solvers + run % solvers;
        (first..).step_by(solvers).take(table.parts()).filter(move |&cell| table.cells[cell].is_row())
    };
    let older = (0..versions.len()).filter(|&run| is_older(run)).flat_map(rows_of).count();
    let mut verdict = Verdict { cells: (0..versions.len()).flat_map(rows_of).count(), older, ..Verdict::default() };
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
    let (compared, failure) = in_order(versions.len(), |run| {
        let (solver, standard) = (solver_of(run), if is_older(run) { loose } else { Standard::SameAlgorithm });
        let compare = || -> Result<Vec<(usize, String)>> {
            let scenario = origin.scenario_at(run / table.columns.len())?;
            let (Some(by), Some(axis)) = (table.by, table.axes.last()) else {
                let again = solve_cell(&scenario, solver, &control.silent())?;
                return Ok(Vec::from_iter(
                    difference(&table.cells[run], &again, solver, standard).map(|how| (run, how)),
                ));
            };
            let again = solve_split(&scenario, solver, by, &control.silent())?;
            let again: HashMap<_, _> = again.into_iter().map(|(label, cell)| (label_text(&label), cell)).collect();
            let differs =
                |row: usize| match again.get(&label_text(&axis.values[row / table.columns.len() % table.parts()])) {
                    Some(again) => difference(&table.cells[row], again, solver, standard),
                    None => Some(format!("its scenario has no such {}", by.name())),
                };
            Ok(rows_of(run).filter_map(|row| Some((row, differs(row)?))).collect())
        };
        let differing = if rows_of(run).next().is_some() { compare() } else { Ok(Vec::new()) };
        control.report("recomputing", (finished.fetch_add(1, Relaxed) + 1) as f64 / versions.len() as f64);
        match differing {
            Err(error) if error.kind() != ErrorKind::Interrupted => {
                Ok(rows_of(run).map(|row| (row, format!("cannot be recomputed: {error}"))).collect())
            }
            other => other,
        }
    });
    failure.map_or(Ok(()), |(_, error)| Err(error))?;
    let mut differing: Vec<_> = compared.into_iter().flat_map(|(_, rows)| rows).collect();
    differing.sort();
    let named = |(row, how): (usize, String)| format!("{}: {how}", cell_name(&table.axes, &table.columns, row));
    verdict.differences.extend(differing.into_iter().map(named));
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
