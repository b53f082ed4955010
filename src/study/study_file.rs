//! A study written as YAML: a scenario, axes, solvers and outputs.

use super::sweep::Sweep;
use crate::formats::document::shorthand::{Read, Shorthand, keyed, shorthand};
use crate::formats::document::{ClassDocument, ScenarioDocument};
use crate::formats::yaml;
use crate::model::check::{non_negative, whole};
use crate::model::error::{Result, choose};
use crate::model::limits;
use crate::model::mode::Mode;
use crate::model::network::Network;
use crate::solve::solver::Solver;
use serde::Deserialize;
use serde::de::{self, IgnoredAny, MapAccess, Visitor};
use std::path::{Path, PathBuf};

pub(crate) struct Study {
    pub sweep: Sweep,
    pub solvers: Vec<Solver>,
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
    #[serde(default)]
    outputs: Vec<Output>,
}

#[derive(Deserialize)]
#[serde(remote = "Self", deny_unknown_fields)]
pub(crate) struct Output {
    pub file: PathBuf,
    pub metric: Option<String>,
    #[serde(default)]
    pub provenance: bool,
}

/// Axis values are checked as they are read, while the parser knows their line.
struct Load(f64);
struct Slots(usize);
struct Guard(usize);
struct ModeName(String);

shorthand!(StudyFile, Output, Load, Slots, Guard, ModeName);

impl Shorthand for StudyFile {
    const EXPECTED: &str = "the keys version, scenario, axes, solvers and outputs";
    keyed!();
}

impl Shorthand for Output {
    const EXPECTED: &str = "a file name, or {file: results.csv, metric: bandwidth_bp}";
    keyed!();

    fn from_text(text: &str) -> Option<Result<Self>> {
        Some(Ok(Self { file: text.into(), metric: None, provenance: false }))
    }

    fn check(&self) -> Result<()> {
        self.metric.iter().try_for_each(|name| super::metric::Metric::named(name).map(drop))
    }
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
        Some(
            choose("axis", text, &["load", "mode", "slots", "guard", "classes", "heuristic"].map(|name| (name, name)))
                .map(Self),
        )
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
                _ => AxisValues::Classes(map.next_value()?),
            });
        }
        Ok(self)
    }
}

fn with_axis(sweep: &Sweep, axis: &AxisValues) -> Result<Sweep> {
    match axis {
        AxisValues::Load(loads) => sweep.over_loads(&loads.iter().map(|load| load.0).collect::<Vec<_>>()),
        AxisValues::Mode(modes) => sweep.over_modes(&modes.iter().map(|mode| &mode.0).collect::<Vec<_>>()),
        AxisValues::Heuristic(names) => sweep.over_heuristics(names),
        AxisValues::Slots(slots) => sweep.over_slots(&slots.iter().map(|slots| slots.0).collect::<Vec<_>>()),
        AxisValues::Guard(guards) => {
            sweep.over_labelled("guard", guards.iter().map(|guard| guard.0.into()).collect(), |scenario, i| {
                scenario.guard(guards[i].0)
            })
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
    let sweep = file.axes.0.iter().try_fold(Sweep::new(&scenario), |sweep, axis| with_axis(&sweep, axis));
    file.outputs.iter_mut().for_each(|output| output.file = folder.join(&output.file));
    let solvers = file.solvers.unwrap_or_else(|| vec![Solver::auto()]);
    Ok(Study { sweep: sweep.map_err(|e| e.at(format!("{}: axes", path.display())))?, solvers, outputs: file.outputs })
}
