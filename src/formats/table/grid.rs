//! The rows and cells of a table: CSV in its dialects, and columns between blanks.

use super::cells::{self, Cells, Separator, commonest, is_decoration, split};
use super::separators;
pub(crate) use super::separators::Row;
use super::sheet::Sheet;
use crate::formats::fault::{Fault, Parsed};
use crate::formats::number::{self, Decimal, Evidence};
use crate::formats::reading::Reading;
use crate::model::check::counted;
use std::ops::Range;

/// Titles and headers are looked for in this many rows.
pub(crate) const HEAD_ROWS: usize = 50;

#[derive(Clone)]
pub(crate) struct Table<'a> {
    /// Without comments and blank rows; never empty.
    pub rows: Vec<Row<'a>>,
    /// Without their marks.
    pub comments: Vec<Row<'a>>,
    /// That of most rows.
    pub separator: Separator,
    pub reading: &'a Reading,
    /// False for a workbook or a literal, whose separators and decimal marks are ours.
    is_text: bool,
    /// Without the empty columns to the left and right.
    columns: Range<usize>,
    /// Where only some columns count: those, in their order.
    order: Option<Vec<usize>>,
}

impl<'a> Table<'a> {
    pub fn new(sheet: &'a Sheet, reading: &'a Reading) -> Parsed<Self> {
        let text = sheet.text.as_str();
        let declared = text.lines().next().and_then(separators::declared);
        let given = if sheet.lines.is_some() { Some(Separator::Mark(',')) } else { reading.choices.separator() };
        let fixed = given.or(declared);
        let separator = fixed.unwrap_or_else(|| separators::usual(text));
        let mut table = Self {
            rows: Vec::new(),
            comments: Vec::new(),
            separator,
            reading,
            is_text: sheet.lines.is_none(),
            columns: 0..usize::MAX,
            order: None,
        };
        let (mut first, mut end, mut widths) = (usize::MAX, 0, Vec::new());
        let (mut rest, mut index) = (text, 0);
        while !rest.is_empty() {
            let line = sheet.lines.as_ref().and_then(|lines| lines.get(index).copied()).unwrap_or(index + 1);
            let mut length = rest.find('\n').unwrap_or(rest.len());
            if let Some(text) = cells::comment(&rest[..length]) {
                table.comments.push(Row { line, text, separator: separators::own(text) });
            } else if (index > 0 || declared.is_none()) && !is_decoration(&rest[..length]) {
                let mut own = fixed.unwrap_or_else(|| separators::first_choice(&rest[..length], separator));
                if own != separator && split(&rest[..length], own).is_err() {
                    own = separator;
                }
                let cells;
                (cells, length) = split(rest, own).map_err(|cause| Fault::new(line, cause))?;
                if let Some(last) = cells.iter().rposition(|cell| !cell.is_empty()) {
                    if own == separator {
                        first = first.min(cells.iter().take_while(|cell| cell.is_empty()).count());
                        end = end.max(last + 1);
                    }
                    // Programs end a row with a semicolon.
                    let is_marked = own == Separator::Mark(';') || fixed.is_some();
                    let text = &rest[..length];
                    let text = text.trim_end().strip_suffix(';').filter(|_| !is_marked).unwrap_or(text);
                    table.rows.extend((!text.trim().is_empty()).then_some(Row { line, text, separator: own }));
                    widths.resize(table.rows.len(), cells::trimmed(cells, own).len() as u16);
                }
            }
            index += 1 + rest[..length].matches('\n').count();
            rest = rest.get(length + 1..).unwrap_or("");
        }
        if table.rows.is_empty() {
            return Err(Fault::anywhere("the file has only comments and blank rows"));
        }
        if fixed.is_none() {
            separators::settle(&mut table.rows, &widths, separator);
        }
        table.columns = if first < end { first..end } else { 0..usize::MAX };
        table.report();
        Ok(table)
    }

    fn report(&self) {
        let mut kinds = vec![self.separator.name()];
        for row in &self.rows {
            kinds.extend(Some(row.separator.name()).filter(|kind| !kinds.contains(kind)));
        }
        if self.is_text {
            self.reading.fact("separator", kinds.join("; in some rows "));
        }
        if !self.comments.is_empty() {
            self.reading.fact("skipped", counted(self.comments.len(), "comment"));
        }
    }

    pub fn head(&self) -> &[Row<'a>] {
        &self.rows[..self.rows.len().min(HEAD_ROWS)]
    }

    /// The number of filled cells that most of the first rows have.
    pub fn width(&self) -> usize {
        commonest(&self.head().iter().map(|&row| self.filled(row).len()).collect::<Vec<_>>()).unwrap_or(0)
    }

    pub fn cells(&self, row: Row<'a>) -> Cells<'a> {
        let mut cells = split(row.text, row.separator).map(|split| split.0).unwrap_or_default();
        if row.separator == self.separator && matches!(row.separator, Separator::Mark(_)) {
            let used = cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1);
            cells.truncate(self.columns.end.max(used));
            cells.drain(..cells.iter().take(self.columns.start).take_while(|cell| cell.is_empty()).count());
        }
        match &self.order {
            Some(order) => order.iter().filter_map(|&column| cells.get(column).cloned()).collect(),
            None => cells,
        }
    }

    pub fn with_columns(&self, order: Vec<usize>) -> Self {
        Self { order: Some(order), ..self.clone() }
    }

    /// The cells up to the last that is not empty.
    pub fn filled(&self, row: Row<'a>) -> Cells<'a> {
        cells::trimmed(self.cells(row), row.separator)
    }

    /// The titles and comments above this line.
    pub fn remarks_above(&self, line: usize) -> impl Iterator<Item = Row<'a>> {
        let above = move |row: &&Row| row.line < line;
        self.comments.iter().take_while(above).chain(self.rows.iter().take_while(above)).copied()
    }

    /// The decimal mark of these columns.
    pub fn decimal(&self, rows: &[Row<'a>], cells: impl Fn(Row<'a>) -> Cells<'a>, columns: Range<usize>) -> Decimal {
        self.decimal_of(rows.iter().flat_map(|&row| cells(row).into_iter().take(columns.end).skip(columns.start)))
    }

    pub fn decimal_of(&self, cells: impl Iterator<Item = impl AsRef<str>>) -> Decimal {
        self.is_text.then(|| self.reading.choices.decimal()).flatten().unwrap_or_else(|| {
            let mut evidence = Evidence::default();
            cells.filter(|cell| number::looks_numeric(cell.as_ref())).for_each(|cell| evidence.add(cell.as_ref()));
            evidence.verdict(self.separator == Separator::Mark(';'))
        })
    }
}
