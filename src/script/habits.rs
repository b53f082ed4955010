//! What users of Python and MATLAB write, and the Rhai for it. Only code that has failed is looked at.

use super::syntax::{self, Kind};
use std::ops::Range;

/// The pieces of code of a script, seen from one of them.
#[derive(Clone, Copy)]
struct Cursor<'a> {
    text: &'a str,
    pieces: &'a [(Kind, Range<usize>)],
    at: usize,
}

impl<'a> Cursor<'a> {
    fn step(self, by: isize) -> Self {
        Self { at: self.at.wrapping_add_signed(by), ..self }
    }

    fn span(self) -> Range<usize> {
        self.pieces.get(self.at).map_or(self.text.len()..self.text.len(), |piece| piece.1.clone())
    }

    fn word(self) -> &'a str {
        &self.text[self.span()]
    }

    fn is(self, kind: Kind) -> bool {
        self.pieces.get(self.at).is_some_and(|piece| piece.0 == kind)
    }

    fn touches_next(self) -> bool {
        self.span().end == self.step(1).span().start
    }

    fn ends_value(self) -> bool {
        let is_name = self.is(Kind::Word) && !syntax::KEYWORDS.contains(&self.word());
        is_name || self.is(Kind::Number) || self.is(Kind::Text) || matches!(self.word(), ")" | "]")
    }

    fn starts_line(self) -> bool {
        self.text[..self.span().start].rsplit('\n').next().is_none_or(|before| before.trim().is_empty())
    }

    fn rest_of_line(self) -> &'a str {
        self.text[self.span().end..].lines().next().unwrap_or("").trim()
    }

    /// The text of the pieces between this one and `end`.
    fn up_to(self, end: Self) -> &'a str {
        self.text.get(self.span().end..end.span().start).unwrap_or("").trim()
    }

    /// The following pieces outside further brackets, up to and with the one that closes the present bracket.
    fn level(self) -> impl Iterator<Item = Self> {
        let mut depth = 0;
        let following = (self.at + 1..self.pieces.len()).take(500).map(move |at| Self { at, ..self });
        let depths = following.map_while(move |piece| {
            let before = depth;
            depth +=
                i32::from(matches!(piece.word(), "(" | "[" | "{")) - i32::from(matches!(piece.word(), ")" | "]" | "}"));
            (before >= 0).then_some((piece, before))
        });
        depths.filter(|(_, depth)| *depth == 0).map(|(piece, _)| piece)
    }

    fn find(self, word: &str) -> Option<Self> {
        self.level().find(|piece| piece.word() == word)
    }

    /// A colon that is no half of `::`.
    fn is_colon(self) -> bool {
        self.word() == ":" && self.step(1).word() != ":" && self.step(-1).word() != ":"
    }

    /// A colon later on this line, at this level.
    fn colon(self) -> Option<Self> {
        let head = self.level().take_while(|piece| !matches!(piece.word(), "{" | ";") && !piece.starts_line());
        head.into_iter().find(|piece| piece.is_colon())
    }

    fn is_lone_equals(self) -> bool {
        self.word() == "=" && !matches!(self.step(1).word(), "=" | ">")
    }
}

const HABITS: [fn(Cursor) -> Option<String>; 12] = [
    tuple,
    quotes,
    formatted,
    comment,
    keyword,
    block,
    named_arguments,
    map,
    comprehension,
    slice,
    number,
    floor_division,
];

/// The habit that best explains a syntax error at this byte, and where it starts.
pub(super) fn behind_syntax_error(text: &str, error: usize) -> Option<(usize, String)> {
    let pieces: Vec<_> =
        syntax::tokens(text).filter(|(kind, _)| !matches!(kind, Kind::Space | Kind::Comment)).collect();
    let at = pieces.partition_point(|piece| piece.1.end <= error).min(pieces.len().checked_sub(1)?);
    let cursor = Cursor { text, pieces: &pieces, at };
    // The parser stops at the habit, or a little after it; and a map's brace may come just after the fault.
    let before = (0..=at.min(60)).map(|back| cursor.step(-(back as isize)));
    let in_statement = before.take_while(|piece| piece.at == at || piece.word() != ";");
    in_statement
        .chain([cursor.step(1)])
        .find_map(|piece| Some((piece.span().start, HABITS.iter().find_map(|habit| habit(piece))?)))
}

