//! Turns a checked tree into Cranelift's instructions.

use super::emitter::{Emitter, Held, register_type};
use super::machine::{Constants, LINK_FIELDS, PLAIN_FIELDS, Registers};
use super::value::Value;
use super::{fields, flat, inline};
use crate::model::program::Program;
use crate::model::program::function::Function;
use crate::model::program::tree::{Form, Node, Op};
use crate::model::program::types::{Tag, Type};
use crate::model::window::Fact;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8, I64};
use cranelift_codegen::ir::{self, Block, InstBuilder, MemFlagsData, StackSlotData, StackSlotKind};
use cranelift_frontend::{FunctionBuilder, Variable};
use std::mem::offset_of;

struct Generator<'a, 'b> {
    out: Emitter<'a>,
    program: &'b Program,
    constants: &'b Constants,
    is_score: bool,
    /// The address of the cancel flag.
    cancelled: ir::Value,
    /// For each variable of the tree, its tag and its bits.
    variables: Vec<[Variable; 2]>,
    /// The blocks around the present form, from the outermost.
    exits: Vec<(u32, Block)>,
    /// Within an arm of a flattened branch: whether the arm counts.
    counts: Option<ir::Value>,
    /// By variable: whether it only ever holds the links of the scored window.
    holds_links: Vec<bool>,
}

fn is_links(node: &Node, program: &Program) -> bool {
    let Node::Form(form) = node else { return false };
    match (&form.op, &form.args[..]) {
        (Op::Call(Function::RequireArray), [array]) => is_links(array, program),
        (Op::Field(name), [Node::Form(owner)]) if let Op::Get(variable) = owner.op => {
            name == "links" && program.typing.variables[variable as usize] == Type::of(Tag::Window)
        }
        _ => false,
    }
}

fn holds_links(program: &Program, is_score: bool) -> Vec<bool> {
    let mut holds = vec![is_score; program.typing.variables.len()];
    holds[0] = false;
    program.tree.walk(&mut |node| {
        if let Node::Form(form) = node
            && let Op::Let(variable) | Op::Set(variable) = form.op
        {
            holds[variable as usize] &= is_links(&form.args[0], program);
        }
    });
    holds
}

/// Fills a function of the machine's address and the cancel flag's.
pub(super) fn generate<'a>(
    mut code: FunctionBuilder<'a>,
    program: &Program,
    constants: &Constants,
) -> FunctionBuilder<'a> {
    let mut most_args = 1;
    program
        .tree
        .walk(&mut |node| most_args = most_args.max(if let Node::Form(form) = node { form.args.len() } else { 0 }));
    let slot = code.create_sized_stack_slot(StackSlotData::new(
        StackSlotKind::ExplicitSlot,
        (most_args * size_of::<Value>()) as u32,
        3,
    ));
    let (entry, leave) = (code.create_block(), code.create_block());
    code.append_block_params_for_function_params(entry);
    code.switch_to_block(entry);
    let (machine, cancelled) = (code.block_params(entry)[0], code.block_params(entry)[1]);
    let variables = program.typing.variables.iter();
    let variables = variables.map(|known| [code.declare_var(I64), code.declare_var(register_type(known))]).collect();
    let (out, is_score) = (Emitter { code, machine, slot, leave }, program.typing.variables[0].may_be(Tag::Window));
    let mut generator = Generator {
        out,
        program,
        constants,
        is_score,
        cancelled,
        variables,
        exits: Vec::new(),
        counts: None,
        holds_links: holds_links(program, is_score),
    };
    for (variable, offset) in generator.variables[0].into_iter().zip([0, offset_of!(Value, bits)]) {
        let argument = generator.out.register(offset_of!(Registers, value) + offset);
        generator.out.code.def_var(variable, argument);
    }
    let answer = generator.node(&program.tree);
    let mut out = generator.out;
    out.store(&answer, machine, offset_of!(Registers, value));
    out.code.ins().jump(leave, &[]);
    out.code.switch_to_block(leave);
    out.code.ins().return_(&[]);
    out.code.seal_all_blocks();
    out.code
}

