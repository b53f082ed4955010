//! Computes the cells of a sweep: from the store, on this machine, or on a cluster.

use super::cell::Cell;
use super::metric::METRICS;
use super::provenance::{self, Provenance};
use super::slurm::Slurm;
use super::store::{Key, Lookup, ScenarioHash, Store};
use super::sweep::Sweep;
use super::table::{Contents, MOST_CELLS, Table, cell_name};
use super::tasks::{self, Job};
use super::true_labels::check_overridden;
use super::workers::{in_order, solve_cell};
use crate::allocate::instance::Instance;
use crate::model::check::{counted, grouped};
use crate::model::control::Control;
use crate::model::error::{Error, Result, bail};
use crate::model::scenario::Scenario;
use crate::solve::outcome::Summary;
use crate::solve::solver::Solver;
use rayon::prelude::*;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};

/// Where the cells that are not in the store are computed.
#[derive(Clone, Debug, Default)]
pub(crate) enum Place {
    #[default]
    Here,
    Slurm(Slurm),
    /// Written as at most this many tasks, for another scheduler.
    Tasks(usize),
    /// Checked, and not solved.
    Nowhere,
}

/// A table, however far its run came.
pub(crate) struct Finished {
    pub table: Table,
    /// Why some cells are unfinished.
    pub stopped: Option<Error>,
    /// The figures are whole, but not all were kept.
    pub store_failure: Option<Error>,
    /// The folder of tasks that another scheduler has yet to run.
    pub planned: Option<PathBuf>,
}

/// A solver's own name, or its call where two share one, or else a number.
fn column_names(solvers: &[Solver]) -> Vec<String> {
    let shares_name = |solver: &Solver| solvers.iter().filter(|other| other.name() == solver.name()).count() > 1;
    let mut names: Vec<String> = Vec::new();
    for solver in solvers {
        let options: Vec<_> = solver
            .options
            .given()
            .iter()
            .map(|(name, value)| format!("{name} {}", super::label::label_text(value)))
            .collect();
        let spelled_out = shares_name(solver) && !solver.is_named() && !options.is_empty();
        let name =
            if spelled_out { format!("{} ({})", solver.name(), options.join(", ")) } else { solver.name().to_owned() };
        let numbered = std::iter::once(name.clone()).chain((2..).map(|n| format!("{name} {n}")));
        let unused = numbered.into_iter().find(|name| !names.contains(name));
        names.extend(unused);
    }
    names
}

struct Run<'a> {
    sweep: &'a Sweep,
    solvers: &'a [Solver],
    control: &'a Control,
    columns: Vec<String>,
    cells: Vec<Cell>,
    /// By cell: the version of its algorithm.
    algorithms: Vec<u32>,
    store: Option<Store>,
    /// By cell, with a store: the key under which it is still to be kept.
    keys: Vec<Option<Key>>,
    warnings: Vec<String>,
    store_failure: Mutex<Option<Error>>,
}

impl Sweep {
    /// Solves every point with every solver, in parallel.
    pub fn run(&self, solvers: &[Solver]) -> Result<Table> {
        self.run_with(solvers, &Control::default())
    }

    /// As [`Sweep::run`], under a cancel flag and a progress sink.
    pub fn run_with(&self, solvers: &[Solver], control: &Control) -> Result<Table> {
        let finished = self.execute(solvers, &Place::Here, Path::new(""), control)?;
        finished.stopped.map_or(Ok(finished.table), Err)
    }

