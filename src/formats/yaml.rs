//! Versioned YAML files, read within bounds and with errors that name their line.

use super::fault::{Fault, Parsed, fail, parse_file};
use super::tree::MOST_DEPTH;
use crate::model::error::{Error, Result};
use serde::de::{self, DeserializeOwned, DeserializeSeed, Deserializer, EnumAccess, MapAccess, SeqAccess, Visitor};
use std::cell::Cell;
use std::fmt;
use std::path::Path;

/// The version of the format that this release writes, and the newest that it reads.
pub(crate) const VERSION: u32 = 2;

/// Reads a file whose top-level `version` is one that this release knows. `T` sees that key too.
pub(crate) fn read<T: DeserializeOwned>(path: &Path) -> Result<T> {
    parse_file(path, parse)
}

pub(super) fn parse<T: DeserializeOwned>(text: &str) -> Parsed<T> {
    check_brackets(text)?;
    check_spaces(text)?;
    // Aliases may repeat parts, but not blow a small file up.
    let (budget, version) = (Cell::new(4 * text.len() + (4 << 20)), Cell::new(None));
    let survey = Survey { budget: &budget, version: &version, depth: 0 };
    survey.deserialize(yaml_serde::Deserializer::from_str(text)).map_err(|error| fault(&error, text))?;
    check_version(version.get(), text)?;
    yaml_serde::from_str(text).map_err(|error| fault(&error, text))
}

/// The first of the least indented lines that start with this key.
pub(super) fn line_of_key(text: &str, key: &str) -> Option<usize> {
    let has_key = |line: &str| line.split_once(':').is_some_and(|(first, _)| first.trim().eq_ignore_ascii_case(key));
    let lines = (1..).zip(text.lines()).filter(|(_, line)| has_key(line));
    lines.min_by_key(|(_, line)| line.len() - line.trim_start().len()).map(|(number, _)| number)
}

fn check_version(version: Option<Scalar>, text: &str) -> Parsed<()> {
    let line = || line_of_key(text, "version").unwrap_or(1);
    match version {
        Some(Scalar::Number(version)) if (1..=VERSION).any(|known| version == f64::from(known)) => Ok(()),
        Some(Scalar::Number(version)) if version > f64::from(VERSION) => fail!(
            line(),
            "the file has version {version}, newer than the version {VERSION} that this eonscript reads; update eonscript"
        ),
        Some(_) => fail!(line(), "this is no version of the format; write \"version: {VERSION}\""),
        None => fail!(1, "the file does not state its format; add the line \"version: {VERSION}\" at the top"),
    }
}

fn fault(error: &yaml_serde::Error, text: &str) -> Fault {
    let mut fault = Fault::from_serde(error.location().map(|location| location.line()), &error.to_string());
    let line = fault.line.and_then(|line| text.lines().nth(line.saturating_sub(1))).unwrap_or("");
    if line.trim_start_matches(' ').starts_with('\t') {
        fault.error = Error::invalid("YAML does not allow tabs in indentation; indent with spaces");
    } else if line.starts_with("```") {
        fault.error = Error::invalid("a Markdown fence is not YAML; remove the lines of ```");
    } else if fault.error.to_string() == "repetition limit exceeded" {
        fault.error = Error::invalid(TOO_MANY_ALIASES);
    }
    fault
}

/// Text copied from a web page has no-break spaces, which YAML takes for letters.
fn check_spaces(text: &str) -> Parsed<()> {
    let is_misled = |line: &str| {
        let (key, value) = line.split_once(':').unwrap_or((line, ""));
        !key.contains(['#', '"'])
            && (key.trim_start_matches([' ', '-']).starts_with('\u{a0}') || value.starts_with('\u{a0}'))
    };
    match text.lines().position(is_misled) {
        Some(index) => fail!(index + 1, "this line has a no-break space; type an ordinary one in its place"),
        None => Ok(()),
    }
}

