//! What scripts reach outside themselves: output, parameters, files, the store and the cluster.

use super::compiled_division;
use super::memory_watch::MemoryWatch;
use crate::allocate::policy::machine_code;
use crate::model::check::counted;
use crate::model::control::Control;
use crate::model::error::{Error, Result, nearest};
use crate::model::scenario::Scenario;
use crate::report::export::Format;
use crate::report::plot::Plot;
use crate::solve::solver::Solver;
use crate::study::cell::Cell;
use crate::study::keeper::Keeper;
use crate::study::run::Place;
use crate::study::sweep::Sweep;
use crate::study::table::Table;
use std::collections::{BTreeSet, HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// One thing to show, in each form that it has.
#[derive(Clone, Debug, Default)]
pub(crate) struct Output {
    pub text: String,
    pub html: Option<String>,
    pub svg: Option<String>,
}

impl From<String> for Output {
    fn from(text: String) -> Self {
        Self { text, ..Self::default() }
    }
}

impl From<&Plot> for Output {
    fn from(plot: &Plot) -> Self {
        Self { text: plot.to_string(), svg: Some(plot.svg().into()), html: None }
    }
}

/// A terminal, or a notebook.
pub(crate) trait Frontend: Send + Sync {
    fn show(&self, output: Output);
    /// A line that is no result.
    fn tell(&self, message: &str);
    fn progress(&self, stage: &str, done: f64);
    fn end_progress(&self);
    fn shows_html(&self) -> bool {
        false
    }
}

/// What the command line chose.
#[derive(Clone, Debug, Default)]
pub(crate) struct Settings {
    pub format: Format,
    pub params: Vec<(String, String)>,
    pub store: Option<PathBuf>,
    pub refresh: bool,
    pub place: Place,
}

#[derive(Default)]
pub(super) struct State {
    /// The text of each script, by the name that errors give it.
    pub sources: HashMap<String, Arc<str>>,
    /// The folder of each source that is a file.
    pub folders: HashMap<String, PathBuf>,
    /// The input in which each function was defined.
    pub homes: HashMap<String, String>,
    /// That of the main script, to which provenance is relative.
    pub study_folder: PathBuf,
    pub asked_params: BTreeSet<String>,
    pub store: Option<PathBuf>,
    /// Modules that earlier inputs imported, by alias.
    pub imports: Vec<(String, rhai::Shared<rhai::Module>)>,
    pub imported: HashMap<(String, rhai::Position), rhai::Shared<rhai::Module>>,
    /// Makes the run fail at its end.
    pub deferred_failure: Option<Error>,
    pub warned: HashSet<String>,
    /// The notices of long work, each of which is given once.
    pub told: Arc<Mutex<HashSet<String>>>,
    /// By source: where a division has dropped a remainder.
    pub divisions: HashMap<String, HashSet<rhai::Position>>,
    /// Some input has had a `/=`.
    pub assigns_quotients: bool,
    /// While checking: how often the script has read figures that are only stand-ins.
    pub stand_ins_read: usize,
    pub stopped_for_plan: bool,
}

/// An engine for each thread that calls back at one time, as threads contend on a shared one.
#[allow(clippy::vec_box, reason = "an engine is large, and is moved at every call")]
type SpareEngines = Mutex<Vec<Box<rhai::Engine>>>;

pub(crate) struct Host {
    pub frontend: Arc<dyn Frontend>,
    pub control: Control,
    pub settings: Settings,
    pub(super) memory: MemoryWatch,
    pub(super) spare_engines: SpareEngines,
    state: Mutex<State>,
}

impl Host {
    pub fn new(frontend: Arc<dyn Frontend>, control: &Control, settings: Settings) -> Arc<Self> {
        let sink = frontend.clone();
        let control = control.with_progress(move |stage, done| sink.progress(stage, done));
        let (teller, told) = (frontend.clone(), Arc::new(Mutex::new(HashSet::new())));
        let known = told.clone();
        let control = control.with_notices(move |notice| {
            if known.lock().unwrap_or_else(PoisonError::into_inner).insert(notice.to_owned()) {
                teller.tell(notice);
            }
        });
        let state = Mutex::new(State { told, store: settings.store.clone(), ..State::default() });
        Arc::new(Self {
            frontend,
            control,
            settings,
            memory: MemoryWatch::new(),
            spare_engines: Mutex::default(),
            state,
        })
    }

    pub(super) fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Nothing is solved, shown or written.
    pub fn is_checking(&self) -> bool {
        matches!(self.settings.place, Place::Nowhere)
    }

    pub fn set_study_folder(&self, folder: &Path) {
        self.state().study_folder = folder.into();
    }

    pub fn show(&self, output: Output) {
        if !self.is_checking() {
            self.frontend.show(output);
        }
    }

    /// A table in the chosen format, and as HTML where that can be shown.
    pub fn table_output(&self, render: impl Fn(Format) -> String) -> Output {
        Output {
            text: render(self.settings.format),
            html: self.frontend.shows_html().then(|| render(Format::Html)),
            svg: None,
        }
    }

    /// Each warning is given once.
    pub fn warn(&self, warning: &str) {
        const MOST: usize = 50;
        let mut state = self.state();
        if state.warned.len() <= MOST && state.warned.insert(warning.into()) {
            self.frontend.tell(&format!(
                "warning: {}",
                if state.warned.len() > MOST { "further warnings are not shown" } else { warning }
            ));
        }
    }

    pub fn warn_of<'a>(&self, notes: impl IntoIterator<Item = &'a String>) {
        notes.into_iter().filter_map(|note| note.strip_prefix("warning: ")).for_each(|warning| self.warn(warning));
    }

    /// Tells of whole numbers that trees divide, and of a system on which trees cannot become machine code.
    pub fn warn_if_interpreted<'a>(&self, scenarios: impl IntoIterator<Item = &'a Scenario>) {
        let mut seen = HashSet::new();
        let trees = scenarios.into_iter().filter_map(|scenario| scenario.policy.as_ref()?.program());
        for place in
            trees.filter(|tree| seen.insert(Arc::as_ptr(tree))).flat_map(|tree| compiled_division::places(tree))
        {
            self.warn(&format!(
                "the policy divides whole numbers, which drops any remainder ({place}); for a fraction write a.to_float() / b, and to round on purpose (a - a % b) / b"
            ));
        }
        if let Some(why) = (!seen.is_empty()).then(machine_code::obstacle).flatten() {
            self.warn(&format!(
                "policies are interpreted, about 10 times slower, as no machine code can be run here: {why}"
            ));
        }
    }

    /// A path is relative to the script that names it; one typed after `--set`, to where it was typed.
    pub(super) fn path(&self, source: Option<&str>, path: &str, reading: bool) -> PathBuf {
        let typed =
            self.settings.params.iter().any(|(_, value)| value == path) && (!reading || Path::new(path).exists());
        let folder = source.filter(|_| !typed).and_then(|source| self.state().folders.get(source).cloned());
        folder.unwrap_or_default().join(path)
    }

    /// Runs work that reports progress, and may leave memory in use.
    pub fn long<T>(&self, work: impl FnOnce(&Control) -> T) -> T {
        let result = work(&self.control);
        self.frontend.end_progress();
        self.memory.forgive();
        result
    }

    /// As [`Host::long`], for work whose results go through the store if there is one.
    pub fn kept<T>(&self, work: impl FnOnce(&Keeper, &Control) -> T) -> T {
        let folder = self.state().store.clone();
        let keeper = Keeper::new(folder.as_deref(), self.settings.refresh);
        let result = self.long(|control| work(&keeper, control));
        keeper.warnings.take().iter().for_each(|warning| self.warn(warning));
        if let Some(failure) = keeper.failure.into_inner() {
            self.state().deferred_failure.get_or_insert(failure);
        }
        result
    }

    /// If the sweep stops early, its finished cells are shown before the error is returned.
    pub fn run(&self, sweep: &Sweep, solvers: &[Solver]) -> Result<Table> {
        let (store, folder) = {
            let state = self.state();
            (state.store.clone(), state.study_folder.clone())
        };
        let mut sweep =
            store.filter(|_| sweep.store.is_none()).map_or_else(|| sweep.clone(), |store| sweep.store(store));
        self.warn_if_interpreted(sweep.points.iter());
        sweep.refresh = self.settings.refresh;
        let finished = self.long(|control| sweep.execute(solvers, &self.settings.place, &folder, control))?;
        let (table, cells) = (&finished.table, &finished.table.contents.cells);
        let failure = finished.store_failure.as_ref().map(Error::to_string);
        table
            .warnings()
            .iter()
            .filter(|&warning| Some(warning) != failure.as_ref())
            .for_each(|warning| self.warn(warning));
        self.warn_of(cells.iter().flat_map(Cell::notes));
        if let Some(failure) = finished.store_failure {
            self.state().deferred_failure.get_or_insert(failure);
        }
        if let Some(folder) = finished.planned {
            let missing = counted(cells.iter().filter(|&cell| *cell == Cell::Unfinished).count(), "cell");
            self.frontend.tell(&format!(
                "{missing} to compute: run `eonscript worker` on each file in {}, then this study again",
                folder.display()
            ));
            self.state().stopped_for_plan = true;
            return Err(Error::interrupted());
        }
        let Some(error) = finished.stopped else { return Ok(finished.table) };
        if cells.iter().any(|cell| cell.summary().is_some()) {
            self.show(self.table_output(|format| table.render(format)));
        }
        Err(error)
    }

    pub fn stopped_for_plan(&self) -> bool {
        self.state().stopped_for_plan
    }

    pub fn take_deferred_failure(&self) -> Option<Error> {
        self.state().deferred_failure.take()
    }

    pub fn warn_of_unused_params(&self) {
        let asked = self.state().asked_params.clone();
        for (name, _) in self.settings.params.iter().filter(|(name, _)| !asked.contains(name)) {
            let hint = match nearest(name, asked.iter().map(String::as_str)) {
                Some(other) => format!("; did you mean \"{other}\"?"),
                None if asked.is_empty() => String::new(),
                None => format!("; it asks for {}", asked.iter().cloned().collect::<Vec<_>>().join(", ")),
            };
            self.warn(&format!("--set {name} has no effect: the study never asks for param(\"{name}\", ...){hint}"));
        }
    }
}
