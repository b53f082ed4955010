//! Gets cells into the queue exactly once, past a busy controller and the limits of a site.

use super::command::{Outage, Reply, command, failure, pause, run};
use super::folder::Folder;
use super::queue::{Among, JobId, Listed, Queue};
use crate::model::check::counted;
use crate::model::control::Control;
use crate::model::error::Result;
use crate::study::store::Store;
use crate::study::tasks::Job;
use std::ffi::OsString;
use std::time::Instant;

/// Slurm's own default.
const DEFAULT_MAX_ARRAY_SIZE: usize = 1001;

pub(super) struct Submitter<'a> {
    pub queue: Queue,
    /// Falls when the site refuses an array.
    pub most_tasks: usize,
    most_running: Option<usize>,
    options: &'a [OsString],
    store: &'a Store,
    control: &'a Control,
    /// The last try was refused by a quota although the user had no job that could end.
    was_alone: bool,
}

/// The value of the last of these options, as in `--array=1`, `--array 1`, `-a1` or `-a 1`.
pub(crate) fn option_value(options: &[OsString], names: &[&str]) -> Option<String> {
    let words: Vec<_> = options.iter().map(|word| word.to_string_lossy()).collect();
    let value_at = |at: usize, name: &str| match words[at].strip_prefix(name)? {
        "" => words.get(at + 1).map(|value| value.to_string()),
        rest if name.starts_with("--") => rest.strip_prefix('=').map(String::from),
        rest => Some(rest.into()),
    };
    (0..words.len()).rev().find_map(|at| names.iter().find_map(|name| value_at(at, name)))
}

fn largest_array(control: &Control) -> usize {
    let config = run(command("scontrol").args(["show", "config"]), control).map_or(String::new(), |reply| reply.out);
    let number = |name: &str| {
        let after = config.split_once(name)?.1.trim_start_matches([' ', '=']);
        after.split(|c: char| !c.is_ascii_digit()).next()?.parse::<usize>().ok()
    };
    let limits = [number("max_array_tasks"), number("MaxJobCount").map(|jobs| jobs.saturating_sub(1))];
    limits.into_iter().flatten().fold(number("MaxArraySize").unwrap_or(DEFAULT_MAX_ARRAY_SIZE), usize::min)
}

/// Why sbatch gave no job number.
#[derive(Clone, Copy, PartialEq)]
enum Refusal {
    Busy,
    /// The controller holds as many jobs as it can.
    Full,
    /// The user may not have so many jobs.
    Quota,
    /// Fewer tasks may help.
    Unnamed,
    Final,
}

impl Refusal {
    fn of(reply: &Reply) -> Self {
        if reply.mentions(&["submitjob"]) {
            Self::Quota
        } else if reply.mentions(&["queue full", "unable to accept job", "resource temporarily", "create job record"]) {
            Self::Full
        } else if reply.mentions(&["qosmax", "qosmin", "qosgrp", "assocmax", "assocgrp"]) {
            // These come with the general text, which speaks of a "job submit limit" too.
            Self::Final
        } else if reply.mentions(&["submit limit", "invalid job array specification", "too many jobs"]) {
            Self::Unnamed
        } else if reply.is_busy() {
            Self::Busy
        } else {
            Self::Final
        }
    }
}

fn job_id(reply: &Reply) -> Option<JobId> {
    reply.out.lines().rev().find_map(|line| {
        let mut fields = line.trim().split(';');
        Some(JobId { number: fields.next()?.parse().ok()?, cluster: fields.next().map(String::from) })
    })
}

impl<'a> Submitter<'a> {
    pub fn new(
        options: &'a [OsString],
        most_tasks: usize,
        most_running: Option<usize>,
        store: &'a Store,
        control: &'a Control,
    ) -> Self {
        let clusters = option_value(options, &["--clusters", "--cluster", "-M"]);
        let queue = Queue { clusters: clusters.or_else(|| std::env::var("SBATCH_CLUSTERS").ok()) };
        Self {
            queue,
            most_tasks: most_tasks.min(largest_array(control)).max(1),
            most_running,
            options,
            store,
            control,
            was_alone: false,
        }
    }

    /// In `count` tasks, or in fewer if the site will not take so many.
    pub fn submit(&mut self, jobs: &[&Job], mut count: usize) -> Result<(JobId, Folder)> {
        let (wanted, started, mut outage) = (count, Instant::now(), Outage::default());
        // Folders for which sbatch failed, although the controller may yet take them.
        let mut doubtful: Vec<Folder> = Vec::new();
        let submitted = loop {
            let folder = Folder::new(self.store, jobs, count)?;
            let reply = match self.sbatch(&folder, count) {
                Ok(reply) => reply,
                Err(error) => {
                    folder.remove();
                    break Err(error);
                }
            };
            if let Some(id) = job_id(&reply) {
                break Ok((id, folder));
            }
            let refusal = Refusal::of(&reply);
            if matches!(refusal, Refusal::Quota | Refusal::Unnamed) {
                folder.remove()
            } else {
                doubtful.push(folder)
            }
            match self.recover(refusal, &reply, count, &mut outage, started).and_then(|()| self.accepted(&mut doubtful))
            {
                Ok(Some(accepted)) => break Ok(accepted),
                Ok(None) if refusal != Refusal::Busy && count > 1 => {
                    count /= 2;
                    self.most_tasks = count;
                }
                Ok(None) => {}
                Err(error) => break Err(error),
            }
        };
        let submitted = self.settle(doubtful, submitted);
        if submitted.is_ok() && count < wanted {
            let tasks = counted(count, "task");
            self.control.tell(&format!("note: Slurm would not take {wanted} tasks, so the cells go in {tasks}"));
        }
        submitted
    }

