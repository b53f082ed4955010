//! Where the numbers of a matrix stand in a table, and whether the table could as well be a list.

use super::cells::{Cells, Separator};
use super::grid::Table;
use super::header::Header;
use super::no_link::{Entry, is_blank, is_stand_in, is_zero};
use super::titles::Counts;
use crate::formats::fault::{Fault, Parsed, fail};
use crate::formats::headings;
use crate::formats::names::{form, identity, node_name, of_one_series};
use crate::formats::number::looks_numeric;
use crate::model::check::counted;
use rustc_hash::FxHashSet;
use std::borrow::Cow;

/// A list of pairs has at most this many columns unless it has a header.
const LIST_WIDTH: usize = 3;
/// No list without a header is wider.
const WIDEST_LIST: usize = 8;

pub(super) struct Shape {
    pub first_row: usize,
    pub size: usize,
    pub named_rows: bool,
    pub column_names: Option<Vec<String>>,
    /// The rows above it and its header.
    pub above: usize,
    /// Whether it is a matrix even under words that could head a list.
    pub is_sure: bool,
}

fn is_row_of_numbers(cells: &Cells) -> bool {
    let values = cells.get(1..).unwrap_or_default();
    let numbers = values.iter().filter(|cell| looks_numeric(cell)).count();
    let blanks = values.iter().filter(|cell| is_blank(cell)).count();
    let starts_with_value =
        cells.first().is_some_and(|cell| looks_numeric(cell) || (is_blank(cell) && !cell.is_empty()));
    (numbers > 0 || starts_with_value) && 2 * (numbers + blanks) > values.len()
}

pub(super) fn names_of(cells: &[Cow<str>]) -> Vec<String> {
    cells.iter().map(|cell| node_name(cell)).collect()
}

pub(super) fn counts_up(names: &[String]) -> bool {
    (0..2).any(|first: usize| names.iter().zip(first..).all(|(name, number)| name.parse() == Ok(number)))
}

/// The rows of numbers at the top of a table.
struct Block<'t, 'a> {
    table: &'t Table<'a>,
    head: Vec<Cells<'a>>,
    first_row: usize,
    width: usize,
    height: usize,
    /// How many rows of the head are rows of numbers.
    numeric: usize,
}

/// For the option `layout: "matrix"`.
pub(super) fn required(table: &Table) -> Parsed<Shape> {
    let Some(block) = Block::find(table) else {
        fail!(table.rows[0].line, "the option layout says matrix, but the table has no rows of numbers")
    };
    block.shape()?.ok_or_else(|| block.not_square())
}

/// `None` if the table is rather a list of pairs.
pub(super) fn find(table: &Table, entry: Entry) -> Parsed<Option<Shape>> {
    let Some(block) = Block::find(table).filter(|block| !block.has_column_of_words()) else { return Ok(None) };
    let Some(shape) = block.shape()? else {
        return if block.is_meant_as_matrix() { Err(block.not_square()) } else { Ok(None) };
    };
    let signs = Signs::of(&block, &shape);
    if signs.is_mirrored && shape.column_names.is_some() && !shape.named_rows {
        fail!(
            table.rows[shape.first_row].line,
            "the zeros lie on the other diagonal, so rows and columns differ in order; name the rows too"
        );
    }
    let is_sure = signs.names_match
        || (signs.has_empty_diagonal && (signs.is_symmetric || shape.size > LIST_WIDTH) && shape.size > 2);
    let is_matrix =
        is_sure || signs.verdict(&block, &shape, entry).ok_or_else(|| undecided(table.rows[block.first_row].line))?;
    if is_matrix && !is_sure && signs.could_be_list && shape.column_names.is_none() && shape.size == LIST_WIDTH {
        table
            .reading
            .warn("these three rows are read as a matrix; if they are a list, set the option layout to \"list\"");
    }
    Ok(is_matrix.then_some(Shape { is_sure, ..shape }))
}

/// What speaks for a matrix, or for a list, in the first rows of a square.
struct Signs {
    /// Rows and columns have the same names, which are not just their numbers.
    names_match: bool,
    has_empty_diagonal: bool,
    has_even_diagonal: bool,
    is_symmetric: bool,
    /// Only its other diagonal is empty.
    is_mirrored: bool,
    /// Some row is short, or has a word on the diagonal. Reading it as a matrix gives the better message.
    is_faulty: bool,
    could_be_list: bool,
}

