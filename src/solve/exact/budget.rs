//! How large a chain may grow, so that the process is never killed for memory.

mod cgroup;
mod ledger;
mod memory;

use crate::model::check::grouped;
use crate::model::control::Control;
use crate::model::error::Error;
use ledger::{Ledger, Share};

pub(crate) use memory::{available_bytes, used_bytes};

/// The least that a state costs while its chain is built and solved, with its transitions.
const BYTES_PER_STATE: usize = 230;

/// In the message of each refusal that another machine might not give.
pub(crate) const DEPENDS_ON_MEMORY: &str = "for the memory";

static LEDGER: Ledger = Ledger::new();

pub(super) struct Budget {
    pub bytes: usize,
    pub asked_states: Option<u64>,
    share: Share<'static>,
    control: Control,
}

impl Budget {
    pub fn new(asked_states: Option<u64>, control: &Control) -> Self {
        #[cfg(all(target_os = "linux", target_env = "gnu"))]
        memory::stop_hoarding_if_tight();
        Self { bytes: available_bytes() / 10 * 7, asked_states, share: LEDGER.share(), control: control.clone() }
    }

    /// Waits until the cells that run beside this one leave it `bytes`, or else the whole budget.
    pub fn reserve(&self, bytes: usize) -> Result<(), Error> {
        self.share.grow(bytes.min(self.bytes), self.bytes, &self.control)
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

    /// Refuses more than the whole budget, and reserves less.
    pub fn check_bytes(&self, bytes: usize) -> Result<(), Error> {
        if bytes > self.bytes {
            Err(too_large(&format!("too many states {DEPENDS_ON_MEMORY}")))
        } else {
            self.reserve(bytes)
        }
    }
}

pub(super) fn too_large(what: &str) -> Error {
    Error::declined(format!("the exact chain has {what}; use simulate(), or gap(), ees() or soc() to approximate"))
}
