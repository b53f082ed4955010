//! What the controller knows of our job arrays.

use super::command::{Outage, command, run, sleep};
use crate::model::control::Control;
use crate::model::error::Result;
use std::path::Path;
use std::process::Command;
use std::time::Duration;

/// The script of an array, by whose path the array is known again.
pub(super) const SCRIPT_NAME: &str = "task.sh";

/// What the controller said, or why it said nothing.
pub(super) type Answer<T> = std::result::Result<T, String>;

#[derive(Clone, Debug, PartialEq)]
pub(super) struct JobId {
    pub number: u64,
    /// Set where sbatch sent the job to another cluster.
    pub cluster: Option<String>,
}

fn command_for(program: &str, clusters: Option<&str>) -> Command {
    let mut command = command(program);
    command.args(clusters.map(|clusters| format!("--clusters={clusters}")));
    command
}

/// The lines that `squeue` prints.
fn ask(clusters: Option<&str>, arguments: &[&str], control: &Control) -> Result<Answer<Vec<String>>> {
    let reply = run(command_for("squeue", clusters).arg("--noheader").args(arguments), control)?;
    Ok(if reply.is_busy() {
        Err(reply.complaint)
    } else if reply.mentions(&["invalid job id"]) {
        Ok(Vec::new())
    } else if !reply.succeeded || reply.mentions(&["slurm_load", "slurm_receive"]) {
        Err(format!("squeue failed: {}", reply.complaint))
    } else {
        Ok(reply.out.lines().filter(|line| !line.trim().is_empty()).map(String::from).collect())
    })
}

impl JobId {
    /// The state and reason of each part that has not ended.
    pub fn live_parts(&self, control: &Control) -> Result<Answer<Vec<String>>> {
        let lines = ask(self.cluster.as_deref(), &["--format=%T %r", &format!("--jobs={}", self.number)], control)?;
        let parts = |lines: Vec<String>| {
            lines.iter().filter(|line| !line.starts_with("CLUSTER")).map(|line| line.to_lowercase()).collect()
        };
        Ok(lines.map(parts))
    }

    /// Goes on after an interrupt, which is its usual cause.
    pub fn cancel(&self, control: &Control) {
        const TRIES: u64 = 4;
        let unstoppable = Control::default();
        for pause in 0..TRIES {
            drop(sleep(Duration::from_secs(pause), &unstoppable));
            match run(command_for("scancel", self.cluster.as_deref()).arg(self.number.to_string()), &unstoppable) {
                Ok(reply) if reply.is_busy() => {}
                Ok(reply) if reply.succeeded || reply.mentions(&["invalid job id", "already complet"]) => return,
                _ => break,
            }
        }
        control.tell(&format!("warning: Slurm job {0} could not be cancelled; run: scancel {0}", self.number));
    }
}

/// One of the user's jobs.
pub(super) struct Listed {
    pub id: JobId,
    command: String,
}

impl Listed {
    /// A copy of a store has folders of the same names, which its original's arrays do not serve.
    pub fn runs_in(&self, folder: &Path) -> bool {
        let Some((own, _)) = self.command.split_once(&format!("/{SCRIPT_NAME}")) else { return false };
        let is_same = |own| folder.canonicalize().is_ok_and(|folder| folder == own);
        Path::new(own).file_name() == folder.file_name() && std::fs::canonicalize(own).map_or(true, is_same)
    }
}

/// The user's jobs, on the clusters that sbatch is sent to.
pub(super) struct Queue {
    pub clusters: Option<String>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Among {
    Live,
    /// Also those that ended in the last minutes.
    Recent,
}

impl Queue {
    pub fn list(&self, among: Among, control: &Control) -> Result<Answer<Vec<Listed>>> {
        let arguments = ["--me", "--all", "--format=%o|%F", "--states=all"];
        let lines = ask(self.clusters.as_deref(), &arguments[..3 + usize::from(among == Among::Recent)], control)?;
        Ok(lines.map(|lines| {
            let (mut cluster, mut jobs) = (None, Vec::<Listed>::new());
            for line in lines {
                if let Some(name) = line.strip_prefix("CLUSTER: ") {
                    cluster = Some(name.trim().to_owned());
                } else if let Some((command, number)) = line.rsplit_once('|')
                    && let Ok(number) = number.trim().parse()
                {
                    let id = JobId { number, cluster: cluster.clone() };
                    if jobs.iter().all(|job| job.id != id) {
                        jobs.push(Listed { id, command: command.into() });
                    }
                }
            }
            jobs
        }))
    }

    pub fn list_patiently(&self, among: Among, control: &Control) -> Result<Vec<Listed>> {
        let mut outage = Outage::default();
        loop {
            match self.list(among, control)? {
                Ok(jobs) => return Ok(jobs),
                Err(complaint) => outage.sit_out(&complaint, control)?,
            }
        }
    }
}
