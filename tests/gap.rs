//! `gap()` against simulation, against theory, and at the edges of its range.

#[path = "../src/solve/approx/gap/fit/case.rs"]
mod case;
mod common;
#[allow(dead_code)]
#[path = "../src/solve/approx/gap/fit/dice.rs"]
mod dice;

use case::Case;
use common::*;
use eonscript::{
    Class, ErrorKind, Holding, Modulation, Network, Outcome, RouteOrder, Scenario, Solver, Sweep, Traffic,
};
use eonscript::{read_network, read_routes, read_table};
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

/// A simulated point of a validation file, on a network or in a scenario that the fit never saw.
struct Point {
    case: Case,
    scenario: Scenario,
    simulated: f64,
    row: Row,
}

/// All but those whose third-party file is absent.
fn validation(file: &str) -> Vec<Point> {
    let mut reader = csv::Reader::from_path(root().join("tests/reference").join(file)).unwrap();
    let rows: Vec<(Row, Case)> = reference(file).into_iter().zip(reader.deserialize().flatten()).collect();
    let setting = |row: &Row| ["network", "slots", "classes", "mode"].map(|column| row[column].clone());
    let scenarios: Vec<_> = rows.chunk_by(|a, b| setting(&a.0) == setting(&b.0)).collect();
    let has_files = data_file("").is_some();
    let points = |rows: &[(Row, Case)]| -> Option<Vec<Point>> {
        let network = match rows[0].0["network"].as_str() {
            file if file.contains('/') => read_network(has_files.then(|| data_file(file))??).unwrap(),
            "pan_european" => Network::pan_european(),
            name if name.starts_with("ring") || name.starts_with("grid") => network(name).km(300.0).unwrap(),
            name => network(name),
        };
        let scenario = rows[0].1.scenario(&network);
        let point = |(row, case): &(Row, Case)| {
            let scenario = scenario.load(case.load).unwrap();
            Point { case: case.clone(), scenario, simulated: number(row, "reference"), row: row.clone() }
        };
        Some(rows.iter().map(point).collect())
    };
    scenarios.into_par_iter().filter_map(points).flatten().collect()
}

/// The median, the least and the most.
fn spread(values: impl Iterator<Item = f64>) -> [f64; 3] {
    let mut values: Vec<_> = values.collect();
    values.sort_by(f64::total_cmp);
    [values[values.len() / 2], values[0], values[values.len() - 1]]
}

/// The load at which `gap()` gives the simulated blocking, over the true one.
fn load_ratio(point: &Point, bp: f64) -> f64 {
    let mut last = (0.0, (bp / point.simulated).ln());
    let mut shift = -0.02 * last.1.signum();
    for _ in 0..5 {
        let miss = (gap(&point.scenario.load(point.case.load * shift.exp()).unwrap()).bp / point.simulated).ln();
        let step = (miss * (shift - last.0) / (miss - last.1)).clamp(-0.2, 0.2);
        (last, shift) = ((shift, miss), shift - step);
        if miss.abs() < 0.4 {
            break;
        }
    }
    shift.exp()
}

/// A point, `gap()` over the simulated blocking, and the same ratio in load.
type Measured = (Point, f64, f64);

/// It checks the range of each outcome on the way.
fn measured(file: &str) -> Vec<Measured> {
    let measure = |point: Point| {
        let outcome = gap(&point.scenario);
        let range = outcome.bp_low.unwrap()..=outcome.bp_high.unwrap();
        if outcome.bp_low == outcome.bp_high {
            // Erlang B, against which the simulation has the only error.
            assert_within(point.simulated, number(&point.row, "half_width"), outcome.bp, &point.row);
        } else {
            assert!(range.contains(&point.simulated) && range.contains(&outcome.bp), "{range:?}: {:?}", point.row);
        }
        let in_load = if is_planned(&point, true) { load_ratio(&point, outcome.bp) } else { 1.0 };
        let ratio = outcome.bp / point.simulated;
        (point, ratio, in_load)
    };
    validation(file).into_par_iter().map(measure).collect()
}

fn is_planned(point: &Point, has_alternates: bool) -> bool {
    point.case.k > 0 && (point.case.k > 1) == has_alternates && point.simulated <= 1e-2
}

struct Errors {
    median: f64,
    worst_factor: f64,
    median_in_load: f64,
    worst_in_load: f64,
    /// The share of the points beyond a factor of 2, or with alternate routes beyond 12% in load.
    far: f64,
}

/// With --nocapture it prints a row of the table in docs/gap.md.
fn errors(name: &str, all: &[Measured], is_of_kind: impl Fn(&Point) -> bool) -> Errors {
    let own: Vec<_> = all.iter().filter(|own| is_of_kind(&own.0)).collect();
    let [median, ..] = spread(own.iter().map(|own| (own.1 - 1.0).abs()));
    let [_, least, most] = spread(own.iter().map(|own| own.1));
    let [median_in_load, _, worst_in_load] = spread(own.iter().map(|own| (own.2 - 1.0).abs()));
    let is_far = |(point, ratio, in_load): &Measured| match point.case.k {
        0 | 1 => !(0.5..=2.0).contains(ratio),
        _ => (in_load - 1.0).abs() > 0.12,
    };
    let (count, far) = (own.len(), own.iter().filter(|own| is_far(own)).count());
    let [a, b, c] = [median, median_in_load, worst_in_load].map(|error| 100.0 * error);
    println!("| {name} | {count} | {a:.0}% | {least:.2} to {most:.2} | {b:.1}% | {c:.0}% | {far} |");
    Errors {
        median,
        worst_factor: most.max(1.0 / least),
        median_in_load,
        worst_in_load,
        far: far as f64 / count as f64,
    }
}