impl Signs {
    fn of(block: &Block, shape: &Shape) -> Self {
        let rows = &block.head[shape.first_row.min(block.head.len())..];
        let at = |row: usize, column: usize| {
            rows[row].get(column + usize::from(shape.named_rows)).map_or("", |cell| &**cell)
        };
        let nodes = || 0..rows.len().min(shape.size);
        let own_names = shape.column_names.as_ref().filter(|names| shape.named_rows && !counts_up(names));
        let is_named = |names: &Vec<String>| {
            rows.first().and_then(|cells| cells.first()).is_some_and(|name| is_among(name, names))
        };
        // A header of numbers could be the first pair, and a first column that counts could number the pairs.
        let is_indexed = shape.named_rows || (block.width > LIST_WIDTH && counts_down_rows(rows));
        Self {
            names_match: own_names.is_some_and(is_named),
            has_empty_diagonal: nodes().all(|i| is_no_link(at(i, i))),
            has_even_diagonal: nodes().all(|i| at(i, i) == at(0, 0)),
            is_mirrored: shape.size > LIST_WIDTH
                && nodes().all(|i| is_zero(at(i, shape.size - 1 - i)))
                && !nodes().all(|i| is_no_link(at(i, i))),
            is_symmetric: nodes()
                .all(|i| (0..i).all(|j| at(i, j) == at(j, i) || node_name(at(i, j)) == node_name(at(j, i)))),
            is_faulty: nodes()
                .any(|i| rows[i].len() != block.width || !(is_blank(at(i, i)) || looks_numeric(at(i, i)))),
            could_be_list: (is_indexed && is_list(rows, 1))
                || (!shape.named_rows && is_list(&block.head[block.first_row..], 0)),
        }
    }

    /// Whether it is a matrix; `None` if both readings fit.
    fn verdict(&self, block: &Block, shape: &Shape, entry: Entry) -> Option<bool> {
        let is_narrow = shape.size <= LIST_WIDTH && (block.width <= LIST_WIDTH || shape.column_names.is_some());
        let has_header_of_numbers = shape.first_row > block.first_row && !shape.named_rows;
        if block.is_under_quantities() {
            return Some(false);
        }
        if self.has_empty_diagonal {
            let is_doubtful = is_narrow && has_header_of_numbers && self.could_be_list && !self.is_symmetric;
            return if is_doubtful && shape.size == LIST_WIDTH { None } else { Some(!is_doubtful) };
        }
        if is_narrow || block.is_dashed() {
            return Some(
                self.is_symmetric && self.has_even_diagonal && shape.size == LIST_WIDTH && !self.could_be_list,
            );
        }
        let table = block.table;
        let is_sized = shape.above > 0 && Counts::in_row(table, table.rows[shape.above - 1]).is_some();
        let is_named =
            shape.column_names.as_ref().is_some_and(|names| names.iter().all(|name| of_one_series(name, &names[0])));
        let is_no_list = !self.could_be_list && (is_sized || entry == Entry::Weight || shape.column_names.is_some());
        (self.is_symmetric
            || self.is_faulty
            || shape.size > WIDEST_LIST
            || is_no_list
            || (is_named && !shape.named_rows))
            .then_some(true)
    }
}

fn is_no_link(cell: &str) -> bool {
    is_zero(cell) || cell.parse().is_ok_and(is_stand_in)
}

fn is_among(name: &str, names: &[String]) -> bool {
    let name = identity(name);
    names.iter().any(|other| identity(other) == name)
}

fn undecided(line: usize) -> Fault {
    Fault::new(
        line,
        "this may be a matrix or a list; say which with the option #{layout: \"matrix\"}, or name the columns of a list in a header or as in #{columns: [\"from\", \"to\", ...]}",
    )
}

fn counts_down_rows(rows: &[Cells]) -> bool {
    counts_up(&rows.iter().map(|cells| cells.first().map_or(String::new(), |cell| node_name(cell))).collect::<Vec<_>>())
}

/// Whether the two columns from `first` could be the ends of the pairs of one network.
fn is_list(rows: &[Cells], first: usize) -> bool {
    let end = |cells: &Cells, column: usize| node_name(cells.get(first + column)?).parse::<usize>().ok();
    let pairs = rows.iter().map(|cells| end(cells, 0).zip(end(cells, 1)).filter(|(from, to)| from != to));
    let Some(pairs) = pairs.collect::<Option<FxHashSet<_>>>() else { return false };
    let nodes: FxHashSet<usize> = pairs.iter().flat_map(|&(from, to)| [from, to]).collect();
    let is_compact = nodes.iter().all(|&node| node <= nodes.len());
    pairs.len() == rows.len() && (is_compact || (nodes.len() <= rows.len() && rows.len() > LIST_WIDTH))
}

