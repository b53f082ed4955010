//! What may stand at the cursor, and what is known of the word there.

use crate::script::context::Context;
use crate::script::manual;
use crate::script::syntax::{self, KEYWORDS, Kind, is_word_char};

/// The names that the user has defined, as of the last input.
#[derive(Default)]
pub(super) struct Names {
    /// With their types.
    variables: Vec<(String, &'static str)>,
    functions: Vec<String>,
}

fn word_start(text: &str) -> usize {
    text.trim_end_matches(is_word_char).len()
}

/// The text before the bracket that the last one closes, or that is still open.
fn before_bracket(text: &str, mut depth: i32) -> Option<&str> {
    let marks: Vec<_> = syntax::tokens(text).filter(|(kind, _)| *kind == Kind::Mark).collect();
    let opening = marks.into_iter().rev().find(|(_, span)| {
        depth += i32::from(&text[span.clone()] == ")") - i32::from(&text[span.clone()] == "(");
        depth == 0
    });
    opening.map(|(_, span)| &text[..span.start])
}

impl Names {
    pub fn of(context: &Context) -> Self {
        Self { variables: context.variable_types(), functions: context.function_names().collect() }
    }

    /// The type of the expression with which `text` ends, where the manual tells it.
    fn type_at_end(&self, text: &str, depth: usize) -> Option<&'static str> {
        let text = Some(text.trim_end()).filter(|_| depth < 100)?;
        let is_call = text.ends_with(')');
        let head = if is_call { before_bracket(text, 0)? } else { text };
        let (before, name) = head.split_at(word_start(head));
        let owner = match before.trim_end().strip_suffix('.') {
            Some(receiver) => Some(self.type_at_end(receiver, depth + 1)?),
            None if is_call => None,
            None => return self.variables.iter().find(|(variable, _)| variable == name).map(|(_, kind)| *kind),
        };
        manual::forms()
            .find(|form| form.name == name && form.owner == owner && form.parameters.is_some() == is_call)?
            .returns
    }

    /// Where the word before the cursor starts, and the names that begin like it.
    pub fn complete(&self, before_cursor: &str) -> (usize, Vec<String>) {
        let (before, begun) = before_cursor.split_at(word_start(before_cursor));
        let mut names: Vec<&str> =
            match before.trim_end().strip_suffix('.').map(|receiver| self.type_at_end(receiver, 0)) {
                Some(Some(owner)) if manual::members(owner).next().is_some() => {
                    manual::members(owner).map(|form| form.name).collect()
                }
                Some(Some(_)) => manual::RHAI_FUNCTIONS.split(' ').collect(),
                Some(None) => manual::forms().filter(|form| form.owner.is_some()).map(|form| form.name).collect(),
                None => {
                    let own = self.variables.iter().map(|(name, _)| name).chain(&self.functions).map(String::as_str);
                    let functions = manual::forms().filter(|form| form.owner.is_none()).map(|form| form.name);
                    own.chain(functions).chain(KEYWORDS).chain(["print", "debug", "type_of"]).collect()
                }
            };
        names.retain(|name| name.starts_with(begun));
        names.sort_unstable();
        names.dedup();
        (before.len(), names.into_iter().map(String::from).collect())
    }

    /// Help on the word at the cursor, or else on the call around it.
    pub fn inspect(&self, context: &Context, text: &str, cursor: usize) -> Option<String> {
        let about = |head: &str| {
            let (before, name) = head.split_at(word_start(head));
            let member = before.trim_end().strip_suffix('.').and_then(|receiver| self.type_at_end(receiver, 0));
            let qualified = member.and_then(|owner| manual::help(&format!("{owner}.{name}")).ok());
            let variable = || {
                context
                    .variables()
                    .into_iter()
                    .find(|entry| entry.0 == name)
                    .map(|(name, kind, value)| format!("{name}: {kind} = {value}"))
            };
            Some(name)
                .filter(|name| !name.is_empty())
                .and_then(|name| qualified.or_else(variable).or_else(|| manual::help(name).ok()))
        };
        let word_end = text.len() - text[cursor..].trim_start_matches(is_word_char).len();
        let closed_call = || before_bracket(Some(&text[..cursor]).filter(|head| head.ends_with(')'))?, 0);
        about(&text[..word_end]).or_else(|| about(before_bracket(&text[..cursor], 1).or_else(closed_call)?))
    }
}
