//! Errors that know their line, but not yet their file.

use crate::model::error::{Error, Result, unknown};
use std::path::Path;

pub(crate) type Parsed<T> = std::result::Result<T, Fault>;

#[derive(Debug)]
pub(crate) struct Fault {
    pub line: Option<usize>,
    pub error: Error,
}

impl Fault {
    pub fn new(line: usize, message: impl Into<String>) -> Self {
        Self { line: Some(line), error: Error::invalid(message) }
    }

    /// For a fault of the file as a whole.
    pub fn anywhere(message: impl Into<String>) -> Self {
        Error::invalid(message).into()
    }

    /// Rewords what serde says, and drops the position that it appends.
    pub fn from_serde(line: Option<usize>, message: &str) -> Self {
        let message = message.rsplit_once(" at line ").filter(|(_, rest)| is_position(rest)).map_or(message, |p| p.0);
        let reworded = unknown_name(message).unwrap_or_else(|| {
            let words = [
                ("missing field", "missing key"),
                ("duplicate field", "repeated key"),
                ("invalid type: unit value", "found no value"),
                ("invalid type: sequence", "found a list"),
                ("invalid type: map", "found a map"),
                ("invalid type:", "found"),
                ("expected a sequence", "expected a list, such as [1, 2]"),
                ("`", "\""),
            ];
            words.iter().fold(message.to_owned(), |message, (theirs, ours)| message.replace(theirs, ours))
        });
        Self { line, error: Error::invalid(reworded) }
    }

    pub fn in_file(self, path: &Path) -> Error {
        let error = Error::new(self.error.kind(), abridged(&self.error.to_string()));
        match self.line {
            Some(line) => error.at(format!("{}:{line}", path.display())),
            None => error.at(path.display()),
        }
    }
}

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        Self { line: None, error }
    }
}

fn is_position(text: &str) -> bool {
    text.split(" column ").all(|number| number.parse::<u64>().is_ok())
}

fn unknown_name(message: &str) -> Option<String> {
    let kinds = [("unknown field `", "key"), ("unknown variant `", "name")];
    let ((place, rest), what) = kinds.into_iter().find_map(|(words, what)| Some((message.split_once(words)?, what)))?;
    let (name, choices) = rest.rsplit_once("`, expected ").unwrap_or((rest.split('`').next()?, ""));
    let known: Vec<&str> = choices.split('`').skip(1).step_by(2).collect();
    Some(format!("{place}{}", unknown(what, name, &known)))
}

/// A quoted value may be megabytes long, or hold codes that would act on a terminal.
pub(super) fn abridged(message: &str) -> String {
    const KEPT: usize = 300;
    let count = message.chars().count();
    let printable = message.chars().map(|c| if c.is_control() { ' ' } else { c });
    if count <= 2 * KEPT {
        return printable.collect();
    }
    printable.clone().take(KEPT).chain(" ... ".chars()).chain(printable.skip(count - KEPT)).collect()
}

pub(super) trait OnLine<T> {
    fn on_line(self, line: usize) -> Parsed<T>;
}

impl<T> OnLine<T> for Result<T> {
    fn on_line(self, line: usize) -> Parsed<T> {
        self.map_err(|error| Fault { line: Some(line), error })
    }
}

/// Returns a [`Fault`] on a line, with a formatted message.
macro_rules! fail {
    ($line:expr, $($message:tt)*) => {
        return Err($crate::formats::fault::Fault::new($line, format!($($message)*)))
    };
}
pub(super) use fail;

/// Reads a file, and puts its name in front of whatever `parse` finds wrong.
pub(super) fn parse_file<T>(path: &Path, parse: impl FnOnce(&str) -> Parsed<T>) -> Result<T> {
    let text = super::text::read(path)?;
    require_content(&text).and_then(|()| parse(&text)).map_err(|fault| fault.in_file(path))
}

pub(super) fn require_content(text: &str) -> Parsed<()> {
    if text.trim_start().is_empty() { Err(Fault::anywhere("the file is empty")) } else { Ok(()) }
}
