//! The solvers against closed forms, and against each other.

mod common;

use common::*;
use eonscript::{Class, ErrorKind, Holding, Network, Route, Scenario, Solver};
use rand_core::{Rng, SeedableRng};

const MODES: [&str; 10] = ["RF", "FF", "LF", "BF", "EF", "RF-SC", "FF-SC", "LF-SC", "BF-SC", "EF-SC"];
const APPROXIMATIONS: [&str; 6] = ["gap", "ees", "soc", "uniform", "kaufman", "binomial"];

#[test]
fn width_one_is_erlang_b_across_word_boundaries() {
    for slots in [1, 2, 63, 64, 65, 127, 128, 129, 320, 321, 512, 513, 1025, 4096] {
        let load = slots as f64;
        for mode in ["RF", "FF", "LF", "BF"] {
            let link = scenario("link", slots, &[1], load, mode);
            let simulated = simulate(5e5).with("warmup", 12.0 * load).unwrap().solve(&link).unwrap();
            assert_within(simulated.bp, simulated.half_width, erlang_b(slots, load), &link);
        }
        for name in ["gap", "ees", "uniform", "kaufman"] {
            let outcome = solver(name).solve(&scenario("link", slots, &[1], load, "RF")).unwrap();
            assert_close(outcome.bp, erlang_b(slots, load), 1e-7, &(name, slots));
        }
    }
}

#[test]
fn the_exact_chain_is_erlang_b_from_light_to_heavy_load() {
    for (slots, load) in [(1, 1.0), (8, 1e-3), (12, 0.1), (12, 6.0), (12, 1e4)] {
        for mode in ["RF", "FF"] {
            let outcome = Solver::exact().solve(&scenario("link", slots, &[1], load, mode)).unwrap();
            assert_close(outcome.bp, erlang_b(slots, load), 1e-7, &(slots, load, mode));
            assert_close(outcome.utilisation, load * (1.0 - outcome.bp) / slots as f64, 1e-6, &(slots, load));
            assert_eq!(outcome.states, 1 << slots);
        }
    }
}

#[test]
fn the_last_start_slot_is_used() {
    for (slots, width) in [(6, 3), (64, 16), (65, 13), (128, 64), (129, 43), (320, 80), (513, 171), (4096, 1024)] {
        let link = scenario("link", slots, &[width], 3.0, "FF");
        let (expected, simulated) = (erlang_b(slots / width, 3.0), simulate(2e5).solve(&link).unwrap());
        assert_close(Solver::exact().solve(&link).unwrap().bp, expected, 1e-8, &link);
        assert_within(simulated.bp, simulated.half_width, expected, &link);
    }
}

fn random_scenario(draw: &mut impl FnMut(usize) -> usize) -> Scenario {
    let (name, most_slots) = [("link", 16), ("line3", 8), ("oneway3", 5), ("line4", 5)][draw(4)];
    let class = |_| {
        let holding = Holding::exponential([0.2, 1.0, 5.0][draw(3)]).unwrap();
        Class::new(2 + draw(3)).unwrap().share(1.0 + draw(4) as f64).unwrap().holding(holding)
    };
    let classes: Vec<_> = (0..2).map(class).collect();
    let plain = scenario(name, most_slots - draw(2), &[1], 0.3 * (1 + draw(10)) as f64, MODES[draw(10)]);
    plain.classes(&classes).unwrap()
}

#[test]
fn exact_agrees_with_simulation_on_random_small_scenarios() {
    let mut random = rand_pcg::Pcg64::seed_from_u64(0);
    for _ in 0..80 {
        let study = random_scenario(&mut |count| random.next_u64() as usize % count);
        let (exact, simulated) = (Solver::exact().solve(&study).unwrap(), simulate(5e5).solve(&study).unwrap());
        assert!(exact.converged, "{study}");
        assert_within(simulated.bp, simulated.half_width, exact.bp, &study);
        assert_within(simulated.bandwidth_bp, simulated.bandwidth_half_width, exact.bandwidth_bp, &study);
        assert_close(simulated.utilisation, exact.utilisation, 0.02, &study);
        assert!((simulated.fragmentation_bp - exact.fragmentation_bp).abs() < 3.0 * simulated.half_width, "{study}");
        assert_close(exact.resource_bp + exact.fragmentation_bp + exact.continuity_bp, exact.bp, 1e-9, &study);
        for (simulated, exact) in simulated.by_pair.iter().zip(&exact.by_pair) {
            assert_within(simulated.bp, 1.2 * simulated.half_width, exact.bp, &study);
        }
    }
}

/// With width 1 and conversion, the network has a product form: here over the calls of 0-1, 1-2 and 0-2.
#[test]
fn a_converting_line_has_its_product_form() {
    let (slots, erlang) = (4, [0.7, 1.3, 2.0]);
    let poisson = |pair: usize, calls: usize| (1..=calls).map(|n| erlang[pair] / n as f64).product::<f64>();
    let (mut total, mut blocked) = (0.0, 0.0);
    for through in 0..=slots {
        for (first, second) in (0..=slots - through).flat_map(|a| (0..=slots - through).map(move |b| (a, b))) {
            let weight = poisson(0, first) * poisson(1, second) * poisson(2, through);
            let full = [first + through == slots, second + through == slots, first.max(second) + through == slots];
            total += weight;
            blocked += weight * (0..3).filter(|&pair| full[pair]).map(|pair| erlang[pair] / 4.0).sum::<f64>();
        }
    }
    let paths = [&[0, 1][..], &[1, 2], &[0, 1, 2]];
    let routes: Vec<_> = (0..3).map(|i| Route::new(paths[i]).unwrap().weight(erlang[i]).unwrap()).collect();
    for mode in ["RF-SC", "FF-SC"] {
        let line = scenario("line3", slots, &[1], 4.0, mode).routes(&routes).unwrap();
        assert_close(Solver::exact().solve(&line).unwrap().bp, blocked / total, 1e-7, &mode);
    }
}

