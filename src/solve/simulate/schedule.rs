//! How many streams a simulation has, how long they warm up, and when they give up.

use super::run::Run;
use crate::allocate::instance::Instance;
use crate::model::check::grouped;
use crate::model::holding::Holding;

pub(super) const MOST_STREAMS: usize = 32;
/// In units of the longest mean holding time. Fragmentation settles more slowly than the load.
const AMPLE_WARMUP: f64 = 50.0;
const LEAST_WARMUP: f64 = 20.0;

#[derive(Clone, Copy)]
pub(super) struct Schedule {
    pub streams: usize,
    /// Requests of each stream.
    pub warmup: u64,
    /// Measured requests of all streams: at the first look, and at most.
    pub first_length: u64,
    pub cap: u64,
    /// The warm-up below which even the load has not built up.
    settling: u64,
}

impl Schedule {
    pub fn new(run: &Run) -> Self {
        let (instance, options, holdings) = (run.instance, run.options, &run.demand.holdings);
        // These stand for some seconds of work.
        let default_cap: u64 = match instance.scenario.policy {
            Some(_) if instance.scenario.has_opaque_policy() => 5_000_000,
            Some(_) => 50_000_000,
            None if instance.is_elaborate() => 50_000_000,
            None if instance.is_markov() => 500_000_000,
            None => 100_000_000,
        };
        let cap = options.requests.or(options.max_requests).unwrap_or(default_cap);
        let requests_in = |time: fn(&Holding) -> f64| instance.rate * holdings.iter().map(time).fold(0.0, f64::max);
        let (holding, settling) = (requests_in(Holding::true_mean), requests_in(Holding::settling_time));
        let (ample, least) =
            (settling.max(AMPLE_WARMUP * holding).max(100.0), settling.max(LEAST_WARMUP * holding).max(100.0));
        // A short run has a wide interval, in which what is left of the start does not show.
        let spare = options.requests.map_or(f64::INFINITY, |requests| requests as f64 / 10.0);
        let streams = match () {
            () if ample > (default_cap / 500) as f64 || instance.flows.len() > 250_000 => MOST_STREAMS / 4,
            () if least * MOST_STREAMS as f64 > spare.max(1e6) => MOST_STREAMS / 2,
            () => MOST_STREAMS,
        }
        .min(usize::try_from(cap).unwrap_or(usize::MAX));
        let wanted = (spare.max(1e5) / streams as f64).clamp(least, ample) as u64;
        let warmup = options.warmup.unwrap_or(wanted.min(cap.max(default_cap) / 16));
        let first_length = options.requests.unwrap_or((streams as u64 * warmup.max(1_000)).min(cap));
        Self { streams, warmup, first_length, cap, settling: settling as u64 }
    }

    pub fn single(warmup: u64, requests: u64) -> Self {
        Self { streams: 1, warmup, first_length: requests, cap: requests, settling: 0 }
    }

    /// One that serves two runs.
    pub fn and(self, other: Self) -> Self {
        let cap = self.cap.min(other.cap);
        Self {
            streams: self.streams.min(other.streams),
            warmup: self.warmup.max(other.warmup),
            first_length: self.first_length.max(other.first_length).min(cap),
            cap,
            settling: self.settling.max(other.settling),
        }
    }

    /// The part of `length` requests that falls to one stream.
    pub fn share(&self, length: u64, stream: usize) -> u64 {
        length / self.streams as u64 + u64::from((stream as u64) < length % self.streams as u64)
    }

    pub fn short_warmup(&self) -> Option<String> {
        let (had, needs) = (grouped(self.warmup), grouped(self.settling));
        (self.warmup < self.settling).then(|| {
            format!("the warm-up of {had} requests a stream may leave blocking too low; these holding times need warmup: {needs}")
        })
    }
}

/// Few enough for an interrupt to be seen at once, even on the longest routes.
pub(in crate::solve) fn requests_between_checks(instance: &Instance) -> u64 {
    match &instance.scenario.policy {
        Some(strategy) if strategy.program().is_none() => 16,
        None if instance.scenario.protected => 256,
        _ if instance.is_elaborate() => 32,
        Some(_) => 256,
        None => 2048,
    }
}