impl<'t, 'a> Block<'t, 'a> {
    fn find(table: &'t Table<'a>) -> Option<Self> {
        let head: Vec<Cells> = table.head().iter().map(|&row| table.cells(row)).collect();
        let widths: Vec<usize> = head.iter().filter(|cells| is_row_of_numbers(cells)).map(Vec::len).collect();
        let frequency = |width: usize| widths.iter().filter(|&&other| other == width).count();
        let width = widths.iter().copied().max_by_key(|&width| (frequency(width), width))?;
        let mut first_row = head.iter().position(|cells| cells.len() == width && is_row_of_numbers(cells))?;
        // A spreadsheet pads the counts above a matrix with empty cells.
        let counts = |row: usize| Counts::in_row(table, table.rows[row]).filter(|counts| counts.len() <= 2);
        let spare = (table.rows.len() - first_row).saturating_sub(width);
        let is_sized = counts(first_row).is_some_and(|counts| counts.first().is_some_and(|count| count.1 == width));
        if width > 2
            && is_sized
            && spare <= 2
            && first_row + spare < head.len()
            && (0..spare).all(|row| counts(first_row + row).is_some())
        {
            first_row += spare;
        }
        Some(Self { table, head, first_row, width, height: table.rows.len() - first_row, numeric: widths.len() })
    }

    /// As the second end of a list has.
    fn has_column_of_words(&self) -> bool {
        let rows: Vec<&Cells> = self.head.iter().filter(|cells| cells.len() == self.width).collect();
        let holds_words = |column: usize| {
            let is_word = |cells: &&&Cells| !looks_numeric(&cells[column]) && !is_blank(&cells[column]);
            let has_numbers = rows.iter().any(|cells| looks_numeric(&cells[column]));
            2 * rows.iter().filter(is_word).count() > rows.len()
                || (!has_numbers && rows.iter().skip(1).any(|cells| is_word(&cells)))
        };
        (1..self.width.min(WIDEST_LIST)).any(holds_words)
    }

    /// As in `0 - 1 80`.
    fn is_dashed(&self) -> bool {
        let has_dash = |cells: &Cells| cells.get(1).is_some_and(|cell| ["-", "–"].contains(&&**cell));
        self.width == LIST_WIDTH + 1 && self.head[self.first_row..].iter().all(has_dash)
    }

    /// Whether a header names some column as lengths, costs or the like.
    fn is_under_quantities(&self) -> bool {
        self.first_row.checked_sub(1).is_some_and(|row| {
            let is_header =
                self.head[row].len() == self.width && matches!(self.table.rows[row].separator, Separator::Mark(_));
            is_header && self.head[row].iter().skip(1).take(WIDEST_LIST).any(|name| headings::is_quantity(name))
        })
    }

    /// Whether it is too wide for a list, although it is not square.
    fn is_meant_as_matrix(&self) -> bool {
        let rows = &self.table.head()[self.first_row..];
        let is_wide =
            rows.iter().any(|&row| self.table.filled(row).len() > LIST_WIDTH) && 2 * self.numeric > rows.len();
        let is_indexed = self.head[0].first().is_some_and(|corner| corner.is_empty()) && self.width == LIST_WIDTH + 1;
        self.width > LIST_WIDTH && is_wide && !is_indexed && !self.is_dashed() && !self.is_under_quantities()
    }

    fn not_square(&self) -> Fault {
        let message = format!(
            "a matrix must be square, and this one has {} of {}; complete it, or if this is a list, name its columns in a header or as in #{{columns: [\"from\", \"to\", ...]}}",
            counted(self.height, "row"),
            counted(self.width, "cell")
        );
        Fault::new(self.table.rows[self.first_row].line, message)
    }

    /// The row above the numbers, if it has a name for each of `size` columns.
    fn heading(&self, size: usize) -> Option<Vec<String>> {
        let row = self.first_row.checked_sub(1)?;
        let above = names_of(&self.head[row]);
        let names = above.get(above.len().checked_sub(size).filter(|&corner| corner <= self.width - size)?..)?;
        let is_spaced = self.table.rows[row].separator == Separator::Blanks;
        let is_title = is_spaced && names.iter().any(|name| !name.contains(' ') && headings::is_title_word(name));
        let is_counts = size == 2 && names.iter().all(|name| looks_numeric(name)) && !counts_up(names);
        // A row of the matrix with a faulty cell is no header.
        let numbers = above.iter().filter(|name| looks_numeric(name)).count();
        let is_faulty_row =
            above.first().is_some_and(|first| looks_numeric(first)) && numbers > 1 && numbers < above.len();
        (!is_title && !is_counts && !is_faulty_row && names.iter().all(|name| !name.is_empty())).then(|| names.to_vec())
    }

