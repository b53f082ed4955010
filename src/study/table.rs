//! The results of a sweep.

use super::label::label_text;
use super::metric::Metric;
use super::provenance::Provenance;
use crate::model::error::{Result, bail};
use crate::solve::options::Setting;
use crate::solve::outcome::Summary;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use std::sync::Arc;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Axis {
    pub name: String,
    pub values: Vec<Value>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Cell {
    Solved(Summary),
    /// The solver does not apply, or would pass a limit.
    Declined(String),
    /// The sweep stopped first.
    Unfinished,
}

impl Cell {
    pub fn summary(&self) -> Option<&Summary> {
        if let Self::Solved(summary) = self { Some(summary) } else { None }
    }

    pub fn notes(&self) -> &[String] {
        match self {
            Self::Solved(summary) => &summary.notes,
            Self::Declined(why) => std::slice::from_ref(why),
            Self::Unfinished => &[],
        }
    }
}

#[derive(Debug)]
pub(crate) struct Contents {
    pub fixed: Vec<(String, String)>,
    pub axes: Vec<Axis>,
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
        (0..self.contents.cells.len()).map(|index| Row { table: &self.contents, index })
    }

    /// The same table, printing and plotting another figure, such as "bandwidth_bp".
    pub fn metric(&self, name: &str) -> Result<Self> {
        Ok(Self { shown: Metric::named(name)?, ..self.clone() })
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
        Ok(Self { beside: Some(Arc::new((name.into(), values))), ..self.clone() })
    }

    /// What went wrong with the store, if anything did. The figures are not affected.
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

    /// Its figures, unless the solver declined.
    pub fn summary(&self) -> Option<&'a Summary> {
        self.cell().summary()
    }

    /// The notes on its figures, or the reason why it has none.
    pub fn notes(&self) -> &'a [String] {
        self.cell().notes()
    }
}
