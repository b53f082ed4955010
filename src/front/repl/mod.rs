//! The interactive prompt, and the same loop over piped input.

mod editor;
mod transcript;

use super::completion::Names;
use super::failure::{Done, Failure};
use super::interrupt::Interrupts;
use super::terminal::{print_error, print_out};
use crate::formats::text;
use crate::model::error::{Error, choose};
use crate::script::context::Context;
use crate::script::diagnostic::Diagnostic;
use crate::script::host::Host;
use crate::script::{manual, syntax};
use editor::COMMANDS;
use std::io::{BufRead, BufReader, IsTerminal};
use std::path::Path;
use std::sync::Arc;
use transcript::Transcript;

const COMMAND_HELP: &str = "\
:help NAME   help on a function or type      :vars        the variables
:load FILE   run a script here               :save FILE   what ran well, as a script
:reset       forget everything               :quit        leave (or Ctrl-D)
Tab completes, and Ctrl-C stops a solver. A line that starts with a dot goes on from the last one.
";

struct Repl<'a> {
    context: Context,
    interrupts: &'a Interrupts,
    transcript: Transcript,
    inputs: usize,
    quitting: bool,
}

pub(super) fn run(host: &Arc<Host>, interrupts: &Interrupts) -> Done {
    let mut repl = Repl {
        context: Context::new(host.clone()),
        interrupts,
        transcript: Transcript::default(),
        inputs: 0,
        quitting: false,
    };
    if std::io::stdin().is_terminal() { repl.at_prompt() } else { repl.over_pipe() }
}

impl Repl<'_> {
    fn at_prompt(&mut self) -> Done {
        self.interrupts.never_exit();
        let mut editor = editor::Editor::new()?;
        print_error(&format!("eonscript {}. Type :help for help, and Ctrl-D to leave.", env!("CARGO_PKG_VERSION")));
        while let Some(input) = editor.read(Names::of(&self.context))? {
            self.take(&input).err().into_iter().for_each(|fault| print_error(&fault.render("error")));
            if self.quitting {
                break;
            }
        }
        Ok(())
    }

    /// Goes on after a failure, as the prompt does, but ends with a failing status.
    fn over_pipe(&mut self) -> Done {
        let (mut reader, mut input, mut failed) =
            (BufReader::with_capacity(1 << 16, std::io::stdin()), Vec::new(), false);
        while !self.quitting {
            let ended =
                reader.read_until(b'\n', &mut input).map_err(|e| Error::io("read", Path::new("standard input"), &e))?
                    == 0;
            let code = text::decode(&input)?;
            // Only what has already arrived is looked at, so that a program may wait for each answer.
            let next = reader.buffer().trim_ascii_start();
            let goes_on = next.starts_with(b".")
                || syntax::goes_on_with(&code, &String::from_utf8_lossy(&next[..next.len().min(20)]))
                || syntax::is_unfinished(&code);
            if ended || code.trim_start().starts_with(':') || !goes_on {
                match self.take(&code) {
                    Err(fault) if fault.interrupted => return Err(fault.into()),
                    Err(fault) => {
                        print_error(&fault.render("error"));
                        failed = true;
                    }
                    Ok(()) => {}
                }
                input.clear();
            }
            self.quitting |= ended;
        }
        if failed { Err(Failure::Reported) } else { Ok(()) }
    }

    fn take(&mut self, input: &str) -> Result<(), Diagnostic> {
        let input = input.trim();
        match input.split_once(char::is_whitespace).unwrap_or((input, "")) {
            ("", _) => Ok(()),
            ("exit" | "quit", "") => self.command(":quit", ""),
            (word, rest) if word.starts_with(':') => self.command(word, rest.trim().trim_matches(['"', '\''])),
            _ => self.evaluate(input),
        }
    }

    fn evaluate(&mut self, input: &str) -> Result<(), Diagnostic> {
        let code = self.transcript.continued(input);
        self.inputs += 1;
        let name = format!("<input {}>", self.inputs);
        let output = self.interrupts.during(|| self.context.run_input(&name, &code))?;
        self.transcript.record(&code, output.is_some(), &self.context);
        output.into_iter().for_each(|output| self.context.host.show(output));
        self.context.host.take_deferred_failure().map_or(Ok(()), |error| Err(error.into()))
    }

    fn command(&mut self, word: &str, argument: &str) -> Result<(), Diagnostic> {
        let short =
            [(":q", ":quit"), (":exit", ":quit"), (":h", ":help")].into_iter().find(|(short, _)| *short == word);
        let path = Path::new(argument);
        match (choose("command", short.map_or(word, |(_, long)| long), &COMMANDS.map(|name| (name, name)))?, argument) {
            (":help", "") => print_out(&format!("{COMMAND_HELP}\n{}", manual::help("")?)),
            (":help", name) => print_out(&manual::help(name)?),
            (":vars", _) => self
                .context
                .variables()
                .iter()
                .for_each(|(name, kind, value)| print_out(&format!("{name}: {kind} = {value}"))),
            (command @ (":load" | ":save"), "") => {
                return Err(Diagnostic::new(format!("{command} needs a file, as in {command} study.rhai")));
            }
            (":load", _) => {
                let script = text::read(path)?;
                drop(self.interrupts.during(|| self.context.run(argument, path.parent().unwrap_or(path), &script))?);
                self.transcript.record(&script, false, &self.context);
            }
            (":save", _) => self.transcript.save(path)?,
            (":reset", _) => {
                self.context.reset();
                self.transcript = Transcript::default();
            }
            _ => self.quitting = true,
        }
        Ok(())
    }
}
