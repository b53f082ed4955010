//! Counts of the spectrum patterns of one link by occupancy: the paper's Theorems 1 to 3, by
//! recurrences of positive terms in place of their alternating sums.

use super::pace::Pace;
use super::wide::{Wide, window_sums};
use crate::model::check::grouped;
use crate::model::control::Control;
use crate::model::error::{Error, Result};
use crate::solve::options::Counting;
use rayon::prelude::*;
use std::collections::BTreeMap;

pub(crate) struct Counts {
    /// By occupancy.
    pub states: Vec<Wide>,
    /// By width, then occupancy: the states without a gap of that width.
    pub blocking: BTreeMap<usize, Vec<Wide>>,
}

/// Each distinct width, with how many classes have it.
fn tally(widths: &[usize], slots: usize) -> Vec<(usize, Wide)> {
    let mut tally = BTreeMap::new();
    widths.iter().filter(|&&width| width <= slots).for_each(|&width| *tally.entry(width).or_insert(0) += 1);
    tally.into_iter().map(|(width, count)| (width, Wide::of(count))).collect()
}

impl Counts {
    /// The patterns made of connections of `widths`, and those that block a request of each of `probes`.
    pub fn new(
        slots: usize,
        widths: &[usize],
        probes: &[usize],
        counting: Counting,
        control: &Control,
    ) -> Result<Self> {
        let widths = tally(widths, slots);
        // No gap is as wide as the last, so it counts all states.
        let mut spans: Vec<_> = probes.iter().copied().chain([usize::MAX]).collect();
        spans.sort_unstable();
        spans.dedup();
        let capped: Vec<_> = spans.iter().map(|&span| span.min(slots + 1)).collect();
        let columns = match counting {
            Counting::RandomFit => random_fit(slots, &widths, &capped, control)?,
            Counting::FirstFit => first_fit(slots, &widths, &capped, control)?,
        };
        let mut blocking: BTreeMap<_, _> = spans.into_iter().zip(columns).collect();
        Ok(Self { states: blocking.remove(&usize::MAX).unwrap_or_default(), blocking })
    }

    /// The states of occupancy `x` that have a gap of `width`.
    pub fn non_blocking(&self, width: usize, x: usize) -> Wide {
        self.states[x].less(self.blocking[&width][x])
    }

    /// By occupancy, the share of the states that block a request of `width`.
    pub fn blocked_shares(&self, width: usize) -> Vec<f64> {
        let slots = self.states.len() - 1;
        let share =
            |x: usize| if x + width > slots { 1.0 } else { self.blocking[&width][x].over(self.states[x]).min(1.0) };
        (0..=slots).map(share).collect()
    }
}

fn unit(length: usize) -> Vec<Wide> {
    let mut row = vec![Wide::ZERO; length];
    row[0] = Wide::ONE;
    row
}

/// A pattern is an ordered list of n connections and n + 1 gaps; the sum runs over n.
fn random_fit(slots: usize, widths: &[(usize, Wide)], spans: &[usize], control: &Control) -> Result<Vec<Vec<Wide>>> {
    let narrowest = widths.first().map_or(slots + 1, |first| first.0);
    let mut lists = unit(slots + 1);
    let mut columns: Vec<_> = spans.iter().map(|&span| (span, unit(slots + 1), vec![Wide::ZERO; slots + 1])).collect();
    let pace = Pace::once("counting states", slots / narrowest + 1, control);
    for least in (0..=slots).step_by(narrowest) {
        pace.step()?;
        let add_gap = |(span, gaps, total): &mut (usize, Vec<Wide>, Vec<Wide>)| {
            *gaps = window_sums(&gaps[..=slots - least], *span);
            (least..=slots).for_each(|x| total[x] += lists[x] * gaps[slots - x]);
        };
        if slots * spans.len() > 20_000 {
            columns.par_iter_mut().for_each(add_gap)
        } else {
            columns.iter_mut().for_each(add_gap)
        }
        let mut longer = vec![Wide::ZERO; slots + 1];
        for &(width, kinds) in widths {
            (least + width..=slots).for_each(|x| longer[x] += lists[x - width] * kinds);
        }
        lists = longer;
    }
    Ok(columns.into_iter().map(|column| column.2).collect())
}

/// First fit reaches just the patterns in which every start is a sum of widths.
fn first_fit(slots: usize, widths: &[(usize, Wide)], spans: &[usize], control: &Control) -> Result<Vec<Vec<Wide>>> {
    const MOST_STEPS: usize = 20_000_000_000;
    if slots * slots * widths.len() * spans.len() > MOST_STEPS {
        let limit = grouped(MOST_STEPS as u64);
        return Err(Error::declined(format!(
            "first-fit counts need (slots × widths)² below {limit}; use counts: \"RF\""
        )));
    }
    let mut can_start = vec![true; slots + 1];
    for slot in 1..=slots {
        can_start[slot] = widths.iter().any(|&(width, _)| width <= slot && can_start[slot - width]);
    }
    let pace = Pace::once("counting states", spans.len() * (slots + 1), control);
    let column = |&span: &usize| {
        // By occupancy, then free slots: the beginnings of patterns that end with a connection.
        let mut beginnings = vec![Vec::new(); slots + 1];
        beginnings[0] = unit(slots + 1);
        let mut total = vec![Wide::ZERO; slots + 1];
        for x in 0..=slots {
            pace.step()?;
            let with_gap = window_sums(&std::mem::take(&mut beginnings[x]), span);
            let Some(&complete) = with_gap.last() else { continue };
            total[x] = complete;
            for &(width, kinds) in widths.iter().filter(|(width, _)| x + width <= slots) {
                let longer = &mut beginnings[x + width];
                longer.resize(slots + 1 - x - width, Wide::ZERO);
                (0..longer.len())
                    .filter(|free| can_start[x + free])
                    .for_each(|free| longer[free] += with_gap[free] * kinds);
            }
        }
        Ok(total)
    };
    spans.iter().map(column).collect()
}

/// By class, then occupancy: the number of its connections, averaged over the mixes of classes
/// that have that occupancy, all weighed alike.
pub(super) fn mean_connections(slots: usize, widths: &[usize]) -> Vec<Vec<f64>> {
    let mut mixes = unit(slots + 1);
    for &width in widths {
        (width..=slots).for_each(|x| mixes[x] = mixes[x] + mixes[x - width]);
    }
    let of_class = |&width: &usize| {
        let mut sums = vec![Wide::ZERO; slots + 1];
        (width..=slots).for_each(|x| sums[x] = sums[x - width] + mixes[x - width]);
        sums.iter().zip(&mixes).map(|(sum, mixes)| sum.over(*mixes)).collect()
    };
    widths.iter().map(of_class).collect()
}
