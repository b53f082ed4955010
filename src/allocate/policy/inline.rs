//! The functions that machine code computes itself. Each goes to `general` for anything unusual,
//! so an error is always the one that the interpreter gives.

use super::emitter::{Emitter, Held};
use super::machine::Registers;
use super::value::Value;
use crate::model::program::function::Function::{self, *};
use crate::model::program::types::{Tag, Type};
use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, Block, InstBuilder};
use std::mem::offset_of;

/// Emits the quick ways to the value of a call, each of which ends at `join`. It leaves the code at
/// the place from which the general way must go on.
pub(super) fn call(out: &mut Emitter, function: &Function, args: &[Held], known: &Type, join: Block) {
    let mut attempt = |kinds: &[&[Tag]], emit: &dyn Fn(&mut Emitter, Block) -> Option<Held>| {
        if args.len() != kinds.len()
            || args.iter().zip(kinds).any(|(arg, kinds)| !kinds.iter().any(|&tag| arg.known.may_be(tag)))
        {
            return;
        }
        let next = out.code.create_block();
        args.iter().zip(kinds).for_each(|(arg, kinds)| out.require_kind(arg, kinds, next));
        match emit(out, next) {
            Some(value) => out.jump(join, &value),
            None => drop(out.code.ins().jump(next, &[])),
        }
        out.code.switch_to_block(next);
    };
    let (x, y, own) = (&args[0], &args[1 % args.len()], if *function == AddTo { Add } else { *function });
    attempt(&[&[Tag::Int], &[Tag::Int]], &|out, general| of_ints(out, own, x.bits, y.bits, general));
    // Two integers that come this far have failed, and belong to the general way.
    attempt(&[&[Tag::Float], &[Tag::Int, Tag::Float]], &|out, _| of_floats(out, own, x, y));
    attempt(&[&[Tag::Int], &[Tag::Float]], &|out, _| of_floats(out, own, x, y));
    attempt(&[&[Tag::Int]], &|out, general| of_int(out, own, x, general));
    attempt(&[&[Tag::Float]], &|out, general| of_float(out, function, x, general));
    attempt(&[&[Tag::Bool]], &|out, _| {
        let bits = out.code.ins().bxor_imm_s(x.bits, i64::from(own == Not));
        matches!(own, Not | IsTrue).then(|| out.held(Tag::Bool, bits))
    });
    attempt(&[&[Tag::Array]], &|out, _| {
        let length = out.code.ins().band_imm_u(x.bits, i64::from(u32::MAX));
        if own == RequireArray { Some(x.clone()) } else { (own == Len).then(|| out.held(Tag::Int, length)) }
    });
    attempt(&[&[Tag::Array], &[Tag::Int]], &|out, general| {
        (own == Index).then(|| item(out, x, y.bits, known, general))
    });
}

fn item(out: &mut Emitter, array: &Held, index: ir::Value, known: &Type, general: Block) -> Held {
    let length = out.code.ins().band_imm_u(array.bits, i64::from(u32::MAX));
    let within = out.code.ins().icmp(IntCC::UnsignedLessThan, index, length);
    out.require(within, general);
    let first = out.code.ins().ushr_imm_u(array.bits, 32);
    let place = out.code.ins().iadd(first, index);
    let (items, offset) =
        (out.register(offset_of!(Registers, items)), out.code.ins().imul_imm_s(place, size_of::<Value>() as i64));
    let address = out.code.ins().iadd(items, offset);
    let (tag, bits) = (out.load(address, 0), out.load(address, offset_of!(Value, bits)));
    // Checked, so that no tree from a file can pass a number off as an array.
    out.require_tags(tag, known.tags, general);
    Held { tag, bits, known: known.clone() }
}

fn of_ints(out: &mut Emitter, function: Function, x: ir::Value, y: ir::Value, general: Block) -> Option<Held> {
    let ins = out.code.ins();
    let condition = match function {
        Equal | Same => IntCC::Equal,
        Unequal => IntCC::NotEqual,
        Less => IntCC::SignedLessThan,
        AtMost => IntCC::SignedLessThanOrEqual,
        Greater => IntCC::SignedGreaterThan,
        AtLeast => IntCC::SignedGreaterThanOrEqual,
        Add | Subtract | Multiply => {
            let (bits, overflows) = match function {
                Add => ins.sadd_overflow(x, y),
                Subtract => ins.ssub_overflow(x, y),
                _ => ins.smul_overflow(x, y),
            };
            let fits = out.code.ins().icmp_imm_s(IntCC::Equal, overflows, 0);
            out.require(fits, general);
            return Some(out.held(Tag::Int, bits));
        }
        Divide | Remainder => {
            let is_safe = ins.icmp_imm_s(IntCC::SignedGreaterThan, y, 0);
            out.require(is_safe, general);
            let bits = if function == Divide { out.code.ins().sdiv(x, y) } else { out.code.ins().srem(x, y) };
            return Some(out.held(Tag::Int, bits));
        }
        _ => {
            let bits = match function {
                Min => ins.smin(x, y),
                Max => ins.smax(x, y),
                BitAnd => ins.band(x, y),
                BitOr => ins.bor(x, y),
                BitXor => ins.bxor(x, y),
                _ => return None,
            };
            return Some(out.held(Tag::Int, bits));
        }
    };
    let holds = ins.icmp(condition, x, y);
    Some(out.bool(holds))
}

