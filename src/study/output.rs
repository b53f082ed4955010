//! A file that a YAML study writes.

use super::metric::Metric;
use super::view::{Breakdown, Filter, Values, View};
use crate::formats::document::shorthand::{Shorthand, keyed, shorthand};
use crate::model::error::Result;
use serde::Deserialize;
use std::path::PathBuf;

#[derive(Default, Deserialize)]
#[serde(remote = "Self", deny_unknown_fields)]
pub(crate) struct Output {
    pub file: PathBuf,
    pub metric: Option<String>,
    #[serde(default)]
    pub provenance: bool,
    by: Option<Breakdown>,
    #[serde(default)]
    filter: Filter,
    #[serde(default)]
    columns: Values,
}

shorthand!(Output);

impl Shorthand for Output {
    const EXPECTED: &str = "a file name, or {file: results.csv, metric: bandwidth_bp}";
    keyed!();

    fn from_text(text: &str) -> Option<Result<Self>> {
        Some(Ok(Self { file: text.into(), ..Self::default() }))
    }

    fn check(&self) -> Result<()> {
        self.metric.iter().try_for_each(|name| Metric::named(name).map(drop))
    }
}

impl Output {
    pub fn view(&self, of_study: &View) -> View {
        View { by: self.by, filter: self.filter.clone(), columns: self.columns.clone() }.within(of_study)
    }
}
