//! Which separator a file has, and which each row has where they differ.

use super::cells::{self, Cells, MOST_CELLS, Separator, commonest, filled, is_decoration};
use crate::formats::headings;
use crate::formats::names::{form, tidy};
use crate::formats::number::looks_numeric;
use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::OnceCell;

const SAMPLE: usize = 200;
const MARKS: [char; 4] = [';', '|', '\t', ','];

/// A row is split on demand, so that a large matrix is never held as cells.
#[derive(Clone, Copy)]
pub(crate) struct Row<'a> {
    pub line: usize,
    pub text: &'a str,
    pub separator: Separator,
}

/// Excel's first line `sep=;`.
pub(super) fn declared(line: &str) -> Option<Separator> {
    let (key, value) = line.trim_matches(['"', ' ']).split_once('=')?;
    value.chars().next().filter(|c| key.eq_ignore_ascii_case("sep") && MARKS.contains(c)).map(Separator::Mark)
}

fn separates(mark: char, line: &str) -> bool {
    let line = line.split(" # ").next().unwrap_or(line).trim().trim_end_matches(';');
    let occurs = line.split('"').step_by(2).any(|unquoted| unquoted.contains(mark));
    match mark {
        '\t' => occurs && !line.contains(",\t"),
        ',' => occurs && !has_decimal_commas_between_blanks(line),
        _ => occurs,
    }
}

/// As in `A B 120,5`.
fn has_decimal_commas_between_blanks(line: &str) -> bool {
    let words: Vec<&str> = line.split_whitespace().take(MOST_CELLS).collect();
    let is_number = |word: &&str| looks_numeric(word) && !word.ends_with(',') && word.matches(',').count() < 2;
    let is_whole_row = words.len() > 2 && words.last().is_some_and(is_number);
    is_whole_row && words.iter().all(|word| !word.contains(',') || is_number(word))
}

/// The separator that a line has, seen alone.
pub(super) fn own(line: &str) -> Separator {
    MARKS.into_iter().find(|&mark| separates(mark, line)).map_or(Separator::Blanks, Separator::Mark)
}

/// The separator of most rows.
pub(super) fn usual(text: &str) -> Separator {
    let lines = text.lines().map(str::trim).filter(|line| !line.is_empty() && !is_decoration(line));
    let lines: Vec<&str> = lines.take(SAMPLE).collect();
    // The later half, since titles follow no rule.
    let later = &lines[lines.len() / 2..];
    let in_most = |mark: char| 2 * later.iter().filter(|line| separates(mark, line)).count() >= later.len();
    let Some(mark) = MARKS.into_iter().find(|&mark| in_most(mark)) else { return Separator::Blanks };
    let mixes_blanks = |line: &&str| {
        let first = line.split('\t').next().unwrap_or("").trim();
        first.contains(' ') && first.split_whitespace().all(looks_numeric)
    };
    if mark == '\t' && later.iter().any(mixes_blanks) {
        return Separator::Blanks;
    }
    let data = &lines[usize::from(lines.len() > 2).max(lines.len().saturating_sub(SAMPLE / 2))..];
    if mixes_in_every_row(data, mark) { Separator::Mixed } else { Separator::Mark(mark) }
}

/// As in `A B,80`: the mark alone gives two columns with no name in common, and blanks as well give a list.
fn mixes_in_every_row(lines: &[&str], mark: char) -> bool {
    let split = |separator| lines.iter().map(|line| filled(line, separator)).collect::<Vec<_>>();
    let (marked, mixed) = (split(Separator::Mark(mark)), split(Separator::Mixed));
    let share_names = |rows: &[Cells]| rows.iter().any(|row| rows.iter().any(|other| other[1] == row[0]));
    let is_first_joined = |row: &Cells| row[0].contains(char::is_whitespace);
    marked.iter().all(|row| row.len() == 2 && is_first_joined(row) == is_first_joined(&marked[0]))
        && mixed.iter().all(|row| row.len() == 3 && looks_numeric(&row[2]))
        && !share_names(&marked)
        && share_names(&mixed)
}

