//! Recomputes a saved table from its provenance, and lists what differs.

use super::provenance::{InputFile, Provenance};
use super::records::read_table;
use super::table::{Cell, cell_name};
use super::workers::{in_order, solve_cell};
use crate::formats::inputs::hex;
use crate::model::control::Control;
use crate::model::error::{ErrorKind, Result, bail};
use sha2::{Digest, Sha256};
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// Leaves room for the last bits of another machine's arithmetic, and for nothing else.
const TOLERANCE: f64 = 1e-9;

#[derive(Default)]
pub(crate) struct Verdict {
    pub cells: usize,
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
    if origin.points.len() != table.points() || origin.solvers.len() != table.columns.len() {
        bail!("{}: its provenance does not match its rows; save the table again", path.display());
    }
    let mut verdict = Verdict { cells: table.cells.len(), ..Verdict::default() };
    for (solver, &version) in origin.solvers.iter().zip(&origin.algorithm_versions) {
        if solver.method.algorithm_version() != version {
            verdict.remarks.push(format!(
                "{}() has changed since eonscript {} saved this table",
                solver.method.name(),
                origin.eonscript
            ));
        }
    }
    origin.inputs.iter().for_each(|input| check_input(input, path, &mut verdict));
    let finished = AtomicUsize::new(0);
    let (mut compared, failure) = in_order(table.cells.len(), |index| {
        let solver = &origin.solvers[index % table.columns.len()];
        let again = origin
            .scenario_at(index / table.columns.len())
            .and_then(|scenario| solve_cell(&scenario, solver, &control.silent()));
        control.report("recomputing", (finished.fetch_add(1, Relaxed) + 1) as f64 / table.cells.len() as f64);
        match again {
            Ok(again) => Ok(difference(&table.cells[index], &again)),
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

fn difference(saved: &Cell, again: &Cell) -> Option<String> {
    let (saved, again) = match (saved, again) {
        (Cell::Solved(saved), Cell::Solved(again)) => {
            (serde_json::to_value(saved).ok()?, serde_json::to_value(again).ok()?)
        }
        (Cell::Solved(_), other) => {
            return Some(format!("has figures, but is now declined: {}", other.notes().concat()));
        }
        (_, Cell::Solved(again)) => return Some(format!("has no figures, but now gives bp {:e}", again.bp)),
        _ => return None,
    };
    let differs = |name: &str| match (saved[name].as_f64(), again[name].as_f64()) {
        (Some(saved), Some(again)) => (saved - again).abs() > TOLERANCE * again.abs(),
        _ => saved[name] != again[name],
    };
    let figures =
        super::columns::COLUMNS.into_iter().filter(|name| !["notes", "residual", "iterations"].contains(name));
    let changed: Vec<_> = figures
        .filter(|name| differs(name))
        .map(|name| format!("{name} is {}, recomputed {}", saved[name], again[name]))
        .collect();
    let more = if changed.len() > 2 { format!("; and {} more", changed.len() - 2) } else { String::new() };
    (!changed.is_empty()).then(|| changed[..changed.len().min(2)].join("; ") + more.as_str())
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
