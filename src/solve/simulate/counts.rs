//! What the streams of a simulation count.

use crate::allocate::admission::{CAUSES, Cause};
use crate::allocate::occupancy::Witness;
use crate::solve::traffic::source::Arrival;

/// Of one stream.
#[derive(Default)]
#[repr(align(128))]
pub(super) struct Counts {
    /// By flow, in two parts, so that the hot loop touches one byte of each.
    offered_low: Vec<u8>,
    offered_high: Vec<u64>,
    /// By flow.
    pub blocked: Vec<u64>,
    pub causes: [u64; CAUSES],
    pub requests: u64,
}

impl Counts {
    pub fn zero(flows: usize) -> Self {
        Self { offered_low: vec![0; flows], offered_high: vec![0; flows], blocked: vec![0; flows], ..Self::default() }
    }

    pub fn offered(&self, flow: usize) -> u64 {
        self.offered_high[flow] << 8 | u64::from(self.offered_low[flow])
    }

    pub fn lost(&self) -> u64 {
        self.causes.iter().sum()
    }
}

/// Where a stream writes what it sees. Nothing is kept during the warm-up.
pub(super) struct Tally<'a> {
    pub counts: Option<&'a mut Counts>,
    /// By choice. Streams share these, as they are large and need no interval.
    pub rerouted: &'a mut [u64],
}

impl Tally<'_> {
    pub fn offered(&mut self, arrivals: &[Arrival]) {
        let Some(counts) = &mut self.counts else { return };
        counts.requests += arrivals.len() as u64;
        let (lows, highs) = (&mut counts.offered_low[..], &mut counts.offered_high[..]);
        for flow in arrivals.iter().map(|arrival| arrival.flow as usize) {
            lows[flow] = lows[flow].wrapping_add(1);
            if lows[flow] == 0 {
                std::hint::cold_path();
                highs[flow] += 1;
            }
        }
    }
}

impl Witness for Tally<'_> {
    #[inline(always)]
    fn blocked(&mut self, flow: usize, cause: impl FnOnce() -> Cause) {
        if let Some(counts) = &mut self.counts {
            counts.blocked[flow] += 1;
            counts.causes[cause() as usize] += 1;
        }
    }

    #[inline(always)]
    fn rerouted(&mut self, choice: usize) {
        if let Some(count) = self.rerouted.get_mut(choice) {
            *count += 1;
        }
    }
}
