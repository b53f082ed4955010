//! The studies that people publish, timed by turns against another build of the program.

use crate::measure::{heading, spell_time};
use crate::rates::{OTHER, OWN, PRELUDE, by_turns, printed, spelled};
use std::process::Command;

const STUDIES: [(&str, &str); 7] = [
    ("DeepRMSA, k = 5 by hops, load 250", "deeprmsa(5)"),
    ("the same, k = 50", "deeprmsa(50)"),
    ("the same, k = 5, best fit", r#"deeprmsa(5).mode("BF")"#),
    (
        "USNET, 320 slots, widths 3, 4, 6, k = 5, load 900",
        r#"routed(scenario(usnet().slots(320), [3, 4, 6]).load(900), 5, "hops")"#,
    ),
    (
        "germany50, 320 slots, widths 3, 4, 6, 12, k = 3 by km, load 800",
        r#"routed(scenario(read_network(param("germany50.xml")).slots(320), [3, 4, 6, 12]).load(800), 3, "km")"#,
    ),
    (
        "CORONET CONUS, 384 slots, widths 4, 6, 12, k = 5 by km, load 350",
        r#"routed(scenario(read_network(param("CORONET_CONUS_Topology.json")).slots(384), [4, 6, 12]).load(350), 5, "km")"#,
    ),
    ("NSFNET, 2,720 slots, widths 3, 4, 6, load 7,000", "scenario(nsfnet().slots(2720), [3, 4, 6]).load(7000)"),
];

const ONE_ROUTE: [(&str, &str); 2] = [
    ("NSFNET, one route, 100 slots, widths 3, 4, 6, load 150", "scenario(nsfnet().slots(100), [3, 4, 6]).load(150)"),
    ("the same, 320 slots, load 600", "scenario(nsfnet().slots(320), [3, 4, 6]).load(600)"),
];

pub fn published() {
    const REQUESTS: f64 = 1e7;
    let (own, other) = (OWN, std::env::var(OTHER).ok());
    heading(&["work", "M requests/s", "the other build", "ratio", "two threads against one"]);
    let row = |(name, study): (&str, &str)| {
        let against = other.as_deref().map(|other| (other, study, "", REQUESTS, 1));
        let [one, before, two] =
            by_turns([Some((own, study, "", REQUESTS, 1)), against, Some((own, study, "", REQUESTS, 2))]);
        let (ratio, scaling) = (one.zip(before).map(|(a, b)| a / b), two.zip(one).map(|(a, b)| a / b));
        println!(
            "| {name} | {} | {} | {} | {} |",
            spelled(one, 1),
            spelled(before, 1),
            spelled(ratio, 2),
            spelled(scaling, 2)
        );
        ratio
    };
    let logarithms: Option<f64> = STUDIES.map(row).into_iter().map(|ratio| ratio.map(f64::ln)).sum();
    println!("| geometric mean | | | {} | |", spelled(logarithms.map(|sum| (sum / STUDIES.len() as f64).exp()), 2));
    for case in ONE_ROUTE {
        row(case);
    }
}

const LOWEST_OF_FIRST: &str = ".policy(|r| [0, r[0].starts[0]])";
const LOWEST_OF_ALL: &str = ".policy(|r| { let b = 0; for i in 1..r.len() { if r[i].starts[0] < r[b].starts[0] { b = i; } } [b, r[b].starts[0]] })";
const GUIDE_SCORE: &str = r#".score(|w| {
    let cost = 0.01 * w.start;
    for link in w.links {
        cost += w.width * exp(3.0 * link.used / link.slots);
        if link.before > 0 && link.after > 0 { cost += 2; }
    }
    cost
}, #{windows: "edges"})"#;

/// Rules on DeepRMSA with k = 5, each against a closure in the other build.
pub fn policies() {
    let (own, other) = (OWN, std::env::var(OTHER).ok());
    let rules = [
        ("closure for KSP-FF", LOWEST_OF_FIRST, LOWEST_OF_FIRST),
        ("closure for FF-KSP", LOWEST_OF_ALL, LOWEST_OF_ALL),
        ("FF-KSP", r#".heuristic("FF-KSP")"#, LOWEST_OF_ALL),
        ("the score of the guide", GUIDE_SCORE, LOWEST_OF_ALL),
        ("MSCL-KSP", r#".heuristic("MSCL-KSP")"#, LOWEST_OF_ALL),
        ("TUNED", r#".heuristic("TUNED")"#, LOWEST_OF_ALL),
    ];
    heading(&["rule", "M requests/s", "a closure in the other build", "ratio", "lowering and compiling"]);
    for (name, rule, closure) in rules {
        let (study, before) = (format!("deeprmsa(5){rule}"), format!("deeprmsa(5){closure}"));
        // Without a warm-up, whose share would differ between a long run and a short one.
        let cases = [
            Some((own, &*study, "warmup: 0,", 1e6, 1)),
            other.as_deref().map(|other| (other, &*before, "warmup: 0,", 1e5, 1)),
        ];
        let [now, then] = by_turns(cases);
        let tiny = format!(
            "let t = timestamp(); solve(scenario(single_link().slots(2), [2]).load(1){rule}, exact()); t.elapsed"
        );
        let compiling = (0..5).map(|_| printed(Command::new(own).args(["-e", &tiny]))).fold(f64::INFINITY, f64::min);
        let ratio = now.zip(then).map(|(a, b)| a / b);
        println!(
            "| {name} | {} | {} | {} | {} |",
            spelled(now, 2),
            spelled(then, 3),
            spelled(ratio, 1),
            spell_time(compiling)
        );
    }
}

/// The blocking and the seconds, on the pan-European network with five routes a pair.
fn with_alternates(program: &str, load: u32, solver: &str) -> [f64; 2] {
    let code = format!(
        r#"{PRELUDE} let found = solve(routed(scenario(pan_european().slots(96), mix([2, 4, 7], [4, 2, 1])).load({load}), 5, "hops"), {solver});
        print(`${{found.bp}} ${{found.seconds}}`)"#
    );
    let ran = Command::new(program).args(["--threads", "1", "-e", &code]).output().expect("it starts");
    let numbers: Vec<f64> = String::from_utf8_lossy(&ran.stdout).split_whitespace().flat_map(str::parse).collect();
    numbers.try_into().unwrap_or_else(|_| panic!("{ran:?}"))
}

/// `auto()` against both methods around the load where they are equally quick, and 1e-8 against the other build.
pub fn rare_with_alternates() {
    const RARE: &str = "simulate(#{rare: true, precision: 0.2, max_requests: 1e11})";
    let solvers = ["simulate(#{precision: 0.2, max_requests: 1e10})", RARE, "auto(#{precision: 0.2})"];
    heading(&["load", "blocking", "plain", "rare", "`auto()`", "times the better"]);
    for load in [322, 300, 280, 270] {
        let [[_, plain], [bp, rare], [_, auto]] = solvers.map(|solver| with_alternates(OWN, load, solver));
        let times = [plain, rare, auto].map(spell_time).join(" | ");
        println!("| {load} | {bp:.1e} | {times} | {:.1} |", auto / plain.min(rare));
    }
    let [bp, time] = with_alternates(OWN, 233, RARE);
    let before = std::env::var(OTHER).ok().map(|other| with_alternates(&other, 233, RARE)[1]);
    let ratio = spelled(before.map(|before| before / time), 1);
    println!("\nload 233, blocking {bp:.1e}: {}, {ratio} times as fast as the other build", spell_time(time));
}
