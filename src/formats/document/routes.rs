//! The `routes` of a scenario document.

use super::shorthand::file_options::{self, NamesFile};
use super::shorthand::{Read, Shorthand, items, keyed, shorthand};
use super::values::{Amount, Name, RouteCount};
use crate::formats::options::ReadOptions;
use crate::model::error::{Result, bail};
use crate::model::route::Route;
use crate::model::route_table::{RouteOrder, Routing};
use crate::model::scenario::Scenario;
use serde::de::SeqAccess;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use std::path::Path;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(remote = "Self", deny_unknown_fields, default)]
pub(super) struct RoutesDocument {
    #[serde(skip_serializing_if = "Option::is_none")]
    k: Option<RouteCount>,
    #[serde(skip_serializing_if = "Option::is_none")]
    by: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    file: Option<String>,
    #[serde(skip)]
    options: ReadOptions,
    #[serde(skip)]
    listed: Option<Vec<RouteDocument>>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(remote = "Self", deny_unknown_fields)]
struct RouteDocument {
    path: Vec<Name>,
    weight: Option<Amount>,
}

shorthand!(RoutesDocument, RouteDocument);

impl RoutesDocument {
    /// `None` for the default routes.
    pub fn of(scenario: &Scenario) -> Option<Self> {
        let network = &scenario.network;
        let Some(table) = &scenario.routes else {
            let Routing { k, by, .. } = network.routing;
            let name = if by == RouteOrder::Km { "km" } else { "hops" };
            let is_default = k == 1 && by == RouteOrder::default();
            return (!is_default).then(|| Self { k: Some(RouteCount(k)), by: Some(name.into()), ..Self::default() });
        };
        let routes = table.pairs.iter().flat_map(|pair| {
            network.routes_of(table, pair).enumerate().map(move |(rank, (path, _))| RouteDocument {
                path: path.into_iter().map(Name::of).collect(),
                weight: (rank == 0 && pair.weight != 1.0).then_some(Amount(pair.weight)),
            })
        });
        Some(Self { listed: Some(routes.collect()), ..Self::default() })
    }

    pub fn apply(&self, scenario: &Scenario, folder: &Path) -> Result<Scenario> {
        match (&self.listed, &self.file) {
            (Some(routes), _) => scenario.routes(&routes.iter().map(RouteDocument::build).collect::<Result<Vec<_>>>()?),
            (_, Some(file)) => scenario.routes(&self.options.read_routes(folder.join(file))?),
            _ => {
                let network = scenario.network.routed(self.k.map_or(1, |k| k.0), self.order()?)?;
                Ok(Scenario { network, ..scenario.clone() })
            }
        }
    }

    fn order(&self) -> Result<RouteOrder> {
        self.by.as_deref().map_or(Ok(RouteOrder::default()), str::parse)
    }
}

impl NamesFile for RoutesDocument {
    fn own_keys<'de, D: Deserializer<'de>>(map: D) -> Read<Self, D::Error> {
        Self::deserialize(map)
    }
}

impl Shorthand for RoutesDocument {
    const EXPECTED: &str = "{k: 3, by: km}, {file: PATH} or a list of paths";

    fn from_map<'de, D: Deserializer<'de>>(map: D) -> Read<Self, D::Error> {
        file_options::split(map).map(|(own, options)| Self { options, ..own })
    }

    fn from_list<'de, A: SeqAccess<'de>>(list: A) -> Read<Self, A::Error> {
        Ok(Self { listed: Some(items(list)?), ..Self::default() })
    }

    fn check(&self) -> Result<()> {
        file_options::require_file(&self.options, self.file.is_some())?;
        if self.file.is_some() && (self.k.is_some() || self.by.is_some()) {
            bail!("the routes of a file are used as they stand; remove either \"file\", or \"k\" and \"by\"");
        }
        self.order().map(drop)
    }
}

impl Serialize for RoutesDocument {
    fn serialize<S: Serializer>(&self, serializer: S) -> Read<S::Ok, S::Error> {
        match &self.listed {
            Some(routes) => routes.serialize(serializer),
            None => Self::serialize(self, serializer),
        }
    }
}

impl RouteDocument {
    fn build(&self) -> Result<Route> {
        let route = Route::new(self.path.iter().map(|node| &node.0))?;
        Ok(Route { weight: self.weight.map(|weight| weight.0), ..route })
    }
}

impl Shorthand for RouteDocument {
    const EXPECTED: &str = "a path such as [0, 1, 3], or {path: [0, 1, 3], weight: 2}";
    keyed!();

    fn from_list<'de, A: SeqAccess<'de>>(list: A) -> Read<Self, A::Error> {
        Ok(Self { path: items(list)?, weight: None })
    }

    fn check(&self) -> Result<()> {
        self.build().map(drop)
    }
}

impl Serialize for RouteDocument {
    fn serialize<S: Serializer>(&self, serializer: S) -> Read<S::Ok, S::Error> {
        match self.weight {
            Some(_) => Self::serialize(self, serializer),
            None => self.path.serialize(serializer),
        }
    }
}
