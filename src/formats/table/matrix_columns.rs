//! A matrix whose names are not its first column, or that has remarks beside it.

use super::grid::Table;
use super::no_link::is_blank;
use crate::formats::names::identity;
use crate::formats::number::looks_numeric;

/// The table with the names first and without the remarks, if that leaves a square. Also the headings left out.
pub(super) fn rearranged<'a>(table: &Table<'a>) -> Option<(Table<'a>, Vec<String>)> {
    let last = table.cells(*table.rows.last()?);
    let is_word = |cell: &str| !looks_numeric(cell) && !is_blank(cell);
    let words: Vec<usize> = (0..last.len()).filter(|&column| is_word(&last[column])).collect();
    // Without words, numbers under an empty heading may be the names.
    let numbers = last.len() - words.len();
    let heading_of =
        |size: usize| Some(table.cells(table.rows[table.rows.len().checked_sub(size + 1)?])).filter(|_| size > 1);
    let names_under_blank = |size: usize| {
        heading_of(size)?.iter().position(|name| name.is_empty()).filter(|column| !words.contains(column))
    };
    let numbered = numbers.checked_sub(1).and_then(names_under_blank);
    let header = heading_of(numbers - usize::from(numbered.is_some())).filter(|header| header.len() == last.len())?;
    let is_heading = |column: &usize| header.iter().any(|name| identity(name) == identity(&last[*column]));
    if numbered.is_some_and(|column| last[column].is_empty() || !is_heading(&column))
        || header.iter().filter(|name| name.is_empty()).count() > 1
    {
        return None;
    }
    let names = numbered.or_else(|| words.iter().copied().take(8).find(is_heading));
    let is_remark = |column: &usize| words.binary_search(column).is_ok() && Some(*column) != names;
    let (remarks, values): (Vec<usize>, Vec<usize>) =
        (0..last.len()).filter(|&column| Some(column) != names).partition(is_remark);
    let is_changed = names.is_some_and(|column| column > 0 && column + remarks.len() + 1 >= last.len())
        || remarks.iter().any(|&column| column > 0);
    let left_out = remarks.iter().map(|&column| format!("\"{}\"", header[column])).collect();
    is_changed.then(|| (table.with_columns(names.into_iter().chain(values).collect()), left_out))
}
