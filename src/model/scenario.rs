//! Everything that decides a blocking probability.

use super::check::{check_size, counted, non_negative, positive, whole, within};
use super::class::Class;
use super::control::Control;
use super::defragmentation::Defragmentation;
use super::error::{Result, bail};
use super::heuristics;
use super::limits;
use super::mode::Mode;
use super::modulation::Modulation;
use super::network::Network;
use super::optics::Optics;
use super::policy::Policy;
use super::quality::{Crosstalk, Interference, Noise};
use super::route::Route;
use super::route_table::RouteTable;
use super::strategy::{Body, ScoreOptions, Strategy, Term};
use super::traffic::{RateFunction, Rates, Traffic, Weights};
use super::window::Window;
use std::collections::BTreeMap;
use std::sync::Arc;

pub(crate) const DEFAULT_SLOT_GHZ: f64 = 12.5;

#[derive(Clone)]
pub(crate) enum Offered {
    Uniform,
    Weights(Arc<Weights>),
    Rates(Rates),
}

/// A network, its traffic and its allocation rule. Each method returns a changed copy.
#[derive(Clone)]
pub struct Scenario {
    pub(crate) network: Network,
    pub(crate) classes: Arc<[Class]>,
    pub(crate) load: Option<f64>,
    pub(crate) mode: Mode,
    pub(crate) routes: Option<Arc<RouteTable>>,
    pub(crate) offered: Offered,
    pub(crate) guard: usize,
    pub(crate) modulations: Arc<[Modulation]>,
    pub(crate) slot_ghz: f64,
    /// Sorted node indices; `None` is every node.
    pub(crate) converters: Option<Arc<[usize]>>,
    pub(crate) two_way: bool,
    pub(crate) policy: Option<Strategy>,
    pub(crate) switches_cores: bool,
    pub(crate) noise: Option<Noise>,
    pub(crate) crosstalk: Option<Crosstalk>,
    pub(crate) protected: bool,
    pub(crate) defragmentation: Option<Defragmentation>,
}

impl Scenario {
    /// Equal traffic between all ordered pairs, on their shortest routes, in mode FF.
    pub fn new(network: &Network, classes: &[Class]) -> Result<Self> {
        Ok(Self {
            network: network.clone(),
            classes: checked_classes(classes)?,
            load: None,
            mode: Mode::default(),
            routes: None,
            offered: Offered::Uniform,
            guard: 0,
            modulations: Arc::default(),
            slot_ghz: DEFAULT_SLOT_GHZ,
            converters: None,
            two_way: false,
            policy: None,
            switches_cores: false,
            noise: None,
            crosstalk: None,
            protected: false,
            defragmentation: None,
        })
    }

    /// The offered load of the whole network, Σ λ/μ in Erlang. It scales all rates together.
    pub fn load(&self, erlang: f64) -> Result<Self> {
        Ok(Self { load: Some(non_negative("the load", erlang)?), ..self.clone() })
    }

    /// The allocation mode: RF, FF, LF, BF or EF, with "-SC" for spectrum conversion.
    pub fn mode(&self, name: &str) -> Result<Self> {
        Ok(Self { mode: name.parse()?, ..self.clone() })
    }

    /// This many slots on every link.
    pub fn slots(&self, slots: usize) -> Result<Self> {
        Ok(Self { network: self.network.slots(slots)?, ..self.clone() })
    }

    /// Other classes.
    pub fn classes(&self, classes: &[Class]) -> Result<Self> {
        if matches!(self.offered, Offered::Rates(Rates { function: None, .. })) && classes.len() != self.classes.len() {
            bail!(
                "the stored rates are for {}, not {}; give as many classes, or new rates first",
                counted(self.classes.len(), "class"),
                classes.len()
            );
        }
        Self { classes: checked_classes(classes)?, ..self.clone() }.with_fresh_rates()
    }

    /// Only these pairs have traffic. Several routes of one pair are tried in order.
    pub fn routes(&self, routes: &[Route]) -> Result<Self> {
        if routes.is_empty() {
            bail!("the list of routes is empty; give at least one, such as route([0, 1])");
        }
        let table = RouteTable::given(&self.network, routes)?;
        Self { routes: Some(Arc::new(table)), ..self.clone() }.with_fresh_rates()
    }

