//! The pieces of machine code that all forms share: values, joins, and calls back into Rust.

use super::machine::{Machine, RECENT, Recalled, Registers, SCATTER, Stop};
use super::value::Value;
use crate::allocate::slots::words;
use crate::model::program::function::Function;
use crate::model::program::tree::Form;
use crate::model::program::types::{Tag, Type};
use crate::model::window::{Fact, Facts};
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{self, AbiParam, Block, InstBuilder, MemFlagsData, Signature, StackSlot, condcodes::IntCC};
use cranelift_frontend::FunctionBuilder;
use std::mem::offset_of;

/// A value in two registers, and what is known of it beforehand. One that is sure to be a float stays in a float's register.
#[derive(Clone)]
pub(super) struct Held {
    pub tag: ir::Value,
    pub bits: ir::Value,
    pub known: Type,
}

pub(super) struct Emitter<'a> {
    pub code: FunctionBuilder<'a>,
    pub machine: ir::Value,
    /// Room for the arguments of any form, which is also where its result comes back.
    pub slot: StackSlot,
    /// Returns at once.
    pub leave: Block,
}

/// Applies a form to the values at `args`, and writes its result there. Returns 0 on a failure,
/// which includes a result that is not of a kind in `tags`: machine code relies on those.
///
/// # Safety
/// `args` has room for one value, and holds one for each argument of `form`.
unsafe extern "C" fn apply(machine: &mut Machine, form: &Form, args: *mut Value, count: usize, tags: u64) -> u64 {
    // SAFETY: see above.
    let result = machine.apply(&form.op, unsafe { std::slice::from_raw_parts(args, count) });
    machine.registers.items = machine.scratch.heap.items.as_ptr();
    match result {
        // SAFETY: see above.
        Ok(value) if tags >> value.tag as u64 & 1 == 1 => unsafe { args.write(value) },
        Ok(_) => {
            machine.stop =
                Some(Stop::Failed("the tree changes an array that it shares; save it again".into(), form.site))
        }
        Err(message) => machine.stop = Some(Stop::Failed(message, form.site)),
    }
    machine.stop.is_none().into()
}

extern "C" fn interrupt(machine: &mut Machine) -> u64 {
    machine.stop = Some(Stop::Interrupted);
    0
}

#[inline(always)]
fn recall(machine: &mut Machine, key: u64, x: f64, compute: impl FnOnce() -> f64) -> f64 {
    let place = (x.to_bits() ^ key.rotate_left(7)).wrapping_mul(SCATTER) >> (64 - RECENT.ilog2());
    let entry = &mut machine.scratch.recent[place as usize];
    if (entry.key, entry.argument) != (key, x.to_bits()) {
        *entry = Recalled { key, argument: x.to_bits(), result: compute() };
    }
    entry.result
}

/// The keys of powers are their exponents. These are NaNs, which are never looked up as one.
fn key_of(function: Function) -> u64 {
    f64::NAN.to_bits() + 1 + function as u64
}

extern "C" fn of_float(machine: &mut Machine, function: &Function, x: f64) -> f64 {
    recall(machine, key_of(*function), x, || function.of_float().map_or(x, |function| function(x)))
}

extern "C" fn power(machine: &mut Machine, x: f64, y: f64) -> f64 {
    if y.is_nan() { libm::pow(x, y) } else { recall(machine, y.to_bits(), x, || libm::pow(x, y)) }
}

extern "C" fn relative_loss(machine: &Machine) -> f64 {
    machine.offer.relative_loss(machine.window().unwrap_or_default())
}

/// One item of a route's `starts`, without making that array; -1 if there is none.
extern "C" fn start_of_route(machine: &Machine, route: usize, index: i64) -> i64 {
    let starts = machine.offer.starts(route);
    if index == 0 {
        return words::first(starts).into();
    }
    let count = i64::from(words::count(starts));
    let index = if index < 0 { index + count } else { index };
    if (0..count).contains(&index) { words::nth(starts, index as u32).into() } else { -1 }
}

pub(super) fn register_type(known: &Type) -> ir::Type {
    if known.tags == Type::of(Tag::Float).tags { F64 } else { I64 }
}

/// A function of its own for each fact of a scored window or its links.
fn reader(fact: Fact) -> extern "C" fn(&Machine, u64) -> u64 {
    macro_rules! readers {
        ($($fact:ident)*) => {
            match fact {$(
                Fact::$fact => {
                    extern "C" fn read(machine: &Machine, owner: u64) -> u64 {
                        machine.offer.number(Fact::$fact, machine.spot_of_link(owner))
                    }
                    read
                }
            )*}
        };
    }
    readers!(Width Rank Hops Band Core Free Before After Usage Loss LinkSlots LinkUsed LinkBefore LinkAfter)
}

