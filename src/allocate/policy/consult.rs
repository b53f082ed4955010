//! Asks a score or a policy where a request goes.

use super::loss::{LossTables, Moment};
use super::machine::{Machine, Scratch};
use super::offer::{Candidate, Memory, Offer};
use super::runner::{Runner, check_choice};
use crate::allocate::admission::Admission;
use crate::allocate::choices::Choices;
use crate::allocate::instance::Instance;
use crate::allocate::placer::{Placer, Scene};
use crate::allocate::slots::any::AnySpectrum;
use crate::allocate::slots::block::{Block, Layout};
use crate::allocate::slots::cpu::Cpu;
use crate::allocate::slots::spectrum::Spectrum;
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
    /// By flow: its first candidate.
    places: Vec<u32>,
    has_plain_starts: bool,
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
    /// The words of a fibre, by which all that it keeps is laid out.
    stride: usize,
    /// The ranks of the choices that have a window; and for each its free slots, and then its starts.
    found: Vec<u32>,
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
            band: lowest.band(),
            core: lowest.core(),
            lowest,
        }
    };
    let request = Request { class: offer.class(), options: (0..offer.found.len()).map(option).collect() };
    policy.choose(&request)?.map(|choice| check_choice(offer, choice)).transpose()
}

/// The route and the start of the least cost; of equal ones, the first. `cost_of` hears whether a
/// window is the first on its route, and gives the first number of its cost.
#[inline(always)]
fn cheapest(
    offer: &Offer,
    windows: Windows,
    [least_rest, rest]: &mut [Vec<Term>; 2],
    mut cost_of: impl FnMut(Spot, bool, &mut Vec<Term>) -> Result<Term>,
) -> Result<Option<(usize, usize)>> {
    let (mut best, mut least) = (0, Term::NONE);
    let sifts_edges = windows == Windows::Edges && offer.has_plain_starts;
    rest.clear();
    least_rest.clear();
    for route in 0..offer.found.len() {
        let (starts, mut is_new) = (offer.starts(route), true);
        'route: for pair in 0..starts.len() / 2 {
            let mut left = if sifts_edges { words::edges(starts, pair) } else { words::pair(starts, pair) };
            while left != 0 {
                let spot = Spot { route, hop: 0, start: 128 * pair as u32 + left.trailing_zeros() };
                left &= left - 1;
                if windows == Windows::Edges && !sifts_edges && !offer.is_at_an_edge(spot) {
                    continue;
                }
                let (cost, place) =
                    (cost_of(spot, std::mem::take(&mut is_new), rest)?, route << 16 | spot.start as usize);
                if rest.is_empty() && least_rest.is_empty() {
                    (best, least) = std::hint::select_unpredictable(cost < least, (place, cost), (best, least));
                } else {
                    if (cost, &*rest) < (least, &*least_rest) {
                        (best, least) = (place, cost);
                        std::mem::swap(rest, least_rest);
                    }
                    rest.clear();
                }
                if windows == Windows::First {
                    break 'route;
                }
            }
        }
    }
    Ok((least != Term::NONE).then_some((best >> 16, best & 0xffff)))
}

impl Desk {
    #[inline(always)]
    fn make_room(&mut self, choices: usize, stride: usize) {
        if self.found.len() < choices || self.stride != stride {
            self.grow(choices, stride);
        }
    }

    #[cold]
    fn grow(&mut self, choices: usize, stride: usize) {
        if self.stride != stride {
            *self = Self { stride, ..Self::default() };
        }
        self.found.resize(choices, 0);
        self.sets.resize(2 * stride * choices, 0);
    }
}

