//! A scenario as plain data: what is saved, sent to other processes, and hashed to find stored results.

mod builtin;
mod class;
pub(crate) mod equipment;
mod network;
pub(crate) mod options;
mod plain;
mod policy;
mod routes;
pub(crate) mod shorthand;
#[cfg(test)]
mod tests;
mod traffic;
mod values;

pub(crate) use class::ClassDocument;
pub(crate) use network::NetworkDocument;

use crate::model::error::{Error, Result, bail};
use crate::model::network::Slots;
use crate::model::scenario::{DEFAULT_SLOT_GHZ, Offered, Scenario};
use class::ModulationDocument;
use plain::given;
use policy::PolicyDocument;
use routes::RoutesDocument;
use serde::{Deserialize, Serialize, Serializer};
use serde_json::Value;
use shorthand::{Read, Shorthand, keyed, shorthand};
use std::path::Path;
use traffic::{RatesDocument, TrafficDocument};
use values::{Amount, Flag, Guard, Listed, ModeName, Name, Positive, SlotCount};

/// Read it through `serde::Deserialize`; the derived functions of the same names are for this module.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(remote = "Self", deny_unknown_fields)]
pub(crate) struct ScenarioDocument {
    network: NetworkDocument,
    #[serde(skip_serializing_if = "Option::is_none")]
    slots: Option<SlotCount>,
    #[serde(skip_serializing_if = "Option::is_none")]
    bands: Option<Value>,
    #[serde(skip_serializing_if = "Option::is_none")]
    cores: Option<Value>,
    #[serde(skip_serializing_if = "Option::is_none")]
    fibres: Option<Value>,
    #[serde(skip_serializing_if = "Option::is_none")]
    reserve: Option<Value>,
    #[serde(skip_serializing_if = "Option::is_none")]
    without: Option<Value>,
    classes: Listed<ClassDocument>,
    #[serde(skip_serializing_if = "Option::is_none")]
    load: Option<Amount>,
    #[serde(default)]
    mode: ModeName,
    #[serde(skip_serializing_if = "Option::is_none")]
    guard: Option<Guard>,
    #[serde(skip_serializing_if = "Option::is_none")]
    modulations: Option<Listed<ModulationDocument>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    slot_width: Option<Positive>,
    #[serde(skip_serializing_if = "Option::is_none")]
    converters: Option<Vec<Name>>,
    #[serde(default, skip_serializing_if = "Flag::is_off")]
    two_way: Flag,
    #[serde(skip_serializing_if = "Option::is_none")]
    routes: Option<RoutesDocument>,
    #[serde(skip_serializing_if = "Option::is_none")]
    traffic: Option<TrafficDocument>,
    #[serde(skip_serializing_if = "Option::is_none")]
    rates: Option<Vec<RatesDocument>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    heuristic: Option<Name>,
    #[serde(skip_serializing_if = "Option::is_none")]
    score: Option<PolicyDocument>,
    #[serde(skip_serializing_if = "Option::is_none")]
    policy: Option<PolicyDocument>,
    #[serde(skip_serializing_if = "Option::is_none")]
    switch_cores: Option<Value>,
    #[serde(skip_serializing_if = "Option::is_none")]
    gn: Option<Value>,
    #[serde(skip_serializing_if = "Option::is_none")]
    crosstalk: Option<Value>,
    #[serde(skip_serializing_if = "Option::is_none")]
    protect: Option<Value>,
    #[serde(skip_serializing_if = "Option::is_none")]
    defragment: Option<Value>,
}

shorthand!(ScenarioDocument);

impl ScenarioDocument {
    /// A document that names no file, and is the same for scenarios that are the same.
    pub(crate) fn of(scenario: &Scenario) -> Result<Self> {
        let network = &scenario.network;
        let names = |nodes: &[usize]| nodes.iter().map(|&node| Name::of(network.node_name(node))).collect();
        let modulations: Vec<_> = scenario.modulations_in_force().map(|own| ModulationDocument::of(&own)).collect();
        let [bands, cores, fibres, reserve, without] = equipment::NAMES.map(|name| equipment::data(network, name));
        let [switch_cores, gn, crosstalk, protect, defragment] =
            options::NAMES.map(|name| options::data(scenario, name));
        let (traffic, rates) = match &scenario.offered {
            Offered::Uniform => (None, None),
            Offered::Weights(weights) => (Some(TrafficDocument::of(weights, network)), None),
            Offered::Rates(rates) => (None, Some(RatesDocument::of(rates, network))),
        };
        let tree = |is_score: bool| {
            scenario.policy.as_ref().filter(|own| own.is_score() == is_score).map(PolicyDocument::of).transpose()
        };
        Ok(Self {
            network: NetworkDocument::of(network),
            slots: match network.slots {
                Slots::Uniform(slots) => slots.map(SlotCount),
                Slots::PerLink(_) => None,
            },
            classes: Listed::Items(scenario.classes.iter().map(ClassDocument::of).collect()),
            load: scenario.load.map(Amount),
            mode: ModeName(scenario.mode),
            guard: (scenario.guard > 0).then_some(Guard(scenario.guard)),
            modulations: (!modulations.is_empty()).then_some(Listed::Items(modulations)),
            slot_width: (scenario.slot_ghz != DEFAULT_SLOT_GHZ).then_some(Positive(scenario.slot_ghz)),
            converters: scenario.converters.as_deref().map(names),
            two_way: Flag(scenario.two_way),
            routes: RoutesDocument::of(scenario),
            traffic,
            rates,
            heuristic: None,
            score: tree(true)?,
            policy: tree(false)?,
            bands,
            cores,
            fibres,
            reserve,
            without,
            switch_cores,
            gn,
            crosstalk,
            protect,
            defragment,
        })
    }