fn quotes(piece: Cursor) -> Option<String> {
    let inner = piece.word().strip_prefix('\'')?.strip_suffix('\'')?;
    (inner.chars().count() != 1 && !inner.starts_with('\\'))
        .then(|| format!("text goes in double quotes; write \"{}\"", inner.replace('"', "\\\"")))
}

fn formatted(piece: Cursor) -> Option<String> {
    let text = piece.step(1);
    if !(matches!(piece.word(), "f" | "F") && text.is(Kind::Text) && piece.touches_next()) {
        return None;
    }
    let mut parts = text.word().trim_matches(['"', '\'']).split('{');
    let mut written = parts.next().unwrap_or("").to_owned();
    let mut rounding = "";
    for (value, rest) in parts.map(|part| part.split_once('}').unwrap_or((part, ""))) {
        rounding = if value.contains(':') { ", and round with significant(x, 3)" } else { rounding };
        written += &format!("${{{}}}{rest}", value.split(':').next().unwrap_or(value));
    }
    Some(format!("text with values in it goes in back quotes; write `{written}`{rounding}"))
}

fn comment(piece: Cursor) -> Option<String> {
    let opens_value = matches!(piece.step(1).word().chars().next(), Some('{' | '"'));
    let is_comment = match piece.word() {
        "#" => !opens_value || !piece.touches_next() && piece.step(1).word() != "{",
        "%" => piece.starts_line() || matches!(piece.step(-1).word(), ";" | "%" | "{" | "}"),
        _ => false,
    };
    is_comment.then(|| {
        format!("a comment starts with //; write // {}", piece.rest_of_line().trim_start_matches(['#', '%', ' ']))
    })
}

fn keyword(piece: Cursor) -> Option<String> {
    let (before, next) = (piece.step(-1), piece.step(1));
    let starts_value = next.is(Kind::Word) || next.is(Kind::Number) || matches!(next.word(), "(" | "[");
    let mend = match piece.word() {
        "and" if before.ends_value() || matches!(before.word(), "true" | "false") => "a && b",
        "or" if before.ends_value() || matches!(before.word(), "true" | "false") => "a || b",
        "not" if next.word() == "in" => "a !in b",
        "not" if starts_value => "!a",
        "is" if before.ends_value() => "a == b, and a == () for no value",
        "~" if next.word() == "=" => "a != b",
        "~" if starts_value => "!a",
        "elif" | "elseif" => "else if x > 0 { ... }",
        "def" | "function" if next.is(Kind::Word) => "fn name(a, b) { a + b }",
        "lambda" if piece.colon().is_some() => {
            return Some(format!("a function value is written |{}| ...", piece.up_to(piece.colon()?)));
        }
        "@" if next.word() == "(" => "|x| ... for a function value",
        "null" | "nil" => "() for no value",
        "if" if before.ends_value()
            && !piece.starts_line()
            && piece.find("else").is_some()
            && piece.find("{").is_none() =>
        {
            "if condition { a } else { b }"
        }
        "import" | "from"
            if next.is(Kind::Word) && piece.starts_line() && !piece.rest_of_line().contains(['"', '=']) =>
        {
            return Some(
                "the functions of eonscript need no import; for a file of your own write import \"file\" as name;"
                    .into(),
            );
        }
        _ => return None,
    };
    Some(format!("\"{}\" is not written so in Rhai; write {mend}", piece.word()))
}

/// MATLAB's `1:10` or `0:0.1:1`.
fn colon_range(range: &str) -> Option<String> {
    match range.split(':').map(str::trim).collect::<Vec<_>>()[..] {
        [first, last] => Some(format!("{first}..={last}")),
        [first, step, last] => Some(format!("steps({first}, {last}, {step})")),
        _ => None,
    }
}

fn block(piece: Cursor) -> Option<String> {
    let word = piece.word();
    if word == "for" && piece.step(2).is_lone_equals() {
        let values = piece.step(2).rest_of_line().split([';', ',', '{']).next().unwrap_or("").trim();
        let values = colon_range(values).unwrap_or_else(|| values.into());
        return Some(format!("a loop is written for {} in {values} {{ ... }}", piece.step(1).word()));
    }
    let colon = piece.colon().filter(|_| matches!(word, "for" | "if" | "while" | "else" | "try"))?;
    let head = format!("{word} {}", piece.up_to(colon));
    Some(format!("a block goes in braces, without a colon; write {} {{ ... }}", head.trim_end()))
}

