//! The allocation rule. The exact chain follows every window that it offers; the simulators draw one.

mod blame;

use super::admission::{Admission, Witness};
use super::cause::Cause;
use super::choices::{Choices, Part};
use super::defragment::Mover;
use super::instance::Instance;
use super::ledger::{Ledger, Placement};
use super::occupancy::{Connection, Occupancy};
use super::placer::Draw;
use super::planner::Planner;
use super::policy::consult::{Adviser, Desk};
use super::protection::AlignedPairs;
use super::signals::Signals;
use super::slots::any::{AnySpectrum, Piece};
use super::slots::block::{Block, Layout};
use super::slots::spectrum::{SlotBuffer, Spectrum};
use crate::model::control::Control;
use crate::model::defragmentation::Defragmentation;
use crate::model::error::{Error, Result};
use crate::model::mode::{Fit, Mode};
use std::borrow::Cow;

/// What all copies of a network share.
pub(crate) struct Rule<'a> {
    pub instance: &'a Instance<'a>,
    pub choices: Choices<'a>,
    /// Whether every connection has a row of the ledger.
    pub is_elaborate: bool,
    mode: Mode,
    policy: Option<Adviser<'a>>,
    pairs: Option<AlignedPairs>,
    dark: Option<Box<Signals>>,
}

/// What one thread needs to apply the rule.
pub(crate) struct Workspace<'a, L: Layout> {
    pub buffer: SlotBuffer<L>,
    pub planner: Planner<'a>,
    /// Of the last request that `AlignedPairs` placed.
    pair: [Part; 2],
    /// The first failure of a policy. It ends the run.
    failure: Option<Error>,
    desk: Option<Box<Desk>>,
}

impl<'a> Rule<'a> {
    pub fn new(instance: &'a Instance<'a>, control: &Control) -> Result<Self> {
        let (choices, scenario) = (Choices::new(instance), instance.scenario);
        let policy = scenario.policy.as_ref().map(|strategy| Adviser::new(instance, &choices, strategy, control));
        let (is_elaborate, dark) = (instance.is_elaborate(), Signals::new(instance));
        let pairs = AlignedPairs::new(instance, &choices);
        Ok(Self { instance, choices, is_elaborate, mode: scenario.mode, policy: policy.transpose()?, pairs, dark })
    }

    fn empty_spectrum<L: Layout>(&self) -> Spectrum<L> {
        let mut spectrum = Spectrum::empty(&self.instance.spectra.slots, self.choices.widest);
        self.instance.spectra.open().iter().enumerate().for_each(|(fibre, open)| spectrum.keep_only(fibre, open));
        spectrum
    }

    pub fn empty_network<L: Layout>(&self) -> Occupancy<L> {
        Occupancy { spectrum: self.empty_spectrum(), ledger: Ledger::default(), signals: self.dark.clone() }
    }

