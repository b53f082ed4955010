//! One call of a simulator: its seed, its precision, and what it says when it falls short.

use crate::allocate::instance::Instance;
use crate::allocate::slots::cpu::Cpu;
use crate::model::check::{grouped, spell};
use crate::model::control::Control;
use crate::solve::options::Options;
use crate::solve::solution::{Estimate, Solution};
use crate::solve::traffic::demand::Demand;
use crate::solve::traffic::random::Random;
use sha2::{Digest, Sha256};

pub(crate) const DEFAULT_PRECISION: f64 = 0.05;
pub(crate) const DEFAULT_SEED: u64 = 1;

pub(crate) struct Run<'a> {
    pub instance: &'a Instance<'a>,
    pub options: &'a Options,
    pub control: &'a Control,
    pub cpu: Cpu,
    pub demand: Demand,
    seed_hash: Sha256,
}

impl<'a> Run<'a> {
    /// The streams follow from the seed and the traffic alone, so scenarios that differ in their
    /// network, routes or rule see the same requests.
    pub fn new(instance: &'a Instance<'a>, options: &'a Options, control: &'a Control) -> Self {
        let holding = |class: u32| instance.scenario.classes[class as usize].holding;
        let demand = Demand::new(instance.rate, instance.flows.iter().map(|flow| (flow.share, holding(flow.class))));
        let mut run = Self { instance, options, control, cpu: Cpu::allowed(), demand, seed_hash: Sha256::new() };
        for number in [run.seed(), instance.flows.len() as u64, instance.rate.to_bits()] {
            run.seed_hash.update(number.to_le_bytes());
        }
        run
    }

    pub fn seed(&self) -> u64 {
        self.options.seed.unwrap_or(DEFAULT_SEED)
    }

    /// Two independent generators.
    pub fn random(&self, stream: usize) -> [Random; 2] {
        let digest = self.seed_hash.clone().chain_update((stream as u64).to_le_bytes()).finalize();
        [0, 16].map(|first| Random::new(std::array::from_fn(|i| digest[first + i])))
    }

    pub fn precision(&self) -> f64 {
        self.options.precision.unwrap_or(DEFAULT_PRECISION)
    }

    /// How many times as long the run must be to reach the precision; at most 1 when it has.
    pub fn shortfall(&self, (bp, half_width): Estimate) -> f64 {
        (half_width / (self.precision() * bp)).powi(2)
    }

    /// Says so if a run that stopped at its cap is short of the precision.
    pub fn check_precision(&self, solution: &mut Solution, estimate: Estimate, cap: u64, mend: &str) {
        let asked = self.options.requests.is_none() || self.options.precision.is_some();
        if estimate.0 == 0.0 {
            let requests = grouped(self.options.requests.unwrap_or(cap));
            solution.summary.converged = !asked;
            solution
                .summary
                .notes
                .push(format!("no blocking in {requests} requests, so this is a 95% upper bound; {mend}"));
        } else if asked && self.shortfall(estimate) > 1.0 {
            let (wanted, cap) =
                (spell((self.precision() * 1e8).round() / 1e6), grouped(self.options.requests.unwrap_or(cap)));
            solution.warn_unconverged(format!("±{wanted}% was not reached within {cap} requests; {mend}"));
        }
    }
}
