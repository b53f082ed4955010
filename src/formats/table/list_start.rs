//! Where a list begins if no row names its ends, and what the rows above it are.

use super::cells::{self, Cells, Separator, commonest};
use super::grid::{Row, Table};
use super::header::Header;
use super::list_header::{MOST_COLUMNS, regrouped};
use super::pair_cells::{unjoined, with_units_attached, with_words_joined};
use super::titles::{self, Counts};
use crate::formats::fault::{Parsed, fail};
use crate::formats::headings;
use crate::formats::names::{form, identity, node_name, of_one_series};
use crate::formats::number::looks_numeric;
use rustc_hash::{FxHashMap, FxHashSet};

pub(super) struct Start {
    pub header: Option<Header>,
    pub ends: [usize; 2],
    /// The index of the first pair.
    pub body: usize,
    /// The number of cells in each row.
    pub width: usize,
    /// Whether both ends stand in one cell, as in `A-B`.
    pub joined: bool,
    /// Whether the header is in words that we know, so that a column with another word is not read.
    pub understood: bool,
}

impl Start {
    pub fn under(header: Header, ends: [usize; 2]) -> Self {
        Self { ends, body: header.body, width: header.width(), joined: false, understood: true, header: Some(header) }
    }
}

pub(super) fn plain_cells<'a>(table: &Table<'a>, row: Row<'a>, joined: bool) -> Cells<'a> {
    let cells = table.filled(row);
    with_units_attached(
        joined.then(|| unjoined(&cells).or_else(|| unjoined(&with_words_joined(&cells)))).flatten().unwrap_or(cells),
    )
}

enum Kind {
    Pair,
    Above,
    Undecided,
}

/// The first rows, and what is usual in them.
struct Top<'t, 'a> {
    table: &'t Table<'a>,
    head: Vec<Cells<'a>>,
    joined: bool,
    width: usize,
    has_numbered_nodes: bool,
    /// In how many rows of the whole table each name occurs.
    mentions: FxHashMap<String, usize>,
}

pub(super) fn find(table: &Table) -> Parsed<Start> {
    let top = Top::of(table);
    let forced = table.reading.choices.header();
    let bare =
        |body| Start { header: None, ends: [0, 1], body, width: top.width, joined: top.joined, understood: false };
    if forced != Some(false)
        && let Some(header) = top.pandas_header(forced.is_some())?
    {
        let ends = if header.names[0].is_empty() { [1, 2] } else { [0, 1] };
        return Ok(Start { understood: false, ..Start::under(header, ends) });
    }
    // What follows takes the first two columns for the ends.
    let first_full = table
        .head()
        .iter()
        .map(|&row| table.filled(row))
        .position(|cells| cells.len() >= top.width && cells.iter().any(|cell| looks_numeric(cell)));
    if let Some(start) =
        first_full.and_then(|body| top.header_in_comment(body)).filter(|start| start.ends.iter().any(|&end| end > 1))
    {
        return Ok(start);
    }
    let (mut body, mut has_words) = (0, false);
    for index in 0..top.head.len() {
        let is_counts = top.is_counts(index);
        match (top.kind(index), forced) {
            _ if is_counts => {}
            (_, Some(false)) => break,
            (Kind::Above, _) | (Kind::Undecided, Some(true)) => {}
            (Kind::Pair, Some(true)) if !has_words => {}
            (Kind::Pair, _) => break,
            (Kind::Undecided, None) => return Err(titles::undecided(table.rows[index])),
        }
        (body, has_words) = (index + 1, has_words || !is_counts);
    }
    if body == top.head.len() {
        return Ok(bare(0));
    }
    let start = match top.header_in_other_words(body, forced.is_some())? {
        Some(start) => start,
        None => top.header_in_comment(body).unwrap_or_else(|| bare(body)),
    };
    let titles = (0..start.header.as_ref().map_or(body, |header| header.above)).filter(|&index| !top.is_counts(index));
    let is_like_pair = |&index: &usize| top.words(index).len() >= top.width && !top.has_title_word(index);
    if let Some(index) = titles.filter(|_| forced.is_none()).find(is_like_pair) {
        let Row { line, text, .. } = table.rows[index];
        table.reading.warn(format!(
            "line {line}, \"{}\", is read as a title; if it is data, set the option header to false",
            text.trim()
        ));
    }
    let is_apart =
        top.head.len() > body + 2 && top.head[body].iter().all(|cell| !top.is_node(cell) && !looks_numeric(cell));
    if is_apart && body == 0 && forced.is_none() && start.header.is_none() {
        titles::warn_of_data(table, table.rows[0]);
    }
    Ok(start)
}

