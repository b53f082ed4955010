//! The progress of a long pass of an approximation, and an early word if the whole may take minutes.

use crate::model::control::Control;
use crate::model::error::Result;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Instant;

/// The pace of a pass is judged after this long, and a shorter one shows no progress of its own.
const JUDGED_AFTER_SECONDS: f64 = 1.0;
const LONG_SECONDS: f64 = 60.0;
/// About as many as a fixed point takes.
const USUAL_ROUNDS: f64 = 12.0;

pub(super) struct Pace<'a> {
    control: &'a Control,
    stage: &'static str,
    steps: usize,
    rounds: f64,
    done: AtomicUsize,
    started: Instant,
}

impl<'a> Pace<'a> {
    /// Of a pass that is made once.
    pub fn once(stage: &'static str, steps: usize, control: &'a Control) -> Self {
        Self { control, stage, steps, rounds: 1.0, done: AtomicUsize::new(0), started: Instant::now() }
    }

    /// Of a pass that each round of a fixed point makes.
    pub fn in_round(stage: &'static str, steps: usize, control: &'a Control) -> Self {
        Self { rounds: USUAL_ROUNDS, ..Self::once(stage, steps, control) }
    }

    /// Before each step, on any thread.
    pub fn step(&self) -> Result<()> {
        let (done, seconds) = (self.done.fetch_add(1, Relaxed), self.started.elapsed().as_secs_f64());
        self.judge(done, seconds);
        self.control.check()
    }

    fn judge(&self, done: usize, seconds: f64) {
        if seconds > JUDGED_AFTER_SECONDS && done.is_multiple_of(self.steps / 1_000 + 1) {
            let share = done as f64 / self.steps as f64;
            if seconds * self.rounds > LONG_SECONDS * share {
                self.control
                    .tell("note: an approximation may take minutes on this scenario; simulate() may be quicker");
            }
            self.control.report(self.stage, share);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::sync::{Arc, Mutex};

    #[test]
    fn a_slow_pace_is_told_of_early_and_a_quick_one_is_not() {
        let said = |done, seconds| {
            let lines = Arc::new(Mutex::new(Vec::new()));
            let (notices, stages) = (lines.clone(), lines.clone());
            let control = Control::default()
                .with_notices(move |_| notices.lock().unwrap().push("minutes".into()))
                .with_progress(move |stage, share| stages.lock().unwrap().push(format!("{stage} {share}")));
            Pace::in_round("routes", 100, &control).judge(done, seconds);
            lines.lock().unwrap().join(", ")
        };
        assert_eq!([said(1, 1.5), said(50, 1.5), said(1, 0.01)], ["minutes, routes 0.01", "routes 0.5", ""]);
    }
}
