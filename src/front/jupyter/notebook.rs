//! What a running cell shows, as messages.

use super::sockets::{Outbox, Request};
use crate::front::terminal::PROGRESS_DELAY;
use crate::report::html_text;
use crate::script::host::{Frontend, Output};
use serde_json::{Value, json};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// Text is gathered for this long, so that a loop of prints does not flood the front end.
const FLUSH_EVERY: Duration = Duration::from_millis(50);
const PROGRESS_EVERY: Duration = Duration::from_millis(200);

pub(super) fn bundle(output: Output) -> Value {
    let forms = [("text/plain", Some(output.text)), ("text/html", output.html), ("image/svg+xml", output.svg)];
    forms
        .into_iter()
        .filter_map(|(media_type, content)| Some((media_type.to_owned(), Value::from(content?))))
        .collect::<serde_json::Map<_, _>>()
        .into()
}

#[derive(Default)]
struct Running {
    /// `None` between cells, and for a silent one.
    request: Option<Request>,
    stream: &'static str,
    text: String,
    progress_due: Option<Instant>,
    /// The cell's one progress display, once it exists, and whether it now shows a bar.
    display: Option<(String, bool)>,
}

pub(super) struct Notebook {
    outbox: Outbox,
    running: Mutex<Running>,
}

impl Notebook {
    pub fn new(outbox: Outbox) -> Arc<Self> {
        let notebook = Arc::new(Self { outbox, running: Mutex::default() });
        let flusher = notebook.clone();
        std::thread::spawn(move || {
            loop {
                std::thread::sleep(FLUSH_EVERY);
                drop(flusher.flushed());
            }
        });
        notebook
    }

    fn running(&self) -> MutexGuard<'_, Running> {
        self.running.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn flushed(&self) -> MutexGuard<'_, Running> {
        let mut running = self.running();
        let text = std::mem::take(&mut running.text);
        if let Some(request) = running.request.as_ref().filter(|_| !text.is_empty()) {
            self.outbox.publish(request, "stream", json!({"name": running.stream, "text": text}));
        }
        running
    }

    /// Sends what is left of the last cell, and turns to this one.
    pub fn turn_to(&self, request: Option<&Request>) {
        *self.flushed() = Running { request: request.cloned(), ..Running::default() };
    }

    /// In order with the text before it.
    pub fn publish(&self, kind: &'static str, content: Value) {
        self.flushed().request.iter().for_each(|request| self.outbox.publish(request, kind, content.clone()));
    }

    fn write(&self, stream: &'static str, line: &str) {
        let is_same = self.running().stream == stream;
        let mut running = if is_same { self.running() } else { self.flushed() };
        running.stream = stream;
        running.text += line;
        running.text.push('\n');
    }

    fn show_progress(&self, bar: Option<Output>) {
        let mut running = self.flushed();
        let kind = if running.display.is_some() { "update_display_data" } else { "display_data" };
        let fresh_id = || format!("progress-{}-{:?}", std::process::id(), Instant::now());
        let id = running.display.take().map_or_else(fresh_id, |(id, _)| id);
        running.display = Some((id.clone(), bar.is_some()));
        let content = json!({"data": bar.map_or(json!({}), bundle), "metadata": {}, "transient": {"display_id": id}});
        running.request.iter().for_each(|request| self.outbox.publish(request, kind, content.clone()));
    }
}

impl Frontend for Notebook {
    fn show(&self, output: Output) {
        match (&output.html, &output.svg) {
            (None, None) => self.write("stdout", &output.text),
            _ => self.publish("display_data", json!({"data": bundle(output), "metadata": {}})),
        }
    }

    fn tell(&self, message: &str) {
        self.write("stderr", message);
    }

    fn progress(&self, stage: &str, done: f64) {
        let (now, mut running) = (Instant::now(), self.running());
        if now < *running.progress_due.get_or_insert(now + PROGRESS_DELAY) {
            return;
        }
        running.progress_due = Some(now + PROGRESS_EVERY);
        drop(running);
        let text = format!("{:.0}%  {stage}", 100.0 * done);
        self.show_progress(Some(Output {
            html: Some(format!("<progress value=\"{done:.3}\"></progress> {}", html_text(&text))),
            text,
            svg: None,
        }));
    }

    fn end_progress(&self) {
        self.running().progress_due = None;
        if self.running().display.as_ref().is_some_and(|(_, has_bar)| *has_bar) {
            self.show_progress(None);
        }
    }

    fn shows_html(&self) -> bool {
        true
    }
}