impl<'t, 'a> Top<'t, 'a> {
    fn of(table: &'t Table<'a>) -> Self {
        let later = table.head().len() / 2;
        let joined = has_joined_ends(table);
        let head: Vec<Cells> = table.head().iter().map(|&row| plain_cells(table, row, joined)).collect();
        let width_of = |cells: &Cells| {
            // Between blanks, more words than two are names of several words.
            let words = cells.iter().take_while(|cell| !looks_numeric(cell)).count();
            if table.separator == Separator::Blanks { cells.len() - words.saturating_sub(2) } else { cells.len() }
        };
        let widths: Vec<usize> = head.iter().map(width_of).filter(|&width| width > 1).collect();
        let width = commonest(&widths).unwrap_or(1);
        let has_numbered_nodes = head[later..].iter().all(|cells| cells.iter().take(2).all(|cell| looks_numeric(cell)));
        let cells = head.iter().flat_map(|cells| cells.iter().take(10)).map(|cell| &**cell);
        let words = table.head().iter().flat_map(|row| row.text.split_whitespace().take(10));
        let mut mentions: FxHashMap<String, usize> = cells.chain(words).map(|name| (identity(name), 0)).collect();
        let mut top = Self { table, head, joined, width, has_numbered_nodes, mentions: FxHashMap::default() };
        for &row in &table.rows {
            let mut names = top.names_in(&top.split_further(plain_cells(table, row, joined)));
            names.dedup();
            names.iter().for_each(|name| mentions.get_mut(name).into_iter().for_each(|count| *count += 1));
        }
        top.mentions = mentions;
        top
    }

    /// A row without the table's separator is judged by its words.
    fn split_further(&self, cells: Cells<'a>) -> Cells<'a> {
        match &cells[..] {
            [only] => only.split_whitespace().map(|word| word.to_owned().into()).collect(),
            _ => cells,
        }
    }

    fn words(&self, index: usize) -> Cells<'a> {
        self.split_further(self.head[index].clone())
    }

    fn names_in(&self, cells: &Cells) -> Vec<String> {
        let spare = cells.len().saturating_sub(self.width).min(8);
        let names = cells.iter().take(2 + spare).enumerate().filter(|(at, cell)| *at < 2 || !looks_numeric(cell));
        names.filter(|(_, cell)| !cell.is_empty()).map(|(_, cell)| identity(cell)).collect()
    }

    /// Whether another row has it too.
    fn is_node(&self, name: &str) -> bool {
        self.mentions.get(&identity(name)).is_some_and(|&count| count > 1)
    }

    fn has_title_word(&self, index: usize) -> bool {
        let cells = self.head[index].iter().filter(|cell| !self.is_node(cell));
        cells.flat_map(|cell| cell.split_whitespace()).take(50).any(headings::is_title_word)
    }

    fn is_counts(&self, index: usize) -> bool {
        let cells = &self.head[index];
        let is_short = cells.len() < self.width.max(2) || !cells.first().is_some_and(|cell| looks_numeric(cell));
        is_short && !cells.is_empty() && Counts::in_row(self.table, self.table.rows[index]).is_some()
    }

