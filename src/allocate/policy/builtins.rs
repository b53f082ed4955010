//! What each function of a tree does with any values. Machine code does the common cases itself,
//! and comes here for the rest and for every error.

use super::arithmetic::{of_float, of_floats, of_int, of_ints};
use super::value::{Heap, Outcome, Value};
use crate::model::program::function::Function::{self, *};
use crate::model::program::types::Tag;

pub(super) fn call(heap: &mut Heap, function: Function, args: &[Value]) -> Outcome<Value> {
    let function = if function == AddTo && args[0].tag != Tag::Array { Add } else { function };
    let of_numbers = match *args {
        [x] => x.as_int().and_then(|x| of_int(function, x)).or_else(|| of_float(function, x.as_float()?)),
        [x, y] => match (x.as_int().zip(y.as_int()), x.as_number().zip(y.as_number())) {
            (Some((x, y)), _) => of_ints(function, x, y),
            (_, Some((a, b))) => of_floats(function, a, b, x.tag == y.tag).map(Ok),
            _ => None,
        },
        _ => None,
    };
    if let Some(result) = of_numbers {
        return result;
    }
    let of_list = if args[0].tag == Tag::Array { of_array(heap, function, args)? } else { None };
    of_list.map_or_else(|| of_others(heap, function, args), Ok)
}

fn refusal(function: Function, args: &[Value]) -> String {
    let kinds = args.iter().map(|arg| arg.tag.name()).collect::<Vec<_>>().join(", ");
    match (function, function.name().trim_start_matches('#')) {
        (RequireInt, _) => format!("a range needs whole numbers, not {kinds}"),
        (RequireArray, _) => format!("expected an array, not {kinds}"),
        (Index | Put, _) => format!("cannot index ({kinds}); an array takes a whole number, and a map a text"),
        (BitXor, _) => "^ is XOR, for whole numbers; for a power write **".into(),
        (_, name) if name.starts_with(char::is_alphabetic) => format!("{name} does not take ({kinds})"),
        (_, name) => format!("{name} does not work on ({kinds})"),
    }
}

/// A negative index counts from the end.
fn place(length: usize, index: i64) -> Outcome<usize> {
    let place = if index < 0 { length.checked_sub(index.unsigned_abs() as usize) } else { Some(index as usize) };
    place.filter(|&place| place < length).ok_or_else(|| match length {
        0 => format!("array index {index} out of bounds: array is empty"),
        1 => format!("array index {index} out of bounds: only 1 element in array"),
        _ => format!("array index {index} out of bounds: only {length} elements in array"),
    })
}

/// `budget` bounds the work, and with it the depth.
fn equal(heap: &Heap, x: Value, y: Value, budget: &mut u32) -> Outcome<bool> {
    *budget = budget.checked_sub(1).ok_or("these arrays are too large to compare")?;
    Ok(match (x.tag, y.tag) {
        (Tag::Text, Tag::Text) => heap.text(x) == heap.text(y),
        (Tag::Array, Tag::Array) if x.range().len() == y.range().len() => {
            *budget = budget.checked_sub(MOST_COMPARED / 1000).ok_or("these arrays nest too deeply to compare")?;
            let unequal = heap
                .list(x)
                .iter()
                .zip(heap.list(y))
                .map(|(&x, &y)| equal(heap, x, y, budget))
                .find(|same| *same != Ok(true));
            *budget += MOST_COMPARED / 1000;
            unequal.unwrap_or(Ok(true))?
        }
        (Tag::Int, Tag::Int) | (Tag::Bool, Tag::Bool) | (Tag::Unit, Tag::Unit) => x.bits == y.bits,
        _ => x.as_number().zip(y.as_number()).is_some_and(|(x, y)| Equal.compares(x, y)),
    })
}

const MOST_COMPARED: u32 = 100_000_000;

