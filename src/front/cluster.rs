//! Where the options for clusters send the cells.

use super::arguments::Cluster;
use super::interrupt::Interrupts;
use super::terminal::print_error;
use crate::study::run::Place;
use crate::study::slurm::{Slurm, option_value};
use std::ffi::OsString;

const DEFAULT_TASKS: u32 = 100;

pub(super) fn place(cluster: &Cluster, interrupts: &Interrupts) -> Place {
    let most_tasks = cluster.tasks.unwrap_or(DEFAULT_TASKS) as usize;
    if cluster.plan {
        return Place::Tasks(most_tasks);
    } else if !cluster.slurm {
        if cluster.tasks.is_some() {
            print_error("warning: --tasks has no effect without --slurm or --plan");
        }
        return Place::Here;
    }
    let quoted = cluster.sbatch.iter().flat_map(|words| &words.0).map(Into::into);
    let sbatch_options: Vec<_> = quoted.chain(cluster.sbatch_rest.iter().cloned()).collect();
    let most_running = cluster.max_running.map(|most| most as usize).or(cap_in(&sbatch_options));
    Place::Slurm(Slurm { sbatch_options, most_tasks, most_running, leaving: interrupts.ending.clone() })
}

/// Those who know Slurm will write `--array=%4`. The indices of the array are not theirs to choose.
fn cap_in(sbatch_options: &[OsString]) -> Option<usize> {
    let array = option_value(sbatch_options, &["--array", "-a"])?;
    let cap = array.split_once('%').and_then(|(_, cap)| cap.parse().ok());
    if cap.is_none() || !array.starts_with('%') {
        print_error(&format!("warning: of --array={array}, only a %N has any effect; use --tasks and --max-running"));
    }
    cap
}