    /// A faulty pair must be reported, and not pass for a title.
    fn kind(&self, index: usize) -> Kind {
        let cells = self.words(index);
        let (ends, values) = cells.split_at(cells.len().min(2));
        let names = self.names_in(&cells);
        let known = names.iter().filter(|name| self.is_node(name)).count();
        let others = || self.head[index + 1..].iter().flat_map(|cells| cells.iter().take(2));
        let all_like_others =
            |is_like: fn(&str, &str) -> bool| ends.iter().all(|end| others().any(|other| is_like(end, other)));
        let is_series = all_like_others(of_one_series);
        let is_alike = all_like_others(|end, other| form(end) == form(other));
        let is_title = self.has_title_word(index);
        let last_number = values.last().filter(|cell| looks_numeric(cell));
        let is_dated = last_number.is_some_and(|cell| titles::is_year(cell));
        let is_numbered = ends.iter().all(|end| looks_numeric(end));
        if index + 1 == self.table.rows.len()
            || (is_series && cells.len() > 1 && (last_number.is_some() || values.is_empty()))
        {
            return Kind::Pair;
        }
        if cells.len() == 2 && self.width == 2 {
            let is_spaced =
                !matches!(self.table.rows[index].separator, Separator::Mark(_)) || self.head[index].len() == 1;
            return match known {
                2 => Kind::Pair,
                1 if is_spaced && (is_title || self.has_numbered_nodes || self.head[index].len() == 1) => {
                    Kind::Undecided
                }
                1 => Kind::Pair,
                _ if !is_spaced && ends.iter().any(|end| looks_numeric(end)) => Kind::Undecided,
                _ if self.has_numbered_nodes || is_title || ends.iter().any(|end| headings::is_quantity(end)) => {
                    Kind::Above
                }
                _ if self.head[index].len() == 1 && !is_alike => Kind::Above,
                _ => Kind::Undecided,
            };
        }
        if cells.len() == self.width && last_number.is_some() {
            let is_pair = is_numbered || known == 2 || (known == 1 && !is_title) || (is_alike && !is_dated);
            return if is_pair {
                Kind::Pair
            } else if self.head[index].len() == 1 {
                Kind::Above
            } else {
                Kind::Undecided
            };
        }
        let numbers = |cells: &Cells| cells.iter().map(|cell| looks_numeric(cell)).collect::<Vec<_>>();
        if !is_title && self.head.last().is_some_and(|last| numbers(last) == numbers(&self.head[index])) {
            return Kind::Pair;
        }
        let is_names = || cells.iter().take(10).all(|word| others().any(|other| form(word) == form(other)));
        let has_quantities = !values.is_empty() && values.iter().all(|cell| headings::is_quantity(cell));
        match last_number {
            _ if is_numbered && ends.len() == 2 && !has_quantities => Kind::Pair,
            Some(_) if known > 0 && !self.has_numbered_nodes && (!is_title || !is_dated) => Kind::Pair,
            _ if is_title || has_quantities => Kind::Above,
            _ if known > 0 && !self.has_numbered_nodes => Kind::Pair,
            Some(_) if !is_dated && !self.has_numbered_nodes => Kind::Undecided,
            None if self.width == 2 && self.head[index].len() > 2 && is_names() => Kind::Undecided,
            _ => Kind::Above,
        }
    }

    /// pandas numbers the columns that have no names: `0,1,2`.
    fn pandas_header(&self, forced: bool) -> Parsed<Option<Header>> {
        let Some((top, rest)) = self.head.split_first().filter(|(_, rest)| !rest.is_empty()) else { return Ok(None) };
        let corner = usize::from(top.first().is_some_and(|cell| cell.is_empty()));
        let counts_up = top[corner..].iter().zip(0..).all(|(cell, number): (_, usize)| cell.parse() == Ok(number));
        if !counts_up || top.len() != self.width || !(2..=3).contains(&(top.len() - corner)) {
            return Ok(None);
        }
        let row = self.table.rows[0];
        if corner == 0 && !forced && rest.iter().any(|cells| cells.iter().take(2).any(|cell| looks_numeric(cell))) {
            let is_repeat = |cells: &Cells| cells.iter().take(2).map(|cell| node_name(cell)).eq(["0", "1"]);
            let is_large =
                |cells: &Cells| cells.get(2).and_then(|cell| cell.parse::<f64>().ok()).is_some_and(|v| v > 20.0);
            let stands_out = matches!(row.separator, Separator::Mark(_)) && rest.iter().all(is_large);
            let is_doubtful = top.len() == 3 && (stands_out || rest.iter().any(is_repeat));
            return if is_doubtful { Err(titles::undecided(row)) } else { Ok(None) };
        }
        Ok(Some(Header { line: row.line, names: cells::owned(top), body: 1, above: 0 }))
    }

