//! The options of the solvers, checked in one place for scripts, YAML and Rust.

use crate::model::check::{positive, spell, whole};
use crate::model::error::{Result, bail, choose};
use serde::{Deserialize, Serialize};

const MOST_REQUESTS: usize = 1_000_000_000_000_000;
/// Every whole number up to here is exact as a float, and so in JSON.
const LARGEST_SEED: usize = (1 << 53) - 1;

/// The value of a solver's option.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(untagged, expecting = "a number, true, false or a word")]
#[non_exhaustive]
pub enum Setting {
    /// A count or a tolerance.
    Number(f64),
    /// On or off.
    Flag(bool),
    /// One of several names.
    Text(String),
}

impl From<f64> for Setting {
    fn from(number: f64) -> Self {
        Self::Number(number)
    }
}

impl From<i32> for Setting {
    fn from(number: i32) -> Self {
        Self::Number(number.into())
    }
}

impl From<u64> for Setting {
    fn from(number: u64) -> Self {
        Self::Number(number as f64)
    }
}

impl From<bool> for Setting {
    fn from(flag: bool) -> Self {
        Self::Flag(flag)
    }
}

impl From<&str> for Setting {
    fn from(text: &str) -> Self {
        Self::Text(text.into())
    }
}

impl std::fmt::Display for Setting {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Number(number) => f.write_str(&spell(*number)),
            Self::Flag(flag) => write!(f, "{flag}"),
            Self::Text(text) => write!(f, "{text:?}"),
        }
    }
}

/// Which link states the paper's approximations count.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
pub(crate) enum Counting {
    #[serde(rename = "RF")]
    RandomFit,
    #[serde(rename = "FF")]
    FirstFit,
}

/// What the user set; each solver has its own defaults for the rest.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub(crate) struct Options {
    pub requests: Option<u64>,
    pub precision: Option<f64>,
    pub seed: Option<u64>,
    pub warmup: Option<u64>,
    pub rare: Option<bool>,
    pub max_requests: Option<u64>,
    pub max_states: Option<u64>,
    pub tolerance: Option<f64>,
    pub max_iterations: Option<u64>,
    pub counts: Option<Counting>,
    pub refuse: Option<bool>,
}

impl Options {
    /// Sets an option whose name is known to be one of the fields.
    pub fn set(&mut self, name: &str, value: &Setting) -> Result<()> {
        let number = || match value {
            Setting::Number(number) => Ok(*number),
            other => bail!("{name} must be a number, not {other}"),
        };
        let count = |least: usize, most: usize| Ok(Some(whole(name, number()?, least, most)? as u64));
        let fraction = |least: f64| {
            let fraction = positive(name, number()?)?;
            if !(least..1.0).contains(&fraction) {
                bail!("{name} is a fraction from {least:e} to below 1 (0.05 means 5%), not {}", spell(fraction));
            }
            Ok(Some(fraction))
        };
        match (name, value) {
            ("requests", _) => self.requests = count(1, MOST_REQUESTS)?,
            ("max_requests", _) => self.max_requests = count(1, MOST_REQUESTS)?,
            ("warmup", _) => self.warmup = count(0, MOST_REQUESTS)?,
            ("seed", _) => self.seed = count(0, LARGEST_SEED)?,
            ("max_states", _) => self.max_states = count(1, MOST_REQUESTS)?,
            ("max_iterations", _) => self.max_iterations = count(1, 1_000_000_000)?,
            ("precision", _) => self.precision = fraction(1e-6)?,
            ("tolerance", _) => self.tolerance = fraction(1e-16)?,
            ("rare", Setting::Flag(flag)) => self.rare = Some(*flag),
            ("refuse", Setting::Flag(flag)) => self.refuse = Some(*flag),
            ("rare" | "refuse", other) => bail!("{name} must be true or false, not {other}"),
            (_, Setting::Text(text)) => {
                let known = [("RF", Counting::RandomFit), ("FF", Counting::FirstFit)];
                self.counts = Some(choose("kind of counts", text, &known)?);
            }
            (_, other) => bail!("counts must be \"RF\" or \"FF\", not {other}"),
        }
        Ok(())
    }

    /// The options that are set, by name.
    pub fn given(&self) -> serde_json::Map<String, serde_json::Value> {
        match serde_json::to_value(self) {
            Ok(serde_json::Value::Object(all)) => all.into_iter().filter(|(_, value)| !value.is_null()).collect(),
            _ => serde_json::Map::new(),
        }
    }
}