    /// Input files are recorded relative to `folder`.
    pub(crate) fn execute(
        &self,
        solvers: &[Solver],
        place: &Place,
        folder: &Path,
        control: &Control,
    ) -> Result<Finished> {
        let count = self.points.len() * solvers.len();
        if solvers.is_empty() {
            bail!("the list of solvers is empty; give at least one, such as [simulate(), gap()]");
        }
        if count > MOST_CELLS || solvers.len() > 1_000 {
            bail!(
                "{} cells of {} pass the limits of {} cells and 1,000 solvers; split the sweep",
                grouped(count as u64),
                counted(solvers.len(), "solver"),
                grouped(MOST_CELLS as u64)
            );
        }
        check_overridden(&self.axes, &self.points)?;
        let (store, store_failure) =
            match self.store.as_deref().filter(|_| !matches!(place, Place::Nowhere)).map(Store::open).transpose() {
                Ok(store) => (store, None),
                Err(error) if matches!(place, Place::Here) => (None, Some(error)),
                Err(error) => return Err(error),
            };
        let (columns, cells) = (column_names(solvers), vec![Cell::Unfinished; count]);
        let mut run = Run {
            sweep: self,
            solvers,
            control,
            columns,
            cells,
            algorithms: solvers
                .iter()
                .map(|solver| solver.method.algorithm_version())
                .collect::<Vec<_>>()
                .repeat(self.points.len()),
            store,
            keys: Vec::new(),
            warnings: self.warnings.clone(),
            store_failure: Mutex::new(store_failure),
        };
        let (planned, stopped) = match run.fill(place) {
            Ok(planned) => (planned, None),
            Err(error) => (None, Some(error)),
        };
        let store_failure = run.store_failure.into_inner().unwrap_or_else(PoisonError::into_inner);
        run.warnings.extend(store_failure.iter().map(Error::to_string));
        let provenance = Provenance::Live {
            points: self.points.clone(),
            solvers: solvers.iter().map(Solver::without_cache).collect(),
            algorithms: run.algorithms,
            inputs: provenance::input_files(folder),
        };
        let contents = Contents {
            fixed: self.fixed(),
            axes: self.axes.clone(),
            by: None,
            columns: run.columns,
            cells: run.cells,
            provenance,
            warnings: run.warnings,
        };
        Ok(Finished {
            table: Table { contents: Arc::new(contents), shown: METRICS[0], beside: None, spread: Vec::new() },
            stopped,
            store_failure,
            planned,
        })
    }
}

impl<'a> Run<'a> {
    fn fill(&mut self, place: &Place) -> Result<Option<PathBuf>> {
        self.look_up()?;
        match (place, self.store.clone()) {
            (Place::Here, _) => {}
            (Place::Nowhere, _) => return self.check().map(|()| None),
            (_, None) => bail!("cells come back from other machines through a store; add --store DIR"),
            (Place::Tasks(most), Some(store)) => {
                let jobs = self.jobs()?;
                if !jobs.is_empty() {
                    let jobs = Vec::from_iter(&jobs);
                    return tasks::write(&store, &jobs, tasks::count_for(&jobs, *most)).map(Some);
                }
            }
            (Place::Slurm(slurm), Some(store)) => {
                let ended = slurm.compute(&store, self.jobs()?, self.control, &mut self.warnings);
                for (cell, key) in self.cells.iter_mut().zip(&self.keys) {
                    if let Some(Lookup::Found(found)) = key.as_ref().map(|key| store.get(key)) {
                        *cell = found;
                    }
                }
                ended?;
            }
        }
        self.compute().map(|()| None)
    }

    fn unfinished(&self) -> Vec<usize> {
        (0..self.cells.len()).filter(|&cell| self.cells[cell] == Cell::Unfinished).collect()
    }

    fn parts(&self, cell: usize) -> (&'a Scenario, &'a Solver) {
        (&self.sweep.points[cell / self.solvers.len()], &self.solvers[cell % self.solvers.len()])
    }

