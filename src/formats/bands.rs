//! Files with several bands.

use super::fault::Parsed;
use super::reading::Reading;
use crate::model::error::unknown;

/// The one band that the option names, if it does; else all are read.
pub(super) fn choose<'n>(names: &[&'n str], reading: &Reading) -> Parsed<Option<&'n str>> {
    let Some(wanted) = names.first().and_then(|_| reading.choices.band()) else { return Ok(None) };
    let band =
        names.iter().find(|name| name.eq_ignore_ascii_case(&wanted)).ok_or_else(|| unknown("band", &wanted, names))?;
    reading.note(format!("only band {band} is read"));
    Ok(Some(band))
}

/// Each name once, in order. A file with very many has something else than bands.
pub(super) fn distinct<'n>(names: impl Iterator<Item = &'n str>) -> Vec<&'n str> {
    const MOST: usize = 64;
    let mut distinct = Vec::new();
    for name in names {
        if distinct.len() < MOST && !distinct.contains(&name) {
            distinct.push(name);
        }
    }
    distinct
}