/// Classes of one width are one class, whatever their holding times.
#[test]
fn stiff_rates_converge_to_erlang_b() {
    for (ratio, load, mode) in [(1e3, 2.0, "RF"), (1e3, 40.0, "FF"), (1e6, 2.0, "FF"), (1e3, 0.05, "RF")] {
        let class = |mean: f64| Class::new(1).unwrap().holding(Holding::exponential(mean).unwrap()).share(1.0 / mean);
        let link =
            scenario("link", 9, &[1], load, mode).classes(&[class(1.0).unwrap(), class(ratio).unwrap()]).unwrap();
        let outcome = Solver::exact().solve(&link).unwrap();
        assert!(outcome.converged, "{link}");
        assert_close(outcome.bp, erlang_b(9, load), 1e-6, &link);
    }
}

#[test]
fn a_solve_that_stops_short_says_so() {
    for name in ["exact", "ees", "gap"] {
        let outcome =
            solver(name).with("max_iterations", 1).unwrap().solve(&scenario("line3", 10, &[3, 4], 2.0, "RF")).unwrap();
        assert!(!outcome.converged && outcome.notes.concat().contains("did not converge"), "{outcome}");
    }
}

#[test]
fn a_chain_too_large_is_refused_with_other_solvers_named() {
    for (name, slots) in [("link", 100), ("link", 4096), ("nsfnet", 10), ("ring6", 10), ("line3", 40)] {
        for mode in ["RF", "FF", "FF-SC"] {
            let error = Solver::exact().solve(&scenario(name, slots, &[3, 4], 1.0, mode)).unwrap_err();
            assert!(error.kind() == ErrorKind::Declined && error.to_string().contains("simulate()"), "{error}");
        }
    }
}

#[test]
fn no_load_and_too_wide_a_class_are_no_errors() {
    for name in APPROXIMATIONS.into_iter().chain(["exact", "simulate", "auto"]) {
        assert_eq!(solver(name).solve(&scenario("line3", 6, &[3], 0.0, "RF")).unwrap().bp, 0.0, "{name}");
        let outcome = solver(name).solve(&scenario("line3", 6, &[3, 7], 1.0, "RF")).unwrap();
        assert_close(outcome.by_class[1].bp, 1.0, 1e-12, &name);
        assert!(outcome.by_class[0].bp < 0.5 && outcome.notes.concat().contains("warning"), "{outcome}");
    }
}

#[test]
fn approximations_tend_to_one_where_the_widths_cannot_fill_the_link() {
    for name in APPROXIMATIONS {
        for (network, slots, widths) in [("link", 7, &[2][..]), ("line3", 5, &[3]), ("link", 100, &[3, 4])] {
            let at = |load| solver(name).solve(&scenario(network, slots, widths, load, "RF")).unwrap().bp;
            let rising = [1.0, 3.0, 10.0, 30.0, 100.0, 1e3, 1e7].map(at);
            assert!(rising[6] > 0.999 && (name != "binomial" || rising.is_sorted()), "{name} {slots}: {rising:?}");
        }
    }
}

#[test]
fn approximations_stay_probabilities_at_every_size_and_load() {
    for name in APPROXIMATIONS {
        for (network, slots) in [("link", 4096), ("ring4", 300), ("line3", 8)] {
            for mode in ["RF", "FF-SC"] {
                let at = |per_slot: f64| {
                    solver(name).solve(&scenario(network, slots, &[2, 7], per_slot * slots as f64, mode))
                };
                let outcomes = [1e-12, 0.05, 0.3, 3.0, 1e6].map(|load| at(load).unwrap());
                let sound = |outcome: &eonscript::Outcome| outcome.converged && (0.0..=1.0).contains(&outcome.bp);
                assert!(
                    outcomes.iter().all(sound),
                    "{name} {network} {mode}: {:?}",
                    outcomes.map(|o| (o.bp, o.converged))
                );
                assert!(outcomes[0].bp < 1e-9 && outcomes[4].bp > 0.99, "{name} {network} {mode}");
            }
        }
    }
}

#[test]
fn results_do_not_depend_on_the_thread_count() {
    let study = Scenario::new(&Network::nsfnet().slots(40).unwrap(), &Class::list(&[3, 4]).unwrap()).unwrap();
    let study = study.load(30.0).unwrap().mode("RF-SC").unwrap();
    let rare = Solver::simulate().with("rare", true).unwrap().with("requests", 1e6).unwrap();
    for solver in [Solver::simulate(), rare, Solver::gap(), Solver::uniform()] {
        let on = |threads| {
            rayon::ThreadPoolBuilder::new()
                .num_threads(threads)
                .build()
                .unwrap()
                .install(|| solver.solve(&study).unwrap())
        };
        let (one, five) = (on(1), on(5));
        assert_eq!((one.bp, one.half_width, one.by_pair), (five.bp, five.half_width, five.by_pair), "{solver}");
    }
}
