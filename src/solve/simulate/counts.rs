//! What the streams of a simulation count.

use crate::allocate::admission::Witness;
use crate::allocate::cause::{CAUSES, Cause};
use crate::allocate::instance::Instance;
use crate::allocate::slots::words;
use crate::solve::traffic::source::Arrival;

/// Of one stream.
#[derive(Default)]
#[repr(align(128))]
pub(in crate::solve) struct Counts {
    /// By flow, in two parts, so that the hot loop touches one byte of each.
    offered_low: Vec<u8>,
    offered_high: Vec<u64>,
    /// By flow.
    pub blocked: Vec<u64>,
    pub causes: [u64; CAUSES],
    pub requests: u64,
    pub moved: u64,
    /// By fibre: the free slots that some arrivals have found, where the choices do not tell the use.
    pub free: Vec<u64>,
    pub looks: u64,
    /// Arrivals from one look to the next, and until the next.
    period: usize,
    waiting: usize,
}

impl Counts {
    pub fn zero(instance: &Instance) -> Self {
        let (flows, fibres) =
            (instance.flows.len(), if instance.is_elaborate() { instance.spectra.slots.len() } else { 0 });
        Self {
            offered_low: vec![0; flows],
            offered_high: vec![0; flows],
            blocked: vec![0; flows],
            free: vec![0; fibres],
            // So a look costs an arrival a few words.
            period: fibres * instance.spectra.most_slots().div_ceil(64) as usize / 4,
            ..Self::default()
        }
    }

    pub fn offered(&self, flow: usize) -> u64 {
        self.offered_high[flow] << 8 | u64::from(self.offered_low[flow])
    }

    pub fn lost(&self) -> u64 {
        self.causes.iter().sum()
    }
}

/// Where a stream writes what it sees. Nothing is kept during the warm-up.
pub(in crate::solve) struct Tally<'a> {
    pub counts: Option<&'a mut Counts>,
    /// By choice. Streams share these, as they are large and need no interval.
    pub rerouted: &'a mut [u64],
}

impl Tally<'_> {
    /// Before an arrival, which sees the mean over time.
    #[inline(always)]
    pub fn look(&mut self, free: &[u64], stride: usize) {
        let Some(counts) = self.counts.as_mut().filter(|counts| !counts.free.is_empty()) else { return };
        if counts.waiting == 0 {
            counts.free.iter_mut().zip(free.chunks(stride)).for_each(|(sum, own)| *sum += u64::from(words::count(own)));
            (counts.looks, counts.waiting) = (counts.looks + 1, counts.period + 1);
        }
        counts.waiting -= 1;
    }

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

    fn moved(&mut self, connections: usize) {
        self.counts.iter_mut().for_each(|counts| counts.moved += connections as u64);
    }
}
