//! Asks a score or a policy where a request goes.

use super::loss::{LossTables, Moment};
use super::machine::{Machine, Scratch};
use super::offer::{Candidate, Memory, Offer};
use super::runner::{Runner, check_choice};
use crate::allocate::admission::Admission;
use crate::allocate::choices::Choices;
use crate::allocate::instance::{Choice, Instance};
use crate::allocate::slots::block::{Block, Layout};
use crate::allocate::slots::cpu::Cpu;
use crate::allocate::slots::spectrum::{SlotBuffer, Spectrum};
use crate::allocate::slots::words;
use crate::model::control::Control;
use crate::model::error::Result;
use crate::model::policy::{Policy, Request, RouteOption};
use crate::model::strategy::{Body, Strategy, Term, Windows};
use crate::model::window::{Facts, Spot, Window};
use std::cell::RefCell;
use std::sync::{Mutex, OnceLock, PoisonError};

/// What all threads share.
pub(crate) struct Adviser<'a> {
    instance: &'a Instance<'a>,
    strategy: &'a Strategy,
    control: Control,
    cpu: Cpu,
    /// Beside the parts of the choices.
    candidates: Vec<Candidate>,
    runner: Option<Runner>,
    tables: OnceLock<LossTables>,
    /// A desk can be large, so there is one for each thread at work and not for each stream.
    #[allow(clippy::vec_box, reason = "desks are handed back and forth")]
    spare_desks: Mutex<Vec<Box<Desk>>>,
}

/// What one thread works with.
#[derive(Default)]
pub(crate) struct Desk {
    requests: u64,
    candidates: Vec<Candidate>,
    sets: Vec<u64>,
    memory: RefCell<Memory>,
    scratch: Option<Scratch>,
    costs: [Vec<Term>; 2],
}

fn ask_function(policy: &dyn Policy, offer: &Offer) -> Result<Option<(usize, usize)>> {
    let option = |route: usize| {
        let starts: Vec<_> = words::members(offer.starts(route)).into_iter().map(|start| start as usize).collect();
        let lowest = Window { facts: offer, spot: Spot { route, hop: 0, start: starts[0] as u32 } };
        RouteOption {
            path: lowest.path(),
            km: lowest.km(),
            width: lowest.width(),
            free: lowest.free(),
            starts,
            rank: lowest.rank(),
            lowest,
        }
    };
    let request = Request { class: offer.class(), options: (0..offer.candidates.len()).map(option).collect() };
    policy.choose(&request)?.map(|choice| check_choice(offer, choice)).transpose()
}

/// The route and the start of the least cost; of equal ones, the first.
#[inline(always)]
fn cheapest(
    offer: &Offer,
    windows: Windows,
    [least_rest, rest]: &mut [Vec<Term>; 2],
    mut cost_of: impl FnMut(Spot, &mut Vec<Term>) -> Result<Option<Term>>,
) -> Result<Option<(usize, usize)>> {
    let (mut best, mut least) = (None, Term::of_float(f64::INFINITY));
    for route in 0..offer.candidates.len() {
        let starts = offer.starts(route);
        'route: for (index, &word) in starts.iter().enumerate() {
            let mut left = if windows == Windows::Edges { words::edges(starts, index) } else { word };
            while left != 0 {
                let start = 64 * index as u32 + left.trailing_zeros();
                rest.clear();
                if let Some(cost) = cost_of(Spot { route, hop: 0, start }, rest)?
                    && (best.is_none() || cost < least || (cost == least && rest < least_rest))
                {
                    (best, least) = (Some((route, start as usize)), cost);
                    std::mem::swap(rest, least_rest);
                }
                if windows == Windows::First {
                    break 'route;
                }
                left &= left - 1;
            }
        }
    }
    Ok(best)
}

impl<'a> Adviser<'a> {
    pub fn new(
        instance: &'a Instance<'a>,
        choices: &Choices,
        strategy: &'a Strategy,
        control: &Control,
    ) -> Result<Self> {
        let (mut candidates, routes) = (Vec::new(), &instance.routes);
        for (index, flow) in instance.flows.iter().enumerate() {
            let candidate = |(own, choice): (&Choice, u32)| {
                let (rank, span) =
                    (own.path - routes.pairs[flow.pair as usize].paths.start, routes.paths[own.path as usize]);
                Candidate { choice, rank, path: own.path, span, width: own.width }
            };
            if choices.places(index).end > candidates.len() {
                candidates.extend(instance.choices[flow.choices()].iter().zip(0..).map(candidate));
            }
        }
        let runner = strategy.program().map(|program| Runner::new(program, instance)).transpose()?;
        Ok(Self {
            instance,
            strategy,
            control: control.clone(),
            cpu: Cpu::allowed(),
            candidates,
            runner,
            tables: OnceLock::new(),
            spare_desks: Mutex::default(),
        })
    }

