//! Ctrl-C: it stops the work that is running, and ends the program only if there is none.
//! SIGTERM and SIGHUP stop the work in the same way, and always end the program after it.

use crate::model::control::Control;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::time::{Duration, Instant};

pub(super) const STATUS: u8 = 130;
/// A repeated Ctrl-C ends the program if the first has had this long to no effect.
const GRACE: Duration = Duration::from_secs(3);

#[derive(Clone)]
pub(super) struct Interrupts {
    control: Control,
    working: Arc<AtomicBool>,
    may_exit: Arc<AtomicBool>,
    /// The program has been told to end.
    pub ending: Arc<AtomicBool>,
}

fn exit() -> ! {
    std::process::exit(STATUS.into())
}

impl Interrupts {
    pub fn watch(control: &Control) -> Self {
        let [working, may_exit, ending] = [false, true, false].map(|flag| Arc::new(flag.into()));
        let this = Self { control: control.clone(), working, may_exit, ending };
        let (Self { control, working, may_exit, .. }, mut asked) = (this.clone(), Instant::now());
        // Where no handler can be set, Ctrl-C simply ends the program.
        drop(ctrlc::set_handler(move || {
            let stuck = control.is_cancelled() && asked.elapsed() > GRACE;
            if may_exit.load(SeqCst) && (stuck || !working.load(SeqCst)) {
                exit();
            }
            if !control.is_cancelled() {
                asked = Instant::now();
            }
            control.cancel();
        }));
        #[cfg(unix)]
        this.clone().watch_for_the_end();
        this
    }

    #[cfg(unix)]
    fn watch_for_the_end(self) {
        use signal_hook::consts::{SIGHUP, SIGTERM};
        /// By default, Slurm kills a job 30 s after its SIGTERM.
        const LONGEST_FAREWELL: Duration = Duration::from_secs(20);
        let wanted = [SIGTERM, SIGHUP].into_iter().filter(|&signal| signal != SIGHUP || !may_ignore_hangups());
        let Ok(mut signals) = signal_hook::iterator::Signals::new(wanted) else { return };
        std::thread::spawn(move || {
            signals.forever().next();
            self.ending.store(true, SeqCst);
            if self.working.load(SeqCst) {
                self.control.cancel();
                std::thread::sleep(LONGEST_FAREWELL);
            }
            exit()
        });
    }

    /// For a front end that holds the user's variables.
    pub fn never_exit(&self) {
        self.may_exit.store(false, SeqCst);
    }

    /// An interrupt from before the work is not meant for it.
    pub fn during<T>(&self, work: impl FnOnce() -> T) -> T {
        self.control.resume();
        self.working.store(true, SeqCst);
        if self.ending.load(SeqCst) {
            exit();
        }
        let result = work();
        self.working.store(false, SeqCst);
        // Other front ends report the interrupt, and end by themselves.
        if self.ending.load(SeqCst) && !self.may_exit.load(SeqCst) {
            exit();
        }
        result
    }
}

/// A handler would undo `nohup`. Only Linux tells of that directly, but `nohup` never leaves output on a terminal.
#[cfg(unix)]
fn may_ignore_hangups() -> bool {
    use std::io::IsTerminal;
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    match status.lines().find_map(|line| u128::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok()) {
        Some(ignored) => ignored >> (signal_hook::consts::SIGHUP - 1) & 1 == 1,
        None => !std::io::stdout().is_terminal() && !std::io::stderr().is_terminal(),
    }
}