impl Generator<'_, '_> {
    fn unit(&mut self) -> Held {
        let zero = self.out.number(0);
        self.out.held(Tag::Unit, zero)
    }

    /// Goes on in a block that nothing leads to.
    fn unreachable(&mut self) -> Held {
        let block = self.out.code.create_block();
        self.out.code.switch_to_block(block);
        Held { known: Type::default(), ..self.unit() }
    }

    fn node(&mut self, node: &Node) -> Held {
        match node {
            Node::Constant(constant) => {
                let value = self.constants.of(constant);
                let bits = self.out.number(value.bits);
                Held { known: Type::of_constant(constant), ..self.out.held(value.tag, bits) }
            }
            Node::Form(form) => self.form(form),
        }
    }

    fn form(&mut self, form: &Form) -> Held {
        let (args, typing) = (&form.args, &self.program.typing);
        match form.op {
            Op::Get(variable) => {
                let [tag, bits] = self.variables[variable as usize].map(|variable| self.out.code.use_var(variable));
                self.out.typed(tag, bits, typing.variables[variable as usize].clone())
            }
            Op::Let(variable) | Op::Set(variable) => {
                let (value, [tag, bits]) = (self.node(&args[0]), self.variables[variable as usize]);
                let of_bits = register_type(&typing.variables[variable as usize]);
                for (variable, mut new, kind) in [(tag, value.tag, I64), (bits, value.bits, of_bits)] {
                    if let (Op::Set(_), Some(counts)) = (&form.op, self.counts) {
                        let old = self.out.code.use_var(variable);
                        new = self.out.select(counts, new, old);
                    }
                    let new = self.out.cast(new, kind);
                    self.out.code.def_var(variable, new);
                }
                self.unit()
            }
            Op::Sequence => {
                args.iter().map(|arg| self.node(arg)).fold(None, |_, value| Some(value)).unwrap_or_else(|| self.unit())
            }
            Op::If if flat::is_cheap(form, typing, self.is_score) => self.flat_branch(form),
            Op::If => self.branch(form),
            Op::Block(label) => {
                let join = self.out.join(register_type(&typing.blocks[label as usize]));
                self.exits.push((label, join));
                let value = self.node(&args[0]);
                self.exits.pop();
                self.out.jump(join, &value);
                self.out.arrive(join, typing.blocks[label as usize].clone())
            }
            Op::Exit(label) => {
                let value = self.node(&args[0]);
                let (_, join) = *self.exits.iter().rfind(|exit| exit.0 == label).expect("the labels were checked");
                self.out.jump(join, &value);
                self.unreachable()
            }
            Op::Repeat => self.repeat(&args[0]),
            Op::Answer => {
                let (value, site) = (self.node(&args[0]), self.out.number(form.site.into()));
                self.out.code.ins().store(
                    MemFlagsData::trusted(),
                    site,
                    self.out.machine,
                    offset_of!(Registers, site) as i32,
                );
                value
            }
            _ => self.computed(form),
        }
    }

    /// Computes both arms, and keeps the effects of one.
    fn flat_branch(&mut self, form: &Form) -> Held {
        let (condition, outer) = (self.node(&form.args[0]), self.counts);
        let fails = self.out.code.ins().bxor_imm_s(condition.bits, 1);
        let [yes, no] = [(condition.bits, &form.args[1]), (fails, &form.args[2])].map(|(own, arm)| {
            self.counts = Some(outer.map_or(own, |outer| self.out.code.ins().band(outer, own)));
            self.node(arm)
        });
        self.counts = outer;
        let [tag, bits] =
            [(yes.tag, no.tag), (yes.bits, no.bits)].map(|(yes, no)| self.out.select(condition.bits, yes, no));
        self.out.typed(tag, bits, yes.known.or(no.known))
    }

