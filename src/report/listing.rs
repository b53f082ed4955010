//! Any values that a script lays out in columns.

use super::grid::{Entry, Grid};
use crate::model::check::spell_rounded;
use crate::study::columns::COLUMNS;
use crate::study::head::Record;
use crate::study::label::label_text;
use crate::study::sweep::AXES;
use serde_json::Value;

#[derive(Clone, Debug)]
pub(crate) struct Listing {
    pub columns: Vec<String>,
    pub rows: Vec<Vec<Value>>,
    /// The script gave the order of the columns. The keys of maps have none.
    pub is_ordered: bool,
}

/// The place of a key that says which row it is, among such keys.
pub(crate) fn rank_as_axis(key: &str) -> Option<usize> {
    let first = ["name", "from", "to", "pattern", "occupancy"].into_iter();
    let last = ["nodes", "class", "hops", "pair", "link", "band", "core", "time", "x", "solver"];
    first.chain(AXES.into_iter().rev()).chain(last).position(|own| own == key)
}

pub(super) fn is_axis(key: &str) -> bool {
    rank_as_axis(key).is_some()
}

/// Whether a key names a result.
pub(super) fn is_figure(key: &str) -> bool {
    key != "solver"
        && (COLUMNS.contains(&key) || key.ends_with("_bp") || ["y", "blocking", "probability"].contains(&key))
}

impl Listing {
    pub fn records(&self) -> impl Iterator<Item = Record> {
        self.rows.iter().map(|row| self.columns.iter().cloned().zip(row.iter().cloned()).collect())
    }

    pub fn grid(&self) -> Grid {
        // One notation for a whole column.
        let small = |value: &Value| value.as_f64().is_some_and(|number| number != 0.0 && number.abs() < 0.01);
        let scientific: Vec<_> =
            (0..self.columns.len()).map(|column| self.rows.iter().any(|row| small(&row[column]))).collect();
        let entry = |(value, &scientific): (&Value, &bool)| match (value, value.as_f64()) {
            (Value::Null, _) => Entry::Figure("–".into()),
            (_, Some(number)) if value.is_f64() && number != 0.0 => Entry::Figure(match scientific {
                true => format!("{number:.3e}"),
                false => spell_rounded(format!("{number:.4e}").parse().unwrap_or(number)),
            }),
            (_, Some(_)) => Entry::Figure(label_text(value)),
            _ => Entry::Text(label_text(value)),
        };
        let rows = self.rows.iter().map(|row| row.iter().zip(&scientific).map(entry).collect());
        Grid { header: self.columns.clone(), rows: rows.collect(), ..Grid::default() }
    }
}
