//! The Markov chain of the whole network. A state is the set of connections, each with its flow,
//! route and slots.

mod bound;
mod budget;
mod chain;
mod elaborate;
mod explore;
mod fillings;
mod generator;
mod ideal;
mod index;
mod listing;
mod multilevel;
mod optimal;
mod packing;
mod stationary;
mod sweeps;

use super::options::Options;
use super::solution::Solution;
use crate::allocate::cause::CAUSES;
use crate::allocate::instance::Instance;
use crate::model::control::Control;
use crate::model::defragmentation::Defragmentation;
use crate::model::error::{Error, Result, bail};
use crate::model::mode::{Fit, Mode};
use crate::model::scenario::Scenario;
use budget::Budget;
use chain::Chain;
use explore::Purpose;
use optimal::Process;
use sha2::{Digest, Sha256};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, TryLockError};

pub(crate) use budget::{DEPENDS_ON_MEMORY, available_bytes, used_bytes};

const DEFAULT_TOLERANCE: f64 = 1e-9;
const DEFAULT_ITERATIONS: u64 = 2_000;

/// The chains that a solver has built, and the refusals that it has found. Rates play no part in
/// either, so a load sweep does the work once.
#[derive(Default)]
pub(crate) struct Cache(Mutex<Vec<Entry>>);

type Entry = ([u8; 32], Result<Arc<Chain>>);

/// Held while a chain is built, as its size is not known before.
static MEMORY: Mutex<()> = Mutex::new(());

fn take_turn(control: &Control) -> Result<MutexGuard<'static, ()>> {
    loop {
        control.check()?;
        match MEMORY.try_lock() {
            Ok(turn) => return Ok(turn),
            Err(TryLockError::Poisoned(turn)) => return Ok(turn.into_inner()),
            Err(TryLockError::WouldBlock) => std::thread::sleep(std::time::Duration::from_micros(500)),
        }
    }
}

impl Cache {
    fn chain(&self, instance: &Instance, budget: &Budget, control: &Control) -> Result<Arc<Chain>> {
        const MOST_KEPT: usize = 64;
        let key = structure_hash(instance, budget);
        let kept = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let find = || kept().iter().find(|entry| entry.0 == key).map(|entry| entry.1.clone());
        if let Some(found) = find() {
            return found;
        }
        let _turn = take_turn(control)?;
        if let Some(found) = find() {
            return found;
        }
        let mut entries = kept();
        let bytes = |entry: &Entry| entry.1.as_ref().map_or(0, |chain| chain.bytes());
        while entries.len() >= MOST_KEPT || entries.iter().map(bytes).sum::<usize>() > budget.bytes / 8 {
            drop(entries.remove(0));
        }
        drop(entries);
        let built = explore::graph(instance, budget, Purpose::Solve, control)
            .and_then(|graph| graph.into_chain(control))
            .and_then(|chain| budget.reserve(stationary::most_bytes(&chain)).map(|()| Arc::new(chain)));
        // A policy or a model of noise may read anything, such as a length or a share, so its chain is not kept.
        if !control.is_cancelled() && instance.scenario.policy.is_none() && !instance.is_elaborate() {
            kept().push((key, built.clone()));
        }
        built
    }
}

fn structure_hash(instance: &Instance, budget: &Budget) -> [u8; 32] {
    let scenario = instance.scenario;
    let mut hash: Sha256 = instance.layout_hash();
    let is_kept = scenario.policy.is_none() && !instance.is_elaborate();
    hash.update(format!("{} {is_kept} {:?}", scenario.mode, budget.asked_states));
    // A model with more routes than this is refused in any case.
    for choice in 0..instance.choices.len().min(100_000) {
        for segment in instance.segments(choice) {
            hash.update(segment.iter().chain(&[u16::MAX]).flat_map(|fibre| fibre.to_le_bytes()).collect::<Vec<_>>());
        }
    }
    hash.finalize().into()
}

fn require_markov(instance: &Instance) -> Result<()> {
    match instance.is_markov() {
        true => Ok(()),
        false => Err(Error::declined("exact() needs exponential holding times; use simulate()")),
    }
}

pub(super) fn solve(instance: &Instance, options: &Options, cache: &Cache, control: &Control) -> Result<Solution> {
    require_markov(instance)?;
    if instance.rate == 0.0 && instance.scenario.policy.is_none() {
        let mut solution = Solution::of_idle_network(instance, "exact");
        solution.summary.states = 1;
        return Ok(solution);
    }
    let budget = Budget::new(options.max_states, control);
    let chain = cache.chain(instance, &budget, control)?;
    budget.reserve(stationary::most_bytes(&chain))?;
    evaluate(instance, &chain, options, &budget, control)
}

