//! Warns where a division of whole numbers drops a remainder.

use super::convert::Outcome;
use super::diagnostic::{Diagnostic, Place};
use super::host::Host;
use super::syntax;
use rhai::{Dynamic, Engine, NativeCallContext, Position, Token};
use std::sync::Arc;

/// Rhai's own `/` runs before any other is looked for, so the parser is handed this in its place.
pub(super) const WATCHED: &str = "/ ";
const MOST_WARNINGS: usize = 20;

/// Whether a script needs the slower operators, which alone let `/=` be watched. A plain float divisor does not.
pub(super) fn assigns_quotient(text: &str) -> bool {
    let may_be_whole = |rest: &str| {
        let pieces: Vec<_> = syntax::code(rest).take(2).collect();
        !matches!(pieces[..], [(syntax::Kind::Number, divisor), (_, ";" | "}")] if divisor.contains('.'))
    };
    let mut marks = syntax::tokens(text).filter(|(kind, _)| *kind == syntax::Kind::Mark);
    text.contains("/=") && marks.any(|(_, at)| text[at.start..].strip_prefix("/=").is_some_and(may_be_whole))
}

fn warn(host: &Host, call: &NativeCallContext, x: i64, y: i64) {
    let (running, position) = (call.call_source().unwrap_or(""), call.call_position());
    let mut state = host.state();
    if state.divisions.get(running).is_some_and(|seen| seen.contains(&position)) {
        return;
    }
    state.divisions.entry(running.into()).or_default().insert(position);
    // A function of an earlier input runs under the name of the present one.
    let divides_there = |source: &&String| {
        let text = state.sources.get(*source);
        text.is_some_and(|text| syntax::offset(text, position).is_some_and(|at| text[at..].starts_with('/')))
    };
    let own = state.sources.get_key_value(running).map(|entry| entry.0);
    let Some(source) = own.filter(divides_there).or_else(|| state.homes.values().filter(divides_there).max()).cloned()
    else {
        return;
    };
    let is_new = source == running || state.divisions.entry(source.clone()).or_default().insert(position);
    if is_new && state.divisions.get(running).is_some_and(|seen| seen.len() <= MOST_WARNINGS) {
        let place = Place::new(&source, &state.sources[&source], position);
        drop(state);
        host.frontend.tell(&Diagnostic { place, ..Diagnostic::new(message(x, y)) }.render("warning"));
    }
}

fn message(x: i64, y: i64) -> String {
    format!(
        "{x} / {y} divides whole numbers and gives {}; for a fraction write a.to_float() / b, and to round on purpose (a - a % b) / b",
        x / y
    )
}

/// So that a place of which the reader of the script has warned is not told twice.
pub(super) fn mark_as_told(host: &Host, source: &str, position: Position) {
    host.state().divisions.entry(source.into()).or_default().insert(position);
}

fn quotient(host: &Host, call: &NativeCallContext, x: i64, y: i64) -> Outcome<i64> {
    let Some(rest) = x.checked_rem(y) else {
        let why = if y == 0 { "Division by zero" } else { "Division overflow" };
        return Err(rhai::EvalAltResult::ErrorArithmetic(format!("{why}: {x} / {y}"), Position::NONE).into());
    };
    if rest != 0 {
        warn(host, call, x, y);
    }
    Ok(x / y)
}

pub(super) fn bind(engine: &mut Engine, host: &Arc<Host>) {
    let precedence = Token::Divide.precedence().map_or(0, |precedence| precedence.get());
    engine.register_custom_operator(WATCHED, precedence).expect("the name is no token of Rhai");
    let (plain, assigning) = (host.clone(), host.clone());
    engine.register_fn(WATCHED, move |call: NativeCallContext, x: i64, y: i64| quotient(&plain, &call, x, y));
    engine.register_fn("/=", move |call: NativeCallContext, x: &mut i64, y: i64| {
        quotient(&assigning, &call, *x, y).map(|quotient| *x = quotient)
    });
    engine.register_fn(WATCHED, |x: f64, y: f64| x / y);
    engine.register_fn(WATCHED, |x: i64, y: f64| x as f64 / y);
    engine.register_fn(WATCHED, |x: f64, y: i64| x / y as f64);
    engine.register_fn(WATCHED, |call: NativeCallContext, mut x: Dynamic, mut y: Dynamic| {
        call.call_native_fn_raw("/", false, &mut [&mut x, &mut y])
    });
}
