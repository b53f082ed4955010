//! The cells of a row of a list, where they are not simply what its separator gives.

use super::cells::Cells;
use crate::formats::names::identity;
use crate::formats::number::looks_numeric;
use crate::formats::units;
use rustc_hash::FxHashSet;

/// The longer before those that they contain.
const CONNECTORS: [&str; 12] = ["<-->", "<->", "-->", "->", "=>", "→", "↔", "--", " - ", "–", "—", "-"];

pub(crate) fn is_connector(cell: &str) -> bool {
    CONNECTORS.contains(&cell)
}

/// For `A - B 80` and `A-B 80`, the cells A, B and 80.
pub(super) fn unjoined<'a>(cells: &Cells<'a>) -> Option<Cells<'a>> {
    let (from, to, rest) = match &cells[..] {
        [from, connector, to, rest @ ..] if is_connector(connector) => (&**from, &**to, rest),
        [both, rest @ ..] if both.parse::<f64>().is_err() && rest.first().is_none_or(|next| looks_numeric(next)) => {
            let connector = CONNECTORS.iter().find(|connector| both.contains(**connector))?;
            let (from, to) = both.split_once(connector).filter(|(_, to)| !to.contains(connector))?;
            (from, to, rest)
        }
        _ => return None,
    };
    let ends = [from.trim(), to.trim().trim_end_matches(':')];
    let values = rest.iter().filter(|cell| ![":", "="].contains(&&***cell)).cloned();
    ends.iter()
        .all(|end| !end.is_empty())
        .then(|| ends.iter().map(|end| end.to_string().into()).chain(values).collect())
}

/// All that stands before the first number, as one cell.
pub(super) fn with_words_joined<'a>(cells: &Cells<'a>) -> Cells<'a> {
    let (words, values) = cells.split_at(cells.iter().take_while(|cell| !looks_numeric(cell)).count());
    std::iter::once(words.join(" ").into()).chain(values.iter().cloned()).collect()
}

/// `80` and `km` after the two ends become one cell.
pub(super) fn with_units_attached(cells: Cells<'_>) -> Cells<'_> {
    let mut attached = Cells::new();
    for cell in cells {
        let has_value = attached.len() > 2;
        match attached.last_mut() {
            Some(last) if has_value && units::named(&cell).is_some() && looks_numeric(last) => {
                *last = format!("{last} {cell}").into();
            }
            _ => attached.push(cell),
        }
    }
    attached
}

/// Between blanks, a row with too many cells may have a name of several words. It has, if just one
/// way to part its words makes the most of them `known` nodes.
pub(super) fn with_names_joined<'a>(cells: &Cells<'a>, width: usize, known: &FxHashSet<String>) -> Option<Cells<'a>> {
    const MOST_WORDS: usize = 10;
    let (words, values) = cells.split_at(cells.len() + 2 - width);
    let is_known = |name: &String| usize::from(known.contains(&identity(name)));
    // Otherwise the row has a value or a remark too many.
    let is_list_of_words = words.len() <= MOST_WORDS
        && !words.iter().any(|word| looks_numeric(word))
        && words[..2].iter().any(|word| is_known(&word.to_string()) == 0);
    let parts = (1..words.len()).filter(|_| is_list_of_words).map(|at| [words[..at].join(" "), words[at..].join(" ")]);
    let mut parts: Vec<(usize, [String; 2])> = parts.map(|ends| (ends.iter().map(is_known).sum(), ends)).collect();
    parts.sort_by_key(|part| part.0);
    let (count, ends) = parts.pop()?;
    let is_only = count > 0 && parts.last().is_none_or(|second| second.0 < count);
    is_only.then(|| ends.into_iter().map(Into::into).chain(values.iter().cloned()).collect())
}

/// The cells of a row whose columns are aligned by two blanks or more.
pub(super) fn aligned(text: &str) -> Cells<'_> {
    let cells = text.split("  ").flat_map(|part| part.split('\t')).map(str::trim);
    cells.filter(|cell| !cell.is_empty()).map(|cell| cell.trim_matches('"').into()).collect()
}
