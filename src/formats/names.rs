//! The names of nodes, as files spell them.

use super::fault::{Parsed, fail};
use super::headings;
use super::reading::{Reading, some_of};
use crate::model::check::grouped;
use crate::model::limits;
use crate::model::network::folded;
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;
use unicode_normalization::UnicodeNormalization;

/// With composed accents and plain blanks, and without characters that cannot be seen.
pub(crate) fn tidy(name: &str) -> String {
    if name.is_ascii() {
        return name.to_owned();
    }
    let seen = name.nfc().filter(|c| !matches!(c, '\u{200b}' | '\u{feff}' | '\u{ad}' | '\u{200e}' | '\u{200f}'));
    seen.map(|c| if matches!(c, '\u{a0}' | '\u{202f}') { ' ' } else { c }).collect()
}

/// A node's name in a cell, where spreadsheets and NumPy have written node 3 as 3.0 or 3.000e+00.
pub(crate) fn node_name(text: &str) -> String {
    if !text.is_empty() && text.chars().all(|c| ('０'..='９').contains(&c)) {
        return text.nfkc().collect();
    }
    let is_float = text.contains('.') || text.contains("E+") || text.contains("e+");
    let whole = is_float.then(|| text.parse::<f64>().ok()).flatten();
    whole.filter(|value| value.fract() == 0.0 && value.abs() < 1e15).map_or_else(|| tidy(text), |v| v.to_string())
}

/// What all spellings of the node in a cell have in common.
pub(crate) fn identity(cell: &str) -> String {
    folded(&node_name(cell))
}

/// The kinds of its characters: "Aa9" for `Node12`.
pub(crate) fn form(name: &str) -> Vec<char> {
    let kind = |c: char| match c {
        _ if c.is_numeric() => '9',
        _ if c.is_uppercase() => 'A',
        _ if c.is_alphabetic() => 'a',
        _ => c,
    };
    let mut form: Vec<char> = name.chars().map(kind).collect();
    form.dedup();
    form
}

/// Whether both come from one series, as `Node1` and `Node12`, `Site A` and `Site B`, or `A` and `B` do.
pub(crate) fn of_one_series(name: &str, other: &str) -> bool {
    fn parts(name: &str) -> Option<(&str, bool)> {
        let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
        if stem.len() < name.len() {
            return Some((stem, true));
        }
        let last = name.chars().next_back().filter(|c| c.is_alphabetic())?;
        let stem = &name[..name.len() - last.len_utf8()];
        let is_apart =
            !stem.ends_with(char::is_alphabetic) || (last.is_uppercase() && stem.ends_with(char::is_lowercase));
        is_apart.then_some((stem, last.is_uppercase()))
    }
    parts(name).is_some() && parts(name) == parts(other) && form(name) == form(other)
}

/// The nodes of a list, in the order of their first mention.
#[derive(Default)]
pub(crate) struct Names {
    pub spellings: Vec<String>,
    index: FxHashMap<String, usize>,
    respelled: BTreeSet<usize>,
}

impl Names {
    pub fn index(&mut self, line: usize, name: String) -> Parsed<usize> {
        let key = folded(&name);
        if let Some(&index) = self.index.get(&key) {
            self.respelled.extend((self.spellings[index] != name).then_some(index));
            return Ok(index);
        }
        if self.spellings.len() == limits::NODES {
            fail!(line, "the network passes the limit of {} nodes", grouped(limits::NODES as u64));
        }
        let twin = key.strip_suffix('.').map_or_else(|| format!("{key}."), str::to_owned);
        if let Some(&twin) = self.index.get(&twin) {
            fail!(
                line,
                "\"{name}\" and \"{}\" differ only by a full stop; spell the node one way",
                self.spellings[twin]
            );
        }
        self.index.insert(key, self.spellings.len());
        self.spellings.push(name);
        Ok(self.spellings.len() - 1)
    }

    pub fn find(&self, name: &str) -> Option<usize> {
        self.index.get(&identity(name)).copied()
    }

    pub fn report(&self, reading: &Reading) {
        if !self.respelled.is_empty() {
            let respelled: Vec<_> = self.respelled.iter().map(|&node| self.spellings[node].clone()).collect();
            reading.note(format!("names that differ only in letter case are one node: {}", some_of(&respelled)));
        }
        let mut bare = FxHashMap::default();
        let words = self.spellings.iter().filter(|name| !name.contains(char::is_numeric) && name.len() > 2);
        let twins =
            words.filter_map(|name| Some(format!("\"{}\" and \"{name}\"", bare.insert(headings::key(name), name)?)));
        let twins: Vec<String> = twins.collect();
        if !twins.is_empty() {
            reading.warn(format!("{} are read as different nodes; spell them alike if they are one", some_of(&twins)));
        }
    }
}
