//! Computes cells as Slurm job arrays. The store tells which are done and `squeue` whether more
//! may come, so accounting (`sacct`) is not needed.

mod command;
mod folder;
mod queue;
mod submit;

use super::store::{Lookup, Store};
use super::tasks::{self, Job};
use crate::model::check::counted;
use crate::model::control::Control;
use crate::model::error::{ErrorKind, Result};
use command::{Outage, failure, pause};
use folder::Folder;
use queue::{Among, Answer, JobId};
use std::ffi::OsString;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::time::Instant;
use submit::{Submitter, take_listed};

pub(crate) use submit::option_value;

const ATTEMPTS: usize = 3;

#[derive(Clone, Debug)]
pub(crate) struct Slurm {
    pub sbatch_options: Vec<OsString>,
    pub most_tasks: usize,
    pub most_running: Option<usize>,
    /// Set before an interrupt that is to leave the arrays running, as when the connection is lost.
    pub leaving: Arc<AtomicBool>,
}

struct Array {
    id: JobId,
    folder: Folder,
}

/// The cells of one sweep on their way through the cluster.
struct Batch<'a> {
    store: &'a Store,
    control: &'a Control,
    /// The cells that are not in the store yet.
    jobs: Vec<Job<'a>>,
    total: usize,
    arrays: Vec<Array>,
    /// Those of the arrays that have ended, oldest first.
    spent: Vec<Folder>,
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
        // What is damaged or stale must not pass for a new result.
        for job in &jobs {
            match store.get(&job.key) {
                Lookup::Missing => {}
                Lookup::Found(cell) if cell.is_lasting() && !cell.lacks_reach() => {}
                _ => drop(std::fs::remove_file(store.path(&job.key))),
            }
        }
        let mut submitter = Submitter::new(&self.sbatch_options, self.most_tasks, self.most_running, store, control);
        let mut batch = Batch { store, control, total: jobs.len(), jobs, arrays: Vec::new(), spent: Vec::new() };
        let ended = batch.adopt(&submitter).and_then(|()| batch.see_through(&mut submitter, warnings));
        match &ended {
            Ok(()) => batch.clear_up(),
            Err(error) => batch.abandon(error.kind() == ErrorKind::Interrupted && !self.leaving.load(SeqCst)),
        }
        ended
    }
}

impl Batch<'_> {
    /// Takes over the arrays that earlier runs left with some of these cells.
    fn adopt(&mut self, submitter: &Submitter) -> Result<()> {
        let mut folders = Folder::holding(self.store, &self.jobs);
        if folders.is_empty() {
            return Ok(());
        }
        let listed = submitter.queue.list_patiently(Among::Live, self.control)?;
        while let Some((id, folder)) = take_listed(&listed, &mut folders) {
            self.control.tell(&format!("note: Slurm job {} has cells of this sweep, so it is waited for", id.number));
            self.arrays.push(Array { id, folder });
        }
        self.spent = folders;
        Ok(())
    }

    fn see_through(&mut self, submitter: &mut Submitter, warnings: &mut Vec<String>) -> Result<()> {
        let (mut attempts, mut last_ended) = (0, None);
        loop {
            self.count_finished();
            if self.jobs.is_empty() {
                return Ok(());
            }
            let is_loose = |job: &&Job| self.arrays.iter().all(|array| !array.folder.keys.contains(&job.key));
            let loose: Vec<_> = self.jobs.iter().filter(is_loose).collect();
            let cells = counted(loose.len(), "cell");
            if let Some(first) = loose.first() {
                if attempts == ATTEMPTS {
                    let folder = self.spent.iter().rfind(|folder| folder.keys.contains(&first.key));
                    return Err(failure(format!(
                        "{cells} failed on Slurm {ATTEMPTS} times, the first at {}; the finished cells are in the store\n{}",
                        first.name,
                        folder.map_or(String::new(), |folder| folder.log_of(&first.key))
                    )));
                }
                let most = submitter.most_tasks;
                // On a retry the cells go apart, so that one which kills its task takes no others along.
                let count = last_ended.map_or_else(|| tasks::count_for(&loose, most), |_| loose.len().min(most));
                warnings.extend(
                    last_ended.map(|job| format!("Slurm job {job} left {cells} unfinished; submitting them again")),
                );
                let (id, folder) = submitter.submit(&loose, count)?;
                self.arrays.push(Array { id, folder });
                attempts += 1;
            }
            last_ended = self.wait()?.filter(|_| attempts > 0);
        }
    }

    fn count_finished(&mut self) {
        self.jobs.retain(|job| !self.store.path(&job.key).exists());
    }

    /// Returns when every cell is stored, or every array has ended: then with the number of the last.
    fn wait(&mut self) -> Result<Option<u64>> {
        let (started, mut outage) = (Instant::now(), Outage::default());
        loop {
            let answers = self.arrays.iter().map(|array| array.id.live_parts(self.control));
            let answers: Answer<Vec<_>> = answers.collect::<Result<Vec<_>>>()?.into_iter().collect();
            let missing = self.jobs.len();
            self.count_finished();
            if self.jobs.is_empty() {
                if answers.is_ok_and(|parts| parts.concat().is_empty()) {
                    self.spent.extend(self.arrays.drain(..).map(|array| array.folder));
                }
                return Ok(None);
            }
            if answers.is_ok() || self.jobs.len() < missing {
                outage = Outage::default();
            }
            let parts = match answers {
                Ok(parts) => parts.concat(),
                Err(complaint) => {
                    outage.sit_out(&complaint, self.control)?;
                    continue;
                }
            };
            let number = self.arrays.last().map(|array| array.id.number);
            // Slurm holds a task that it could not launch until someone steps in.
            if parts.iter().all(|part| part.contains("failed")) {
                for Array { id, folder } in self.arrays.drain(..) {
                    id.cancel(self.control);
                    self.spent.push(folder);
                }
                return Ok(number);
            }
            let running = parts.iter().filter(|part| part.starts_with("running")).count();
            let state = if running > 0 { format!("{running} running") } else { parts[0].clone() };
            let (done, total) = (self.total - self.jobs.len(), self.total);
            let stage = format!("{done} of {total} cells, Slurm job {}: {state}", number.unwrap_or_default());
            self.control.report(&stage, done as f64 / total as f64);
            pause(started, self.control)?;
        }
    }

    /// What still holds cells of another sweep is left alone.
    fn clear_up(self) {
        let is_done = |folder: &Folder| folder.keys.iter().all(|key| self.store.path(key).exists());
        for Array { id, folder } in self.arrays {
            if folder.is_claimed() && is_done(&folder) {
                id.cancel(self.control);
                folder.remove();
            }
        }
        self.spent.into_iter().filter(is_done).for_each(Folder::remove);
    }

    fn abandon(self, cancelling: bool) {
        for Array { id, folder } in self.arrays {
            if cancelling && folder.is_claimed() {
                id.cancel(self.control);
            } else {
                self.control.tell(&format!(
                    "note: Slurm job {0} runs on; run the study again to wait for it, or end it with: scancel {0}",
                    id.number
                ));
            }
        }
    }
}
