//! Traces: drawn from a scenario, and offered to one through the simulator's own loop.

mod matching;
pub(crate) mod views;

use super::options::Options;
use super::simulate::counts::{Counts, Tally};
use super::simulate::event_loop::{self, AnyStream};
use super::simulate::{self, run::Run};
use super::traffic::random::Random;
use super::traffic::recording::{self, Recording};
use crate::allocate::cause::{CAUSES, Cause};
use crate::allocate::instance::Instance;
use crate::allocate::rule::Rule;
use crate::allocate::slots::cpu::Cpu;
use crate::model::check::{counted, grouped, whole};
use crate::model::class::Class;
use crate::model::control::Control;
use crate::model::error::{Result, bail};
use crate::model::limits;
use crate::model::scenario::{Offered, Scenario};
use crate::model::trace::{Log, Size, Trace, Traced};
use sha2::{Digest, Sha256};
use std::fmt;
use std::sync::Arc;

impl Trace {
    /// The first `requests` of a scenario's traffic, from time 0.
    pub fn draw(scenario: &Scenario, requests: usize, seed: u64) -> Result<Self> {
        Self::draw_with(scenario, requests, seed, &Control::default())
    }

    pub(crate) fn draw_with(scenario: &Scenario, requests: usize, seed: u64, control: &Control) -> Result<Self> {
        whole("requests", requests as f64, 1, limits::TRACED_REQUESTS)?;
        let (instance, options) =
            (Instance::new(scenario, control)?, Options { seed: Some(seed), ..Options::default() });
        if instance.rate == 0.0 {
            bail!("the load is 0, so no request arrives; raise it");
        }
        let run = Run::new(&instance, &options, control);
        let traced = |((flow, arrival, holding), line): ((usize, f64, f64), u32)| {
            control.check_sparsely(line as usize)?;
            let (pair, size) =
                (&instance.routes.pairs[instance.flows[flow].pair as usize], instance.flows[flow].class as u16);
            Ok(Traced { arrival, holding, line, from: pair.from as u16, to: pair.to as u16, size })
        };
        let drawn = recording::draw(&run.demand, run.random(0)[0].clone()).zip(1..).take(requests);
        let nodes = scenario.network.nodes().into_iter().map(Into::into).collect();
        Ok(Self::new(Log {
            requests: drawn.map(traced).collect::<Result<_>>()?,
            nodes,
            sizes: sizes(&scenario.classes),
            file: None,
        }))
    }
}

/// By name where classes have been given names.
fn sizes(classes: &[Class]) -> Vec<Size> {
    let is_named = classes.iter().any(|class| class.name.is_some());
    let size = |class: &Class| match class.width() {
        _ if is_named => Size::Class(class.name()),
        Some(width) => Size::Width(width),
        None => Size::Gbps(class.bandwidth()),
    };
    classes.iter().map(size).collect()
}

/// What became of a trace on a network that was empty at first. These are counts, so they have no interval.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Replay {
    /// The share of the requests that were blocked.
    pub bp: f64,
    /// The share of the requested slots, or Gb/s, that was blocked.
    pub bandwidth_bp: f64,
    /// The number of requests.
    pub requests: u64,
    /// The number of those that were blocked.
    pub blocked: u64,
    /// The mean number of connections that defragmentation moved for each request.
    pub moves: f64,
    /// What a reader of the figures should know.
    pub notes: Vec<String>,
    causes: [u64; CAUSES],
    /// The details are not kept: whoever asks for them plays it again.
    playing: Playing,
}

#[derive(Clone)]
struct Playing {
    /// With a flow for each pair and class of the trace.
    scenario: Scenario,
    trace: Trace,
    /// By request.
    flows: Arc<Vec<u32>>,
    seed: u64,
}

impl fmt::Debug for Playing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.trace.fmt(f)
    }
}

/// A network to which the first requests of a trace have been offered.
struct Player<'a> {
    instance: &'a Instance<'a>,
    stream: Box<dyn AnyStream + 'a>,
    counts: Counts,
    control: &'a Control,
    total: usize,
}

