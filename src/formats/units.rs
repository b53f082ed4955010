//! Units of length.

/// A unit of length.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Unit {
    pub name: &'static str,
    pub km: f64,
}

pub(crate) const KM: Unit = Unit { name: "km", km: 1.0 };

const SPELLINGS: [(Unit, &str); 4] = [
    (KM, "km kms kilometer kilometers kilometre kilometres kilometern kilometros kilometri quilometros chilometri км"),
    (Unit { name: "m", km: 1e-3 }, "m meter meters metre metres metern metros metri м"),
    (Unit { name: "miles", km: 1.609344 }, "mi mile miles meilen millas milhas milles miglia"),
    (Unit { name: "feet", km: 0.3048e-3 }, "ft feet"),
];

pub(crate) fn named(word: &str) -> Option<Unit> {
    let word = word.trim().trim_matches(['(', ')', '[', ']', '.']);
    if word.len() > 12 || !word.starts_with(char::is_alphabetic) {
        return None;
    }
    let word = word.to_lowercase().replace(['è', 'é'], "e").replace(['ó', 'ô'], "o");
    SPELLINGS.iter().find(|(_, spellings)| spellings.split(' ').any(|known| known == word)).map(|known| known.0)
}

/// The number and the unit of `80 km` or `500m`.
pub(crate) fn split(text: &str) -> (&str, Option<Unit>) {
    let number = text.trim_end_matches(char::is_alphabetic);
    match named(&text[number.len()..]).filter(|_| number.trim_end().ends_with(|c: char| c.is_ascii_digit())) {
        Some(unit) => (number.trim_end(), Some(unit)),
        None => (text, None),
    }
}
