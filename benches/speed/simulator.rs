//! The simulator against the baseline, and the rare-event method against plain simulation.

use crate::baseline::Baseline;
use crate::measure::{heading, on_threads, scenario, seconds, spell_time};
use eonscript::{Network, RouteOrder, Scenario, Solver};

const WIDTHS: [usize; 3] = [3, 4, 6];

fn simulate(options: &[(&str, eonscript::Setting)]) -> Solver {
    options
        .iter()
        .fold(Solver::simulate(), |solver, (name, value)| solver.with(name, value.clone()).expect("an option"))
}

/// In millions of requests a second. Set-up and warm-up count as time, and not as requests.
fn rate(scenario: &Scenario, threads: usize) -> f64 {
    const REQUESTS: f64 = 5e7;
    let solver = simulate(&[("requests", REQUESTS.into())]);
    REQUESTS / 1e6 / on_threads(threads, || seconds(3, || solver.solve(scenario).expect("it solves"))).0
}

pub fn throughput() {
    const BASELINE_REQUESTS: u64 = 1_000_000;
    heading(&["slots, load", "mode", "M requests/s", "× baseline", "time against FF", "two threads against one"]);
    for (slots, load) in [(100, 150.0), (320, 600.0)] {
        let mut first_fit = None;
        for mode in ["FF", "RF", "FF-SC", "RF-SC"] {
            let study = scenario(&Network::nsfnet(), slots, &WIDTHS, load, mode);
            let routes = study.network().shortest_routes(1, RouteOrder::Hops).expect("routes");
            let mut baseline = Baseline::new(study.network(), &routes, &WIDTHS, load, mode);
            let plain = BASELINE_REQUESTS as f64 / 1e6 / seconds(2, || baseline.offer(BASELINE_REQUESTS)).0;
            let (one, two) = (rate(&study, 1), rate(&study, 2));
            let (gain, cost) = (one / plain, *first_fit.get_or_insert(one) / one);
            println!("| {slots}, {load} | {mode} | {one:.1} | {gain:.0} | {cost:.2} | {:.2} |", two / one);
        }
    }
}

pub fn rare_events() {
    heading(&["scenario", "method", "bp", "±", "time", "× rare"]);
    let link = scenario(&Network::single_link(), 200, &[4, 6, 10], 8.0, "FF");
    let nsfnet = scenario(&Network::nsfnet(), 100, &WIDTHS, 50.0, "FF");
    for (name, study, precision, plain) in
        [("link, 200 slots, load 8", link, 0.1, true), ("NSFNET, 100 slots, load 50", nsfnet, 0.2, false)]
    {
        let mut rare_time = None;
        for rare in [true, false].into_iter().filter(|&rare| rare || plain) {
            let solver =
                simulate(&[("rare", rare.into()), ("precision", precision.into()), ("max_requests", 1e11.into())]);
            let (time, outcome) = seconds(1, || solver.solve(&study).expect("it solves"));
            let (percent, ratio) = (100.0 * outcome.half_width / outcome.bp, time / *rare_time.get_or_insert(time));
            println!(
                "| {name} | {} | {:.2e} | {percent:.0}% | {} | {ratio:.0} |",
                outcome.method,
                outcome.bp,
                spell_time(time)
            );
        }
    }
}
