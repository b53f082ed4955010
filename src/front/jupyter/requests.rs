//! The answers to requests on the shell channel, one at a time.

use super::kernel_info::kernel_info;
use super::notebook::{Notebook, bundle};
use super::sockets::{Outbox, Request};
use crate::front::completion::Names;
use crate::front::interrupt::Interrupts;
use crate::model::control::Control;
use crate::script::context::Context;
use crate::script::diagnostic::Diagnostic;
use crate::script::host::{Host, Settings};
use crate::script::syntax;
use serde_json::{Value, json};
use std::sync::{Arc, mpsc};
use std::time::Duration;

/// The code of a request, and its cursor as a byte. The protocol counts code points.
fn code_and_cursor(request: &Request) -> (&str, usize) {
    let code = request.content["code"].as_str().unwrap_or("");
    let cursor = request.content["cursor_pos"].as_u64().and_then(|cursor| code.char_indices().nth(cursor as usize));
    (code, cursor.map_or(code.len(), |(at, _)| at))
}

/// Matches `*` and `?`.
fn glob_matches(pattern: &str, text: &str) -> bool {
    let text: Vec<char> = text.chars().collect();
    // Whether the pattern so far matches each beginning of the text.
    let mut matched: Vec<bool> = (0..=text.len()).map(|length| length == 0).collect();
    for wanted in pattern.chars() {
        let shortest = matched.iter().position(|&matches| matches).unwrap_or(usize::MAX);
        let extends =
            |length: usize| length > 0 && matched[length - 1] && (wanted == '?' || wanted == text[length - 1]);
        matched =
            (0..=text.len()).map(|length| if wanted == '*' { length >= shortest } else { extends(length) }).collect();
    }
    matched[text.len()]
}

fn error_content(fault: &Diagnostic) -> Value {
    let (name, rendered) = (if fault.interrupted { "Interrupted" } else { "Error" }, fault.render("error"));
    let message = if fault.interrupted { &rendered } else { &fault.message };
    json!({"ename": name, "evalue": message, "traceback": rendered.lines().collect::<Vec<_>>()})
}

pub(super) struct Kernel {
    outbox: Outbox,
    notebook: Arc<Notebook>,
    context: Context,
    /// The code and result of each counted cell.
    history: Vec<(String, Option<String>)>,
    uncounted: usize,
}

impl Kernel {
    pub fn new(outbox: Outbox, control: &Control, settings: Settings) -> Self {
        let notebook = Notebook::new(outbox.clone());
        Self {
            outbox,
            context: Context::new(Host::new(notebook.clone(), control, settings)),
            notebook,
            history: Vec::new(),
            uncounted: 0,
        }
    }

    pub fn serve(&mut self, requests: &mpsc::Receiver<Request>, interrupts: &Interrupts) {
        let outbox = self.outbox.clone();
        while let Ok(request) = requests.recv() {
            let mut waiting = Vec::new();
            outbox.answer(&request, || {
                let reply = interrupts.during(|| self.reply(&request))?;
                // The cells queued behind a failed one are called off; they are taken before the
                // reply goes out, so that none sent in answer to it is among them.
                if reply["status"] == "error"
                    && request.content["stop_on_error"] != false
                    && request.content["silent"] != true
                {
                    waiting.extend(std::iter::from_fn(|| requests.recv_timeout(Duration::from_millis(20)).ok()));
                }
                Some(reply)
            });
            for request in waiting {
                let aborted = json!({"status": "aborted", "execution_count": self.history.len()});
                outbox.answer(&request, || {
                    if request.kind() == "execute_request" { Some(aborted) } else { self.reply(&request) }
                });
            }
        }
    }

    fn reply(&mut self, request: &Request) -> Option<Value> {
        let (code, cursor) = code_and_cursor(request);
        Some(match request.kind() {
            "kernel_info_request" => kernel_info(),
            "execute_request" => self.execute(request, code),
            "complete_request" => {
                let (start, matches) = Names::of(&self.context).complete(&code[..cursor]);
                let points = |bytes: usize| code[..bytes].chars().count();
                json!({"status": "ok", "matches": matches, "cursor_start": points(start), "cursor_end": points(cursor), "metadata": {}})
            }
            "inspect_request" => {
                let page = Names::of(&self.context).inspect(&self.context, code, cursor);
                json!({"status": "ok", "found": page.is_some(), "data": page.map_or(json!({}), |page| bundle(page.into())), "metadata": {}})
            }
            "is_complete_request" if self.context.parses(code) => json!({"status": "complete"}),
            "is_complete_request" if syntax::is_unfinished(code) => json!({"status": "incomplete", "indent": "    "}),
            "is_complete_request" => json!({"status": "invalid"}),
            "history_request" => json!({"status": "ok", "history": self.history(&request.content)}),
            "comm_info_request" => json!({"status": "ok", "comms": {}}),
            "comm_open" => {
                self.outbox.publish(request, "comm_close", json!({"comm_id": request.content["comm_id"], "data": {}}));
                return None;
            }
            _ => return None,
        })
    }

