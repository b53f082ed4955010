//! Computes cells as a Slurm job array. The store tells which are done and `squeue` whether more
//! may come, so accounting (`sacct`) is not needed.

use super::store::Store;
use super::tasks::{self, Job};
use crate::formats::atomic;
use crate::model::check::counted;
use crate::model::control::Control;
use crate::model::error::{Error, ErrorKind, Result};
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

const ATTEMPTS: usize = 3;
/// Slurm's own default.
const DEFAULT_MAX_ARRAY_SIZE: usize = 1001;
/// How long the controller may fail to answer.
const PATIENCE: Duration = Duration::from_secs(600);

/// Paths come as arguments, so that no shell ever reads them.
const SCRIPT: &str = r#"#!/bin/sh
exec >>"$2/$SLURM_ARRAY_TASK_ID.log" 2>&1
exec "$1" worker --threads "${SLURM_CPUS_PER_TASK:-1}" "$2/$SLURM_ARRAY_TASK_ID.json"
"#;

#[derive(Clone, Debug)]
pub(crate) struct Slurm {
    pub sbatch_options: Vec<OsString>,
    pub most_tasks: usize,
}

fn failure(message: String) -> Error {
    Error::new(ErrorKind::Io, message)
}

/// What the program printed, or its complaint.
fn output_of(command: &mut Command) -> Result<String> {
    let program = command.get_program().to_string_lossy().into_owned();
    // Ctrl-C must not kill sbatch between its submitting a job and its telling us the number.
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(command, 0);
    let output = command.stdin(Stdio::null()).output();
    let output = output
        .map_err(|e| failure(format!("cannot run {program}: {e}; --slurm needs Slurm's commands on the PATH")))?;
    match output.status.success() {
        true => Ok(String::from_utf8_lossy(&output.stdout).into()),
        false => Err(failure(format!("{program} failed: {}", String::from_utf8_lossy(&output.stderr).trim()))),
    }
}

fn max_array_size() -> usize {
    let config = output_of(Command::new("scontrol").args(["show", "config"])).unwrap_or_default();
    let value =
        config.lines().find_map(|line| line.strip_prefix("MaxArraySize")?.rsplit('=').next()?.trim().parse().ok());
    value.unwrap_or(DEFAULT_MAX_ARRAY_SIZE)
}

/// A submitted array. Dropping it cancels whatever of it still runs.
struct Array {
    id: String,
    /// Set where sbatch sent the job to another cluster.
    cluster: Option<String>,
    ended: bool,
}

impl Array {
    fn command(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.args(self.cluster.iter().map(|cluster| format!("--clusters={cluster}")));
        // A user's default filters must not hide the job.
        let filters = std::env::vars_os().map(|(name, _)| name);
        filters
            .filter(|name| {
                name.to_str().is_some_and(|name| name.starts_with("SQUEUE_") || name.starts_with("SCANCEL_"))
            })
            .for_each(|name| {
                command.env_remove(name);
            });
        command
    }

    /// The state and reason of each part that has not ended.
    fn live_parts(&self) -> Result<Vec<String>> {
        match output_of(self.command("squeue").args(["--noheader", "--format=%T %r", &format!("--jobs={}", self.id)])) {
            Ok(lines) => Ok(lines
                .lines()
                .filter(|line| !line.trim().is_empty() && !line.starts_with("CLUSTER"))
                .map(str::to_lowercase)
                .collect()),
            Err(error) if error.to_string().contains("Invalid job id") => Ok(Vec::new()),
            Err(error) => Err(error),
        }
    }
}

impl Drop for Array {
    fn drop(&mut self) {
        if !self.ended {
            drop(output_of(self.command("scancel").arg(&self.id)));
        }
    }
}

impl Slurm {
    pub(super) fn compute(
        &self,
        store: &Store,
        mut jobs: Vec<Job>,
        control: &Control,
        warnings: &mut Vec<String>,
    ) -> Result<()> {
        let mut seen = std::collections::HashSet::new();
        jobs.retain(|job| seen.insert(job.key.clone()));
        if jobs.is_empty() {
            return Ok(());
        }
        // What stands under these keys is damaged or stale, and must not pass for a new result.
        jobs.iter().for_each(|job| drop(std::fs::remove_file(store.path(&job.key))));
        let (total, most) = (jobs.len(), self.most_tasks.min(max_array_size()).max(1));
        let mut folders = Vec::new();
        for attempt in 1..=ATTEMPTS {
            control.check()?;
            // On a retry the cells go apart, so that one which kills its task takes no others along.
            let count = if attempt == 1 { tasks::count_for(&jobs, most) } else { jobs.len().min(most) };
            let folder = new_folder(store)?;
            tasks::write_to(&folder, &jobs, count)?;
            let mut array = self.submit(&folder, count).inspect_err(|_| drop(std::fs::remove_dir_all(&folder)))?;
            wait(&mut array, store, &mut jobs, total, control)?;
            folders.push(folder);
            if jobs.is_empty() {
                folders.iter().for_each(|folder| drop(std::fs::remove_dir_all(folder)));
                return Ok(());
            }
            if attempt < ATTEMPTS {
                warnings.push(format!(
                    "Slurm job {} left {} unfinished; submitting them again",
                    array.id,
                    counted(jobs.len(), "cell")
                ));
            }
        }
        let (unfinished, log) = (counted(jobs.len(), "cell"), log_of(&folders[ATTEMPTS - 1], &jobs[0]));
        Err(failure(format!(
            "{unfinished} failed on Slurm {ATTEMPTS} times, the first at {}; the finished cells are in the store\n{log}",
            jobs[0].name
        )))
    }

