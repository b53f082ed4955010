//! Runs Slurm's commands, and tells a busy controller from a refusal.

use crate::model::control::Control;
use crate::model::error::{Error, ErrorKind, Result};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};
use tempfile::NamedTempFile;

/// How long the controller may fail to answer.
const PATIENCE: Duration = Duration::from_secs(600);
/// Well past Slurm's own time-outs.
const LONGEST_CALL: Duration = Duration::from_secs(300);
/// After an interrupt, so that sbatch can still tell the number of its job.
const LAST_WORDS: Duration = Duration::from_secs(2);

/// From Slurm's messages for a request that may have been lost, or whose answer was.
const BUSY: [&str; 14] = [
    "timed out",
    "timeout",
    "unable to contact",
    "connection",
    "communication",
    "zero bytes",
    "unexpected message",
    "transport endpoint",
    "broken pipe",
    "standby mode",
    "try again",
    "temporarily",
    "retrying",
    "rate limit",
];

pub(super) fn failure(message: String) -> Error {
    Error::new(ErrorKind::Io, message)
}

pub(super) struct Reply {
    pub succeeded: bool,
    pub out: String,
    /// What it printed to stderr, on one line.
    pub complaint: String,
}

impl Reply {
    pub fn mentions(&self, phrases: &[&str]) -> bool {
        let complaint = self.complaint.to_lowercase();
        phrases.iter().any(|phrase| complaint.contains(phrase))
    }

    /// The exit status does not tell: `squeue` may time out and still give 0.
    pub fn is_busy(&self) -> bool {
        self.mentions(&BUSY)
    }
}

pub(super) fn command(program: &str) -> Command {
    /// A user's default filters must not hide a job, and the limits of a job that submits are not its tasks'.
    const UNWANTED: [&str; 5] = ["SQUEUE_", "SCANCEL_", "SLURM_MEM_PER_", "SLURM_CPUS_PER_TASK", "SLURM_GPUS_ON_NODE"];
    let mut command = Command::new(program);
    for (name, _) in std::env::vars_os() {
        if name.to_str().is_some_and(|name| UNWANTED.iter().any(|start| name.starts_with(start))) {
            command.env_remove(name);
        }
    }
    // Ctrl-C must not kill sbatch between its submitting a job and its telling us the number.
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(&mut command, 0);
    command
}

/// Fails only if the program cannot be run.
pub(super) fn run(command: &mut Command, control: &Control) -> Result<Reply> {
    let program = command.get_program().to_string_lossy().into_owned();
    let files = NamedTempFile::new().and_then(|out| {
        let err = NamedTempFile::new()?;
        command.stdin(Stdio::null()).stdout(out.reopen()?).stderr(err.reopen()?);
        Ok((out, err))
    });
    let (out, err) = files.map_err(|e| failure(format!("cannot keep the output of {program}: {e}; set TMPDIR")))?;
    let text = |file: &NamedTempFile| String::from_utf8_lossy(&std::fs::read(file).unwrap_or_default()).into_owned();
    let cannot_run = |e| failure(format!("cannot run {program}: {e}; --slurm needs Slurm's commands on the PATH"));
    let (mut child, mut deadline) = (command.spawn().map_err(cannot_run)?, Instant::now() + LONGEST_CALL);
    let status = loop {
        std::thread::sleep(Duration::from_millis(10));
        if let Some(status) = child.try_wait().map_err(cannot_run)? {
            break Some(status);
        }
        if control.is_cancelled() {
            deadline = deadline.min(Instant::now() + LAST_WORDS);
        }
        // On a full queue, sbatch would ask for the same array again for two minutes.
        if Instant::now() > deadline || text(&err).contains("sleeping and retrying") {
            drop(child.kill().and_then(|()| child.wait()));
            break None;
        }
    };
    let mut complaint = text(&err).trim().lines().collect::<Vec<_>>().join("; ");
    if status.is_none() && !complaint.contains("retrying") {
        complaint += &format!("{program} timed out");
    }
    Ok(Reply { succeeded: status.is_some_and(|status| status.success()), out: text(&out), complaint })
}

pub(super) fn sleep(time: Duration, control: &Control) -> Result<()> {
    let end = Instant::now() + time;
    while Instant::now() < end {
        control.check()?;
        std::thread::sleep(Duration::from_millis(25));
    }
    control.check()
}

/// The longer the wait, the less often the controller is asked.
pub(super) fn pause(waiting_since: Instant, control: &Control) -> Result<()> {
    sleep((waiting_since.elapsed() / 10).clamp(Duration::from_millis(250), Duration::from_secs(30)), control)
}

/// A run of failures of the controller.
#[derive(Default)]
pub(super) struct Outage {
    since: Option<Instant>,
}

impl Outage {
    /// Waits before the next try, or fails if the controller has been away for too long.
    pub fn sit_out(&mut self, complaint: &str, control: &Control) -> Result<()> {
        control.check()?;
        if self.since.is_none() {
            control.tell(&format!("note: Slurm is busy, so it is asked again ({complaint})"));
        }
        let lasted = self.since.get_or_insert_with(Instant::now).elapsed();
        if lasted > PATIENCE {
            return Err(failure(format!(
                "Slurm has not answered for ten minutes ({complaint}); run the study again when it does"
            )));
        }
        control.report("waiting for Slurm to answer", 0.0);
        sleep((lasted / 2).clamp(Duration::from_secs(1), Duration::from_secs(30)), control)
    }
}