    fn execute(&mut self, request: &Request, code: &str) -> Value {
        let silent = request.content["silent"] == true;
        let counted = !silent && request.content["store_history"] != false;
        self.history.extend(counted.then(|| (code.to_owned(), None)));
        self.uncounted += usize::from(!counted);
        let count = self.history.len();
        self.notebook.turn_to(Some(request).filter(|_| !silent));
        self.notebook.publish("execute_input", json!({"code": code, "execution_count": count}));
        let name = if counted { format!("<cell {count}>") } else { format!("<input {}>", self.uncounted) };
        let shown = self.context.run_input(&name, code).map(|output| {
            if let Some(output) = output {
                self.history
                    .last_mut()
                    .filter(|_| counted)
                    .into_iter()
                    .for_each(|entry| entry.1 = Some(output.text.clone()));
                self.notebook.publish(
                    "execute_result",
                    json!({"execution_count": count, "data": bundle(output), "metadata": {}}),
                );
            }
        });
        let reply = match shown.and(self.context.host.take_deferred_failure().map_or(Ok(()), |error| Err(error.into())))
        {
            Ok(()) => {
                let values = self.evaluate_all(&request.content["user_expressions"]);
                json!({"status": "ok", "execution_count": count, "payload": [], "user_expressions": values})
            }
            Err(fault) => {
                let mut error = error_content(&fault);
                self.notebook.publish("error", error.clone());
                (error["status"], error["execution_count"]) = ("error".into(), count.into());
                error
            }
        };
        self.notebook.turn_to(None);
        reply
    }

    /// The expressions that a front end wants to know after a cell. One that fails affects no other.
    fn evaluate_all(&mut self, expressions: &Value) -> serde_json::Map<String, Value> {
        let evaluated = |(name, code): (&String, &Value)| {
            let output = match code.as_str() {
                Some(code) => self.context.look_at("<expression>", code),
                None => Err(Diagnostic::new(format!("the expression \"{name}\" must be text, not {code}"))),
            };
            let answer = match output {
                Ok(output) => json!({"status": "ok", "data": bundle(output), "metadata": {}}),
                Err(fault) => {
                    let mut error = error_content(&fault);
                    error["status"] = "error".into();
                    error
                }
            };
            (name.clone(), answer)
        };
        expressions.as_object().into_iter().flatten().map(evaluated).collect()
    }

    /// There is one session, number 1.
    fn history(&self, wanted: &Value) -> Vec<Value> {
        let mut entries: Vec<_> = (1_u64..).zip(&self.history).collect();
        match wanted["hist_access_type"].as_str() {
            Some("range") => {
                let lines = wanted["start"].as_u64().unwrap_or(0)
                    ..wanted["stop"].as_u64().filter(|&stop| stop > 0).unwrap_or(u64::MAX);
                entries.retain(|(line, _)| {
                    lines.contains(line) && matches!(wanted["session"].as_i64(), None | Some(0 | 1))
                });
            }
            Some("search") => {
                let is_last = |line: u64, code: &str| self.history[line as usize..].iter().all(|later| later.0 != code);
                entries.retain(|(line, (code, _))| {
                    glob_matches(wanted["pattern"].as_str().unwrap_or("*"), code)
                        && (wanted["unique"] != true || is_last(*line, code))
                });
            }
            _ => {}
        }
        let skipped = wanted["n"].as_u64().map_or(0, |n| entries.len().saturating_sub(n as usize));
        let entry = |(line, (code, result)): &(u64, &(String, Option<String>))| {
            json!([1, line, if wanted["output"] == true { json!([code, result]) } else { json!(code) }])
        };
        entries[skipped..].iter().map(entry).collect()
    }
}
