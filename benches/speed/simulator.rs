//! The simulator against the baseline, and the rare-event method against plain simulation.

use crate::baseline::Baseline;
use crate::measure::{heading, on_threads, scenario, seconds, spell_time};
use eonscript::{Network, RouteOrder, Solver};

const WIDTHS: [usize; 3] = [3, 4, 6];

fn simulate(options: &[(&str, eonscript::Setting)]) -> Solver {
    options
        .iter()
        .fold(Solver::simulate(), |solver, (name, value)| solver.with(name, value.clone()).expect("an option"))
}

/// Short runs of all cases take turns, and the best of each counts, so that a busy spell of the
/// machine cannot fall on one case alone. Set-up and warm-up count as time, and not as requests.
pub fn throughput() {
    const MODES: [&str; 4] = ["FF", "RF", "FF-SC", "RF-SC"];
    const ROUNDS: usize = 8;
    const REQUESTS: f64 = 2e7;
    const BASELINE_REQUESTS: u64 = 100_000;
    let solver = simulate(&[("requests", REQUESTS.into())]);
    heading(&["slots, load", "mode", "M requests/s", "× baseline", "time against FF", "two threads against one"]);
    for (slots, load) in [(100, 150.0), (320, 600.0)] {
        let mut best = [[0.0_f64; 3]; MODES.len()];
        for (index, mode) in (0..ROUNDS).flat_map(|_| MODES.into_iter().enumerate()) {
            let study = scenario(&Network::nsfnet(), slots, &WIDTHS, load, mode);
            let routes = study.network().shortest_routes(1, RouteOrder::Hops).expect("routes");
            let mut baseline = Baseline::new(study.network(), &routes, &WIDTHS, load, mode);
            let rate =
                |threads| REQUESTS / on_threads(threads, || seconds(1, || solver.solve(&study).expect("it solves"))).0;
            let rates =
                [BASELINE_REQUESTS as f64 / seconds(1, || baseline.offer(BASELINE_REQUESTS)).0, rate(1), rate(2)];
            best[index] = std::array::from_fn(|i| best[index][i].max(rates[i]));
        }
        for (mode, [plain, one, two]) in MODES.into_iter().zip(best) {
            let (millions, gain, cost) = (one / 1e6, one / plain, best[0][1] / one);
            println!("| {slots}, {load} | {mode} | {millions:.1} | {gain:.0} | {cost:.2} | {:.2} |", two / one);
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
