//! One row of text, split into its cells.

use std::borrow::Cow;

/// More than the columns of a spreadsheet.
pub(crate) const MOST_CELLS: usize = 20_000;

pub(crate) type Cells<'a> = Vec<Cow<'a, str>>;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Separator {
    /// Any run of blanks and tabs.
    Blanks,
    Mark(char),
    /// Any run of blanks, tabs, commas and semicolons.
    Mixed,
}

impl Separator {
    pub fn name(self) -> &'static str {
        match self {
            Self::Blanks => "blanks",
            Self::Mixed => "blanks and other separators",
            Self::Mark(',') => "commas",
            Self::Mark(';') => "semicolons",
            Self::Mark('\t') => "tabs",
            Self::Mark(_) => "bars",
        }
    }

    fn separates(self, c: char) -> bool {
        match self {
            // A no-break space holds a name or a number together.
            Self::Blanks => c.is_whitespace() && c != '\u{202f}',
            Self::Mark(mark) => c == mark,
            Self::Mixed => c.is_whitespace() || c == ',' || c == ';',
        }
    }
}

/// A comment without its mark.
pub(crate) fn comment(line: &str) -> Option<&str> {
    let line = line.trim();
    // "#" alone heads a column of row numbers, and "#N/A" is a spreadsheet's failed formula.
    let is_cell = ["#,", "#;", "#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!"].iter().any(|s| line.starts_with(s));
    ((line.starts_with(['#', '%']) && !is_cell) || line.starts_with("//"))
        .then(|| line.trim_start_matches(['#', '%', '/', ' ']))
}

/// A comment, a rule or a Markdown fence.
pub(crate) fn is_decoration(line: &str) -> bool {
    let line = line.trim();
    let is_rule = line.contains("---") || line.contains("===");
    comment(line).is_some() || line.starts_with("```") || (is_rule && line.chars().all(|c| "-=+:|,; \t".contains(c)))
}

/// The cells of the row that `text` starts with, and the length of that row.
pub(crate) fn split(text: &str, separator: Separator) -> Result<(Cells<'_>, usize), &'static str> {
    let is_run = !matches!(separator, Separator::Mark(_));
    let ends_cell = |c: char| c == '\n' || separator.separates(c);
    let is_padding =
        |c: char| c != '\n' && if is_run { separator.separates(c) } else { c.is_whitespace() && !ends_cell(c) };
    let mut cells = Cells::new();
    let mut rest = text;
    loop {
        if cells.len() > MOST_CELLS {
            return Err("this row passes the limit of 20,000 cells; check that the file has line ends");
        }
        rest = rest.trim_start_matches(is_padding);
        if is_run && (rest.is_empty() || rest.starts_with(['\n', '#'])) {
            break;
        }
        if let Some(quoted) = rest.strip_prefix('"') {
            let length = quoted_length(quoted).ok_or("a quote is opened and never closed; close it")?;
            cells.push(quoted[..length].trim().replace("\"\"", "\"").into());
            rest = &quoted[length + 1..];
            if !is_run {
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
        if let Separator::Mark(mark) = separator {
            let Some(next) = rest.strip_prefix(mark) else { break };
            rest = next;
        }
    }
    Ok((cells, text.len() - rest.len() + rest.find('\n').unwrap_or(rest.len())))
}

/// The cells of one line, up to the last that is not empty. Several tabs count as one, as they align columns.
pub(crate) fn filled(line: &str, separator: Separator) -> Cells<'_> {
    trimmed(split(line, separator).map(|split| split.0).unwrap_or_default(), separator)
}

pub(crate) fn trimmed(mut cells: Cells<'_>, separator: Separator) -> Cells<'_> {
    if separator == Separator::Mark('\t') {
        cells.retain(|cell| !cell.is_empty());
    }
    cells.truncate(cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1));
    cells
}

pub(crate) fn owned(cells: &[Cow<str>]) -> Vec<String> {
    cells.iter().map(|cell| cell.to_string()).collect()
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

/// The commonest value; of equally common ones, the last.
pub(crate) fn commonest<T: PartialEq + Clone>(values: &[T]) -> Option<T> {
    values.iter().max_by_key(|value| values.iter().filter(|other| other == value).count()).cloned()
}
