//! One reading of one file: its options, and an account of what was found and decided.

use super::fault::abridged;
use super::options::{Choices, ReadOptions};
use super::warnings;
use crate::model::check::grouped;
use crate::model::error::Result;
use std::cell::{Cell, RefCell};
use std::path::Path;

/// Opens a note that is also a warning.
pub(crate) const WARNING: &str = "warning: ";

#[derive(Default)]
pub(crate) struct Reading {
    pub choices: Choices,
    facts: RefCell<Vec<(&'static str, String)>>,
    notes: RefCell<Vec<String>>,
    guessed_code_page: Cell<Option<&'static str>>,
}

impl Reading {
    pub fn new(options: &ReadOptions) -> Self {
        Self { choices: Choices::of(options), ..Self::default() }
    }

    /// What only `inspect` shows.
    pub fn fact(&self, topic: &'static str, fact: impl AsRef<str>) {
        self.facts.borrow_mut().push((topic, abridged(fact.as_ref())));
    }

    /// A rule that was applied.
    pub fn note(&self, note: impl AsRef<str>) {
        self.notes.borrow_mut().push(abridged(note.as_ref()));
    }

    /// A guess that matters.
    pub fn warn(&self, warning: impl AsRef<str>) {
        self.note(format!("{WARNING}{}", warning.as_ref()));
    }

    pub fn facts(&self) -> Vec<(&'static str, String)> {
        self.facts.borrow().clone()
    }

    pub fn notes(&self) -> Vec<String> {
        self.notes.borrow().clone()
    }

    pub fn guess_code_page(&self, name: &'static str) {
        self.guessed_code_page.set(Some(name));
    }

    /// A guessed code page matters only once text that is used depends on it.
    pub fn rely_on(&self, text: &str) {
        let Some(name) = self.guessed_code_page.get() else { return };
        if let Some(word) = text.split(|c: char| c.is_ascii() && !c.is_alphanumeric()).find(|word| !word.is_ascii()) {
            self.guessed_code_page.set(None);
            self.warn(format!(
                "the text is not UTF-8, and is read as {name}; if \"{word}\" looks wrong, set the option encoding"
            ));
        }
    }
}

impl ReadOptions {
    /// Runs a reader, and passes on its warnings.
    pub(super) fn run<T>(&self, path: &Path, read: impl FnOnce(&Path, &Reading) -> Result<T>) -> Result<T> {
        let reading = Reading::new(self);
        let value = read(path, &reading)?;
        for warning in reading.notes().iter().filter_map(|note| note.strip_prefix(WARNING)) {
            warnings::give(format!("{}: {warning}", path.display()));
        }
        Ok(value)
    }
}

/// The first few of a list, for a message.
pub(crate) fn some_of(names: &[String]) -> String {
    const SHOWN: usize = 3;
    match names.len() {
        ..=SHOWN => names.join(", "),
        all => format!("{} and {} more", names[..SHOWN].join(", "), grouped((all - SHOWN) as u64)),
    }
}