/// Medians and shares are those of all the networks, and say little of a few.
fn is_partial(all: &[Measured]) -> bool {
    !all.iter().any(|own| own.0.row["network"].contains('/'))
}

#[test]
fn close_to_simulations_that_it_was_not_fitted_on() {
    let all = measured("validation.csv");
    for fit in ["FF", "RF"] {
        let of_fit = |point: &Point| point.case.mode.starts_with(fit);
        let one = errors(&format!("{fit}, one route"), &all, |own| of_fit(own) && is_planned(own, false));
        assert!((is_partial(&all) || one.median <= 0.1) && one.worst_factor <= 2.3, "{fit}");
        let more = errors(&format!("{fit}, 2 to 5 routes"), &all, |own| of_fit(own) && is_planned(own, true));
        assert!((is_partial(&all) || more.median_in_load <= 0.05) && more.worst_in_load <= 0.15, "{fit}");
        let plain = errors(&format!("{fit}, plain widths"), &all, |own| of_fit(own) && own.case.k == 0);
        assert!(plain.median <= 0.08 && plain.worst_factor <= 1.7, "{fit}");
    }
}

#[test]
fn close_to_simulations_that_were_drawn_after_the_fit() {
    let all = measured("validation_after_fit.csv");
    for (kind, fit) in ["usual", "hard"].into_iter().flat_map(|kind| [(kind, "FF"), (kind, "RF")]) {
        let is_own = |point: &Point| point.case.mode.starts_with(fit) && point.row["kind"] == kind;
        let one = errors(&format!("{fit}, one route, {kind}"), &all, |own| is_own(own) && is_planned(own, false));
        let more = errors(&format!("{fit}, 2 to 5 routes, {kind}"), &all, |own| is_own(own) && is_planned(own, true));
        if !is_partial(&all) {
            assert!(
                one.median <= 0.15 && more.median_in_load <= if kind == "usual" { 0.05 } else { 0.1 },
                "{fit} {kind}"
            );
            assert!(kind == "hard" || one.far.max(more.far) <= 0.05, "{fit}");
        }
    }
}

#[test]
fn says_when_it_is_outside_its_validation() {
    let note = |scenario: &Scenario| gap(scenario).notes.concat();
    assert_eq!(note(&scenario("nsfnet", 100, &[3, 4, 6], 150.0, "FF")), "");
    assert!(note(&scenario("nsfnet", 100, &[3, 4, 6], 30.0, "FF")).contains("blocking below 1e-5"));
    assert!(note(&scenario("ring5", 2000, &[3, 4, 6], 2800.0, "FF")).contains("slots"));
    assert!(note(&routed(&scenario("nsfnet", 100, &[3, 4], 400.0, "FF"), 9)).contains("only the first 8 routes"));
    let erlang = gap(&scenario("link", 2000, &[1], 1700.0, "FF"));
    assert!(erlang.notes.is_empty() && erlang.bp_low == erlang.bp_high);
    assert_eq!(Solver::ees().solve(&scenario("link", 20, &[2], 5.0, "FF")).unwrap().bp_low, None);
}

#[test]
fn a_saved_table_keeps_the_range() {
    let study = scenario("ring5", 100, &[2, 5], 90.0, "FF");
    let table = Sweep::new(&study).run(&[Solver::gap(), Solver::kaufman()]).unwrap();
    assert!(table.to_string().contains("times gap()"));
    let folder = tempfile::tempdir().unwrap();
    for name in ["table.csv", "table.json"] {
        table.save(folder.path().join(name)).unwrap();
        let again = read_table(folder.path().join(name)).unwrap();
        let highs: Vec<_> = again.rows().map(|row| row.summary().unwrap().bp_high).collect();
        assert_eq!(highs, [gap(&study).bp_high, None]);
    }
}

fn routed(scenario: &Scenario, k: usize) -> Scenario {
    scenario.routes(&scenario.network().shortest_routes(k, RouteOrder::Hops).unwrap()).unwrap()
}

#[test]
fn alternate_routes_lower_the_blocking_and_carry_the_overflow() {
    for mode in MODES {
        let study = scenario("nsfnet", 100, &[3, 4, 6], 260.0, mode);
        let [one, three] = [1, 3].map(|k| gap(&routed(&study, k)));
        let simulated = simulate(1e5).solve(&routed(&study, 3)).unwrap();
        assert!(three.bp < one.bp && three.utilisation > one.utilisation, "{mode}");
        assert_close(three.utilisation, simulated.utilisation, 0.08, &mode);
    }
}

#[test]
fn blocking_rises_with_load_over_alternate_routes() {
    for (network, mode) in [("ring7", "FF"), ("grid3x3", "RF")] {
        let study = routed(&scenario(network, 160, &[2, 5], 1.0, mode), 4);
        let loads = (0..40).map(|step| 40.0 * 1.1f64.powi(step)).chain([1e5, 1e9, 1e15]);
        let blocking: Vec<_> = loads.map(|load| gap(&study.load(load).unwrap()).bp).collect();
        assert!(blocking.is_sorted() && blocking[blocking.len() - 1] > 0.99, "{network}: {blocking:?}");
    }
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
