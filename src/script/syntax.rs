//! Just enough of Rhai's syntax to colour a line, find a word, and tell whether an input is whole.
//! Unlike the parser, it takes any text.

use std::ops::Range;

pub(crate) const KEYWORDS: [&str; 25] = [
    "as", "break", "catch", "const", "continue", "do", "else", "export", "false", "fn", "for", "if", "import", "in",
    "let", "loop", "private", "return", "switch", "this", "throw", "true", "try", "until", "while",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Word,
    Number,
    Text,
    Comment,
    Space,
    Mark,
    /// A comment or back-quoted text that the input ends within.
    Unclosed,
}

pub(crate) fn is_word_char(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

fn run_length(text: &str, belongs: impl Fn(char) -> bool) -> usize {
    text.find(|c| !belongs(c)).unwrap_or(text.len())
}

fn first_token(text: &str) -> Option<(Kind, usize)> {
    let first = text.chars().next()?;
    let closed_by = |opening: usize, end: &str, kind| {
        text[opening..].find(end).map_or((Kind::Unclosed, text.len()), |at| (kind, opening + at + end.len()))
    };
    Some(match first {
        '/' if text.starts_with("//") => (Kind::Comment, run_length(text, |c| c != '\n')),
        '/' if text.starts_with("/*") => closed_by(2, "*/", Kind::Comment),
        '`' => closed_by(1, "`", Kind::Text),
        '"' | '\'' => {
            let mut escaped = false;
            let ends = |c: char| {
                let is_end = !escaped && (c == first || c == '\n');
                escaped = !escaped && c == '\\';
                is_end
            };
            (Kind::Text, text[1..].find(ends).map_or(text.len(), |at| at + 2))
        }
        '0'..='9' => {
            let bytes = text.as_bytes();
            let goes_on = |at: usize| match bytes[at] {
                b'.' => bytes.get(at + 1).is_some_and(u8::is_ascii_digit),
                b'-' | b'+' => bytes[at - 1] == b'e',
                byte => byte.is_ascii_alphanumeric() || byte == b'_',
            };
            (Kind::Number, (1..bytes.len()).find(|&at| !goes_on(at)).unwrap_or(bytes.len()))
        }
        _ if is_word_char(first) => (Kind::Word, run_length(text, is_word_char)),
        _ if first.is_whitespace() => (Kind::Space, run_length(text, char::is_whitespace)),
        _ => (Kind::Mark, first.len_utf8()),
    })
}

/// Pieces that cover the whole text, by bytes.
pub(crate) fn tokens(text: &str) -> impl Iterator<Item = (Kind, Range<usize>)> {
    let mut at = 0;
    std::iter::from_fn(move || {
        let (kind, length) = first_token(&text[at..])?;
        at += length;
        Some((kind, at - length..at))
    })
}

/// The pieces that are code.
pub(crate) fn code(text: &str) -> impl Iterator<Item = (Kind, &str)> {
    tokens(text)
        .filter(|(kind, _)| !matches!(kind, Kind::Space | Kind::Comment))
        .map(|(kind, span)| (kind, &text[span]))
}

/// Whether a bracket, a text or an operator waits for more.
pub(crate) fn is_unfinished(text: &str) -> bool {
    let (mut depth, mut last) = (0, (Kind::Space, ""));
    for token in code(text) {
        depth += i32::from(matches!(token.1, "(" | "[" | "{")) - i32::from(matches!(token.1, ")" | "]" | "}"));
        if depth < 0 {
            return false;
        }
        // "1." is a whole number.
        last = if last.0 == Kind::Number && token.1 == "." { last } else { token };
    }
    depth > 0
        || last.0 == Kind::Unclosed
        || matches!(last.1, "." | "," | "+" | "-" | "*" | "/" | "=" | "|" | "&" | "<" | ">" | "%" | "?" | "else")
}

/// Whether `next` can only be the rest of the statement with which `text` ends.
pub(crate) fn goes_on_with(text: &str, next: &str) -> bool {
    let pieces: Vec<_> = code(text).map(|(_, piece)| piece).collect();
    match (pieces.last(), code(next).next().map(|(_, piece)| piece)) {
        (None | Some(&";"), _) => false,
        (Some(&"}"), Some("while" | "until")) => pieces[0] == "do",
        (Some(&"}"), Some("{")) => false,
        (_, Some("{")) => ["fn", "private", "for", "if", "while", "loop", "switch", "try", "do"].contains(&pieces[0]),
        (_, Some("|")) => next.starts_with("|| ") && pieces[0] == "let",
        (_, first) => matches!(first, Some("else" | "catch" | "+" | "*" | "/" | "&" | "?")),
    }
}

/// The byte at which a line and a column, both counted from 1 and in characters, lie.
pub(crate) fn offset(text: &str, position: rhai::Position) -> Option<usize> {
    let line_start: usize = text.split_inclusive('\n').take(position.line()? - 1).map(str::len).sum();
    let column = text[line_start..].char_indices().nth(position.position().unwrap_or(1) - 1);
    Some(column.map_or(text.len(), |(at, _)| line_start + at))
}

/// The end of the token at `start`, or of the call that it begins.
pub(crate) fn call_end(text: &str, start: usize) -> usize {
    let mut pieces =
        tokens(&text[start..]).map(|(kind, span)| (kind, &text[start..][span.clone()], start + span.end)).peekable();
    let Some((kind, _, end)) = pieces.next() else { return start };
    if kind != Kind::Word || pieces.peek().is_none_or(|next| next.1 != "(") {
        return end;
    }
    let mut depth = 0;
    let closing = pieces.find(|(_, piece, _)| {
        depth += i32::from(*piece == "(") - i32::from(*piece == ")");
        depth == 0
    });
    closing.map_or(end, |piece| piece.2)
}

/// The first call of `method` whose arguments name the variable on which it is called.
pub(crate) fn self_capturing_call(text: &str, method: &str) -> Option<rhai::Position> {
    let (dot, _) = text.match_indices(&format!(".{method}(")).find(|&(dot, _)| {
        let chain = text[..dot].trim_end().rsplit(|c| !is_word_char(c) && !".[]".contains(c)).next().unwrap_or("");
        let variable = chain.split(['.', '[']).next().unwrap_or("");
        code(&text[dot..call_end(text, dot + 1)]).any(|(_, piece)| piece == variable)
    })?;
    let (line, column) = (text[..dot].matches('\n').count() + 1, text[..dot].rsplit('\n').next()?.chars().count() + 2);
    Some(rhai::Position::new(line.try_into().ok()?, column.try_into().ok()?))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]
        #[test]
        fn tokens_cover_any_text(text in r#"[a-z0-9é"'`/*\\().e \n-]{0,40}"#) {
            prop_assert_eq!(super::tokens(&text).map(|(_, span)| &text[span]).collect::<String>(), text.clone());
            prop_assert!(text.is_char_boundary(super::call_end(&text, 0)));
        }
    }
}
