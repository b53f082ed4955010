//! What a table was computed from.

use crate::formats::document::ScenarioDocument;
use crate::formats::inputs;
use crate::model::error::{Error, Result, bail};
use crate::model::scenario::Scenario;
use crate::solve::solver::Solver;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use std::path::Path;
use std::sync::Arc;

#[derive(Clone, Debug)]
pub(crate) enum Provenance {
    /// Of a table computed here. It is written out only when asked for.
    Live {
        points: Arc<Vec<Scenario>>,
        solvers: Vec<Solver>,
        /// By cell.
        algorithms: Vec<u32>,
        inputs: Vec<InputFile>,
    },
    Read(Box<Origin>),
    Unknown,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct InputFile {
    pub path: String,
    pub sha256: String,
}

/// The stored form.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Origin {
    /// The version of the product.
    pub eonscript: String,
    /// That of the first point; absent if that has an interpreted policy.
    pub scenario: Option<Map<String, Value>>,
    /// For each point, the keys that differ from `scenario` (null for one that it lacks); absent
    /// for a point with an interpreted policy.
    pub points: Vec<Option<Map<String, Value>>>,
    pub solvers: Vec<Solver>,
    /// By solver: the version of its algorithm in that eonscript.
    pub algorithm_versions: Vec<u32>,
    /// By cell: the version that computed it, which is older for some that came from a store.
    #[serde(default)]
    pub cell_algorithm_versions: Vec<u32>,
    pub inputs: Vec<InputFile>,
}

/// The files read so far. Paths within `folder` are relative to it, so that a study can move.
pub(crate) fn input_files(folder: &Path) -> Vec<InputFile> {
    let relative = |path: &Path| path.strip_prefix(folder).unwrap_or(path).to_string_lossy().replace('\\', "/");
    inputs::seen().into_iter().map(|input| InputFile { path: relative(&input.path), sha256: input.sha256 }).collect()
}

/// A scenario as self-contained data, unless it has an interpreted policy.
pub(super) fn document(scenario: &Scenario) -> Option<Map<String, Value>> {
    match serde_json::to_value(ScenarioDocument::of(scenario).ok()?) {
        Ok(Value::Object(map)) => Some(map),
        _ => None,
    }
}

pub(super) fn scenario_from(document: Map<String, Value>) -> Result<Scenario> {
    let document: ScenarioDocument =
        serde_json::from_value(Value::Object(document)).map_err(|e| Error::invalid(e.to_string()))?;
    document.build(Path::new(""))
}

pub(super) fn picked<T: Clone>(all: &[T], indices: &[usize]) -> Vec<T> {
    indices.iter().map(|&index| all[index].clone()).collect()
}

impl Provenance {
    pub fn solvers(&self) -> &[Solver] {
        match self {
            Self::Live { solvers, .. } => solvers,
            Self::Read(origin) => &origin.solvers,
            Self::Unknown => &[],
        }
    }

    /// The numbers of its scenarios, solvers and cells.
    pub(super) fn sizes(&self) -> Option<[usize; 3]> {
        match self {
            Self::Live { points, solvers, algorithms, .. } => Some([points.len(), solvers.len(), algorithms.len()]),
            Self::Read(origin) => Some([origin.points.len(), origin.solvers.len(), origin.by_cell().len()]),
            Self::Unknown => None,
        }
    }

    pub(super) fn scenario_at(&self, point: usize) -> Result<Scenario> {
        match self {
            Self::Live { points, .. } => Ok(points[point].clone()),
            Self::Read(origin) => origin.scenario_at(point),
            Self::Unknown => bail!("the table does not say how it was computed"),
        }
    }

    /// After these cells have been computed again.
    pub(super) fn with_current_algorithm(&self, cells: &[usize]) -> Self {
        let (mut renewed, solvers) = (self.clone(), self.solvers());
        let versions = match &mut renewed {
            Self::Live { algorithms, .. } => algorithms,
            Self::Read(origin) => {
                origin.cell_algorithm_versions = origin.by_cell();
                &mut origin.cell_algorithm_versions
            }
            Self::Unknown => return renewed,
        };
        cells.iter().for_each(|&cell| versions[cell] = solvers[cell % solvers.len()].method.algorithm_version());
        renewed
    }

    /// Of the scenarios, solvers and cells with these indices.
    pub(super) fn of_some(&self, points: &[usize], solvers: &[usize], cells: &[usize]) -> Self {
        let solvers = picked(self.solvers(), solvers);
        match self {
            Self::Live { points: all, algorithms, inputs, .. } => {
                let (points, algorithms) = (Arc::new(picked(all, points)), picked(algorithms, cells));
                Self::Live { points, solvers, algorithms, inputs: inputs.clone() }
            }
            Self::Read(origin) => {
                let cell_algorithm_versions = picked(&origin.by_cell(), cells);
                let algorithm_versions = cell_algorithm_versions[..solvers.len()].to_vec();
                let (points, rest) = (picked(&origin.points, points), (**origin).clone());
                Self::Read(Box::new(Origin { points, solvers, algorithm_versions, cell_algorithm_versions, ..rest }))
            }
            Self::Unknown => Self::Unknown,
        }
    }

    pub fn origin(&self) -> Option<Origin> {
        let (points, solvers, algorithms, inputs) = match self {
            Self::Live { points, solvers, algorithms, inputs } => (points, solvers, algorithms, inputs),
            Self::Read(origin) => {
                return Some(Origin { cell_algorithm_versions: origin.by_cell(), ..(**origin).clone() });
            }
            Self::Unknown => return None,
        };
        let (scenario, nothing) = (document(&points[0]), Map::new());
        let base = scenario.as_ref().unwrap_or(&nothing);
        let differences = |point: &Scenario| {
            let own = document(point)?;
            let dropped: Vec<_> =
                base.keys().filter(|key| !own.contains_key(*key)).map(|key| (key.clone(), Value::Null)).collect();
            Some(own.into_iter().filter(|(key, value)| base.get(key) != Some(value)).chain(dropped).collect())
        };
        Some(Origin {
            eonscript: env!("CARGO_PKG_VERSION").into(),
            points: points.iter().map(differences).collect(),
            scenario,
            solvers: solvers.clone(),
            algorithm_versions: solvers.iter().map(|solver| solver.method.algorithm_version()).collect(),
            cell_algorithm_versions: algorithms.clone(),
            inputs: inputs.clone(),
        })
    }
}

impl Origin {
    /// The algorithm version of each cell. In version 1 of the format, that is its solver's.
    pub fn by_cell(&self) -> Vec<u32> {
        match self.cell_algorithm_versions.is_empty() {
            true => self.algorithm_versions.repeat(self.points.len()),
            false => self.cell_algorithm_versions.clone(),
        }
    }

    pub fn scenario_at(&self, point: usize) -> Result<Scenario> {
        let Some(Some(differences)) = self.points.get(point) else {
            bail!("its scenario has a policy that was not compiled, which only its script can recompute");
        };
        let mut document = self.scenario.clone().unwrap_or_default();
        document.extend(differences.clone());
        document.retain(|_, value| !value.is_null());
        scenario_from(document)
    }
}