/// The YAML scanner takes quadratic time in the depth of brackets, so this looks before it does.
fn check_brackets(text: &str) -> Parsed<()> {
    let mut depth = 0;
    for (number, line) in (1..).zip(text.lines()) {
        let (mut quote, mut previous, mut escaped) = (None, ' ', false);
        for c in line.chars() {
            match (quote, c) {
                _ if std::mem::take(&mut escaped) => {}
                (Some('"'), '\\') => escaped = true,
                (Some(open), _) => quote = Some(open).filter(|&open| open != c),
                (None, '"' | '\'') if " [{,:'".contains(previous) => quote = Some(c),
                (None, '#') if previous.is_whitespace() => break,
                (None, '[' | '{') => depth += 1,
                (None, ']' | '}') => depth -= usize::from(depth > 0),
                _ => {}
            }
            if depth > MOST_DEPTH {
                fail!(number, "lists and maps nest deeper than the limit of {MOST_DEPTH}");
            }
            previous = c;
        }
    }
    Ok(())
}

const TOO_MANY_ALIASES: &str =
    "aliases repeat parts of the file more often than the limit allows; write the values out";

/// As much of a value as the survey needs.
#[derive(Clone, Copy)]
enum Scalar {
    Number(f64),
    VersionKey,
    Other,
}

/// A first walk that keeps nothing but the version, and measures the file with its aliases expanded.
#[derive(Clone, Copy)]
struct Survey<'a> {
    budget: &'a Cell<usize>,
    version: &'a Cell<Option<Scalar>>,
    depth: usize,
}

type Surveyed<E> = std::result::Result<Scalar, E>;

impl Survey<'_> {
    fn spend<E: de::Error>(self, size: usize, found: Scalar) -> Surveyed<E> {
        self.budget.set(self.budget.get().checked_sub(size).ok_or_else(|| E::custom(TOO_MANY_ALIASES))?);
        Ok(found)
    }

    fn deeper<E: de::Error>(self) -> std::result::Result<Self, E> {
        Ok(Self { depth: super::tree::deeper(self.depth)?, ..self })
    }
}

impl<'de> DeserializeSeed<'de> for Survey<'_> {
    type Value = Scalar;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Surveyed<D::Error> {
        deserializer.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Survey<'_> {
    type Value = Scalar;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a smaller number; quote it if it is a name")
    }

    fn visit_none<E: de::Error>(self) -> Surveyed<E> {
        self.visit_unit()
    }

    fn visit_unit<E: de::Error>(self) -> Surveyed<E> {
        self.spend(1, Scalar::Other)
    }

    fn visit_bool<E: de::Error>(self, _: bool) -> Surveyed<E> {
        self.visit_unit()
    }

    fn visit_i64<E: de::Error>(self, number: i64) -> Surveyed<E> {
        self.visit_f64(number as f64)
    }

    fn visit_u64<E: de::Error>(self, number: u64) -> Surveyed<E> {
        self.visit_f64(number as f64)
    }

    fn visit_f64<E: de::Error>(self, number: f64) -> Surveyed<E> {
        self.spend(1, Scalar::Number(number))
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Surveyed<E> {
        let other = if text.eq_ignore_ascii_case("version") { Scalar::VersionKey } else { Scalar::Other };
        self.spend(1 + text.len(), text.parse().map_or(other, Scalar::Number))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Surveyed<A::Error> {
        let inner = self.deeper()?;
        while list.next_element_seed(inner)?.is_some() {}
        self.visit_unit()
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Surveyed<A::Error> {
        let inner = self.deeper()?;
        while let Some(entry) = map.next_entry_seed(inner, inner)? {
            if let (0, (Scalar::VersionKey, value)) = (self.depth, entry) {
                self.version.set(Some(value));
            }
        }
        self.visit_unit()
    }

    fn visit_enum<A: EnumAccess<'de>>(self, tagged: A) -> Surveyed<A::Error> {
        let tag = tagged.variant_seed(std::marker::PhantomData::<String>)?.0;
        Err(de::Error::custom(format!("the tag !{tag} has no meaning here; remove it")))
    }
}