    /// Files are relative to `folder`. An error starts with the key whose value is at fault.
    pub(crate) fn build(&self, folder: &Path) -> Result<Scenario> {
        let at = |key: &'static str| move |error: Error| error.at(key);
        let mut network = self.network.build(folder, self.slots.map(|slots| slots.0)).map_err(at("network"))?;
        let of_network = [&self.bands, &self.cores, &self.fibres, &self.reserve, &self.without];
        for (key, value) in given(equipment::NAMES, of_network) {
            network = equipment::apply(&network, key, value).map_err(at(key))?;
        }
        let classes = match &self.classes {
            Listed::Items(classes) => classes.iter().map(ClassDocument::build).collect(),
            Listed::File { file, options } => options.read_bitrates(folder.join(file)),
        };
        let mut scenario = Scenario {
            load: self.load.map(|load| load.0),
            mode: self.mode.0,
            guard: self.guard.map_or(0, |guard| guard.0),
            slot_ghz: self.slot_width.map_or(DEFAULT_SLOT_GHZ, |ghz| ghz.0),
            ..classes.and_then(|classes| Scenario::new(&network, &classes)).map_err(at("classes"))?
        };
        if let Some(modulations) = &self.modulations {
            let modulations = match modulations {
                Listed::Items(modulations) => modulations.iter().map(ModulationDocument::build).collect(),
                Listed::File { file, options } => options.read_modulations(folder.join(file)),
            };
            scenario = modulations.and_then(|all| scenario.modulations(&all)).map_err(at("modulations"))?;
        }
        if let Some(nodes) = &self.converters {
            scenario = scenario.converters(nodes.iter().map(|node| &node.0)).map_err(at("converters"))?;
        }
        if self.two_way.0 {
            scenario = scenario.two_way().map_err(at("two_way"))?;
        }
        if let Some(routes) = &self.routes {
            scenario = routes.apply(&scenario, folder).map_err(at("routes"))?;
        }
        if let Some(traffic) = &self.traffic {
            scenario = traffic.apply(&scenario, folder).map_err(at("traffic"))?;
        }
        if let Some(rates) = &self.rates {
            scenario = RatesDocument::apply(rates, &scenario).map_err(at("rates"))?;
        }
        if let Some(name) = &self.heuristic {
            scenario = scenario.heuristic(&name.0).map_err(at("heuristic"))?;
        }
        for (key, tree) in [("score", &self.score), ("policy", &self.policy)] {
            if let Some(tree) = tree {
                scenario = scenario.with_strategy(tree.build(key == "score").map_err(at(key))?);
            }
        }
        for (key, value) in
            given(options::NAMES, [&self.switch_cores, &self.gn, &self.crosstalk, &self.protect, &self.defragment])
        {
            scenario = options::apply(&scenario, key, value).map_err(at(key))?;
        }
        Ok(scenario)
    }
}

/// Sets one of `equipment::NAMES` or `options::NAMES`.
pub(crate) fn with_setting(scenario: &Scenario, name: &str, value: &Value) -> Result<Scenario> {
    match name {
        "without" => scenario.on_network(&equipment::apply(&scenario.network, name, value)?),
        _ if options::NAMES.contains(&name) => options::apply(scenario, name, value),
        _ => Ok(Scenario { network: equipment::apply(&scenario.network, name, value)?, ..scenario.clone() }),
    }
}

impl Shorthand for ScenarioDocument {
    const EXPECTED: &str = "a scenario, with the keys network, slots, classes and load";
    keyed!();

    fn check(&self) -> Result<()> {
        if self.slots.is_some() && self.bands.is_some() {
            bail!("\"bands\" takes the place of \"slots\"; remove one of them");
        }
        if self.traffic.is_some() && self.rates.is_some() {
            bail!("\"rates\" takes the place of \"traffic\"; remove one of them");
        }
        let rules = [
            ("heuristic", self.heuristic.is_some()),
            ("score", self.score.is_some()),
            ("policy", self.policy.is_some()),
        ];
        if let [(first, _), (second, _), ..] = rules.into_iter().filter(|rule| rule.1).collect::<Vec<_>>()[..] {
            bail!("\"{second}\" takes the place of \"{first}\"; remove one of them");
        }
        Ok(())
    }
}

impl Serialize for ScenarioDocument {
    fn serialize<S: Serializer>(&self, serializer: S) -> Read<S::Ok, S::Error> {
        Self::serialize(self, serializer)
    }
}
