//! Finds the row that names the two ends of a list, and tells it from a pair of nodes with such names.

use super::cells::{Cells, Separator, commonest};
use super::grid::{HEAD_ROWS, Row, Table};
use super::header::Header;
use super::titles;
use crate::formats::fault::{Parsed, fail};
use crate::formats::headings::{self, Ends};
use crate::formats::names::{identity, node_name, of_one_series};
use crate::formats::number::looks_numeric;
use rustc_hash::FxHashSet;

/// Wider rows are those of a matrix.
pub(super) const MOST_COLUMNS: usize = 500;

pub(super) enum Found {
    Header(Header, Ends),
    /// This row reads like a header, but its cells are nodes.
    Data(usize),
    Nothing,
}

pub(super) fn find(table: &Table) -> Parsed<Found> {
    let forced = table.reading.choices.header();
    let head: Vec<Cells> = table.head().iter().map(|&row| table.filled(row)).collect();
    let mut data = Vec::new();
    for (index, cells) in head.iter().enumerate().filter(|_| forced != Some(false)) {
        if cells.len() > MOST_COLUMNS || cells.iter().filter(|cell| !looks_numeric(cell)).count() < 2 {
            continue;
        }
        let mut header = Header::at(table, index);
        let widths: Vec<usize> = head.iter().skip(header.body).map(Vec::len).collect();
        let width = commonest(&widths).unwrap_or(header.names.len());
        let is_spaced = !matches!(table.rows[index].separator, Separator::Mark(_));
        if is_spaced {
            header.names = regrouped(header.names, width);
        }
        if width == header.names.len() + 1 && has_row_numbers(table, &header) {
            header.names.insert(0, String::new());
        }
        let Some(ends) = headings::ends(&header.names) else { continue };
        // "Distances from city to city" is a title, and unlike the rows under it.
        if is_spaced && header.names.len() != width && ends.columns != [0, 1] {
            continue;
        }
        // Each doubtful row costs a pass over the table.
        if !data.is_empty() && (ends.like_names || data.len() > 2) {
            continue;
        }
        let nodes = Nodes::around(table, &header, ends.columns);
        if forced.is_none() && is_data(table, &header, ends, &nodes)? {
            data.push(index);
            continue;
        }
        let is_twice = |name: &&String| {
            !headings::is_quantity(name) && header.names.iter().filter(|other| other == name).count() > 1
        };
        if let Some(word) = header.names.iter().filter(|_| is_spaced).find(is_twice) {
            fail!(header.line, "\"{word}\" heads two columns; quote headings and names that hold a blank");
        }
        refuse_pairs_above(table, &header, ends.columns, &nodes)?;
        return Ok(Found::Header(header, ends));
    }
    Ok(data.first().map_or(Found::Nothing, |&index| Found::Data(index)))
}

/// Between blanks, `Node A Node B Length in km` heads three columns.
pub(super) fn regrouped(words: Vec<String>, width: usize) -> Vec<String> {
    if words.len() <= width || width < 2 || words.len() > 4 * width {
        return words;
    }
    let grouped = |first: usize, second: usize| {
        let (ends, rest) = words.split_at_checked(first + second)?;
        let mut names = vec![ends[..first].join(" "), ends[first..].join(" ")];
        headings::ends(&names)?;
        let joined = rest.join(" ");
        match rest {
            _ if rest.len() + 2 == width => names.extend_from_slice(rest),
            [first, ..] if width == 3 && (headings::length(&joined).is_some() || !headings::is_quantity(first)) => {
                names.push(joined);
            }
            _ => return None,
        }
        Some(names)
    };
    let sizes = [(3, 3), (2, 2), (1, 1)];
    sizes
        .into_iter()
        .find_map(|(first, second)| grouped(first, second))
        .or_else(|| in_any_order(&words, width))
        .unwrap_or(words)
}

/// Tries each way to part a few words, as the ends need not come first.
fn in_any_order(words: &[String], width: usize) -> Option<Vec<String>> {
    const MOST_WORDS: usize = 10;
    // With these, the words are rather a sentence.
    let is_preposition = |word: &String| ["from", "von", "de", "da", "desde"].contains(&headings::key(word).as_str());
    if words.len() > MOST_WORDS
        || words.iter().any(is_preposition)
        || !words.iter().any(|word| headings::is_quantity(word))
    {
        return None;
    }
    let mut cuts = (0_u32..1 << (words.len() - 1)).filter(|cuts| cuts.count_ones() as usize + 1 == width);
    cuts.find_map(|cuts| {
        let mut names = vec![words[0].clone()];
        for (index, word) in words[1..].iter().enumerate() {
            match names.last_mut().filter(|_| cuts >> index & 1 == 0) {
                Some(name) => *name = format!("{name} {word}"),
                None => names.push(word.clone()),
            }
        }
        let ends = headings::ends(&names)?.columns;
        (0..width).all(|column| ends.contains(&column) || headings::is_quantity(&names[column])).then_some(names)
    })
}