    pub fn lend_desk(&self) -> Box<Desk> {
        self.spare_desks.lock().unwrap_or_else(PoisonError::into_inner).pop().unwrap_or_default()
    }

    pub fn take_back(&self, desk: Box<Desk>) {
        self.spare_desks.lock().unwrap_or_else(PoisonError::into_inner).push(desk);
    }

    /// Nothing where no route has an aligned window.
    #[inline(always)]
    pub fn consult<L: Layout>(
        &self,
        choices: &Choices,
        spectrum: &Spectrum<L>,
        flow: usize,
        buffer: &mut SlotBuffer<L>,
        desk: &mut Desk,
    ) -> Result<Option<Admission>> {
        let (parts, routes, stride) = (choices.of(flow), &self.candidates[choices.places(flow)], buffer.words().len());
        if desk.candidates.len() < parts.len() {
            desk.candidates.resize(parts.len(), Candidate::default());
            desk.sets.resize(2 * stride * parts.len(), 0);
        }
        let most = if self.strategy.options.first_route { 1 } else { parts.len() };
        let found = L::Block::compiled(
            #[inline(always)]
            || {
                // Whether a route has a window is a coin toss, so each is written down and only then counted.
                let stride = buffer.words().len();
                let (mut found, candidates, sets) = (0, &mut desk.candidates[..], &mut desk.sets[..]);
                for (part, &route) in parts.iter().zip(routes) {
                    let (common, starts) = sets[2 * stride * found..][..2 * stride].split_at_mut(stride);
                    common.copy_from_slice(spectrum.common(choices.fibres(part), buffer).words());
                    starts.copy_from_slice(buffer.keep_starts(part.width()));
                    candidates[found] = route;
                    found += usize::from(!words::is_empty(buffer.words()));
                    if found == most {
                        break;
                    }
                }
                found
            },
        );
        if found == 0 {
            return Ok(None);
        }
        let chosen = self.choose(spectrum.words(), stride, flow, found, desk)?;
        Ok(Some(chosen.map_or(Admission::Refused, |(route, start)| {
            let rank = desk.candidates[route].choice as usize;
            Admission::Aligned { rank, part: parts[rank].at(start as u32) }
        })))
    }

    #[inline(never)]
    fn choose(
        &self,
        free: &[u64],
        stride: usize,
        flow: usize,
        found: usize,
        desk: &mut Desk,
    ) -> Result<Option<(usize, usize)>> {
        desk.requests += 1;
        let Desk { requests, candidates, sets, memory, scratch, costs } = desk;
        let (moment, fibres) =
            (Moment { instance: self.instance, free, stride, request: *requests }, self.instance.all_fibres());
        let (offer, windows) = (
            &Offer { moment, flow, candidates: &candidates[..found], sets, fibres, tables: &self.tables, memory },
            self.strategy.options.windows,
        );
        match (&self.strategy.body, &self.runner) {
            (Body::PolicyFunction(policy), _) => ask_function(&**policy, offer),
            (Body::ScoreFunction(score), _) => cheapest(offer, windows, costs, |spot, terms| {
                score(&Window { facts: offer, spot }, terms).map(|()| terms.first().copied())
            }),
            (body, runner) => {
                let runner = runner.as_ref().expect("a tree has a runner");
                let scratch = scratch.get_or_insert_with(|| Scratch::new(&runner.constants));
                let machine = &mut Machine::new(offer, &runner.constants, scratch, self.control.flag());
                match body {
                    Body::Score(_) => self.cpu.vectorised(
                        #[inline(always)]
                        || {
                            cheapest(
                                offer,
                                windows,
                                costs,
                                #[inline(always)]
                                |spot, rest| runner.cost(machine, spot, rest),
                            )
                        },
                    ),
                    _ => runner.choice(machine),
                }
            }
        }
    }
}