/// The separator to try first on a line of a file whose rows mostly have `usual`.
pub(super) fn first_choice(line: &str, usual: Separator) -> Separator {
    match usual {
        Separator::Mark(mark) if line.contains(mark) => usual,
        Separator::Mixed => usual,
        _ => Some(own(line)).filter(|own| *own != Separator::Mark('\t') || usual != Separator::Blanks).unwrap_or(usual),
    }
}

/// Gives each row that is unlike the others the separator that makes it fit, if there is one.
/// `widths` are those under the first choice.
pub(super) fn settle(rows: &mut [Row], widths: &[u16], usual: Separator) {
    let sample = &widths[..widths.len().min(SAMPLE)];
    let width = commonest(&sample[sample.len() / 2..]).map_or(0, usize::from);
    let judge = Judge { rows, usual, width, mentions: OnceCell::new() };
    let is_odd = |&index: &usize| rows[index].separator != usual || usize::from(widths[index]) != width;
    let settled: Vec<_> = (0..rows.len()).filter(is_odd).map(|index| (index, judge.separator(index))).collect();
    for (index, separator) in settled {
        rows[index].separator = separator;
    }
}

struct Judge<'r, 'a> {
    rows: &'r [Row<'a>],
    usual: Separator,
    width: usize,
    mentions: OnceCell<Mentions>,
}

/// How often each cell that is no number occurs, and the forms of those that recur.
struct Mentions {
    counts: FxHashMap<String, usize>,
    forms: FxHashSet<Vec<char>>,
}

impl Judge<'_, '_> {
    fn mentions(&self) -> &Mentions {
        self.mentions.get_or_init(|| {
            let mut counts = FxHashMap::<String, usize>::default();
            let cells = self.rows.iter().flat_map(|row| filled(row.text, row.separator));
            cells.filter(|cell| !looks_numeric(cell)).for_each(|cell| *counts.entry(tidy(&cell)).or_default() += 1);
            let forms = counts.iter().filter(|(_, count)| **count > 1).map(|(name, _)| form(name)).collect();
            Mentions { counts, forms }
        })
    }

    fn separator(&self, index: usize) -> Separator {
        let Row { text, separator: first, .. } = self.rows[index];
        let original = filled(text, first);
        // In another row than this one.
        let is_known = |cell: &str| {
            let own = original.iter().take(SAMPLE).filter(|own| *own == cell).count();
            self.mentions().counts.get(&tidy(cell)).is_some_and(|&count| count > own)
        };
        let is_plain = |cells: &Cells| cells.iter().all(|cell| looks_numeric(cell) || is_known(cell));
        let is_header =
            |cells: &Cells| index < SAMPLE && cells.len() < SAMPLE && headings::ends(&cells::owned(cells)).is_some();
        let fits = |&separator: &Separator| {
            let cells = filled(text, separator);
            if cells.len() != self.width || matches!(separator, Separator::Mark(_)) {
                return cells.len() == self.width;
            }
            // Blanks also stand within names and titles, so they need evidence.
            let ends = &cells[..cells.len().min(2)];
            let is_alike =
                || ends.iter().all(|end| self.mentions().forms.contains(&form(end)) && !headings::is_title_word(end));
            let splits_name = || filled(text, self.usual).iter().any(|cell| cell.contains(' ') && is_known(cell));
            let is_among_data = || {
                index > 0
                    && index >= self.rows.len() / 2
                    && cells.len() > 2
                    && cells.iter().any(|cell| looks_numeric(cell))
            };
            let has_node = || {
                is_among_data()
                    || cells.iter().take(SAMPLE).any(|end| is_known(end))
                        && (index > 0 || cells.len() > 2 || is_alike())
            };
            cells.iter().all(|cell| looks_numeric(cell)) || ((has_node() || is_header(&cells)) && !splits_name())
        };
        let has_empty_cells = original.len() < cells::split(text, first).map_or(0, |split| split.0.len());
        let others = [own(text), self.usual, Separator::Mixed];
        // A comma in a number is no separator.
        let others = others.into_iter().filter(|&other| {
            !has_empty_cells && (other != Separator::Mixed || (text.trim().contains(' ') && first != Separator::Blanks))
        });
        match std::iter::once(first).chain(others).find(fits) {
            Some(separator) => separator,
            None if first == Separator::Blanks && !is_plain(&original) && !is_header(&original) => self.usual,
            None => first,
        }
    }
}
