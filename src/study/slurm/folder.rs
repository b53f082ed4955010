//! The folder of one job array in the store: its script, its tasks and their logs.

use super::queue::SCRIPT_NAME;
use crate::formats::atomic;
use crate::model::error::{Error, Result};
use crate::study::store::{Key, Store};
use crate::study::tasks::{self, Job};
use std::collections::HashSet;
use std::fs::{File, TryLockError};
use std::path::PathBuf;

const PREFIX: &str = "slurm-";

/// Paths come as arguments, so that no shell ever reads them.
const SCRIPT: &str = r#"#!/bin/sh
exec >>"$2/$SLURM_ARRAY_TASK_ID.log" 2>&1
threads=${SLURM_CPUS_PER_TASK:-${SLURM_CPUS_ON_NODE:-1}}
exec "$1" worker --threads "$((threads < 1024 ? threads : 1024))" "$2/$SLURM_ARRAY_TASK_ID.json"
"#;

pub(super) struct Folder {
    pub path: PathBuf,
    pub keys: HashSet<Key>,
    /// Locked by the one run that may cancel the array. Nothing, if that is another run.
    claim: Option<File>,
}

/// On a file system without locks, every run has the claim.
fn claim(script: PathBuf) -> Option<File> {
    let file = File::options().append(true).open(script).ok()?;
    (!matches!(file.try_lock(), Err(TryLockError::WouldBlock))).then_some(file)
}

impl Folder {
    pub fn new(store: &Store, jobs: &[&Job], count: usize) -> Result<Self> {
        let parent = store.folder.join("tasks");
        let made =
            std::fs::create_dir_all(&parent).and_then(|()| tempfile::Builder::new().prefix(PREFIX).tempdir_in(&parent));
        let made = made.map_err(|e| Error::io("write tasks to", &parent, &e))?;
        atomic::write(&made.path().join(SCRIPT_NAME), SCRIPT.as_bytes())?;
        let claim = claim(made.path().join(SCRIPT_NAME));
        tasks::write_to(made.path(), jobs, count)?;
        Ok(Self { path: made.keep(), keys: jobs.iter().map(|job| job.key.clone()).collect(), claim })
    }

    /// Those of earlier and of other runs that hold any of these cells.
    pub fn holding(store: &Store, jobs: &[Job]) -> Vec<Self> {
        let entries = std::fs::read_dir(store.folder.join("tasks")).into_iter().flatten().flatten();
        let folder = |path: PathBuf| {
            let mut folder = Self { path, keys: HashSet::new(), claim: None };
            folder.keys = folder.tasks().flat_map(|task| tasks::keys_in(&task)).collect();
            jobs.iter().any(|job| folder.keys.contains(&job.key)).then_some(())?;
            Some(Self { claim: claim(folder.script()), ..folder })
        };
        let ours = entries.filter(|entry| entry.file_name().to_string_lossy().starts_with(PREFIX));
        ours.filter_map(|entry| folder(entry.path())).collect()
    }

    pub fn is_claimed(&self) -> bool {
        self.claim.is_some()
    }

    pub fn script(&self) -> PathBuf {
        self.path.join(SCRIPT_NAME)
    }

    fn tasks(&self) -> impl Iterator<Item = PathBuf> {
        (0..).map(|index| self.path.join(format!("{index}.json"))).take_while(|task| task.exists())
    }

    pub fn remove(self) {
        // NFS cannot remove a folder while a file in it is open.
        if self.claim.map(drop).is_some() {
            drop(std::fs::remove_dir_all(&self.path));
        }
    }

    /// The end of the log of the task that held this cell.
    pub fn log_of(&self, key: &Key) -> String {
        const LINES: usize = 12;
        let task = self.tasks().find(|task| tasks::keys_in(task).contains(key));
        let log = task.unwrap_or_else(|| self.path.join("0")).with_extension("log");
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
}