fn of_array(heap: &mut Heap, function: Function, args: &[Value]) -> Outcome<Option<Value>> {
    let (array, other, last) = (args[0], args[1 % args.len()], args[args.len() - 1]);
    let (items, length) = (heap.list(array), array.range().len());
    Ok(Some(match (function, other.as_int()) {
        (Len, _) => Value::int(length as i64),
        (IsEmpty, _) => Value::bool(length == 0),
        (RequireArray, _) => array,
        (Index, Some(index)) => items[place(length, index)?],
        // Rhai's `get` stops at the first item when it counts from the end.
        (GetOrUnit, Some(index)) => {
            place(length, index.max(-(length as i64))).map_or(Value::UNIT, |place| items[place])
        }
        (Put, Some(index)) => heap.put(array, place(length, index)?, last)?,
        (Pad, Some(wanted)) => heap.owned(array, length.max(usize::try_from(wanted).unwrap_or(0)), last)?,
        (Copy, _) => heap.owned(array, length, Value::UNIT)?,
        (Add | AddTo, _) if other.tag == Tag::Array => {
            let joined = heap.owned(array, length + other.range().len(), Value::UNIT)?;
            heap.items.copy_within(other.range(), joined.range().start + length);
            joined
        }
        (Push | AddTo, _) => heap.push(array, other)?,
        (Contains | IndexOf, _) => {
            let mut budget = MOST_COMPARED;
            let mut tests = items.iter().map(|&item| equal(heap, item, other, &mut budget)).enumerate();
            let found = tests
                .find(|(_, same)| *same != Ok(false))
                .map(|(index, same)| same.map(|_| index as i64))
                .transpose()?;
            if function == Contains { Value::bool(found.is_some()) } else { Value::int(found.unwrap_or(-1)) }
        }
        (Sum | Least | Most, _) => return total(function, items).map(Some),
        (Reverse | Sorted, _) => {
            let copy = heap.owned(array, length, Value::UNIT)?;
            let mut items = heap.list(copy).to_vec();
            if function == Reverse {
                items.reverse()
            } else {
                sort(heap, &mut items)?
            }
            heap.items[copy.range()].copy_from_slice(&items);
            copy
        }
        _ => return Ok(None),
    }))
}

fn sort(heap: &Heap, items: &mut [Value]) -> Outcome<()> {
    match items.first().filter(|_| items.len() > 1).map(|first| first.tag) {
        Some(tag) if items.iter().any(|item| item.tag != tag) => {
            return Err("elements of different types cannot be sorted".into());
        }
        Some(Tag::Float) if items.iter().any(|item| item.as_float().is_some_and(f64::is_nan)) => {
            return Err("NaN cannot be sorted".into());
        }
        Some(Tag::Float) => {
            items.sort_by(|a, b| a.as_float().partial_cmp(&b.as_float()).unwrap_or(std::cmp::Ordering::Equal))
        }
        Some(Tag::Int | Tag::Bool | Tag::Unit) => items.sort_by_key(|item| item.bits as i64),
        Some(Tag::Text) => items.sort_by_key(|&item| heap.text(item)),
        Some(tag) => return Err(format!("elements of {} cannot be sorted", tag.name())),
        None => {}
    }
    Ok(())
}

/// `sum` adds from 0; `min` and `max` give the first of the extreme items, or NaN if there is one.
fn total(function: Function, items: &[Value]) -> Outcome<Value> {
    let name = function.name();
    if let Some(odd) = items.iter().find(|item| item.as_number().is_none()) {
        return Err(format!("{name} needs numbers, not {}", odd.tag.name()));
    } else if function == Sum {
        return items.iter().try_fold(Value::int(0), |sum, &item| call(&mut Heap::default(), Add, &[sum, item]));
    }
    let beats = |item: Value, best: Value| {
        let order = item
            .as_int()
            .zip(best.as_int())
            .map(|(a, b)| a.cmp(&b))
            .or(item.as_number().partial_cmp(&best.as_number()));
        order.map_or(item.as_float().is_some_and(f64::is_nan), |order| {
            if function == Least { order.is_lt() } else { order.is_gt() }
        })
    };
    let extreme = items.iter().copied().reduce(|best, item| if beats(item, best) { item } else { best });
    extreme.ok_or_else(|| format!("an empty array has no {name}"))
}

