//! The studies that people publish, timed by turns against another build of the program.

use crate::measure::{heading, spell_time};
use std::process::Command;

/// The path of the other build, and a folder that holds the two third-party networks at any depth.
const OTHER: &str = "EONSCRIPT_BENCH_AGAINST";
const DATA: &str = "EONSCRIPT_BENCH_DATA";

const ROUNDS: usize = 4;

const PRELUDE: &str = r#"
fn routed(study, k, by) { study.routes(study.network.shortest_routes(#{k: k, by: by})) }
fn deeprmsa(k) {
    let formats = [[4, 625], [3, 1250], [2, 2500], [1, 1e9]].map(|f| #{name: `${f[0]}`, bits: f[0], reach: f[1]});
    let requests = bitrates(25..=100).map(|rate| rate.holding(truncated(25, 50)));
    routed(scenario(nsfnet22().slots(100), requests).modulations(formats).guard(1).load(250), k, "hops")
}
"#;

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

fn find(folder: &std::path::Path, name: &str) -> Option<std::path::PathBuf> {
    let mut paths = std::fs::read_dir(folder).ok()?.flatten().map(|entry| entry.path());
    paths.find_map(|path| if path.ends_with(name) { Some(path) } else { find(&path, name) })
}

/// What a call of the program prints.
fn seconds(command: &mut Command) -> f64 {
    let ran = command.output().expect("the program starts");
    String::from_utf8_lossy(&ran.stdout).trim().parse().unwrap_or_else(|_| panic!("{ran:?}"))
}

/// A program, a study, further options of `simulate`, its requests and its threads.
type Case<'a> = (&'a str, &'a str, &'a str, f64, u32);

/// Millions of requests a second, unless a file is missing. Set-up and warm-up count as time, and not as requests.
fn rate((program, study, options, requests, threads): Case) -> Option<f64> {
    let mut command = Command::new(program);
    if let Some(file) = study.split("param(\"").nth(1).and_then(|rest| rest.split('"').next()) {
        command.arg(format!("--set={file}={}", find(std::env::var(DATA).ok()?.as_ref(), file)?.display()));
    }
    let code = format!("{PRELUDE} solve({study}, simulate(#{{{options} requests: {requests}}})).seconds");
    Some(requests / seconds(command.args(["--threads", &threads.to_string(), "-e", &code])) / 1e6)
}

/// The best rate of each case, of several rounds in which they take turns.
fn by_turns<const N: usize>(cases: [Option<Case>; N]) -> [Option<f64>; N] {
    let better =
        |best: [Option<f64>; N], rates: [Option<f64>; N]| std::array::from_fn(|i| Some(best[i]?.max(rates[i]?)));
    (0..ROUNDS).map(|_| cases.map(|case| rate(case?))).reduce(better).expect("there are rounds")
}

fn spelled(number: Option<f64>, digits: usize) -> String {
    number.map_or("-".into(), |number| format!("{number:.digits$}"))
}

pub fn published() {
    const REQUESTS: f64 = 1e7;
    let (own, other) = (env!("CARGO_BIN_EXE_eonscript"), std::env::var(OTHER).ok());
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
    let (own, other) = (env!("CARGO_BIN_EXE_eonscript"), std::env::var(OTHER).ok());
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
        let compiling = (0..5).map(|_| seconds(Command::new(own).args(["-e", &tiny]))).fold(f64::INFINITY, f64::min);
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