    fn branch(&mut self, form: &Form) -> Held {
        let (condition, join) = (self.node(&form.args[0]), self.out.join(I64));
        let [yes, no, wrong] = [(); 3].map(|()| self.out.code.create_block());
        self.out.require_kind(&condition, &[Tag::Bool], wrong);
        let holds = self.out.cast(condition.bits, I64);
        self.out.code.ins().brif(holds, yes, &[], no, &[]);
        self.out.code.switch_to_block(wrong);
        self.out.code.set_cold_block(wrong);
        self.out.apply(form, &[condition], Type::default());
        self.out.code.ins().jump(self.out.leave, &[]);
        let arms = [yes, no].into_iter().zip(&form.args[1..]).map(|(block, arm)| {
            self.out.code.switch_to_block(block);
            let value = self.node(arm);
            self.out.jump(join, &value);
            value.known
        });
        let known = arms.collect();
        self.out.arrive(join, known)
    }

    fn repeat(&mut self, body: &Node) -> Held {
        let [head, interrupted] = [(); 2].map(|()| self.out.code.create_block());
        self.out.code.ins().jump(head, &[]);
        self.out.code.switch_to_block(head);
        self.node(body);
        let flag = self.out.code.ins().atomic_load(I8, MemFlagsData::trusted(), self.cancelled);
        let goes_on = self.out.code.ins().icmp_imm_s(IntCC::Equal, flag, 0);
        self.out.code.ins().brif(goes_on, head, &[], interrupted, &[]);
        self.out.code.switch_to_block(interrupted);
        self.out.code.set_cold_block(interrupted);
        self.out.interrupt();
        self.unreachable()
    }

    /// A field of a route, a scored window or one of its links, where it needs no lookup by name.
    fn field(&mut self, owner: &Held, name: &str) -> Option<Held> {
        if let Some(fact) = fields::fact(Tag::Route, name).filter(|_| self.is_route(owner)) {
            let bits = self.out.code.ins().ishl_imm_u(owner.bits, 16);
            return Some(self.out.read(fact, &Held { bits, ..owner.clone() }));
        }
        let tag = [Tag::Window, Tag::Link].into_iter().find(|&tag| self.is_score && owner.known == Type::of(tag))?;
        let mut plain = |name: &str| {
            let index = PLAIN_FIELDS.iter().position(|&field| field == name && tag == Tag::Window)?;
            Some(self.out.register(offset_of!(Registers, window) + 8 * index))
        };
        if let Some(bits) = plain(name) {
            return Some(self.out.held(Tag::Int, bits));
        } else if name == "links" {
            let hops = plain("hops")?;
            let bits = self.out.code.ins().bor_imm_s(hops, (self.constants.links.bits >> 32 << 32) as i64);
            return Some(Held { known: Type::array(Type::of(Tag::Link)), ..self.out.held(Tag::Array, bits) });
        }
        if let Some(index) = LINK_FIELDS.iter().position(|&field| field == name && tag == Tag::Link) {
            let (rows, offset) = (
                self.out.register(offset_of!(Registers, links)),
                self.out.code.ins().imul_imm_s(owner.bits, 4 * LINK_FIELDS.len() as i64),
            );
            let row = self.out.code.ins().iadd(rows, offset);
            let bits = self.out.code.ins().uload32(MemFlagsData::trusted(), row, 4 * index as i32);
            return Some(self.out.held(Tag::Int, bits));
        } else if (tag, name) == (Tag::Window, "relative_loss") {
            return Some(self.out.relative_loss());
        }
        fields::fact(tag, name).map(|fact: Fact| self.out.read(fact, owner))
    }

    fn is_route(&self, value: &Held) -> bool {
        !self.is_score && value.known == Type::of(Tag::Route)
    }