    fn look_up(&mut self) -> Result<()> {
        const MOST_NAMED: usize = 10;
        let Some(store) = &self.store else { return Ok(()) };
        let of_point = |scenario: &Scenario| {
            self.control.check()?;
            let hash = provenance::document(scenario).map(|document| ScenarioHash::new(&document));
            let find = |solver: &Solver| {
                let (hash, current) = (hash.as_ref()?, solver.method.algorithm_version());
                let (lookup, version) = store.find(hash, solver, if self.sweep.refresh { current } else { 0 });
                Some((lookup, version, hash.key(solver, current)))
            };
            Ok(self.solvers.iter().map(find).collect::<Vec<_>>())
        };
        let mut faults = Vec::new();
        for points in self.sweep.points.chunks(4096) {
            for found in points.par_iter().map(of_point).collect::<Result<Vec<_>>>()?.into_iter().flatten() {
                let cell = self.keys.len();
                self.keys.push(match found {
                    Some((Lookup::Found(found), _, key)) if self.sweep.refresh && found.lacks_reach() => Some(key),
                    Some((Lookup::Found(found), version, _)) if found.is_lasting() => {
                        (self.cells[cell], self.algorithms[cell]) = (found, version);
                        None
                    }
                    Some((Lookup::Newer(fault), ..)) => {
                        faults.push(fault);
                        None
                    }
                    Some((Lookup::Damaged(fault), _, key)) => {
                        faults.push(fault);
                        Some(key)
                    }
                    other => other.map(|(.., key)| key),
                });
            }
        }
        let more = faults.len().saturating_sub(MOST_NAMED);
        self.warnings.extend(faults.into_iter().take(MOST_NAMED));
        self.warnings.extend((more > 0).then(|| format!("{more} more stored cells could not be used")));
        if self.sweep.points.iter().any(Scenario::has_opaque_policy) {
            self.warnings
                .push("cells whose policy is not compiled are not stored, and are computed on this machine".into());
        }
        Ok(())
    }

    /// The cells for other machines. A fault in the scenario is found before any is sent.
    fn jobs(&self) -> Result<Vec<Job<'a>>> {
        self.check_points()?;
        let job = |cell: usize| {
            let (scenario, solver) = self.parts(cell);
            Some(Job {
                key: self.keys[cell].clone()?,
                name: cell_name(&self.sweep.axes, &self.columns, cell),
                scenario,
                solver,
            })
        };
        Ok(self.unfinished().into_iter().filter_map(job).collect())
    }

    fn check_points(&self) -> Result<Vec<Vec<String>>> {
        let notes =
            |point: &Scenario| self.control.check().and_then(|()| Ok(Instance::new(point, self.control)?.notes()));
        self.sweep.points.iter().map(notes).collect()
    }

    /// Fills the table with stand-ins, so that the rest of a script can be checked too.
    fn check(&mut self) -> Result<()> {
        let notes = self.check_points()?;
        for (cells, notes) in self.cells.chunks_mut(self.solvers.len()).zip(notes) {
            cells.fill(Cell::Solved(Summary { notes, ..Default::default() }, None));
        }
        Ok(())
    }

    fn compute(&mut self) -> Result<()> {
        let (missing, finished) = (self.unfinished(), Arc::new(AtomicUsize::new(0)));
        let total = missing.len();
        let (outer, counter) = (self.control.clone(), finished.clone());
        let control = self.control.with_progress(move |stage, part| {
            let done = counter.load(Relaxed);
            outer.report(&format!("{done} of {total} cells, {stage}"), (done as f64 + part) / total as f64);
        });
        let (done, failure) = in_order(total, |index| {
            let (scenario, solver) = self.parts(missing[index]);
            let cell = solve_cell(scenario, solver, &control)?;
            if let (Some(store), Some(Some(key))) = (&self.store, self.keys.get(missing[index]))
                && cell.is_lasting()
                && let Err(error) = store.put(key, &cell)
            {
                self.store_failure.lock().unwrap_or_else(PoisonError::into_inner).get_or_insert(error);
            }
            let done = finished.fetch_add(1, Relaxed) + 1;
            self.control.report(&format!("{done} of {total} cells"), done as f64 / total as f64);
            Ok(cell)
        });
        done.into_iter().for_each(|(index, cell)| self.cells[missing[index]] = cell);
        match failure {
            Some((index, error)) => {
                Err(error.at(format!("at {}", cell_name(&self.sweep.axes, &self.columns, missing[index]))))
            }
            None => Ok(()),
        }
    }
}
