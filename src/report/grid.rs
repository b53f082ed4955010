//! Rows and columns ready to be set, in any format.

use crate::report::plain_text::printable;
use comfy_table::{CellAlignment, ContentLineStyle, presets};

#[derive(Clone, Debug)]
pub(crate) enum Entry {
    /// May be a user's, and so is escaped.
    Text(String),
    /// Numbers as this program spells them, which LaTeX sets as mathematics.
    Figure(String),
}

impl Entry {
    pub fn text(&self) -> &str {
        let (Self::Text(text) | Self::Figure(text)) = self;
        text
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Grid {
    /// What holds for all rows.
    pub settings: Vec<(String, String)>,
    pub header: Vec<String>,
    pub rows: Vec<Vec<Entry>>,
    pub notes: Vec<String>,
}

impl Grid {
    /// Whether a column holds plain numbers, which line up on the right.
    pub(super) fn is_numeric(&self, column: usize) -> bool {
        self.rows.iter().all(|row| matches!(&row[column], Entry::Figure(text) if !text.contains([' ', 'e'])))
    }

    pub fn text(&self) -> String {
        let mut table = comfy_table::Table::new();
        let solid = ContentLineStyle::new('│', '│', '│');
        table.load_style(presets::UTF8_FULL_CONDENSED.header_lines(solid).content_lines(solid));
        table.set_header(self.header.iter().map(|name| printable(name)));
        table.add_rows(self.rows.iter().map(|row| row.iter().map(|entry| printable(entry.text())).collect::<Vec<_>>()));
        let columns = table.column_iter_mut().enumerate().filter(|(index, _)| self.is_numeric(*index));
        columns.for_each(|(_, column)| column.set_cell_alignment(CellAlignment::Right));
        let width = self.settings.iter().map(|(name, _)| name.len()).max().unwrap_or(0) + 1;
        let above =
            self.settings.iter().map(|(name, value)| printable(&format!("{:width$} {value}", format!("{name}:"))));
        above.chain(table.lines()).chain(self.notes.iter().map(|note| printable(note))).collect::<Vec<_>>().join("\n")
    }
}
