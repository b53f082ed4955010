//! GML, as the Topology Zoo, NetworkX, igraph and yEd write it.

use super::attributes::{self, Graph};
use super::draft::Draft;
use crate::formats::fault::{Parsed, fail};
use crate::formats::tree::{Item, MOST_DEPTH, Value};

/// Whether `graph [` comes first, after at most a few keys such as `Creator`.
pub(super) fn is_gml(text: &str) -> bool {
    let mut tokens = Tokens { rest: text, line: 1 };
    let head: Vec<Token> = std::iter::from_fn(|| tokens.next().ok().flatten()).take(40).collect();
    head.windows(2).any(|pair| matches!(pair, [Token::Word(key), Token::Open] if key.eq_ignore_ascii_case("graph")))
}

pub(super) fn read(text: &str, draft: &mut Draft) -> Parsed<()> {
    draft.reading.fact("format", "GML");
    let root = Tokens { rest: text, line: 1 }.map(0)?;
    let graph = root.require("the file", &["graph"])?;
    if let Some(second) = root.all("graph").nth(1) {
        fail!(second.line, "a second graph starts here; keep one graph in a file");
    }
    for node in graph.all("node") {
        let id = node.require("this node", &["id"])?.name("an id")?;
        let mut place = attributes::place(node, id)?;
        let drawn = || node.get(&["labelgraphics"])?.get(&["text"])?.name("").ok();
        place.label = place.label.or_else(drawn);
        draft.add_place(node.line, place)?;
    }
    let directed = graph.get(&["directed"]).map_or(Ok(false), |flag| flag.flag("\"directed\""))?;
    attributes::add_edges(
        &graph.all("edge").collect::<Vec<_>>(),
        &Graph { directed: Some(directed), ..Graph::default() },
        draft,
    )
}

enum Token<'a> {
    Open,
    Close,
    Word(&'a str),
    Quoted(&'a str),
}

struct Tokens<'a> {
    rest: &'a str,
    line: usize,
}

impl<'a> Tokens<'a> {
    fn take(&mut self, length: usize) -> &'a str {
        let taken;
        (taken, self.rest) = self.rest.split_at(length);
        self.line += taken.bytes().filter(|&byte| byte == b'\n').count();
        taken
    }

    fn take_until(&mut self, ends: impl Fn(char) -> bool) -> &'a str {
        self.take(self.rest.find(ends).unwrap_or(self.rest.len()))
    }

    fn next(&mut self) -> Parsed<Option<Token<'a>>> {
        self.take_until(|c| !c.is_whitespace());
        while self.rest.starts_with('#') {
            self.take_until(|c| c == '\n');
            self.take_until(|c| !c.is_whitespace());
        }
        Ok(Some(match self.rest.chars().next() {
            None => return Ok(None),
            Some('[' | ']') => match self.take(1) {
                "[" => Token::Open,
                _ => Token::Close,
            },
            Some('"') => match self.rest[1..].find('"') {
                Some(length) => Token::Quoted(&self.take(length + 2)[1..=length]),
                None => fail!(self.line, "a quote is opened and never closed; close it"),
            },
            Some(_) => Token::Word(self.take_until(|c| c.is_whitespace() || "[]\"".contains(c))),
        }))
    }

    /// Keys and values, up to the bracket that closes them.
    fn map(&mut self, depth: usize) -> Parsed<Item> {
        let (opened, mut entries) = (self.line, Vec::new());
        if depth > MOST_DEPTH {
            fail!(opened, "brackets nest deeper than the limit of {MOST_DEPTH}");
        }
        loop {
            let key = match self.next()? {
                Some(Token::Word(key)) if key.starts_with(|c: char| c.is_alphabetic() || c == '_') => key,
                Some(Token::Close) if depth > 0 => break,
                None if depth == 0 => break,
                None => fail!(opened, "this [ is never closed; the file may be cut short"),
                Some(Token::Word(found) | Token::Quoted(found)) => {
                    fail!(self.line, "found \"{found}\" where a key belongs; put a value with blanks in quotes")
                }
                Some(_) => fail!(self.line, "found a bracket where a key belongs; check that brackets pair up"),
            };
            let line = self.line;
            let value = match self.next()? {
                Some(Token::Open) => self.map(depth + 1)?.value,
                Some(Token::Word(word)) if self.line == line || !word.starts_with(char::is_alphabetic) => {
                    Value::Text(word.into())
                }
                // GML spells other characters than ASCII as HTML does.
                Some(Token::Quoted(text)) => Value::Text(html_escape::decode_html_entities(text).into()),
                _ => fail!(line, "the key \"{key}\" has no value; add one, or put a value with blanks in quotes"),
            };
            entries.push((key.into(), Item { line, value }));
        }
        Ok(Item { line: opened, value: Value::Map(entries.into()) })
    }
}
