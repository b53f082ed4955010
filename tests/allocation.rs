//! Routes, fit rules, modulation and holding laws, with the faults that other simulators shipped.

#[path = "../benches/speed/baseline.rs"]
mod baseline;
mod common;

use baseline::Baseline;
use common::*;
use eonscript::{Class, ErrorKind, Holding, Modulation, Network, Policy, Request, Route, RouteOrder, Scenario, Solver};

fn exact(study: &Scenario) -> f64 {
    let (exact, simulated) = (Solver::exact().solve(study).unwrap(), simulate(4e5).solve(study).unwrap());
    assert_within(simulated.bp, simulated.half_width, exact.bp, study);
    exact.bp
}

fn routes(paths: &[&[usize]]) -> Vec<Route> {
    paths.iter().map(|path| Route::new(*path).unwrap()).collect()
}

#[test]
fn the_simulator_agrees_with_a_plain_event_heap() {
    const BATCHES: usize = 20;
    for (name, slots, k, load) in [("nsfnet", 70, 1, 150.0), ("nsfnet", 130, 3, 450.0), ("ring10", 40, 2, 25.0)] {
        for mode in ["RF", "FF", "LF", "BF", "EF", "RF-SC", "FF-SC", "BF-SC"] {
            let study = scenario(name, slots, &[3, 4, 7], load, mode);
            let routes = study.network().shortest_routes(k, RouteOrder::Hops).unwrap();
            let mut plain = Baseline::new(study.network(), &routes, &[3, 4, 7], load, mode);
            plain.offer(20_000);
            let batches = [(); BATCHES].map(|()| plain.offer(15_000));
            let mean = batches.iter().sum::<f64>() / BATCHES as f64;
            let variance = batches.iter().map(|bp| (bp - mean).powi(2)).sum::<f64>() / (BATCHES * (BATCHES - 1)) as f64;
            let outcome = simulate(1e6).solve(&study.routes(&routes).unwrap()).unwrap();
            assert_within(outcome.bp, outcome.half_width.hypot(2.09 * variance.sqrt()), mean, &study);
        }
    }
}

#[test]
fn last_fit_mirrors_first_fit() {
    for (first, last) in [("FF", "LF"), ("FF-SC", "LF-SC")] {
        let at = |mode| exact(&scenario("line3", 10, &[3, 4], 1.2, mode));
        assert_close(at(last), at(first), 1e-7, &last);
    }
}

#[test]
fn guard_slots_widen_every_connection() {
    assert_close(exact(&scenario("link", 8, &[1], 4.0, "FF").guard(0).unwrap()), erlang_b(8, 4.0), 1e-8, &0);
    let (guarded, wide) =
        (scenario("ring4", 14, &[2, 3], 1.0, "RF").guard(1).unwrap(), scenario("ring4", 14, &[3, 4], 1.0, "RF"));
    for name in ["ees", "gap", "kaufman", "simulate"] {
        assert_eq!(solver(name).solve(&guarded).unwrap().bp, solver(name).solve(&wide).unwrap().bp, "{name}");
    }
}

#[test]
fn a_request_that_fails_on_one_route_tries_the_next() {
    for mode in ["RF", "FF", "LF", "BF", "EF", "FF-SC"] {
        let study = scenario("ring4", 3, &[1], 4.0, mode).routes(&routes(&[&[0, 1, 2], &[0, 3, 2]])).unwrap();
        assert_close(exact(&study), erlang_b(6, 4.0), 1e-7, &mode);
        let refusal = Solver::ees().solve(&study).unwrap_err();
        assert!(refusal.kind() == ErrorKind::Declined && refusal.to_string().contains("alternate routes"));
    }
}

struct Lowest;

impl Policy for Lowest {
    fn choose(&self, request: &Request<'_>) -> eonscript::Result<Option<(usize, usize)>> {
        Ok(Some((0, request.options[0].starts[0])))
    }
}

#[test]
fn a_policy_that_takes_the_lowest_start_is_first_fit() {
    let study = scenario("line3", 9, &[2, 3], 2.0, "FF");
    assert_close(exact(&study.policy(Lowest)), exact(&study), 1e-8, &"exact");
    assert_eq!(simulate(1e5).solve(&study.policy(Lowest)).unwrap().bp, simulate(1e5).solve(&study).unwrap().bp);
}

