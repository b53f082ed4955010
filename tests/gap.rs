//! `gap()` against simulation, against theory, and at the edges of its range.

mod common;

use common::*;
use eonscript::{Class, ErrorKind, Holding, Network, Outcome, Scenario, Solver, Traffic, read_routes};
use rayon::prelude::*;

const MODES: [&str; 4] = ["RF", "FF", "RF-SC", "FF-SC"];

/// Solves, and checks what must hold of every answer.
#[track_caller]
fn gap(scenario: &Scenario) -> Outcome {
    let outcome = Solver::gap().solve(scenario).unwrap();
    assert!(outcome.converged, "{:?}", outcome.notes);
    let causes = [outcome.resource_bp, outcome.fragmentation_bp, outcome.continuity_bp];
    let parts = outcome.by_class.iter().map(|class| class.bp).chain(outcome.by_pair.iter().map(|pair| pair.bp));
    for value in parts.chain(causes).chain([outcome.bp, outcome.bandwidth_bp]) {
        assert!((0.0..=1.0 + 1e-12).contains(&value), "{value} in {:?}", outcome.summary);
    }
    assert!(outcome.utilisation.is_finite());
    assert_close(causes.iter().sum(), outcome.bp, 1e-9, &"the causes");
    outcome
}

/// `limits` holds the largest median error and the largest factor, for random fit and for first fit.
fn assert_accuracy(files: &[&str], limits: [(f64, f64); 2]) {
    let mut rows: Vec<_> = files.iter().flat_map(|file| reference(file)).collect();
    rows.retain(|row| row["solver"] == "simulate" && number(row, "reference") >= 1e-5);
    let published = |row: &Row| row.get("routes").is_some_and(|routes| routes == "published");
    let routes = rows.iter().any(published).then(|| data_file("traffic-and-routes/nsf-k1.txt")).flatten();
    let routes = routes.map(|path| read_routes(path).unwrap());
    let ratio = |row: &Row| {
        let scenario = scenario_of(row);
        let scenario = if published(row) { scenario.routes(routes.as_ref()?).unwrap() } else { scenario };
        Some(gap(&scenario).bp / number(row, "reference"))
    };
    for (fit, (most_median, most_factor)) in ["RF", "FF"].into_iter().zip(limits) {
        let of_fit = rows.par_iter().filter(|row| row["mode"].starts_with(fit));
        let ratios: Vec<_> = of_fit.filter_map(|row| Some((ratio(row)?, row))).collect();
        for (ratio, row) in &ratios {
            assert!(ratio.max(1.0 / ratio) <= most_factor, "{ratio} times the simulated value: {row:?}");
        }
        let mut errors: Vec<_> = ratios.iter().map(|(ratio, _)| (ratio - 1.0).abs()).collect();
        errors.sort_by(f64::total_cmp);
        let median = errors[errors.len() / 2];
        assert!(median <= most_median, "{fit}: median error {median}");
    }
}

#[test]
fn close_to_the_reference_simulations() {
    assert_accuracy(&["accuracy.csv", "paper.csv"], [(0.10, 1.6), (0.10, 1.6)]);
}

#[test]
fn close_to_simulations_that_it_was_not_fitted_on() {
    // Two random-fit rows lie beyond 1.6: light load on a spectrum that holds only 3 or 4 wide connections.
    assert_accuracy(&["validation.csv"], [(0.10, 1.9), (0.25, 2.0)]);
}

#[test]
fn width_one_on_a_link_is_erlang_b() {
    for mode in MODES {
        for (slots, load) in [(1, 0.5), (10, 5.0), (100, 50.0), (100, 300.0), (4096, 4000.0)] {
            assert_close(
                gap(&scenario("link", slots, &[1], load, mode)).bp,
                erlang_b(slots, load),
                1e-9,
                &(mode, slots),
            );
        }
    }
}

#[test]
fn first_fit_of_one_width_on_a_link_is_erlang_b() {
    assert_close(gap(&scenario("link", 103, &[5], 12.0, "FF")).bp, erlang_b(20, 12.0), 1e-9, &"width 5");
}

#[test]
fn a_lone_route_blocks_like_one_link() {
    for mode in MODES {
        let end_to_end = Traffic::pairs([("0", "4", 1.0)]).unwrap();
        let route = scenario("line5", 40, &[2, 3], 8.0, mode).traffic(&end_to_end).unwrap();
        assert_close(gap(&route).bp, gap(&scenario("link", 40, &[2, 3], 8.0, mode)).bp, 0.05, &mode);
    }
}

#[test]
fn rates_and_holding_times_count_by_their_product() {
    let class = |width, share, mean| {
        Class::new(width).unwrap().share(share).unwrap().holding(Holding::exponential(mean).unwrap())
    };
    for mode in MODES {
        let even = scenario("ring5", 40, &[2, 5], 20.0, mode);
        let uneven = even.classes(&[class(2, 4.0, 0.5), class(5, 1.0, 2.0)]).unwrap();
        for (a, b) in gap(&even).by_class.iter().zip(&gap(&uneven).by_class) {
            assert_close(a.bp, b.bp, 1e-4, &mode);
        }
    }
}

