//! Plain simulation: independent streams that are lengthened until the interval is narrow enough.

pub(super) mod bursts;
pub(super) mod counts;
pub(super) mod event_loop;
pub(crate) mod interval;
mod replications;
pub(crate) mod run;
mod schedule;

use super::solution::Solution;
use crate::allocate::instance::Instance;
use crate::allocate::rule::Rule;
use crate::model::defragmentation::Defragmentation;
use crate::model::error::{Error, Result};
use replications::Replications;
use run::Run;
use schedule::Schedule;
pub(super) use schedule::requests_between_checks;

/// Splitting gains nothing on commoner events, however fine the precision.
pub(super) const RARE: f64 = 1e-4;

pub(super) fn applies(instance: &Instance) -> Result<()> {
    match instance.scenario.defragmentation {
        Some(Defragmentation::Ideal(_)) => Err(Error::declined(
            "defragmentation by \"ideal\" is a chain for exact() alone; to simulate, use \"repack\"",
        )),
        _ => Ok(()),
    }
}

/// Lengthens the runs in step until each is precise enough. Gives up, with false, once a rare blocking
/// would take more than `budget` requests even if it were at the top of its interval.
fn measure(all: &mut [Replications], schedule: Schedule, budget: f64) -> Result<bool> {
    let (mut length, mut goal) = (schedule.first_length, schedule.cap as f64);
    loop {
        all.iter_mut().try_for_each(|streams| streams.lengthen(length, goal))?;
        let shortfall = all.iter().map(|streams| streams.run.shortfall(streams.estimate())).fold(0.0, f64::max);
        let (bp, half_width) = all[0].estimate();
        // The blocked requests that it takes: by the spread so far, or where that says little in short bursts.
        let events =
            if half_width < 0.3 * bp { length as f64 * bp * shortfall } else { 6.0 / all[0].run.precision().powi(2) };
        let hopeful = events / (bp + half_width);
        if shortfall > 1.0 && bp < RARE && hopeful - length as f64 > budget {
            return Ok(false);
        } else if length >= schedule.cap || shortfall <= 1.0 {
            return Ok(true);
        }
        goal = (1.2 * length as f64 * shortfall).min(schedule.cap as f64);
        // A little past the forecast, but not far on few events.
        let most = if half_width > 0.5 * bp { 3.0 } else { 8.0 };
        length = ((length as f64 * (1.1 * shortfall).clamp(1.2, most)).ceil() as u64).min(schedule.cap);
    }
}

fn concluded(streams: Replications, cap: u64, can_split: bool) -> Solution {
    let (run, estimate) = (streams.run, streams.estimate());
    let mut solution = streams.into_solution();
    let mend = match (can_split && estimate.0 < RARE, run.options.requests) {
        (true, _) => "simulate(#{rare: true}) reaches lower",
        (false, Some(_)) => "raise requests",
        (false, None) => "raise max_requests",
    };
    run.check_precision(&mut solution, estimate, cap, mend);
    solution
}

/// With `can_split`, the rare-event method is what a run that falls short recommends.
pub(super) fn solve(run: &Run, can_split: bool) -> Result<Solution> {
    solve_within(run, can_split, f64::INFINITY).map(|solution| solution.expect("there is no budget"))
}

/// Nothing if the blocking is rare, and would take more than `budget` further requests or than the cap.
pub(super) fn solve_within(run: &Run, can_split: bool, budget: f64) -> Result<Option<Solution>> {
    let (rule, schedule) = (Rule::new(run.instance, run.control)?, Schedule::new(run));
    let mut streams = Replications::warmed_up(run, &rule, schedule)?;
    let budget = if budget.is_finite() { budget.min(schedule.cap as f64) } else { budget };
    let is_done = measure(std::slice::from_mut(&mut streams), schedule, budget)?;
    Ok(is_done.then(|| concluded(streams, schedule.cap, can_split)))
}

/// Two runs on one schedule, and the half-width of the difference of their blocking. When they stop
/// does not depend on that difference, which would bias it.
pub(super) fn solve_pair([a, b]: &[Run; 2], by_bandwidth: bool) -> Result<([Solution; 2], f64)> {
    applies(a.instance).and(applies(b.instance))?;
    let (rules, schedule) = (
        [Rule::new(a.instance, a.control)?, Rule::new(b.instance, b.control)?],
        Schedule::new(a).and(Schedule::new(b)),
    );
    let mut both = [Replications::warmed_up(a, &rules[0], schedule)?, Replications::warmed_up(b, &rules[1], schedule)?];
    measure(&mut both, schedule, f64::INFINITY)?;
    let burst = both[0].bursts.length(1.0).max(both[1].bursts.length(1.0));
    let half_width = interval::of_difference(&both[0].totals(by_bandwidth), &both[1].totals(by_bandwidth), burst);
    Ok((both.map(|streams| concluded(streams, schedule.cap, false)), half_width))
}

/// The requests that a `glance` needs before it measures.
pub(super) fn brief_warmup(instance: &Instance) -> u64 {
    let holdings = instance.active_classes().into_iter().map(|class| instance.scenario.classes[class].holding);
    let time =
        holdings.map(|holding| holding.settling_time().clamp(10.0 * holding.true_mean(), 50.0 * holding.true_mean()));
    (instance.rate * time.fold(0.0, f64::max)).clamp(100.0, 1e12) as u64
}

/// The blocking in one stream, without an interval: enough to rank scenarios on the same traffic.
pub(super) fn glance(run: &Run, warmup: u64, by_bandwidth: bool) -> Result<f64> {
    applies(run.instance)?;
    let (rule, requests) = (Rule::new(run.instance, run.control)?, run.options.requests.unwrap_or(warmup));
    if run.instance.is_idle() {
        return Ok(f64::from(run.instance.rate > 0.0));
    }
    let mut stream = Replications::warmed_up(run, &rule, Schedule::single(warmup, requests))?;
    stream.lengthen(requests, requests as f64)?;
    Ok(interval::ratio(&stream.totals(by_bandwidth)).0)
}

#[cfg(test)]
mod tests {
    use super::*;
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
