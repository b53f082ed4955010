//! The bit-rate files of Flex Net Sim: `{"100": [{"QPSK": {"slots": 4, "reach": 2720}}]}`.

use super::fault::{Fault, OnLine, Parsed, fail, parse_file};
use super::json;
use super::number::{self, Decimal};
use super::tree::Item;
use crate::model::check::{positive, whole};
use crate::model::class::{Class, Demand};
use crate::model::error::Result;
use crate::model::limits;
use crate::model::modulation::{Format, checked_reach};
use std::path::Path;

const EXAMPLE: &str = r#"{"100": [{"QPSK": {"slots": 4, "reach": 2720}}]}"#;

/// Reads a Flex Net Sim bit-rate file: equally likely classes by rising bit rate, each with its own formats.
pub fn read_bitrates(path: impl AsRef<Path>) -> Result<Vec<Class>> {
    parse_file(path.as_ref(), |text| {
        let root = json::is_json(text).then(|| json::tree(text)).transpose()?;
        let entries = root.as_ref().map(Item::entries).unwrap_or_default();
        if entries.is_empty() {
            return Err(Fault::anywhere(format!("the file has no bit rates; expected JSON such as {EXAMPLE}")));
        }
        whole("the number of bit rates", entries.len() as f64, 1, limits::CLASSES)?;
        let mut classes = entries.iter().map(|(rate, formats)| class(rate, formats)).collect::<Parsed<Vec<_>>>()?;
        // The keys of a JSON map have no order, and tools that rewrite one sort them as text.
        classes.sort_by(|a, b| a.bandwidth().total_cmp(&b.bandwidth()));
        Ok(classes)
    })
}

fn class(rate: &str, groups: &Item) -> Parsed<Class> {
    let gbps = number::parse("a bit rate", rate, Decimal::Point).and_then(|gbps| positive("a bit rate", gbps));
    let gbps = gbps.on_line(groups.line)?;
    let named = groups.as_list().unwrap_or(std::slice::from_ref(groups)).iter().flat_map(Item::entries);
    let formats = named.map(|(name, entry)| format(name, entry)).collect::<Parsed<Vec<_>>>()?;
    if formats.is_empty() {
        fail!(groups.line, "the bit rate {rate} has no formats; give them as in {EXAMPLE}");
    }
    Ok(Class::of(Demand::Bitrate { gbps, formats }))
}

fn format(name: &str, entry: &Item) -> Parsed<Format> {
    let what = format!("the format \"{name}\"");
    let (slots, reach) = (entry.require(&what, &["slots"])?, entry.require(&what, &["reach"])?);
    Ok(Format {
        name: name.to_owned(),
        slots: whole("\"slots\"", slots.number("\"slots\"")?, 1, limits::WIDTH).on_line(slots.line)?,
        reach: checked_reach(Some(reach.number("the reach")?)).on_line(reach.line)?,
    })
}