    /// Relative arrival rates of the pairs, in place of equal ones.
    pub fn traffic(&self, traffic: &Traffic) -> Result<Self> {
        let weights = traffic.resolve(self.network.node_count(), |name| self.network.node(name))?;
        Ok(Self { offered: Offered::Weights(Arc::new(weights)), ..self.clone() })
    }

    /// The arrival rate of each source, destination and class, in place of shares and weights.
    pub fn rates(&self, rate: impl Fn(&str, &str, &Class) -> Result<f64> + Send + Sync + 'static) -> Result<Self> {
        self.with_rates(Arc::new(rate))
    }

    pub(super) fn with_fresh_rates(self) -> Result<Self> {
        match &self.offered {
            Offered::Rates(Rates { function: Some(function), .. }) => self.with_rates(function.clone()),
            _ => Ok(self),
        }
    }

    fn with_rates(&self, function: Arc<RateFunction>) -> Result<Self> {
        let routes = match &self.routes {
            Some(routes) => routes.clone(),
            None => self.network.all_routes(&Control::default())?,
        };
        check_size(routes.pairs.len(), self.classes.len())?;
        let mut table = BTreeMap::new();
        for pair in &routes.pairs {
            let (from, to) = (pair.from as usize, pair.to as usize);
            let (source, destination) = (self.network.node_name(from), self.network.node_name(to));
            let rate = |class: &Class| {
                let rate = function(source, destination, class).and_then(|rate| non_negative("a rate", rate));
                rate.map_err(|e| e.at(format!("the rate from {source} to {destination} of class {}", class.name())))
            };
            let rates = self.classes.iter().map(rate).collect::<Result<Vec<_>>>()?;
            if rates.iter().any(|&rate| rate > 0.0) {
                table.insert((from, to), rates);
            }
        }
        Ok(Self { offered: Offered::Rates(Rates { table: Arc::new(table), function: Some(function) }), ..self.clone() })
    }

    /// Slots added to the width of every connection.
    pub fn guard(&self, slots: usize) -> Result<Self> {
        Ok(Self { guard: whole("the guard band", slots as f64, 0, limits::SLOTS)?, ..self.clone() })
    }

    /// The formats that give bit-rate classes their widths.
    pub fn modulations(&self, modulations: &[Modulation]) -> Result<Self> {
        whole("the number of modulations", modulations.len() as f64, 1, 256)?;
        Ok(Self { modulations: modulations.into(), ..self.clone() })
    }

    /// The width of a slot in GHz (default 12.5).
    pub fn slot_width(&self, ghz: f64) -> Result<Self> {
        Ok(Self { slot_ghz: positive("the slot width", ghz)?, ..self.clone() })
    }

    /// The only nodes that convert in the -SC modes.
    pub fn converters(&self, nodes: impl IntoIterator<Item = impl ToString>) -> Result<Self> {
        let nodes = nodes.into_iter().map(|node| self.network.node(&node.to_string()));
        let mut nodes = nodes.collect::<Result<Vec<_>>>()?;
        nodes.sort_unstable();
        nodes.dedup();
        Ok(Self { converters: Some(nodes.into()), ..self.clone() })
    }

    /// Each connection takes the same slots in both directions of its route.
    pub fn two_way(&self) -> Result<Self> {
        let links = self.network.links();
        if let Some(link) = links.iter().position(|link| self.network.find_link(link.to, link.from).is_none()) {
            bail!(
                "two-way connections need both directions of every edge, and link {} has no reverse",
                self.network.link_name(link)
            );
        }
        Ok(Self { two_way: true, ..self.clone() })
    }

    /// A connection may change its core at a node, on the same slots.
    #[must_use]
    pub fn switch_cores(&self) -> Self {
        Self { switches_cores: true, ..self.clone() }
    }

    /// A format serves only where its `snr` is met, by the Gaussian-noise model.
    pub fn gn(&self, optics: &Optics, interference: Interference) -> Result<Self> {
        self.network.require_lengths("gn()")?;
        Ok(Self { noise: Some(Noise { optics: *optics, interference }), ..self.clone() })
    }

    /// A format serves only within its `crosstalk`. `per_km` is the coupling of two adjacent cores over 1 km, in dB.
    pub fn crosstalk(&self, per_km: f64, interference: Interference) -> Result<Self> {
        self.network.require_lengths("crosstalk()")?;
        let per_km = within("per_km in dB", per_km, -200.0, 0.0)?;
        Ok(Self { crosstalk: Some(Crosstalk { per_km, interference }), ..self.clone() })
    }

