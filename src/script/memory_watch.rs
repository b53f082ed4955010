//! Stops a script whose own data would take all memory. Rhai's size limits are not used, because
//! they measure a whole array at each push.

use crate::solve::exact::{available_bytes, used_bytes};
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::time::Instant;

pub(super) struct MemoryWatch {
    started: Instant,
    next_look_ms: AtomicU64,
    /// What was in use at the start, or after the last solver; `usize::MAX` until it is measured.
    base: AtomicUsize,
}

impl MemoryWatch {
    pub fn new() -> Self {
        Self { started: Instant::now(), next_look_ms: AtomicU64::new(0), base: AtomicUsize::new(usize::MAX) }
    }

    /// A solver's memory is not the script's.
    pub fn forgive(&self) {
        self.base.store(usize::MAX, Relaxed);
    }

    /// The limit leaves room for the data to double a few times between two looks. In a small job it
    /// is a larger part, as a table or a plot alone takes some megabytes.
    pub fn limit() -> usize {
        (available_bytes() / 10).max((available_bytes() / 3).min(64 << 20))
    }

    pub fn is_exceeded(&self) -> bool {
        let elapsed_ms = || self.started.elapsed().as_millis() as u64;
        let now = elapsed_ms();
        if now < self.next_look_ms.load(Relaxed) {
            return false;
        }
        let used = used_bytes();
        // On some systems a look is slow.
        self.next_look_ms.store(now + (20 * (elapsed_ms() - now)).clamp(2, 100), Relaxed);
        used.saturating_sub(self.base.fetch_min(used, Relaxed)) > Self::limit()
    }
}
