//! Scenario files: `version` and `scenario`, alone or as part of a study.

use super::document::ScenarioDocument;
use super::document::shorthand::{Shorthand, keyed, shorthand};
use super::fault::{Fault, parse_file};
use super::{atomic, yaml, yaml_writer};
use crate::model::error::{Error, Result};
use crate::model::scenario::Scenario;
use serde::Deserialize;
use serde::de::IgnoredAny;
use std::path::Path;

/// The version is checked earlier, and the keys after the scenario belong to the study runner.
#[derive(Deserialize)]
#[serde(remote = "Self", deny_unknown_fields)]
struct ScenarioFile {
    #[serde(rename = "version")]
    _version: IgnoredAny,
    scenario: ScenarioDocument,
    #[serde(rename = "axes")]
    _axes: Option<IgnoredAny>,
    #[serde(rename = "solvers")]
    _solvers: Option<IgnoredAny>,
    #[serde(rename = "by")]
    _by: Option<IgnoredAny>,
    #[serde(rename = "filter")]
    _filter: Option<IgnoredAny>,
    #[serde(rename = "columns")]
    _columns: Option<IgnoredAny>,
    #[serde(rename = "outputs")]
    _outputs: Option<IgnoredAny>,
}

shorthand!(ScenarioFile);

impl Shorthand for ScenarioFile {
    const EXPECTED: &str = "the keys version and scenario";
    keyed!();
}

/// Reads a saved scenario, or the scenario of a study. Files that it names are relative to it.
pub fn read_scenario(path: impl AsRef<Path>) -> Result<Scenario> {
    let path = path.as_ref();
    parse_file(path, |text| {
        let file: ScenarioFile = yaml::parse(text)?;
        file.scenario.build(path.parent().unwrap_or(Path::new(""))).map_err(|error| {
            // These messages start with the key whose value is at fault.
            let line = error.to_string().split_once(':').and_then(|(key, _)| yaml::line_of_key(text, key));
            Fault { line, error }
        })
    })
}

impl Scenario {
    /// Writes the scenario as YAML that needs no other file and solves to the same result.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let scenario = serde_json::to_value(ScenarioDocument::of(self)?).map_err(|e| Error::invalid(e.to_string()))?;
        let file = serde_json::json!({ "version": yaml::VERSION, "scenario": scenario });
        atomic::write(path.as_ref(), yaml_writer::to_string(&file).as_bytes())
    }
}
