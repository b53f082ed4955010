//! Ctrl-C: it stops the work that is running, and ends the program only if there is none.

use crate::model::control::Control;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::time::{Duration, Instant};

/// A repeated Ctrl-C ends the program if the first has had this long to no effect.
const GRACE: Duration = Duration::from_secs(3);

pub(super) struct Interrupts {
    control: Control,
    working: Arc<AtomicBool>,
    may_exit: Arc<AtomicBool>,
}

impl Interrupts {
    pub fn watch(control: &Control) -> Self {
        let this = Self { control: control.clone(), working: Arc::default(), may_exit: Arc::new(true.into()) };
        let (control, working, may_exit) = (control.clone(), this.working.clone(), this.may_exit.clone());
        let mut asked = Instant::now();
        // Where no handler can be set, Ctrl-C simply ends the program.
        drop(ctrlc::set_handler(move || {
            let stuck = control.is_cancelled() && asked.elapsed() > GRACE;
            if may_exit.load(SeqCst) && (stuck || !working.load(SeqCst)) {
                std::process::exit(130);
            }
            if !control.is_cancelled() {
                asked = Instant::now();
            }
            control.cancel();
        }));
        this
    }

    /// For a front end that holds the user's variables.
    pub fn never_exit(&self) {
        self.may_exit.store(false, SeqCst);
    }

    pub fn during<T>(&self, work: impl FnOnce() -> T) -> T {
        self.control.resume();
        self.working.store(true, SeqCst);
        let result = work();
        self.working.store(false, SeqCst);
        result
    }
}
