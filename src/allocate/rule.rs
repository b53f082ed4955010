//! The allocation rule. The exact chain follows every window that it offers; the simulators draw one.

use super::admission::{Admission, Cause};
use super::choices::{Choices, Part};
use super::instance::Instance;
use super::policy::consult::{Adviser, Desk};
use super::slots::block::{Block, Layout};
use super::slots::spectrum::{Fibres, SlotBuffer, Spectrum};
use super::slots::words;
use crate::model::control::Control;
use crate::model::error::{Error, Result};
use crate::model::mode::{Fit, Mode};

/// What all copies of a network share.
pub(crate) struct Rule<'a> {
    pub instance: &'a Instance<'a>,
    pub choices: Choices<'a>,
    mode: Mode,
    policy: Option<Adviser<'a>>,
}

/// What one thread needs to apply the rule.
pub(crate) struct Workspace<L: Layout> {
    pub buffer: SlotBuffer<L>,
    /// Of the last converted request, by segment.
    pub starts: Vec<u16>,
    /// The first failure of a policy. It ends the run.
    failure: Option<Error>,
    desk: Option<Box<Desk>>,
}

impl<'a> Rule<'a> {
    pub fn new(instance: &'a Instance<'a>, control: &Control) -> Result<Self> {
        let choices = Choices::new(instance);
        let policy = instance
            .scenario
            .policy
            .as_ref()
            .map(|strategy| Adviser::new(instance, &choices, strategy, control))
            .transpose()?;
        Ok(Self { instance, choices, mode: instance.scenario.mode, policy })
    }

    pub fn empty_spectrum<L: Layout>(&self) -> Spectrum<L> {
        Spectrum::empty(&self.instance.slots, self.choices.widest)
    }

    pub fn workspace<L: Layout>(&self, spectrum: &Spectrum<L>) -> Workspace<L> {
        Workspace { buffer: spectrum.buffer(), starts: Vec::new(), failure: None, desk: None }
    }

    /// The index in the instance of a flow's choice.
    #[inline(always)]
    pub fn choice(&self, flow: usize, rank: usize) -> usize {
        self.instance.flows[flow].choices.start as usize + rank
    }

    /// Whether the rule takes any start of the windows of `admission` with equal probability.
    pub fn draws(&self, admission: &Admission) -> bool {
        self.mode.fit == Fit::Random && (self.policy.is_none() || matches!(admission, Admission::Converted { .. }))
    }

    /// Decides on a request of `flow`. Random fit takes its words from `random`.
    #[inline(always)]
    pub fn admit<L: Layout>(
        &self,
        spectrum: &Spectrum<L>,
        flow: usize,
        workspace: &mut Workspace<L>,
        random: &mut impl FnMut() -> u64,
    ) -> Admission {
        self.admit_by(self.fit(), spectrum, flow, workspace, random)
    }

    /// Nothing where a policy takes its place.
    pub fn fit(&self) -> Option<Fit> {
        self.policy.is_none().then_some(self.mode.fit)
    }

    /// As `admit`, for a caller that has `fit()` as a constant.
    #[inline(always)]
    pub fn admit_by<L: Layout>(
        &self,
        fit: Option<Fit>,
        spectrum: &Spectrum<L>,
        flow: usize,
        workspace: &mut Workspace<L>,
        random: &mut impl FnMut() -> u64,
    ) -> Admission {
        if fit.is_none()
            && let Some(policy) = &self.policy
            && let Some(admission) = self.ask(policy, spectrum, flow, workspace)
        {
            return admission;
        }
        let (fit, mut rank, mut part) = (fit.unwrap_or(self.mode.fit), 0, self.choices.first(flow));
        loop {
            let fibres = self.choices.fibres(&part);
            if let Some(start) = spectrum.find(fibres, part.width(), fit, &mut workspace.buffer, &mut *random) {
                return Admission::Aligned { rank, part: part.at(start) };
            }
            let all = self.choices.of(flow);
            if self.mode.conversion
                && rank < all.len()
                && self.convert(spectrum, self.choice(flow, rank), workspace, random)
            {
                return Admission::Converted { rank };
            }
            rank += 1;
            let Some(&next) = all.get(rank) else { return Admission::NoRoom };
            part = next;
        }
    }

    /// Finds a window on each segment of a choice, if each has one.
    #[inline(always)]
    fn convert<L: Layout>(
        &self,
        spectrum: &Spectrum<L>,
        choice: usize,
        Workspace { buffer, starts, .. }: &mut Workspace<L>,
        random: &mut impl FnMut() -> u64,
    ) -> bool {
        L::Block::compiled(
            #[inline(always)]
            || {
                let width = self.instance.choices[choice].width;
                starts.clear();
                for segment in self.instance.segments(choice) {
                    match spectrum.find(segment, width, self.mode.fit, buffer, &mut *random) {
                        Some(start) => starts.push(start as u16),
                        None => return false,
                    }
                }
                true
            },
        )
    }

    /// Why `admit` found no room.
    #[inline(always)]
    pub fn cause<L: Layout>(&self, spectrum: &Spectrum<L>, flow: usize, workspace: &mut Workspace<L>) -> Cause {
        L::Block::compiled(
            #[inline(always)]
            || {
                let mut closest = Cause::Resource;
                for part in self.choices.of(flow) {
                    closest = closest.max(self.cause_on(spectrum, part, closest, &mut workspace.buffer));
                    if closest == Cause::Continuity {
                        break;
                    }
                }
                closest
            },
        )
    }

    /// The route is left at the first fibre that shows it to come no closer than `closest`.
    #[inline(always)]
    fn cause_on<L: Layout>(
        &self,
        spectrum: &Spectrum<L>,
        part: &Part,
        closest: Cause,
        buffer: &mut SlotBuffer<L>,
    ) -> Cause {
        let (fibres, width, mut worst) = (self.choices.fibres(part), part.width(), Cause::Continuity);
        for four in std::iter::once(&fibres.head().fibres()).chain(fibres.tail().unwrap_or(&[])) {
            let (mut short, mut scattered) = (false, false);
            for &fibre in four {
                short |= words::count(spectrum.fibre(fibre)) < width;
                scattered |= words::is_empty(spectrum.common(fibre, buffer).keep_starts(width));
            }
            worst = worst.min(
                [Cause::Continuity, Cause::Fragmentation, Cause::Resource][usize::from(short) + usize::from(scattered)],
            );
            if worst <= closest {
                break;
            }
        }
        worst
    }

    #[inline(never)]
    fn ask<L: Layout>(
        &self,
        adviser: &Adviser,
        spectrum: &Spectrum<L>,
        flow: usize,
        workspace: &mut Workspace<L>,
    ) -> Option<Admission> {
        if workspace.failure.is_some() {
            return Some(Admission::Refused);
        }
        let desk = workspace.desk.get_or_insert_with(|| adviser.lend_desk());
        adviser.consult(&self.choices, spectrum, flow, &mut workspace.buffer, desk).unwrap_or_else(|error| {
            workspace.failure = Some(error);
            Some(Admission::Refused)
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
