//! The built-in allocation modes.

use super::error::{Error, Result, choose};
use std::fmt;
use std::str::FromStr;

/// Which of the windows that fit is taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Fit {
    Random,
    First,
    Last,
    /// The lowest of the smallest gaps.
    Best,
    /// The lowest gap of just the width, else first fit.
    Exact,
}

/// A fit rule, with or without spectrum conversion.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Mode {
    pub fit: Fit,
    pub conversion: bool,
}

const fn mode(fit: Fit, conversion: bool) -> Mode {
    Mode { fit, conversion }
}

const MODES: [(&str, Mode); 10] = [
    ("RF", mode(Fit::Random, false)),
    ("FF", mode(Fit::First, false)),
    ("LF", mode(Fit::Last, false)),
    ("BF", mode(Fit::Best, false)),
    ("EF", mode(Fit::Exact, false)),
    ("RF-SC", mode(Fit::Random, true)),
    ("FF-SC", mode(Fit::First, true)),
    ("LF-SC", mode(Fit::Last, true)),
    ("BF-SC", mode(Fit::Best, true)),
    ("EF-SC", mode(Fit::Exact, true)),
];

impl Default for Mode {
    fn default() -> Self {
        mode(Fit::First, false)
    }
}

impl FromStr for Mode {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        choose("mode", name, &MODES)
    }
}

impl fmt::Display for Mode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(MODES.iter().find(|(_, mode)| mode == self).map_or("", |pair| pair.0))
    }
}
