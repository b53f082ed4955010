//! The chain of an elaborate scenario. A state is the sorted numbers of its placements, and an arrival
//! is followed by asking the rule once for each sequence of numbers that it can draw.

use super::budget::{Budget, too_large};
use super::chain::{Clock, Graph};
use super::ideal::Ideal;
use super::listing::{Listing, Register};
use crate::allocate::admission::Admission;
use crate::allocate::cause::{CAUSES, Cause};
use crate::allocate::ledger::Placement;
use crate::allocate::occupancy::Occupancy;
use crate::allocate::rule::{Rule, Workspace};
use crate::allocate::slots::cpu::AnyWidth;
use crate::allocate::slots::words;
use crate::model::control::Control;
use crate::model::defragmentation::Defragmentation;
use crate::model::error::{Result, bail};

/// Each number that has been drawn, and how many there were to draw from.
#[derive(Default)]
struct Draws(Vec<(u32, u32)>);

impl Draws {
    /// Goes on to the next sequence, if there is one.
    fn advance(&mut self) -> bool {
        while self.0.pop_if(|(drawn, count)| *drawn + 1 == *count).is_some() {}
        self.0.last_mut().map(|(drawn, _)| *drawn += 1).is_some()
    }

    fn chance(&self) -> f64 {
        1.0 / self.0.iter().map(|own| f64::from(own.1)).product::<f64>()
    }
}

struct Explorer<'a> {
    rule: &'a Rule<'a>,
    placements: Register<Placement>,
    network: Occupancy<AnyWidth>,
    workspace: Workspace<'a, AnyWidth>,
    /// Those of the state at hand in the ledger.
    rows: Vec<u32>,
    target: Vec<u32>,
}

