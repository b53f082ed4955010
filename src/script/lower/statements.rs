//! Blocks, branches, loops and assignments.

use super::state::{Item, Lowered, Lowering, constant, flag, get, int, sequence, set};
use crate::model::program::function::Function;
use crate::model::program::tree::{Constant, Node, Op};
use rhai::{
    ASTFlags, BinaryExpr, Expr, FlowControl, Ident, OpAssignment, Position, RangeCase, Stmt, SwitchCasesCollection,
};
use std::ops::{Range, RangeInclusive};

impl Lowering<'_> {
    pub fn statements(&mut self, statements: &[Stmt]) -> Lowered<Node> {
        let (known, mut parts) = (self.frame().names.len(), Vec::new());
        for statement in statements {
            if let Stmt::Var(declared, _, at) = statement {
                let value = self.item(&declared.1)?;
                let item = self.bound(&declared.0.name, value, &mut parts, *at)?;
                self.frame().names.push((declared.0.name.clone(), item));
            } else {
                parts.push(self.nested(statement.position(), |own| own.statement(statement))?);
            }
        }
        parts.extend(matches!(statements.last(), Some(Stmt::Var(..))).then_some(Node::UNIT));
        self.frame().names.truncate(known);
        Ok(sequence(parts))
    }

    fn statement(&mut self, statement: &Stmt) -> Lowered<Node> {
        let at = statement.position();
        let value = |own: &mut Self, given: &Option<Box<Expr>>| {
            given.as_ref().map_or(Ok(Node::UNIT), |value| own.expression(value))
        };
        match statement {
            Stmt::Noop(_) | Stmt::Share(_) => Ok(Node::UNIT),
            Stmt::Expr(expression) => self.expression(expression),
            Stmt::FnCall(call, _) => self.function_call(call, at).and_then(|item| self.node(item, at)),
            Stmt::Block(block) => self.statements(block.statements()),
            Stmt::If(flow, _) => {
                let (condition, yes) = (self.expression(&flow.expr)?, self.statements(flow.body.statements())?);
                let no = self.statements(flow.branch.statements())?;
                Ok(self.branch(condition, yes, no, flow.expr.start_position()))
            }
            Stmt::Switch(switch, _) => self.switch(&switch.0, &switch.1, at),
            Stmt::While(flow, _) => self.while_loop(flow, None),
            Stmt::Do(flow, flags, _) => self.while_loop(flow, Some(flags.contains(ASTFlags::NEGATED))),
            Stmt::For(parts, _) => self.for_loop(&parts.0, parts.1.as_ref(), &parts.2),
            Stmt::Assignment(assignment) => self.assignment(&assignment.0, &assignment.1),
            Stmt::BreakLoop(given, flags, _) if let Some(&(end, next)) = self.frame().loops.last() => {
                value(self, given)
                    .map(|value| self.exit(if flags.contains(ASTFlags::BREAK) { end } else { next }, value))
            }
            Stmt::Return(given, flags, _) if flags.contains(ASTFlags::BREAK) => {
                value(self, given).map(|value| self.apply(Function::Throw, [value], at))
            }
            Stmt::Return(given, ..) => {
                let (value, label) = (value(self, given)?, self.frame().returns_to);
                let value = self.answer(value, at);
                Ok(self.exit(label, value))
            }
            Stmt::TryCatch(..) => self.refuse("try and catch", at),
            _ => self.refuse("this kind of statement", at),
        }
    }

    /// Marks the line of a result of the outermost function.
    pub fn answer(&mut self, value: Node, at: Position) -> Node {
        if self.frames.len() == 1 { self.form(Op::Answer, vec![value], at) } else { value }
    }

    fn loop_body(&mut self, flow: &FlowControl, end: u32) -> Lowered<Node> {
        let next = self.label();
        self.frame().loops.push((end, next));
        let body = self.statements(flow.body.statements())?;
        self.frame().loops.pop();
        Ok(self.block(next, body))
    }

    /// `until` is given for a loop that tests at its end.
    fn while_loop(&mut self, flow: &FlowControl, until: Option<bool>) -> Lowered<Node> {
        let (end, at) = (self.label(), flow.expr.start_position());
        let (condition, body) = (self.expression(&flow.expr)?, self.loop_body(flow, end)?);
        let turn = match until {
            None if matches!(flow.expr, Expr::Unit(_)) => body,
            None => return Ok(self.repeat_while(end, condition, body, at)),
            Some(until) => {
                let exit = self.exit(end, Node::UNIT);
                let (yes, no) = if until { (exit, Node::UNIT) } else { (Node::UNIT, exit) };
                sequence(vec![body, self.branch(condition, yes, no, at)])
            }
        };
        Ok(self.block(end, Node::new(Op::Repeat, vec![turn], 0)))
    }

    fn for_loop(&mut self, name: &Ident, counter: Option<&Ident>, flow: &FlowControl) -> Lowered<Node> {
        let (end, at, known) = (self.label(), flow.expr.start_position(), self.frame().names.len());
        let turn = |own: &mut Self, item: Node, count: Node| {
            let mut parts = Vec::new();
            for (name, value) in [(Some(name), item), (counter, count)] {
                if let Some(Ident { name, .. }) = name {
                    let item = own.bound(name, Item::Node(value), &mut parts, at)?;
                    own.frame().names.push((name.clone(), item));
                }
            }
            parts.push(own.loop_body(flow, end)?);
            own.frame().names.truncate(known);
            Ok(sequence(parts))
        };
        let mut parts = Vec::new();
        let Some(range) = self.range(&flow.expr, &mut parts)? else {
            let array = self.expression(&flow.expr)?;
            return self.each_item(array, end, at, turn);
        };
        // Both count on before the body, which may leave by `continue`.
        let (mut body, count) = (Vec::new(), counter.map(|_| self.declare(int(0), &mut parts)));
        let mut advanced = |own: &mut Self, variable: u32, step: i64| {
            let before = own.declare(get(variable), &mut body);
            body.push(set(variable, own.apply(Function::Add, [get(variable), int(step)], at)));
            get(before)
        };
        let (item, count) =
            (advanced(self, range.first, range.step), count.map_or(Node::UNIT, |count| advanced(self, count, 1)));
        body.push(turn(self, item, count)?);
        let condition = self.apply(range.goes_on, [get(range.first), get(range.end)], at);
        parts.push(self.repeat_while(end, condition, sequence(body), at));
        Ok(sequence(parts))
    }

    /// Rhai tries the cases with a value, then the ranges, then the default.
    fn switch(&mut self, subject: &Expr, cases: &SwitchCasesCollection, at: Position) -> Lowered<Node> {
        let (subject, mut parts, mut tests) = (self.expression(subject)?, Vec::new(), Vec::new());
        let (subject, done) = (self.declare(subject, &mut parts), self.label());
        let values = self.frame().definition.clone().case_values(self.host, self.call.engine(), cases, at);
        for (hash, case) in &cases.cases {
            // A range is a case too, but no subject here is one.
            if values.get(hash).is_some_and(|value| value.is::<Range<i64>>() || value.is::<RangeInclusive<i64>>()) {
                continue;
            }
            let Some(value) = values.get(hash).and_then(|value| constant(value, &mut 1, 0)) else {
                return self.refuse("a case that is no number or text", at);
            };
            tests.extend(case.blocks.iter().map(|&arm| (arm, Function::Same, vec![Node::Constant(value.clone())])));
        }
        tests.sort_by_key(|(arm, _, values)| (*arm, values[0].to_string()));
        for range in &cases.ranges {
            match range {
                RangeCase::ExclusiveInt(range, arm) => {
                    tests.push((*arm, Function::Within, vec![int(range.start), int(range.end)]))
                }
                RangeCase::InclusiveInt(range, arm) => {
                    tests.push((*arm, Function::Within, vec![int(*range.start()), int(*range.end())]));
                    let last = [int(*range.end()), Node::Constant(Constant::Float(*range.end() as f64))];
                    tests.extend(last.map(|last| (*arm, Function::Same, vec![last])));
                }
            }
        }
        // Each arm is lowered once, behind all the tests that lead to it.
        for same in tests.chunk_by(|a, b| a.0 == b.0) {
            let mut matches = flag(false);
            for (_, function, values) in same.iter().rev() {
                let test = self.form(Op::Call(*function), [&[get(subject)], &values[..]].concat(), at);
                matches = self.branch(test, flag(true), matches, at);
            }
            let BinaryExpr { lhs: guard, rhs: arm } = &cases.expressions[same[0].0];
            let (guard, arm) = (self.expression(guard)?, self.expression(arm)?);
            let taken = self.exit(done, arm);
            let guarded = self.branch(guard, taken, Node::UNIT, at);
            parts.push(self.branch(matches, guarded, Node::UNIT, at));
        }
        parts.push(cases.def_case.map_or(Ok(Node::UNIT), |arm| self.expression(&cases.expressions[arm].rhs))?);
        Ok(self.block(done, sequence(parts)))
    }

    fn assignment(&mut self, operator: &OpAssignment, BinaryExpr { lhs, rhs }: &BinaryExpr) -> Lowered<Node> {
        let (at, value, mut parts) = (operator.position(), self.expression(rhs)?, Vec::new());
        let (name, index) = match lhs {
            Expr::Variable(variable, ..) if variable.2.is_empty() => (&variable.1, None),
            Expr::Index(chain, flags, _)
                if let Expr::Variable(variable, ..) = &chain.lhs
                    && (flags.contains(ASTFlags::BREAK) || !matches!(chain.rhs, Expr::Dot(..) | Expr::Index(..))) =>
            {
                (&variable.1, Some(&chain.rhs))
            }
            _ => return self.refuse("an assignment to a property or a nested item", at),
        };
        let variable = self.target(name, at)?;
        let function = operator.get_op_assignment_info().and_then(|info| Function::named(info.5, 2));
        if function.is_none() && index.is_none() {
            return Ok(set(variable, value));
        }
        // The right side comes first, and may itself change the variable.
        let value = get(self.declare(value, &mut parts));
        let index =
            index.map(|index| self.expression(index)).transpose()?.map(|index| get(self.declare(index, &mut parts)));
        let old = index.clone().map_or(get(variable), |index| self.apply(Function::Index, [get(variable), index], at));
        let new = match function {
            Some(Function::Add) if index.is_none() => self.apply(Function::AddTo, [old, value], at),
            Some(Function::Add) => {
                let copy = self.apply(Function::Copy, [old], at);
                self.apply(Function::AddTo, [copy, value], at)
            }
            Some(function) => self.apply(function, [old, value], at),
            None => value,
        };
        let whole = match index {
            Some(index) => self.apply(Function::Put, [get(variable), index, new], at),
            None => new,
        };
        parts.push(set(variable, whole));
        Ok(sequence(parts))
    }
}