fn of_others(heap: &mut Heap, function: Function, args: &[Value]) -> Outcome<Value> {
    let (x, y) = (args[0], args[1 % args.len()]);
    let spelled =
        |value: Value| value.as_int().map_or_else(|| heap.text(value).to_owned(), |number| number.to_string());
    let text = match (function, x.tag, y.tag) {
        (Copy, ..) => return Ok(x),
        (IsTrue, ..) => return Ok(Value::bool(x.tag == Tag::Bool && x.bits == 1)),
        (Not, Tag::Bool, _) => return Ok(Value::bool(x.bits == 0)),
        (BitAnd | BitOr | BitXor, Tag::Bool, Tag::Bool) => {
            return call(heap, function, &[Value::int(x.bits as i64), Value::int(y.bits as i64)])
                .map(|bits| Value::bool(bits.bits == 1));
        }
        (Same, Tag::Text, Tag::Text) => return Ok(Value::bool(heap.text(x) == heap.text(y))),
        (Same, ..) => return Ok(Value::bool(x.tag == y.tag && x.bits == y.bits)),
        // A case of a switch: from the second argument, to below the third.
        (Within, Tag::Int, _) => {
            return Ok(Value::bool((y.bits as i64..args[2].bits as i64).contains(&(x.bits as i64))));
        }
        (Within, ..) => {
            return Ok(Value::bool(
                x.as_float().is_some_and(|x| (y.bits as i64 as f64..args[2].bits as i64 as f64).contains(&x)),
            ));
        }
        (Equal | Unequal, ..) => {
            return Ok(Value::bool(equal(heap, x, y, &mut { MOST_COMPARED })? == (function == Equal)));
        }
        (_, Tag::Text, Tag::Text) if function.is_comparison() => {
            return Ok(Value::bool(function.holds(heap.text(x).cmp(heap.text(y)))));
        }
        (_, Tag::Bool, Tag::Bool) if function.is_comparison() => {
            return Ok(Value::bool(function.holds(x.bits.cmp(&y.bits))));
        }
        _ if function.is_comparison() && (x.tag != y.tag || x.tag == Tag::Unit) => return Ok(Value::bool(false)),
        (Min | Max, Tag::Text, Tag::Text) => {
            return Ok(if (heap.text(x) <= heap.text(y)) == (function == Min) { x } else { y });
        }
        (Contains, Tag::Map, Tag::Text) => return Ok(Value::bool(heap.lookup(x, heap.text(y)).is_some())),
        (GetOrUnit, Tag::Map, Tag::Text) => return Ok(heap.lookup(x, heap.text(y)).unwrap_or(Value::UNIT)),
        (Index, Tag::Map, Tag::Text) => return field_of_map(heap, x, heap.text(y)),
        (Throw, Tag::Text | Tag::Int, _) => return Err(spelled(x)),
        (Text, Tag::Text | Tag::Int, _) => spelled(x),
        (Add, Tag::Text | Tag::Int, Tag::Text | Tag::Int) => spelled(x) + spelled(y).as_str(),
        (Subtract, Tag::Text, Tag::Text) => heap.text(x).replace(heap.text(y), ""),
        _ => return Err(refusal(function, args)),
    };
    heap.check_room(text.len())?;
    Ok(heap.new_text(text))
}

pub(super) fn field_of_map(heap: &Heap, map: Value, key: &str) -> Outcome<Value> {
    let keys = || heap.list(map).iter().step_by(2).filter(|key| key.tag == Tag::Text).map(|&key| heap.text(key));
    heap.lookup(map, key)
        .ok_or_else(|| format!("this map has no key \"{key}\"{}", crate::model::error::guess(key, keys())))
}
