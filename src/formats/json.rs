//! JSON, with errors that name their line.

use super::fault::{Fault, Parsed};
use super::tree::{Item, Value};
use crate::model::error::{Error, Result};
use serde::de::{self, DeserializeOwned, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};
use serde_json::error::Category;
use std::cell::Cell;
use std::path::Path;
use std::{fmt, io};

/// Parses the text of the file `path`.
pub(crate) fn parse<T: DeserializeOwned>(text: &str, path: &Path) -> Result<T> {
    serde_json::from_str(text).map_err(|error| fault(&error).in_file(path))
}

/// Whether the text starts as JSON does. `[0, 1, 2]` is rather a row of a table.
pub(super) fn is_json(text: &str) -> bool {
    let map = body(text).1.trim_start_matches(|c: char| c == '[' || c.is_whitespace()).strip_prefix('{');
    // C writes the rows of a matrix in braces.
    map.is_some_and(|rest| !rest.trim_start().starts_with('{'))
}

/// The number of comment lines or Markdown fences at the top, and the JSON under them.
fn body(text: &str) -> (usize, &str) {
    let is_preamble = |line: &&str| ["//", "#", "```"].iter().any(|start| line.starts_with(start)) || *line == "\n";
    let (lines, length) =
        text.split_inclusive('\n').take_while(is_preamble).fold((0, 0), |sum, line| (sum.0 + 1, sum.1 + line.len()));
    (lines, text[length..].trim_end().trim_end_matches("```"))
}

/// For the formats of other tools, whose keys vary too much for a fixed type.
pub(super) fn tree(text: &str) -> Parsed<Item> {
    let (skipped, body) = body(text);
    let body = strict(body);
    let line = Cell::new(1 + skipped);
    let reader = LineCounter { rest: &body, line: &line, after_newline: false };
    let mut parser = serde_json::Deserializer::from_reader(reader);
    let root = Builder { line: &line, depth: 0 }.deserialize(&mut parser);
    let root = root.and_then(|root| parser.end().map(|()| root));
    root.map_err(|error| Fault { line: Some(error.line().max(1) + skipped), ..fault(&error) })
}

/// Python writes NaN and Infinity, and Java's readers allow a comma before a closing bracket.
fn strict(text: &str) -> Vec<u8> {
    const WORDS: [(&[u8], &[u8]); 3] = [(b"NaN", b"null"), (b"Infinity", b"\"inf\""), (b"-Infinity", b"\"-inf\"")];
    let (mut rest, mut strict) = (text.as_bytes(), Vec::with_capacity(text.len()));
    let (mut in_text, mut escaped) = (false, false);
    while let Some((&byte, after)) = rest.split_first() {
        if let Some((word, plain)) =
            WORDS.iter().find(|(word, _)| !in_text && byte == word[0] && rest.starts_with(word))
        {
            strict.extend_from_slice(plain);
            rest = &rest[word.len()..];
            continue;
        }
        let is_last_comma = !in_text
            && byte == b','
            && matches!(after.trim_ascii_start().first(), Some(b']' | b'}'))
            && !matches!(strict.trim_ascii_end().last(), Some(b'[' | b'{' | b','));
        strict.push(if is_last_comma { b' ' } else { byte });
        (in_text, escaped, rest) = (in_text != (byte == b'"' && !escaped), in_text && !escaped && byte == b'\\', after);
    }
    strict
}

fn fault(error: &serde_json::Error) -> Fault {
    let fault = Fault::from_serde(Some(error.line()).filter(|&line| line > 0), &error.to_string());
    let message = match error.classify() {
        Category::Eof => "the JSON ends before it is complete; the file may be cut short".to_owned(),
        Category::Syntax => format!("this is not valid JSON: {} at column {}", fault.error, error.column()),
        _ => return fault,
    };
    Fault { error: Error::invalid(message), ..fault }
}

/// Hands over one byte at a time, so that `line` is that of the byte which the parser has reached.
struct LineCounter<'a> {
    rest: &'a [u8],
    line: &'a Cell<usize>,
    after_newline: bool,
}

impl io::Read for LineCounter<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let (Some((&byte, rest)), Some(slot)) = (self.rest.split_first(), buffer.first_mut()) else { return Ok(0) };
        self.line.set(self.line.get() + usize::from(self.after_newline));
        (*slot, self.rest, self.after_newline) = (byte, rest, byte == b'\n');
        Ok(1)
    }
}

#[derive(Clone, Copy)]
struct Builder<'a> {
    line: &'a Cell<usize>,
    depth: usize,
}

impl Builder<'_> {
    fn item<E>(self, value: Value) -> std::result::Result<Item, E> {
        Ok(Item { line: self.line.get(), value })
    }

    fn deeper<E: de::Error>(self) -> std::result::Result<Self, E> {
        Ok(Self { depth: super::tree::deeper(self.depth)?, ..self })
    }
}

impl<'de> DeserializeSeed<'de> for Builder<'_> {
    type Value = Item;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> std::result::Result<Item, D::Error> {
        deserializer.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Builder<'_> {
    type Value = Item;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a JSON value")
    }

    fn visit_unit<E>(self) -> std::result::Result<Item, E> {
        self.item(Value::Null)
    }

    fn visit_bool<E>(self, flag: bool) -> std::result::Result<Item, E> {
        self.item(Value::Text(flag.to_string().into()))
    }

    fn visit_i64<E>(self, number: i64) -> std::result::Result<Item, E> {
        self.item(Value::Number(number as f64))
    }

    fn visit_u64<E>(self, number: u64) -> std::result::Result<Item, E> {
        // A long identifier would lose its last digits as a float.
        self.item(if number >> 53 == 0 { Value::Number(number as f64) } else { Value::Text(number.to_string().into()) })
    }

    fn visit_f64<E>(self, number: f64) -> std::result::Result<Item, E> {
        self.item(Value::Number(number))
    }

    fn visit_str<E>(self, text: &str) -> std::result::Result<Item, E> {
        self.item(Value::Text(text.into()))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> std::result::Result<Item, A::Error> {
        let (line, inner, mut items) = (self.line.get(), self.deeper()?, Vec::new());
        while let Some(item) = list.next_element_seed(inner)? {
            items.push(item);
        }
        Ok(Item { line, value: Value::List(items.into()) })
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> std::result::Result<Item, A::Error> {
        let (line, inner, mut entries) = (self.line.get(), self.deeper()?, Vec::<(Box<str>, Item)>::new());
        while let Some(key) = map.next_key()? {
            entries.push((key, map.next_value_seed(inner)?));
        }
        let mut keys: Vec<&str> = entries.iter().map(|entry| &*entry.0).collect();
        keys.sort_unstable();
        if let Some(twins) = keys.windows(2).find(|pair| pair[0] == pair[1]) {
            return Err(de::Error::custom(format!("the map from line {line} has \"{}\" twice; remove one", twins[0])));
        }
        Ok(Item { line, value: Value::Map(entries.into()) })
    }
}