    /// `route.starts[index]`. The array is made only to give the error of an index that it lacks.
    fn start_of_route(&mut self, form: &Form, starts: &Form, route: Held, index: Held) -> Held {
        let (join, lacking) = (self.out.join(I64), self.out.code.create_block());
        let start = self.out.start_of_route(&route, &index);
        let exists = self.out.code.ins().icmp_imm_s(IntCC::SignedGreaterThanOrEqual, start, 0);
        self.out.require(exists, lacking);
        let start = self.out.held(Tag::Int, start);
        self.out.jump(join, &start);
        self.out.code.switch_to_block(lacking);
        self.out.code.set_cold_block(lacking);
        let array = self.out.apply(starts, &[route], Type::array(Type::of(Tag::Int)));
        let item = self.out.apply(form, &[array, index], Type::of(Tag::Int));
        self.out.jump(join, &item);
        self.out.arrive(join, Type::of(Tag::Int))
    }

    /// A link of the scored window is its own index.
    fn link(&mut self, form: &Form, [links, index]: [Held; 2]) -> Held {
        let (join, other) = (self.out.join(I64), self.out.code.create_block());
        let hops = self.out.code.ins().band_imm_u(links.bits, i64::from(u32::MAX));
        let within = self.out.code.ins().icmp(IntCC::UnsignedLessThan, index.bits, hops);
        self.out.require(within, other);
        self.out.jump(join, &index);
        self.out.code.switch_to_block(other);
        self.out.code.set_cold_block(other);
        let link = self.out.apply(form, &[links, index], Type::of(Tag::Link));
        self.out.jump(join, &link);
        self.out.arrive(join, Type::of(Tag::Link))
    }

    fn computed(&mut self, form: &Form) -> Held {
        let args = match (&form.op, &form.args[..]) {
            (Op::Call(Function::Index), [Node::Form(starts), index]) if matches!(&starts.op, Op::Field(name) if name == "starts") =>
            {
                let owner = self.node(&starts.args[0]);
                // The field of a route cannot fail, so the index may come before it.
                let early = self.is_route(&owner).then(|| self.node(index));
                if let Some(index) = early.clone().filter(|index| index.known == Type::of(Tag::Int)) {
                    return self.start_of_route(form, starts, owner, index);
                }
                vec![self.of_values(starts, vec![owner]), early.unwrap_or_else(|| self.node(index))]
            }
            (Op::Call(Function::Index), [array @ Node::Form(own), index]) if matches!(own.op, Op::Get(variable) if self.holds_links[variable as usize]) =>
            {
                let args = [self.node(array), self.node(index)];
                if args[1].known == Type::of(Tag::Int) && args[0].known.tags == Type::of(Tag::Array).tags {
                    return self.link(form, args);
                }
                args.into()
            }
            (_, args) => args.iter().map(|arg| self.node(arg)).collect(),
        };
        self.of_values(form, args)
    }

    fn of_values(&mut self, form: &Form, mut args: Vec<Held>) -> Held {
        // A sum of integers in an arm that does not count must not overflow.
        if let (Some(counts), [first, second]) = (self.counts.filter(|_| flat::may_overflow(&form.op)), &mut args[..])
            && first.known.may_be(Tag::Int)
            && second.known.may_be(Tag::Int)
        {
            let zero = self.out.number(0);
            second.bits = self.out.code.ins().select(counts, second.bits, zero);
        }
        let known =
            self.program.typing.of_form(&form.op, &args.iter().map(|arg| arg.known.clone()).collect::<Vec<_>>());
        match &form.op {
            Op::Field(name) => self.field(&args[0], name).unwrap_or_else(|| self.out.apply(form, &args, known)),
            Op::Call(function) => {
                let join = self.out.join(register_type(&known));
                inline::call(&mut self.out, function, &args, &known, join);
                let general = self.out.code.create_block();
                self.out.code.ins().jump(general, &[]);
                self.out.code.switch_to_block(general);
                self.out.code.set_cold_block(general);
                let value = self.out.apply(form, &args, known.clone());
                self.out.jump(join, &value);
                self.out.arrive(join, known)
            }
            _ => self.out.apply(form, &args, known),
        }
    }
}