impl Emitter<'_> {
    pub fn number(&mut self, number: u64) -> ir::Value {
        self.code.ins().iconst(I64, number as i64)
    }

    pub fn held(&mut self, tag: Tag, bits: ir::Value) -> Held {
        Held { tag: self.number(tag as u64), bits, known: Type::of(tag) }
    }

    /// The tag becomes a constant where there is only one that it can be.
    pub fn typed(&mut self, tag: ir::Value, bits: ir::Value, known: Type) -> Held {
        let tag = if known.tags.is_power_of_two() { self.number(known.tags.trailing_zeros().into()) } else { tag };
        Held { tag, bits: self.cast(bits, register_type(&known)), known }
    }

    /// The same bits in a register of this type.
    pub fn cast(&mut self, bits: ir::Value, to: ir::Type) -> ir::Value {
        if self.code.func.dfg.value_type(bits) == to {
            bits
        } else {
            self.code.ins().bitcast(to, MemFlagsData::new(), bits)
        }
    }

    pub fn select(&mut self, condition: ir::Value, yes: ir::Value, no: ir::Value) -> ir::Value {
        // A choice between floats would become a branch.
        let (yes, no) = (self.cast(yes, I64), self.cast(no, I64));
        self.code.ins().select(condition, yes, no)
    }

    pub fn float(&mut self, number: ir::Value) -> Held {
        self.held(Tag::Float, number)
    }

    pub fn bool(&mut self, flag: ir::Value) -> Held {
        let bits = self.code.ins().uextend(I64, flag);
        self.held(Tag::Bool, bits)
    }

    /// Of a value that is an integer or a float.
    pub fn as_float(&mut self, value: &Held) -> ir::Value {
        if !value.known.may_be(Tag::Int) {
            return self.cast(value.bits, F64);
        }
        let mut number = self.code.ins().fcvt_from_sint(F64, value.bits);
        if value.known.may_be(Tag::Float) {
            let is_int = self.code.ins().icmp_imm_s(IntCC::Equal, value.tag, Tag::Int as i64);
            number = self.select(is_int, number, value.bits);
        }
        self.cast(number, F64)
    }

    /// Goes on if `condition` holds, and else to `otherwise`.
    pub fn require(&mut self, condition: ir::Value, otherwise: Block) {
        let next = self.code.create_block();
        self.code.ins().brif(condition, next, &[], otherwise, &[]);
        self.code.switch_to_block(next);
    }

    pub fn require_tags(&mut self, tag: ir::Value, tags: u64, otherwise: Block) {
        let condition = if tags.is_power_of_two() {
            self.code.ins().icmp_imm_s(IntCC::Equal, tag, i64::from(tags.trailing_zeros()))
        } else {
            let tags = self.number(tags);
            let shifted = self.code.ins().ushr(tags, tag);
            self.code.ins().band_imm_s(shifted, 1)
        };
        self.require(condition, otherwise);
    }

    pub fn require_kind(&mut self, value: &Held, tags: &[Tag], otherwise: Block) {
        if !value.known.is_within(tags) || value.known.tags == 0 {
            self.require_tags(value.tag, Type::any_of(tags).tags, otherwise);
        }
    }

    /// A block at which several ways to a value meet, in a register of this type.
    pub fn join(&mut self, bits: ir::Type) -> Block {
        let block = self.code.create_block();
        self.code.append_block_param(block, I64);
        self.code.append_block_param(block, bits);
        block
    }

    pub fn jump(&mut self, join: Block, value: &Held) {
        let bits = self.cast(value.bits, self.code.func.dfg.value_type(self.code.block_params(join)[1]));
        self.code.ins().jump(join, &[value.tag.into(), bits.into()]);
    }

    pub fn arrive(&mut self, join: Block, known: Type) -> Held {
        self.code.switch_to_block(join);
        let (tag, bits) = (self.code.block_params(join)[0], self.code.block_params(join)[1]);
        self.typed(tag, bits, known)
    }

    pub fn load(&mut self, address: ir::Value, offset: usize) -> ir::Value {
        self.code.ins().load(I64, MemFlagsData::trusted(), address, offset as i32)
    }

    pub fn store(&mut self, value: &Held, address: ir::Value, offset: usize) {
        self.code.ins().store(MemFlagsData::trusted(), value.tag, address, offset as i32);
        self.code.ins().store(MemFlagsData::trusted(), value.bits, address, (offset + offset_of!(Value, bits)) as i32);
    }

    pub fn register(&mut self, offset: usize) -> ir::Value {
        debug_assert!(offset < size_of::<Registers>());
        self.load(self.machine, offset)
    }

    /// Calls a function whose first argument is the machine.
    fn call(&mut self, function: *const (), args: &[ir::Value], returns: ir::Type) -> ir::Value {
        let args = [&[self.machine], args].concat();
        let mut signature = Signature::new(self.code.func.signature.call_conv);
        signature.params.extend(args.iter().map(|&arg| AbiParam::new(self.code.func.dfg.value_type(arg))));
        signature.returns.push(AbiParam::new(returns));
        let (signature, address) =
            (self.code.import_signature(signature), self.number(function.expose_provenance() as u64));
        let call = self.code.ins().call_indirect(signature, address, &args);
        self.code.inst_results(call)[0]
    }

    /// The general way to a form's value, through Rust.
    pub fn apply(&mut self, form: &Form, args: &[Held], known: Type) -> Held {
        let slot = self.code.ins().stack_addr(I64, self.slot, 0);
        args.iter().enumerate().for_each(|(index, arg)| self.store(arg, slot, index * size_of::<Value>()));
        let [form, count, tags] = [std::ptr::from_ref(form).expose_provenance() as u64, args.len() as u64, known.tags]
            .map(|number| self.number(number));
        let succeeded = self.call(apply as *const (), &[form, slot, count, tags], I64);
        self.require(succeeded, self.leave);
        let (tag, bits) = (self.load(slot, 0), self.load(slot, offset_of!(Value, bits)));
        self.typed(tag, bits, known)
    }

    pub fn interrupt(&mut self) {
        self.call(interrupt as *const (), &[], I64);
        self.code.ins().jump(self.leave, &[]);
    }

    pub fn read(&mut self, fact: Fact, owner: &Held) -> Held {
        let bits = self.call(reader(fact) as *const (), &[owner.bits], I64);
        self.held(Tag::Int, bits)
    }

    pub fn start_of_route(&mut self, route: &Held, index: &Held) -> ir::Value {
        self.call(start_of_route as *const (), &[route.bits, index.bits], I64)
    }

    pub fn relative_loss(&mut self) -> Held {
        let loss = self.call(relative_loss as *const (), &[], F64);
        self.float(loss)
    }

    /// Looks among the recent results as `recall` does, and calls only if it is not there.
    pub fn function_of_float(&mut self, function: &Function, x: ir::Value) -> ir::Value {
        let (key, missing, join) = (key_of(*function), self.code.create_block(), self.code.create_block());
        let (result, recent) = (self.code.append_block_param(join, F64), self.register(offset_of!(Registers, recent)));
        let bits = self.code.ins().bitcast(I64, MemFlagsData::new(), x);
        let mixed = self.code.ins().bxor_imm_s(bits, key.rotate_left(7) as i64);
        let hash = self.code.ins().imul_imm_s(mixed, SCATTER as i64);
        let place = self.code.ins().ushr_imm_u(hash, i64::from(64 - RECENT.ilog2()));
        let offset = self.code.ins().imul_imm_s(place, size_of::<Recalled>() as i64);
        let (entry, key) = (self.code.ins().iadd(recent, offset), self.number(key));
        for (offset, wanted) in [(offset_of!(Recalled, argument), bits), (offset_of!(Recalled, key), key)] {
            let found = self.load(entry, offset);
            let is_same = self.code.ins().icmp(IntCC::Equal, found, wanted);
            self.require(is_same, missing);
        }
        let known = self.code.ins().load(F64, MemFlagsData::trusted(), entry, offset_of!(Recalled, result) as i32);
        self.code.ins().jump(join, &[known.into()]);
        self.code.switch_to_block(missing);
        self.code.set_cold_block(missing);
        let function = self.number(std::ptr::from_ref(function).expose_provenance() as u64);
        let computed = self.call(of_float as *const (), &[function, x], F64);
        self.code.ins().jump(join, &[computed.into()]);
        self.code.switch_to_block(join);
        result
    }

    pub fn power(&mut self, x: ir::Value, y: ir::Value) -> ir::Value {
        self.call(power as *const (), &[x, y], F64)
    }
}