    pub fn workspace<L: Layout>(&self, network: &Occupancy<L>) -> Workspace<'a, L> {
        let mut planner = Planner::new(self.instance, network.spectrum.stride());
        // The ideal chain adds its own moves to a rule that has none.
        let method = self.instance.scenario.defragmentation.filter(|own| !matches!(own, Defragmentation::Ideal(_)));
        planner.mover = method.map(|method| Box::new(Mover::new(method, Box::new(self.empty_spectrum::<L>()))));
        Workspace {
            buffer: network.spectrum.buffer(),
            planner,
            pair: [self.choices.nothing; 2],
            failure: None,
            desk: None,
        }
    }

    pub fn nothing(&self) -> Connection {
        Connection(self.choices.nothing)
    }

    /// The index in the instance of a flow's choice.
    #[inline(always)]
    pub fn choice(&self, flow: usize, rank: usize) -> usize {
        self.instance.flows[flow].choices.start as usize + rank
    }

    /// Whether the rule takes any start of the windows of `admission` with equal probability.
    pub fn draws(&self, admission: &Admission) -> bool {
        self.mode.fit == Fit::Random && (self.policy.is_none() || matches!(admission, Admission::Listed { .. }))
    }

    /// Decides on a request of `flow`. Random fit asks `draw` for a number below its count of starts.
    #[inline(always)]
    pub fn admit<L: Layout>(
        &self,
        network: &Occupancy<L>,
        flow: usize,
        workspace: &mut Workspace<L>,
        draw: &mut impl FnMut(u32) -> u32,
    ) -> Admission {
        self.admit_by(self.fit(), network, flow, workspace, draw)
    }

    /// Nothing where a policy or the planner must be asked.
    pub fn fit(&self) -> Option<Fit> {
        (self.policy.is_none() && !self.is_elaborate).then_some(self.mode.fit)
    }

    /// As `admit`, for a caller that has `fit()` as a constant.
    #[inline(always)]
    pub fn admit_by<L: Layout>(
        &self,
        fit: Option<Fit>,
        network: &Occupancy<L>,
        flow: usize,
        workspace: &mut Workspace<L>,
        draw: &mut impl FnMut(u32) -> u32,
    ) -> Admission {
        if fit.is_none() {
            if let Some(pairs) = &self.pairs {
                return self.admit_pair(pairs, network, flow, workspace, draw);
            }
            match self.ask(network, flow, workspace, draw) {
                Admission::NoRoom if self.mode.conversion && !self.is_elaborate => {}
                admission => return admission,
            }
        }
        let (fit, mut rank, mut part) = (fit.unwrap_or(self.mode.fit), 0, self.choices.first(flow));
        loop {
            let fibres = self.choices.fibres(&part);
            if let Some(start) = network.spectrum.find(fibres, part.width(), fit, &mut workspace.buffer, &mut *draw) {
                return Admission::Aligned { rank, part: part.at(start) };
            }
            let all = self.choices.of(flow);
            if self.mode.conversion
                && rank < all.len()
                && self.convert(&network.spectrum, self.choice(flow, rank), &mut workspace.planner, draw)
            {
                return Admission::Listed { rank };
            }
            rank += 1;
            let Some(&next) = all.get(rank) else { return Admission::NoRoom };
            part = next;
        }
    }

    #[inline(always)]
    fn admit_pair<L: Layout>(
        &self,
        pairs: &AlignedPairs,
        network: &Occupancy<L>,
        flow: usize,
        workspace: &mut Workspace<L>,
        draw: Draw,
    ) -> Admission {
        L::Block::compiled(
            #[inline(always)]
            || {
                let (spectrum, buffer) = (&network.spectrum, &mut workspace.buffer);
                let found = pairs.find(&self.choices, spectrum, flow, self.mode.fit, buffer, draw);
                let Some([(rank, working), (_, backup)]) = found else { return Admission::NoRoom };
                workspace.pair = [working, backup];
                Admission::Listed { rank }
            },
        )
    }

    #[inline(never)]
    fn convert(&self, spectrum: &dyn AnySpectrum, choice: usize, planner: &mut Planner, draw: Draw) -> bool {
        planner.placement.clear();
        planner.placement.choice = choice as u32;
        planner.placer.convert(spectrum, choice, self.mode.fit, &mut planner.placement.pieces, draw)
    }

    /// Takes the slots that `admit` has just given to a request.
    #[inline(always)]
    pub fn connect<L: Layout>(
        &self,
        network: &mut Occupancy<L>,
        flow: usize,
        admission: Admission,
        workspace: &mut Workspace<L>,
        witness: &mut impl Witness,
    ) -> Connection {
        let (rank, connection) = match admission {
            Admission::Aligned { rank, part } => {
                network.spectrum.take(self.choices.fibres(&part), part.start(), part.width());
                (rank, Connection(part))
            }
            Admission::Listed { rank } => (rank, self.enter(network, workspace, witness)),
            Admission::NoRoom => {
                witness.blocked(flow, || self.cause(network, flow, workspace));
                return self.nothing();
            }
            Admission::Refused => {
                witness.blocked(flow, || Cause::Refused);
                return self.nothing();
            }
        };
        if rank > 0 {
            witness.rerouted(self.choice(flow, rank));
        }
        connection
    }

    #[inline(never)]
    fn enter<L: Layout>(
        &self,
        network: &mut Occupancy<L>,
        workspace: &Workspace<L>,
        witness: &mut impl Witness,
    ) -> Connection {
        if self.pairs.is_some() {
            return Connection::of_row(&self.choices, network.enter_pair(&self.choices, workspace.pair));
        }
        let planner = &workspace.planner;
        if !planner.moves.listed().is_empty() {
            network.relocate(&planner.moves);
            witness.moved(planner.moves.listed().len());
        }
        Connection::of_row(&self.choices, network.enter(self.instance, &planner.placement))
    }

    #[inline(always)]
    pub fn release<L: Layout>(&self, network: &mut Occupancy<L>, connection: Connection) {
        match (connection.row(), connection.0) {
            (None, part) => network.spectrum.release(self.choices.fibres(&part), part.start(), part.width()),
            (Some(row), _) if self.pairs.is_some() => network.strike_pair(&self.choices, row),
            (Some(row), _) => network.strike(self.instance, row),
        }
    }

    /// Where a connection of `flow` lies; nothing for a blocked request.
    pub fn placement(&self, ledger: &Ledger, flow: usize, connection: Connection) -> Option<Placement> {
        match connection.row() {
            Some(row) if self.pairs.is_some() => self.placement_of(flow, &ledger.pairs[row as usize]),
            Some(row) => Some(ledger.rows[row as usize].clone()),
            None => self.placement_of(flow, &[connection.0]),
        }
    }

    /// Where the request of `flow` that `admit` has just listed would lie.
    pub fn listed<'w, L: Layout>(&self, flow: usize, workspace: &'w Workspace<L>) -> Cow<'w, Placement> {
        let of_pair = self.pairs.as_ref().and_then(|_| self.placement_of(flow, &workspace.pair));
        of_pair.map_or(Cow::Borrowed(&workspace.planner.placement), Cow::Owned)
    }

    /// Of one placed part, or of two with protection.
    fn placement_of(&self, flow: usize, parts: &[Part]) -> Option<Placement> {
        let mut placement = Placement::default();
        for (index, placed) in parts.iter().enumerate() {
            let (start, width) = (placed.start(), placed.width() as u16);
            let choice = self.choice(flow, self.choices.of(flow).iter().position(|part| part.at(start) == *placed)?);
            let fibres = self.instance.fibres(choice).iter();
            placement.pieces.extend(fibres.map(|&fibre| Piece { fibre, start: start as u16, width }));
            match index {
                0 => placement.choice = choice as u32,
                _ => placement.backup = Some(choice as u32),
            }
        }
        Some(placement)
    }

    #[inline(never)]
    fn ask<L: Layout>(
        &self,
        network: &Occupancy<L>,
        flow: usize,
        workspace: &mut Workspace<L>,
        draw: Draw,
    ) -> Admission {
        let Workspace { planner, failure, desk, .. } = workspace;
        if failure.is_some() {
            return Admission::Refused;
        }
        let advice =
            self.policy.as_ref().map(|adviser| (adviser, &mut **desk.get_or_insert_with(|| adviser.lend_desk())));
        let admission = match advice {
            Some((adviser, desk)) if !self.is_elaborate => {
                adviser.consult(&self.choices, &network.spectrum, flow, desk)
            }
            advice => planner.plan(network.scene(), flow, advice, draw),
        };
        admission.unwrap_or_else(|error| {
            *failure = Some(error);
            Admission::Refused
        })
    }

    /// Ends a spell of work, and tells of a policy that failed in it.
    pub fn pause<L: Layout>(&self, workspace: &mut Workspace<L>) -> Result<()> {
        if let Some((adviser, desk)) = self.policy.as_ref().zip(workspace.desk.take()) {
            adviser.take_back(desk);
        }
        workspace.failure.take().map_or(Ok(()), Err)
    }
}

#[cfg(test)]
mod tests;
