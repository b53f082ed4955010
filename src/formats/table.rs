//! Rows and cells of text tables: CSV in its dialects, and columns between blanks.

use super::fault::{Fault, Parsed, fail};
use super::number::{self, Decimal, Evidence};
use super::tree::is_key;
use std::borrow::Cow;
use std::ops::Range;

/// Titles and headers are looked for in this many rows.
pub(super) const HEAD_ROWS: usize = 50;

/// More than the columns of a spreadsheet.
const MOST_CELLS: usize = 20_000;

pub(super) type Cells<'a> = Vec<Cow<'a, str>>;

/// A row is split on demand, so that a large matrix is never held as cells.
#[derive(Clone, Copy)]
pub(super) struct Row<'a> {
    pub line: usize,
    pub text: &'a str,
}

pub(super) struct Table<'a> {
    /// Without comments and blank rows; never empty.
    pub rows: Vec<Row<'a>>,
    /// `None` stands for any run of blanks.
    pub separator: Option<char>,
    /// Without the empty columns to the left and right.
    columns: Range<usize>,
}

impl<'a> Table<'a> {
    pub fn new(text: &'a str) -> Parsed<Self> {
        let declared = text.lines().next().and_then(declared_separator);
        let separator = declared.or_else(|| detect_separator(text));
        let mut table = Self { rows: Vec::new(), separator, columns: 0..usize::MAX };
        let (mut first, mut end) = (usize::MAX, 0);
        let (mut rest, mut line) = (text, 1);
        while !rest.is_empty() {
            let mut length = rest.find('\n').unwrap_or(rest.len());
            let is_declaration = line == 1 && declared.is_some();
            if !is_declaration && !is_decoration(&rest[..length]) {
                let cells;
                (cells, length) = split(rest, separator).map_err(|cause| Fault::new(line, cause))?;
                if let Some(last) = cells.iter().rposition(|cell| !cell.is_empty()) {
                    first = first.min(cells.iter().take_while(|cell| cell.is_empty()).count());
                    end = end.max(last + 1);
                    table.rows.push(Row { line, text: &rest[..length] });
                }
            }
            line += 1 + rest[..length].matches('\n').count();
            rest = rest.get(length + 1..).unwrap_or("");
        }
        if table.rows.is_empty() {
            return Err(Fault::anywhere("the file has only comments and blank rows"));
        }
        Ok(Self { columns: first..end, ..table })
    }

    pub fn cells(&self, row: Row<'a>) -> Cells<'a> {
        let mut cells = split(row.text, self.separator).map(|split| split.0).unwrap_or_default();
        cells.truncate(self.columns.end);
        cells.drain(..self.columns.start.min(cells.len()));
        cells
    }

    /// The cells up to the last that is not empty. Several tabs count as one, as they align columns.
    pub fn filled(&self, row: Row<'a>) -> Cells<'a> {
        let mut cells = self.cells(row);
        if self.separator == Some('\t') {
            cells.retain(|cell| !cell.is_empty());
        }
        cells.truncate(cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1));
        cells
    }

    /// The first row that has one name of each list among its cells.
    pub fn header(&self, required: &[&[&str]]) -> Option<Header<'a>> {
        let candidates = self.rows.iter().take(HEAD_ROWS).enumerate();
        let mut headers = candidates.map(|(index, &row)| Header { index, line: row.line, names: self.names(row) });
        headers.find(|header| required.iter().all(|names| header.column(names).is_some()))
    }

    fn names(&self, row: Row<'a>) -> Cells<'a> {
        let mut names = Cells::new();
        for cell in self.cells(row) {
            // Between blanks, the unit in "length (km)" is no column of its own.
            match names.last_mut().filter(|_| self.separator.is_none() && cell.starts_with(['(', '['])) {
                Some(name) => name.to_mut().push_str(&cell),
                None => names.push(cell),
            }
        }
        names
    }

    /// The decimal mark of these columns.
    pub fn decimal(&self, rows: &[Row<'a>], cells: impl Fn(Row<'a>) -> Cells<'a>, columns: Range<usize>) -> Decimal {
        let mut evidence = Evidence::default();
        for &row in rows {
            let cells = cells(row);
            let chosen = cells.iter().take(columns.end).skip(columns.start);
            chosen.filter(|cell| number::looks_numeric(cell)).for_each(|cell| evidence.add(cell));
        }
        evidence.verdict(self.separator == Some(';'))
    }
}

pub(super) struct Header<'a> {
    /// Among the table's rows.
    pub index: usize,
    pub line: usize,
    pub names: Cells<'a>,
}

impl Header<'_> {
    /// The column of the earliest of these names that occurs.
    pub fn column(&self, names: &[&str]) -> Option<usize> {
        names.iter().find_map(|name| self.names.iter().position(|cell| is_key(cell, name)))
    }

    /// Refuses a row whose cells have slipped, or end before the last column that is read.
    pub fn check(&self, line: usize, cells: &Cells, last_read: usize) -> Parsed<()> {
        let named = self.names.iter().rposition(|name| !name.is_empty()).map_or(0, |last| last + 1);
        if let Some(extra) = cells.iter().skip(named).find(|cell| !cell.is_empty()) {
            fail!(
                line,
                "\"{extra}\" lies past the last column of the header in line {}; write numbers like 1050.5, and quote a name that holds a separator",
                self.line
            );
        }
        if cells.len() <= last_read {
            fail!(line, "the row ends before the column \"{}\"; complete or remove it", self.names[last_read]);
        }
        Ok(())
    }
}

