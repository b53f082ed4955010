//! A table as people read it: one row a point, one column a solver.

use super::grid::{Entry, Grid};
use crate::model::check::grouped;
use crate::solve::outcome::{Summary, spell_estimate};
use crate::study::label::label_text;
use crate::study::metric::Scale;
use crate::study::provenance::Provenance;
use crate::study::table::{Cell, Table, coordinates};
use serde_json::Value;
use std::collections::HashMap;

pub(super) fn is_simulated(summary: &Summary) -> bool {
    matches!(summary.method.as_str(), "simulate" | "rare")
}

fn is_approximate(summary: &Summary) -> bool {
    summary.method != "exact" && !is_simulated(summary)
}

/// The exact cell of a point, else its narrowest simulated one.
fn best(cells: &[Cell]) -> Option<&Summary> {
    let candidates =
        cells.iter().filter_map(Cell::summary).filter(|summary| !is_approximate(summary) && !summary.upper_bound);
    let doubt =
        |summary: &Summary| if summary.method == "exact" && !summary.converged { 1.0 } else { summary.half_width };
    candidates.min_by(|a, b| doubt(a).total_cmp(&doubt(b)))
}

fn spell_error(value: f64, best: f64) -> String {
    match value / best {
        ratio @ 1e4.. => format!("({ratio:.0e}×)"),
        ratio @ 10.0.. => format!("({ratio:.0}×)"),
        ratio @ ..0.1 => format!("({ratio:.0e}×)"),
        ratio @ 0.9..1.1 => format!("({:+.1}%)", 100.0 * (ratio - 1.0)).replace("-0.0%", "+0.0%"),
        ratio => format!("({:+.0}%)", 100.0 * (ratio - 1.0)),
    }
}

/// The distinct notes of a table. One that does not hold for all figures gets a number.
struct Footnotes<'a> {
    numbers: HashMap<&'a str, usize>,
    lines: Vec<String>,
}

impl<'a> Footnotes<'a> {
    fn new(cells: &'a [Cell]) -> Self {
        let (mut order, mut uses) = (Vec::new(), HashMap::<&str, usize>::new());
        for note in cells.iter().flat_map(Cell::notes) {
            let count = uses.entry(note).or_default();
            order.extend((*count == 0).then_some(note.as_str()));
            *count += 1;
        }
        let solved = || cells.iter().filter_map(Cell::summary);
        let solved_count = solved().count();
        let holds_for_all = |note: &&str| {
            uses[note] == cells.len()
                || (uses[note] > 1
                    && solved_count == uses[note]
                    && solved().all(|cell| cell.notes.iter().any(|own| own == note)))
        };
        let (general, particular): (Vec<_>, Vec<_>) = order.into_iter().partition(holds_for_all);
        let general = general
            .into_iter()
            .map(|note| if note.starts_with("warning: ") { note.to_owned() } else { format!("note: {note}") });
        let lines =
            general.chain(particular.iter().zip(1..).map(|(note, number)| format!("[{number}] {note}"))).collect();
        Self { numbers: particular.into_iter().zip(1..).collect(), lines }
    }

    fn marks(&self, cell: &Cell) -> String {
        let numbers: Vec<_> =
            cell.notes().iter().filter_map(|note| self.numbers.get(note.as_str())).map(usize::to_string).collect();
        if numbers.is_empty() { String::new() } else { format!(" [{}]", numbers.join(",")) }
    }
}

impl Table {
    /// Whether the method of a column can differ from cell to cell.
    fn chooses_method(&self, column: usize) -> bool {
        let solvers = match &self.contents.provenance {
            Provenance::Live { solvers, .. } => solvers.as_slice(),
            Provenance::Read(origin) => &origin.solvers,
            Provenance::Unknown => return self.contents.columns[column] == "auto",
        };
        solvers.get(column).is_some_and(|solver| solver.method.name() == "auto")
    }

