//! Where scripts compute otherwise than plain Rhai: floats compare soundly, and arrays have totals.

use super::register::attempt;
use crate::model::error::{Result, bail};
use crate::model::program::function::Function::{self, *};
use crate::script::convert::{number, type_name};
use crate::script::host::Host;
use rhai::{Array, Dynamic, Engine};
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

pub(super) fn bind(engine: &mut Engine, _: &Arc<Host>) {
    // Otherwise Rhai never looks for other operators than its own.
    engine.set_fast_operators(false);
    for function in [Equal, Unequal, Less, AtMost, Greater, AtLeast] {
        engine.register_fn(function.name(), move |x: f64, y: f64| function.compares(x, y));
        engine.register_fn(function.name(), move |x: i64, y: f64| function.compares(x as f64, y));
        engine.register_fn(function.name(), move |x: f64, y: i64| function.compares(x, y as f64));
    }
    for function in [Sum, Least, Most] {
        engine.register_fn(function.name(), move |items: &mut Array| attempt(|| total(function, items)));
    }
}