    /// The row just above the pairs, if it has a word for each column.
    fn header_in_other_words(&self, body: usize, forced: bool) -> Parsed<Option<Start>> {
        let mut headers = (body.saturating_sub(2)..body).map(|index| Header::at(self.table, index));
        let Some(mut header) = headers.find(|header| header.body == body && !self.is_counts(header.above)) else {
            return Ok(None);
        };
        if self.joined && header.width() + 1 == self.width {
            header.names.splice(..1, ["from".to_owned(), "to".to_owned()]);
        }
        let is_spaced = !matches!(self.table.rows[header.above].separator, Separator::Mark(_));
        let has_number = header.names.iter().any(|name| looks_numeric(name));
        if header.width() != self.width
            || self.width < 2
            || has_number
            || (is_spaced && !forced && !heads_values(&header.names))
        {
            return Ok(None);
        }
        let names = &header.names[..self.width];
        let free: Vec<usize> = (0..self.width).filter(|&column| !headings::is_quantity(&names[column])).collect();
        // Words that we do not know could head anything, so the ends must stand where they do without a header.
        let ends = match free[..] {
            [0, 1, 2] | [0, 1, 2, 3] if names[0].is_empty() && self.width <= 4 => [1, 2],
            [0, 1] => [0, 1],
            [0, 1, 2] if self.width == 3 && !headings::is_row_number(&names[0]) => [0, 1],
            _ => fail!(
                header.line,
                "this header does not name both ends; head them \"from\" and \"to\", or name all columns with the option columns"
            ),
        };
        Ok(Some(Start { joined: self.joined, understood: false, ..Start::under(header, ends) }))
    }

    fn header_in_comment(&self, body: usize) -> Option<Start> {
        Header::in_comments(self.table, body).into_iter().find_map(|mut header| {
            let width = if self.joined {
                self.width
            } else {
                self.width.max(self.table.filled(self.table.rows[body]).len().min(header.width()))
            };
            header.names = regrouped(header.names, width);
            // An edge that was commented out is no header.
            if header.width() != width || width > MOST_COLUMNS || header.names.iter().any(|name| looks_numeric(name)) {
                return None;
            }
            if header.names.iter().enumerate().any(|(column, name)| header.names[..column].contains(name)) {
                return None;
            }
            let has_quantity = header.names.iter().any(|name| headings::is_quantity(name));
            let named = headings::ends(&header.names).filter(|ends| !ends.like_names || has_quantity);
            let ends = named.map(|ends| ends.columns).or(heads_values(&header.names).then_some([0, 1]))?;
            if ends.iter().any(|&end| end > 1) {
                let is_under = |&index: &usize| self.table.rows[index].line > header.line && !self.is_counts(index);
                header.body = (0..body).find(is_under).unwrap_or(body);
                header.above = header.body;
            }
            Some(Start { joined: self.joined, understood: false, ..Start::under(header, ends) })
        })
    }
}

/// `Elm-Port Ash 80` has two readings. Unless other rows show which, it is the one with fewer nodes.
fn has_joined_ends(table: &Table) -> bool {
    let head: Vec<Cells> = table.head().iter().map(|&row| table.filled(row)).collect();
    let loosely = |cells| unjoined(cells).or_else(|| unjoined(&with_words_joined(cells)));
    let joining: Vec<&Cells> = head.iter().rev().take_while(|cells| loosely(cells).is_some()).collect();
    let nodes = |rows: Vec<Cells>| rows.iter().flat_map(|cells| cells.iter().take(2)).collect::<FxHashSet<_>>().len();
    let has_fewer_nodes = nodes(joining.iter().filter_map(|cells| loosely(cells)).collect())
        < nodes(joining.iter().copied().cloned().collect());
    2 * joining.len() >= head.len() && (has_fewer_nodes || joining.iter().any(|cells| unjoined(cells).is_some()))
}

/// Whether two words of any kind stand before known quantities, so that it is more than a title.
fn heads_values(names: &[String]) -> bool {
    let Some((ends, values)) = names.split_at_checked(2) else { return false };
    let is_plain = |end: &String| {
        !headings::is_quantity(end) && (!headings::is_title_word(end) || end.eq_ignore_ascii_case("node"))
    };
    ends.iter().all(is_plain) && !values.is_empty() && values.iter().all(|name| headings::is_quantity(name))
}
