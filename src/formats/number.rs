//! Numbers as people type them. One that could mean two things is refused.

use super::units;
use crate::model::error::{Result, bail};

/// What the points and commas in a column of numbers mean.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Decimal {
    Point,
    Comma,
    /// Nothing shows whether the mark in 1,050 or 1.050 separates decimals or thousands.
    Unclear,
    /// The user has named the decimal mark, so the other one separates thousands.
    Given(char),
}

/// Gathers from many numbers what no single one may show.
#[derive(Default)]
pub(super) struct Evidence {
    point: bool,
    comma: bool,
    doubtful_comma: bool,
    padded_point: bool,
    bare_hundreds: bool,
}

impl Evidence {
    pub fn add(&mut self, text: &str) {
        let text = units::split(text).0;
        match (text.bytes().find(|byte| matches!(byte, b'.' | b',')), may_be_thousands(text)) {
            (Some(_), _) if text.matches(['.', ',']).count() > 1 => {}
            (None, _) => self.bare_hundreds |= text.len() > 1,
            (Some(b'.'), false) => self.point = true,
            (Some(b'.'), true) => self.padded_point |= text.ends_with('0'),
            (Some(_), false) => self.comma = true,
            (Some(_), true) => self.doubtful_comma = true,
        }
    }

    /// Semicolons between cells are the habit of countries that write 1.050 for 1050.
    pub fn verdict(&self, semicolons: bool) -> Decimal {
        // No program pads 1.050 with a zero and leaves 600 without decimals.
        let grouped_by_points = self.padded_point && self.bare_hundreds;
        match (self.point, self.comma) {
            (true, _) => Decimal::Point,
            (false, true) => Decimal::Comma,
            _ if semicolons || self.doubtful_comma || grouped_by_points => Decimal::Unclear,
            _ => Decimal::Point,
        }
    }
}

pub(super) fn may_be_thousands(text: &str) -> bool {
    text.split_once(['.', ',']).is_some_and(|(before, after)| {
        let digits = before.bytes().chain(after.bytes()).all(|byte| byte.is_ascii_digit());
        digits && (1..=3).contains(&before.len()) && !before.starts_with('0') && after.len() == 3
    })
}

/// Whether it is meant as a number, even if a faulty one.
pub(super) fn looks_numeric(text: &str) -> bool {
    let text = units::split(text).0.trim_start_matches(['-', '+', '.']);
    let is_digit = |c: char| c.is_ascii_digit() || ('０'..='９').contains(&c);
    text.starts_with(is_digit) && text.chars().all(|c| is_digit(c) || ".,eE+- ".contains(c))
}

pub(super) fn without_km(text: &str) -> &str {
    match units::split(text) {
        (number, Some(units::KM)) => number,
        _ => text,
    }
}

/// A finite number; `what` names it in messages.
pub(super) fn parse(what: &str, text: &str, decimal: Decimal) -> Result<f64> {
    let text = text.trim();
    if let Decimal::Given(mark) = decimal {
        return match ungrouped(text, mark).map(|plain| parse(what, &plain, Decimal::Point)) {
            Some(Ok(value)) => Ok(value),
            _ => bail!("{what} must be a finite number with the decimal mark \"{mark}\", not \"{text}\""),
        };
    }
    let mark = if decimal == Decimal::Comma { ',' } else { '.' };
    if may_be_thousands(text) && (decimal == Decimal::Unclear || !text.contains(mark)) {
        let (whole, fraction) = (text.replace(['.', ','], ""), text.replace(['.', ','], &mark.to_string()));
        bail!(
            "{what} \"{text}\" is ambiguous; write {whole} if the mark separates thousands, else {fraction}0, or name the mark with the option decimal"
        );
    }
    let parsed = match decimal {
        Decimal::Comma => text.replace(',', ".").parse::<f64>(),
        _ => text.parse(),
    };
    match parsed {
        Ok(value) if value.is_finite() => Ok(value),
        _ if text.is_empty() => bail!("{what} is missing"),
        Err(_) if looks_numeric(text) => {
            bail!("{what} \"{text}\" is not a plain number; write it like 1050{mark}5, without thousands separators")
        }
        _ => bail!("{what} must be a finite number, not \"{text}\""),
    }
}

/// `1.050,5` as `1050.5`, if all its groups have three digits.
fn ungrouped(text: &str, mark: char) -> Option<String> {
    let (whole, fraction) = text.split_once(mark).map_or((text, None), |(whole, fraction)| (whole, Some(fraction)));
    let groups: Vec<&str> = whole.split([',', '.', ' ', '\u{a0}', '\u{202f}', '\'']).collect();
    let is_grouped = groups[1..].iter().all(|group| group.len() == 3) && (groups.len() == 1 || !whole.starts_with('0'));
    is_grouped.then(|| groups.concat() + fraction.map_or(String::new(), |fraction| format!(".{fraction}")).as_str())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn column(cells: &[&str], semicolons: bool) -> Option<Vec<f64>> {
        let mut evidence = Evidence::default();
        cells.iter().for_each(|cell| evidence.add(cell));
        cells.iter().map(|cell| parse("it", cell, evidence.verdict(semicolons)).ok()).collect()
    }

    #[test]
    fn other_cells_settle_a_doubtful_mark() {
        assert_eq!(column(&["1,050", "2,5"], true), Some(vec![1.05, 2.5]));
        assert_eq!(column(&["1.050", "2.5"], true), Some(vec![1.05, 2.5]));
        assert_eq!(column(&["336.951", "120.500"], false), Some(vec![336.951, 120.5]));
    }

    #[test]
    fn what_stays_doubtful_is_refused() {
        for cells in [["1,050", "600"], ["1.050", "600"], ["1.050", "2,5"], ["1,050", "2.5"], ["1 050", "1"]] {
            assert_eq!((column(&cells, false), column(&cells, true)), (None, None), "{cells:?}");
        }
        assert_eq!(column(&["NaN"], false).or(column(&["1e999"], false)), None);
    }
}