fn of_floats(out: &mut Emitter, function: Function, x: &Held, y: &Held) -> Option<Held> {
    let (x, y) = (out.as_float(x), out.as_float(y));
    let result = match function {
        Add => out.code.ins().fadd(x, y),
        Subtract => out.code.ins().fsub(x, y),
        Multiply => out.code.ins().fmul(x, y),
        Divide => out.code.ins().fdiv(x, y),
        Power => out.power(x, y),
        Min | Max => {
            let keeps = out.code.ins().fcmp(
                if function == Min { FloatCC::LessThanOrEqual } else { FloatCC::GreaterThanOrEqual },
                x,
                y,
            );
            let kept = out.select(keeps, x, y);
            out.cast(kept, ir::types::F64)
        }
        _ => return function.is_comparison().then(|| compare(out, function, x, y)),
    };
    Some(out.float(result))
}

/// As `Function::compares`. With a NaN the difference is NaN, so the tolerance does not matter.
fn compare(out: &mut Emitter, function: Function, x: ir::Value, y: ir::Value) -> Held {
    let (code, (x, y)) = (&mut out.code, if matches!(function, Less | AtMost) { (y, x) } else { (x, y) });
    let (difference, sizes) = (code.ins().fsub(x, y), [code.ins().fabs(x), code.ins().fabs(y)]);
    let (largest, epsilon) = (code.ins().f64const(f64::MAX), code.ins().f64const(f64::EPSILON));
    let size = code.ins().fmax(sizes[0], sizes[1]);
    let size = code.ins().fmin(size, largest);
    let tolerance = code.ins().fmul(epsilon, size);
    let (distance, slack) = (code.ins().fabs(difference), code.ins().fneg(tolerance));
    let (roughly, exactly) = match function {
        Less | Greater => (code.ins().fcmp(FloatCC::GreaterThan, difference, tolerance), None),
        AtMost | AtLeast => {
            (code.ins().fcmp(FloatCC::GreaterThan, difference, slack), Some(FloatCC::GreaterThanOrEqual))
        }
        _ => (code.ins().fcmp(FloatCC::LessThanOrEqual, distance, tolerance), Some(FloatCC::Equal)),
    };
    let exactly = exactly.map_or(roughly, |condition| code.ins().fcmp(condition, x, y));
    let holds = code.ins().bor(roughly, exactly);
    let holds = code.ins().bxor_imm_s(holds, i64::from(function == Unequal));
    out.bool(holds)
}

fn of_int(out: &mut Emitter, function: Function, x: &Held, general: Block) -> Option<Held> {
    let bits = match function {
        ToInt | RequireInt | Copy => x.bits,
        ToFloat => {
            let number = out.code.ins().fcvt_from_sint(ir::types::F64, x.bits);
            return Some(out.float(number));
        }
        Negate | Abs => {
            let has_opposite = out.code.ins().icmp_imm_s(IntCC::NotEqual, x.bits, i64::MIN);
            out.require(has_opposite, general);
            if function == Abs { out.code.ins().iabs(x.bits) } else { out.code.ins().ineg(x.bits) }
        }
        _ => return None,
    };
    Some(out.held(Tag::Int, bits))
}

fn of_float(out: &mut Emitter, function: &Function, x: &Held, general: Block) -> Option<Held> {
    let x = out.as_float(x);
    let result = match function {
        ToFloat | Copy => x,
        Negate => out.code.ins().fneg(x),
        Abs => out.code.ins().fabs(x),
        Sqrt => out.code.ins().sqrt(x),
        ToInt => {
            let (size, limit) = (out.code.ins().fabs(x), out.code.ins().f64const(9e18));
            let fits = out.code.ins().fcmp(FloatCC::LessThan, size, limit);
            out.require(fits, general);
            let bits = out.code.ins().fcvt_to_sint_sat(I64, x);
            return Some(out.held(Tag::Int, bits));
        }
        _ => function.of_float().map(|_| out.function_of_float(function, x))?,
    };
    Some(out.float(result))
}
