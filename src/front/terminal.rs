//! Results to stdout; progress, warnings and errors to stderr.

use crate::script::host::{Frontend, Output};
use indicatif::{ProgressBar, ProgressStyle};
use std::io::{IsTerminal, Write};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// Work that ends sooner shows no progress.
pub(super) const PROGRESS_DELAY: Duration = Duration::from_millis(300);

/// A reader that has gone, as `head` does, ends the program quietly.
pub(super) fn print_out(text: &str) {
    let mut out = std::io::stdout().lock();
    match out.write_all(format!("{text}\n").as_bytes()).and_then(|()| out.flush()) {
        Ok(()) => {}
        Err(error) if error.kind() == std::io::ErrorKind::BrokenPipe => std::process::exit(0),
        Err(error) => {
            print_error(&format!("error: cannot write the output: {error}"));
            std::process::exit(1)
        }
    }
}

pub(super) fn is_colourful(stream: &impl IsTerminal) -> bool {
    stream.is_terminal()
        && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
        && std::env::var_os("TERM").is_none_or(|term| term != "dumb")
}

pub(super) fn print_error(text: &str) {
    let colours = [("error:", 31), ("warning:", 33)].into_iter().filter(|_| is_colourful(&std::io::stderr()));
    let coloured = colours
        .filter_map(|(word, code)| Some(format!("\x1b[1;{code}m{word}\x1b[0m{}", text.strip_prefix(word)?)))
        .next();
    // There is nowhere left to report a failure of this.
    drop(std::io::stderr().write_all(format!("{}\n", coloured.as_deref().unwrap_or(text)).as_bytes()));
}

#[derive(Default)]
struct Progress {
    started: Option<Instant>,
    bar: Option<ProgressBar>,
}

pub(super) struct Terminal {
    shows_progress: bool,
    progress: Mutex<Progress>,
}

impl Terminal {
    pub fn new(quiet: bool) -> Self {
        Self { shows_progress: !quiet && std::io::stderr().is_terminal(), progress: Mutex::default() }
    }

    fn state(&self) -> MutexGuard<'_, Progress> {
        self.progress.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn beside_bar(&self, print: impl FnOnce()) {
        match &self.state().bar {
            Some(bar) => bar.suspend(print),
            None => print(),
        }
    }
}

impl Frontend for Terminal {
    fn show(&self, output: Output) {
        self.beside_bar(|| print_out(&output.text));
    }

    fn tell(&self, message: &str) {
        self.beside_bar(|| print_error(message));
    }

    fn progress(&self, stage: &str, done: f64) {
        if !self.shows_progress {
            return;
        }
        let mut state = self.state();
        if state.started.get_or_insert_with(Instant::now).elapsed() > PROGRESS_DELAY {
            let style = ProgressStyle::with_template("{bar:24} {percent:>3}% {elapsed:>4}  {wide_msg}")
                .unwrap_or_else(|_| ProgressStyle::default_bar());
            let bar = state.bar.get_or_insert_with(|| ProgressBar::new(1_000).with_style(style));
            bar.set_position((1_000.0 * done) as u64);
            bar.set_message(stage.to_owned());
        }
    }

    fn end_progress(&self) {
        std::mem::take(&mut *self.state()).bar.iter().for_each(ProgressBar::finish_and_clear);
    }
}
