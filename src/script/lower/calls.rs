//! Calls. A script's own functions and closures are inlined, so each call has types of its own.

use super::source::{Definition, MUTATORS};
use super::state::{Closure, Frame, Item, Lowered, Lowering, flag, get, sequence};
use crate::model::program::function::Function;
use crate::model::program::tree::{Constant, Node, Op};
use rhai::{Expr, FnCallExpr, Position};
use std::f64::consts::{E, PI};
use std::rc::Rc;

/// A range of whole numbers, with its ends in variables.
pub(super) struct Range {
    pub first: u32,
    pub end: u32,
    pub step: i64,
    /// Holds between a member and the end.
    pub goes_on: Function,
}

impl Lowering<'_> {
    pub fn defines(&self, name: &str, arity: usize) -> bool {
        self.call.iter_namespaces().any(|module| module.get_script_fn(name, arity).is_some())
    }

    pub fn inline(&mut self, closure: &Closure, this: Option<Item>, args: Vec<Item>, at: Position) -> Lowered<Node> {
        let (name, arity) = (&closure.name, closure.captured.len() + args.len());
        let Some(definition) = Definition::find(self.host, self.call, name, arity).map(Rc::new) else {
            let what = if name.starts_with("anon$") {
                format!("a closure that does not take {} arguments", args.len())
            } else {
                format!("the function {name}")
            };
            return self.refuse(what, at);
        };
        if self.frames.iter().any(|frame| frame.name == *name && frame.definition.parameters.len() == arity) {
            return self.refuse(format!("recursion in {name}"), at);
        }
        let (mut parts, mut names) = (Vec::new(), Vec::new());
        let this = this.map(|item| self.bound("this", item, &mut parts, at)).transpose()?;
        // A captured variable is shared, and an argument is a copy.
        for (index, (parameter, item)) in
            definition.parameters.iter().zip(closure.captured.iter().cloned().chain(args)).enumerate()
        {
            let is_shared = index < closure.captured.len() && matches!(item, Item::Node(_));
            names
                .push((parameter.clone(), if is_shared { item } else { self.bound(parameter, item, &mut parts, at)? }));
        }
        let returns_to = self.label();
        self.frames.push(Frame {
            name: name.clone(),
            definition: definition.clone(),
            names,
            this,
            returns_to,
            loops: Vec::new(),
        });
        let body = self.statements(&definition.body)?;
        let body = self.answer(body, definition.body.last().map_or(Position::NONE, rhai::Stmt::position));
        self.frames.pop();
        parts.push(self.block(returns_to, body));
        Ok(sequence(parts))
    }

    fn items(&mut self, args: &[Expr]) -> Lowered<Vec<Item>> {
        args.iter().map(|arg| self.item(arg)).collect()
    }

    pub fn function_call(&mut self, call: &FnCallExpr, at: Position) -> Lowered<Item> {
        let (name, mut parts) = (call.name.trim_end(), Vec::new());
        if !call.namespace.is_empty() {
            return self.refuse(format!("{}::{name}, a function of a module", call.namespace), at);
        } else if call.capture_parent_scope {
            return self.refuse(format!("{name}!"), at);
        } else if self.defines(name, call.args.len()) {
            let args = self.items(&call.args)?;
            return self.inline(&Closure { name: name.into(), captured: Vec::new() }, None, args, at).map(Item::Node);
        }
        match (name, &call.args[..]) {
            ("PI" | "E", []) => Ok(Item::Node(Node::Constant(Constant::Float(if name == "E" { E } else { PI })))),
            ("Fn", [Expr::StringConstant(name, _)]) => {
                Ok(Item::Closure(Closure { name: name.to_string(), captured: Vec::new() }))
            }
            // How the parser hands a closure the variables that it captures.
            ("curry", [Expr::DynamicConstant(function, _), variables @ ..])
                if let Item::Closure(closure) = Item::fixed(function)
                    && variables.iter().all(|variable| matches!(variable, Expr::Variable(..))) =>
            {
                Ok(Item::Closure(Closure { captured: self.items(variables)?, ..closure }))
            }
            ("contains", [range, member]) if let Some(range) = self.range(range, &mut parts)? => {
                let member = self.expression(member)?;
                let member = self.apply(Function::RequireInt, [member], at);
                let member = self.declare(member, &mut parts);
                let (above, below) = (
                    self.apply(Function::AtLeast, [get(member), get(range.first)], at),
                    self.apply(range.goes_on, [get(member), get(range.end)], at),
                );
                parts.push(self.branch(above, below, flag(false), at));
                if range.step == 1 {
                    Ok(Item::Node(sequence(parts)))
                } else {
                    self.refuse("a range with a step as a value", at)
                }
            }
            (_, [first, rest @ ..]) => {
                let receiver = self.item(first)?;
                self.builtin(receiver, Some(first), name, rest, at)
            }
            _ => self.refuse(format!("the function {name}"), at),
        }
    }

    /// `root` is the expression of the receiver, unless that is the middle of a chain.
    pub fn method_call(
        &mut self,
        receiver: Item,
        root: Option<&Expr>,
        call: &FnCallExpr,
        at: Position,
    ) -> Lowered<Item> {
        if !self.defines(&call.name, call.args.len()) {
            return self.builtin(receiver, root, &call.name, &call.args, at);
        }
        let args = self.items(&call.args)?;
        self.inline(&Closure { name: call.name.to_string(), captured: Vec::new() }, Some(receiver), args, at)
            .map(Item::Node)
    }

    fn builtin(
        &mut self,
        receiver: Item,
        root: Option<&Expr>,
        name: &str,
        args: &[Expr],
        at: Position,
    ) -> Lowered<Item> {
        let mut args = self.items(args)?;
        if let (Item::Closure(closure), "call") = (&receiver, name) {
            return self.inline(closure, None, args, at).map(Item::Node);
        } else if MUTATORS.contains(&name) {
            return self.mutation(root, name, args, at).map(Item::Node);
        }
        let receiver = self.node(receiver, at)?;
        if let Some(Item::Closure(closure)) = args.first().cloned() {
            return self.with_closure(receiver, name, &closure, args.split_off(1), at).map(Item::Node);
        }
        let Some(function) = Function::named(name, 1 + args.len()) else {
            return self.refuse(
                if name.starts_with("..") { "a range as a value".into() } else { format!("the function {name}") },
                at,
            );
        };
        let args =
            [Ok(receiver)].into_iter().chain(args.into_iter().map(|arg| self.node(arg, at))).collect::<Lowered<_>>()?;
        Ok(Item::Node(self.form(Op::Call(function), args, at)))
    }

    /// If the expression is a range, its ends are declared in `parts`.
    pub fn range(&mut self, expression: &Expr, parts: &mut Vec<Node>) -> Lowered<Option<Range>> {
        let Expr::FnCall(call, at) = expression else { return Ok(None) };
        let (step, goes_on) = match (call.name.as_str(), &call.args[..]) {
            _ if self.defines(&call.name, call.args.len()) => return Ok(None),
            (".." | "range", [_, _]) => (1, Function::Less),
            ("..=", [_, _]) => (1, Function::AtMost),
            ("range", [_, _, Expr::IntegerConstant(step, _)]) if *step != 0 => {
                (*step, if *step > 0 { Function::Less } else { Function::Greater })
            }
            _ => return Ok(None),
        };
        let mut end = |index: usize| {
            let value = self.expression(&call.args[index])?;
            let value = self.apply(Function::RequireInt, [value], *at);
            Ok(self.declare(value, parts))
        };
        Ok(Some(Range { first: end(0)?, end: end(1)?, step, goes_on }))
    }
}
