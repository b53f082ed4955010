//! What the lowering knows as it goes: names, labels and lines.

use super::source::Definition;
use crate::model::program::function::Function;
use crate::model::program::tree::{Constant, MOST_CONSTANTS, MOST_DEPTH, MOST_NODES, Node, Op};
use crate::script::convert::described;
use crate::script::host::Host;
use rhai::{Array, Dynamic, FnPtr, ImmutableString, Map, NativeCallContext, Position};
use std::rc::Rc;

pub(super) enum Refusal {
    /// A construct and its place.
    Unsupported(String),
    /// A name that was taken for a constant is changed, so the lowering must start again.
    WritesTo(ImmutableString),
}

pub(super) type Lowered<T> = Result<T, Refusal>;

#[derive(Clone)]
pub(super) struct Closure {
    pub name: String,
    pub captured: Vec<Item>,
}

impl Closure {
    pub fn of(function: &FnPtr) -> Self {
        Self { name: function.fn_name().into(), captured: function.iter_curry().map(Item::fixed).collect() }
    }
}

/// What an expression or a name stands for. The node of a name always reads a variable.
#[derive(Clone)]
pub(super) enum Item {
    Node(Node),
    /// A value of the script that is known now.
    Fixed(Rc<Dynamic>),
    Closure(Closure),
}

impl Item {
    pub fn fixed(value: &Dynamic) -> Self {
        let value = value.flatten_clone();
        let closure = value.read_lock::<FnPtr>().map(|function| Closure::of(&function));
        closure.map_or_else(|| Self::Fixed(Rc::new(value)), Self::Closure)
    }
}

/// One function, while it is being inlined.
pub(super) struct Frame {
    pub name: String,
    pub definition: Rc<Definition>,
    pub names: Vec<(ImmutableString, Item)>,
    pub this: Option<Item>,
    pub returns_to: u32,
    /// The labels for `break` and for `continue`.
    pub loops: Vec<(u32, u32)>,
}

pub(super) struct Lowering<'a> {
    pub host: &'a Host,
    pub call: &'a NativeCallContext<'a>,
    /// The names that get a variable even if their first value is known.
    pub written: Vec<ImmutableString>,
    pub places: Vec<String>,
    pub frames: Vec<Frame>,
    variables: u32,
    /// By label: whether anything exits to it.
    exited: Vec<bool>,
    pub depth: usize,
}

pub(super) fn get(variable: u32) -> Node {
    Node::new(Op::Get(variable), Vec::new(), 0)
}

pub(super) fn set(variable: u32, value: Node) -> Node {
    Node::new(Op::Set(variable), vec![value], 0)
}

pub(super) fn int(number: i64) -> Node {
    Node::Constant(Constant::Int(number))
}

pub(super) fn flag(value: bool) -> Node {
    Node::Constant(Constant::Bool(value))
}

pub(super) fn sequence(mut parts: Vec<Node>) -> Node {
    match &parts[..] {
        [Node::Form(form)] if matches!(form.op, Op::Let(_)) => Node::new(Op::Sequence, parts, 0),
        [] | [_] => parts.pop().unwrap_or(Node::UNIT),
        _ => Node::new(Op::Sequence, parts, 0),
    }
}

pub(super) fn constant(value: &Dynamic, budget: &mut usize, depth: usize) -> Option<Constant> {
    *budget = budget.checked_sub(1).filter(|_| depth < 16)?;
    if let Some(items) = value.read_lock::<Array>() {
        return items.iter().map(|item| constant(item, budget, depth + 1)).collect::<Option<_>>().map(Constant::Array);
    } else if let Some(entries) = value.read_lock::<Map>() {
        let entries = entries.iter().map(|(key, value)| Some((key.to_string(), constant(value, budget, depth + 1)?)));
        return entries.collect::<Option<_>>().map(Constant::Map);
    }
    let number = value.as_int().map(Constant::Int).or(value.as_float().map(Constant::Float));
    let plain = number.or(value.as_bool().map(Constant::Bool)).or(value.as_unit().map(|()| Constant::Unit)).ok();
    plain.or_else(|| value.is_string().then(|| Constant::Text(value.to_string())))
}

impl<'a> Lowering<'a> {
    pub fn new(host: &'a Host, call: &'a NativeCallContext<'a>, written: Vec<ImmutableString>) -> Self {
        let places = vec![format!("{}:{}", call.call_source().unwrap_or(""), call.call_position().line().unwrap_or(0))];
        Self { host, call, written, places, frames: Vec::new(), variables: 1, exited: Vec::new(), depth: 0 }
    }

