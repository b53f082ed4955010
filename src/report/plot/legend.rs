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
        let fitting =
            (1..=most).rev().map(|columns| Self::in_columns(&names, size, columns)).find(|keys| keys.width <= room);
        fitting.unwrap_or_else(|| Self::in_columns(&names, size, 1))
    }

    /// Names that follow each other stand one below the other.
    fn in_columns(names: &[Vec<String>], size: f64, columns: usize) -> Self {
        let mut keys = Self::default();
        for column in names.chunks(names.len().div_ceil(columns).max(1)) {
            let (left, mut top) = (if keys.entries.is_empty() { 0.0 } else { keys.width + BETWEEN * size }, 0.0);
            for lines in column {
                keys.entries.push(((left, top), lines.clone()));
                top += (lines.len().max(1) as f64 * LEADING + 0.1) * size;
            }
            let widest = column.iter().flatten().map(|line| text_width(line, size)).fold(0.0, f64::max);
            (keys.width, keys.height) = (left + SAMPLE * size + widest, keys.height.max(top));
        }
        keys
    }
}
