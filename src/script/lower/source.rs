//! Finds the text of a script's functions, as Rhai has parsed it.

use crate::script::host::Host;
use crate::script::syntax::{self, Kind};
use rhai::{
    AST, ASTNode, Dynamic, Engine, Expr, FnPtr, ImmutableString, Module, NativeCallContext, Position, RangeCase, Stmt,
    SwitchCasesCollection,
};
use std::collections::HashMap;

pub(in crate::script) struct Definition {
    /// Those of a closure begin with the variables that it captures.
    pub parameters: Vec<ImmutableString>,
    pub body: Vec<Stmt>,
    source: String,
}

/// The methods that change the array or map on which they are called.
pub(super) const MUTATORS: [&str; 20] = [
    "push",
    "pop",
    "shift",
    "insert",
    "remove",
    "append",
    "pad",
    "clear",
    "truncate",
    "chop",
    "reverse",
    "sort",
    "sort_by",
    "set",
    "splice",
    "dedup",
    "drain",
    "retain",
    "mixin",
    "fill_with",
];

impl Definition {
    pub fn find(host: &Host, call: &NativeCallContext, name: &str, arity: usize) -> Option<Self> {
        let module = call.namespaces().iter().rev().find(|module| module.get_script_fn(name, arity).is_some())?;
        let (function, mut alone) = (module.get_script_fn(name, arity)?, Module::new());
        // Rhai shows the statements of a function only to a walk.
        alone.set_script_fn(function.clone());
        let (parameters, alone) = (function.params.to_vec(), AST::new_from_module(alone));
        let mut body = Vec::new();
        alone.walk(&mut |path| {
            if let [ASTNode::Stmt(statement)] = path {
                body.push((*statement).clone());
            }
            true
        });
        let source = host.state().homes.get(name).cloned().or(call.call_source().map(Into::into)).unwrap_or_default();
        Some(Self { parameters, body, source })
    }

    /// Of a closure with one parameter of its own.
    pub fn of(host: &Host, call: &NativeCallContext, function: &FnPtr) -> Option<Self> {
        Self::find(host, call, function.fn_name(), function.curry().len() + 1)
    }

    pub fn place(&self, position: Position) -> String {
        format!("{}:{}", self.source, position.line().unwrap_or(0))
    }

    /// The values of the cases of a switch, by their hashes. Rhai keeps only those, so the literals
    /// of the text that follows are tried in a switch of their own.
    pub(super) fn case_values(
        &self,
        host: &Host,
        engine: &Engine,
        switch: &SwitchCasesCollection,
        at: Position,
    ) -> HashMap<u64, Dynamic> {
        let text = host.state().sources.get(&self.source).cloned().unwrap_or_default();
        let pieces = syntax::code(&text[syntax::offset(&text, at).unwrap_or(0)..]);
        let written = pieces
            .filter(|(kind, _)| matches!(kind, Kind::Number | Kind::Text))
            .flat_map(|(_, piece)| [piece.to_owned(), format!("-{piece}")]);
        let ranges = switch.ranges.iter().map(|range| match range {
            RangeCase::ExclusiveInt(range, _) => format!("{range:?}"),
            RangeCase::InclusiveInt(range, _) => format!("{range:?}"),
        });
        let case = |literal: String| {
            let alone = engine.compile(format!("switch 0 {{ {literal} => 0 }}")).ok()?;
            let [Stmt::Switch(alone, _)] = alone.statements() else { return None };
            let hash = *alone.1.cases.keys().find(|hash| switch.cases.contains_key(hash))?;
            Some((hash, engine.eval_expression(&literal).ok()?))
        };
        let mut values = HashMap::new();
        for (hash, value) in
            ["true", "false", "()"].map(String::from).into_iter().chain(ranges).chain(written).filter_map(case)
        {
            values.insert(hash, value);
            if values.len() == switch.cases.len() {
                break;
            }
        }
        values
    }

    /// The first of the `captured` first parameters that it changes, and where.
    pub fn lost_write(&self, captured: usize) -> Option<(String, String)> {
        let (mut outer, mut found) = (self.parameters[..captured].to_vec(), None);
        for statement in &self.body {
            statement.walk(&mut Vec::new(), &mut |path| find_write(path, &mut outer, &mut found));
        }
        found.map(|(name, position)| (name, self.place(position)))
    }
}

fn find_write(path: &[ASTNode], outer: &mut Vec<ImmutableString>, found: &mut Option<(String, Position)>) -> bool {
    let changed = match path.last() {
        Some(ASTNode::Stmt(Stmt::Var(declared, ..))) => {
            outer.retain(|name| *name != declared.0.name);
            None
        }
        Some(ASTNode::Stmt(Stmt::Assignment(assignment))) => Some(&assignment.1.lhs),
        Some(ASTNode::Expr(chain @ (Expr::Dot(..) | Expr::Index(..)))) => {
            let mut last = *chain;
            while let Expr::Dot(parts, ..) | Expr::Index(parts, ..) = last {
                last = &parts.rhs;
            }
            matches!(last, Expr::MethodCall(call, _) if MUTATORS.contains(&call.name.as_str())).then_some(*chain)
        }
        Some(ASTNode::Expr(Expr::FnCall(call, _)) | ASTNode::Stmt(Stmt::FnCall(call, _)))
            if MUTATORS.contains(&call.name.as_str()) =>
        {
            call.args.first()
        }
        _ => None,
    };
    let root = changed
        .map(|target| if let Expr::Dot(parts, ..) | Expr::Index(parts, ..) = target { &parts.lhs } else { target });
    if let Some(Expr::Variable(variable, _, position)) = root.filter(|_| found.is_none())
        && outer.contains(&variable.1)
    {
        *found = Some((variable.1.to_string(), *position));
    }
    true
}