#[test]
fn only_the_chosen_nodes_convert() {
    let study = scenario("line3", 8, &[2, 3], 2.0, "RF-SC");
    assert_close(exact(&study.converters([1]).unwrap()), exact(&study), 1e-8, &"the middle");
    assert_close(exact(&study.converters([0, 2]).unwrap()), exact(&study.mode("RF").unwrap()), 1e-8, &"the ends");
}

#[test]
fn two_way_connections_share_one_spectrum() {
    let study = scenario("link", 6, &[1], 4.0, "FF");
    let both = Scenario::new(&Network::line(2).unwrap().slots(6).unwrap(), &Class::list(&[1]).unwrap())
        .unwrap()
        .load(4.0)
        .unwrap();
    assert_close(exact(&both), erlang_b(6, 2.0), 1e-8, &"apart");
    assert_close(exact(&both.two_way().unwrap()), exact(&study), 1e-8, &"together");
}

#[test]
fn the_narrowest_link_of_a_route_decides() {
    let line = network("line3").slots(9).unwrap().link_slots("1", "2", 4).unwrap();
    let study = Scenario::new(&line, &Class::list(&[1]).unwrap()).unwrap().load(3.0).unwrap();
    assert_close(exact(&study.routes(&routes(&[&[0, 1, 2]])).unwrap()), erlang_b(4, 3.0), 1e-8, &"exact");
    for name in ["ees", "gap"] {
        let outcome = solver(name).solve(&study.routes(&routes(&[&[0, 1], &[1, 2]])).unwrap()).unwrap();
        assert_close(outcome.bp, (erlang_b(9, 1.5) + erlang_b(4, 1.5)) / 2.0, 1e-6, &name);
    }
}

#[test]
fn the_best_format_that_reaches_sets_the_width() {
    let formats =
        [Modulation::new("16QAM", 4.0, Some(500.0)).unwrap(), Modulation::new("QPSK", 2.0, Some(2000.0)).unwrap()];
    for (km, expected) in [(500.0, erlang_b(6, 2.0)), (501.0, erlang_b(3, 2.0)), (2001.0, 1.0)] {
        let link = Network::from_edges([("a", "b", Some(km))]).unwrap().one_way().unwrap().slots(12).unwrap();
        let study = Scenario::new(&link, &[Class::bitrate(100.0).unwrap()]).unwrap().modulations(&formats).unwrap();
        assert_close(exact(&study.load(2.0).unwrap()), expected, 1e-8, &km);
    }
}

#[test]
fn bandwidth_blocking_weighs_by_bit_rate() {
    let classes = [10.0, 40.0].map(|gbps| Class::bitrate(gbps).unwrap());
    let study = scenario("link", 8, &[1], 2.0, "FF").classes(&classes).unwrap();
    let outcome =
        Solver::exact().solve(&study.modulations(&[Modulation::new("BPSK", 1.0, None).unwrap()]).unwrap()).unwrap();
    assert_close(
        outcome.bandwidth_bp,
        0.2 * outcome.by_class[0].bp + 0.8 * outcome.by_class[1].bp,
        1e-12,
        &outcome.by_class,
    );
}

/// Erlang B depends on the holding times only through their true mean.
#[test]
fn every_holding_law_gives_erlang_b() {
    let kept_share = (1.0 - 3.0 * (-2.0_f64).exp()) / (1.0 - (-2.0_f64).exp());
    let laws = [
        (Holding::deterministic(3.0), 1.0),
        (Holding::lognormal(3.0, 1.0), 1.0),
        (Holding::pareto(3.0, 2.5), 1.0),
        (Holding::truncated(25.0, 50.0), kept_share),
    ];
    for (law, share) in laws {
        let study =
            scenario("link", 10, &[1], 8.0, "RF").classes(&[Class::new(1).unwrap().holding(law.unwrap())]).unwrap();
        let outcome = simulate(1e6).solve(&study).unwrap();
        assert_within(outcome.bp, outcome.half_width, erlang_b(10, 8.0 * share), &study);
        assert_close(Solver::ees().solve(&study).unwrap().bp, erlang_b(10, 8.0 * share), 1e-8, &study);
        assert_eq!(Solver::exact().solve(&study).unwrap_err().kind(), ErrorKind::Declined);
    }
}
