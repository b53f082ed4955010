//! # Ranges

private fn check_count(count) {
    if count != count.to_int() || count < 1 || count > 5e6 {
        throw `the count must be a whole number from 1 to the limit of 5,000,000, not ${count}`;
    }
    count.to_int()
}

/// `count` evenly spaced numbers, with both ends.
/// > linspace(100, 200, 5)
fn linspace(first, last, count) {
    let count = check_count(count);
    let values = [];
    for i in 0..count {
        let share = i.to_float() / max(count - 1, 1);
        values.push(significant(first * (1.0 - share) + last * share, 14));
    }
    values
}

/// `count` numbers in even ratios, with both ends. The ends are the values themselves, not their exponents.
/// > logspace(0.1, 100, 4)
fn logspace(first, last, count) {
    if !(first > 0 && last > 0) {
        throw `logspace takes the end values themselves, which must be above 0, not ${first} and ${last}; write logspace(1e-3, 10, 5)`;
    }
    let count = check_count(count);
    let values = [];
    for i in 0..count {
        values.push(significant(first * (last.to_float() / first) ** (i.to_float() / max(count - 1, 1)), 13));
    }
    values
}

/// From `first` to `last` by `step`, with `last` if a step lands on it. Whole numbers stay whole.
/// > steps(0.1, 0.5, 0.1)
fn steps(first, last, step) {
    let strides = (last - first).to_float() / step;
    if !(strides >= 0 && strides < 5e6) {
        throw `steps of ${step} do not lead from ${first} to ${last} within the limit of 5,000,000; change the step`;
    }
    let values = [];
    for i in 0..=(strides + 1e-9).floor().to_int() {
        let value = first + i * step;
        // Rounding errors are relative to the step, not to a value near zero.
        values.push(if type_of(value) == "i64" { value } else if abs(value / step) < 1e-9 { 0.0 } else { significant(value, 13) });
    }
    values
}