    pub(crate) fn grid(&self) -> Grid {
        let (table, metric) = (&self.contents, self.shown);
        let footnotes = Footnotes::new(&table.cells);
        let (mut has_intervals, mut has_errors) = (false, false);
        let mut rows = Vec::with_capacity(table.points());
        for point in 0..table.points() {
            let labels =
                table.axes.iter().zip(coordinates(&table.axes, point)).map(|(axis, index)| &axis.values[index]);
            let mut row: Vec<_> = labels
                .map(|label| if label.is_number() { Entry::Figure } else { Entry::Text }(label_text(label)))
                .collect();
            let cells = table.cells_at(point);
            let compared = best(cells).filter(|_| matches!(metric.scale, Scale::Probability | Scale::Share));
            let best = compared.map(|summary| (metric.read)(summary).0).filter(|&best| best > 0.0);
            for (column, cell) in cells.iter().enumerate() {
                let Some(summary) = cell.summary() else {
                    row.push(Entry::Figure(format!(
                        "{}{}",
                        if *cell == Cell::Unfinished { "?" } else { "–" },
                        footnotes.marks(cell)
                    )));
                    continue;
                };
                let (value, half_width) = (metric.read)(summary);
                let mut words = vec![match metric.scale {
                    Scale::Probability => spell_estimate(value, half_width),
                    Scale::Share => format!("{value:.4}"),
                    Scale::Count => grouped(value as u64),
                    Scale::Amount => format!("{value:.2e}"),
                }];
                let error = best.filter(|_| is_approximate(summary)).map(|best| spell_error(value, best));
                (has_intervals, has_errors) =
                    (has_intervals || (half_width > 0.0 && value > 0.0), has_errors || error.is_some());
                words.extend(error);
                if self.chooses_method(column) && ["exact", "simulate", "rare"].contains(&summary.method.as_str()) {
                    words.push(format!("by {}", summary.method));
                }
                row.push(Entry::Figure(words.join(" ") + footnotes.marks(cell).as_str()));
            }
            rows.push(row);
        }
        let legend = [
            (has_intervals, "± 95% half-width"),
            (has_errors, "(error) against the exact value, else the simulated one"),
            (table.cells.contains(&Cell::Unfinished), "? not finished"),
        ];
        let legend: Vec<_> = legend.into_iter().filter(|(applies, _)| *applies).map(|(_, text)| text).collect();
        let mut settings = table.fixed.clone();
        settings.push(("metric".into(), metric.title.into()));
        let grid = Grid {
            settings,
            header: table.axes.iter().map(|axis| axis.name.clone()).chain(table.columns.iter().cloned()).collect(),
            rows,
            notes: (!legend.is_empty()).then(|| legend.join("; ")).into_iter().chain(footnotes.lines).collect(),
        };
        self.with_values_beside(grid)
    }

    fn with_values_beside(&self, mut grid: Grid) -> Grid {
        let Some((name, values)) = self.beside.as_deref() else { return grid };
        let (axes, columns) = (self.contents.axes.len(), self.contents.columns.len());
        let entry = |value: &Value| match value.as_f64() {
            Some(number) if number != 0.0 && self.shown.scale == Scale::Probability => {
                Entry::Figure(format!("{number:e}"))
            }
            Some(_) => Entry::Figure(label_text(value)),
            None if value.is_null() => Entry::Figure("–".into()),
            None => Entry::Text(label_text(value)),
        };
        for column in (0..columns)
            .rev()
            .filter(|&column| values.iter().skip(column).step_by(columns).any(|value| !value.is_null()))
        {
            grid.header.insert(axes + column + 1, name.clone());
            grid.rows
                .iter_mut()
                .zip(values.chunks(columns))
                .for_each(|(row, values)| row.insert(axes + column + 1, entry(&values[column])));
        }
        grid
    }
}

impl std::fmt::Display for Table {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.grid().text())
    }
}
