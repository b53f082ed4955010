//! The axes of saved records, and their order, after rows or columns have been moved.

use crate::model::error::{Result, bail};
use crate::study::columns::{COLUMNS, ROW_COUNT};
use crate::study::head::{Head, Record};
use crate::study::label::{label_text, number_label};
use crate::study::parts::By;
use crate::study::table::{Axis, MOST_CELLS, cell_name};
use serde_json::Value;
use std::collections::{BTreeSet, HashMap, HashSet};
use unicode_normalization::UnicodeNormalization;

/// No sweep has more.
const MOST_AXES: usize = 64;

fn label(record: &Record, name: &str) -> String {
    record.get(name).map(spelled).unwrap_or_default()
}

/// In one Unicode form.
fn spelled(label: &Value) -> String {
    label_text(label).nfc().collect()
}

/// In the order of their first mention.
fn distinct(records: &[Record], name: &str) -> Vec<Value> {
    let mut seen = HashSet::new();
    let values = records.iter().filter(|record| seen.insert(label(record, name))).map(|record| &record[name]);
    values.map(|value| value.as_f64().filter(|_| value.is_f64()).map_or_else(|| value.clone(), number_label)).collect()
}

/// Where rows are left out, a value may be mentioned late. Neighbours that agree on the `slower` axes show its place.
fn ordered(records: &[Record], slower: &[&str], name: &str) -> Vec<Value> {
    let values = distinct(records, name);
    if records.first().is_none_or(|record| !record.contains_key(ROW_COUNT)) {
        return values;
    }
    let index: HashMap<String, usize> = values.iter().map(spelled).zip(0..).collect();
    let neighbours =
        records.windows(2).filter(|pair| slower.iter().all(|axis| label(&pair[0], axis) == label(&pair[1], axis)));
    let steps =
        neighbours.filter_map(|pair| Some((*index.get(&label(&pair[0], name))?, *index.get(&label(&pair[1], name))?)));
    let steps: BTreeSet<(usize, usize)> = steps.filter(|(earlier, later)| earlier != later).collect();
    let mut waiting = vec![0; values.len()];
    steps.iter().for_each(|&(_, later)| waiting[later] += 1);
    let (mut ready, mut order) =
        (BTreeSet::from_iter((0..values.len()).filter(|&value| waiting[value] == 0)), Vec::new());
    while let Some(value) = ready.pop_first() {
        order.push(values[value].clone());
        for &(_, later) in steps.range((value, 0)..(value + 1, 0)) {
            waiting[later] -= 1;
            ready.extend((waiting[later] == 0).then_some(later));
        }
    }
    if order.len() == values.len() { order } else { values }
}

fn combinations(records: &[Record], names: &[&str]) -> usize {
    let labels = records.iter().map(|record| names.iter().map(|name| label(record, name)).collect::<Vec<_>>());
    labels.collect::<HashSet<_>>().len()
}

/// Columns that are no figures are axes, unless they only stand beside the cells.
fn axis_names(records: &[Record]) -> Vec<&str> {
    let names: Vec<&str> =
        records.first().map(|record| record.keys().map(String::as_str).collect()).unwrap_or_default();
    let is_own = |name: &&str| !COLUMNS.contains(name);
    let before: Vec<&str> = names.iter().copied().take_while(is_own).collect();
    let tells_cells_apart = |axes: &[&str]| combinations(records, &[axes, &["solver"]].concat()) == records.len();
    if names.get(before.len()) == Some(&"solver")
        && names.get(before.len() + 1) == Some(&"bp")
        && tells_cells_apart(&before)
    {
        return before;
    }
    let mut candidates: Vec<&str> = names.into_iter().filter(is_own).take(MOST_AXES).collect();
    candidates.sort_by_cached_key(|name| combinations(records, &[name]));
    let (mut axes, mut size) = (vec!["solver"], combinations(records, &["solver"]));
    for &name in &candidates {
        let larger = size * combinations(records, &[name]);
        if combinations(records, &[&axes[..], &[name]].concat()) == larger {
            axes.push(name);
            size = larger;
        }
    }
    // With cells missing, all are tried, and the first that is lost gets named.
    let mut axes = if size == records.len() { axes.split_off(1) } else { candidates };
    axes.sort_by_cached_key(|name| {
        records.windows(2).filter(|pair| label(&pair[0], name) != label(&pair[1], name)).count()
    });
    axes
}

