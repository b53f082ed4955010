//! A table with one axis more: the class, the hops, the pair or the link.

use super::cell::Cell;
use super::label::label_text;
use super::parts::{By, Part};
use super::table::{Axis, Contents, MOST_CELLS, Table, cell_name};
use super::workers::{in_order, solve_cell_with};
use crate::model::check::grouped;
use crate::model::control::Control;
use crate::model::error::{Result, bail};
use crate::model::scenario::Scenario;
use crate::solve::solver::{Solver, stand_in};
use serde_json::Value;
use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// The cell of each part, with its label.
type Split = Vec<(Value, Cell)>;

/// Nothing if the cell has figures, but not these parts.
fn split(cell: &Cell, by: By, scenario: &Scenario, control: &Control) -> Result<Option<Split>> {
    let labelled = |parts: &[Part], cell: &dyn Fn(&Part) -> Cell| {
        parts.iter().map(|part| (by.label(part, scenario), cell(part))).collect()
    };
    Ok(match cell {
        Cell::Solved(whole, parts) => parts.as_ref().and_then(|parts| parts.get(&by)).map(|parts| {
            let idle = || Cell::Declined(format!("this {} has no traffic", by.name()));
            labelled(parts, &|part| part.summary(whole).map_or_else(idle, |own| Cell::Solved(own, None)))
        }),
        Cell::Absent => Some(Vec::new()),
        _ => Some(labelled(&by.parts(&stand_in(scenario, control)?), &|_| cell.clone())),
    })
}

pub(super) fn solve_split(scenario: &Scenario, solver: &Solver, by: By, control: &Control) -> Result<Split> {
    let cell = solve_cell_with(scenario, solver, control, |outcome| Some([(by, by.parts(outcome))].into()))?;
    Ok(split(&cell, by, scenario, control)?.unwrap_or_default())
}

impl Table {
    /// The same table with the axis "class", "hops", "pair" or "link" after its others.
    ///
    /// Its rows have `bp` and `bandwidth_bp` with their half-widths, and those of links `utilisation` too.
    /// The other shares of their summaries are NaN. Cells that have not kept their parts are computed again.
    pub fn by(&self, part: &str) -> Result<Self> {
        self.by_with(By::named(part)?, &Control::default(), false)
    }

    /// While `checking`, nothing is solved.
    pub(crate) fn by_with(&self, by: By, control: &Control, checking: bool) -> Result<Self> {
        let (table, name) = (&*self.contents, by.name());
        if let Some(first) = table.by {
            bail!("the table is already by {}, and can be split once; call by(\"{name}\") on the whole", first.name());
        }
        if table.axes.iter().any(|axis| axis.name.eq_ignore_ascii_case(name)) {
            bail!("the table already has an axis \"{name}\"; give that axis of the sweep another name");
        }
        if let Some(beside) = &self.beside {
            bail!("the values of \"{}\" belong to whole cells; call by(\"{name}\") before beside(...)", beside.0);
        }
        let (splits, computed_again) = table.splits(by, control, checking)?;
        let (mut labels, mut seen) = (Vec::new(), std::collections::HashSet::new());
        labels.extend(splits.iter().flatten().map(|own| &own.0).filter(|own| seen.insert(label_text(own))).cloned());
        if by == By::Hops {
            labels.sort_by_key(Value::as_u64);
        }
        let (solvers, count) = (table.columns.len(), table.cells.len().saturating_mul(labels.len()));
        if count > MOST_CELLS {
            return too_large(by);
        }
        let places: HashMap<String, usize> = labels.iter().map(label_text).zip(0..).collect();
        let mut cells = vec![Cell::Absent; count];
        for (whole, split) in splits.into_iter().enumerate() {
            for (label, cell) in split {
                cells[(whole / solvers * labels.len() + places[&label_text(&label)]) * solvers + whole % solvers] =
                    cell;
            }
        }
        let contents = Contents {
            fixed: table.fixed.clone(),
            axes: table.axes.iter().cloned().chain([Axis { name: name.into(), values: labels }]).collect(),
            by: Some(by),
            columns: table.columns.clone(),
            cells,
            provenance: table.provenance.with_current_algorithm(&computed_again),
            warnings: table.warnings.clone(),
        };
        Self { contents: Arc::new(contents), ..self.clone() }.metric(self.shown.name)
    }
}

fn too_large<T>(by: By) -> Result<T> {
    let (name, most) = (by.name(), grouped(MOST_CELLS as u64));
    bail!("by {name}, the table would pass the limit of {most} cells; filter it first")
}

impl Contents {
    /// By cell; and the cells that had to be computed again.
    fn splits(&self, by: By, control: &Control, checking: bool) -> Result<(Vec<Split>, Vec<usize>)> {
        let solvers = self.provenance.solvers();
        if !self.matches_provenance() {
            bail!(
                "this table does not say how it was computed, so it cannot be split; call by(\"{}\") before saving it, or save it as .json",
                by.name()
            );
        }
        let (finished, size) = (AtomicUsize::new(0), AtomicUsize::new(0));
        let (mut done, failure) = in_order(self.cells.len(), |index| {
            control.check()?;
            let (cell, solver) = (&self.cells[index], &solvers[index % solvers.len()]);
            let scenario = self.provenance.scenario_at(index / solvers.len())?;
            let (split, is_new) = match split(cell, by, &scenario, control)? {
                Some(split) => (split, false),
                None if checking => {
                    let parts = [(by, by.parts(&stand_in(&scenario, control)?))].into();
                    let cell = Cell::Solved(cell.summary().cloned().unwrap_or_default(), Some(Arc::new(parts)));
                    (split(&cell, by, &scenario, control)?.unwrap_or_default(), false)
                }
                None => (solve_split(&scenario, solver, by, &control.silent())?, true),
            };
            let done = finished.fetch_add(1, Relaxed) + 1;
            control.report(&format!("splitting by {}", by.name()), done as f64 / self.cells.len() as f64);
            if size.fetch_add(split.len(), Relaxed) > MOST_CELLS { too_large(by) } else { Ok((split, is_new)) }
        });
        if let Some((index, error)) = failure {
            return Err(error.at(format!("at {}", cell_name(&self.axes, &self.columns, index))));
        }
        done.sort_by_key(|(index, _)| *index);
        let computed_again = done.iter().filter(|(_, (_, is_new))| *is_new).map(|(index, _)| *index).collect();
        Ok((done.into_iter().map(|(_, (split, _))| split).collect(), computed_again))
    }
}
