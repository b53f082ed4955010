//! A table as people read it: one row a point, one column a solver.

use super::grid::{Entry, Grid};
use crate::model::check::grouped;
use crate::solve::outcome::{Summary, spell_estimate};
use crate::study::cell::Cell;
use crate::study::label::label_text;
use crate::study::metric::Scale;
use crate::study::table::{Table, coordinates};
use serde_json::Value;
use std::collections::{BTreeMap, BTreeSet, HashMap};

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
        let (solved_count, rows) = (solved().count(), cells.iter().filter(|cell| cell.is_row()).count());
        let holds_for_all = |note: &&str| {
            uses[note] == rows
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

/// What a legend has to explain.
#[derive(Default)]
struct Seen {
    intervals: bool,
    errors: bool,
    lumped_reach: bool,
    /// The widest range, as multiples of the figure, of those that have nothing better beside them.
    range: Option<(f64, f64)>,
}

impl Table {
    /// Whether the method of a column can differ from cell to cell.
    fn chooses_method(&self, column: usize) -> bool {
        let solver = self.contents.provenance.solvers().get(column);
        solver.map_or(self.contents.columns[column].as_str(), |solver| solver.method.name()) == "auto"
    }

    /// The settings of the scenarios, and of the solvers whose names do not show them.
    pub(super) fn heading(&self) -> Vec<(String, String)> {
        let table = &self.contents;
        let described = table.provenance.solvers().iter().zip(&table.columns).filter_map(|(solver, column)| {
            let method = (!column.starts_with(solver.method.name())).then(|| solver.method.name().to_owned());
            let options =
                solver.options.given().into_iter().map(|(name, value)| format!("{name} {}", label_text(&value)));
            let words = method.into_iter().chain(options).collect::<Vec<_>>().join(", ");
            let is_named_here = !self.spread.is_empty() && table.columns.len() == 1;
            match words.is_empty() || column.contains(&words) {
                true => is_named_here.then(|| column.clone()),
                false => Some(format!("{column} ({words})")),
            }
        });
        let described = Some(described.collect::<Vec<_>>().join(", ")).filter(|solvers| !solvers.is_empty());
        table.fixed.iter().cloned().chain(described.map(|solvers| ("solver".into(), solvers))).collect()
    }

    fn figure(&self, index: usize, footnotes: &Footnotes, seen: &mut Seen) -> String {
        let (table, metric) = (&self.contents, self.shown);
        let (cell, column) = (&table.cells[index], index % table.columns.len());
        let Some(summary) = cell.summary().filter(|summary| !(metric.read)(summary).0.is_nan()) else {
            let mark = match cell {
                Cell::Unfinished => "?",
                Cell::Absent => "",
                _ => "–",
            };
            return format!("{mark}{}", footnotes.marks(cell));
        };
        let (value, half_width) = (metric.read)(summary);
        let mut words = vec![match metric.scale {
            Scale::Probability => spell_estimate(value, half_width),
            Scale::Share => format!("{value:.4}"),
            Scale::Count => grouped(value as u64),
            Scale::Amount => format!("{value:.2e}"),
        }];
        let is_compared = is_approximate(summary) && matches!(metric.scale, Scale::Probability | Scale::Share);
        let best = best(table.cells_at(index / table.columns.len())).filter(|_| is_compared);
        let error =
            best.map(|best| (metric.read)(best).0).filter(|&best| best > 0.0).map(|best| spell_error(value, best));
        seen.intervals |= half_width > 0.0 && value > 0.0;
        seen.errors |= error.is_some();
        seen.lumped_reach |= metric.name == "resource_bp" && summary.reach_bp.is_nan();
        let range =
            summary.bp_low.zip(summary.bp_high).filter(|_| metric.name == "bp" && value > 0.0 && error.is_none());
        if let Some((low, high)) = range {
            let (least, most) = seen.range.unwrap_or((1.0, 1.0));
            seen.range = Some((least.min(low / value), most.max(high / value)));
        }
        words.extend(error);
        if self.chooses_method(column) && ["exact", "simulate", "rare"].contains(&summary.method.as_str()) {
            words.push(format!("by {}", summary.method));
        }
        words.join(" ") + footnotes.marks(cell).as_str()
    }

    /// "FF-KSP", "load 100", or with several solvers "load 100, exact".
    fn column_name(&self, place: &[usize]) -> String {
        let (table, solver) = (&self.contents, place[self.spread.len()]);
        let labels = self.spread.iter().zip(place).map(|(&axis, &value)| table.axes[axis].name_of(value));
        let solver = (self.spread.is_empty() || table.columns.len() > 1).then(|| table.columns[solver].clone());
        labels.chain(solver).collect::<Vec<_>>().join(", ")
    }

    fn entry_beside(&self, value: &Value) -> Entry {
        match value.as_f64() {
            Some(number) if number != 0.0 && self.shown.scale == Scale::Probability => {
                Entry::Figure(format!("{number:e}"))
            }
            Some(_) => Entry::Figure(label_text(value)),
            None if value.is_null() => Entry::Figure("–".into()),
            None => Entry::Text(label_text(value)),
        }
    }

    pub(crate) fn grid(&self) -> Grid {
        let table = &self.contents;
        let down: Vec<usize> = (0..table.axes.len()).filter(|axis| !self.spread.contains(axis)).collect();
        // The cells by the values of their row, and then by those of their column and their solver.
        let mut placed = BTreeMap::<Vec<usize>, BTreeMap<Vec<usize>, usize>>::new();
        let (mut columns, mut have_values_beside) = (BTreeSet::new(), BTreeSet::new());
        for index in self.rows().map(|row| row.index) {
            let at = coordinates(&table.axes, index / table.columns.len());
            let column: Vec<_> =
                self.spread.iter().map(|&axis| at[axis]).chain([index % table.columns.len()]).collect();
            if self.beside.as_ref().is_some_and(|beside| !beside.1[index].is_null()) {
                have_values_beside.insert(column.clone());
            }
            columns.insert(column.clone());
            placed.entry(down.iter().map(|&axis| at[axis]).collect()).or_default().insert(column, index);
        }
        let beside = |column: &Vec<usize>| self.beside.as_deref().filter(|_| have_values_beside.contains(column));
        let (footnotes, mut seen) = (Footnotes::new(&table.cells), Seen::default());
        let row = |(at, cells): (&Vec<usize>, &BTreeMap<Vec<usize>, usize>)| {
            let labels = down.iter().zip(at).map(|(&axis, &value)| &table.axes[axis].values[value]);
            let mut row: Vec<_> = labels
                .map(|label| if label.is_number() { Entry::Figure } else { Entry::Text }(label_text(label)))
                .collect();
            for column in &columns {
                let cell = cells.get(column);
                row.push(Entry::Figure(cell.map_or(String::new(), |&cell| self.figure(cell, &footnotes, &mut seen))));
                let value = |(_, values): &(String, Vec<Value>)| cell.map_or(Value::Null, |&cell| values[cell].clone());
                row.extend(beside(column).map(|beside| self.entry_beside(&value(beside))));
            }
            row
        };
        let rows = placed.iter().map(row).collect();
        let (least, most) = seen.range.unwrap_or_default();
        let range = format!("on such cases, simulation gave {least:.2} to {most:.2} times gap()");
        let legend = [
            (seen.intervals, "± 95% half-width"),
            (seen.errors, "(error) against the exact value, else the simulated one"),
            (seen.range.is_some(), range.as_str()),
            (seen.lumped_reach, "older cells include the blocking by reach"),
            (table.cells.contains(&Cell::Unfinished), "? not finished"),
        ];
        let legend: Vec<_> = legend.into_iter().filter(|(applies, _)| *applies).map(|(_, text)| text).collect();
        let names = columns.iter().flat_map(|column| {
            std::iter::once(self.column_name(column)).chain(beside(column).map(|beside| beside.0.clone()))
        });
        Grid {
            settings: self.heading().into_iter().chain([("metric".into(), self.shown.title.into())]).collect(),
            header: down.iter().map(|&axis| table.axes[axis].name.clone()).chain(names).collect(),
            rows,
            notes: (!legend.is_empty()).then(|| legend.join("; ")).into_iter().chain(footnotes.lines).collect(),
        }
    }
}

impl std::fmt::Display for Table {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.grid().text())
    }
}
