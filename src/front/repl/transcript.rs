//! The inputs that ran well, kept as a script that replays them.

use crate::formats::atomic;
use crate::front::terminal::print_error;
use crate::model::check::counted;
use crate::model::error::{Result, bail};
use crate::script::context::Context;
use crate::script::syntax::{self, Kind};
use std::path::Path;

const HEADER: &str = "// Saved from the eonscript REPL.";

#[derive(Default)]
pub(super) struct Transcript {
    statements: Vec<String>,
    /// What a line that starts with a dot goes on from.
    open_end: String,
}

/// The name and number of parameters of each function that `code` defines.
fn definitions(code: &str) -> Vec<(String, usize)> {
    let pieces: Vec<_> = syntax::code(code).collect();
    let definition = |at: usize| {
        let parameters =
            pieces.get(at + 3..)?.iter().take_while(|piece| piece.1 != ")").filter(|piece| piece.0 == Kind::Word);
        Some((pieces[at + 1].1.to_owned(), parameters.count()))
    };
    (0..pieces.len()).filter(|&at| pieces[at].1 == "fn").filter_map(definition).collect()
}

impl Transcript {
    pub fn continued(&self, input: &str) -> String {
        if input.starts_with('.') { format!("{}{input}", self.open_end) } else { input.into() }
    }

    pub fn record(&mut self, code: &str, displayed: bool, context: &Context) {
        let code = code.strip_prefix("#!").map_or_else(|| code.to_owned(), |rest| format!("//{rest}"));
        let pieces: Vec<_> = syntax::tokens(&code)
            .filter(|(kind, _)| !matches!(kind, Kind::Space | Kind::Comment))
            .map(|(_, span)| span)
            .collect();
        let (statements, comment) = code.split_at(pieces.last().map_or(0, |span| span.end));
        definitions(statements).iter().for_each(|definition| self.retire(definition));
        // The displayed value is the longest tail that parses as an argument of print.
        let breaks = pieces.iter().filter(|span| matches!(&code[(*span).clone()], ";" | "}")).map(|span| span.end);
        let printing = |at: usize| format!("{}print({});", &statements[..at], statements[at..].trim_start());
        let printed =
            std::iter::once(0).chain(breaks).filter(|_| displayed).map(printing).find(|script| context.parses(script));
        let ends_itself = statements.is_empty()
            || statements.ends_with(';')
            || statements.starts_with("fn ") && statements.ends_with('}');
        self.statements
            .push(printed.unwrap_or_else(|| format!("{statements}{}", if ends_itself { "" } else { ";" })) + comment);
        self.open_end = match syntax::code(statements).map(|(_, piece)| piece).collect::<Vec<_>>()[..] {
            ref all if all.contains(&";") => String::new(),
            ["let", name, "=", ..] | [name, "=", _, ..] if !statements.contains("==") => format!("let {name} = {name}"),
            _ if displayed => statements.to_owned(),
            _ => String::new(),
        };
    }

    /// A script cannot define a function twice, so the earlier one gets another name.
    fn retire(&mut self, definition: &(String, usize)) {
        let Some(home) = self.statements.iter().position(|code| definitions(code).contains(definition)) else { return };
        let retired = format!("{}_until_{}", definition.0, self.statements.len());
        let renamed = |code: &str| {
            let is_call = |span: &std::ops::Range<usize>| {
                code[span.clone()] == definition.0 && code[span.end..].trim_start().starts_with('(')
            };
            syntax::tokens(code)
                .map(|(_, span)| if is_call(&span) { &retired } else { &code[span] })
                .collect::<String>()
        };
        // Other functions call whichever is the latest.
        let callers = self
            .statements
            .iter_mut()
            .enumerate()
            .filter(|(at, code)| *at == home || (*at > home && definitions(code).is_empty()));
        callers.for_each(|(_, code)| *code = renamed(code));
    }

    pub fn save(&self, path: &Path) -> Result<()> {
        if path.is_file() && std::fs::read(path).is_ok_and(|old| !old.is_empty() && !old.starts_with(HEADER.as_bytes()))
        {
            bail!("{} exists and was not saved from the REPL; choose another name", path.display());
        }
        atomic::write(path, format!("{HEADER}\n{}\n", self.statements.join("\n")).as_bytes())?;
        print_error(&format!("saved {} to {}", counted(self.statements.len(), "input"), path.display()));
        Ok(())
    }
}
