//! Literals, names, logic, and chains of properties, indices and methods.

use super::state::{Closure, Item, Lowered, Lowering, flag, get, int, sequence};
use crate::model::program::function::Function;
use crate::model::program::tree::{Constant, Node, Op};
use rhai::{ASTFlags, Array, Dynamic, Expr, Map, Position, Stmt};

/// Functions of Rhai that may be written as properties.
const GETTERS: [&str; 13] = [
    "len",
    "is_empty",
    "floor",
    "ceiling",
    "round",
    "int",
    "fraction",
    "is_nan",
    "is_finite",
    "is_infinite",
    "is_odd",
    "is_even",
    "is_zero",
];

impl Lowering<'_> {
    pub fn expression(&mut self, expression: &Expr) -> Lowered<Node> {
        self.item(expression).and_then(|item| self.node(item, expression.start_position()))
    }

    fn expressions<'e>(&mut self, all: impl IntoIterator<Item = &'e Expr>) -> Lowered<Vec<Node>> {
        all.into_iter().map(|expression| self.expression(expression)).collect()
    }

    pub fn item(&mut self, expression: &Expr) -> Lowered<Item> {
        let at = expression.position();
        self.nested(at, |own| match expression {
            Expr::DynamicConstant(value, _) => Ok(Item::fixed(value)),
            Expr::Variable(variable, ..) if variable.2.is_empty() => own.named(&variable.1, at),
            Expr::Variable(variable, ..) => own.qualified(&variable.2.to_string(), &variable.1, at),
            Expr::ThisPtr(_) => own.frame().this.clone().map_or_else(|| own.refuse("this", at), Ok),
            Expr::FnCall(call, _) => own.function_call(call, at),
            Expr::Dot(..) | Expr::Index(..) => own.chain(expression),
            // A closure that captures is parsed as its function, curried with the variables.
            Expr::Stmt(block) if let [Stmt::Share(_), Stmt::Expr(curried)] = block.statements() => own.item(curried),
            _ => own.computed(expression, at).map(Item::Node),
        })
    }

    fn named(&mut self, name: &str, at: Position) -> Lowered<Item> {
        let is_function =
            || self.call.iter_namespaces().any(|module| module.iter_script_fn_info().any(|info| info.2 == name));
        let function = is_function().then(|| Item::Closure(Closure { name: name.into(), captured: Vec::new() }));
        self.lookup(name).or(function).map_or_else(|| self.refuse(format!("the unknown variable {name}"), at), Ok)
    }

    fn qualified(&self, module: &str, name: &str, at: Position) -> Lowered<Item> {
        let constants = self.call.global_runtime_state().constants.as_ref().filter(|_| module == "global");
        let global = constants.and_then(|constants| constants.read().ok()?.get(name).cloned());
        let imported = || self.call.iter_imports().find(|(alias, _)| *alias == module)?.1.get_var(name);
        global
            .or_else(imported)
            .map_or_else(|| self.refuse(format!("{module}::{name}"), at), |value| Ok(Item::fixed(&value)))
    }

    fn computed(&mut self, expression: &Expr, at: Position) -> Lowered<Node> {
        Ok(match expression {
            Expr::Unit(_) => Node::UNIT,
            Expr::BoolConstant(value, _) => flag(*value),
            Expr::IntegerConstant(value, _) => int(*value),
            Expr::FloatConstant(value, _) => Node::Constant(Constant::Float(**value)),
            Expr::StringConstant(text, _) => Node::Constant(Constant::Text(text.to_string())),
            Expr::Stmt(block) => self.statements(block.statements())?,
            Expr::Array(items, _) => {
                let items = self.expressions(items)?;
                let constant =
                    |item: &Node| if let Node::Constant(constant) = item { Some(constant.clone()) } else { None };
                let constants = items.iter().map(constant).collect::<Option<_>>();
                constants.map_or_else(
                    || self.form(Op::Array, items, at),
                    |constants| Node::Constant(Constant::Array(constants)),
                )
            }
            Expr::Map(entries, _) => {
                let (mut parts, mut sorted) = (Vec::new(), std::collections::BTreeMap::new());
                for (key, value) in &entries.0 {
                    let value = self.expression(value)?;
                    sorted.insert(key.name.to_string(), get(self.declare(value, &mut parts)));
                }
                parts.push(self.form(Op::Map(sorted.keys().cloned().collect()), sorted.into_values().collect(), at));
                sequence(parts)
            }
            Expr::InterpolatedString(pieces, _) => self.expressions(pieces)?.into_iter().fold(
                Node::Constant(Constant::Text(String::new())),
                |text, piece| {
                    let piece = self.apply(Function::Text, [piece], at);
                    self.apply(Function::Add, [text, piece], at)
                },
            ),
            Expr::And(terms, _) | Expr::Or(terms, _) => {
                let all = matches!(expression, Expr::And(..));
                self.expressions(terms.iter())?.into_iter().rfold(flag(all), |rest, term| match all {
                    true => self.branch(term, rest, flag(false), at),
                    false => self.branch(term, flag(true), rest, at),
                })
            }
            Expr::Coalesce(terms, _) => {
                let mut terms = self.expressions(terms.iter())?;
                let last = terms.pop().unwrap_or(Node::UNIT);
                terms.into_iter().rfold(last, |rest, term| {
                    let mut parts = Vec::new();
                    let value = self.declare(term, &mut parts);
                    let is_unit = self.apply(Function::Same, [get(value), Node::UNIT], at);
                    parts.push(self.branch(is_unit, rest, get(value), at));
                    sequence(parts)
                })
            }
            Expr::CharConstant(..) => return self.refuse("a character", at),
            _ => return self.refuse("this kind of expression", at),
        })
    }

    /// Rhai nests a chain to the right: `a.b[c]` is `a . (b [c])`.
    fn chain(&mut self, chain: &Expr) -> Lowered<Item> {
        let (Expr::Dot(first, ..) | Expr::Index(first, ..)) = chain else { return self.item(chain) };
        let (mut item, mut root, mut link) = (self.item(&first.lhs)?, Some(&first.lhs), Some(chain));
        while let Some(own @ (Expr::Dot(parts, flags, at) | Expr::Index(parts, flags, at))) = link {
            if flags.contains(ASTFlags::NEGATED) {
                return self.refuse("?. or ?[", *at);
            }
            let is_index = matches!(own, Expr::Index(..));
            let step;
            (step, link) = match &parts.rhs {
                next @ (Expr::Dot(inner, ..) | Expr::Index(inner, ..))
                    if !(is_index && flags.contains(ASTFlags::BREAK)) =>
                {
                    (&inner.lhs, Some(next))
                }
                last => (last, None),
            };
            item = match step {
                _ if is_index => self.index(item, step)?,
                Expr::Property(property, at) => self.property(item, &property.2, *at)?,
                Expr::MethodCall(call, at) => self.method_call(item, root, call, *at)?,
                _ => return self.refuse("this kind of chain", *at),
            };
            root = None;
        }
        Ok(item)
    }

    fn index(&mut self, owner: Item, index: &Expr) -> Lowered<Item> {
        let (at, index) = (index.start_position(), self.expression(index)?);
        let known = match (&owner, &index) {
            (Item::Fixed(owner), Node::Constant(Constant::Int(index))) => {
                owner.read_lock::<Array>().and_then(|items| items.get(usize::try_from(*index).ok()?).map(Item::fixed))
            }
            (Item::Fixed(owner), Node::Constant(Constant::Text(key))) => {
                owner.read_lock::<Map>().and_then(|map| map.get(key.as_str()).map(Item::fixed))
            }
            _ => None,
        };
        known.map_or_else(
            || self.node(owner, at).map(|owner| Item::Node(self.apply(Function::Index, [owner, index], at))),
            Ok,
        )
    }

    fn property(&mut self, owner: Item, name: &str, at: Position) -> Lowered<Item> {
        if let Item::Fixed(owner) = &owner {
            let of_object =
                || self.call.call_native_fn_raw(format!("get${name}"), true, &mut [&mut Dynamic::clone(owner)]).ok();
            if let Some(value) = owner.read_lock::<Map>().map_or_else(of_object, |map| map.get(name).cloned()) {
                return Ok(Item::fixed(&value));
            }
        }
        let getter = Function::named(name, 1).filter(|_| GETTERS.contains(&name));
        let owner = self.node(owner, at)?;
        Ok(Item::Node(self.form(getter.map_or_else(|| Op::Field(name.into()), Op::Call), vec![owner], at)))
    }
}
