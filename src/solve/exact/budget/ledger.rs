//! Shares one budget among the chains that are in memory at one time. A chain waits for room, and is
//! never refused because of another, so that no result depends on what runs beside it.

use crate::model::control::Control;
use crate::model::error::Result;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

struct Totals {
    held: usize,
    /// The part of that whose holders wait for more.
    stalled: usize,
}

pub(super) struct Ledger {
    totals: Mutex<Totals>,
    released: Condvar,
}

impl Ledger {
    pub const fn new() -> Self {
        Self { totals: Mutex::new(Totals { held: 0, stalled: 0 }), released: Condvar::new() }
    }

    fn totals(&self) -> MutexGuard<'_, Totals> {
        self.totals.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn share(&self) -> Share<'_> {
        Share { ledger: self, bytes: AtomicUsize::new(0) }
    }
}

/// What one chain holds, until this is dropped.
pub(super) struct Share<'a> {
    ledger: &'a Ledger,
    bytes: AtomicUsize,
}

impl Share<'_> {
    /// Returns once this holds at least `bytes` of the `whole`.
    pub fn grow(&self, bytes: usize, whole: usize, control: &Control) -> Result<()> {
        let own = self.bytes.load(Relaxed);
        if bytes <= own {
            return Ok(());
        }
        let mut totals = self.ledger.totals();
        // If all other holders wait too, none would ever make room.
        while totals.held - own + bytes > whole && totals.held - own > totals.stalled {
            control.check()?;
            totals.stalled += own;
            let woken = self.ledger.released.wait_timeout(totals, Duration::from_millis(20));
            totals = woken.unwrap_or_else(PoisonError::into_inner).0;
            totals.stalled -= own;
        }
        totals.held += bytes - own;
        self.bytes.store(bytes, Relaxed);
        Ok(())
    }
}

impl Drop for Share<'_> {
    fn drop(&mut self) {
        self.ledger.totals().held -= self.bytes.load(Relaxed);
        self.ledger.released.notify_all();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_share_waits_until_there_is_room() {
        let (ledger, cancelled) = (Ledger::new(), Control::default());
        cancelled.cancel();
        let (first, second) = (ledger.share(), ledger.share());
        assert!(first.grow(60, 100, &cancelled).is_ok() && second.grow(40, 100, &cancelled).is_ok());
        assert!(second.grow(41, 100, &cancelled).is_err());
        drop(first);
        assert!(second.grow(100, 100, &cancelled).is_ok());
    }

    #[test]
    fn shares_that_wait_for_each_other_still_end() {
        let (ledger, control) = (Ledger::new(), Control::default());
        let shares = [ledger.share(), ledger.share()];
        shares.iter().for_each(|share| share.grow(50, 100, &control).unwrap());
        std::thread::scope(|scope| {
            for share in shares {
                scope.spawn(move || share.grow(90, 100, &Control::default()).unwrap());
            }
        });
        assert_eq!(ledger.totals().held, 0);
    }
}