#[test]
fn blocking_rises_with_load_and_with_width() {
    for mode in MODES {
        let mut last = 0.0;
        for step in 0..24 {
            let outcome = gap(&scenario("line4", 48, &[2, 3, 7], 1.4f64.powi(step), mode));
            assert!(outcome.bp > last, "{mode} at step {step}");
            assert!(outcome.by_class.is_sorted_by(|a, b| a.bp <= b.bp), "{mode} at step {step}");
            last = outcome.bp;
        }
    }
}

#[test]
fn conversion_and_first_fit_lower_the_blocking() {
    let [random, first, random_converted, first_converted] =
        MODES.map(|mode| gap(&scenario("ring6", 64, &[2, 3, 5], 40.0, mode)));
    assert!(first.bp < random.bp && first_converted.bp < random_converted.bp);
    assert!(random_converted.bp < random.bp && first_converted.bp < first.bp);
    assert!(random.continuity_bp > 0.0 && random_converted.continuity_bp == 0.0);
}

#[test]
fn no_load_and_overload() {
    for (network, mode) in ["link", "ring5"].into_iter().flat_map(|network| MODES.map(|mode| (network, mode))) {
        let bp = |load| gap(&scenario(network, 30, &[2, 3, 7], load, mode)).bp;
        assert_eq!(bp(0.0), 0.0);
        for load in [1e-30, 1e-12] {
            assert!(bp(load) <= load, "{network} {mode} {load:e}");
        }
        for load in [1e5, 1e9, 1e15] {
            assert!(bp(load) > 0.99, "{network} {mode} {load:e}");
        }
    }
}

#[test]
fn a_class_wider_than_the_link_is_always_blocked() {
    for mode in MODES {
        let outcome = gap(&scenario("line3", 10, &[2, 11], 2.0, mode));
        assert_eq!(outcome.by_class[1].bp, 1.0);
        assert_close(outcome.by_class[0].bp, gap(&scenario("line3", 10, &[2], 1.0, mode)).bp, 1e-4, &mode);
        assert_close(gap(&scenario("line3", 10, &[11], 2.0, mode)).bp, 1.0, 1e-12, &mode);
    }
}

#[test]
fn a_guard_band_widens_every_class() {
    for mode in MODES {
        let guarded = scenario("ring5", 60, &[2, 4], 25.0, mode).guard(1).unwrap();
        assert_close(gap(&guarded).bp, gap(&scenario("ring5", 60, &[3, 5], 25.0, mode)).bp, 0.3, &mode);
    }
}

#[test]
fn unusual_scenarios_stay_near_simulation() {
    let uneven = Network::ring(5).unwrap().slots(60).unwrap().link_slots("0", "1", 30).unwrap();
    let uneven = Scenario::new(&uneven, &Class::list(&[2, 3, 5]).unwrap()).unwrap().load(40.0).unwrap();
    for mode in MODES {
        let cases = [
            ("slots by link", uneven.mode(mode).unwrap()),
            ("two-way", scenario("ring6", 60, &[2, 3, 5], 25.0, mode).two_way().unwrap()),
            ("long line", scenario("line16", 24, &[1, 3], 12.0, mode)),
            ("4096 slots", scenario("line3", 4096, &[12, 20, 50], 200.0, mode)),
        ];
        for (name, scenario) in cases {
            let ratio = gap(&scenario).bp / simulate(1e5).solve(&scenario).unwrap().bp;
            assert!((0.5..2.0).contains(&ratio), "{name}, {mode}: {ratio}");
        }
    }
}

#[test]
fn settles_on_wide_overloaded_links() {
    gap(&scenario("line4", 2842, &[17, 40], 1230.0, "FF-SC"));
    gap(&scenario("oneway6", 3178, &[15, 16, 18, 26], 3.6e8, "FF"));
}

#[test]
fn says_when_it_has_not_converged() {
    let hurried = Solver::gap().with("max_iterations", 2).unwrap();
    let outcome = hurried.solve(&scenario("ring6", 40, &[2, 5], 40.0, "RF")).unwrap();
    assert!(!outcome.converged && outcome.notes.iter().any(|note| note.contains("did not converge")));
}

#[test]
fn declines_what_it_does_not_model() {
    let error = Solver::gap().solve(&scenario("ring5", 20, &[2, 3], 5.0, "BF")).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Declined);
}

#[test]
fn the_thread_count_changes_no_bit() {
    for mode in ["RF", "FF-SC"] {
        let scenario = scenario("usnet", 24, &[2, 3], 80.0, mode);
        let bits = |threads| -> Vec<_> {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| gap(&scenario)).by_pair.iter().map(|pair| pair.bp.to_bits()).collect()
        };
        assert_eq!(bits(1), bits(3), "{mode}");
    }
}
