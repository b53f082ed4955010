//! Checks a tree, and works out the type of each variable and block.

use super::tree::{Form, MOST_CONSTANTS, MOST_DEPTH, MOST_NODES, Node, Op};
use super::types::{Tag, Type, no_field};

const MOST_NESTED_ARRAYS: usize = 8;
/// Each pass carries a type one more step backwards through a loop.
const MOST_PASSES: usize = 100;

/// Why a tree cannot be run.
pub(crate) struct Mismatch {
    pub what: String,
    pub site: u32,
}

#[derive(Clone, Default, PartialEq)]
pub(crate) struct Typing {
    pub variables: Vec<Type>,
    /// By label.
    pub blocks: Vec<Type>,
    pub answer: Type,
    /// The first field that can only fail, and its site.
    pub misspelt: Option<(String, u32)>,
}

struct Pass {
    typing: Typing,
    /// What is in reach.
    variables: Vec<u32>,
    labels: Vec<u32>,
    nodes: usize,
    constants: usize,
}

impl Typing {
    pub fn of(tree: &Node, argument: Type) -> Result<Self, Mismatch> {
        let mut typing = Self { variables: vec![argument], ..Self::default() };
        for _ in 0..MOST_PASSES {
            let start = Self { misspelt: None, ..typing.clone() };
            let mut pass = Pass { typing: start, variables: vec![0], labels: Vec::new(), nodes: 0, constants: 0 };
            pass.typing.answer = pass.node(tree, 0)?;
            if pass.typing == typing {
                return Ok(typing);
            }
            typing = pass.typing;
        }
        Err(Mismatch { what: "types that do not settle".into(), site: 0 })
    }

    /// The type of a form whose arguments have these types.
    pub fn of_form(&self, op: &Op, args: &[Type]) -> Type {
        match op {
            Op::Let(_) | Op::Set(_) => Type::of(Tag::Unit),
            Op::Get(variable) => self.variables[*variable as usize].clone(),
            Op::Sequence | Op::Answer => args.last().cloned().unwrap_or(Type::of(Tag::Unit)),
            Op::If => args[1].clone().or(args[2].clone()),
            Op::Block(label) => self.blocks[*label as usize].clone(),
            Op::Exit(_) | Op::Repeat => Type::default(),
            Op::Array => Type::array(args.iter().cloned().collect()),
            Op::Map(_) => Type::holding(Tag::Map, args.iter().cloned().collect()),
            Op::Field(name) => args[0].of_field(name),
            Op::Call(function) => Type::of_call(*function, args),
        }
    }
}

fn widen(types: &mut Vec<Type>, index: u32, with: &Type) {
    types.resize(types.len().max(index as usize + 1), Type::default());
    types[index as usize] = std::mem::take(&mut types[index as usize]).or(with.clone());
}

impl Pass {
    fn node(&mut self, node: &Node, depth: usize) -> Result<Type, Mismatch> {
        let (own, site) = match node {
            Node::Constant(constant) => {
                self.constants += constant.size();
                (Type::of_constant(constant), 0)
            }
            Node::Form(form) => (self.form(form, depth)?, form.site),
        };
        self.nodes += 1;
        let what = match () {
            () if self.nodes > MOST_NODES => "more than 20,000 operations",
            () if self.constants > MOST_CONSTANTS => "more than 1,000,000 constants",
            () if own.depth() > MOST_NESTED_ARRAYS => "arrays nested more than 8 deep",
            () => return Ok(own),
        };
        Err(Mismatch { what: what.into(), site })
    }

    /// Whether the form has the arguments, variables and labels that it needs.
    fn is_sound(&self, Form { op, args, .. }: &Form) -> bool {
        let declares = |arg: &Node| matches!(arg, Node::Form(Form { op: Op::Let(_), .. }));
        let (arity, in_reach) = match op {
            Op::Let(number) | Op::Block(number) => (1, (*number as usize) < MOST_NODES),
            Op::Get(variable) => (0, self.variables.contains(variable)),
            Op::Set(variable) => (1, self.variables.contains(variable)),
            Op::Exit(label) => (1, self.labels.contains(label)),
            Op::If => (3, true),
            Op::Repeat | Op::Answer | Op::Field(_) => (1, true),
            Op::Map(keys) => (keys.len(), keys.is_sorted_by(|a, b| a < b)),
            Op::Sequence | Op::Array | Op::Call(_) => (args.len(), true),
        };
        arity == args.len() && in_reach && (*op == Op::Sequence || !args.iter().any(declares))
    }

    fn form(&mut self, form: &Form, depth: usize) -> Result<Type, Mismatch> {
        let fault = |what: String| Err(Mismatch { what, site: form.site });
        if depth > MOST_DEPTH {
            return fault(format!("more than {MOST_DEPTH} levels"));
        } else if !self.is_sound(form) {
            return fault("a form with a wrong number of parts, or an unknown variable or label".into());
        }
        let (variables, labels) = (self.variables.len(), self.labels.len());
        if let Op::Block(label) = form.op {
            self.labels.push(label);
        }
        let args = form.args.iter().map(|arg| self.node(arg, depth + 1)).collect::<Result<Vec<_>, _>>()?;
        self.variables.truncate(variables);
        self.labels.truncate(labels);
        match &form.op {
            Op::Let(variable) | Op::Set(variable) => {
                self.variables.extend(matches!(form.op, Op::Let(_)).then_some(*variable));
                widen(&mut self.typing.variables, *variable, &args[0]);
            }
            Op::Block(label) | Op::Exit(label) => widen(&mut self.typing.blocks, *label, &args[0]),
            Op::Call(function) if Type::exceeds_subset(*function, &args) => {
                let kinds: Vec<_> = args.iter().map(Type::to_string).collect();
                return fault(format!("{} of ({})", function.name().trim_start_matches('#'), kinds.join(", ")));
            }
            Op::Field(_) if args[0].may_be(Tag::Text) && !args[0].may_be(Tag::Map) => {
                return fault("a property of a text".into());
            }
            Op::Field(name) if args[0].of_field(name).tags == 0 && !args[0].may_be(Tag::Map) => {
                let owner =
                    [Tag::Window, Tag::Route, Tag::Link, Tag::Class].into_iter().find(|&tag| args[0].may_be(tag));
                self.typing.misspelt =
                    self.typing.misspelt.take().or(owner.map(|tag| (no_field(tag, name), form.site)));
            }
            _ => {}
        }
        Ok(self.typing.of_form(&form.op, &args))
    }
}
