//! Simulated intervals cover the true value as often as they claim, down to very low blocking.

mod common;

use common::*;
use eonscript::{Class, Holding, Network, RouteOrder, Scenario, Solver};
use rayon::prelude::*;

fn rare(precision: f64) -> Solver {
    Solver::simulate().with("rare", true).unwrap().with("precision", precision).unwrap()
}

fn assert_coverage(solver: &Solver, study: &Scenario, seeds: u64, least: f64) {
    assert_covers(solver, study, Solver::exact().solve(study).unwrap().bp, seeds, least);
}

fn assert_covers(solver: &Solver, study: &Scenario, exact: f64, seeds: u64, least: f64) {
    let covers = |&seed: &u64| {
        let outcome = solver.with("seed", seed).unwrap().solve(study).unwrap();
        (outcome.bp - exact).abs() <= outcome.half_width
    };
    let coverage = (0..seeds).into_par_iter().filter(covers).count() as f64 / seeds as f64;
    println!("{solver}, bp {exact:.2e}: {:.1}% of {seeds} seeds", 100.0 * coverage);
    assert!(coverage >= least, "{coverage} for {solver} on {study}");
}

#[test]
fn plain_intervals_cover_at_light_and_heavy_load() {
    for study in [scenario("link", 20, &[3, 4, 6], 0.3, "RF"), scenario("line3", 10, &[3, 4], 8.0, "FF")] {
        assert_coverage(&Solver::simulate().with("precision", 0.1).unwrap(), &study, 400, 0.92);
        assert_coverage(&simulate(2e4), &study, 400, 0.92);
    }
}

#[test]
fn plain_intervals_cover_when_one_class_holds_far_longer() {
    let slow = Class::new(4).unwrap().holding(Holding::exponential(200.0).unwrap()).share(0.01).unwrap();
    let study = scenario("link", 14, &[3], 2.0, "FF").classes(&[Class::new(3).unwrap(), slow]).unwrap();
    assert_coverage(&Solver::simulate(), &study, 400, 0.92);
}

#[test]
fn plain_intervals_cover_when_blocking_is_rare_and_bursty() {
    for (slots, load, requests) in [(400, 340.0, 1e5), (120, 90.0, 3e4), (1000, 910.0, 2e5), (400, 360.0, 3e4)] {
        assert_covers(
            &simulate(requests),
            &scenario("link", slots, &[1], load, "FF"),
            erlang_b(slots, load),
            200,
            0.92,
        );
    }
}

#[test]
fn a_run_with_few_bursts_says_so() {
    let says_so = |load: f64| {
        let outcome = simulate(1e5).solve(&scenario("link", 400, &[1], load, "FF")).unwrap();
        outcome.notes.concat().contains("too few bursts") || outcome.upper_bound
    };
    assert!(says_so(340.0) && says_so(345.0) && !says_so(390.0));
}

#[test]
fn a_vast_overload_is_simulated_in_little_memory() {
    for law in [Holding::exponential(1.0), Holding::deterministic(1.0)] {
        let study = scenario("link", 10, &[1], 2e5, "FF").classes(&[Class::new(1).unwrap().holding(law.unwrap())]);
        let outcome = simulate(2e7).with("warmup", 2e6).unwrap().solve(&study.unwrap()).unwrap();
        assert_within(outcome.bp, outcome.half_width, erlang_b(10, 2e5), &outcome);
    }
}

#[test]
fn no_blocking_seen_gives_an_upper_bound() {
    let outcome = simulate(1e5).solve(&scenario("link", 100, &[1], 20.0, "FF")).unwrap();
    assert!(outcome.upper_bound && outcome.half_width >= 3e-5 && outcome.to_string().contains("< "), "{outcome}");
}

#[test]
fn rare_events_reach_erlang_b_at_1e_minus_10() {
    let outcome = rare(0.05).solve(&scenario("link", 100, &[1], 50.0, "FF")).unwrap();
    assert!(outcome.converged && outcome.half_width <= 0.05 * outcome.bp, "{outcome}");
    assert_within(outcome.bp, outcome.half_width, erlang_b(100, 50.0), &outcome.to_string());
}

