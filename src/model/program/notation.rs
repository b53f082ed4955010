//! A tree as text, such as `(+ (.start (var 0)) 0.5)`. docs/policies.md lists the forms.

use super::function::Function;
use super::tree::{Constant, MOST_CONSTANTS, MOST_DEPTH, MOST_NODES, Node, Op};
use crate::model::error::{Error, Result};
use std::fmt::{self, Display};

fn quoted(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}

impl Display for Constant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let spaced = |parts: Vec<String>| parts.join(" ");
        match self {
            Self::Unit => f.write_str("unit"),
            Self::Bool(flag) => write!(f, "{flag}"),
            Self::Int(number) => write!(f, "{number}"),
            Self::Float(number) => write!(f, "{number:?}"),
            Self::Text(text) => f.write_str(&quoted(text)),
            Self::Array(items) => write!(f, "[{}]", spaced(items.iter().map(Self::to_string).collect())),
            Self::Map(entries) => write!(
                f,
                "{{{}}}",
                spaced(entries.iter().map(|(key, value)| format!("{} {value}", quoted(key))).collect())
            ),
        }
    }
}

impl Display for Node {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let form = match self {
            Self::Constant(constant) => return constant.fmt(f),
            Self::Form(form) => form,
        };
        match &form.op {
            Op::Let(variable) => write!(f, "(let {variable}"),
            Op::Get(variable) => write!(f, "(var {variable}"),
            Op::Set(variable) => write!(f, "(set {variable}"),
            Op::Block(label) => write!(f, "(block {label}"),
            Op::Exit(label) => write!(f, "(exit {label}"),
            Op::Sequence => f.write_str("(do"),
            Op::If => f.write_str("(if"),
            Op::Repeat => f.write_str("(repeat"),
            Op::Answer => f.write_str("(answer"),
            Op::Array => f.write_str("(array"),
            Op::Map(keys) => write!(f, "(map {}", Constant::Array(keys.iter().cloned().map(Constant::Text).collect())),
            Op::Field(name) => write!(f, "(.{name}"),
            Op::Call(function) => write!(f, "({}", function.name()),
        }?;
        form.args.iter().try_for_each(|arg| write!(f, " {arg}"))?;
        f.write_str(")")
    }
}

/// Reads the notation alone; `Typing` checks that the tree makes sense.
pub(super) fn parse(text: &str) -> Result<Node> {
    let mut parser = Parser { rest: text, parts: 0 };
    let whole = parser
        .node(0)
        .and_then(|node| if parser.rest.trim().is_empty() { Ok(node) } else { Err("text after its end") });
    whole.map_err(|what| {
        let (place, near) = (text.len() - parser.rest.len(), parser.rest.chars().take(20).collect::<String>());
        Error::invalid(format!("the tree has {what} at character {place}, before {near:?}; save it again"))
    })
}

struct Parser<'a> {
    rest: &'a str,
    parts: usize,
}

type Parsed<T> = std::result::Result<T, &'static str>;

impl<'a> Parser<'a> {
    fn takes(&mut self, mark: char) -> bool {
        self.rest = self.rest.trim_start();
        self.rest.strip_prefix(mark).map(|rest| self.rest = rest).is_some()
    }

    fn word(&mut self) -> &'a str {
        let rest = self.rest.trim_start();
        let word;
        (word, self.rest) =
            rest.split_at(rest.find(|c: char| c.is_whitespace() || "()[]{}\"".contains(c)).unwrap_or(rest.len()));
        word
    }

    fn until<T>(&mut self, end: char, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        std::iter::from_fn(|| (!self.takes(end)).then(|| item(self))).collect()
    }

    fn text(&mut self) -> Parsed<String> {
        let mut stream = serde_json::Deserializer::from_str(self.rest).into_iter();
        let text = stream.next().and_then(std::result::Result::ok).ok_or("no text in quotes")?;
        self.rest = &self.rest[stream.byte_offset()..];
        Ok(text)
    }

    fn count_part(&mut self, depth: usize) -> Parsed<()> {
        self.parts += 1;
        if depth > MOST_DEPTH || self.parts > MOST_NODES + MOST_CONSTANTS {
            Err("more parts or levels than the limit")
        } else {
            Ok(())
        }
    }

    fn constant(&mut self, depth: usize) -> Parsed<Constant> {
        self.count_part(depth)?;
        if self.takes('[') {
            return self.until(']', |parser| parser.constant(depth + 1)).map(Constant::Array);
        } else if self.takes('{') {
            let entries = self.until('}', |parser| Ok((parser.text()?, parser.constant(depth + 1)?)))?;
            return if entries.is_sorted_by(|a, b| a.0 < b.0) {
                Ok(Constant::Map(entries))
            } else {
                Err("keys out of order")
            };
        } else if self.rest.starts_with('"') {
            return self.text().map(Constant::Text);
        }
        let word = self.word();
        let known = (word == "unit").then_some(Constant::Unit).or(word.parse().ok().map(Constant::Bool));
        known
            .or(word.parse().ok().map(Constant::Int))
            .or(word.parse().ok().map(Constant::Float))
            .ok_or("an unknown word or an open bracket")
    }

    fn node(&mut self, depth: usize) -> Parsed<Node> {
        if !self.takes('(') {
            return self.constant(depth).map(Node::Constant);
        }
        self.count_part(depth)?;
        let name = self.word();
        let mut number = || self.word().parse().map_err(|_| "no number of a variable or label");
        let op = match name {
            "let" => Some(Op::Let(number()?)),
            "var" => Some(Op::Get(number()?)),
            "set" => Some(Op::Set(number()?)),
            "block" => Some(Op::Block(number()?)),
            "exit" => Some(Op::Exit(number()?)),
            "do" => Some(Op::Sequence),
            "if" => Some(Op::If),
            "repeat" => Some(Op::Repeat),
            "answer" => Some(Op::Answer),
            "array" => Some(Op::Array),
            "map" if self.takes('[') => Some(Op::Map(self.until(']', Self::text)?)),
            _ => name.strip_prefix('.').map(|field| Op::Field(field.into())),
        };
        let args = self.until(')', |parser| parser.node(depth + 1))?;
        let op = op.or_else(|| Function::named(name, args.len()).map(Op::Call)).ok_or("an unknown function")?;
        Ok(Node::new(op, args, 0))
    }
}