/// Excel's first line `sep=;`.
fn declared_separator(line: &str) -> Option<char> {
    let (key, value) = line.trim_matches(['"', ' ']).split_once('=')?;
    value.chars().next().filter(|c| key.eq_ignore_ascii_case("sep") && ",;|\t".contains(*c))
}

/// A comment, a rule or a Markdown fence.
fn is_decoration(line: &str) -> bool {
    let line = line.trim();
    let is_rule = line.contains("---") || line.contains("===");
    is_comment(line) || line.starts_with("```") || (is_rule && line.chars().all(|c| "-=+:|,; \t".contains(c)))
}

fn is_comment(line: &str) -> bool {
    // "#" alone heads a column of row numbers, and "#N/A" is a spreadsheet's failed formula.
    let is_cell = ["#,", "#;", "#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!"].iter().any(|s| line.starts_with(s));
    (line.starts_with(['#', '%']) && !is_cell) || line.starts_with("//")
}

fn detect_separator(text: &str) -> Option<char> {
    let lines = text.lines().map(str::trim).filter(|line| !line.is_empty() && !is_decoration(line));
    let lines: Vec<&str> = lines.take(4 * HEAD_ROWS).map(|line| line.split(" # ").next().unwrap_or(line)).collect();
    // The later half, since titles follow no rule.
    let lines = &lines[lines.len() / 2..];
    let in_most = |test: &dyn Fn(&str) -> bool| 2 * lines.iter().filter(|line| test(line)).count() >= lines.len();
    let separates = |separator: char, line: &str| {
        let occurs = line.split('"').step_by(2).any(|unquoted| unquoted.trim_end_matches(';').contains(separator));
        match separator {
            '\t' => occurs && !line.contains(",\t"),
            ',' => occurs && !has_decimal_commas_between_blanks(line),
            _ => occurs,
        }
    };
    let separator = [';', '|', '\t', ','].into_iter().find(|&c| in_most(&|line| separates(c, line)))?;
    let mixes_blanks = |line: &&str| {
        let first = line.split('\t').next().unwrap_or("").trim();
        first.contains(' ') && first.split_whitespace().all(number::looks_numeric)
    };
    Some(separator).filter(|_| separator != '\t' || !lines.iter().any(mixes_blanks))
}

/// As in `A B 120,5`.
fn has_decimal_commas_between_blanks(line: &str) -> bool {
    let words: Vec<&str> = line.split_whitespace().take(MOST_CELLS).collect();
    let is_number = |word: &&str| number::looks_numeric(word) && !word.ends_with(',') && word.matches(',').count() < 2;
    words.len() > 2 && words[2..].iter().all(is_number) && words[..2].iter().all(|w| !w.contains(',') || is_number(w))
}

/// The cells of the row that `text` starts with, and the length of that row.
fn split(text: &str, separator: Option<char>) -> Result<(Cells<'_>, usize), &'static str> {
    let ends_cell = |c: char| c == '\n' || separator.map_or(c.is_whitespace(), |separator| c == separator);
    let is_padding = |c: char| c.is_whitespace() && c != '\n' && Some(c) != separator;
    let mut cells = Cells::new();
    let mut rest = text;
    loop {
        if cells.len() > MOST_CELLS {
            return Err("this row passes the limit of 20,000 cells; check that the file has line ends");
        }
        rest = rest.trim_start_matches(is_padding);
        if separator.is_none() && (rest.is_empty() || rest.starts_with(['\n', '#'])) {
            break;
        }
        if let Some(quoted) = rest.strip_prefix('"') {
            let length = quoted_length(quoted).ok_or("a quote is opened and never closed; close it")?;
            cells.push(quoted[..length].trim().replace("\"\"", "\"").into());
            rest = &quoted[length + 1..];
            if separator.is_some() {
                rest = rest.trim_start_matches(is_padding);
            }
            if !rest.is_empty() && !rest.starts_with(ends_cell) && !rest.starts_with('#') {
                return Err("text follows a closing quote; quote the whole cell, and double a quote within it");
            }
        } else {
            let cell = &rest[..rest.find(ends_cell).unwrap_or(rest.len())];
            let cell = if cell.contains('#') { cell.split(" # ").next().unwrap_or(cell) } else { cell };
            cells.push(cell.trim().into());
            rest = &rest[cell.len()..];
        }
        match separator.map(|separator| rest.strip_prefix(separator)) {
            Some(Some(next)) => rest = next,
            Some(None) => break,
            None => {}
        }
    }
    Ok((cells, text.len() - rest.len() + rest.find('\n').unwrap_or(rest.len())))
}

fn quoted_length(text: &str) -> Option<usize> {
    let mut length = 0;
    loop {
        length += text[length..].find('"')?;
        if !text[length + 1..].starts_with('"') {
            return Some(length);
        }
        length += 2;
    }
}