    /// The first model that looks at the connections that are present.
    pub(crate) fn actual_interference(&self) -> Option<&'static str> {
        let (noise, crosstalk) = (self.noise.map(|own| own.interference), self.crosstalk.map(|own| own.interference));
        let models = [(noise, "gn()"), (crosstalk.filter(|_| self.network.lanes.cores > 1), "crosstalk()")];
        models.into_iter().find(|model| model.0 == Some(Interference::Actual)).map(|model| model.1)
    }

    /// Each request takes two routes that share no edge (1+1 protection).
    #[must_use]
    pub fn protect(&self) -> Self {
        Self { protected: true, ..self.clone() }
    }

    /// Connections are moved when a request would be blocked.
    pub fn defragment(&self, method: Defragmentation) -> Result<Self> {
        if let Defragmentation::Ideal(rate) = method {
            positive("the rate of defragmentation", rate)?;
        }
        Ok(Self { defragmentation: Some(method), ..self.clone() })
    }

    /// Whether its routes are the shortest two of each pair that share no edge.
    pub(crate) fn has_disjoint_default_routes(&self) -> bool {
        self.protected && self.routes.is_none() && self.network.routing.k == 1
    }

    /// A rule of your own that chooses the route and the start.
    #[must_use]
    pub fn policy(&self, policy: impl Policy + 'static) -> Self {
        self.with_strategy(Strategy { options: ScoreOptions::default(), body: Body::PolicyFunction(Arc::new(policy)) })
    }

    /// Takes the window of least cost. A cost is some numbers, compared in order; `None` leaves the window out.
    /// Ties go to the earlier route, then to the lower start.
    #[must_use]
    pub fn score<C: AsRef<[f64]>>(
        &self,
        cost: impl Fn(&Window<'_>) -> Option<C> + Send + Sync + 'static,
        options: &ScoreOptions,
    ) -> Self {
        let checked = move |window: &Window, list: &mut Vec<Term>| {
            let Some(cost) = cost(window) else { return Ok(()) };
            list.extend(cost.as_ref().iter().map(|&part| Term::of_float(part)));
            match cost.as_ref().iter().any(|part| part.is_nan()) || list.is_empty() {
                true => bail!(
                    "the score gave {:?} for {window:?}; a cost needs at least one number, and no NaN",
                    cost.as_ref()
                ),
                false => Ok(()),
            }
        };
        self.with_strategy(Strategy { options: options.clone(), body: Body::ScoreFunction(Arc::new(checked)) })
    }

    /// A named rule, such as "FF-KSP", "MSCL-KSP" or "TUNED".
    pub fn heuristic(&self, name: &str) -> Result<Self> {
        heuristics::named(name).map(|strategy| self.with_strategy(strategy))
    }

    pub(crate) fn with_strategy(&self, strategy: Strategy) -> Self {
        Self { policy: Some(strategy), ..self.clone() }
    }

    /// Whether its policy is a function, which cannot be written as data.
    pub(crate) fn has_opaque_policy(&self) -> bool {
        self.policy.as_ref().is_some_and(|strategy| strategy.program().is_none())
    }

    /// The network of this scenario.
    pub fn network(&self) -> &Network {
        &self.network
    }

    /// The modulations without the thresholds that nothing reads, where a reach does their job.
    pub(crate) fn modulations_in_force(&self) -> impl Iterator<Item = Modulation> {
        self.modulations.iter().cloned().map(|mut own| {
            if self.modulations.iter().any(Modulation::has_reach) {
                own.tolerance.snr = own.tolerance.snr.filter(|_| self.noise.is_some());
                own.tolerance.crosstalk = own.tolerance.crosstalk.filter(|_| self.crosstalk.is_some());
            }
            own
        })
    }
}

fn checked_classes(classes: &[Class]) -> Result<Arc<[Class]>> {
    if classes.is_empty() {
        bail!("the list of classes is empty; give at least one, such as classes([3, 4, 6])");
    }
    whole("the number of classes", classes.len() as f64, 1, limits::CLASSES)?;
    if classes.iter().all(|class| class.share == 0.0) {
        bail!("every class has share 0; give at least one a share above 0");
    }
    if classes.iter().any(|class| class.gbps().is_some() != classes[0].gbps().is_some()) {
        bail!("the classes mix widths and bit rates, which bandwidth blocking cannot weigh together; use one kind");
    }
    Ok(classes.into())
}
