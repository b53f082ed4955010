//! Sorting in place of Rhai's, which takes a float from a comparison, or an error in it, for a tie.

use crate::model::error::Error;
use crate::script::convert::{Outcome, described, failure};
use crate::script::host::Host;
use rhai::{Array, Dynamic, Engine, EvalAltResult, FnPtr, FuncRegistration, Map, NativeCallContext};
use std::cmp::Ordering;
use std::sync::Arc;

fn refuse<T>(message: String) -> Outcome<T> {
    Err(failure(Error::invalid(message)))
}

/// Numbers of both kinds go together, arrays item by item, and () and NaN last.
fn order(x: &Dynamic, y: &Dynamic) -> Outcome<Ordering> {
    let float = |value: &Dynamic| value.as_float().ok().or(value.as_int().ok().map(|whole| whole as f64));
    let is_missing = |value: &Dynamic| value.is_unit() || float(value).is_some_and(f64::is_nan);
    let is_text = |value: &Dynamic| value.is_string() || value.is_char();
    if let (Ok(x), Ok(y)) = (x.as_int(), y.as_int()) {
        Ok(x.cmp(&y))
    } else if is_missing(x) || is_missing(y) {
        Ok(is_missing(x).cmp(&is_missing(y)))
    } else if let Some(order) = float(x).zip(float(y)).and_then(|(x, y)| x.partial_cmp(&y)) {
        Ok(order)
    } else if let (Ok(x), Ok(y)) = (x.as_bool(), y.as_bool()) {
        Ok(x.cmp(&y))
    } else if is_text(x) && is_text(y) {
        Ok(x.to_string().cmp(&y.to_string()))
    } else if let Some((x, y)) = x.read_lock::<Array>().zip(y.read_lock::<Array>()) {
        let mut orders = x.iter().zip(y.iter()).map(|(x, y)| order(x, y));
        orders.find(|order| !matches!(order, Ok(Ordering::Equal))).unwrap_or(Ok(x.len().cmp(&y.len())))
    } else {
        refuse(format!(
            "{} and {} have no order; sort by a number or a text, as in rows.sort_by(|row| row.bp)",
            described(x),
            described(y)
        ))
    }
}

/// The places of `0..count` in a stable order. Unlike the standard library's sort, it lets a comparison fail
/// or contradict itself.
fn ranking(count: usize, precedes: impl Fn(usize, usize) -> Outcome<bool>) -> Outcome<Vec<usize>> {
    let (mut places, mut run): (Vec<usize>, _) = ((0..count).collect(), 1);
    while run < count {
        let mut merged = Vec::with_capacity(count);
        for both in places.chunks(2 * run) {
            let (mut left, mut right) = both.split_at(run.min(both.len()));
            while let (Some(&first), Some(&second)) = (left.first(), right.first()) {
                let side = if precedes(second, first)? { &mut right } else { &mut left };
                merged.extend(side.split_off_first());
            }
            merged.extend(left.iter().chain(right));
        }
        (places, run) = (merged, 2 * run);
    }
    Ok(places)
}

fn by_keys(keys: &[Dynamic], wanted: Ordering) -> Outcome<Vec<usize>> {
    ranking(keys.len(), |x, y| Ok(order(&keys[x], &keys[y])? == wanted))
}

/// A function of two items compares them, and a function of one gives its key.
fn by_function(call: &NativeCallContext, items: &Array, function: &FnPtr) -> Outcome<Vec<usize>> {
    let precedes = |x: usize, y: usize| {
        let verdict = function.call_raw(call, None, [items[x].clone(), items[y].clone()])?;
        match (verdict.as_bool(), verdict.as_int(), verdict.as_float()) {
            (Ok(is_first), ..) => Ok(is_first),
            (_, Ok(difference), _) => Ok(difference < 0),
            (.., Ok(difference)) if !difference.is_nan() => Ok(difference < 0.0),
            _ => refuse(format!("a comparison must return a number, such as x - y, not {}", described(&verdict))),
        }
    };
    match ranking(items.len(), precedes) {
        Err(fault) if matches!(&*fault, EvalAltResult::ErrorFunctionNotFound(own, _) if own.starts_with(function.fn_name())) =>
        {
            let keys = items.iter().map(|item| function.call_raw(call, None, [item.clone()]));
            by_keys(&keys.collect::<Outcome<Array>>()?, Ordering::Less)
        }
        ranked => ranked,
    }
}

fn field(row: &Dynamic, name: &Dynamic) -> Outcome<Dynamic> {
    if let Some(names) = name.read_lock::<Array>() {
        return names.iter().map(|name| field(row, name)).collect::<Outcome<Array>>().map(Dynamic::from_array);
    }
    let Some(row) = row.read_lock::<Map>().filter(|_| name.is_string()) else {
        return refuse(format!("{} cannot be sorted by {}; give a function", described(row), described(name)));
    };
    let (name, known) = (name.to_string(), || row.keys().map(|key| key.as_str()).collect::<Vec<_>>());
    row.get(name.as_str()).cloned().ok_or_else(|| failure(crate::model::error::unknown("key", &name, &known())))
}

fn arranged(items: &Array, places: Outcome<Vec<usize>>) -> Outcome<Array> {
    Ok(places?.into_iter().map(|place| items[place].clone()).collect())
}

fn by_field(rows: &Array, name: &Dynamic) -> Outcome<Vec<usize>> {
    by_keys(&rows.iter().map(|row| field(row, name)).collect::<Outcome<Array>>()?, Ordering::Less)
}

/// Rhai refuses to call such a function on a constant.
fn in_place(name: &str) -> FuncRegistration {
    FuncRegistration::new(name).with_purity(false)
}

/// The rows of a replay are a constant too.
fn replace_unless_constant(items: &mut Array, sorted: &Array) {
    if !items.first().is_some_and(Dynamic::is_read_only) {
        items.clone_from(sorted);
    }
}

pub(super) fn bind(engine: &mut Engine, _: &Arc<Host>) {
    for (name, copying, wanted) in [("sort", "order", Ordering::Less), ("sort_desc", "order_desc", Ordering::Greater)] {
        let sorted = move |items: &mut Array| arranged(items, by_keys(items, wanted));
        in_place(name)
            .register_into_engine(engine, move |items: &mut Array| sorted(items).map(|sorted| *items = sorted));
        engine.register_fn(copying, sorted);
    }
    let sorted = |call: NativeCallContext, items: &mut Array, function: FnPtr| {
        arranged(items, by_function(&call, items, &function))
    };
    engine.register_fn("order", sorted).register_fn("order_by", sorted);
    in_place("sort").register_into_engine(
        engine,
        move |call: NativeCallContext, items: &mut Array, function: FnPtr| {
            sorted(call, items, function).map(|sorted| *items = sorted)
        },
    );
    engine.register_fn("sort_by", move |call: NativeCallContext, items: &mut Array, function: FnPtr| {
        sorted(call, items, function).inspect(|sorted| replace_unless_constant(items, sorted))
    });
    engine.register_fn("sort_by", |rows: &mut Array, name: Dynamic| {
        arranged(rows, by_field(rows, &name)).inspect(|sorted| replace_unless_constant(rows, sorted))
    });
}
