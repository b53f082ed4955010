//! Simulation: independent streams that are lengthened until the interval is narrow enough.

mod alias;
mod clock;
mod ensemble;
mod interval;
mod one_rate;
mod plain;
mod plan;
mod random;
mod rare;
mod spectrum;
mod streams;
mod terrain;
mod walker;

use super::options::Options;
use super::solution::{Estimate, Solution};
use crate::allocate::instance::Instance;
use crate::model::check::{grouped, spell};
use crate::model::control::Control;
use crate::model::error::Result;
use crate::model::spectrum::{Cpu, SlotSet, SlotSetJob, with_slot_set};
use random::Random;
use sha2::{Digest, Sha256};

pub(super) use rare::applies as rare_applies;

pub(super) const DEFAULT_PRECISION: f64 = 0.05;
const DEFAULT_SEED: u64 = 1;

pub(super) fn solve(instance: &Instance, options: &Options, control: &Control) -> Result<Solution> {
    solve_on(Cpu::allowed(), instance, options, control)
}

fn solve_on(cpu: Cpu, instance: &Instance, options: &Options, control: &Control) -> Result<Solution> {
    let seed = options.seed.unwrap_or(DEFAULT_SEED);
    let run = Run { instance, options, control, seed_hash: seed_hash(instance, seed) };
    let mut solution = with_slot_set(instance.most_slots(), cpu, run)?;
    solution.summary.seed = Some(seed);
    Ok(solution)
}

/// The streams depend on the content of the scenario, so cells are independent wherever they
/// stand in a sweep. The fit rule is left out, so that a policy equal to it gives equal numbers.
fn seed_hash(instance: &Instance, seed: u64) -> Sha256 {
    let mut hash = instance.layout_hash();
    hash.update(seed.to_le_bytes());
    hash.update(instance.rate.to_le_bytes());
    hash
}

/// One call of the simulator.
struct Run<'a> {
    instance: &'a Instance<'a>,
    options: &'a Options,
    control: &'a Control,
    seed_hash: Sha256,
}

impl SlotSetJob for Run<'_> {
    type Output = Result<Solution>;

    fn run<S: SlotSet>(self) -> Result<Solution> {
        if self.options.rare == Some(true) { rare::solve::<S>(&self) } else { plain::solve::<S>(&self) }
    }
}

impl Run<'_> {
    fn random(&self, stream: usize) -> Random {
        let digest = self.seed_hash.clone().chain_update((stream as u64).to_le_bytes()).finalize();
        Random::new(std::array::from_fn(|i| digest[i]))
    }

    fn precision(&self) -> f64 {
        self.options.precision.unwrap_or(DEFAULT_PRECISION)
    }

    /// How many times as long the run must be to reach the precision; at most 1 when it has.
    fn shortfall(&self, (bp, half_width): Estimate) -> f64 {
        (half_width / (self.precision() * bp)).powi(2)
    }

    /// The length at which to look again: a little past the forecast, but not far on few events.
    fn next_length(&self, done: u64, estimate: Estimate) -> u64 {
        (done as f64 * (1.1 * self.shortfall(estimate)).clamp(1.2, 8.0)).ceil() as u64
    }

    /// Says so if a run that stopped at its cap is short of the precision.
    fn check_precision(&self, solution: &mut Solution, estimate: Estimate, cap: u64, mend: &str) {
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Class, Network, Scenario};

    #[test]
    fn every_instruction_set_gives_the_same_numbers() {
        let options = Options { requests: Some(100_000), ..Options::default() };
        for (slots, load) in [(100, 200.0), (320, 900.0), (600, 2000.0)] {
            for mode in ["RF", "FF", "RF-SC", "BF-SC", "LF"] {
                let scenario =
                    Scenario::new(&Network::nsfnet().slots(slots).unwrap(), &Class::list(&[3, 4, 11]).unwrap());
                let scenario = scenario.unwrap().load(load).unwrap().mode(mode).unwrap();
                let instance = Instance::new(&scenario, &Control::default()).unwrap();
                let blocked = |cpu| solve_on(cpu, &instance, &options, &Control::default()).unwrap().blocked;
                let portable = blocked(Cpu::Portable);
                assert!(portable.iter().any(|&bp| bp > 0.0));
                assert!(portable == blocked(Cpu::Avx2) && portable == blocked(Cpu::Avx512), "{slots} {mode}");
            }
        }
    }
}
