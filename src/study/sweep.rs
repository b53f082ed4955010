//! A grid of scenarios.

use super::columns::COLUMNS;
use super::heading::heading;
use super::label::{label_text, number_label, setting_label};
use super::table::{Axis, MOST_CELLS};
use super::true_labels::check_last_axis;
use crate::formats::document::with_setting;
use crate::model::check::grouped;
use crate::model::class::{self, Class};
use crate::model::error::{Result, bail};
use crate::model::heuristics;
use crate::model::network::Network;
use crate::model::scenario::Scenario;
use crate::solve::options::Setting;
use serde_json::Value;
use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// The axes that scripts and YAML studies can ask for by name.
pub(crate) const AXES: [&str; 18] = [
    "load",
    "mode",
    "slots",
    "classes",
    "guard",
    "heuristic",
    "network",
    "k",
    "bands",
    "cores",
    "fibres",
    "reserve",
    "without",
    "switch_cores",
    "gn",
    "crosstalk",
    "protect",
    "defragment",
];

/// A scenario varied along named axes. The first axis changes slowest.
#[derive(Clone, Debug)]
pub struct Sweep {
    pub(super) axes: Vec<Axis>,
    /// Built as each axis is added, so that a bad value is reported where it was given.
    pub(crate) points: Arc<Vec<Scenario>>,
    pub(crate) store: Option<PathBuf>,
    /// Whether stored cells of older algorithms are computed again.
    pub(crate) refresh: bool,
    /// About axes whose labels may mislead.
    pub(super) warnings: Vec<String>,
}

impl Sweep {
    /// A sweep of one point.
    pub fn new(scenario: &Scenario) -> Self {
        let points = Arc::new(vec![scenario.clone()]);
        Self { axes: Vec::new(), points, store: None, refresh: false, warnings: Vec::new() }
    }

    /// Adds the axis `load`.
    pub fn over_loads(&self, loads: &[f64]) -> Result<Self> {
        self.over("load", loads, |scenario, &load| scenario.load(load))
    }

    /// Adds the axis `mode`.
    pub fn over_modes(&self, modes: &[impl AsRef<str>]) -> Result<Self> {
        let label = |name: &str| name.parse::<crate::model::mode::Mode>().map(|mode| mode.to_string().into());
        let labels = modes.iter().map(|name| label(name.as_ref())).collect::<Result<_>>()?;
        self.over_labelled("mode", labels, |scenario, i| scenario.mode(modes[i].as_ref()))
    }

    /// Adds the axis `heuristic`.
    pub fn over_heuristics(&self, names: &[impl AsRef<str>]) -> Result<Self> {
        let rules = names.iter().map(|name| heuristics::named(name.as_ref())).collect::<Result<Vec<_>>>()?;
        let labels = rules.iter().map(|rule| rule.name().into()).collect();
        self.over_labelled("heuristic", labels, |scenario, i| Ok(scenario.with_strategy(rules[i].clone())))
    }

    /// Adds the axis `network`. Each keeps the other settings, finds its routes by the scenario's rule,
    /// and takes the scenario's slot count if it has none.
    pub fn over_networks(&self, networks: &[Network]) -> Result<Self> {
        let label = |(index, network): (usize, &Network)| {
            let namesakes = networks.iter().filter(|other| other.name == network.name).count();
            if namesakes > 1 { format!("{} ({})", network.name, index + 1) } else { network.name.to_string() }
        };
        let labels: Vec<String> = networks.iter().enumerate().map(label).collect();
        // Points that share a routed network share the search for its routes.
        let mut routed = networks.to_vec();
        self.over_labelled("network", labels.iter().map(|label| label.as_str().into()).collect(), |scenario, i| {
            let rule = scenario.route_rule().unwrap_or_default();
            let moved = routed[i].routed(rule.k, rule.by).and_then(|network| {
                routed[i] = network;
                scenario.on_network(&routed[i])
            });
            moved.map_err(|e| e.at(format!("network {}", labels[i])))
        })
    }

    /// Adds the axis `k`: so many shortest routes for each pair, by the scenario's rule.
    pub fn over_route_counts(&self, counts: &[usize]) -> Result<Self> {
        let mut last: Vec<Option<Network>> = vec![None; counts.len()];
        self.over_labelled("k", counts.iter().map(|&k| k.into()).collect(), |scenario, i| {
            let mut point = scenario.with_route_count(counts[i])?;
            last[i].iter().for_each(|other| point.network.share_routes_of(other));
            last[i] = Some(point.network.clone());
            Ok(point)
        })
    }

