//! The nodes of a tree.

use super::function::Function;

/// Limits of a tree. Past them a closure is interpreted, and a file is refused.
pub(crate) const MOST_DEPTH: usize = 250;
pub(crate) const MOST_NODES: usize = 20_000;
pub(crate) const MOST_CONSTANTS: usize = 1_000_000;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Constant {
    Unit,
    Bool(bool),
    Int(i64),
    Float(f64),
    Text(String),
    Array(Vec<Constant>),
    /// By rising key.
    Map(Vec<(String, Constant)>),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Op {
    /// Declares a variable for the rest of the `Sequence` that it stands in.
    Let(u32),
    Get(u32),
    Set(u32),
    /// Has the value of its last part.
    Sequence,
    If,
    /// Has the value of its body, or that of an `Exit` with its label.
    Block(u32),
    Exit(u32),
    /// Runs its body until that exits.
    Repeat,
    /// Passes its argument on, and makes its line that of an error in the answer.
    Answer,
    Array,
    /// The keys of its arguments, rising.
    Map(Vec<String>),
    Field(String),
    Call(Function),
}

#[derive(Clone, Debug)]
pub(crate) struct Form {
    pub op: Op,
    pub args: Vec<Node>,
    /// Finds its line. It is no part of what the tree means, and is not stored.
    pub site: u32,
}

#[derive(Clone, Debug)]
pub(crate) enum Node {
    Constant(Constant),
    Form(Form),
}

impl Node {
    pub const UNIT: Self = Self::Constant(Constant::Unit);

    pub fn new(op: Op, args: Vec<Self>, site: u32) -> Self {
        Self::Form(Form { op, args, site })
    }

    /// Visits each node before its parts.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Self)) {
        visit(self);
        if let Self::Form(form) = self {
            form.args.iter().for_each(|arg| arg.walk(visit));
        }
    }
}

impl Constant {
    pub fn size(&self) -> usize {
        1 + match self {
            Self::Array(items) => items.iter().map(Self::size).sum(),
            Self::Map(entries) => entries.iter().map(|entry| entry.1.size()).sum(),
            _ => 0,
        }
    }
}
