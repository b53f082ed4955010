//! A policy as plain data: a small tree that can compute, and can reach nothing else.

pub(crate) mod function;
pub(crate) mod notation;
pub(crate) mod tree;
pub(crate) mod types;
pub(crate) mod typing;

use super::error::Result;
use tree::{Node, Op};
use types::{Tag, Type};
use typing::{Mismatch, Typing};

/// A checked tree with its types. Variable 0 is its argument.
pub(crate) struct Program {
    pub tree: Node,
    pub typing: Typing,
    /// By site, the file and line. A tree that was read from a file has none.
    pub places: Vec<String>,
}

impl Program {
    /// A score takes a window, and a policy an array of routes.
    pub fn new(tree: Node, is_score: bool, places: Vec<String>) -> std::result::Result<Self, Mismatch> {
        let argument = if is_score { Type::of(Tag::Window) } else { Type::array(Type::of(Tag::Route)) };
        Ok(Self { typing: Typing::of(&tree, argument)?, tree, places })
    }

    /// Whether it asks anything for a field of this name.
    pub fn reads(&self, field: &str) -> bool {
        let mut found = false;
        self.tree.walk(&mut |node| {
            found |= matches!(node, Node::Form(form) if matches!(&form.op, Op::Field(name) if name == field))
        });
        found
    }

    pub fn read(text: &str, is_score: bool) -> Result<Self> {
        let refused =
            |fault: Mismatch| super::error::Error::invalid(format!("the tree has {}; save it again", fault.what));
        Self::new(notation::parse(text)?, is_score, Vec::new()).map_err(refused)
    }
}
