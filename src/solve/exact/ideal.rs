//! Ideal defragmentation (Singh and Jukan, 2019): requests wait while the network is rearranged.
//!
//! Such a state is the flows of the served connections, a mark, and the flows of those that wait.

use super::chain::Clock;
use super::listing::Listing;
use crate::allocate::cause::{CAUSES, Cause};
use rustc_hash::FxHashMap;

const MARK: u32 = u32::MAX;

/// By the sorted flows of their connections: the greatest openness of ordinary states, and those that have it.
#[derive(Default)]
pub(super) struct Ideal(FxHashMap<Vec<u32>, (u32, Vec<Vec<u32>>)>);

fn joined(lists: &[&[u32]]) -> Vec<u32> {
    let mut all = lists.concat();
    all.sort_unstable();
    all
}

impl Ideal {
    pub fn consider(&mut self, flows: Vec<u32>, openness: u32, state: &[u32]) {
        let (greatest, states) = self.0.entry(flows).or_default();
        if openness > *greatest {
            (*greatest, *states) = (openness, Vec::new());
        }
        states.extend((openness == *greatest).then(|| state.to_vec()));
    }

    pub fn is_rearranging(state: &[u32]) -> bool {
        state.contains(&MARK)
    }

    /// Lets a request of `flow` wait, if some ordinary state holds it and all the others.
    pub fn lets_wait(&self, served: &[u32], waiting: &[u32], flow: u32, listing: &mut Listing) -> bool {
        let fits = self.0.contains_key(&joined(&[served, waiting, &[flow]]));
        if fits {
            listing.lead_to(&[served, &[MARK], &joined(&[waiting, &[flow]])].concat(), Clock::Arrival { flow }, 1.0);
        }
        fits
    }

    /// Follows all that can happen during a rearrangement. Gives the slots in use on each fibre.
    pub fn follow(&self, state: &[u32], listing: &mut Listing, verdicts: &mut [u16]) -> Vec<u16> {
        let (instance, mark) = (listing.instance, state.iter().take_while(|&&own| own != MARK).count());
        let (served, waiting, mut used) = (&state[..mark], &state[mark + 1..], vec![0; instance.spectra.slots.len()]);
        let mut end = |flows: Vec<u32>, clock: Clock| {
            let best = &self.0[&flows].1;
            best.iter().for_each(|target| listing.lead_to(target, clock, 1.0 / best.len() as f64));
        };
        end(joined(&[served, waiting]), Clock::Defragmentation);
        for (index, flow) in served.iter().map(|&flow| &instance.flows[flow as usize]).enumerate() {
            end(joined(&[&served[..index], &served[index + 1..], waiting]), Clock::Departure { class: flow.class });
            let (fibres, width) = (instance.fibres(flow.choices().start), instance.choices[flow.choices().start].width);
            fibres.iter().for_each(|&fibre| used[usize::from(fibre)] += width as u16);
        }
        for ((flow, verdict), own) in (0..).zip(verdicts).zip(&instance.flows) {
            let lost = if own.choices.is_empty() { own.stranding() } else { Cause::Resource };
            *verdict = if self.lets_wait(served, waiting, flow, listing) { CAUSES as u16 } else { lost as u16 };
        }
        used
    }
}
