//! A file that a YAML study writes.

use super::metric::Metric;
use super::presentation::{OPTIONS, Presentation};
use super::view::{Breakdown, Filter, Values, View};
use crate::formats::document::shorthand::{Shorthand, keyed, shorthand};
use crate::model::error::{Result, choose};
use serde::Deserialize;
use serde_json::{Map, Value};
use std::path::PathBuf;

#[derive(Default, Deserialize)]
#[serde(remote = "Self")]
pub(crate) struct Output {
    pub file: PathBuf,
    pub metric: Option<String>,
    by: Option<Breakdown>,
    #[serde(default)]
    filter: Filter,
    #[serde(default)]
    columns: Values,
    /// The other keys.
    #[serde(flatten)]
    options: Map<String, Value>,
}

shorthand!(Output);

impl Shorthand for Output {
    const EXPECTED: &str = "a file name, or {file: results.csv, metric: bandwidth_bp}";
    keyed!();

    fn from_text(text: &str) -> Option<Result<Self>> {
        Some(Ok(Self { file: text.into(), ..Self::default() }))
    }

    fn check(&self) -> Result<()> {
        let known: Vec<_> =
            ["file", "metric", "by", "filter", "columns"].iter().chain(&OPTIONS).map(|&key| (key, ())).collect();
        self.options.keys().try_for_each(|key| choose("key", key, &known))?;
        self.presentation()?;
        self.metric.iter().try_for_each(|name| Metric::named(name).map(drop))
    }
}

impl Output {
    pub fn presentation(&self) -> Result<Presentation> {
        // YAML 1.1 has these for true and false.
        let flag = |key: &str, value: &Value| match (key, value.as_str().map(str::to_lowercase).as_deref()) {
            ("provenance" | "booktabs" | "log" | "legend", Some("yes" | "on")) => true.into(),
            ("provenance" | "booktabs" | "log" | "legend", Some("no" | "off")) => false.into(),
            _ => value.clone(),
        };
        self.options
            .iter()
            .try_fold(Presentation::default(), |own, (key, value)| own.with_value(key, &flag(key, value)))
    }

    pub fn view(&self, of_study: &View) -> View {
        View { by: self.by, filter: self.filter.clone(), columns: self.columns.clone() }.within(of_study)
    }
}
