//! The settings above a table: all that its axes do not say.

use super::sample::Sample;
use super::table::Axis;
use crate::model::scenario::Scenario;
use crate::model::settings;

/// More values than these are not listed.
const MOST_VALUES: usize = 3;

/// The setting for which an axis of this name stands, if there is one.
pub(super) fn setting_of_axis(axis: &str) -> Option<&'static str> {
    let axis = axis.to_lowercase().replace('_', " ");
    settings::names().find(|&name| name == axis || (name, axis.as_str()) == ("policy", "heuristic"))
}

/// What a scenario has for the setting that an axis of this name stands for.
pub(super) fn value_for_axis(axis: &str, scenario: &Scenario) -> Option<String> {
    match axis {
        "k" => scenario.route_rule().map(|rule| rule.k.to_string()),
        // Without what shows only beside gn() or crosstalk().
        "cores" => Some(scenario.network.lanes.cores.to_string()),
        "bands" => Some(
            scenario.network.lanes.bands.iter().map(|band| format!("{} ({} slots) ", band.name, band.slots)).collect(),
        ),
        _ => scenario.setting(setting_of_axis(axis)?),
    }
}

/// Whether an axis "k" is the number of routes, as a user's own of that name need not be.
pub(super) fn counts_routes<'a>(axes: &[Axis], axis: usize, scenario_at: impl Fn(usize) -> &'a Scenario) -> bool {
    let stride: usize = axes[axis + 1..].iter().map(|axis| axis.values.len()).product();
    let mut values = axes[axis].values.iter().enumerate();
    axes[axis].name == "k"
        && values.all(|(index, k)| value_for_axis("k", scenario_at(index * stride)) == Some(k.to_string()))
}

pub(super) fn heading(axes: &[Axis], points: &[Scenario]) -> Vec<(String, String)> {
    let has_k = (0..axes.len()).any(|axis| counts_routes(axes, axis, |point| &points[point]));
    let settings_of = |point: usize| {
        let mut settings = points[point].settings();
        for (_, rule) in settings.iter_mut().filter(|(name, _)| has_k && *name == "routes") {
            *rule = rule.split_once("shortest").map_or(rule.clone(), |(_, order)| format!("k shortest{order}"));
        }
        settings
    };
    let value_in = |settings: &[(&str, String)], name: &str| {
        settings.iter().find(|setting| setting.0 == name).map(|setting| setting.1.clone())
    };
    let mut distinct: Vec<(&str, Vec<Option<String>>)> = settings::names().map(|name| (name, Vec::new())).collect();
    for settings in (0..points.len()).map(settings_of) {
        for (name, values) in distinct.iter_mut().filter(|(_, values)| values.len() <= MOST_VALUES) {
            values.extend(Some(value_in(&settings, name)).filter(|value| !values.contains(value)));
        }
    }
    let sample = Sample::of(axes);
    let line = |(name, values): (&str, Vec<Option<String>>)| {
        let is_own = |axis: &Axis| setting_of_axis(&axis.name) == Some(name);
        let changes_it = |axis: &usize| {
            sample.lines(*axis).any(|line| {
                let first = value_in(&settings_of(line[0]), name);
                line[1..].iter().any(|&point| value_in(&settings_of(point), name) != first)
            })
        };
        let others = (0..axes.len()).filter(|&axis| values.len() > 1 && !is_own(&axes[axis])).filter(changes_it);
        let others = others.map(|axis| axes[axis].name.as_str()).collect::<Vec<_>>().join(" and ");
        let words = match &values[..] {
            _ if others.is_empty() && axes.iter().any(is_own) => return None,
            [only] => only.clone()?,
            _ if others.is_empty() => "varies".into(),
            _ if values.len() > MOST_VALUES => format!("varies with {others}"),
            _ => {
                let is_unused = |point: &Scenario| {
                    point.setting(name).is_some() && point.unused_settings().iter().any(|own| own.name == name)
                };
                let absent = if points.iter().any(is_unused) { "not used" } else { "none" };
                let each: Vec<_> = values.iter().map(|value| value.as_deref().unwrap_or(absent)).collect();
                format!("{} (varies with {others})", each.join(" or "))
            }
        };
        Some((name.to_owned(), words))
    };
    distinct.into_iter().filter_map(line).collect()
}
