//! A grid of characters to draw on.

use super::picture::Xy;
use unicode_width::UnicodeWidthChar;

/// Positions run from (0, 0) at the bottom left to (1, 1) at the top right.
pub(super) struct Characters {
    rows: Vec<Vec<char>>,
}

/// Stands in the second cell of a wide character.
const COVERED: char = '\0';

impl Characters {
    pub fn new(columns: usize, rows: usize) -> Self {
        Self { rows: vec![vec![' '; columns]; rows] }
    }

    pub fn cell(&self, (x, y): Xy) -> (usize, usize) {
        let index = |share: f64, count: usize| (share.clamp(0.0, 1.0) * (count - 1) as f64).round() as usize;
        (index(x, self.rows[0].len()), index(1.0 - y, self.rows.len()))
    }

    pub fn put(&mut self, at: Xy, mark: char) {
        let (column, row) = self.cell(at);
        self.rows[row][column] = mark;
    }

    pub fn line(&mut self, from: Xy, to: Xy) {
        let ((a, b), (c, d)) = (self.cell(from), self.cell(to));
        let steps = (a.abs_diff(c) / 2).max(b.abs_diff(d)).max(1);
        for share in (0..=steps).map(|step| step as f64 / steps as f64) {
            self.put((from.0 + share * (to.0 - from.0), from.1 + share * (to.1 - from.1)), '·');
        }
    }

    /// Centred on `at`, as far as the edges allow.
    pub fn text(&mut self, at: Xy, text: &str) {
        let ((column, row), room) = (self.cell(at), self.rows[0].len());
        let cells: Vec<_> =
            text.chars().flat_map(|c| [c, COVERED].into_iter().take(c.width().unwrap_or(0))).take(room).collect();
        let first = column.saturating_sub(cells.len() / 2).min(room - cells.len());
        self.rows[row][first..first + cells.len()].copy_from_slice(&cells);
    }

    pub fn lines(&self) -> impl Iterator<Item = String> {
        self.rows.iter().map(|row| row.iter().filter(|&&c| c != COVERED).collect::<String>().trim_end().to_owned())
    }
}
