//! The names of a legend, set in columns.

use super::font::{LEADING, text_width, wrapped};
use super::picture::Xy;

/// In units of the font's size: the sample of a line with its gap, and the room between columns.
pub(super) const SAMPLE: f64 = 3.1;
const BETWEEN: f64 = 1.0;

#[derive(Default)]
pub(super) struct Keys {
    /// The top left of each, and the lines of its name.
    pub entries: Vec<(Xy, Vec<String>)>,
    pub width: f64,
    pub height: f64,
}

impl Keys {
    /// In the fewest rows that fit the width, or in one column.
    pub fn set(names: &[&str], size: f64, room: f64, in_one_column: bool) -> Self {
        let names: Vec<_> = names.iter().map(|name| wrapped(name, size, room - SAMPLE * size)).collect();
        let most = if in_one_column { 1 } else { names.len().min(12) };
        let even = (1..=most).rev().map(|columns| names.len().div_ceil(names.len().div_ceil(columns)));
        let fitting = even.map(|columns| Self::in_columns(&names, size, columns)).find(|keys| keys.width <= room);
        fitting.unwrap_or_else(|| Self::in_columns(&names, size, 1))
    }

    fn in_columns(names: &[Vec<String>], size: f64, columns: usize) -> Self {
        let width_of = |column: usize| {
            let lines = names.iter().skip(column).step_by(columns).flatten();
            lines.map(|line| text_width(line, size)).fold(0.0, f64::max) + (SAMPLE + BETWEEN) * size
        };
        let widths: Vec<f64> = (0..columns).map(width_of).collect();
        let mut keys = Self { width: widths.iter().sum::<f64>() - BETWEEN * size, ..Self::default() };
        for row in names.chunks(columns) {
            let places = (0..columns).map(|column| (widths[..column].iter().sum(), keys.height));
            keys.entries.extend(places.zip(row.iter().cloned()));
            keys.height += (row.iter().map(Vec::len).max().unwrap_or(0).max(1) as f64 * LEADING + 0.1) * size;
        }
        keys
    }
}