impl<'a> Adviser<'a> {
    pub fn new(
        instance: &'a Instance<'a>,
        choices: &Choices,
        strategy: &'a Strategy,
        control: &Control,
    ) -> Result<Self> {
        let mut candidates = Vec::new();
        for (index, flow) in instance.flows.iter().enumerate() {
            let candidate = |choice: usize| {
                let own = instance.choices[choice];
                let (rank, span) = (instance.route_rank(choice), instance.span(own.path as usize, own.lane.into()));
                Candidate { rank, path: own.path, span, width: own.width }
            };
            if choices.places(index).end > candidates.len() {
                candidates.extend(flow.choices().map(candidate));
            }
        }
        let places = (0..instance.flows.len()).map(|flow| choices.places(flow).start as u32).collect();
        let runner = strategy.program().map(|program| Runner::new(program, instance)).transpose()?;
        Ok(Self {
            instance,
            strategy,
            control: control.clone(),
            cpu: Cpu::allowed(),
            candidates,
            places,
            has_plain_starts: instance.spectra.numbering.strands == 1
                && instance.scenario.actual_interference().is_none(),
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

    /// For a scenario that is not elaborate. There is no room where no route has an aligned window.
    #[inline(always)]
    pub fn consult<L: Layout>(
        &self,
        choices: &Choices,
        spectrum: &Spectrum<L>,
        flow: usize,
        desk: &mut Desk,
    ) -> Result<Admission> {
        let (parts, candidates) = (choices.of(flow), &self.candidates[choices.places(flow)]);
        desk.make_room(parts.len(), spectrum.stride());
        let (first_route, ranks, sets) = (self.strategy.options.first_route, &mut desk.found[..], &mut desk.sets[..]);
        let found = L::Block::compiled(
            #[inline(always)]
            move || {
                // Whether a route has a window is a coin toss, so each is written down and only then counted.
                let (stride, mut found) = (spectrum.stride(), 0);
                for (rank, part) in parts.iter().enumerate() {
                    if first_route && found > 0 && candidates[rank].path != candidates[rank - 1].path {
                        break;
                    }
                    let (common, starts) = sets[2 * stride * found..][..2 * stride].split_at_mut(stride);
                    ranks[found] = rank as u32;
                    found +=
                        usize::from(spectrum.write_starts(choices.fibres(part), part.width(), Some(common), starts));
                }
                found
            },
        );
        if found == 0 {
            return Ok(Admission::NoRoom);
        }
        let chosen = self.choose(spectrum.words(), spectrum.stride(), flow, found, desk)?;
        Ok(chosen.map_or(Admission::Refused, |(route, start)| {
            let rank = desk.found[route] as usize;
            Admission::Aligned { rank, part: parts[rank].at(start as u32) }
        }))
    }

    /// For any scenario: nothing without an aligned window; else the choice and the start, unless it refuses.
    pub(in crate::allocate) fn consult_by(
        &self,
        placer: &mut Placer,
        scene: Scene,
        flow: usize,
        desk: &mut Desk,
    ) -> Result<Option<Option<(usize, u32)>>> {
        let (instance, options, stride, mut found) =
            (self.instance, &self.strategy.options, scene.spectrum.stride(), 0);
        let choices = instance.flows[flow].choices();
        desk.make_room(choices.len(), stride);
        for choice in choices.clone() {
            if options.first_route && found > 0 && instance.choices[choice].path != instance.choices[choice - 1].path {
                break;
            } else if !placer.passing_starts(scene, choice, options.windows == Windows::First) {
                continue;
            }
            let (common, starts) = desk.sets[2 * stride * found..][..2 * stride].split_at_mut(stride);
            starts.copy_from_slice(&placer.starts);
            placer.free_starts(scene.spectrum, instance.fibres(choice), 1);
            common.copy_from_slice(&placer.starts);
            desk.found[found] = (choice - choices.start) as u32;
            found += 1;
        }
        if found == 0 {
            return Ok(None);
        }
        let chosen = self.choose(scene.spectrum.free(), stride, flow, found, desk)?;
        Ok(Some(chosen.map(|(route, start)| (choices.start + desk.found[route] as usize, start as u32))))
    }

    #[inline(never)]
    fn choose(
        &self,
        free: &[u64],
        stride: usize,
        flow: usize,
        count: usize,
        desk: &mut Desk,
    ) -> Result<Option<(usize, usize)>> {
        desk.requests += 1;
        let Desk { requests, found, sets, memory, scratch, costs, .. } = desk;
        let offer = &Offer {
            moment: Moment { instance: self.instance, free, stride, request: *requests },
            flow,
            candidates: &self.candidates[self.places[flow] as usize..],
            found: &found[..count],
            sets,
            fibres: self.instance.all_fibres(),
            has_plain_starts: self.has_plain_starts,
            tables: &self.tables,
            memory,
        };
        let windows = self.strategy.options.windows;
        match (&self.strategy.body, &self.runner) {
            (Body::PolicyFunction(policy), _) => ask_function(&**policy, offer),
            (Body::ScoreFunction(score), _) => cheapest(offer, windows, costs, |spot, _, terms| {
                score(&Window { facts: offer, spot }, terms)?;
                Ok(if terms.is_empty() { Term::NONE } else { terms.remove(0) })
            }),
            (body, runner) => {
                let runner = runner.as_ref().expect("a tree has a runner");
                let scratch = scratch.get_or_insert_with(|| Scratch::new(&runner.constants));
                let machine = &mut Machine::new(offer, &runner.constants, scratch, self.control.flag());
                match body {
                    Body::Score(_) => self.cpu.vectorised(
                        #[inline(always)]
                        move || {
                            cheapest(
                                offer,
                                windows,
                                costs,
                                #[inline(always)]
                                |spot, is_new, rest| runner.cost(machine, spot, is_new, rest),
                            )
                        },
                    ),
                    _ => runner.choice(machine),
                }
            }
        }
    }
}
