//! Warnings on what Rhai accepts but a user hardly means.

use super::diagnostic::{Diagnostic, Place};
use super::host::Host;
use super::{division, manual, syntax};
use rhai::{AST, ASTNode, Expr, FnCallExpr, Position, Stmt};

const MOST_WARNINGS: usize = 20;

pub(super) fn warn(host: &Host, ast: &AST, source: &str, text: &str) {
    let mut found = Vec::new();
    ast.walk(&mut |path| {
        if let [around @ .., ASTNode::Stmt(Stmt::Expr(expression))] = path {
            found.extend(dropped_copy(expression, around, text));
        }
        find_arithmetic(path, &mut found);
        found.len() < MOST_WARNINGS
    });
    found.sort();
    found.dedup();
    for (position, message) in found {
        division::mark_as_told(host, source, position);
        let place = Place::new(source, text, position);
        host.frontend.tell(&Diagnostic { place, ..Diagnostic::new(message) }.render("warning"));
    }
}

fn find_arithmetic(path: &[ASTNode], found: &mut Vec<(Position, String)>) {
    match path {
        [.., ASTNode::Expr(Expr::FnCall(call, at)) | ASTNode::Stmt(Stmt::FnCall(call, at))] => {
            found.extend(arithmetic(call).map(|warning| (*at, warning)));
        }
        // Rhai's walk does not enter the arguments of methods.
        [.., ASTNode::Expr(Expr::MethodCall(call, _))] => {
            for argument in &call.args {
                argument.walk(&mut Vec::new(), &mut |path| {
                    find_arithmetic(path, found);
                    true
                });
            }
        }
        _ => {}
    }
}

/// The value of arithmetic on whole numbers that are written out.
fn whole_value(expression: &Expr) -> Option<i64> {
    match expression {
        Expr::IntegerConstant(value, _) => Some(*value),
        Expr::FnCall(call, _) => match (call.name.as_str(), &call.args[..]) {
            ("+", [a, b]) => whole_value(a)?.checked_add(whole_value(b)?),
            ("-", [a, b]) => whole_value(a)?.checked_sub(whole_value(b)?),
            ("*", [a, b]) => whole_value(a)?.checked_mul(whole_value(b)?),
            _ => None,
        },
        _ => None,
    }
}

fn arithmetic(call: &FnCallExpr) -> Option<String> {
    let [left, right] = &call.args[..] else { return None };
    match (call.name.trim_end(), whole_value(left), whole_value(right)) {
        ("/", Some(a), Some(b)) if a.checked_rem(b)? != 0 => {
            Some(format!("{a}/{b} divides whole numbers and gives {}; write {a}.0/{b}", a / b))
        }
        ("^", Some(10), Some(b)) => Some(format!("^ is XOR, so 10^{b} is {}; write 1e{b}, or 10.0 ** {b}", 10 ^ b)),
        ("^", Some(a), Some(b)) => Some(format!("^ is XOR, so {a}^{b} is {}; for a power write {a} ** {b}", a ^ b)),
        ("^", Some(_), _) | ("^", _, Some(_)) => Some("^ is XOR; for a power write **".into()),
        _ => None,
    }
}

fn dropped_copy(mut expression: &Expr, around: &[ASTNode], text: &str) -> Option<(Position, String)> {
    // A closure without braces ends at the semicolon of the statement around it.
    if text[..syntax::offset(text, expression.start_position())?].trim_end().ends_with('|') {
        return None;
    }
    while let Expr::Dot(parts, ..) | Expr::Index(parts, ..) = expression {
        expression = &parts.rhs;
    }
    let Expr::MethodCall(call, position) = expression else { return None };
    if !manual::returns_copy(&call.name) {
        return None;
    }
    let rest = &text[syntax::call_end(text, syntax::offset(text, *position)?)..];
    let next: Vec<_> = syntax::code(rest).take(2).map(|(_, piece)| piece).collect();
    // The last statement of a function or of an expression's block is its value.
    let in_loop = matches!(around.last(), Some(ASTNode::Stmt(Stmt::For(..) | Stmt::While(..) | Stmt::Do(..))));
    let in_plain_block = !around.is_empty() && around.iter().all(|node| matches!(node, ASTNode::Stmt(_)));
    let dropped = match next[..] {
        [";", "}"] => in_loop || in_plain_block,
        [";", ..] => true,
        _ => in_loop && next.first() == Some(&"}"),
    };
    let name = &call.name;
    dropped.then(|| {
        (
            *position,
            format!(".{name}(...) returns a changed copy, which is dropped here; keep it, as in x = x.{name}(...)"),
        )
    })
}