    pub fn frame(&mut self) -> &mut Frame {
        self.frames.last_mut().expect("code is lowered within a function")
    }

    fn place(&self, at: Position) -> String {
        self.frames
            .last()
            .filter(|_| !at.is_none())
            .map_or_else(|| self.places[0].clone(), |frame| frame.definition.place(at))
    }

    pub fn refuse<T>(&self, what: impl std::fmt::Display, at: Position) -> Lowered<T> {
        Err(Refusal::Unsupported(format!("{what} ({})", self.place(at))))
    }

    /// Bounds the depth and the size of the work, which inlining could make explode.
    pub fn nested<T>(&mut self, at: Position, work: impl FnOnce(&mut Self) -> Lowered<T>) -> Lowered<T> {
        if self.depth > MOST_DEPTH || self.places.len() + self.exited.len() > MOST_NODES {
            return self.refuse("more operations or levels than a tree may have", at);
        }
        self.depth += 1;
        let result = work(self);
        self.depth -= 1;
        result
    }

    /// A form that can fail, and so knows its line.
    pub fn form(&mut self, op: Op, args: Vec<Node>, at: Position) -> Node {
        self.places.push(self.place(at));
        Node::new(op, args, self.places.len() as u32 - 1)
    }

    pub fn apply<const N: usize>(&mut self, function: Function, args: [Node; N], at: Position) -> Node {
        self.form(Op::Call(function), args.into(), at)
    }

    pub fn branch(&mut self, condition: Node, yes: Node, no: Node, at: Position) -> Node {
        self.form(Op::If, vec![condition, yes, no], at)
    }

    pub fn node(&self, item: Item, at: Position) -> Lowered<Node> {
        match item {
            Item::Node(node) => Ok(node),
            Item::Closure(_) => self.refuse("a function as a value", at),
            Item::Fixed(value) => match constant(&value, &mut { MOST_CONSTANTS }, 0) {
                Some(constant) => Ok(Node::Constant(constant)),
                None => self.refuse(format!("{} that is not a few plain numbers or texts", described(&value)), at),
            },
        }
    }

    /// Adds the declaration of a new variable to `parts`.
    pub fn declare(&mut self, value: Node, parts: &mut Vec<Node>) -> u32 {
        parts.push(Node::new(Op::Let(self.variables), vec![value], 0));
        self.variables += 1;
        self.variables - 1
    }

    /// What a new name stands for. Known values and functions need no variable.
    pub fn bound(&mut self, name: &str, item: Item, parts: &mut Vec<Node>, at: Position) -> Lowered<Item> {
        if !matches!(item, Item::Node(_)) && !self.written.iter().any(|written| written == name) {
            return Ok(item);
        }
        let value = self.node(item, at)?;
        Ok(Item::Node(get(self.declare(value, parts))))
    }

    pub fn lookup(&mut self, name: &str) -> Option<Item> {
        self.frame().names.iter().rfind(|(own, _)| own == name).map(|(_, item)| item.clone())
    }

    /// The variable behind a name that is to be changed.
    pub fn target(&mut self, name: &ImmutableString, at: Position) -> Lowered<u32> {
        match self.lookup(name) {
            Some(Item::Node(Node::Form(form))) if let Op::Get(variable) = form.op => Ok(variable),
            Some(_) if !self.written.contains(name) => Err(Refusal::WritesTo(name.clone())),
            _ => self.refuse(format!("an assignment to {name}"), at),
        }
    }

    pub fn label(&mut self) -> u32 {
        self.exited.push(false);
        self.exited.len() as u32 - 1
    }

    pub fn exit(&mut self, label: u32, value: Node) -> Node {
        self.exited[label as usize] = true;
        Node::new(Op::Exit(label), vec![value], 0)
    }

    pub fn block(&self, label: u32, body: Node) -> Node {
        if self.exited[label as usize] { Node::new(Op::Block(label), vec![body], 0) } else { body }
    }

    /// Repeats `body` while `condition` holds. `label` ends the loop.
    pub fn repeat_while(&mut self, label: u32, condition: Node, body: Node, at: Position) -> Node {
        let end = self.exit(label, Node::UNIT);
        let turn = self.branch(condition, body, end, at);
        self.block(label, Node::new(Op::Repeat, vec![turn], 0))
    }
}
