//! Finds the divisions of whole numbers in a compiled policy, whose machine code cannot warn as it runs.

use crate::model::program::Program;
use crate::model::program::function::Function::{self, Divide, Remainder, Subtract};
use crate::model::program::tree::{Node, Op};
use crate::model::program::types::{Tag, Type};

/// Their files and lines. A tree that came from a file has none.
pub(super) fn places(program: &Program) -> Vec<&str> {
    let mut found = Vec::new();
    if !program.places.is_empty() {
        type_of(&program.tree, program, &mut found);
    }
    found
}

fn arguments(node: &Node, function: Function) -> Option<&[Node]> {
    match node {
        Node::Form(form) if form.op == Op::Call(function) => Some(&form.args),
        Node::Form(form) if form.op == Op::Sequence => arguments(form.args.last()?, function),
        _ => None,
    }
}

fn type_of<'a>(node: &Node, program: &'a Program, found: &mut Vec<&'a str>) -> Type {
    let form = match node {
        Node::Constant(constant) => return Type::of_constant(constant),
        Node::Form(form) => form,
    };
    let types: Vec<Type> = form.args.iter().map(|arg| type_of(arg, program, found)).collect();
    if form.op == Op::Call(Divide) && types.iter().all(|own| own.may_be(Tag::Int) && !own.may_be(Tag::Float)) {
        // (a - a % b) / b leaves no remainder.
        let taken_off = arguments(&form.args[0], Subtract).and_then(|parts| arguments(parts.get(1)?, Remainder));
        found.extend(program.places.get(form.site as usize).map(String::as_str).filter(|_| taken_off.is_none()));
    }
    program.typing.of_form(&form.op, &types)
}
