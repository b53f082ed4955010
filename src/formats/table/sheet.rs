//! The text of one table: a whole file, a sheet of a workbook, or a variable of a program.

use crate::formats::fault::{Parsed, fail};
use crate::formats::text::MOST_BYTES;

use super::cells::MOST_CELLS;

pub(crate) struct Sheet {
    pub name: Option<String>,
    pub hidden: bool,
    pub text: String,
    /// For text that a [`SheetWriter`] made: the line in the file of each of its rows.
    pub lines: Option<Vec<usize>>,
}

impl Sheet {
    pub fn of_text(text: String) -> Self {
        Self { name: None, hidden: false, text, lines: None }
    }
}

/// Writes cells as CSV, so that one reader serves every source.
#[derive(Default)]
pub(super) struct SheetWriter {
    text: String,
    /// The line, the end in `text` and the number of cells of each row.
    rows: Vec<(usize, usize, usize)>,
    width: usize,
    /// What earlier sheets of the file have taken.
    spent: usize,
}

impl SheetWriter {
    pub fn after(earlier: &[Sheet]) -> Self {
        Self { spent: earlier.iter().map(|sheet| sheet.text.len()).sum(), ..Self::default() }
    }

    /// Cells come row by row, and from the left.
    pub fn cell(&mut self, line: usize, column: usize, text: &str) -> Parsed<()> {
        if column >= MOST_CELLS {
            fail!(line, "this row passes the limit of 20,000 cells");
        }
        let Some((_, end, cells)) = self.rows.last_mut().filter(|row| column >= row.2) else {
            fail!(line, "the cells of this row are out of order; save the file again")
        };
        self.text.extend(std::iter::repeat_n(',', column + 1 - (*cells).max(1)));
        let is_comment = column == 0 && text.starts_with("# ");
        if text.contains([',', '"', '#', '%', '/', '\n', '\r', '`']) && !is_comment {
            self.text.extend(["\"", &text.replace('"', "\"\"").replace(['\n', '\r'], " "), "\""]);
        } else {
            self.text += &text.replace(['\n', '\r'], " ");
        }
        (*end, *cells, self.width) = (self.text.len(), column + 1, self.width.max(column + 1));
        if self.spent + self.text.len() + self.rows.len() * self.width / 2 > MOST_BYTES {
            fail!(line, "unpacked, the table is larger than the limit of {} MB", MOST_BYTES >> 20);
        }
        Ok(())
    }

    pub fn start_row(&mut self, line: usize) {
        self.rows.push((line, self.text.len(), 0));
    }

    pub fn line(&self) -> Option<usize> {
        self.rows.last().map(|row| row.0)
    }

    pub fn row(&mut self, line: usize, cells: &[String]) -> Parsed<()> {
        self.start_row(line);
        cells.iter().enumerate().try_for_each(|(column, cell)| self.cell(line, column, cell))
    }

    /// The rows of a workbook are `padded` with the empty cells that it does not store.
    pub fn finish(self, name: Option<String>, padded: bool) -> Sheet {
        let (mut text, mut start) = (String::new(), 0);
        for &(_, end, cells) in &self.rows {
            text += &self.text[start..end];
            text.extend(std::iter::repeat_n(',', if padded { self.width.saturating_sub(cells.max(1)) } else { 0 }));
            text.push('\n');
            start = end;
        }
        Sheet { name, hidden: false, text, lines: Some(self.rows.iter().map(|row| row.0).collect()) }
    }
}
