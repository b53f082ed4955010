//! The methods of arrays that are loops, and those that change a variable.

use super::state::{Closure, Item, Lowered, Lowering, flag, get, int, sequence, set};
use crate::model::program::function::Function;
use crate::model::program::tree::{Constant, Node, Op};
use rhai::{Expr, Position};

impl Lowering<'_> {
    /// A loop that `end` leaves. `turn` gets the item and its index.
    pub fn each_item(
        &mut self,
        array: Node,
        end: u32,
        at: Position,
        turn: impl FnOnce(&mut Self, Node, Node) -> Lowered<Node>,
    ) -> Lowered<Node> {
        let (array, mut parts) = (self.apply(Function::RequireArray, [array], at), Vec::new());
        let (array, index) = (self.declare(array, &mut parts), self.declare(int(0), &mut parts));
        let item = self.apply(Function::Index, [get(array), get(index)], at);
        let body = vec![turn(self, item, get(index))?, set(index, self.apply(Function::Add, [get(index), int(1)], at))];
        let length = self.apply(Function::Len, [get(array)], at);
        let condition = self.apply(Function::Less, [get(index), length], at);
        parts.push(self.repeat_while(end, condition, sequence(body), at));
        Ok(sequence(parts))
    }

    /// As in Rhai, a closure may take the item as `this`, as a parameter, or with its index.
    fn visit(&mut self, closure: &Closure, mut args: Vec<Item>, item: u32, index: Node, at: Position) -> Lowered<Node> {
        let arity = closure.captured.len() + args.len();
        if self.defines(&closure.name, arity) {
            return self.inline(closure, Some(Item::Node(get(item))), args, at);
        }
        args.push(Item::Node(get(item)));
        args.extend((!self.defines(&closure.name, arity + 1)).then_some(Item::Node(index)));
        self.inline(closure, None, args, at)
    }

    pub fn with_closure(
        &mut self,
        array: Node,
        name: &str,
        closure: &Closure,
        rest: Vec<Item>,
        at: Position,
    ) -> Lowered<Node> {
        let first = match (name, &rest[..]) {
            ("map" | "filter", []) => Node::Constant(Constant::Array(Vec::new())),
            ("reduce" | "find", []) => Node::UNIT,
            ("reduce", [initial]) => self.node(initial.clone(), at)?,
            ("some" | "all", []) => flag(name == "all"),
            ("index_of", []) => int(-1),
            _ => return self.refuse(format!("{name} with a function"), at),
        };
        let (mut parts, end) = (Vec::new(), self.label());
        let (array, result) = (self.declare(array, &mut parts), self.declare(first, &mut parts));
        parts.push(self.each_item(get(array), end, at, |own, item, index| {
            let mut turn = Vec::new();
            let item = own.declare(item, &mut turn);
            let before = if name == "reduce" { vec![Item::Node(get(result))] } else { Vec::new() };
            let answer = own.visit(closure, before, item, index.clone(), at)?;
            let pushed = |own: &mut Self, value: Node| set(result, own.apply(Function::Push, [get(result), value], at));
            turn.push(match name {
                "map" => pushed(own, answer),
                "reduce" => set(result, answer),
                _ => {
                    let mut last = |value: Node| sequence(vec![set(result, value), own.exit(end, Node::UNIT)]);
                    let (yes, no) = match name {
                        "all" => (Node::UNIT, last(flag(false))),
                        "some" => (last(flag(true)), Node::UNIT),
                        "find" => (last(get(item)), Node::UNIT),
                        "index_of" => (last(index), Node::UNIT),
                        _ => (pushed(own, get(item)), Node::UNIT),
                    };
                    let holds = own.apply(Function::IsTrue, [answer], at);
                    own.branch(holds, yes, no, at)
                }
            });
            Ok(sequence(turn))
        })?);
        parts.push(get(result));
        Ok(sequence(parts))
    }

    pub fn mutation(&mut self, root: Option<&Expr>, name: &str, args: Vec<Item>, at: Position) -> Lowered<Node> {
        let function = match (name, args.len()) {
            ("push", 1) => Function::Push,
            ("pad", 2) => Function::Pad,
            ("reverse", 0) => Function::Reverse,
            ("sort", 0) => Function::Sorted,
            _ => return self.refuse(format!("the function {name}"), at),
        };
        let Some(Expr::Variable(variable, ..)) = root else {
            return self.refuse(format!("{name} on an array that has no name"), at);
        };
        let (variable, mut parts) = (self.target(&variable.1, at)?, Vec::new());
        let mut all = vec![get(variable)];
        for arg in args {
            let value = self.node(arg, at)?;
            all.push(get(self.declare(value, &mut parts)));
        }
        parts.push(set(variable, self.form(Op::Call(function), all, at)));
        Ok(sequence(parts))
    }
}