pub(super) fn solve_optimal(instance: &Instance, options: &Options, control: &Control) -> Result<Solution> {
    const DEFAULT_GAP: f64 = 1e-7;
    const DEFAULT_SWEEPS: u64 = 100_000;
    if !instance.is_markov() {
        return Err(Error::declined("optimal() needs exponential holding times; use simulate() with a heuristic"));
    }
    if instance.is_elaborate() {
        return Err(Error::declined(
            "optimal() does not model switched cores, parallel fibres, protection, defragmentation or actual interference; use exact()",
        ));
    }
    let (given, budget) = (instance.scenario, Budget::new(options.max_states, control));
    let free = Scenario { mode: Mode { fit: Fit::Random, ..given.mode }, policy: None, ..given.clone() };
    let (instance, _turn) = (&Instance::new(&free, control)?, take_turn(control)?);
    let process = Process::new(
        explore::graph(instance, &budget, Purpose::Decide, control)?,
        instance,
        options.refuse == Some(true),
    );
    let tolerance = options.tolerance.unwrap_or(DEFAULT_GAP);
    let (values, bounds) = process.solve(tolerance, options.max_iterations.unwrap_or(DEFAULT_SWEEPS), control)?;
    let best = process.greedy(&values);
    drop(process);
    let mut solution = evaluate(instance, &best.into_chain(control)?, &Options::default(), &budget, control)?;
    let summary = &mut solution.summary;
    (summary.method, summary.iterations, summary.residual) = ("optimal".into(), bounds.iterations, bounds.gap());
    summary.notes.push(format!(
        "the best rule takes the place of the scenario's {}",
        if given.policy.is_some() { "policy" } else { "fit rule" }
    ));
    if bounds.gap() > tolerance {
        let mend = if options.max_iterations.unwrap_or(DEFAULT_SWEEPS) == bounds.iterations {
            "raise max_iterations"
        } else {
            "the arithmetic is too coarse for more"
        };
        solution.warn_unconverged(format!(
            "this is the best rule found, and the optimum may be as low as {:.4e}; {mend}",
            bounds.low
        ));
    }
    Ok(solution)
}

fn evaluate(
    instance: &Instance,
    chain: &Chain,
    options: &Options,
    budget: &Budget,
    control: &Control,
) -> Result<Solution> {
    let (tolerance, most) =
        (options.tolerance.unwrap_or(DEFAULT_TOLERANCE), options.max_iterations.unwrap_or(DEFAULT_ITERATIONS));
    let steady = stationary::solve(chain, &chain.rates(instance), tolerance, most, budget, control)?;

    let mut by_verdicts = vec![0.0; chain.verdicts.len()];
    chain.verdicts_of_state.iter().zip(&steady.probabilities).for_each(|(&id, p)| by_verdicts[id as usize] += p);
    let mut solution = Solution::new("exact", vec![0.0; instance.flows.len()], [0.0; CAUSES]);
    solution.rerouted = vec![0.0; instance.choices.len()];
    for (verdicts, probability) in chain.verdicts.iter().zip(by_verdicts) {
        for (index, (flow, &verdict)) in instance.flows.iter().zip(verdicts).enumerate() {
            match usize::from(verdict).checked_sub(CAUSES) {
                Some(rank) => solution.rerouted[flow.choices().start + rank] += probability,
                None => {
                    solution.blocked[index] += if flow.choices.is_empty() { 0.0 } else { probability };
                    solution.causes[usize::from(verdict)] += flow.share * probability;
                }
            }
        }
    }
    let stranded = solution.blocked.iter_mut().zip(&instance.flows).filter(|(_, flow)| flow.choices.is_empty());
    stranded.for_each(|(blocked, _)| *blocked = 1.0);
    if let Some(details) = &chain.details {
        let mut used = vec![0.0; instance.spectra.slots.len()];
        for (own, probability) in details.used.chunks(used.len()).zip(&steady.probabilities) {
            used.iter_mut().zip(own).for_each(|(sum, &slots)| *sum += probability * f64::from(slots));
        }
        solution.used = Some(used);
        solution.summary.moves =
            details.moves.iter().zip(&steady.probabilities).fold(0.0, |sum, (moves, p)| sum + moves * p);
    }
    if let Some(Defragmentation::Ideal(_)) = instance.scenario.defragmentation {
        solution.summary.notes.push("the ideal chain does not count its moves".into());
    }
    let summary = &mut solution.summary;
    (summary.states, summary.iterations, summary.residual) = (chain.states, steady.iterations, steady.residual);
    if !steady.converged {
        let (count, residual) = (steady.iterations, steady.residual);
        solution.warn_unconverged(format!(
            "did not converge in {count} iterations (residual {residual:.1e}); raise max_iterations or tolerance"
        ));
    }
    Ok(solution)
}

/// One state of a single link.
pub(crate) struct LinkState {
    /// The class, first slot and width of each connection, from the lowest slot.
    pub connections: Vec<(usize, usize, usize)>,
    pub probability: f64,
}

/// Every reachable state of a network of one link, with its probability.
pub(crate) fn link_states(instance: &Instance, control: &Control) -> Result<Vec<LinkState>> {
    const MOST_LISTED: u64 = 2_000_000;
    require_markov(instance)?;
    if instance.spectra.numbering.links != 1 {
        let links = instance.spectra.numbering.links;
        bail!("link states are listed for single_link() only, and this network has {links} links");
    } else if instance.spectra.slots.len() > 1 || instance.is_elaborate() || !instance.spectra.open().is_empty() {
        bail!(
            "link states are listed for one plain spectrum only; remove bands, cores, fibres, reserved slots, defragmentation and actual interference"
        );
    }
    let budget = Budget::new(Some(MOST_LISTED), control);
    let chain = explore::graph(instance, &budget, Purpose::List, control)?.into_chain(control)?;
    let steady = stationary::solve(&chain, &chain.rates(instance), 1e-12, DEFAULT_ITERATIONS, &budget, control)?;
    if !steady.converged {
        return Err(Error::declined("the state probabilities did not converge; bring the rates closer together"));
    }
    let connection = |&(choice, start): &(u32, u16)| {
        (instance.class_of(choice as usize), usize::from(start), instance.choices[choice as usize].width as usize)
    };
    let states = chain.listed.iter().zip(steady.probabilities);
    Ok(states
        .map(|(state, probability)| LinkState { connections: state.iter().map(connection).collect(), probability })
        .collect())
}