    /// Adds the axis of a setting that is given as plain data.
    pub(crate) fn over_data(&self, name: &str, values: &[Value]) -> Result<Self> {
        let mut labels: Vec<_> = values.iter().map(|value| setting_label(name, value)).collect();
        // Bands of the same names may differ in their slots.
        if labels.iter().enumerate().any(|(i, label)| labels[..i].contains(label)) {
            labels = values.iter().map(|value| setting_label("", value)).collect();
        }
        self.over_labelled(name, labels, |scenario, i| {
            with_setting(scenario, name, &values[i])
                .map_err(|e| e.at(format!("value {} of the axis \"{name}\"", i + 1)))
        })
    }

    /// Adds the axis `guard`.
    pub fn over_guards(&self, slots: &[usize]) -> Result<Self> {
        self.over_labelled("guard", slots.iter().map(|&count| count.into()).collect(), |scenario, i| {
            scenario.guard(slots[i])
        })
    }

    /// Adds the axis `slots`.
    pub fn over_slots(&self, slots: &[usize]) -> Result<Self> {
        self.over_labelled("slots", slots.iter().map(|&count| count.into()).collect(), |scenario, i| {
            scenario.slots(slots[i])
        })
    }

    /// Adds the axis `classes`.
    pub fn over_classes(&self, mixes: &[Vec<Class>]) -> Result<Self> {
        let label = |mix: &Vec<Class>| match mix
            .iter()
            .map(|c| c.width().filter(|&w| Class::new(w).as_ref() == Ok(c)))
            .collect::<Option<Vec<_>>>()
        {
            Some(widths) if widths.len() <= 8 => widths.into(),
            _ => class::describe(mix).into(),
        };
        self.over_labelled("classes", mixes.iter().map(label).collect(), |scenario, i| scenario.classes(&mixes[i]))
    }

    /// Adds an axis of your own: `apply` makes the scenario for each value. It may not undo an earlier axis.
    pub fn over<T: Clone + Into<Setting>>(
        &self,
        name: &str,
        values: &[T],
        apply: impl Fn(&Scenario, &T) -> Result<Scenario>,
    ) -> Result<Self> {
        let label = |value: &T| match value.clone().into() {
            Setting::Number(number) => number_label(number),
            Setting::Flag(flag) => flag.into(),
            Setting::Text(text) => text.into(),
        };
        self.over_labelled(name, values.iter().map(label).collect(), |scenario, i| apply(scenario, &values[i]))
    }

    pub(crate) fn over_labelled(
        &self,
        name: &str,
        labels: Vec<Value>,
        mut apply: impl FnMut(&Scenario, usize) -> Result<Scenario>,
    ) -> Result<Self> {
        if labels.is_empty() {
            bail!("the axis \"{name}\" has no values; give at least one");
        }
        if self.axes.iter().any(|axis| axis.name.eq_ignore_ascii_case(name)) {
            bail!("the sweep already has an axis \"{name}\"; put all its values in one list");
        }
        if name.trim().is_empty() || COLUMNS.contains(&name) {
            bail!("an axis cannot be named \"{name}\", as the results need that column; choose another name");
        }
        let count = self.points.len().saturating_mul(labels.len());
        if count > MOST_CELLS {
            bail!(
                "the sweep would have {} points, past the limit of {}; split it",
                grouped(count as u64),
                grouped(MOST_CELLS as u64)
            );
        }
        let mut points = Vec::with_capacity(count);
        for point in self.points.iter() {
            for index in 0..labels.len() {
                points.push(apply(point, index)?);
            }
        }
        let axes = self.axes.iter().cloned().chain([Axis { name: name.into(), values: labels }]);
        let axes: Vec<_> = axes.collect();
        let warnings = [self.warnings.clone(), check_last_axis(&axes, &self.points, &points)?].concat();
        Ok(Self { axes, points: Arc::new(points), warnings, ..self.clone() })
    }

    /// A copy that keeps each finished cell in this folder, and computes only those not there.
    #[must_use]
    pub fn store(&self, folder: impl AsRef<Path>) -> Self {
        Self { store: Some(folder.as_ref().into()), ..self.clone() }
    }

    pub(super) fn fixed(&self) -> Vec<(String, String)> {
        heading(&self.axes, &self.points)
    }
}

impl fmt::Display for Sweep {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "sweep of {}", crate::model::check::counted(self.points.len(), "point"))?;
        self.fixed().iter().try_for_each(|(name, value)| write!(f, "\n{name}: {value}"))?;
        self.axes.iter().try_for_each(|axis| {
            let shown: Vec<_> = axis.values.iter().take(12).map(label_text).collect();
            write!(f, "\nover {}: {}{}", axis.name, shown.join("; "), if axis.values.len() > 12 { "; ..." } else { "" })
        })
    }
}