impl Player<'_> {
    fn offer(&mut self, requests: usize) -> Result<()> {
        self.control.check()?;
        let before = self.counts.requests;
        self.stream.offer(requests, &mut Tally { counts: Some(&mut self.counts), rerouted: &mut [] })?;
        if before >> 16 != self.counts.requests >> 16 {
            self.control.report("replaying", self.counts.requests as f64 / self.total as f64);
        }
        Ok(())
    }
}

impl Playing {
    fn with_player<T>(
        &self,
        instance: &Instance,
        control: &Control,
        work: impl FnOnce(&mut Player) -> Result<T>,
    ) -> Result<T> {
        let (rule, digest) = (Rule::new(instance, control)?, Sha256::digest(self.seed.to_le_bytes()));
        let (source, random) =
            (Recording::new(&self.trace.0.requests, &self.flows), Random::new(std::array::from_fn(|i| digest[i])));
        let stream = event_loop::stream(&rule, Box::new(source), random, Cpu::allowed());
        work(&mut Player { instance, stream, counts: Counts::zero(instance), control, total: self.flows.len() })
    }
}

impl Replay {
    /// Offers a trace to an empty network. At equal times departures go first. `seed` serves random fit.
    pub fn new(scenario: &Scenario, trace: &Trace, seed: u64) -> Result<Self> {
        Self::new_with(scenario, trace, seed, &Control::default())
    }

    pub(crate) fn new_with(given: &Scenario, trace: &Trace, seed: u64, control: &Control) -> Result<Self> {
        let classes = given.classes.iter().map(|class| Class { share: 1.0, ..class.clone() }).collect();
        let scenario = Scenario { classes, load: Some(1.0), offered: Offered::Uniform, ..matching::unweighted(given) };
        let instance = Instance::new(&scenario, control)?;
        simulate::applies(&instance)?;
        let flows = Arc::new(matching::flows(&instance, trace)?);
        let playing = Playing { scenario: scenario.clone(), trace: trace.clone(), flows, seed };
        let counts = playing.with_player(&instance, control, |player| {
            let step = simulate::requests_between_checks(&instance) as usize;
            (0..player.total).step_by(step).try_for_each(|done| player.offer(step.min(player.total - done)))?;
            Ok(std::mem::take(&mut player.counts))
        })?;
        let bandwidth = |count: &dyn Fn(usize) -> u64| -> f64 {
            let flows = instance.flows.iter().enumerate();
            flows.map(|(index, flow)| count(index) as f64 * scenario.classes[flow.class as usize].bandwidth()).sum()
        };
        let unused = given.unused_settings().into_iter().filter(|own| own.was_chosen && own.name != "converters");
        let unused = unused.map(|own| format!("warning: not used: {}", own.words(given)));
        Ok(Self {
            bp: counts.lost() as f64 / counts.requests as f64,
            bandwidth_bp: bandwidth(&|flow| counts.blocked[flow]) / bandwidth(&|flow| counts.offered(flow)),
            requests: counts.requests,
            blocked: counts.lost(),
            moves: counts.moved as f64 / counts.requests as f64,
            notes: instance.notes().into_iter().chain(unused).collect(),
            causes: counts.causes,
            playing,
        })
    }
}

impl fmt::Display for Replay {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (blocked, requests) = (grouped(self.blocked), counted(self.requests as usize, "request"));
        write!(
            f,
            "blocking     {:.4e} (replay, {blocked} of {requests})\nbandwidth    {:.4e}",
            self.bp, self.bandwidth_bp
        )?;
        let causes = Cause::ALL.into_iter().zip(self.causes).filter(|own| own.1 > 0);
        let causes: Vec<_> = causes.map(|(cause, count)| format!("{} {}", cause.name(), grouped(count))).collect();
        if !causes.is_empty() {
            write!(f, "\ncauses       {}", causes.join("; "))?;
        }
        if self.moves > 0.0 {
            write!(f, "\nmoves        {:.4} for each request", self.moves)?;
        }
        self.notes
            .iter()
            .try_for_each(|note| write!(f, "\n{}{note}", if note.starts_with("warning: ") { "" } else { "note: " }))
    }
}
