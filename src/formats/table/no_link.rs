//! The entries of a matrix that stand for no link.

use crate::formats::fault::{Parsed, fail};
use crate::formats::reading::Reading;
use crate::model::check::spell;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Entry {
    /// An infinite or a negative one means no link.
    Length,
    Weight,
}

fn is_among(cell: &str, words: &[&str]) -> bool {
    words.iter().any(|word| cell.eq_ignore_ascii_case(word))
}

pub(super) fn is_infinite(cell: &str) -> bool {
    is_among(cell, &["inf", "+inf", "-inf", "infinity", "∞"])
}

pub(super) fn is_undefined(cell: &str) -> bool {
    is_among(cell, &["nan", "null", "none"]) || cell == "NA"
}

/// Without a number.
pub(super) fn is_blank(cell: &str) -> bool {
    ["", "-", "–", "—"].contains(&cell) || is_infinite(cell) || is_undefined(cell)
}

pub(super) fn is_zero(cell: &str) -> bool {
    is_blank(cell) || [Ok(0.0), Ok(-1.0)].contains(&cell.replace(',', ".").parse())
}

/// 999, 9999 and so on.
fn is_nines(value: f64) -> bool {
    value >= 999.0 && is_power_of_ten(value.floor() + 1.0)
}

fn is_power_of_ten(value: f64) -> bool {
    format!("{value:e}").starts_with("1e")
}

/// Numbers that programmers write for infinity.
pub(crate) fn is_stand_in(value: f64) -> bool {
    let is_largest_integer = [32_767.0, 65_535.0].contains(&value);
    is_nines(value) || is_largest_integer || (value >= 1e4 && is_power_of_ten(value)) || value >= 1e9
}

/// Sets a large number to 0 where it can only mean no link, and refuses one that may.
pub(super) fn clear_stand_in(values: &mut [Vec<f64>], line: usize, reading: &Reading) -> Parsed<()> {
    let entries = || {
        let rows = values.iter().enumerate();
        rows.flat_map(|(from, row)| row.iter().enumerate().filter(move |(to, _)| from != *to).map(|(_, &value)| value))
    };
    let count = |wanted: f64| entries().filter(|&value| value == wanted).count();
    let largest = entries().fold(0.0, f64::max);
    let second = entries().filter(|&value| value < largest).fold(0.0, f64::max);
    let is_triangle = values.iter().enumerate().all(|(from, row)| row[..from].iter().all(|&value| value == 0.0))
        || values.iter().enumerate().all(|(from, row)| row[from + 1..].iter().all(|&value| value == 0.0));
    let pairs = values.len() * (values.len() - 1) / if is_triangle { 2 } else { 1 };
    // Nothing else stands for no link, so every node would be linked to every other.
    let is_full = entries().filter(|&value| value > 0.0).count() == pairs;
    let is_common = |value: f64| is_full && values.len() > 3 && 4 * count(value) >= pairs;
    let is_diagonal = values.iter().enumerate().all(|(node, row)| row[node] == largest);
    let is_beyond_fibre = (is_nines(largest) && largest >= 99_999.0) || largest >= 1e9;
    let is_shaped = is_stand_in(largest);
    if second == 0.0 && !is_diagonal {
        return Ok(());
    }
    if is_diagonal && largest > second && second > 0.0
        || is_full && (is_beyond_fibre || is_shaped && largest > 999.0 && largest >= 5.0 * second)
    {
        reading.warn(format!("{} is read as no link; if it is a length, set the option no_link to 0", spell(largest)));
        values.iter_mut().flatten().filter(|value| **value == largest).for_each(|value| *value = 0.0);
        return Ok(());
    }
    let stands_out = is_beyond_fibre
        || (is_full && is_shaped && largest >= 2.0 * second)
        || (is_common(largest) && largest >= 5.0 * second);
    let doubtful =
        stands_out.then_some(largest).or_else(|| [999.0, 9999.0].into_iter().find(|&nines| is_common(nines)));
    if let Some(value) = doubtful.filter(|_| second > 0.0).map(spell) {
        fail!(
            line,
            "{value} may be a length, or stand for no link; say which with the option #{{no_link: {value}}} or #{{no_link: 0}}"
        );
    }
    if is_full && second > 0.0 && (is_shaped || (is_power_of_ten(largest) && largest >= 2.0 * second)) {
        reading.warn(format!(
            "{} is read as a length; if it stands for no link, say so with the option no_link",
            spell(largest)
        ));
    }
    Ok(())
}