/// The load at which the exact blocking is near `target`.
fn loaded_to(study: &Scenario, target: f64) -> (Scenario, f64) {
    let exact = Solver::exact();
    let at = |load: f64| (load, exact.solve(&study.load(load).unwrap()).unwrap().bp);
    let (mut before, mut last) = (at(0.02), at(0.01));
    while (last.1 / target).ln().abs() > 0.5 {
        let slope = (last.1 / before.1).ln() / (last.0 / before.0).ln();
        (before, last) = (last, at(last.0 * (target / last.1).powf(1.0 / slope)));
    }
    (study.load(last.0).unwrap(), last.1)
}

#[test]
fn rare_events_agree_with_exact_in_all_four_modes() {
    for (name, slots, widths) in [("link", 22, &[2, 3, 5][..]), ("line3", 8, &[2, 3]), ("oneway3", 5, &[2, 3])] {
        for mode in ["RF", "FF", "RF-SC", "FF-SC"] {
            for target in [1e-6, 1e-10] {
                let (study, exact) = loaded_to(&scenario(name, slots, widths, 1.0, mode), target);
                let outcome = rare(0.1).solve(&study).unwrap();
                assert!(outcome.converged, "{study}\n{outcome}");
                assert_within(outcome.bp, outcome.half_width, exact, &study);
            }
        }
    }
}

#[test]
fn rare_event_intervals_cover() {
    for (name, slots, widths, mode, target) in
        [("link", 22, &[2, 3, 5][..], "FF", 1e-8), ("line3", 9, &[2, 3], "RF-SC", 1e-6)]
    {
        assert_coverage(&rare(0.2), &loaded_to(&scenario(name, slots, widths, 1.0, mode), target).0, 200, 0.9);
    }
}

#[test]
fn rare_event_intervals_cover_with_alternate_routes() {
    let paths = ["01", "021", "02", "012", "12", "102"];
    let routes = paths.map(|path| eonscript::Route::new(path.chars()).unwrap());
    let study = Scenario::new(&Network::ring(3).unwrap().slots(6).unwrap(), &Class::list(&[2, 3]).unwrap()).unwrap();
    assert_coverage(&rare(0.2), &study.routes(&routes).unwrap().load(0.05).unwrap(), 100, 0.9);
}

/// The truth is a long plain simulation, whose own error is an eighth of these intervals or less.
#[test]
#[ignore = "it takes about five minutes"]
fn rare_event_intervals_cover_on_a_network_with_alternate_routes() {
    let routes = Network::nsfnet().shortest_routes(3, RouteOrder::Hops).unwrap();
    let study = Scenario::new(&Network::nsfnet().slots(64).unwrap(), &Class::list(&[1, 2, 3]).unwrap()).unwrap();
    let study = study.routes(&routes).unwrap().load(190.0).unwrap();
    assert_covers(&rare(0.2), &study, simulate(6e8).solve(&study).unwrap().bp, 100, 0.9);
}

#[test]
fn a_precision_out_of_reach_is_reported() {
    for solver in [rare(0.001), Solver::simulate().with("precision", 0.001).unwrap()] {
        let outcome = solver.with("max_requests", 1e5).unwrap().solve(&scenario("link", 20, &[1], 10.0, "FF")).unwrap();
        assert!(!outcome.converged && outcome.notes.concat().contains("was not reached"), "{outcome}");
    }
}

#[test]
fn auto_names_the_method_that_it_chose() {
    for (slots, load, method) in [(10, 5.0, "exact"), (100, 90.0, "simulate"), (100, 55.0, "rare")] {
        let outcome =
            Solver::auto().with("precision", 0.1).unwrap().solve(&scenario("link", slots, &[1], load, "FF")).unwrap();
        assert_eq!(outcome.method, method);
        assert_within(outcome.bp, outcome.half_width.max(1e-9), erlang_b(slots, load), &method);
    }
}
