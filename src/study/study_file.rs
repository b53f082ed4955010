//! A study written as YAML: a scenario, axes, solvers and outputs.

use super::output::Output;
use super::sweep::{AXES, Sweep};
use super::view::{Breakdown, Filter, Values, View};
use crate::formats::document::shorthand::{Read, Shorthand, keyed, shorthand};
use crate::formats::document::{ClassDocument, NetworkDocument, ScenarioDocument};
use crate::formats::yaml;
use crate::model::check::{non_negative, whole};
use crate::model::error::{Result, choose};
use crate::model::limits;
use crate::model::mode::Mode;
use crate::model::network::Network;
use crate::solve::solver::Solver;
use serde::Deserialize;
use serde::de::{self, IgnoredAny, MapAccess, Visitor};
use std::path::Path;

pub(crate) struct Study {
    pub sweep: Sweep,
    pub solvers: Vec<Solver>,
    pub view: View,
    pub outputs: Vec<Output>,
}

#[derive(Deserialize)]
#[serde(remote = "Self", deny_unknown_fields)]
struct StudyFile {
    #[serde(rename = "version")]
    _version: IgnoredAny,
    scenario: ScenarioDocument,
    #[serde(default)]
    axes: Axes,
    solvers: Option<Vec<Solver>>,
    by: Option<Breakdown>,
    #[serde(default)]
    filter: Filter,
    #[serde(default)]
    columns: Values,
    #[serde(default)]
    outputs: Vec<Output>,
}

/// Axis values are checked as they are read, while the parser knows their line.
struct Load(f64);
struct Slots(usize);
struct Guard(usize);
struct RouteCount(usize);
struct ModeName(String);

shorthand!(StudyFile, Load, Slots, Guard, RouteCount, ModeName);

impl Shorthand for StudyFile {
    const EXPECTED: &str = "the keys version, scenario, axes, solvers and outputs";
    keyed!();
}

impl Shorthand for Load {
    const EXPECTED: &str = "a load in Erlang";

    fn from_number(number: f64) -> Option<Result<Self>> {
        Some(non_negative("the load", number).map(Self))
    }
}

impl Shorthand for Slots {
    const EXPECTED: &str = "a number of slots";

    fn from_number(number: f64) -> Option<Result<Self>> {
        Some(Network::checked_slots(number).map(Self))
    }
}

impl Shorthand for Guard {
    const EXPECTED: &str = "a number of guard slots";

    fn from_number(number: f64) -> Option<Result<Self>> {
        Some(whole("the guard band", number, 0, limits::SLOTS).map(Self))
    }
}

impl Shorthand for RouteCount {
    const EXPECTED: &str = "a number of routes";

    fn from_number(number: f64) -> Option<Result<Self>> {
        Some(whole("k", number, 1, limits::ROUTES_PER_PAIR).map(Self))
    }
}

impl Shorthand for ModeName {
    const EXPECTED: &str = "a mode, such as FF";

    fn from_text(text: &str) -> Option<Result<Self>> {
        Some(text.parse::<Mode>().map(|_| Self(text.into())))
    }
}

enum AxisValues {
    Load(Vec<Load>),
    Mode(Vec<ModeName>),
    Heuristic(Vec<String>),
    Slots(Vec<Slots>),
    Guard(Vec<Guard>),
    Classes(Vec<Vec<ClassDocument>>),
    Network(Vec<NetworkDocument>),
    RouteCount(Vec<RouteCount>),
    Data(&'static str, Vec<serde_json::Value>),
}

/// In the order written.
#[derive(Default)]
struct Axes(Vec<AxisValues>);

impl<'de> Deserialize<'de> for Axes {
    fn deserialize<D: de::Deserializer<'de>>(deserializer: D) -> Read<Self, D::Error> {
        deserializer.deserialize_map(Self::default())
    }
}

struct AxisName(&'static str);
shorthand!(AxisName);

impl Shorthand for AxisName {
    const EXPECTED: &str = "the name of an axis";

    fn from_text(text: &str) -> Option<Result<Self>> {
        Some(choose("axis", text, &AXES.map(|name| (name, name))).map(Self))
    }
}

impl<'de> Visitor<'de> for Axes {
    type Value = Self;

    fn expecting(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str("a list of values for each axis, as in `load: [100, 150]`")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Read<Self, A::Error> {
        while let Some(AxisName(name)) = map.next_key()? {
            self.0.push(match name {
                "load" => AxisValues::Load(map.next_value()?),
                "mode" => AxisValues::Mode(map.next_value()?),
                "heuristic" => AxisValues::Heuristic(map.next_value()?),
                "slots" => AxisValues::Slots(map.next_value()?),
                "guard" => AxisValues::Guard(map.next_value()?),
                "network" => AxisValues::Network(map.next_value()?),
                "k" => AxisValues::RouteCount(map.next_value()?),
                "classes" => AxisValues::Classes(map.next_value()?),
                _ => AxisValues::Data(name, map.next_value()?),
            });
        }
        Ok(self)
    }
}

fn with_axis(sweep: &Sweep, axis: &AxisValues, folder: &Path) -> Result<Sweep> {
    match axis {
        AxisValues::Load(loads) => sweep.over_loads(&loads.iter().map(|load| load.0).collect::<Vec<_>>()),
        AxisValues::Mode(modes) => sweep.over_modes(&modes.iter().map(|mode| &mode.0).collect::<Vec<_>>()),
        AxisValues::Data(name, values) => sweep.over_data(name, values),
        AxisValues::Heuristic(names) => sweep.over_heuristics(names),
        AxisValues::Slots(slots) => sweep.over_slots(&slots.iter().map(|slots| slots.0).collect::<Vec<_>>()),
        AxisValues::Guard(guards) => sweep.over_guards(&guards.iter().map(|guard| guard.0).collect::<Vec<_>>()),
        AxisValues::RouteCount(counts) => sweep.over_route_counts(&counts.iter().map(|k| k.0).collect::<Vec<_>>()),
        AxisValues::Network(networks) => {
            let built = networks.iter().map(|network| network.build(folder, None));
            sweep.over_networks(&built.collect::<Result<Vec<_>>>()?)
        }
        AxisValues::Classes(mixes) => {
            let built = mixes.iter().map(|mix| ClassDocument::build_all(mix));
            sweep.over_classes(&built.collect::<Result<Vec<_>>>()?)
        }
    }
}

/// Files that the study names are relative to it. Without solvers, it uses `auto()`.
pub(crate) fn read(path: &Path) -> Result<Study> {
    let mut file: StudyFile = yaml::read(path)?;
    let folder = path.parent().unwrap_or(Path::new(""));
    // The scenario's own reader knows the line of a fault.
    let scenario = file.scenario.build(folder).or_else(|_| crate::formats::read_scenario(path))?;
    let sweep = file.axes.0.iter().try_fold(Sweep::new(&scenario), |sweep, axis| with_axis(&sweep, axis, folder));
    let sweep = sweep.map_err(|e| e.at(format!("{}: axes", path.display())))?;
    file.outputs.iter_mut().for_each(|output| output.file = folder.join(&output.file));
    let solvers = file.solvers.unwrap_or_else(|| vec![Solver::auto()]);
    let view = View { by: file.by, filter: file.filter, columns: file.columns };
    view.check(&sweep.axes).map_err(|e| e.at(path.display()))?;
    for output in &file.outputs {
        output
            .view(&view)
            .check(&sweep.axes)
            .map_err(|e| e.at(format!("{}: {}", path.display(), output.file.display())))?;
    }
    Ok(Study { sweep, solvers, view, outputs: file.outputs })
}