    fn submit(&self, folder: &Path, count: usize) -> Result<Array> {
        let script = folder.join("task.sh");
        atomic::write(&script, SCRIPT.as_bytes())?;
        let program =
            std::env::current_exe().map_err(|e| failure(format!("cannot find the eonscript program: {e}")))?;
        // Slurm writes why it killed a task to this file. A backslash would switch its patterns off.
        let log = folder
            .to_str()
            .filter(|path| !path.contains('\\'))
            .map_or("/dev/null".into(), |path| format!("{}/%a.log", path.replace('%', "%%")));
        let mut sbatch = Command::new("sbatch");
        sbatch
            .args(["--job-name=eonscript", "--no-requeue", "--open-mode=append", &format!("--output={log}")])
            .args(&self.sbatch_options);
        let reply = output_of(
            sbatch.args(["--parsable", &format!("--array=0-{}", count - 1)]).arg(script).arg(program).arg(folder),
        )?;
        let mut fields = reply.lines().last().unwrap_or("").trim().split(';');
        match fields.next().filter(|id| id.parse::<u64>().is_ok()) {
            Some(id) => Ok(Array { id: id.into(), cluster: fields.next().map(String::from), ended: false }),
            None => Err(failure(format!(
                "sbatch gave no job number, but \"{}\"; check the options passed to it",
                reply.trim()
            ))),
        }
    }
}

fn new_folder(store: &Store) -> Result<PathBuf> {
    let parent = store.folder.join("tasks");
    let made =
        std::fs::create_dir_all(&parent).and_then(|()| tempfile::Builder::new().prefix("slurm-").tempdir_in(&parent));
    made.map(tempfile::TempDir::keep).map_err(|e| Error::io("write tasks to", &parent, &e))
}

/// Returns when every cell is stored or the array has ended, with the others left in `jobs`.
fn wait(array: &mut Array, store: &Store, jobs: &mut Vec<Job>, total: usize, control: &Control) -> Result<()> {
    let (started, mut answered) = (Instant::now(), Instant::now());
    loop {
        let parts = array.live_parts();
        jobs.retain(|job| !store.path(&job.key).exists());
        match &parts {
            Ok(parts) if parts.is_empty() || jobs.is_empty() => {
                array.ended = parts.is_empty();
                return Ok(());
            }
            // Slurm holds a task that it could not launch until someone steps in.
            Ok(parts) if parts.iter().all(|part| part.contains("failed")) => return Ok(()),
            Ok(_) => answered = Instant::now(),
            Err(error) if answered.elapsed() > PATIENCE => return Err(error.clone()),
            Err(_) => {}
        }
        let parts = parts.unwrap_or_default();
        let running = parts.iter().filter(|part| part.starts_with("running")).count();
        let state = if running > 0 {
            format!("{running} running")
        } else {
            parts.first().cloned().unwrap_or("no answer".into())
        };
        let done = total - jobs.len();
        control
            .report(&format!("{done} of {total} cells, Slurm job {}: {state}", array.id), done as f64 / total as f64);
        // The longer the wait, the less often the controller is asked.
        let next = Instant::now() + (started.elapsed() / 10).clamp(Duration::from_millis(250), Duration::from_secs(30));
        while Instant::now() < next {
            control.check()?;
            std::thread::sleep(Duration::from_millis(25));
        }
    }
}

/// The end of the log of the task that held this cell.
fn log_of(folder: &Path, job: &Job) -> String {
    const LINES: usize = 12;
    let mut tasks = (0..).map(|index| folder.join(format!("{index}.json"))).take_while(|task| task.exists());
    let holds_cell = |task: &PathBuf| std::fs::read_to_string(task).is_ok_and(|text| text.contains(&job.key.0));
    let log = tasks.find(holds_cell).unwrap_or_else(|| folder.join("0")).with_extension("log");
    let text = String::from_utf8_lossy(&std::fs::read(&log).unwrap_or_default()).into_owned();
    match text.lines().count() {
        0 => format!("its log {} is empty: the task was killed, or its node cannot see the store", log.display()),
        count => format!(
            "its log {} ends:\n{}",
            log.display(),
            text.lines().skip(count.saturating_sub(LINES)).collect::<Vec<_>>().join("\n")
        ),
    }
}
