//! Where scripts compute otherwise than plain Rhai: floats compare soundly, and arrays have totals.

use super::register::attempt;
use crate::model::error::{Result, bail};
use crate::model::program::function::Function::{self, *};
use crate::script::convert::{number, type_name};
use crate::script::division;
use crate::script::host::Host;
use rhai::{Array, Dynamic, Engine, NativeCallContext, Token};
use std::sync::Arc;

fn total(function: Function, items: &Array) -> Result<Dynamic> {
    let name = function.name();
    if let Some(odd) = items.iter().find(|item| !item.is_int() && !item.is_float()) {
        bail!("{name} needs numbers, not {}", type_name(odd));
    }
    let float = |item: &Dynamic| number(name, item).unwrap_or(f64::NAN);
    if function == Sum {
        return items.iter().try_fold(Dynamic::ZERO, |sum, item| match (sum.as_int(), item.as_int()) {
            (Ok(x), Ok(y)) => {
                x.checked_add(y).map_or_else(|| bail!("addition overflow: {x} + {y}"), |sum| Ok(sum.into()))
            }
            _ => Ok((float(&sum) + float(item)).into()),
        });
    }
    let beats = |item: &Dynamic, best: &Dynamic| {
        let order = item
            .as_int()
            .ok()
            .zip(best.as_int().ok())
            .map(|(a, b)| a.cmp(&b))
            .or(float(item).partial_cmp(&float(best)));
        order.map_or(float(item).is_nan(), |order| if function == Least { order.is_lt() } else { order.is_gt() })
    };
    match items.iter().reduce(|best, item| if beats(item, best) { item } else { best }) {
        Some(extreme) => Ok(extreme.clone()),
        None => bail!("an empty array has no {name}"),
    }
}

/// Rhai runs its own comparisons before it looks for any other, so the parser is handed these in their
/// place. Each is named as Rhai's with a space behind, and has its precedence.
const COMPARISONS: [(Token, Function, &str, u8); 6] = [
    (Token::EqualsTo, Equal, "== ", 90),
    (Token::NotEqualsTo, Unequal, "!= ", 90),
    (Token::LessThan, Less, "< ", 130),
    (Token::LessThanEqualsTo, AtMost, "<= ", 130),
    (Token::GreaterThan, Greater, "> ", 130),
    (Token::GreaterThanEqualsTo, AtLeast, ">= ", 130),
];

/// With `divisions`, those of what is parsed from now on are watched for a dropped remainder.
pub(in crate::script) fn reroute_operators(engine: &mut Engine, divisions: bool) {
    #[allow(deprecated, reason = "Rhai marks the hook as volatile in this way")]
    engine.on_parse_token(move |token, _, _| match COMPARISONS.iter().find(|own| own.0 == token) {
        Some(own) => Token::Custom(Box::new(own.2.into())),
        None if divisions && token == Token::Divide => Token::Custom(Box::new(division::WATCHED.into())),
        None => token,
    });
}

fn bind_comparisons(engine: &mut Engine) {
    reroute_operators(engine, false);
    for (_, function, own_name, precedence) in COMPARISONS {
        engine.register_custom_operator(own_name, precedence).expect("the name is no token of Rhai");
        // Under Rhai's name they serve `contains`, `index_of` and the comparison of arrays.
        for name in [own_name, function.name()] {
            engine.register_fn(name, move |x: f64, y: f64| function.compares(x, y));
            engine.register_fn(name, move |x: i64, y: f64| function.compares(x as f64, y));
            engine.register_fn(name, move |x: f64, y: i64| function.compares(x, y as f64));
        }
        engine.register_fn(own_name, move |x: i64, y: i64| function.holds(x.cmp(&y)));
        engine.register_fn(own_name, move |call: NativeCallContext, mut x: Dynamic, mut y: Dynamic| {
            call.call_native_fn_raw(function.name(), false, &mut [&mut x, &mut y])
        });
    }
}

pub(super) fn bind(engine: &mut Engine, host: &Arc<Host>) {
    bind_comparisons(engine);
    division::bind(engine, host);
    for function in [Sum, Least, Most] {
        engine.register_fn(function.name(), move |items: &mut Array| attempt(|| total(function, items)));
    }
}
