//! Sources of requests. They know no network: a blocked request stays in its source until its time
//! is up, so two rules can be given the very same traffic.

mod alias;
mod calendar;
pub(super) mod demand;
mod jump_chain;
pub(super) mod random;
pub(super) mod recording;
pub(super) mod source;
mod variates;

use crate::allocate::slots::cpu::Cpu;
use demand::Demand;
use random::Random;
use source::Source;

/// The quickest source for these holding times.
pub(super) fn source<'a>(demand: &'a Demand, random: Random, cpu: Cpu) -> Box<dyn Source + 'a> {
    match demand.holdings[..] {
        [only] if only.is_exponential() => Box::new(jump_chain::JumpChain::new(demand, random, cpu)),
        _ => Box::new(calendar::Calendar::new(demand, random, cpu)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Holding;

    /// The requests present in a source are those of an M/G/∞ queue: an arrival finds a Poisson number.
    #[test]
    fn arrivals_find_a_poisson_number_of_requests_each_in_its_own_seat() {
        let laws = [Holding::exponential(2.0), Holding::deterministic(2.0), Holding::truncated(2.0, 3.0)];
        let laws = laws.into_iter().chain([Holding::lognormal(2.0, 0.8), Holding::pareto(2.0, 3.0)]);
        let laws: Vec<_> = laws.map(Result::unwrap).collect();
        let stiff = [Holding::exponential(0.01).unwrap(), Holding::exponential(4.0).unwrap()];
        for holdings in laws.chunks(1).chain([&laws[..], &stiff]) {
            for rate in [0.05, 3.0, 200.0] {
                let demand = Demand::new(rate, holdings.iter().map(|&law| (1.0 / holdings.len() as f64, law)));
                let load = rate * holdings.iter().map(Holding::true_mean).sum::<f64>() / holdings.len() as f64;
                let mut source = source(&demand, Random::new([9; 16]), Cpu::Avx2);
                let (mut taken, mut present, mut found) = (Vec::new(), 0.0, Vec::new());
                while found.len() < 1_020_000 {
                    source.advance();
                    let (batch, mut gone) = (source.batch(), 0);
                    taken.resize(taken.len().max(batch.seats), false);
                    for arrival in batch.arrivals.iter().map(Some).chain([None]) {
                        let due = arrival.map_or(batch.departures.len(), |arrival| arrival.departed as usize);
                        for departure in &batch.departures[std::mem::replace(&mut gone, due)..due] {
                            assert!(
                                taken[departure.seat as usize] && std::mem::take(&mut taken[departure.heir as usize])
                            );
                            present -= 1.0;
                        }
                        if let Some(arrival) = arrival {
                            assert!(!std::mem::replace(&mut taken[arrival.seat as usize], true));
                            found.push(present);
                            present += 1.0;
                        }
                    }
                }
                let found = &found[20_000..];
                let mean = found.iter().sum::<f64>() / found.len() as f64;
                let variance = found.iter().map(|n| (n - mean).powi(2)).sum::<f64>() / found.len() as f64;
                // About one independent sample in 1 + 4 × load arrivals; five standard errors.
                let samples = found.len() as f64 / (1.0 + 4.0 * load);
                assert!((mean - load).abs() < 5.0 * (load / samples).sqrt(), "{holdings:?} {mean} {load}");
                let error = ((load + 2.0 * load * load) / samples).sqrt();
                assert!((variance - load).abs() < 5.0 * error, "{holdings:?} {variance} {load}");
            }
        }
    }
}
