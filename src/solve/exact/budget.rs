//! How large a chain may grow, so that the process is never killed for memory.

use crate::model::check::grouped;
use crate::model::error::Error;
use std::sync::OnceLock;

/// The least that a state costs while its chain is built and solved, with its transitions.
const BYTES_PER_STATE: usize = 230;

/// In the message of each refusal that another machine might not give.
pub(crate) const DEPENDS_ON_MEMORY: &str = "for the memory";

pub(super) struct Budget {
    pub bytes: usize,
    pub asked_states: Option<u64>,
}

/// The free memory when first asked, within the limits of the process, its container and its job.
pub(crate) fn available_bytes() -> usize {
    static AVAILABLE: OnceLock<usize> = OnceLock::new();
    *AVAILABLE.get_or_init(|| {
        let mut system = sysinfo::System::new().ok();
        system.iter_mut().for_each(sysinfo::System::refresh_memory);
        let machine =
            system.as_ref().map(sysinfo::System::available_memory).filter(|&bytes| bytes > 0).unwrap_or(4 << 30);
        let container = system.and_then(|system| system.cgroup_limits());
        let container = container.map(|limits| limits.total_memory.saturating_sub(limits.rss));
        let job = std::env::var("SLURM_MEM_PER_NODE").ok().and_then(|megabytes| megabytes.parse::<u64>().ok());
        let limits =
            [container, job.filter(|&megabytes| megabytes > 0).map(|megabytes| megabytes << 20), address_space()];
        usize::try_from(limits.into_iter().flatten().fold(machine, u64::min)).unwrap_or(usize::MAX)
    })
}

/// Half of `ulimit -v`, on Linux: a growing vector reserves up to twice what it uses.
fn address_space() -> Option<u64> {
    let limits = std::fs::read_to_string("/proc/self/limits").ok()?;
    let soft = limits.lines().find_map(|line| line.strip_prefix("Max address space"))?.split_whitespace().next()?;
    soft.parse::<u64>().ok().map(|bytes| bytes / 2)
}

impl Budget {
    pub fn new(asked_states: Option<u64>) -> Self {
        Self { bytes: available_bytes() / 10 * 7, asked_states }
    }

    /// Refuses a chain that has at least `states` states, of which `stored` must be kept.
    pub fn check_states(&self, states: f64, stored: f64) -> Result<(), Error> {
        let at_least =
            || if states < 1e15 { grouped(states as u64) } else { format!("{:.0e}", (states / 2.0).min(1e300)) };
        match self.asked_states {
            Some(most) if states > most as f64 => {
                Err(too_large(&format!("more than max_states = {} states", grouped(most))))
            }
            _ if states > 1e11 => Err(too_large(&format!("at least {} states", at_least()))),
            _ if stored > (self.bytes / BYTES_PER_STATE) as f64 => self.check_bytes(usize::MAX),
            _ => Ok(()),
        }
    }

    pub fn check_bytes(&self, bytes: usize) -> Result<(), Error> {
        if bytes > self.bytes { Err(too_large(&format!("too many states {DEPENDS_ON_MEMORY}"))) } else { Ok(()) }
    }
}

pub(super) fn too_large(what: &str) -> Error {
    Error::declined(format!("the exact chain has {what}; use simulate(), or gap(), ees() or soc() to approximate"))
}
