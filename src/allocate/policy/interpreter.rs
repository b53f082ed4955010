//! Runs a tree without machine code, for systems that forbid it.

use super::fields::not_a_condition;
use super::machine::{Machine, Stop};
use super::value::Value;
use crate::model::program::Program;
use crate::model::program::tree::{Node, Op};
use crate::model::program::types::Tag;
use std::sync::atomic::Ordering;

enum Unwind {
    Exit(u32, Value),
    Stop(Stop),
}

/// Leaves the answer in the registers, or else the reason in `stop`.
pub(super) fn run(program: &Program, machine: &mut Machine) {
    let mut variables = vec![machine.registers.value; program.typing.variables.len()];
    match evaluate(&program.tree, machine, &mut variables) {
        Ok(answer) | Err(Unwind::Exit(_, answer)) => machine.registers.value = answer,
        Err(Unwind::Stop(stop)) => machine.stop = Some(stop),
    }
}

fn evaluate(node: &Node, machine: &mut Machine, variables: &mut [Value]) -> Result<Value, Unwind> {
    let form = match node {
        Node::Constant(constant) => return Ok(machine.constants.of(constant)),
        Node::Form(form) => form,
    };
    let (args, failed) = (&form.args, |message: String| Unwind::Stop(Stop::Failed(message, form.site)));
    match &form.op {
        Op::Get(variable) => Ok(variables[*variable as usize]),
        Op::Let(variable) | Op::Set(variable) => {
            variables[*variable as usize] = evaluate(&args[0], machine, variables)?;
            Ok(Value::UNIT)
        }
        Op::Sequence => args.iter().try_fold(Value::UNIT, |_, arg| evaluate(arg, machine, variables)),
        Op::If => match evaluate(&args[0], machine, variables)? {
            Value { tag: Tag::Bool, bits } => evaluate(&args[2 - bits as usize], machine, variables),
            other => Err(failed(not_a_condition(other))),
        },
        Op::Block(label) => match evaluate(&args[0], machine, variables) {
            Err(Unwind::Exit(left, value)) if left == *label => Ok(value),
            other => other,
        },
        Op::Exit(label) => Err(Unwind::Exit(*label, evaluate(&args[0], machine, variables)?)),
        Op::Repeat => {
            while !machine.cancelled.load(Ordering::Relaxed) {
                evaluate(&args[0], machine, variables)?;
            }
            Err(Unwind::Stop(Stop::Interrupted))
        }
        Op::Answer => evaluate(&args[0], machine, variables).inspect(|_| machine.registers.site = form.site.into()),
        op => {
            let values = args.iter().map(|arg| evaluate(arg, machine, variables)).collect::<Result<Vec<_>, _>>()?;
            machine.apply(op, &values).map_err(failed)
        }
    }
}