fn named_arguments(piece: Cursor) -> Option<String> {
    let name = piece.step(-1);
    let is_named = |comma: &Cursor| comma.step(1).is(Kind::Word) && comma.step(2).is_lone_equals();
    if piece.word() != "(" || !name.is(Kind::Word) || matches!(name.step(-1).word(), "fn" | "def") {
        return None;
    }
    let ends: Vec<_> =
        std::iter::once(piece).chain(piece.level().filter(|own| matches!(own.word(), "," | ")"))).collect();
    let first = ends.iter().position(is_named)?;
    let plain = ends.windows(2).take(first).map(|pair| format!("{}, ", pair[0].up_to(pair[1])));
    let named = ends[first..].windows(2).filter(|pair| is_named(&pair[0]));
    let named: Vec<_> =
        named.map(|pair| format!("{}: {}", pair[0].step(1).word(), pair[0].step(2).up_to(pair[1]))).collect();
    Some(format!("options go in a map; write {}({}#{{{}}})", name.word(), plain.collect::<String>(), named.join(", ")))
}

fn map(piece: Cursor) -> Option<String> {
    let has_key = (piece.step(1).is(Kind::Word) || piece.step(1).is(Kind::Text)) && piece.step(2).is_colon();
    let is_marked = piece.step(-1).word() == "#" && piece.step(-1).touches_next();
    let is_block = matches!(piece.step(1).word(), "else" | "try");
    (piece.word() == "{" && has_key && !is_marked && !is_block).then(|| {
        let entries = piece.find("}").map_or("...", |end| piece.up_to(end));
        format!(
            "a map starts with #{{; write #{{{}}}",
            entries.split_whitespace().collect::<Vec<_>>().join(" ").replace('\'', "\"")
        )
    })
}

fn comprehension(piece: Cursor) -> Option<String> {
    let keyword = piece.find("for").filter(|own| matches!(piece.word(), "[" | "(") && own.step(-1).ends_value())?;
    let (within, end, test) = (keyword.find("in")?, keyword.level().last()?, keyword.find("if"));
    let (item, values) = (keyword.up_to(within), within.up_to(test.unwrap_or(end)));
    // Only arrays have map.
    let bounds = values.strip_prefix("range(").and_then(|rest| rest.strip_suffix(')'));
    let values = match bounds.map(|bounds| bounds.split(',').map(str::trim).collect::<Vec<_>>()).as_deref() {
        Some([end]) => format!("steps(0, {end} - 1, 1)"),
        Some([first, end]) => format!("steps({first}, {end} - 1, 1)"),
        Some([first, end, step]) => format!("steps({first}, {end} - 1, {step})"),
        _ => values.into(),
    };
    let filter = test.map_or(String::new(), |test| format!(".filter(|{item}| {})", test.up_to(end)));
    Some(format!("Rhai has no comprehensions; write {values}{filter}.map(|{item}| {})", piece.up_to(keyword)))
}

fn tuple(piece: Cursor) -> Option<String> {
    let is_alone =
        piece.word() == "(" && !piece.step(-1).ends_value() && !matches!(piece.step(-1).word(), "for" | "!" | "@");
    let end = piece.find(",").filter(|_| is_alone).and(piece.find(")"))?;
    Some(format!("Rhai has no tuples; write the array [{}]", piece.up_to(end)))
}

fn slice(piece: Cursor) -> Option<String> {
    let (colon, end) = (piece.colon().filter(|_| piece.word() == "[")?, piece.find("]")?);
    let owner = piece.step(-1);
    if !owner.ends_value() {
        return Some(format!("a range is written {}", colon_range(piece.up_to(end))?));
    }
    let array = if owner.is(Kind::Word) { owner.word() } else { "array" };
    let index =
        |index: &str| index.strip_prefix('-').map_or(index.to_owned(), |back| format!("{array}.len() - {back}"));
    let (first, last) = (Some(piece.up_to(colon)).filter(|first| !first.is_empty()).unwrap_or("0"), colon.up_to(end));
    let part = if matches!(last, "" | "end") { first.into() } else { format!("{}..{}", index(first), index(last)) };
    Some(format!("a part of an array is written {array}.extract({part}); items count from 0, and the end is left out"))
}

