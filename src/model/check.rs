//! Checks of the numbers that users give, and how messages spell them.

use super::error::{Result, bail};
use super::limits::{CHOICES, LARGEST, SMALLEST};

/// A number as a person would type it.
pub(crate) fn spell(value: f64) -> String {
    if value != 0.0 && !(1e-4..1e16).contains(&value.abs()) { format!("{value:e}") } else { format!("{value}") }
}

/// As [`spell`], without the digits that rounding errors leave.
pub(crate) fn spell_rounded(value: f64) -> String {
    spell(format!("{value:.9e}").parse().unwrap_or(value))
}

/// A count with thousands separators.
pub(crate) fn grouped(count: u64) -> String {
    let digits = count.to_string();
    let mut text = String::new();
    for (i, digit) in digits.chars().enumerate() {
        if i > 0 && (digits.len() - i).is_multiple_of(3) {
            text.push(',');
        }
        text.push(digit);
    }
    text
}

/// "1 link", "2 links".
pub(crate) fn counted(count: usize, noun: &str) -> String {
    let ending = match (count, noun.ends_with('s')) {
        (1, _) => "",
        (_, true) => "es",
        (_, false) => "s",
    };
    format!("{} {noun}{ending}", grouped(count as u64))
}

pub(crate) fn whole(what: &str, value: f64, min: usize, max: usize) -> Result<usize> {
    if value.fract() != 0.0 || value < min as f64 || value > max as f64 {
        let limit = if value > max as f64 { "the limit of " } else { "" };
        let (max, value) = (grouped(max as u64), spell(value));
        bail!("{what} must be a whole number from {min} to {limit}{max}, not {value}");
    }
    Ok(value as usize)
}

pub(crate) fn non_negative(what: &str, value: f64) -> Result<f64> {
    if value == 0.0 {
        return Ok(0.0);
    }
    if value.is_nan() || value < 0.0 {
        bail!("{what} must be a number, 0 or more, not {}", spell(value));
    }
    positive(what, value)
}

pub(crate) fn positive(what: &str, value: f64) -> Result<f64> {
    if value.is_nan() || value <= 0.0 {
        bail!("{what} must be a number above 0, not {}", spell(value));
    }
    if !(SMALLEST..=LARGEST).contains(&value) {
        bail!("{what} must lie within the limits {SMALLEST:e} and {LARGEST:e}, not {}", spell(value));
    }
    Ok(value)
}

pub(crate) fn within(what: &str, value: f64, least: f64, most: f64) -> Result<f64> {
    if !(least..=most).contains(&value) {
        bail!("{what} must be a number from {} to {}, not {}", spell(least), spell(most), spell(value));
    }
    Ok(value)
}

pub(crate) fn check_size(routes: usize, classes: usize) -> Result<()> {
    if routes * classes > CHOICES {
        bail!(
            "{} × {} pass the limit of {}; use fewer classes, or give traffic to fewer pairs",
            counted(routes, "route"),
            counted(classes, "class"),
            grouped(CHOICES as u64)
        );
    }
    Ok(())
}
