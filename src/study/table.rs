//! The results of a sweep.

use super::cell::Cell;
use super::label::label_text;
use super::metric::Metric;
use super::parts::By;
use super::provenance::Provenance;
use crate::model::error::{Result, bail};
use crate::solve::options::Setting;
use crate::solve::outcome::Summary;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use std::sync::Arc;

pub(super) const MOST_CELLS: usize = 5_000_000;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Axis {
    pub name: String,
    pub values: Vec<Value>,
}

/// A value where its axis is not named beside it: "FF-KSP", but "load 100".
pub(crate) fn name_of_value(axis: &str, value: &Value) -> String {
    let speaks_for_itself = ["mode", "heuristic", "network", "policy", "solver", "name"].contains(&axis);
    if speaks_for_itself && value.is_string() { label_text(value) } else { format!("{axis} {}", label_text(value)) }
}

impl Axis {
    pub fn name_of(&self, value: usize) -> String {
        name_of_value(&self.name, &self.values[value])
    }
}

#[derive(Debug)]
pub(crate) struct Contents {
    pub fixed: Vec<(String, String)>,
    pub axes: Vec<Axis>,
    /// The last axis splits each scenario into these. The provenance knows nothing of that axis.
    pub by: Option<By>,
    /// The names of the solvers, all different.
    pub columns: Vec<String>,
    /// Point by point, and within a point by column.
    pub cells: Vec<Cell>,
    pub provenance: Provenance,
    /// About the run and not the figures, so never printed with them.
    pub warnings: Vec<String>,
}

/// One cell for each point and solver. It prints as a comparison of the solvers.
#[derive(Clone, Debug)]
pub struct Table {
    pub(crate) contents: Arc<Contents>,
    pub(crate) shown: Metric,
    /// A name, and a value from elsewhere for each cell.
    pub(crate) beside: Option<Arc<(String, Vec<Value>)>>,
    /// The axes whose values are printed side by side.
    pub(crate) spread: Vec<usize>,
}

/// One cell of a [`Table`].
#[derive(Clone, Copy, Debug)]
pub struct Row<'a> {
    pub(crate) table: &'a Contents,
    pub(crate) index: usize,
}

impl Contents {
    pub fn points(&self) -> usize {
        self.cells.len() / self.columns.len()
    }

    /// The points that each scenario has.
    pub fn parts(&self) -> usize {
        self.by.and(self.axes.last()).map_or(1, |axis| axis.values.len())
    }

    pub fn matches_provenance(&self) -> bool {
        let scenarios = self.points() / self.parts();
        self.provenance.sizes() == Some([scenarios, self.columns.len(), scenarios * self.columns.len()])
    }

    pub fn cells_at(&self, point: usize) -> &[Cell] {
        &self.cells[point * self.columns.len()..][..self.columns.len()]
    }
}

/// For each axis, the index of its value at a point.
pub(crate) fn coordinates(axes: &[Axis], mut point: usize) -> Vec<usize> {
    let mut indices = vec![0; axes.len()];
    for (index, axis) in indices.iter_mut().zip(axes).rev() {
        (*index, point) = (point % axis.values.len(), point / axis.values.len());
    }
    indices
}

/// "mode FF, load 100, ees".
pub(crate) fn cell_name(axes: &[Axis], columns: &[String], cell: usize) -> String {
    let places = axes.iter().zip(coordinates(axes, cell / columns.len()));
    let parts = places.map(|(axis, index)| format!("{} {}", axis.name, label_text(&axis.values[index])));
    parts.chain([columns[cell % columns.len()].clone()]).collect::<Vec<_>>().join(", ")
}

impl Table {
    /// Every cell: point by point, and within a point in the order of the solvers.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = Row<'_>> {
        let cells = &self.contents.cells;
        let present: Vec<usize> = (0..cells.len()).filter(|&index| cells[index].is_row()).collect();
        present.into_iter().map(|index| Row { table: &self.contents, index })
    }

    /// The same table, printing and plotting another figure, such as "bandwidth_bp".
    pub fn metric(&self, name: &str) -> Result<Self> {
        let shown = Metric::named(name)?;
        let mut values = self.contents.cells.iter().filter_map(Cell::summary).map(|own| (shown.read)(own).0).peekable();
        if values.peek().is_some() && values.all(f64::is_nan) {
            match self.contents.by {
                Some(by) => bail!("{} is not known by {}; show bp, or the whole table", shown.name, by.name()),
                None => bail!("this table was computed without {}; run its sweep again, with --refresh", shown.name),
            }
        }
        Ok(Self { shown, ..self.clone() })
    }

    /// The same table with a value from elsewhere, such as a published one, beside each cell.
    pub(crate) fn beside(&self, name: &str, values: Vec<Value>) -> Result<Self> {
        if values.len() != self.rows().len() {
            bail!(
                "the table has {} cells, so it needs as many values beside them, not {}",
                self.rows().len(),
                values.len()
            );
        }
        if super::columns::COLUMNS.contains(&name) || self.contents.axes.iter().any(|axis| axis.name == name) {
            bail!("the table already has a column \"{name}\"; choose another name");
        }
        let mut by_cell = vec![Value::Null; self.contents.cells.len()];
        self.rows().zip(values).for_each(|(row, value)| by_cell[row.index] = value);
        Ok(Self { beside: Some(Arc::new((name.into(), by_cell))), ..self.clone() })
    }

    /// What was doubtful about the axes, or went wrong with the store. The figures are not affected.
    pub fn warnings(&self) -> &[String] {
        &self.contents.warnings
    }
}

impl<'a> Row<'a> {
    pub(crate) fn cell(&self) -> &'a Cell {
        &self.table.cells[self.index]
    }

    pub(crate) fn labels(&self) -> impl Iterator<Item = (&'a str, &'a Value)> + use<'a> {
        let axes = &self.table.axes;
        let indices = coordinates(axes, self.index / self.table.columns.len());
        axes.iter().zip(indices).map(|(axis, index)| (axis.name.as_str(), &axis.values[index]))
    }

    /// Its value on the axis of this name.
    pub fn axis(&self, name: &str) -> Option<Setting> {
        let (_, label) = self.labels().find(|(axis, _)| *axis == name)?;
        let simple = label.as_f64().map(Setting::Number).or(label.as_bool().map(Setting::Flag));
        Some(simple.unwrap_or_else(|| Setting::Text(label_text(label))))
    }

    /// The name of its column.
    pub fn solver(&self) -> &'a str {
        &self.table.columns[self.index % self.table.columns.len()]
    }

    /// Its figures, unless the solver declined. One that the row lacks, as after [`Table::by`], is NaN.
    pub fn summary(&self) -> Option<&'a Summary> {
        self.cell().summary()
    }

    /// The notes on its figures, or the reason why it has none.
    pub fn notes(&self) -> &'a [String] {
        self.cell().notes()
    }
}
