//! Nested values with their lines, into which JSON, GML and GraphML are all read.

use super::fault::{Fault, OnLine, Parsed, fail};
use super::names::tidy;
use super::number::{self, Decimal};
use crate::model::check::spell;

/// How deep lists and maps may nest, in every format.
pub(super) const MOST_DEPTH: usize = 64;

/// The depth inside one more list or map.
pub(super) fn deeper<E: serde::de::Error>(depth: usize) -> std::result::Result<usize, E> {
    if depth == MOST_DEPTH {
        return Err(E::custom(format!("lists and maps nest deeper than the limit of {MOST_DEPTH}")));
    }
    Ok(depth + 1)
}

#[derive(Clone, Debug)]
pub(crate) enum Value {
    Null,
    Number(f64),
    Text(Box<str>),
    List(Box<[Item]>),
    /// Keys may repeat.
    Map(Box<[(Box<str>, Item)]>),
}

#[derive(Clone, Debug)]
pub(crate) struct Item {
    pub line: usize,
    pub value: Value,
}

/// Whether `text` spells `key`, apart from letter case, blanks and punctuation.
pub(super) fn is_key(text: &str, key: &str) -> bool {
    text.chars().filter(|c| c.is_alphanumeric()).map(|c| c.to_ascii_lowercase()).eq(key.chars())
}

impl Item {
    /// None, unless it is a map.
    pub fn entries(&self) -> &[(Box<str>, Item)] {
        match &self.value {
            Value::Map(entries) => entries,
            _ => &[],
        }
    }

    /// The values of a key that may repeat.
    pub fn all(&self, key: &str) -> impl Iterator<Item = &Item> {
        self.entries().iter().filter(move |(name, _)| is_key(name, key)).map(|(_, item)| item)
    }

    /// The value of the earliest of these keys that has one.
    pub fn get(&self, keys: &[&str]) -> Option<&Item> {
        keys.iter().find_map(|key| self.all(key).find(|item| !item.is_empty()))
    }

    pub fn require(&self, what: &str, keys: &[&str]) -> Parsed<&Item> {
        self.get(keys).ok_or_else(|| Fault::new(self.line, format!("{what} has no \"{}\"; add it", keys[0])))
    }

    pub fn is_empty(&self) -> bool {
        match &self.value {
            Value::Null => true,
            Value::Text(text) => text.trim().is_empty(),
            _ => false,
        }
    }

    pub fn as_list(&self) -> Option<&[Item]> {
        match &self.value {
            Value::List(items) => Some(items),
            _ => None,
        }
    }

    pub fn list(&self, what: &str) -> Parsed<&[Item]> {
        self.as_list().ok_or_else(|| self.mismatch(what, "a list"))
    }

    pub fn name(&self, what: &str) -> Parsed<String> {
        match &self.value {
            Value::Number(number) => Ok(spell(*number)),
            Value::Text(text) if !self.is_empty() => Ok(tidy(text.trim())),
            // NetworkX names the nodes of a grid by tuples.
            Value::List(parts) if !parts.is_empty() => {
                Ok(format!("({})", parts.iter().map(|part| part.name(what)).collect::<Parsed<Vec<_>>>()?.join(", ")))
            }
            _ => Err(self.mismatch(what, "a name or a number")),
        }
    }

    pub fn number(&self, what: &str) -> Parsed<f64> {
        match &self.value {
            Value::Number(number) => Ok(*number),
            Value::Text(text) => number::parse(what, number::without_km(text), Decimal::Point).on_line(self.line),
            _ => Err(self.mismatch(what, "a number")),
        }
    }

    pub fn flag(&self, what: &str) -> Parsed<bool> {
        match self.name(what).unwrap_or_default().to_lowercase().as_str() {
            "true" | "1" => Ok(true),
            "false" | "0" => Ok(false),
            other => fail!(self.line, "{what} must be true or false, not \"{other}\""),
        }
    }

    fn mismatch(&self, what: &str, expected: &str) -> Fault {
        let found = match &self.value {
            Value::Null => "null".to_owned(),
            Value::Number(number) => spell(*number),
            Value::Text(text) => format!("\"{text}\""),
            Value::List(_) => "a list".to_owned(),
            Value::Map(_) => "a map".to_owned(),
        };
        Fault::new(self.line, format!("{what} must be {expected}, not {found}"))
    }
}