fn number(piece: Cursor) -> Option<String> {
    let (before, next) = (piece.step(-1), piece.step(1));
    if piece.word() == "." && next.is(Kind::Number) && piece.touches_next() && before.word() != "." {
        return Some(format!("a number starts with a digit; write 0.{}", next.word()));
    }
    if piece.word() == "[" && next.is(Kind::Number) && piece.step(2).is(Kind::Number) {
        let items: Vec<_> = piece.up_to(piece.find("]")?).split_whitespace().collect();
        return Some(format!("commas part the items of an array; write [{}]", items.join(", ")));
    }
    if piece.is(Kind::Number) && next.is_colon() && matches!(before.word(), "=" | "(" | ",") {
        let end = piece.level().find(|own| matches!(own.word(), ";" | "," | ")") || own.starts_line());
        let range = end.map_or(before.rest_of_line(), |end| before.up_to(end));
        return Some(format!("a range is written {}", colon_range(range)?));
    }
    None
}

fn floor_division(piece: Cursor) -> Option<String> {
    let divisor = piece.rest_of_line().strip_prefix("//").filter(|_| piece.ends_value())?.trim();
    let is_code = divisor.ends_with([';', ')']) && divisor.split_whitespace().count() == 1;
    is_code.then(|| "// starts a comment; to divide and round, write (a - a % b) / b".into())
}

/// For a variable that does not exist, with the text that follows it.
pub(super) fn of_variable(name: &str, following: &str) -> Option<String> {
    let following = following.lines().next().unwrap_or("").trim_start();
    if let Some(value) = following.strip_prefix('=').filter(|value| !value.starts_with(['=', '>'])) {
        let value = value.split(';').next().unwrap_or(value).trim();
        let value = if syntax::is_unfinished(value) || value.is_empty() { "..." } else { value };
        return Some(format!("a new variable needs let; write let {name} = {value};"));
    }
    if let Some(name) = name.strip_prefix("global::") {
        return Some(format!(
            "global::{name} needs a constant; write const {name} = ...; before its use, outside any block"
        ));
    }
    let mend = match name {
        "True" | "TRUE" => "true",
        "False" | "FALSE" => "false",
        "None" | "NULL" => "()",
        "pi" => "PI()",
        "inf" | "Inf" => "1.0 / 0.0",
        "end" => "a block in braces, { ... }, and a[-1] for the last item",
        "np" | "numpy" | "math" => "the function alone, as in linspace(0, 1, 5) or sqrt(x)",
        _ => return None,
    };
    Some(format!("Rhai has no {name}; write {mend}"))
}

/// For a call that no function takes.
pub(super) fn of_call(name: &str, call: &str) -> Option<String> {
    let arguments = call.strip_prefix(name).and_then(|rest| rest.strip_prefix('(')?.strip_suffix(')')).unwrap_or("x");
    let mend = match (name, &arguments.split(',').map(str::trim).collect::<Vec<_>>()[..]) {
        ("range" | "arange", [end]) => return Some(format!("a range from 0 is written 0..{end}")),
        ("range" | "arange", [first, last, step]) => {
            return Some(format!("for these values write steps({first}, {last}, {step}), which includes its end"));
        }
        ("str" | "num2str", _) => format!("to_string({arguments})"),
        ("int", _) => format!("to_int({arguments})"),
        ("float" | "double", _) => format!("to_float({arguments})"),
        ("length" | "numel" | "size", _) => format!("len({arguments})"),
        ("disp" | "fprintf" | "printf" | "println", _) => "print(`text ${value}`)".into(),
        ("sorted", _) => format!("order({arguments})"),
        ("append", _) => format!("push({arguments})"),
        ("enumerate", _) => format!("for (item, index) in {arguments} {{ ... }}"),
        ("not", _) => format!("!({arguments})"),
        ("ceil", _) => format!("ceiling({arguments})"),
        _ => return None,
    };
    Some(format!("Rhai has no such {name}(...); write {mend}"))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]
        #[test]
        fn a_habit_is_found_at_a_place_of_the_text(text in r##"(for|in|if|else|lambda|f|not|é|1|[ \n'"#%:=.,;(){}\[\]/-]){0,24}"##) {
            for byte in 0..=text.len() {
                prop_assert!(super::behind_syntax_error(&text, byte).is_none_or(|(start, _)| text.is_char_boundary(start)));
            }
        }
    }
}
