//! In Rhai an assignment copies an array. A tree shares them, so a variable whose array is changed in
//! place gets a copy of what it is given, and hands out copies.

use crate::model::program::Program;
use crate::model::program::function::Function::*;
use crate::model::program::tree::{Form, Node, Op};
use crate::model::program::types::Tag;

fn changes_in_place(value: &Node, variable: u32) -> bool {
    matches!(value, Node::Form(Form { op: Op::Call(Push | Put | AddTo), args, .. })
        if matches!(args[0], Node::Form(Form { op: Op::Get(own), .. }) if own == variable))
}

pub(super) fn inserted(Program { mut tree, typing, .. }: Program) -> Node {
    let mut is_changed = vec![false; typing.variables.len()];
    tree.walk(&mut |node| {
        if let Node::Form(Form { op: Op::Set(variable), args, .. }) = node {
            let may_be_array = typing.variables[*variable as usize].may_be(Tag::Array);
            is_changed[*variable as usize] |= may_be_array && changes_in_place(&args[0], *variable);
        }
    });
    insert(&mut tree, &is_changed);
    tree
}

fn insert(node: &mut Node, is_changed: &[bool]) {
    let Node::Form(Form { op, args, site }) = node else { return };
    for (index, arg) in args.iter_mut().enumerate() {
        let only_looks = index == 0
            && matches!(
                op,
                Op::Call(
                    Index | Len | IsEmpty | Contains | IndexOf | GetOrUnit | Sum | Least | Most | Push | Put | AddTo
                )
            );
        let escapes = matches!(arg, Node::Form(Form { op: Op::Get(variable), .. }) if is_changed[*variable as usize])
            && !only_looks;
        let enters = matches!(op, Op::Let(variable) | Op::Set(variable) if is_changed[*variable as usize] && !changes_in_place(arg, *variable));
        insert(arg, is_changed);
        if escapes || enters {
            *arg = Node::new(Op::Call(Copy), vec![std::mem::replace(arg, Node::UNIT)], *site);
        }
    }
}
