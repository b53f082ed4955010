//! Finds the branches that cost less to compute both ways than to guess wrong.

use super::machine::{LINK_FIELDS, PLAIN_FIELDS};
use crate::model::program::function::Function::*;
use crate::model::program::tree::{Form, Node, Op};
use crate::model::program::types::{Tag, Type};
use crate::model::program::typing::Typing;

const MOST_NODES: usize = 32;

pub(super) fn may_overflow(op: &Op) -> bool {
    matches!(op, Op::Call(Add | AddTo | Subtract | Multiply))
}

/// Whether an `If` is small, and nothing in it can fail or leave, but for an overflow.
pub(super) fn is_cheap(form: &Form, typing: &Typing, is_score: bool) -> bool {
    type_if_cheap(form, typing, is_score, &mut { MOST_NODES }).is_some()
}

fn type_if_cheap(form: &Form, typing: &Typing, is_score: bool, budget: &mut usize) -> Option<Type> {
    *budget = budget.checked_sub(1 + form.args.len() / 2)?;
    let of_node = |node: &Node| match node {
        Node::Constant(constant) => Some(Type::of_constant(constant)),
        Node::Form(form) => type_if_cheap(form, typing, is_score, budget),
    };
    let args = form.args.iter().map(of_node).collect::<Option<Vec<_>>>()?;
    let is = |tag: Tag| args[0] == Type::of(tag);
    let of_numbers = args.iter().all(|arg| arg.may_be_number() && arg.is_within(&[Tag::Int, Tag::Float]));
    let is_safe = match &form.op {
        Op::Get(_) | Op::Let(_) | Op::Set(_) | Op::Sequence => true,
        Op::If | Op::Call(Not) => is(Tag::Bool),
        Op::Field(name) => {
            is_score
                && (is(Tag::Window) && PLAIN_FIELDS.contains(&name.as_str())
                    || is(Tag::Link) && LINK_FIELDS.contains(&name.as_str()))
        }
        Op::Call(function) => {
            of_numbers
                && (may_overflow(&form.op) || function.is_comparison() || matches!(function, Min | Max | ToFloat))
        }
        _ => false,
    };
    is_safe.then(|| typing.of_form(&form.op, &args))
}