impl Explorer<'_> {
    fn turn_to(&mut self, state: &[u32]) {
        let (instance, network) = (self.rule.instance, &mut self.network);
        self.rows.drain(..).for_each(|row| network.strike(instance, row));
        self.rows.extend(state.iter().map(|&own| network.enter(instance, &self.placements.all[own as usize])));
    }

    fn used(&self) -> Vec<u16> {
        let (spectra, spectrum) = (&self.rule.instance.spectra, &self.network.spectrum);
        (0..spectra.slots.len())
            .map(|fibre| (spectra.usable(fibre) - words::count(spectrum.fibre(fibre as u16))) as u16)
            .collect()
    }

    /// Gives the verdict on a request, and the mean number of connections that it moves.
    fn follow_arrival(&mut self, state: &[u32], flow: usize, listing: &mut Listing) -> Result<(u16, f64)> {
        const MOST_WAYS: usize = 1_000_000;
        let (Self { rule, placements, network, workspace, rows, target }, mut draws, mut moves) =
            (self, Draws::default(), 0.0);
        for _ in 0..MOST_WAYS {
            let mut depth = 0;
            let admission = rule.admit(network, flow, workspace, &mut |count| {
                depth += 1;
                draws.0.resize(draws.0.len().max(depth), (0, count));
                draws.0[depth - 1].0
            });
            // Whether a request fits, and on which choice, does not depend on what is drawn.
            let rank = match admission {
                Admission::Aligned { rank, .. } | Admission::Listed { rank } => rank,
                Admission::NoRoom => return Ok((rule.cause(network, flow, workspace) as u16, 0.0)),
                Admission::Refused => return rule.pause(workspace).map(|()| (Cause::Refused as u16, 0.0)),
            };
            let moved = workspace.planner.moves.listed();
            let now = |(&own, row): (&u32, &u32)| {
                moved.iter().find(|own| own.0 == *row).map_or(own, |own| placements.number(&own.1))
            };
            target.clear();
            target.extend(state.iter().zip(&*rows).map(now));
            target.push(placements.number(&rule.listed(flow, workspace)));
            target.sort_unstable();
            listing.lead_to(target, Clock::Arrival { flow: flow as u32 }, draws.chance());
            moves += draws.chance() * moved.len() as f64;
            if !draws.advance() {
                return Ok(((CAUSES + rank) as u16, moves));
            }
        }
        Err(too_large("too many kinds of connection"))
    }

    /// The flows of the connections of a state, sorted.
    fn flows_of(&self, state: &[u32]) -> Vec<u32> {
        let flow = |&own: &u32| self.rule.instance.choices[self.placements.all[own as usize].choice as usize].flow;
        let mut flows: Vec<_> = state.iter().map(flow).collect();
        flows.sort_unstable();
        flows
    }

    /// Σ hops × possible starts of the state at hand, over routes and classes.
    fn openness(&mut self) -> u32 {
        let (instance, placer) = (self.rule.instance, &mut self.workspace.planner.placer);
        let of_choice = |choice: usize| {
            placer.free_starts(&self.network.spectrum, instance.fibres(choice), instance.choices[choice].width);
            instance.fibres(choice).len() as u32 * words::count(&placer.starts)
        };
        (0..instance.choices.len()).map(of_choice).sum()
    }

    /// With `ideal`, a request that it can make room for waits. `visit` sees each ordinary state.
    fn explore<'l>(
        &mut self,
        mut listing: Listing<'l>,
        ideal: Option<&Ideal>,
        budget: &Budget,
        control: &Control,
        mut visit: impl FnMut(&mut Self, &[u32]),
    ) -> Result<Listing<'l>> {
        let instance = self.rule.instance;
        let mut verdicts = vec![0; instance.flows.len()];
        while let Some(state) = listing.unexplored() {
            control.check()?;
            if listing.explored().is_multiple_of(0x1000) {
                control.report("building states", listing.done());
            }
            if let Some(ideal) = ideal.filter(|_| Ideal::is_rearranging(&state)) {
                let used = ideal.follow(&state, &mut listing, &mut verdicts);
                listing.end_row(&verdicts, &used, 0.0, budget)?;
                continue;
            }
            self.turn_to(&state);
            for (index, &own) in state.iter().enumerate() {
                let class = instance.class_of(self.placements.all[own as usize].choice as usize) as u32;
                listing.lead_to(&[&state[..index], &state[index + 1..]].concat(), Clock::Departure { class }, 1.0);
            }
            let mut moves = 0.0;
            for (flow, verdict) in verdicts.iter_mut().enumerate() {
                let moved;
                (*verdict, moved) = self.follow_arrival(&state, flow, &mut listing)?;
                moves += instance.flows[flow].share * moved;
                if let Some(ideal) =
                    ideal.filter(|_| [Cause::Fragmentation as u16, Cause::Continuity as u16].contains(verdict))
                    && ideal.lets_wait(&self.flows_of(&state), &[], flow as u32, &mut listing)
                {
                    *verdict = CAUSES as u16;
                }
            }
            listing.end_row(&verdicts, &self.used(), moves, budget)?;
            visit(self, &state);
        }
        Ok(listing)
    }
}

pub(super) fn graph(rule: &Rule, budget: &Budget, control: &Control) -> Result<Graph> {
    let (instance, network) = (rule.instance, rule.empty_network());
    let (placements, rows, target) = Default::default();
    let mut explorer = Explorer { rule, placements, workspace: rule.workspace(&network), network, rows, target };
    let mut ideal = None;
    if let Some(Defragmentation::Ideal(_)) = instance.scenario.defragmentation {
        if instance.flows.iter().any(|flow| flow.choices.len() > 1) {
            bail!(
                "defragment() by \"ideal\" and alternate routes cannot go together, as that chain has one route a pair; remove one of them"
            );
        }
        let ideal = ideal.insert(Ideal::default());
        explorer.explore(Listing::new(instance), None, budget, control, |explorer, state| {
            ideal.consider(explorer.flows_of(state), explorer.openness(), state);
        })?;
    }
    Ok(explorer.explore(Listing::new(instance), ideal.as_ref(), budget, control, |_, _| {})?.into_graph())
}
