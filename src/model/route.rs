//! Routes given by the user.

use super::check::{non_negative, spell};
use super::error::{Result, bail};
use super::network::Network;
use std::collections::HashSet;
use std::fmt;
use std::sync::Arc;

/// A path of nodes, by name.
#[derive(Clone, Debug, PartialEq)]
pub struct Route {
    pub(crate) path: Vec<String>,
    pub(crate) weight: Option<f64>,
    pub(crate) km: Option<f64>,
    /// The file and line that it was read from, for messages.
    pub(crate) origin: Option<String>,
    pub(crate) found_on: FoundOn,
}

/// The network whose routing rule found a route. It is no part of the route's value.
#[derive(Clone, Default)]
pub(crate) struct FoundOn(pub Option<Arc<Network>>);

impl PartialEq for FoundOn {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl fmt::Debug for FoundOn {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.as_ref().map(|network| &network.name).fmt(f)
    }
}

impl Route {
    /// A route through two or more different nodes.
    pub fn new(path: impl IntoIterator<Item = impl ToString>) -> Result<Self> {
        let path = path.into_iter().map(|node| node.to_string()).collect();
        let route = Self { path, weight: None, km: None, origin: None, found_on: FoundOn::default() };
        if route.path.len() < 2 {
            bail!("a route needs at least two nodes, and this one has {}", route.path.len());
        }
        let mut seen = HashSet::new();
        if let Some(node) = route.path.iter().find(|node| !seen.insert(*node)) {
            bail!("the route {route} has a loop: it visits node {node} twice; remove the loop");
        }
        Ok(route)
    }

    /// A copy whose pair has this relative arrival rate (default 1).
    pub fn weight(&self, weight: f64) -> Result<Self> {
        Ok(Self { weight: Some(non_negative("a weight", weight)?), ..self.clone() })
    }

    /// The node names, from source to destination.
    pub fn path(&self) -> &[String] {
        &self.path
    }

    /// The number of links.
    pub fn hops(&self) -> usize {
        self.path.len() - 1
    }

    /// The length, for a route that came from a network with lengths.
    pub fn km(&self) -> Option<f64> {
        self.km
    }
}

impl fmt::Display for Route {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.path.join(" → "))?;
        self.weight.map_or(Ok(()), |weight| write!(f, " (weight {})", spell(weight)))
    }
}
