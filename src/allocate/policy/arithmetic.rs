//! The functions of numbers, with the results and the errors of Rhai.

use super::value::{Outcome, Value};
use crate::model::program::function::Function::{self, *};

/// Each of these gives nothing where the function does not take such arguments.
pub(super) fn of_int(function: Function, x: i64) -> Option<Outcome<Value>> {
    let checked = |result: Option<i64>| result.map(Value::int).ok_or_else(|| format!("negation overflow: -{x}"));
    Some(Ok(match function {
        Negate => return Some(checked(x.checked_neg())),
        Abs => return Some(checked(x.checked_abs())),
        Sign => Value::int(x.signum()),
        ToInt | RequireInt => Value::int(x),
        ToFloat => Value::float(x as f64),
        IsOdd | IsEven => Value::bool((x % 2 != 0) == (function == IsOdd)),
        IsZero => Value::bool(x == 0),
        _ => return None,
    }))
}

pub(super) fn of_float(function: Function, x: f64) -> Option<Outcome<Value>> {
    Some(Ok(match function {
        Negate => Value::float(-x),
        Abs => Value::float(x.abs()),
        Sign if x.is_nan() => return Some(Err("sign of NaN is undefined".into())),
        Sign => Value::int(if x == 0.0 { 0 } else { x.signum() as i64 }),
        ToInt if x.abs() > i64::MAX as f64 => return Some(Err(format!("integer overflow: to_int({x})"))),
        ToInt => Value::int(x as i64),
        ToFloat => Value::float(x),
        IsNan => Value::bool(x.is_nan()),
        IsFinite => Value::bool(x.is_finite()),
        IsInfinite => Value::bool(x.is_infinite()),
        IsZero => Value::bool(x == 0.0),
        _ => Value::float(function.of_float()?(x)),
    }))
}

fn shifted(x: i64, by: i64, left: bool) -> i64 {
    let distance = by.unsigned_abs().min(64) as u32;
    if left == (by >= 0) { x.checked_shl(distance).unwrap_or(0) } else { x >> distance.min(63) }
}

pub(super) fn of_ints(function: Function, x: i64, y: i64) -> Option<Outcome<Value>> {
    let (result, fault) = match function {
        Add => (x.checked_add(y), "addition overflow"),
        Subtract => (x.checked_sub(y), "subtraction overflow"),
        Multiply => (x.checked_mul(y), "multiplication overflow"),
        Divide => (x.checked_div(y), if y == 0 { "division by zero" } else { "division overflow" }),
        Remainder => (x.checked_rem(y), "modulo division by zero or overflow"),
        Power if y < 0 => (None, "integer raised to a negative power"),
        Power => (u32::try_from(y).ok().and_then(|y| x.checked_pow(y)), "exponential overflow"),
        ShiftLeft | ShiftRight => (Some(shifted(x, y, function == ShiftLeft)), ""),
        BitAnd => (Some(x & y), ""),
        BitOr => (Some(x | y), ""),
        BitXor => (Some(x ^ y), ""),
        Min => (Some(x.min(y)), ""),
        Max => (Some(x.max(y)), ""),
        _ => return function.is_comparison().then(|| Ok(Value::bool(function.holds(x.cmp(&y))))),
    };
    Some(result.map(Value::int).ok_or_else(|| format!("{fault}: {x} {} {y}", function.name())))
}

/// One of the two may have been an integer, unless `strict`.
pub(super) fn of_floats(function: Function, x: f64, y: f64, strict: bool) -> Option<Value> {
    Some(Value::float(match function {
        Add => x + y,
        Subtract => x - y,
        Multiply => x * y,
        Divide => x / y,
        Remainder => x % y,
        Power => libm::pow(x, y),
        Min if x <= y => x,
        Max if x >= y => x,
        Min | Max => y,
        Log if strict => libm::log(x) / libm::log(y),
        Atan2 if strict => libm::atan2(x, y),
        Hypot if strict => libm::hypot(x, y),
        _ => return function.is_comparison().then(|| Value::bool(function.compares(x, y))),
    }))
}