    fn sbatch(&self, folder: &Folder, count: usize) -> Result<Reply> {
        self.control.check()?;
        let program =
            std::env::current_exe().map_err(|e| failure(format!("cannot find the eonscript program: {e}")))?;
        // Slurm writes why it killed a task to this file. A backslash would switch its patterns off.
        let log = folder.path.to_str().filter(|path| !path.contains('\\'));
        let log = log.map_or("/dev/null".into(), |path| format!("{}/%a.log", path.replace('%', "%%")));
        let cap = self.most_running.map_or(String::new(), |most| format!("%{most}"));
        let mut sbatch = command("sbatch");
        sbatch.args(["--job-name=eonscript", "--no-requeue", "--open-mode=append", &format!("--output={log}")]);
        sbatch.args(self.options).args(["--parsable", &format!("--array=0-{}{cap}", count - 1)]);
        run(sbatch.arg(folder.script()).arg(program).arg(&folder.path), self.control)
    }

    /// Returns when it is time for another try.
    fn recover(
        &mut self,
        refusal: Refusal,
        reply: &Reply,
        count: usize,
        outage: &mut Outage,
        since: Instant,
    ) -> Result<()> {
        let refused = |mend: &str| Err(failure(format!("sbatch failed: {}{mend}", reply.complaint)));
        match refusal {
            Refusal::Busy | Refusal::Full => outage.sit_out(&reply.complaint, self.control),
            Refusal::Quota | Refusal::Unnamed if count > 1 => Ok(()),
            Refusal::Quota => {
                // The job that runs this study will not end first.
                let own = std::env::var("SLURM_JOB_ID").ok().and_then(|number| number.parse().ok());
                let jobs = self.queue.list_patiently(Among::Live, self.control)?;
                let is_alone = jobs.iter().all(|job| Some(job.id.number) == own);
                // Once is no proof, as the last job may have ended just now.
                if std::mem::replace(&mut self.was_alone, is_alone) && is_alone {
                    return refused("; not even one task is allowed, so choose another account, QOS or partition");
                } else if !is_alone {
                    self.control.tell("note: you have all the Slurm jobs that you may, so this waits for one to end");
                }
                self.control.report("waiting for room in the queue", 0.0);
                pause(since, self.control)
            }
            _ if reply.succeeded => Err(failure(format!(
                "sbatch gave no job number, but \"{}\"; check the options passed to it",
                [reply.out.trim(), &reply.complaint].concat()
            ))),
            _ => refused(""),
        }
    }

    /// The array of one of these folders, if the controller has one after all.
    fn accepted(&self, doubtful: &mut Vec<Folder>) -> Result<Option<(JobId, Folder)>> {
        if doubtful.is_empty() {
            return Ok(None);
        }
        Ok(take_listed(&self.queue.list_patiently(Among::Recent, self.control)?, doubtful))
    }

    /// Takes one last look for the doubtful arrays. One may stand in for a failure, and twins are cancelled.
    fn settle(&self, mut doubtful: Vec<Folder>, mut submitted: Result<(JobId, Folder)>) -> Result<(JobId, Folder)> {
        if doubtful.is_empty() {
            return submitted;
        }
        // Without an answer the folders stay, by which the next run finds the arrays.
        let Ok(Ok(listed)) = self.queue.list(Among::Recent, self.control) else {
            if submitted.is_err() {
                self.control
                    .tell("note: Slurm may have taken the job all the same; a rerun finds it, and so does squeue");
            }
            return submitted;
        };
        while let Some((id, folder)) = take_listed(&listed, &mut doubtful) {
            if submitted.is_ok() {
                id.cancel(self.control);
                folder.remove();
            } else {
                submitted = Ok((id, folder));
            }
        }
        doubtful.into_iter().for_each(Folder::remove);
        submitted
    }
}

/// Takes out a folder that has a job.
pub(super) fn take_listed(listed: &[Listed], folders: &mut Vec<Folder>) -> Option<(JobId, Folder)> {
    let job_of = |folder: &Folder| listed.iter().find(|job| job.runs_in(&folder.path));
    let (index, job) = folders.iter().enumerate().find_map(|(index, folder)| Some((index, job_of(folder)?)))?;
    Some((job.id.clone(), folders.remove(index)))
}
