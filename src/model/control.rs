//! How long work is stopped, and how it tells of its progress.

use super::error::{Error, Result};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

type Sink = dyn Fn(&str, f64) + Send + Sync;
type Notices = dyn Fn(&str) + Send + Sync;

/// A cancel flag and a progress sink. Clones share both.
#[derive(Clone, Default)]
pub struct Control {
    cancelled: Arc<AtomicBool>,
    sink: Option<Arc<Sink>>,
    notices: Option<Arc<Notices>>,
}

impl Control {
    /// A control with the same cancel flag that reports the stage and its finished share to `sink`.
    pub fn with_progress(&self, sink: impl Fn(&str, f64) + Send + Sync + 'static) -> Self {
        Self { sink: Some(Arc::new(sink)), ..self.clone() }
    }

    pub(crate) fn with_notices(&self, notices: impl Fn(&str) + Send + Sync + 'static) -> Self {
        Self { notices: Some(Arc::new(notices)), ..self.clone() }
    }

    /// For what cannot wait until the work ends, and is no part of its result.
    pub(crate) fn tell(&self, notice: &str) {
        self.notices.iter().for_each(|notices| notices(notice));
    }

    /// Asks the work to stop. It then fails with [`crate::ErrorKind::Interrupted`].
    pub fn cancel(&self) {
        self.cancelled.store(true, Ordering::Relaxed);
    }

    pub(crate) fn resume(&self) {
        self.cancelled.store(false, Ordering::Relaxed);
    }

    pub(crate) fn is_cancelled(&self) -> bool {
        self.cancelled.load(Ordering::Relaxed)
    }

    /// For machine code, which reads it in every loop.
    pub(crate) fn flag(&self) -> &AtomicBool {
        &self.cancelled
    }

    pub(crate) fn check(&self) -> Result<()> {
        if self.is_cancelled() { Err(Error::interrupted()) } else { Ok(()) }
    }

    /// Checks the flag on one in many turns of a tight loop.
    #[inline]
    pub(crate) fn check_sparsely(&self, turn: usize) -> Result<()> {
        if turn & 0xfff == 0 { self.check() } else { Ok(()) }
    }

    pub(crate) fn report(&self, stage: &str, done: f64) {
        if let Some(sink) = &self.sink {
            sink(stage, if done.is_nan() { 0.0 } else { done.clamp(0.0, 1.0) });
        }
    }

    pub(crate) fn silent(&self) -> Self {
        Self { sink: None, ..self.clone() }
    }
}
