//! Lowers a closure, with the values that it captures and the functions that it calls, to a tree.

mod arrays;
mod calls;
mod copies;
mod expressions;
pub(super) mod source;
mod state;
mod statements;

use super::host::Host;
use crate::model::program::Program;
use crate::model::program::tree::{Node, Op};
use rhai::{FnPtr, NativeCallContext};
use state::{Closure, Item, Lowering, Refusal};

/// Fails with what the closure has that a tree cannot, and where.
pub(super) fn lower(
    host: &Host,
    call: &NativeCallContext,
    function: &FnPtr,
    is_score: bool,
) -> Result<Program, String> {
    let mut written = Vec::new();
    let (tree, lowering) = loop {
        let mut lowering = Lowering::new(host, call, written);
        let argument = Item::Node(Node::new(Op::Get(0), Vec::new(), 0));
        match lowering.inline(&Closure::of(function), None, vec![argument], call.call_position()) {
            Ok(tree) => break (tree, lowering),
            Err(Refusal::Unsupported(what)) => return Err(what),
            Err(Refusal::WritesTo(name)) => written = [lowering.written, vec![name]].concat(),
        }
    };
    let typed = |tree: Node| {
        let program = Program::new(tree, is_score, lowering.places.clone());
        program.map_err(|fault| format!("{} ({})", fault.what, lowering.places[fault.site as usize]))
    };
    typed(copies::inserted(typed(tree)?))
}
