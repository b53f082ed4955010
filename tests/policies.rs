//! Scores, comparisons, tuning and the optimum, through the Rust API.

mod common;

use common::*;
use eonscript::{Control, RouteOrder, Scenario, ScoreOptions, Solver, Tuner, Window};
use rayon::prelude::*;

fn exact(study: &Scenario) -> f64 {
    Solver::exact().solve(study).unwrap().bp
}

fn with_two_routes(study: &Scenario) -> Scenario {
    study.routes(&study.network().shortest_routes(2, RouteOrder::Hops).unwrap()).unwrap()
}

#[test]
fn scores_can_be_the_built_in_modes() {
    let (study, first) = (
        with_two_routes(&scenario("nsfnet", 150, &[9, 13, 22], 120.0, "FF")),
        ScoreOptions::default().routes("first").unwrap(),
    );
    let bp = |study: &Scenario| simulate(2e4).solve(study).unwrap().bp;
    assert_eq!(bp(&study.heuristic("KSP-FF").unwrap()), bp(&study));
    assert_eq!(bp(&study.score(|w| Some([-(w.start() as f64)]), &first)), bp(&study.mode("LF").unwrap()));
    let gap = |w: &Window| Some([(w.before() + w.after()) as f64]);
    assert_eq!(bp(&study.score(gap, &first.windows("edges").unwrap())), bp(&study.mode("BF").unwrap()));
}

/// On a line, the routes that share a link with a window and their free slots can be listed from its links alone.
#[test]
fn loss_follows_its_definition() {
    const SLOTS: usize = 140;
    let checked = |w: &Window| {
        let links: Vec<Vec<bool>> = w.links().map(|link| (0..SLOTS).map(|slot| link.is_free(slot)).collect()).collect();
        if let [first, second] = &links[..] {
            let both: Vec<_> = first.iter().zip(second).map(|(a, b)| *a && *b).collect();
            let own = w.start()..w.start() + w.width();
            let windows = |free: &[bool]| {
                let all = (0..SLOTS).flat_map(|start| (1..=5).map(move |width| start..start + width));
                all.filter(|slots| free.get(slots.clone()).is_some_and(|slots| !slots.contains(&false)))
                    .collect::<Vec<_>>()
            };
            let lost = |free: &[bool]| {
                windows(free).iter().filter(|slots| slots.start < own.end && own.start < slots.end).count()
            };
            assert_eq!(w.loss(), lost(first) + lost(second) + lost(&both));
            let share = |free: &[bool]| lost(free) as f64 / (windows(free).len() + 15) as f64;
            assert_close(w.relative_loss(), share(first) + share(second) + share(&both), 1e-5, w);
        }
        Some([(w.start() * 37 % 11) as f64])
    };
    let study = scenario("line3", SLOTS, &[2, 5], 50.0, "FF")
        .score(checked, &ScoreOptions::default().windows("edges").unwrap());
    assert!(simulate(500.0).with("warmup", 100).unwrap().solve(&study).unwrap().utilisation > 0.3);
}

#[test]
fn the_interval_of_a_comparison_holds_the_exact_difference() {
    let (link, ring) =
        (scenario("link", 14, &[2, 3], 1.5, "FF"), with_two_routes(&scenario("ring3", 2, &[1, 2], 1.0, "FF")));
    let pairs = [
        (&link, link.mode("RF").unwrap(), 2e4),
        (&link, link.mode("BF").unwrap(), 5e3),
        (&link, link.load(1.6).unwrap(), 2e4),
        (&ring, ring.score(|w| Some([w.start() as f64]), &ScoreOptions::default()), 1e4),
    ];
    for (a, b, requests) in pairs {
        let truth = exact(&b) - exact(a);
        let covers = |&seed: &u64| {
            let found = simulate(requests).with("seed", seed).unwrap().compare(a, &b).unwrap();
            (found.difference - truth).abs() <= found.half_width
        };
        let covered = (0..200).into_par_iter().filter(covers).count();
        println!("difference {truth:.2e}: {covered} of 200 seeds");
        assert!(covered >= 184, "{covered} for {b}");
    }
}

#[test]
fn the_same_traffic_narrows_a_comparison() {
    let study = scenario("link", 30, &[2, 3], 9.0, "FF");
    let found = simulate(2e5).compare(&study, &study.mode("BF").unwrap()).unwrap();
    assert!(found.half_width < 0.6 * found.a.half_width.hypot(found.b.half_width) && found.notes.is_empty(), "{found}");
    let same = simulate(2e4).compare(&study, &study.heuristic("KSP-FF").unwrap()).unwrap();
    assert!(same.difference == 0.0 && !same.significant, "{same}");
}

#[test]
fn no_rule_beats_the_optimum() {
    let optimum =
        |study: &Scenario, refuse: bool| Solver::optimal().with("refuse", refuse).unwrap().solve(study).unwrap();
    assert_close(optimum(&scenario("link", 6, &[1], 4.0, "FF"), true).bp, erlang_b(6, 4.0), 1e-7, &"one width");
    for study in [
        scenario("link", 13, &[2, 5], 1.0, "FF"),
        scenario("line3", 6, &[2, 3], 6.0, "FF"),
        scenario("line3", 6, &[2, 3], 1.0, "FF-SC"),
    ] {
        let (placing, refusing) = (optimum(&study, false), optimum(&study, true));
        assert!(placing.converged && refusing.bp <= placing.bp * (1.0 + 1e-6), "{placing}\n{refusing}");
        for name in ["KSP-FF", "KME-FF", "MSCL-KSP", "TUNED"] {
            assert!(placing.bp <= exact(&study.heuristic(name).unwrap()) * (1.0 + 1e-6), "{name} on {study}");
        }
    }
    let cut_short =
        Solver::optimal().with("max_iterations", 3).unwrap().solve(&scenario("link", 13, &[2, 5], 1.0, "FF")).unwrap();
    assert!(!cut_short.converged && cut_short.notes.concat().contains("may be as low as"), "{cut_short}");
}

#[test]
fn tuning_finds_a_better_rule_and_the_same_on_any_threads() {
    let study = scenario("link", 18, &[2, 3], 3.0, "FF");
    // It starts by putting each connection in the middle of the spectrum.
    let make = |p: &[f64]| {
        let centre = p[0];
        Ok(study.score(move |w| Some([(w.start() as f64 - centre).abs()]), &ScoreOptions::default()))
    };
    let tuner = Tuner::default().with("requests", 1e6).unwrap().with("step", 0.5).unwrap();
    let on = |threads| {
        rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap()
            .install(|| tuner.tune(&[7.0], make, &Control::default()).unwrap())
    };
    let (tuning, again) = (on(1), on(3));
    let (before, after, gain) =
        (exact(&make(&[7.0]).unwrap()), exact(&make(&tuning.best).unwrap()), tuning.gain.unwrap());
    assert!(tuning.best == again.best && after < before && gain.significant, "{before} {after} {gain}");
    assert_within(gain.difference, gain.half_width, after - before, &gain);
}
