//! Line editing: history, completion, colours, and inputs of several lines.

use crate::front::completion::Names;
use crate::front::terminal::is_colourful;
use crate::model::error::{Error, ErrorKind, Result};
use crate::script::manual;
use crate::script::syntax::{self, KEYWORDS, Kind};
use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::error::ReadlineError;
use rustyline::highlight::{CmdKind, Highlighter};
use rustyline::history::DefaultHistory;
use rustyline::validate::{ValidationContext, ValidationResult, Validator};
use rustyline::{ColorMode, CompletionType, Config};
use std::borrow::Cow;
use std::path::PathBuf;

pub(super) const COMMANDS: [&str; 6] = [":help", ":vars", ":load", ":save", ":reset", ":quit"];

struct Assistant(Names);

impl rustyline::Helper for Assistant {}

impl rustyline::hint::Hinter for Assistant {
    type Hint = String;
}

impl Completer for Assistant {
    type Candidate = Pair;

    fn complete(&self, line: &str, cursor: usize, _: &rustyline::Context<'_>) -> rustyline::Result<(usize, Vec<Pair>)> {
        let before = &line[..cursor];
        let (start, names) = match before.split_once(' ') {
            Some((":load" | ":save", _)) => return FilenameCompleter::new().complete_path(line, cursor),
            None if before.starts_with(':') => {
                (0, COMMANDS.iter().filter(|name| name.starts_with(before)).map(|&name| name.into()).collect())
            }
            _ => self.0.complete(before),
        };
        Ok((start, names.into_iter().map(|name| Pair { display: name.clone(), replacement: name }).collect()))
    }
}

impl Highlighter for Assistant {
    fn highlight<'l>(&self, line: &'l str, _: usize) -> Cow<'l, str> {
        let painted = syntax::tokens(line).map(|(kind, span)| {
            let piece = &line[span];
            let colour = match kind {
                Kind::Word if KEYWORDS.contains(&piece) => 35,
                Kind::Word if manual::forms().any(|form| form.name == piece) => 34,
                Kind::Number => 36,
                Kind::Text | Kind::Unclosed => 32,
                Kind::Comment => 90,
                _ => return piece.to_owned(),
            };
            format!("\x1b[{colour}m{piece}\x1b[0m")
        });
        painted.collect::<String>().into()
    }

    fn highlight_char(&self, _: &str, _: usize, change: CmdKind) -> bool {
        change != CmdKind::MoveCursor
    }
}

impl Validator for Assistant {
    fn validate(&self, context: &mut ValidationContext) -> rustyline::Result<ValidationResult> {
        let waits = !context.input().starts_with(':') && syntax::is_unfinished(context.input());
        Ok(if waits { ValidationResult::Incomplete } else { ValidationResult::Valid(None) })
    }
}

pub(super) struct Editor {
    lines: rustyline::Editor<Assistant, DefaultHistory>,
    history: Option<PathBuf>,
}

fn history_file() -> Option<PathBuf> {
    let chosen = std::env::var_os("XDG_STATE_HOME").filter(|folder| !folder.is_empty()).map(PathBuf::from);
    let chosen = chosen.or_else(|| std::env::var_os("LOCALAPPDATA").filter(|_| cfg!(windows)).map(PathBuf::from));
    let folder = chosen.or_else(|| Some(std::env::home_dir()?.join(".local/state")))?.join("eonscript");
    std::fs::create_dir_all(&folder).ok().map(|()| folder.join("history"))
}

fn terminal_error(error: ReadlineError) -> Error {
    Error::new(ErrorKind::Io, format!("cannot use the terminal: {error}"))
}

impl Editor {
    pub fn new() -> Result<Self> {
        let colours = if is_colourful(&std::io::stdout()) { ColorMode::Enabled } else { ColorMode::Disabled };
        let config =
            Config::builder().completion_type(CompletionType::List).color_mode(colours).max_history_size(5_000);
        let mut lines =
            config.and_then(|config| rustyline::Editor::with_config(config.build())).map_err(terminal_error)?;
        let history = history_file();
        // The prompt works without a history, so its failures are not reported.
        history.iter().for_each(|file| drop(lines.load_history(file)));
        Ok(Self { lines, history })
    }

    /// `None` at the end of the input. Ctrl-C gives an empty line.
    pub fn read(&mut self, names: Names) -> Result<Option<String>> {
        self.lines.set_helper(Some(Assistant(names)));
        match self.lines.readline("eon> ") {
            Ok(input) => {
                drop(self.lines.add_history_entry(&input));
                self.history.iter().for_each(|file| drop(self.lines.append_history(file)));
                Ok(Some(input))
            }
            Err(ReadlineError::Interrupted) => Ok(Some(String::new())),
            Err(ReadlineError::Io(error)) if error.kind() == std::io::ErrorKind::InvalidData => Ok(Some(String::new())),
            Err(ReadlineError::Eof) => Ok(None),
            Err(error) => Err(terminal_error(error)),
        }
    }
}
