//! Cells as data: files of tasks in the store, and the worker that computes one.

use super::provenance;
use super::store::{Key, Lookup, ScenarioHash, Store};
use super::workers::{in_order, solve_cell};
use crate::formats::inputs::hex;
use crate::formats::{atomic, json, text};
use crate::model::control::Control;
use crate::model::error::{Error, Result, bail};
use crate::model::scenario::Scenario;
use crate::solve::solver::Solver;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use sha2::{Digest, Sha256};
use std::path::{Path, PathBuf};

const FORMAT: &str = "eonscript-task";
const VERSION: u32 = 2;

/// A cell that is to be computed elsewhere.
pub(super) struct Job<'a> {
    pub key: Key,
    pub name: String,
    pub scenario: &'a Scenario,
    pub solver: &'a Solver,
}

#[derive(Serialize, Deserialize)]
struct Task {
    format: String,
    version: u32,
    cells: Vec<TaskCell>,
}

#[derive(Serialize, Deserialize)]
struct TaskCell {
    key: String,
    name: String,
    scenario: Map<String, Value>,
    solver: Solver,
}

/// One task for each cell that may be long; approximations are too quick to be worth one each.
pub(super) fn count_for(jobs: &[&Job], most: usize) -> usize {
    const QUICK_CELLS_PER_TASK: usize = 50;
    let long = jobs.iter().filter(|job| job.solver.method.may_be_long()).count();
    long.max((jobs.len() - long).div_ceil(QUICK_CELLS_PER_TASK)).min(most).max(1)
}

/// Writes the tasks to a folder named after their cells.
pub(super) fn write(store: &Store, jobs: &[&Job], count: usize) -> Result<PathBuf> {
    let hash = jobs.iter().fold(Sha256::new_with_prefix(count.to_string()), |hash, job| hash.chain_update(&job.key.0));
    let folder = store.folder.join("tasks").join(&hex(&hash.finalize())[..16]);
    write_to(&folder, jobs, count).map(|()| folder)
}

/// Writes `0.json`, `1.json`, and so on. The cells are dealt out solver by solver, so that the long ones spread evenly.
pub(super) fn write_to(folder: &Path, jobs: &[&Job], count: usize) -> Result<()> {
    let mut dealt = jobs.to_vec();
    dealt.sort_by_key(|job| job.solver.method as u8);
    for index in 0..count {
        let cell = |job: &&Job| {
            let scenario = provenance::document(job.scenario).unwrap_or_default();
            TaskCell { key: job.key.0.clone(), name: job.name.clone(), scenario, solver: job.solver.clone() }
        };
        let task = Task {
            format: FORMAT.into(),
            version: VERSION,
            cells: dealt.iter().skip(index).step_by(count).map(cell).collect(),
        };
        let bytes = serde_json::to_vec(&task).map_err(|e| Error::invalid(e.to_string()))?;
        atomic::write(&folder.join(format!("{index}.json")), &bytes)?;
    }
    Ok(())
}

/// None, if the file is no task.
pub(super) fn keys_in(task: &Path) -> Vec<Key> {
    #[derive(Deserialize)]
    struct Outline {
        cells: Vec<Keyed>,
    }
    #[derive(Deserialize)]
    struct Keyed {
        key: String,
    }
    let outline = std::fs::read(task).ok().and_then(|bytes| serde_json::from_slice::<Outline>(&bytes).ok());
    let keys = outline.into_iter().flat_map(|outline| outline.cells).map(|cell| cell.key);
    keys.filter(|key| key.len() > 2 && key.is_ascii()).map(Key).collect()
}

/// Computes the cells of a task that the store lacks, and returns how many those were.
/// Without `store`, it is the one in which the task lies.
pub(crate) fn work(path: &Path, store: Option<&Path>, control: &Control) -> Result<usize> {
    let file: Value = json::parse(&text::read(path)?, path)?;
    if file["format"] != FORMAT
        || !file["version"].as_u64().is_some_and(|version| (1..=VERSION.into()).contains(&version))
    {
        bail!(
            "{} is no task of a version up to {VERSION}; write tasks with --plan, from the same eonscript",
            path.display()
        );
    }
    let task: Task = serde_json::from_value(file).map_err(|e| Error::invalid(e.to_string()).at(path.display()))?;
    let whole_path = std::path::absolute(path).map_err(|e| Error::io("find", path, &e))?;
    let around = whole_path.ancestors().nth(3).filter(|folder| folder.join("cells").is_dir());
    let Some(folder) = store.or(around) else {
        bail!("{} does not lie in a store; name one with --store DIR", path.display());
    };
    let store = Store::open(folder)?;
    // Cells with equal solvers share one, and so its state spaces.
    let solvers = task
        .cells
        .iter()
        .map(|cell| (cell.solver.to_string(), &cell.solver))
        .collect::<std::collections::HashMap<_, _>>();
    let (done, failure) = in_order(task.cells.len(), |index| {
        let cell = &task.cells[index];
        let (hash, method) = (ScenarioHash::new(&cell.scenario), cell.solver.method);
        // A task of an older release is computed by today's algorithm, and stored as that.
        let Some(asked) = method.algorithm_versions().find(|&version| hash.key(&cell.solver, version).0 == cell.key)
        else {
            bail!("the task was edited, or written by a newer eonscript; use one version on all machines");
        };
        let key = hash.key(&cell.solver, method.algorithm_version());
        match store.find(&hash, &cell.solver, asked).0 {
            Lookup::Found(found) if found.is_lasting() => return Ok(false),
            Lookup::Newer(_) => return Ok(false),
            _ => {}
        }
        let scenario = provenance::scenario_from(cell.scenario.clone())?;
        store.put(&key, &solve_cell(&scenario, solvers[&cell.solver.to_string()], control)?).map(|()| true)
    });
    match failure {
        Some((index, error)) => Err(error.at(format!("{}, at {}", path.display(), task.cells[index].name))),
        None => Ok(done.iter().filter(|(_, computed)| *computed).count()),
    }
}
