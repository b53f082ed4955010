//! A table with some of its rows, or with an axis spread over its columns.

use super::cell::Cell;
use super::heading::heading;
use super::provenance::{Provenance, picked};
use super::table::{Axis, Contents, Row, Table, coordinates};
use crate::model::error::{Result, bail, choose};
use std::sync::Arc;

/// The indices of the points of a grid that have the `kept` values of each axis.
fn points_of(axes: &[Axis], kept: &[Vec<usize>]) -> Vec<usize> {
    axes.iter().zip(kept).fold(vec![0], |points, (axis, kept)| {
        points.iter().flat_map(|point| kept.iter().map(move |value| point * axis.values.len() + value)).collect()
    })
}

impl Table {
    /// The rows for which `keep` holds. Solvers, and values of axes, that are left without a row drop out.
    pub fn filter(&self, mut keep: impl FnMut(Row<'_>) -> bool) -> Result<Self> {
        let table = &*self.contents;
        let mut is_kept = vec![false; table.cells.len()];
        let sizes = table.axes.iter().map(|axis| axis.values.len()).chain([table.columns.len()]);
        let mut is_used: Vec<Vec<bool>> = sizes.map(|size| vec![false; size]).collect();
        for row in self.rows().filter(|&row| keep(row)) {
            is_kept[row.index] = true;
            let (point, solver) = (row.index / table.columns.len(), row.index % table.columns.len());
            let places = coordinates(&table.axes, point).into_iter().chain([solver]);
            is_used.iter_mut().zip(places).for_each(|(is_used, place)| is_used[place] = true);
        }
        if !is_kept.contains(&true) {
            bail!("the filter keeps no row; print the table's rows to see their values");
        }
        let mut values: Vec<Vec<usize>> =
            is_used.iter().map(|is_used| (0..is_used.len()).filter(|&place| is_used[place]).collect()).collect();
        let solvers = values.pop().unwrap_or_default();
        let cells_of = |points: &[usize]| -> Vec<usize> {
            points.iter().flat_map(|point| solvers.iter().map(move |own| point * table.columns.len() + own)).collect()
        };
        let cells = cells_of(&points_of(&table.axes, &values));
        let of_scenarios = table.axes.len() - usize::from(table.by.is_some());
        let scenarios = points_of(&table.axes[..of_scenarios], &values);
        let axis =
            |(axis, kept): (&Axis, &Vec<usize>)| Axis { name: axis.name.clone(), values: picked(&axis.values, kept) };
        let mut contents = Contents {
            fixed: table.fixed.clone(),
            axes: table.axes.iter().zip(&values).map(axis).collect(),
            by: table.by,
            columns: picked(&table.columns, &solvers),
            cells: cells
                .iter()
                .map(|&cell| if is_kept[cell] { table.cells[cell].clone() } else { Cell::Absent })
                .collect(),
            provenance: match table.matches_provenance() {
                true => table.provenance.of_some(&scenarios, &solvers, &cells_of(&scenarios)),
                false => Provenance::Unknown,
            },
            warnings: table.warnings.clone(),
        };
        if let Provenance::Live { points, .. } = &contents.provenance {
            contents.fixed = heading(&contents.axes[..of_scenarios], points);
        }
        let beside = self.beside.as_deref().map(|(name, values)| Arc::new((name.clone(), picked(values, &cells))));
        Ok(Self { contents: Arc::new(contents), beside, ..self.clone() })
    }

    /// The same table, printed with a column for each value of this axis. Its records stay one a cell.
    pub fn columns(&self, axis: &str) -> Result<Self> {
        let names = self.contents.axes.iter().map(|axis| axis.name.as_str());
        let known: Vec<_> = names.zip((0..).map(Some)).chain([("solver", None)]).collect();
        let mut table = self.clone();
        table.spread.extend(choose("axis", axis, &known)?.filter(|axis| !self.spread.contains(axis)));
        Ok(table)
    }
}
