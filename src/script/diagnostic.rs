//! Errors as a user sees them: the cause, the place in the script, and the mend.

use super::host::Host;
use super::limits::{MOST_CALL_LEVELS, MOST_NESTING};
use super::{habits, manual, syntax};
use crate::model::error::{Error, ErrorKind, guess};
use ariadne::{Config, IndexType, Label, Report, ReportKind, Source};
use rhai::{EvalAltResult as Fault, ParseErrorType, Position};
use std::ops::Range;

#[derive(Clone, Debug)]
pub(crate) struct Place {
    source: String,
    /// The line alone, cut short around the span if it is long.
    line: String,
    line_number: usize,
    span: Range<usize>,
}

impl Place {
    pub(super) fn new(source: &str, text: &str, position: Position) -> Option<Box<Self>> {
        Self::at_byte(source, text, syntax::offset(text, position)?)
    }

    fn at_byte(source: &str, text: &str, byte: usize) -> Option<Box<Self>> {
        const CONTEXT: usize = 120;
        // The end of the input is shown at its last character.
        let start = byte.min(text.floor_char_boundary(text.trim_end().len().checked_sub(1)?));
        let line_start = text[..start].rfind('\n').map_or(0, |at| at + 1);
        let line_end = text[start..].find('\n').map_or(text.len(), |at| start + at);
        let from = text.floor_char_boundary(start.saturating_sub(CONTEXT)).max(line_start);
        let to = text.floor_char_boundary(start + CONTEXT).min(line_end);
        let span = start - from..syntax::call_end(text, start).min(to) - from;
        Some(Box::new(Self {
            source: source.into(),
            line: text[from..to].into(),
            line_number: text[..start].matches('\n').count() + 1,
            span,
        }))
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Diagnostic {
    pub message: String,
    pub place: Option<Box<Place>>,
    /// The calls that led there, from the innermost.
    pub callers: Vec<String>,
    pub interrupted: bool,
    /// Whether it is a name that does not exist, and so a fault whatever the figures.
    pub structural: bool,
}

impl From<Error> for Diagnostic {
    fn from(error: Error) -> Self {
        Self { interrupted: error.kind() == ErrorKind::Interrupted, ..Self::new(error.to_string()) }
    }
}

impl Diagnostic {
    pub fn new(message: String) -> Self {
        Self { message, place: None, callers: Vec::new(), interrupted: false, structural: false }
    }

    /// `names` are the variables and functions in reach.
    pub(super) fn of(host: &Host, mut source: String, mut fault: &Fault, names: &[String]) -> Self {
        let state = host.state();
        let mut trail = Vec::new();
        loop {
            trail.push((source.clone(), fault.position()));
            (source, fault) = match fault {
                Fault::ErrorInModule(file, inner, _) => (file.clone(), inner),
                Fault::ErrorInFunctionCall(name, file, inner, _) => {
                    let is_module =
                        file.starts_with("std/") || (state.folders.contains_key(file) && *file != trail[0].0);
                    let home =
                        state.homes.get(name).filter(|_| !is_module).or(Some(file).filter(|file| !file.is_empty()));
                    (home.cloned().unwrap_or(source), inner)
                }
                _ => break,
            };
        }
        if let (Fault::ErrorDataRace(what, _), Some((source, position))) = (fault, trail.last_mut())
            && position.is_none()
        {
            *position = state
                .sources
                .get(source)
                .and_then(|text| syntax::self_capturing_call(text, racing_method(what)?))
                .unwrap_or_default();
        }
        // A fault within the standard library is shown where the user called it.
        trail.retain(|(source, position)| state.sources.contains_key(source) && !position.is_none());
        trail.dedup();
        let text = trail.last().map_or("", |(source, _)| &state.sources[source]);
        let spot = trail.pop().and_then(|(source, position)| Some((source, syntax::offset(text, position)?)));
        let habit = spot.as_ref().and_then(|(_, byte)| habit(fault, text, *byte));
        let place =
            spot.and_then(|(source, byte)| Place::at_byte(&source, text, habit.as_ref().map_or(byte, |own| own.0)));
        let callers =
            trail.iter().rev().take(5).map(|(source, position)| format!("{source}:{}", position.line().unwrap_or(0)));
        let words = syntax::code(text).filter(|(kind, _)| *kind == syntax::Kind::Word).map(|(_, word)| word);
        Self {
            message: match habit {
                Some((_, mend)) => mend,
                None => message(fault, &names.iter().map(String::as_str).chain(words).collect::<Vec<_>>()),
            },
            place,
            callers: callers.collect(),
            interrupted: matches!(fault, Fault::ErrorTerminated(why, _) if why.is_unit()),
            structural: matches!(
                fault,
                Fault::ErrorFunctionNotFound(..)
                    | Fault::ErrorVariableNotFound(..)
                    | Fault::ErrorPropertyNotFound(..)
                    | Fault::ErrorDotExpr(..)
            ),
        }
    }

    /// `severity` is "error" or "warning".
    pub fn render(&self, severity: &str) -> String {
        if self.interrupted {
            return "interrupted".into();
        }
        let mut lines = vec![format!("{severity}: {}", self.message)];
        if let Some(Place { source, line, line_number, span }) = self.place.as_deref() {
            let config = Config::default().with_color(false).with_index_type(IndexType::Byte);
            // Blank lines in front give the excerpt its own line number.
            let before = line_number - 1;
            let at = (source.as_str(), span.start + before..span.end + before);
            let report = Report::build(ReportKind::Error, at.clone())
                .with_config(config)
                .with_label(Label::new(at).with_message("here"));
            let mut drawn = Vec::new();
            let excerpt = Source::from("\n".repeat(before) + line.as_str());
            if report.finish().write((source.as_str(), excerpt), &mut drawn).is_ok() {
                lines.extend(String::from_utf8_lossy(&drawn).lines().skip(1).map(|line| line.trim_end().to_owned()));
            }
        }
        lines.extend(self.callers.iter().map(|caller| format!("  called from {caller}")));
        lines.join("\n")
    }
}

/// For a closure that fails while Rust code is calling it.
pub(super) fn in_one_line(host: &Host, fault: &Fault) -> Error {
    let diagnostic = Diagnostic::of(host, String::new(), fault, &[]);
    match diagnostic.place {
        _ if diagnostic.interrupted => Error::interrupted(),
        Some(place) => Error::invalid(format!("{} ({}:{})", diagnostic.message, place.source, place.line_number)),
        None => Error::invalid(diagnostic.message),
    }
}

/// What another language would have made of the code that failed at this byte: where it starts, and its Rhai.
fn habit(fault: &Fault, text: &str, byte: usize) -> Option<(usize, String)> {
    match fault {
        Fault::ErrorParsing(ParseErrorType::ExprTooDeep, _) => None,
        Fault::ErrorParsing(..) => habits::behind_syntax_error(text, byte),
        Fault::ErrorVariableNotFound(name, _) => {
            Some((byte, habits::of_variable(name, text[byte..].strip_prefix(name.as_str())?)?))
        }
        Fault::ErrorFunctionNotFound(signature, _) => {
            Some((byte, habits::of_call(signature.split(' ').next()?, &text[byte..syntax::call_end(text, byte)])?))
        }
        _ => None,
    }
}

fn message(fault: &Fault, names: &[&str]) -> String {
    match fault {
        Fault::ErrorRuntime(value, _) | Fault::ErrorTerminated(value, _) if !value.is_unit() => value.to_string(),
        Fault::ErrorFunctionNotFound(signature, _) => no_function(signature, names),
        Fault::ErrorVariableNotFound(name, _) if manual::is_function(name) => {
            format!("{name} is a function; call it, as in {name}(...)")
        }
        Fault::ErrorVariableNotFound(name, _)
            if names.iter().filter(|&other| other == name).count() > 1
                && guess(name, names.iter().copied()).is_empty() =>
        {
            format!(
                "unknown variable \"{name}\"; define it first with let, and note that a fn sees only its own parameters"
            )
        }
        Fault::ErrorVariableNotFound(name, _) => {
            format!("unknown variable \"{name}\"{}", guess(name, names.iter().copied()))
        }
        Fault::ErrorPropertyNotFound(key, _) => format!(
            "this map has no key \"{key}\"{}",
            guess(key, manual::MAP_KEYS.split(' ').chain(crate::study::columns::COLUMNS).chain(names.iter().copied()))
        ),
        Fault::ErrorDotExpr(complaint, _) => no_property(complaint),
        Fault::ErrorDataRace(what, _) => {
            let method = racing_method(what).unwrap_or("map");
            format!(
                "the closure uses the variable on which .{method}(...) is called, which Rhai does not allow; call it on a copy, as in let copy = x; copy.{method}(...)"
            )
        }
        Fault::ErrorStackOverflow(_) => {
            format!("calls nest deeper than the limit of {MOST_CALL_LEVELS}; does a function call itself without end?")
        }
        Fault::ErrorParsing(ParseErrorType::ExprTooDeep, _) => {
            format!("this nests deeper than the limit of {MOST_NESTING} levels; name some of its parts with let")
        }
        Fault::ErrorParsing(ParseErrorType::Reserved(word), _) => {
            format!("\"{word}\" is reserved in Rhai; choose another name, or as a key write it in quotes")
        }
        Fault::ErrorParsing(error, _) => lower_first(&error.to_string()),
        other => {
            let whole = other.to_string();
            lower_first(whole.rsplit_once(" (line ").map_or(&whole, |(cause, _)| cause))
        }
    }
}

/// Rhai says "argument #1 of function 'map'", and gives no position.
fn racing_method(complaint: &str) -> Option<&str> {
    complaint.split('\'').nth(1)
}

fn lower_first(text: &str) -> String {
    text.chars().take(1).flat_map(char::to_lowercase).chain(text.chars().skip(1)).collect()
}

fn plain_types(rhai_types: &str) -> String {
    rhai_types.replace("&str | ImmutableString | String", "string").replace("i64", "int").replace("f64", "float")
}

fn no_function(signature: &str, names: &[&str]) -> String {
    let (name, given) = signature
        .split_once(" (")
        .map_or((signature, String::new()), |(name, rest)| (name, plain_types(rest.strip_suffix(')').unwrap_or(rest))));
    let forms: Vec<_> = manual::entries()
        .iter()
        .flat_map(|entry| &entry.forms)
        .filter(|form| form.name == name)
        .map(|form| form.text)
        .collect();
    match (name, given.as_str()) {
        ("^", _) => "^ is XOR, for whole numbers; for a power write **".into(),
        (_, given) if !name.starts_with(syntax::is_word_char) && given.contains("Class") => {
            format!("{name} does not work on ({given}); use the class's .width or .name")
        }
        _ if !name.starts_with(syntax::is_word_char) => format!("{name} does not work on ({given})"),
        _ if name.starts_with("anon$") => {
            format!("this closure is called with ({given}); give it one parameter for each")
        }
        _ if !forms.is_empty() => format!("{name} does not take ({given}); it is used as {}", forms.join(", or ")),
        _ if manual::RHAI_FUNCTIONS.split(' ').any(|known| known == name) => format!("{name} does not take ({given})"),
        _ => {
            let (module, bare) = name.rsplit_once("::").unwrap_or(("", name));
            let own = manual::entries()
                .iter()
                .flat_map(|entry| &entry.forms)
                .map(|form| form.name)
                .filter(|_| module.is_empty());
            let receiver = given.split(", ").next().unwrap_or("");
            let guess = guess(
                bare,
                manual::members(receiver)
                    .map(|form| form.name)
                    .chain(own)
                    .chain(manual::RHAI_FUNCTIONS.split(' '))
                    .chain(names.iter().copied()),
            );
            format!("unknown function {name}({given}){guess}")
        }
    }
}

/// Rhai says "Unknown property 'x' - a getter is not registered for type 'T'", or the like of a setter.
fn no_property(complaint: &str) -> String {
    let quoted: Vec<_> = complaint.split('\'').skip(1).step_by(2).collect();
    let [name, owner, ..] = quoted[..] else { return lower_first(complaint) };
    match manual::members(owner).find(|form| form.name == name) {
        _ if complaint.contains("setter") => {
            format!("a {owner} cannot be changed; its methods return a changed copy, as in x = x.{name}(...)")
        }
        Some(form) => format!("{name} is a method; call it as {}", form.text),
        None if owner == "()" => format!("there is no value here, only (), so no .{name}"),
        None => {
            let names = || manual::members(owner).map(|form| form.name);
            let properties: Vec<_> =
                manual::members(owner).filter(|form| form.parameters.is_none()).map(|form| form.name).collect();
            let hint = match guess(name, names()) {
                hint if hint.is_empty() && !properties.is_empty() => format!("; it has {}", properties.join(", ")),
                hint => hint,
            };
            format!("{} has no property \"{name}\"{hint}", plain_types(owner))
        }
    }
}
