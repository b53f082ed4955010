//! Holds the labels of a sweep to what is computed, by comparing the documents of its scenarios.

use super::heading::{counts_routes, setting_of_axis, value_for_axis};
use super::label::label_text;
use super::provenance::document;
use super::sample::Sample;
use super::table::{Axis, coordinates};
use crate::model::error::{Result, bail};
use crate::model::scenario::Scenario;
use crate::model::strategy::Body;
use rayon::prelude::*;
use std::collections::{BTreeMap, HashMap};
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash};
use std::sync::Arc;

/// A hash for each key of a scenario's document.
type Fingerprint = BTreeMap<String, u64>;

fn fingerprint(scenario: &Scenario) -> Fingerprint {
    // A function is no data, and is told from another by its address.
    let function = scenario.policy.as_ref().and_then(|strategy| match &strategy.body {
        Body::ScoreFunction(function) => Some(Arc::as_ptr(function).addr()),
        Body::PolicyFunction(function) => Some(Arc::as_ptr(function).addr()),
        _ => None,
    });
    let data = Scenario { policy: scenario.policy.clone().filter(|_| function.is_none()), ..scenario.clone() };
    let hasher = BuildHasherDefault::<DefaultHasher>::default();
    let keys = document(&data).into_iter().flatten().map(|(key, value)| (key, hasher.hash_one(value.to_string())));
    keys.chain(function.map(|address| ("policy".to_owned(), address as u64))).collect()
}

fn fingerprints(points: &[usize], of: impl Fn(usize) -> Fingerprint + Sync) -> HashMap<usize, Fingerprint> {
    points.par_iter().map(|&point| (point, of(point))).collect()
}

/// Two points of a line that differed before a change, and no longer do.
fn merged<T: Eq + Hash>(line: &[usize], before: impl Fn(usize) -> T, after: impl Fn(usize) -> T) -> Option<[usize; 2]> {
    let mut first_with = HashMap::new();
    let mut pairs = line.iter().map(|&point| [*first_with.entry(after(point)).or_insert(point), point]);
    pairs.find(|&[first, point]| before(first) != before(point))
}

/// "guard 2".
fn label(axes: &[Axis], axis: usize, point: usize) -> String {
    format!("{} {}", axes[axis].name, label_text(&axes[axis].values[coordinates(axes, point)[axis]]))
}

/// Fails if the last of `axes`, which made `after` of `before`, undoes an earlier one. Else returns warnings.
pub(super) fn check_last_axis(axes: &[Axis], before: &[Scenario], after: &[Scenario]) -> Result<Vec<String>> {
    let (last, sample) = (axes.len() - 1, Sample::of(axes));
    let (name, count) = (&axes[last].name, axes[last].values.len());
    let mut warnings = Vec::new();
    let varies = |line: Vec<usize>| {
        let first = fingerprint(&after[line[0]]);
        line[1..].iter().any(|&point| fingerprint(&after[point]) != first)
    };
    if axes[last].values.iter().any(|value| *value != axes[last].values[0]) && !sample.lines(last).any(varies) {
        warnings.push(format!("every value of the axis \"{name}\" gives the same scenario"));
    }
    if last == 0 {
        return Ok(warnings);
    }
    let points = sample.points();
    let mut sources: Vec<usize> = points.iter().map(|point| point / count).collect();
    sources.dedup();
    let old = fingerprints(&sources, |source| fingerprint(&before[source]));
    let new = fingerprints(&points, |point| fingerprint(&after[point]));
    for (axis, Axis { name: earlier, values }) in axes[..last].iter().enumerate() {
        let undone = |point: usize, how: String| {
            bail!(
                "the axis \"{name}\" undoes the axis \"{earlier}\": at {}, {how}; put \"{earlier}\" after \"{name}\", or have \"{name}\" keep what it sets",
                label(axes, last, point)
            )
        };
        let is_setting = earlier != "k" || counts_routes(axes, axis, |point| &before[point / count]);
        let was = |point: usize| value_for_axis(earlier, &before[point / count]).filter(|_| is_setting);
        let is = |point: usize| value_for_axis(earlier, &after[point]).filter(|_| is_setting);
        for line in sample.lines(axis) {
            let (old, new) = (|point: usize| &old[&(point / count)], |point: usize| &new[&point]);
            if let Some([a, b]) = merged(&line, old, new).or_else(|| merged(&line, was, is)) {
                return undone(a, format!("{} and {} come to the same", label(axes, axis, a), label(axes, axis, b)));
            }
            if let Some(&point) = line.iter().find(|&&point| was(point) != is(point)) {
                let now = is(point).unwrap_or_else(|| "none".into());
                if values.len() == 1 {
                    return undone(point, format!("{} becomes {now}", label(axes, axis, point)));
                }
                warnings.push(format!(
                    "the axis \"{name}\" changes the {earlier}, so the column \"{earlier}\" has its values before that change"
                ));
            }
            let is_dropped = |key: &&String| {
                line.iter().all(|&point| !new(point).contains_key(*key))
                    && line.iter().any(|&point| old(point).get(*key) != old(line[0]).get(*key))
            };
            let dropped = line.iter().flat_map(|&point| old(point).keys()).find(is_dropped);
            warnings.extend(
                dropped
                    .filter(|key| **key != *name && *key != "routes")
                    .map(|key| format!("the axis \"{name}\" drops the {key} that the axis \"{earlier}\" set")),
            );
        }
    }
    warnings.sort();
    warnings.dedup();
    Ok(warnings)
}

/// Fails if an axis varies a setting whose place another has taken.
pub(super) fn check_overridden(axes: &[Axis], points: &[Scenario]) -> Result<()> {
    let sample = Sample::of(axes);
    let overridden = |point: usize| points[point].unused_settings().into_iter().filter(|own| own.remove.is_some());
    let sampled = sample.points();
    let refuse = |axis: usize, point: usize, why: &str| {
        let (name, label) = (&axes[axis].name, label(axes, axis, point));
        bail!("the axis \"{name}\" would label rows with what is not used: at {label}, {why}; remove one of the two")
    };
    let chosen = |point: usize| overridden(point).filter(|own| own.was_chosen);
    for (axis, name) in axes.iter().map(|axis| setting_of_axis(&axis.name)).enumerate() {
        let own = |point: usize| overridden(point).find(|own| Some(own.name) == name);
        let never_used = sampled.iter().all(|&point| own(point).is_some());
        for &point in &sampled {
            if let Some(own) = own(point).filter(|own| own.was_chosen || never_used) {
                return refuse(axis, point, own.why);
            }
        }
    }
    if axes.is_empty() || sampled.iter().all(|&point| chosen(point).next().is_none()) {
        return Ok(());
    }
    let given = fingerprints(&sampled, |point| fingerprint(&points[point]));
    let in_force = fingerprints(&sampled, |point| {
        let mut scenario = points[point].clone();
        overridden(point).filter_map(|own| own.remove).for_each(|remove| remove(&mut scenario));
        fingerprint(&scenario)
    });
    for axis in 0..axes.len() {
        let alike =
            sample.lines(axis).find_map(|line| merged(&line, |point| &given[&point], |point| &in_force[&point]));
        if let Some((point, own)) = alike.into_iter().flatten().find_map(|point| Some((point, chosen(point).next()?))) {
            return refuse(axis, point, &own.words(&points[point]));
        }
    }
    Ok(())
}