/// The head of a table that came without one.
pub(super) fn bare_head(records: &[Record]) -> Head {
    let names = axis_names(records);
    let axis =
        |(index, name): (usize, &&str)| Axis { name: (*name).into(), values: ordered(records, &names[..index], name) };
    let solvers = ordered(records, &names, "solver").iter().map(label_text).collect();
    let mut head = Head::bare(names.iter().enumerate().map(axis).collect(), solvers);
    // Only the rows of a breakdown have no causes.
    if records.iter().all(|record| record.get("resource_bp").is_none_or(Value::is_null)) {
        let by = |axis: &Axis| By::named(&axis.name).ok().filter(|by| by.name() == axis.name);
        if let Some(axis) = head.axes.iter().rposition(|axis| by(axis).is_some()) {
            head.by = by(&head.axes[axis]);
            head.axes[axis..].rotate_left(1);
        }
    }
    if !places(&head, records).is_ok_and(|(places, _)| places.is_sorted()) {
        // The order of the sweep is lost, and numbers mostly rise.
        for axis in head.axes.iter_mut().filter(|axis| axis.values.iter().all(Value::is_number)) {
            axis.values.sort_by(|a, b| a.as_f64().unwrap_or(0.0).total_cmp(&b.as_f64().unwrap_or(0.0)));
        }
    }
    head
}

/// The index of each record's cell, and the number of cells.
fn places(head: &Head, records: &[Record]) -> Result<(Vec<usize>, usize)> {
    let axes = head.axes.iter().map(|axis| (axis.name.as_str(), axis.values.iter().map(spelled).collect()));
    let axes: Vec<(&str, Vec<String>)> =
        axes.chain([("solver", head.solvers.iter().map(|name| name.nfc().collect()).collect())]).collect();
    let size = axes.iter().try_fold(1_usize, |size, axis| size.checked_mul(axis.1.len())).unwrap_or(0);
    let is_in_place = |(mut index, record): (usize, &Record)| {
        axes.iter().rev().all(|(name, labels)| {
            let own = &labels[index % labels.len()];
            index /= labels.len();
            label(record, name) == *own
        })
    };
    // An axis may hold a value twice, and then only the order tells.
    if size == records.len() && records.iter().enumerate().all(is_in_place) {
        return Ok(((0..size).collect(), size));
    }
    if size == 0 || records.is_empty() {
        bail!("its axes and solvers do not match its {} records; save it again, whole", records.len());
    }
    let indices: Vec<HashMap<&str, usize>> =
        axes.iter().map(|axis| axis.1.iter().map(String::as_str).zip(0..).collect()).collect();
    let place = |(record, number): (&Record, usize)| {
        axes.iter().zip(&indices).try_fold(0, |place, ((name, labels), index)| {
            match index.get(label(record, name).as_str()) {
                Some(index) => Ok(place * labels.len() + index),
                None if !record.contains_key(*name) => {
                    bail!("the column {name} is missing; save the table again, whole")
                }
                None => bail!(
                    "record {number} has the {name} \"{}\", with which the table was not saved",
                    label(record, name)
                ),
            }
        })
    };
    let places: Vec<usize> = records.iter().zip(1..).map(place).collect::<Result<_>>()?;
    let (name, mut seen) = (|cell| cell_name(&head.axes, &head.solvers, cell), HashSet::new());
    if let Some(&twice) = places.iter().find(|place| !seen.insert(**place)) {
        bail!("two records are for \"{}\"; a row is repeated, or the column of an axis is missing", name(twice));
    }
    let count = records.len();
    if let Some(saved) = records[0].get(ROW_COUNT).and_then(Value::as_f64).filter(|_| size <= MOST_CELLS) {
        if saved != count as f64 {
            bail!("the table has {count} of its {saved} records; save it again, whole, or open it with read_rows");
        }
    } else if let Some(lost) = (0..size).find(|cell| !seen.contains(cell)) {
        bail!(
            "the table has {count} of its {size} records, and lacks that for \"{}\"; save it again, whole, or open it with read_rows",
            name(lost)
        );
    }
    Ok((places, size))
}

/// Each record at the place of its cell, with its number in the file.
pub(in crate::study) fn in_order(head: &Head, records: Vec<Record>) -> Result<Vec<Option<(usize, Record)>>> {
    let (places, size) = places(head, &records)?;
    let mut placed = vec![None; size];
    places.into_iter().zip((1..).zip(records)).for_each(|(place, record)| placed[place] = Some(record));
    Ok(placed)
}
