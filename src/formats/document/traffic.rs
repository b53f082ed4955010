//! The `traffic` and `rates` of a scenario document.

use super::shorthand::file_options::{self, NamesFile};
use super::shorthand::{Read, Shorthand, ended, required, shorthand};
use super::values::{Amount, Name, one_of};
use crate::formats::options::ReadOptions;
use crate::model::check::counted;
use crate::model::error::{Result, bail, choose};
use crate::model::network::Network;
use crate::model::scenario::{Offered, Scenario};
use crate::model::traffic::{Rates, Traffic, Weights};
use serde::de::SeqAccess;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(remote = "Self", deny_unknown_fields, default)]
pub(super) struct TrafficDocument {
    #[serde(skip)]
    keyword: Option<Keyword>,
    #[serde(skip_serializing_if = "Option::is_none")]
    file: Option<String>,
    #[serde(skip)]
    options: ReadOptions,
    #[serde(skip_serializing_if = "Option::is_none")]
    matrix: Option<Vec<Vec<Amount>>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pairs: Option<Vec<WeightDocument>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
enum Keyword {
    Uniform,
    Demands,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
struct WeightDocument(Name, Name, Amount);

/// Two nodes, and the arrival rate of each class.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub(super) struct RatesDocument(Name, Name, Vec<Amount>);

shorthand!(TrafficDocument, WeightDocument, RatesDocument);

impl TrafficDocument {
    pub fn of(weights: &Weights, network: &Network) -> Self {
        let name = |node: usize| Name::of(network.node_name(node));
        let pairs = weights.iter().map(|(&(from, to), &weight)| WeightDocument(name(from), name(to), Amount(weight)));
        Self { pairs: Some(pairs.collect()), ..Self::default() }
    }

    pub fn apply(&self, scenario: &Scenario, folder: &Path) -> Result<Scenario> {
        let traffic = if let Some(file) = &self.file {
            self.options.read_traffic(folder.join(file))?
        } else if let Some(rows) = &self.matrix {
            Traffic::matrix(rows.iter().map(|row| row.iter().map(|weight| weight.0).collect()).collect())?
        } else if let Some(pairs) = &self.pairs {
            Traffic::pairs(pairs.iter().map(|WeightDocument(from, to, weight)| (&from.0, &to.0, weight.0)))?
        } else if self.keyword == Some(Keyword::Uniform) {
            return Ok(scenario.clone());
        } else if let Some(demands) = scenario.network.demands() {
            demands.clone()
        } else {
            bail!("the network has no demands; read it from a file that has, or give {{file: PATH}}")
        };
        scenario.traffic(&traffic)
    }
}

impl NamesFile for TrafficDocument {
    fn own_keys<'de, D: Deserializer<'de>>(map: D) -> Read<Self, D::Error> {
        Self::deserialize(map)
    }
}

impl Shorthand for TrafficDocument {
    const EXPECTED: &str = "uniform, demands, {file: PATH}, {matrix: [...]} or {pairs: [[from, to, weight], ...]}";

    fn from_map<'de, D: Deserializer<'de>>(map: D) -> Read<Self, D::Error> {
        file_options::split(map).map(|(own, options)| Self { options, ..own })
    }

    fn from_text(text: &str) -> Option<Result<Self>> {
        if text.contains(['.', '/']) {
            return Some(Ok(Self { file: Some(text.to_owned()), ..Self::default() }));
        }
        let keyword = choose("traffic", text, &[("uniform", Keyword::Uniform), ("demands", Keyword::Demands)]);
        Some(keyword.map(|keyword| Self { keyword: Some(keyword), ..Self::default() }))
    }

    fn check(&self) -> Result<()> {
        file_options::require_file(&self.options, self.file.is_some())?;
        let keys = [("file", self.file.is_some()), ("matrix", self.matrix.is_some()), ("pairs", self.pairs.is_some())];
        if self.keyword.is_some() { Ok(()) } else { one_of(&keys) }
    }
}

impl Serialize for TrafficDocument {
    fn serialize<S: Serializer>(&self, serializer: S) -> Read<S::Ok, S::Error> {
        match self.keyword {
            Some(keyword) => keyword.serialize(serializer),
            None => Self::serialize(self, serializer),
        }
    }
}

fn triple<'de, T: Shorthand, V: Deserialize<'de>, A: SeqAccess<'de>>(
    mut list: A,
    make: fn(Name, Name, V) -> T,
) -> Read<T, A::Error> {
    let (from, to) = (required::<T, _, _>(&mut list)?, required::<T, _, _>(&mut list)?);
    let value = required::<T, _, _>(&mut list)?;
    ended(list, make(from, to, value))
}

impl Shorthand for WeightDocument {
    const EXPECTED: &str = "[from, to, weight]";

    fn from_list<'de, A: SeqAccess<'de>>(list: A) -> Read<Self, A::Error> {
        triple(list, Self)
    }
}

impl Shorthand for RatesDocument {
    const EXPECTED: &str = "[from, to, [a rate for each class]]";

    fn from_list<'de, A: SeqAccess<'de>>(list: A) -> Read<Self, A::Error> {
        triple(list, Self)
    }
}

impl RatesDocument {
    pub fn of(rates: &Rates, network: &Network) -> Vec<Self> {
        let name = |node: usize| Name::of(network.node_name(node));
        let rows = rates.table.iter();
        rows.map(|(&(from, to), rates)| Self(name(from), name(to), rates.iter().copied().map(Amount).collect()))
            .collect()
    }

    pub fn apply(rows: &[Self], scenario: &Scenario) -> Result<Scenario> {
        let mut table = BTreeMap::new();
        for Self(Name(from), Name(to), rates) in rows {
            let ends = (scenario.network.node(from)?, scenario.network.node(to)?);
            if rates.len() != scenario.classes.len() {
                let (rates, classes) = (counted(rates.len(), "rate"), counted(scenario.classes.len(), "class"));
                bail!("the pair from {from} to {to} has {rates} for {classes}; give one for each class");
            }
            if ends.0 == ends.1 || table.insert(ends, rates.iter().map(|rate| rate.0).collect::<Vec<_>>()).is_some() {
                bail!("the pair from {from} to {to} is repeated, or is one node; remove it");
            }
        }
        table.retain(|_, rates| rates.iter().any(|&rate| rate > 0.0));
        Ok(Scenario { offered: Offered::Rates(Rates { table: Arc::new(table), function: None }), ..scenario.clone() })
    }
}
