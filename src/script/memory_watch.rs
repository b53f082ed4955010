//! Stops a script whose own data would take all memory. Rhai's size limits are not used, because
//! they measure a whole array at each push.

use crate::solve::exact::available_bytes;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::time::Instant;

pub(super) struct MemoryWatch {
    started: Instant,
    next_look_ms: AtomicU64,
    /// What was in use after the last solver; `usize::MAX` until it is measured.
    base: AtomicUsize,
}

/// Known on Linux only.
fn resident_bytes() -> Option<usize> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kilobytes: usize =
        status.lines().find_map(|line| line.strip_prefix("VmRSS:"))?.split_whitespace().next()?.parse().ok()?;
    Some(kilobytes * 1024)
}

impl MemoryWatch {
    pub fn new() -> Self {
        Self { started: Instant::now(), next_look_ms: AtomicU64::new(20), base: AtomicUsize::new(0) }
    }

    /// A solver's memory is not the script's.
    pub fn forgive(&self) {
        self.base.store(usize::MAX, Relaxed);
    }

    /// The limit leaves room for the data to double a few times between two looks.
    pub fn limit() -> usize {
        available_bytes() / 10
    }

    pub fn is_exceeded(&self) -> bool {
        let now = self.started.elapsed().as_millis() as u64;
        if now < self.next_look_ms.load(Relaxed) {
            return false;
        }
        self.next_look_ms.store(now + 20, Relaxed);
        let resident = resident_bytes().unwrap_or(0);
        resident.saturating_sub(self.base.fetch_min(resident, Relaxed)) > Self::limit()
    }
}
