//! 1+1 protection: which two routes a request takes, and a quick way where each needs just one window.

use super::choices::{Choices, Part};
use super::instance::Instance;
use super::slots::block::Layout;
use super::slots::spectrum::{SlotBuffer, Spectrum};
use crate::model::mode::Fit;

/// Bits for the ranks of a pair's routes: that of a choice, and the later ones that share no edge with it.
#[derive(Clone, Copy)]
pub(super) struct Partners {
    own: u128,
    later: u128,
}

impl Partners {
    pub fn of(instance: &Instance, choice: usize) -> Self {
        let own = 1 << instance.route_rank(choice);
        Self { own, later: instance.partners[instance.choices[choice].path as usize] & !(own - 1) }
    }
}

/// The ranks of the first two choices that share no edge and that `place` has room for, with what it gave.
/// They share no fibre, so each is placed as if alone. `place` is told whether it is asked for a backup.
#[inline(always)]
pub(super) fn first_pair<T>(
    choices: usize,
    partners: impl Fn(usize) -> Partners,
    mut place: impl FnMut(usize, bool) -> Option<T>,
) -> Option<[(usize, T); 2]> {
    // The routes that are still worth a try.
    let mut open = u128::MAX;
    for first in 0..choices {
        let Partners { own, later } = partners(first);
        if open & own == 0 || open & later == 0 {
            continue;
        }
        let Some(working) = place(first, false) else { continue };
        for second in first + 1..choices {
            if open & later & partners(second).own != 0
                && let Some(backup) = place(second, true)
            {
                return Some([(first, working), (second, backup)]);
            }
        }
        open &= !(later | own);
    }
    None
}

/// Serves protection without the planner: no conversion, and one strand on each link.
pub(super) struct AlignedPairs {
    /// As the parts of `Choices`.
    partners: Vec<Partners>,
}

impl AlignedPairs {
    pub fn new(instance: &Instance, choices: &Choices) -> Option<Self> {
        let scenario = instance.scenario;
        if !scenario.protected || scenario.mode.conversion || instance.spectra.numbering.strands > 1 {
            return None;
        }
        let mut partners = Vec::new();
        for (index, flow) in instance.flows.iter().enumerate() {
            if choices.places(index).start == partners.len() {
                partners.extend(flow.choices().map(|choice| Partners::of(instance, choice)));
            }
        }
        Some(Self { partners })
    }

    #[inline(always)]
    pub fn find<L: Layout>(
        &self,
        choices: &Choices,
        spectrum: &Spectrum<L>,
        flow: usize,
        fit: Fit,
        buffer: &mut SlotBuffer<L>,
        mut draw: impl FnMut(u32) -> u32,
    ) -> Option<[(usize, Part); 2]> {
        let (parts, partners) = (choices.of(flow), &self.partners[choices.places(flow)]);
        first_pair(
            parts.len(),
            |rank| partners[rank],
            #[inline(always)]
            |rank, _| {
                let part = parts[rank];
                Some(part.at(spectrum.find(choices.fibres(&part), part.width(), fit, buffer, &mut draw)?))
            },
        )
    }
}
