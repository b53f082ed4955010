//! Files with several bands or cores, of which one is read.

use super::fault::Parsed;
use super::reading::Reading;
use crate::model::error::unknown;

/// The band that the option names, else C, else the first.
pub(super) fn choose<'n>(names: &[&'n str], reading: &Reading) -> Parsed<Option<&'n str>> {
    let named = |wanted: &str| names.iter().copied().find(|name| name.eq_ignore_ascii_case(wanted));
    let Some(&first) = names.first() else { return Ok(None) };
    if let Some(wanted) = reading.choices.band() {
        let band = named(&wanted).ok_or_else(|| unknown("band", &wanted, names))?;
        reading.note(format!("only band {band} is read"));
        return Ok(Some(band));
    }
    let band = named("C").unwrap_or(first);
    if names.len() > 1 {
        let all = names.join(", ");
        reading.warn(format!("the file has the bands {all}, and only {band} is read; the option band chooses another"));
    }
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

pub(super) fn warn_of_cores(cores: usize, reading: &Reading) {
    if cores > 1 {
        reading.warn(format!("links have up to {cores} cores or modes in the file, and only the first is read"));
    }
}