    /// NumPy writes its header as a comment.
    fn heading_in_comment(&self) -> Option<Vec<String>> {
        let header = Header::in_comments(self.table, self.first_row).into_iter().next()?;
        let names: Vec<String> = header.names.iter().map(|name| node_name(name)).collect();
        let is_like_first =
            |name: &String| form(name).first() == form(&names[0]).first() && !headings::is_title_word(name);
        let is_listed =
            self.table.separator != Separator::Blanks || names.iter().all(|name| !name.starts_with(char::is_lowercase));
        let are_names =
            names.iter().all(is_like_first) && (counts_up(&names) || !names.iter().any(|name| looks_numeric(name)));
        let is_header = names.len() == self.width && self.width > 2 && is_listed && are_names;
        (is_header
            && !names.iter().any(|name| headings::is_quantity(name))
            && headings::ends(&names).is_none_or(|ends| ends.like_names))
        .then_some(names)
    }

    /// Each way in which the numbers could be square.
    fn shape(&self) -> Parsed<Option<Shape>> {
        let &Self { first_row, width, height, .. } = self;
        let (head, forced) = (&self.head, self.table.reading.choices.header());
        let top = names_of(&head[first_row]);
        let column: Vec<String> =
            head[first_row..].iter().map(|cells| cells.first().map_or(String::new(), |cell| node_name(cell))).collect();
        let under = |first_row: usize, size, column_names: Option<Vec<String>>| {
            let above = first_row - usize::from(column_names.is_some());
            Ok(Some(Shape { first_row, size, named_rows: size < width, column_names, above, is_sure: false }))
        };
        let has_empty_diagonal = |down: usize, right: usize| {
            head[first_row + down..]
                .iter()
                .enumerate()
                .all(|(i, row)| row.get(i + right).is_some_and(|cell| is_no_link(cell)))
        };
        // An empty corner may also be the start of an empty diagonal.
        let has_diagonal = head.get(first_row + 1).and_then(|row| row.get(1)).is_some_and(|cell| !is_blank(cell));
        let has_corner = if is_blank(&top[0]) { has_diagonal || counts_up(&top[1..]) } else { !looks_numeric(&top[0]) };
        let is_named = |name: Option<&String>, names: &[String]| name.is_some_and(|name| is_among(name, names));
        let is_wide = width > LIST_WIDTH;
        if height == width {
            let is_distinct = top[1..].iter().collect::<FxHashSet<_>>().len() == width - 1;
            let could_head = is_distinct && is_named(column.get(1), &top[1..]) && self.heading(width).is_none();
            let is_numbered = width > 2 && counts_up(&top[1..]) && counts_up(&column[1..]) && has_empty_diagonal(1, 1);
            let is_small =
                width == 3 && head.get(first_row + 1).and_then(|row| row.get(2)).is_some_and(|cell| cell.len() < 2);
            let is_header = could_head && forced.unwrap_or(has_corner && (is_wide || is_blank(&top[0])));
            if could_head && !is_header && is_numbered && forced.is_none() && !is_small {
                fail!(
                    self.table.rows[first_row].line,
                    "the first row and column may be the numbers of the nodes, or entries of the matrix; say which with the option #{{header: true}} or #{{header: false}}"
                );
            }
            if is_header {
                return under(first_row + 1, width - 1, Some(top[1..].to_vec()));
            }
            // Three unknown words above three columns may as well head a list.
            let names = self.heading(width).filter(|_| (is_wide || has_empty_diagonal(0, 0)) && forced != Some(false));
            if names.is_none()
                && forced != Some(false)
                && let Some(names) = self.heading_in_comment()
            {
                return Ok(Some(Shape {
                    first_row,
                    size: width,
                    named_rows: false,
                    column_names: Some(names),
                    above: first_row,
                    is_sure: false,
                }));
            }
            return under(first_row, width, names);
        }
        if height + 1 == width && height > 1 {
            let is_indexed = is_wide && counts_up(&column) && has_empty_diagonal(0, 1);
            let names =
                self.heading(width - 1).filter(|names| has_corner || is_indexed || is_named(column.first(), names));
            if has_corner || names.is_some() || is_indexed {
                return under(first_row, height, names);
            }
        }
        if height == width + 1 && forced.unwrap_or(counts_up(&top)) && first_row + 1 < head.len() {
            return under(first_row + 1, width, Some(top));
        }
        Ok(None)
    }
}
