//! Plain simulation: independent streams that are lengthened until the interval is narrow enough.

pub(super) mod bursts;
mod counts;
mod event_loop;
pub(crate) mod interval;
mod replications;
pub(crate) mod run;
mod schedule;

use super::solution::Solution;
use crate::allocate::rule::Rule;
use crate::model::error::Result;
use replications::Replications;
use run::Run;
use schedule::Schedule;

/// With `can_split`, the rare-event method is what a run that falls short recommends.
pub(super) fn solve(run: &Run, can_split: bool) -> Result<Solution> {
    let (rule, schedule) = (Rule::new(run.instance)?, Schedule::new(run));
    let mut streams = Replications::warmed_up(run, &rule, schedule)?;
    let (mut length, mut goal) = (schedule.first_length, schedule.cap as f64);
    let estimate = loop {
        streams.lengthen(length, goal)?;
        let estimate = streams.estimate();
        if length >= schedule.cap || run.shortfall(estimate) <= 1.0 {
            break estimate;
        }
        goal = (1.2 * length as f64 * run.shortfall(estimate)).min(schedule.cap as f64);
        length = run.next_length(length, estimate).min(schedule.cap);
    };
    let mut solution = streams.into_solution();
    let mend = match (can_split && estimate.0 < 1e-4, run.options.requests) {
        (true, _) => "simulate(#{rare: true}) reaches lower",
        (false, Some(_)) => "raise requests",
        (false, None) => "raise max_requests",
    };
    run.check_precision(&mut solution, estimate, schedule.cap, mend);
    Ok(solution)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::allocate::instance::Instance;
    use crate::allocate::slots::cpu::Cpu;
    use crate::solve::options::Options;
    use crate::{Class, Control, Holding, Network, RouteOrder, Scenario};

    #[test]
    fn every_instruction_set_gives_the_same_numbers() {
        let (options, control) = (Options { requests: Some(30_000), ..Options::default() }, Control::default());
        let laws = [Holding::exponential(1.0), Holding::lognormal(1.0, 0.5), Holding::truncated(1.0, 9.0)];
        for (slots, load) in [(100, 200.0), (200, 500.0), (320, 900.0), (600, 2000.0)] {
            for (mode, law) in ["RF", "FF", "RF-SC", "BF-SC", "LF"].into_iter().zip(laws.iter().cycle()) {
                let network = Network::nsfnet().slots(slots).unwrap().routed(2, RouteOrder::Km).unwrap();
                let classes = [3, 4, 11].map(|width| Class::new(width).unwrap().holding(law.clone().unwrap()));
                let scenario = Scenario::new(&network, &classes).unwrap().load(load).unwrap().mode(mode).unwrap();
                let instance = Instance::new(&scenario, &control).unwrap();
                let blocked = |cpu| {
                    let mut run = Run::new(&instance, &options, &control);
                    run.cpu = cpu;
                    solve(&run, false).unwrap().blocked
                };
                let portable = blocked(Cpu::Portable);
                assert!(portable.iter().any(|&bp| bp > 0.0));
                assert!(portable == blocked(Cpu::Avx2) && portable == blocked(Cpu::Avx512), "{slots} {mode}");
            }
        }
    }
}
