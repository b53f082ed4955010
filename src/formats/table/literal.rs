//! Values as programs print them: lists, tuples and dictionaries of Python, NumPy, MATLAB, C and JSON.

use crate::formats::fault::{Parsed, fail};
use crate::formats::number::looks_numeric;
use crate::formats::tree::{Item, MOST_DEPTH, Value};

/// Stands among the items of a list where MATLAB ends a row.
pub(super) const ROW_END: &str = ";";

/// Calls that only wrap their first argument.
const WRAPPERS: &str = "array asarray matrix tensor list float float32 float64 int int32 int64 str_ EdgeView OutEdgeView \
    EdgeDataView OutEdgeDataView add_edges_from add_weighted_edges_from";

pub(super) struct Parser<'a> {
    pub rest: &'a str,
    pub line: usize,
    /// The line on which the present row began, as MATLAB's `...` continues a row.
    row: usize,
}

/// The values of one line outside all brackets.
pub(super) struct Line {
    pub items: Vec<Item>,
    pub commas: usize,
}

impl<'a> Parser<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { rest: text, line: 1, row: 1 }
    }

    pub fn take(&mut self, length: usize) -> &'a str {
        let taken;
        (taken, self.rest) = self.rest.split_at(length);
        taken
    }

    pub fn rest_of_line(&self) -> &'a str {
        self.rest.split('\n').next().unwrap_or("")
    }

    /// Passes over blanks and a comment, and shows the next character.
    fn peek(&mut self) -> Option<char> {
        loop {
            self.rest = self.rest.trim_start_matches(|c: char| c.is_whitespace() && c != '\n');
            if self.rest.starts_with(['#', '%']) || self.rest.starts_with("//") {
                self.take(self.rest_of_line().len());
            }
            let continued =
                self.rest.strip_prefix("...").and_then(|rest| rest.trim_start_matches(' ').strip_prefix('\n'));
            let Some(rest) = continued else { return self.rest.chars().next() };
            (self.rest, self.line) = (rest, self.line + 1);
        }
    }

    pub fn end_line(&mut self) {
        self.take(self.rest.len().min(self.rest_of_line().len() + 1));
        self.line += 1;
        self.row = self.line;
    }

    pub fn line_of_values(&mut self) -> Parsed<Line> {
        let mut line = Line { items: Vec::new(), commas: 0 };
        let (mut adjacent, mut is_marked) = (Vec::new(), false);
        loop {
            let follows_blank = self.rest.starts_with(' ') && !line.items.is_empty();
            is_marked |= self.rest.starts_with([',', '\t']) && !line.items.is_empty();
            match self.peek() {
                None | Some('\n') => break,
                Some(',' | ';' | ':') => {
                    line.commas += usize::from(self.take(1) == ",");
                    self.peek();
                }
                Some(_) => {
                    adjacent.extend(follows_blank.then_some(line.items.len()));
                    line.items.push(self.value(0)?);
                }
            }
        }
        if is_marked {
            line.items = with_names_joined(line.items, &adjacent);
        }
        self.end_line();
        Ok(line)
    }

    fn value(&mut self, depth: usize) -> Parsed<Item> {
        let text = |line: usize, text: &str| Item { line, value: Value::Text(text.into()) };
        match self.peek() {
            Some('[' | '(' | '{') => self.group(depth + 1),
            Some(quote @ ('\'' | '"')) => Ok(text(self.row, &self.quoted(quote)?)),
            Some(c) if !is_punctuation(c) => {
                let word = self.take(self.rest.find(is_punctuation).unwrap_or(self.rest.len()));
                if self.rest.starts_with('(') && !looks_numeric(word) {
                    return self.call(word, depth);
                }
                let word =
                    ["np.", "numpy.", "math."].iter().find_map(|module| word.strip_prefix(module)).unwrap_or(word);
                Ok(text(self.row, if ["None", "null"].contains(&word) { "" } else { word }))
            }
            Some(c) => fail!(self.line, "found \"{c}\" where a value belongs; check that brackets pair up"),
            None => fail!(self.line, "a value is missing; the file may be cut short"),
        }
    }

    fn quoted(&mut self, quote: char) -> Parsed<String> {
        let mut escaped = false;
        let is_end = |c: char| {
            !std::mem::replace(&mut escaped, false) && {
                escaped = c == '\\';
                c == quote
            } || c == '\n'
        };
        let Some(length) = self.rest[1..].find(is_end).filter(|&at| self.rest[1 + at..].starts_with(quote)) else {
            fail!(self.line, "a quote is opened and never closed; close it")
        };
        let text = self.take(length + 2)[1..=length].replace("\\'", "'");
        Ok(text.contains('\\').then(|| serde_json::from_str(&format!("\"{text}\"")).ok()).flatten().unwrap_or(text))
    }

    fn call(&mut self, function: &str, depth: usize) -> Parsed<Item> {
        let (line, name) = (self.line, function.rsplit('.').next().unwrap_or(function));
        let is_setting = |item: &Item| matches!(&item.value, Value::Text(text) if text.starts_with("dtype"));
        if WRAPPERS.split(' ').any(|known| known == name)
            && let Value::List(arguments) = self.group(depth + 1)?.value
            && arguments.iter().skip(1).all(is_setting)
            && let Some(first) = arguments.into_iter().next()
        {
            return Ok(first);
        }
        fail!(line, "{function}(...) is code, and is not run; write out its values")
    }

    fn group(&mut self, depth: usize) -> Parsed<Item> {
        let (opened, row, opening) = (self.line, self.row, self.take(1));
        if depth > MOST_DEPTH {
            fail!(opened, "brackets nest deeper than the limit of {MOST_DEPTH}");
        }
        let closing = if opening == "[" {
            ']'
        } else if opening == "(" {
            ')'
        } else {
            '}'
        };
        let (mut items, mut entries) = (Vec::<Item>::new(), Vec::new());
        // The items that follow another with only blanks between.
        let (mut adjacent, mut is_adjacent, mut has_commas) = (Vec::new(), false, false);
        loop {
            let was_adjacent = std::mem::take(&mut is_adjacent);
            match self.peek() {
                None => fail!(opened, "this {opening} is never closed; the file may be cut short"),
                Some(c) if c == closing => break,
                Some('\n') => self.end_line(),
                Some(',') => has_commas = self.take(1) == ",",
                Some(';') => items.push(Item { line: self.row, value: Value::Text(self.take(1).into()) }),
                Some(':') if closing == '}' && items.len() == 1 => {
                    self.take(1);
                    while self.peek() == Some('\n') {
                        self.end_line();
                    }
                    entries.push((items.remove(0).name("a key")?.into(), self.value(depth)?));
                }
                Some(_) => {
                    adjacent.extend(was_adjacent.then_some(items.len()));
                    items.push(self.value(depth)?);
                    is_adjacent = true;
                }
            }
        }
        self.take(1);
        if let (Some(item), false) = (items.first(), entries.is_empty()) {
            fail!(item.line, "a value in this dictionary has no key; write key: value");
        }
        let is_map = closing == '}' && items.is_empty();
        let items = if has_commas { with_names_joined(items, &adjacent) } else { items };
        Ok(Item { line: row, value: if is_map { Value::Map(entries.into()) } else { Value::List(items.into()) } })
    }
}

fn is_punctuation(c: char) -> bool {
    c.is_whitespace() || "[](){},;:".contains(c)
}

/// Between commas, `New York` is one name.
fn with_names_joined(items: Vec<Item>, adjacent: &[usize]) -> Vec<Item> {
    const LONGEST: usize = 200;
    let mut joined = Vec::<Item>::new();
    for (index, item) in items.into_iter().enumerate() {
        if let (Some(Item { value: Value::Text(name), .. }), Value::Text(word)) = (joined.last_mut(), &item.value)
            && adjacent.binary_search(&index).is_ok()
            && name.len() < LONGEST
            && name.starts_with(char::is_alphabetic)
            && name.parse::<f64>().is_err()
        {
            *name = format!("{name} {word}").into();
        } else {
            joined.push(item);
        }
    }
    joined
}
