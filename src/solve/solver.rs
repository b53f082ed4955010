//! A method with its options, and the one door to all of them.

use super::method::{METHODS, Method};
use super::options::{Options, Setting};
use super::outcome::Outcome;
use super::solution::Solution;
use super::{approx, auto, exact};
use crate::allocate::instance::Instance;
use crate::model::control::Control;
use crate::model::error::{Error, Result, choose};
use crate::model::scenario::Scenario;
use serde::{Deserialize, Serialize};
use std::fmt;
use std::sync::Arc;
use std::time::Instant;

/// A way to compute blocking, with its options and the name of its column.
#[derive(Clone)]
pub struct Solver {
    pub(crate) method: Method,
    pub(crate) options: Options,
    name: Option<String>,
    /// Shared by clones, so that the cells of a load sweep build one state space.
    pub(super) chains: Arc<exact::Cache>,
}

macro_rules! constructors {
    ($($(#[$doc:meta])* $name:ident => $method:ident,)*) => {$(
        $(#[$doc])*
        pub fn $name() -> Self {
            Self::of(Method::$method)
        }
    )*};
}

impl Solver {
    pub(crate) fn of(method: Method) -> Self {
        Self { method, options: Options::default(), name: None, chains: Arc::default() }
    }

    constructors! {
        /// The Markov chain of the whole network.
        exact => Exact,
        /// Simulation, with a 95% interval.
        simulate => Simulate,
        /// Exact where that is quick, else simulation, with the rare-event method when needed.
        auto => Auto,
        /// Reduced load with equiprobable exact states.
        ees => Ees,
        /// Reduced load with slice occupancy correlation.
        soc => Soc,
        /// Reduced load with uniformly scattered busy slots.
        uniform => Uniform,
        /// Kaufman-Roberts on each link.
        kaufman => Kaufman,
        /// Independent slots.
        binomial => Binomial,
        /// Reduced load with gaps and correlated links: the most accurate approximation.
        gap => Gap,
        /// The least blocking that any rule can reach, from the Markov decision process.
        optimal => Optimal,
    }

    /// A copy with an option set, such as `("precision", 0.01)`.
    pub fn with(&self, option: &str, value: impl Into<Setting>) -> Result<Self> {
        let known: Vec<_> = self.method.options().iter().map(|&name| (name, name)).collect();
        let name = choose(&format!("{}() option", self.method.name()), option, &known)?;
        let mut solver = self.clone();
        solver.options.set(name, &value.into())?;
        Ok(solver)
    }

    /// A copy whose column has this name.
    #[must_use]
    pub fn named(&self, name: &str) -> Self {
        Self { name: Some(name.into()), ..self.clone() }
    }

    /// The name of its column.
    pub fn name(&self) -> &str {
        self.name.as_deref().unwrap_or(self.method.name())
    }

    /// A copy that keeps no state space alive.
    pub(crate) fn without_cache(&self) -> Self {
        Self { chains: Arc::default(), ..self.clone() }
    }

    pub(crate) fn is_named(&self) -> bool {
        self.name.is_some()
    }

    /// Solves a scenario.
    pub fn solve(&self, scenario: &Scenario) -> Result<Outcome> {
        self.solve_with(scenario, &Control::default())
    }

    /// Solves a scenario under a cancel flag and a progress sink.
    pub fn solve_with(&self, scenario: &Scenario, control: &Control) -> Result<Outcome> {
        let started = Instant::now();
        control.check()?;
        let instance = Instance::new(scenario, control)?;
        let solution = match self.method {
            Method::Exact => exact::solve(&instance, &self.options, &self.chains, control)?,
            method if instance.is_idle() => Solution::of_idle_network(&instance, method.name()),
            Method::Optimal => exact::solve_optimal(&instance, &self.options, control)?,
            Method::Simulate => auto::simulated(&instance, &self.options, control)?,
            Method::Auto => auto::solve(&instance, &self.options, &self.chains, control)?,
            method => approx::solve(&instance, method, &self.options, control)?,
        };
        let mut outcome = solution.into_outcome(&instance, control)?;
        outcome.summary.seconds = started.elapsed().as_secs_f64();
        Ok(outcome)
    }
}

/// Checks a scenario and gives an outcome of the right shape, without solving.
pub(crate) fn stand_in(scenario: &Scenario, control: &Control) -> Result<Outcome> {
    let instance = Instance::new(scenario, control)?;
    Solution::of_idle_network(&instance, "").into_outcome(&instance, control)
}

impl fmt::Display for Solver {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let options: Vec<_> = self.options.given().iter().map(|(name, value)| format!("{name}: {value}")).collect();
        let options = if options.is_empty() { String::new() } else { format!("#{{{}}}", options.join(", ")) };
        write!(f, "{}({options})", self.method.name())?;
        self.name.as_ref().map_or(Ok(()), |name| write!(f, ".named({name:?})"))
    }
}

impl fmt::Debug for Solver {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// As data, a solver is its method's name, or a map of `method`, `name` and options.
impl Serialize for Solver {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        let mut map = serde_json::Map::new();
        map.insert("method".into(), self.method.name().into());
        map.extend(self.name.iter().map(|name| ("name".into(), name.as_str().into())));
        map.extend(self.options.given());
        map.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Solver {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        deserializer.deserialize_any(SolverVisitor)
    }
}

struct SolverVisitor;

impl<'de> serde::de::Visitor<'de> for SolverVisitor {
    type Value = Solver;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a solver, such as `ees` or `{method: simulate, precision: 0.01}`")
    }

    fn visit_str<E: serde::de::Error>(self, name: &str) -> std::result::Result<Solver, E> {
        choose("solver", name.trim_end_matches("()"), &METHODS).map(Solver::of).map_err(E::custom)
    }

    fn visit_map<A: serde::de::MapAccess<'de>>(self, mut map: A) -> std::result::Result<Solver, A::Error> {
        let mut entries: Vec<(String, Setting)> = Vec::new();
        while let Some(entry) = map.next_entry()? {
            entries.push(entry);
        }
        from_entries(&entries).map_err(serde::de::Error::custom)
    }
}

fn from_entries(entries: &[(String, Setting)]) -> Result<Solver> {
    let Some((_, Setting::Text(method))) = entries.iter().find(|(key, _)| key.eq_ignore_ascii_case("method")) else {
        return Err(Error::invalid("a solver with options needs its method, as in {method: simulate, seed: 1}"));
    };
    let solver = Solver::of(choose("solver", method, &METHODS)?);
    entries.iter().try_fold(solver, |solver, (key, value)| match (key.to_lowercase().as_str(), value) {
        ("method", _) => Ok(solver),
        ("name", Setting::Text(name)) => Ok(solver.named(name)),
        ("name", other) => Ok(solver.named(&other.to_string())),
        _ => solver.with(key, value.clone()),
    })
}
