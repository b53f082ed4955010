//! The allocation rule where connections are known one by one: with switched cores or parallel
//! fibres, with protection, with defragmentation, and under actual interference.

use super::admission::Admission;
use super::cause::Cause;
use super::defragment::Mover;
use super::instance::{Choice, Instance};
use super::ledger::{Moves, Placement};
use super::placer::{Draw, Placer, Scene};
use super::policy::consult::{Adviser, Desk};
use super::protection::{Partners, first_pair};
use crate::model::defragmentation::Defragmentation;
use crate::model::error::Result;
use std::ops::Range;

/// A policy and one thread's desk.
pub(super) type Advice<'a> = Option<(&'a Adviser<'a>, &'a mut Desk)>;

/// What one thread works with.
pub(crate) struct Planner<'a> {
    instance: &'a Instance<'a>,
    pub placer: Placer<'a>,
    /// Of the last request that was listed.
    pub placement: Placement,
    pub moves: Moves,
    pub(super) mover: Option<Box<Mover>>,
}

/// The choices of a flow, route by route.
fn routes_of<'a>(instance: &'a Instance, flow: usize) -> impl Iterator<Item = Range<usize>> + Clone + 'a {
    let all = instance.flows[flow].choices();
    let next = move |start: usize| {
        let path = instance.choices[start..all.end].first()?.path;
        Some(start..start + instance.choices[start..all.end].iter().take_while(|own| own.path == path).count())
    };
    std::iter::successors(next(all.start), move |route| next(route.end))
}

impl<'a> Planner<'a> {
    pub(super) fn new(instance: &'a Instance<'a>, stride: usize) -> Self {
        let (placement, moves) = Default::default();
        Self { instance, placer: Placer::new(instance, stride), placement, moves, mover: None }
    }

    #[inline(never)]
    pub(super) fn plan(&mut self, scene: Scene, flow: usize, mut advice: Advice, draw: Draw) -> Result<Admission> {
        self.moves.clear();
        let admission = self.offer(scene, flow, &mut advice, draw)?;
        let can_make_room = matches!(admission, Admission::NoRoom) && !self.instance.flows[flow].choices.is_empty();
        let Some(mut mover) = self.mover.take_if(|_| can_make_room) else { return Ok(admission) };
        let admission = match mover.method {
            Defragmentation::Slide => {
                let slid = mover.slide(self.instance, scene, &mut self.moves);
                self.offer(Scene { spectrum: slid, ..scene }, flow, &mut advice, draw)
            }
            _ => {
                let Self { instance, placer, placement, moves, .. } = self;
                let fits = mover.repack(instance, scene, routes_of(instance, flow), placer, placement, moves);
                Ok(if fits { self.listed(flow, self.placement.choice as usize) } else { Admission::NoRoom })
            }
        };
        self.mover = Some(mover);
        admission
    }

    fn listed(&mut self, flow: usize, choice: usize) -> Admission {
        self.placement.choice = choice as u32;
        Admission::Listed { rank: choice - self.instance.flows[flow].choices().start }
    }

    fn offer(&mut self, scene: Scene, flow: usize, advice: &mut Advice, draw: Draw) -> Result<Admission> {
        self.placement.clear();
        self.placer.met_noise = false;
        if let Some((adviser, desk)) = advice {
            match adviser.consult_by(&mut self.placer, scene, flow, desk)? {
                Some(Some((choice, start))) => {
                    let (fibres, width) = (self.instance.fibres(choice), self.instance.choices[choice].width);
                    self.placer.add(scene.spectrum, fibres, start, width, &mut self.placement.pieces);
                    return Ok(self.listed(flow, choice));
                }
                Some(None) => return Ok(Admission::Refused),
                None if !self.instance.scenario.mode.conversion => return Ok(Admission::NoRoom),
                None => {}
            }
        }
        let choice = match self.instance.scenario.protected {
            true => self.place_two(scene, flow, draw),
            false => self.place_first(scene, self.instance.flows[flow].choices(), draw),
        };
        Ok(choice.map_or(Admission::NoRoom, |choice| self.listed(flow, choice)))
    }

    fn place_first(&mut self, scene: Scene, mut choices: Range<usize>, draw: Draw) -> Option<usize> {
        let (fit, all) = (self.instance.scenario.mode.fit, &self.instance.choices);
        while let Some(choice) = choices.next() {
            if self.placer.place(scene, choice, fit, &mut self.placement.pieces, draw) {
                return Some(choice);
            } else if scene.signals.is_some() && self.placer.is_hopeless {
                let is_wider = |other: &&Choice| (other.path, other.lane) == (all[choice].path, all[choice].lane);
                choices.start += all[choices.clone()].iter().take_while(is_wider).count();
            }
        }
        None
    }

    fn place_two(&mut self, scene: Scene, flow: usize, draw: Draw) -> Option<usize> {
        let (instance, all) = (self.instance, self.instance.flows[flow].choices());
        let place = |rank: usize, is_backup: bool| {
            let (fit, pieces) = (instance.scenario.mode.fit, &mut self.placement.pieces);
            if !is_backup {
                pieces.clear();
            }
            self.placer.place(scene, all.start + rank, fit, pieces, draw).then_some(all.start + rank)
        };
        let [(_, working), (_, backup)] =
            first_pair(all.len(), |rank| Partners::of(instance, all.start + rank), place)?;
        self.placement.backup = Some(backup as u32);
        Some(working)
    }

    /// Why the last request found no room. Two routes come as close as the worse of them.
    #[inline(never)]
    pub(super) fn cause(&mut self, scene: Scene, flow: usize) -> Cause {
        let instance = self.instance;
        if self.placer.met_noise {
            return Cause::Reach;
        }
        // By cause: a bit for the rank of each route that comes at least so close.
        let mut ranks = [0_u128; 3];
        for choice in instance.flows[flow].choices() {
            let cause = self.placer.cause(scene.spectrum, choice).unwrap_or(Cause::Continuity);
            ranks[..=cause as usize].iter_mut().for_each(|ranks| *ranks |= 1 << instance.route_rank(choice));
        }
        let is_met = |&cause: &Cause| {
            let (ranks, paths) =
                (ranks[cause as usize], &instance.routes.pairs[instance.flows[flow].pair as usize].paths);
            let mut own = paths.clone().filter(|path| ranks >> (path - paths.start) & 1 == 1);
            own.any(|path| instance.partners.get(path as usize).is_none_or(|partners| partners & ranks != 0))
        };
        [Cause::Continuity, Cause::Fragmentation].into_iter().find(is_met).unwrap_or(Cause::Resource)
    }
}
