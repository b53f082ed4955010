//! The one event loop: a source of requests, offered to a copy of the network.

use super::counts::Tally;
use crate::allocate::ledger::Placement;
use crate::allocate::occupancy::{Connection, Occupancy};
use crate::allocate::rule::{Rule, Workspace};
use crate::allocate::slots::any::AnySpectrum;
use crate::allocate::slots::block::{Block, Layout};
use crate::allocate::slots::cpu::{Cpu, LayoutJob};
use crate::model::error::Result;
use crate::model::mode::Fit;
use crate::solve::traffic::random::Random;
use crate::solve::traffic::source::{Arrival, Departure, Source};

/// Hides the layout of the spectrum, so that only the loop is compiled for each.
pub(in crate::solve) trait AnyStream: Send {
    fn offer(&mut self, requests: usize, tally: &mut Tally) -> Result<()>;
    /// Of the request that was offered last.
    fn last_seat(&self) -> u32;
    /// Where the request of `flow` in a seat lies, unless it was blocked.
    fn placement(&self, flow: usize, seat: u32) -> Option<Placement>;
}

/// `random` serves random fit, so that the traffic is the same under every rule.
pub(in crate::solve) fn stream<'a>(
    rule: &'a Rule<'a>,
    source: Box<dyn Source + 'a>,
    random: Random,
    cpu: Cpu,
) -> Box<dyn AnyStream + 'a> {
    cpu.with_layout(rule.instance.spectra.most_slots(), NewStream { rule, source, random })
}

struct NewStream<'a> {
    rule: &'a Rule<'a>,
    source: Box<dyn Source + 'a>,
    random: Random,
}

impl<'a> LayoutJob for NewStream<'a> {
    type Output = Box<dyn AnyStream + 'a>;

    fn run<L: Layout>(self) -> Self::Output {
        let Self { rule, source, random } = self;
        let network = rule.empty_network::<L>();
        let served = Served { rule, random, workspace: rule.workspace(&network), network, held: Vec::new() };
        let crowd = (4 * rule.instance.spectra.slots.iter().map(|&slots| slots as usize).sum::<usize>()).max(1 << 17);
        Box::new(Stream { source, served, arrived: 0, departed: 0, crowd, unswept: 0 })
    }
}

/// The network's side of a stream.
struct Served<'a, L: Layout> {
    rule: &'a Rule<'a>,
    random: Random,
    network: Occupancy<L>,
    workspace: Workspace<'a, L>,
    /// By seat.
    held: Vec<Connection>,
}

#[inline(always)]
fn depart<L: Layout>(rule: &Rule, network: &mut Occupancy<L>, held: &mut [Connection], departure: Departure) {
    let (seat, heir) = (departure.seat as usize, departure.heir as usize);
    let leaving = held[seat];
    // Word by word: the heir has mostly just been written so, and one wide load would stall on that.
    *held[seat].words()[0] = *held[heir].words()[0];
    rule.release(network, leaving);
    *held[seat].words()[1] = *held[heir].words()[1];
}

impl<L: Layout> Served<'_, L> {
    /// The hot loop. `fit` is that of the rule, or nothing for a policy.
    #[inline(always)]
    fn play(
        &mut self,
        fit: Option<Fit>,
        arrivals: &[Arrival],
        departures: &[Departure],
        mut departed: usize,
        tally: &mut Tally,
    ) {
        let Self { rule, network, workspace, random, .. } = self;
        let (rule, held) = (*rule, &mut self.held[..]);
        for arrival in arrivals {
            while departed < arrival.departed as usize {
                depart(rule, network, held, departures[departed]);
                departed += 1;
            }
            let flow = arrival.flow as usize;
            if fit.is_none() {
                tally.look(network.spectrum.words(), network.spectrum.stride());
            }
            let admission = rule.admit_by(fit, network, flow, workspace, &mut |count| random.below(count));
            held[arrival.seat as usize] = rule.connect(network, flow, admission, workspace, tally);
        }
    }

    fn depart_all(&mut self, departures: &[Departure]) {
        L::Block::compiled(
            #[inline(always)]
            || {
                for &departure in departures {
                    depart(self.rule, &mut self.network, &mut self.held, departure);
                }
            },
        );
    }
}

/// Aligned so that no two threads write to one cache line.
#[repr(align(128))]
struct Stream<'a, L: Layout> {
    source: Box<dyn Source + 'a>,
    served: Served<'a, L>,
    /// How far the source's batch has been played.
    arrived: usize,
    departed: usize,
    /// Far more requests than the network can hold, and the arrivals since the source was last rid of the blocked ones.
    crowd: usize,
    unswept: usize,
}

impl<L: Layout> Stream<'_, L> {
    fn next_batch(&mut self) {
        let (nothing, served) = (self.served.rule.nothing(), &mut self.served);
        served.depart_all(&self.source.batch().departures[self.departed..]);
        // In a vast overload the blocked requests would fill the memory. Dismissing them changes no probability.
        self.unswept += self.arrived;
        if served.held.len().min(self.unswept) > self.crowd {
            let dismissed = self.source.dismiss(&|seat| served.held[seat as usize] == nothing);
            served.depart_all(&dismissed);
            self.unswept = 0;
        }
        self.source.advance();
        served.held.resize(served.held.len().max(self.source.batch().seats), nothing);
        (self.arrived, self.departed) = (0, 0);
    }
}

impl<L: Layout> AnyStream for Stream<'_, L> {
    fn offer(&mut self, mut requests: usize, tally: &mut Tally) -> Result<()> {
        while requests > 0 {
            let (batch, served, departed) = (self.source.batch(), &mut self.served, self.departed);
            let arrivals = &batch.arrivals[self.arrived..batch.arrivals.len().min(self.arrived + requests)];
            let Some(last) = arrivals.last() else {
                self.next_batch();
                continue;
            };
            tally.offered(arrivals);
            // The same loop is compiled once more for first fit, which then needs few enough registers.
            match served.rule.fit() {
                Some(Fit::First) => L::Block::compiled(
                    #[inline(always)]
                    || served.play(Some(Fit::First), arrivals, batch.departures, departed, tally),
                ),
                fit => L::Block::compiled(
                    #[inline(always)]
                    || served.play(fit, arrivals, batch.departures, departed, tally),
                ),
            }
            (self.arrived, self.departed) = (self.arrived + arrivals.len(), last.departed as usize);
            requests -= arrivals.len();
        }
        self.served.rule.pause(&mut self.served.workspace)
    }

    fn last_seat(&self) -> u32 {
        self.source.batch().arrivals[self.arrived - 1].seat
    }

    fn placement(&self, flow: usize, seat: u32) -> Option<Placement> {
        self.served.rule.placement(&self.served.network.ledger, flow, self.served.held[seat as usize])
    }
}
