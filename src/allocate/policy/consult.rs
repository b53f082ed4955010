//! Asks a score or a policy where a request goes.

use super::loss::{LossTables, Moment};
use super::machine::{Machine, Scratch};
use super::offer::{Candidate, Memory, Offer};
use super::runner::{Runner, check_choice};
use crate::allocate::admission::Admission;
use crate::allocate::choices::Choices;
use crate::allocate::instance::Instance;
use crate::allocate::slots::block::{Block, Layout};
use crate::allocate::slots::spectrum::{SlotBuffer, Spectrum};
use crate::allocate::slots::words;
use crate::model::control::Control;
use crate::model::error::Result;
use crate::model::policy::{Policy, Request, RouteOption};
use crate::model::strategy::{Body, Cost, Strategy, Windows};
use crate::model::window::{Facts, Spot, Window};
use std::cell::RefCell;
use std::sync::{Mutex, OnceLock, PoisonError};

/// What all threads share.
pub(crate) struct Adviser<'a> {
    instance: &'a Instance<'a>,
    strategy: &'a Strategy,
    control: Control,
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
    costs: [Cost; 2],
}

fn ask_function(policy: &dyn Policy, offer: &Offer) -> Result<Option<(usize, usize)>> {
    let option = |route: usize| {
        let starts: Vec<_> = words::members(offer.starts(route)).map(|start| start as usize).collect();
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
    [least, cost]: &mut [Cost; 2],
    mut cost_of: impl FnMut(Spot, &mut Cost) -> Result<()>,
) -> Result<Option<(usize, usize)>> {
    let mut best = None;
    for route in 0..offer.candidates.len() {
        let starts = offer.starts(route);
        'route: for (index, &word) in starts.iter().enumerate() {
            let mut rest = if windows == Windows::Edges { words::edges(starts, index) } else { word };
            while rest != 0 {
                let start = 64 * index as u32 + rest.trailing_zeros();
                cost.clear();
                cost_of(Spot { route, hop: 0, start }, cost)?;
                if !cost.is_empty() && (best.is_none() || cost < least) {
                    best = Some((route, start as usize));
                    std::mem::swap(cost, least);
                }
                if windows == Windows::First {
                    break 'route;
                }
                rest &= rest - 1;
            }
        }
    }
    Ok(best)
}

impl<'a> Adviser<'a> {
    pub fn new(instance: &'a Instance<'a>, strategy: &'a Strategy, control: &Control) -> Result<Self> {
        let runner = strategy.program().map(|program| Runner::new(program, instance)).transpose()?;
        Ok(Self {
            instance,
            strategy,
            control: control.clone(),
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
        let (instance, parts) = (self.instance, choices.of(flow));
        let (own, routes) = (&instance.flows[flow], &instance.routes);
        desk.candidates.clear();
        desk.sets.clear();
        L::Block::compiled(
            #[inline(always)]
            || {
                for (choice, part) in parts.iter().enumerate() {
                    let known = desk.sets.len();
                    desk.sets.extend_from_slice(spectrum.common(choices.fibres(part), buffer).words());
                    let free = words::count(buffer.words());
                    if words::is_empty(buffer.keep_starts(part.width())) {
                        desk.sets.truncate(known);
                        continue;
                    }
                    desk.sets.extend_from_slice(buffer.words());
                    let path = instance.choices[own.choices.start as usize + choice].path;
                    let (rank, span) =
                        (path - routes.pairs[own.pair as usize].paths.start, routes.paths[path as usize]);
                    desk.candidates.push(Candidate { choice, rank, path, span, width: part.width(), free });
                    if self.strategy.options.first_route {
                        break;
                    }
                }
            },
        );
        if desk.candidates.is_empty() {
            return Ok(None);
        }
        let chosen = self.choose(spectrum.words(), buffer.words().len(), flow, desk)?;
        Ok(Some(chosen.map_or(Admission::Refused, |(route, start)| {
            let rank = desk.candidates[route].choice;
            Admission::Aligned { rank, part: parts[rank].at(start as u32) }
        })))
    }

    #[inline(never)]
    fn choose(&self, free: &[u64], stride: usize, flow: usize, desk: &mut Desk) -> Result<Option<(usize, usize)>> {
        desk.requests += 1;
        let Desk { requests, candidates, sets, memory, scratch, costs } = desk;
        let (moment, fibres) =
            (Moment { instance: self.instance, free, stride, request: *requests }, self.instance.all_fibres());
        let (offer, windows) = (
            &Offer { moment, flow, candidates, sets, fibres, tables: &self.tables, memory },
            self.strategy.options.windows,
        );
        match (&self.strategy.body, &self.runner) {
            (Body::PolicyFunction(policy), _) => ask_function(&**policy, offer),
            (Body::ScoreFunction(score), _) => {
                cheapest(offer, windows, costs, |spot, cost| score(&Window { facts: offer, spot }, cost))
            }
            (body, runner) => {
                let runner = runner.as_ref().expect("a tree has a runner");
                let scratch = scratch.get_or_insert_with(|| Scratch::new(&runner.constants));
                let machine = &mut Machine::new(offer, &runner.constants, scratch, self.control.flag());
                match body {
                    Body::Score(_) => cheapest(offer, windows, costs, |spot, cost| runner.cost(machine, spot, cost)),
                    _ => runner.choice(machine),
                }
            }
        }
    }
}