/// R, and pandas on the screen, number the rows and leave out the heading of that column.
fn has_row_numbers<'a>(table: &Table<'a>, header: &Header) -> bool {
    let rows: Vec<Cells> = table.rows.iter().skip(header.body).take(HEAD_ROWS).map(|&row| table.cells(row)).collect();
    let counts_from = |first: usize| rows.iter().zip(first..).all(|(cells, number)| cells[0].parse() == Ok(number));
    let text = table.rows[header.above].text;
    let starts_with_ends = headings::ends(&header.names).is_some_and(|ends| ends.columns == [0, 1]);
    let is_set_off = text.starts_with([' ', '"'])
        || (starts_with_ends && rows.iter().all(|cells| cells.get(2).is_some_and(|end| !looks_numeric(end))));
    is_set_off && rows.iter().all(|cells| !cells.is_empty()) && (counts_from(0) || counts_from(1))
}

/// The cells in the columns of the ends.
struct Nodes {
    above: FxHashSet<String>,
    below: FxHashSet<String>,
}

impl Nodes {
    fn around<'a>(table: &Table<'a>, header: &Header, ends: [usize; 2]) -> Self {
        let gather = |rows: &[Row<'a>]| {
            let rows = rows.iter().map(|&row| table.cells(row)).filter(|cells| !header.is_repeated_in(cells));
            rows.flat_map(|cells| ends.map(|end| cells.get(end).map(|cell| spelling(cell)))).flatten().collect()
        };
        Self { above: gather(&table.rows[..header.above]), below: gather(&table.rows[header.body..]) }
    }
}

/// Letter case tells the heading `to` from the node `TO`, but in longer names it is a slip.
fn spelling(cell: &str) -> String {
    if cell.len() > 4 { identity(cell) } else { node_name(cell) }
}

fn is_data(table: &Table, header: &Header, ends: Ends, nodes: &Nodes) -> Parsed<bool> {
    let names = ends.columns.map(|end| spelling(&header.names[end]));
    let others =
        || header.names.iter().enumerate().filter(|(column, name)| !ends.columns.contains(column) && !name.is_empty());
    let has_value = others().any(|(_, name)| looks_numeric(name));
    if others().any(|(_, name)| headings::is_quantity(name))
        && !(has_value && ends.like_names)
        && !others().all(|(_, name)| looks_numeric(name))
    {
        return Ok(false);
    }
    let is_mentioned_above = names.iter().any(|name| nodes.above.contains(name));
    let recurring = names.iter().filter(|name| nodes.below.contains(*name)).count();
    let undecided = || Err(titles::undecided(table.rows[header.above]));
    if !ends.like_names {
        return match recurring {
            _ if has_value => {
                Ok(recurring > 0 || is_mentioned_above || !others().all(|(_, name)| titles::is_year(name)))
            }
            0 => Ok(is_mentioned_above && header.body == table.rows.len()),
            1 if !is_mentioned_above && others().count() == 0 => undecided(),
            1 => Ok(is_mentioned_above),
            _ => Ok(true),
        };
    }
    let is_in_series = nodes.below.iter().chain(&nodes.above).any(|node| of_one_series(node, &names[0]));
    if recurring == 1 && others().count() == 0 && !is_mentioned_above && !of_one_series(&names[0], &names[1]) {
        return undecided();
    }
    if recurring > 0 || is_mentioned_above || has_value || header.body == table.rows.len() {
        return Ok(true);
    }
    // A and B are too common as nodes to doubt.
    let could_be_data = is_in_series && others().count() == 0;
    if could_be_data && !names.concat().eq_ignore_ascii_case("ab") { undecided() } else { Ok(could_be_data) }
}

fn refuse_pairs_above<'a>(table: &Table<'a>, header: &Header, ends: [usize; 2], nodes: &Nodes) -> Parsed<()> {
    let shape = |row: Row<'a>| table.filled(row).iter().map(|cell| looks_numeric(cell)).collect::<Vec<_>>();
    let Some(usual) = table.rows.get(header.body).map(|&row| shape(row)) else { return Ok(()) };
    // Rows under a header of their own are another table, such as one of the nodes.
    let mut is_headed = false;
    for &row in &table.rows[..header.above] {
        let cells = table.cells(row);
        let known = ends.iter().filter_map(|&end| cells.get(end)).filter(|cell| nodes.below.contains(&spelling(cell)));
        if shape(row) == usual && known.count() > usize::from(is_headed) {
            return titles::refuse_above_header(row, header.line);
        }
        is_headed |= shape(row).len() > 1 && !shape(row).contains(&true);
    }
    if header.body == table.rows.len() && header.above > 0 && shape(table.rows[header.above - 1]).contains(&true) {
        fail!(header.line, "the header stands under the rows, as after sorting; move it to the top");
    }
    Ok(())
}
