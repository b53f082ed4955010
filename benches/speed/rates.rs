//! The speed of studies in the program, timed by turns.

use std::process::Command;

/// The path of the other build, and a folder that holds the two third-party networks at any depth.
pub const OTHER: &str = "EONSCRIPT_BENCH_AGAINST";
pub const DATA: &str = "EONSCRIPT_BENCH_DATA";

const ROUNDS: usize = 4;

pub const OWN: &str = env!("CARGO_BIN_EXE_eonscript");

pub const PRELUDE: &str = r#"
fn routed(study, k, by) { study.routes(study.network.shortest_routes(#{k: k, by: by})) }
fn deeprmsa(k) {
    let formats = [[4, 625], [3, 1250], [2, 2500], [1, 1e9]].map(|f| #{name: `${f[0]}`, bits: f[0], reach: f[1]});
    let requests = bitrates(25..=100).map(|rate| rate.holding(truncated(25, 50)));
    routed(scenario(nsfnet22().slots(100), requests).modulations(formats).guard(1).load(250), k, "hops")
}
"#;

pub fn find(folder: &std::path::Path, name: &str) -> Option<std::path::PathBuf> {
    let mut paths = std::fs::read_dir(folder).ok()?.flatten().map(|entry| entry.path());
    paths.find_map(|path| if path.ends_with(name) { Some(path) } else { find(&path, name) })
}

/// The number that a call of the program prints.
pub fn printed(command: &mut Command) -> f64 {
    let ran = command.output().expect("the program starts");
    String::from_utf8_lossy(&ran.stdout).trim().parse().unwrap_or_else(|_| panic!("{ran:?}"))
}

/// A program, a study, further options of `simulate`, its requests and its threads.
pub type Case<'a> = (&'a str, &'a str, &'a str, f64, u32);

/// Millions of requests a second, unless a file is missing. Set-up and warm-up count as time, and not as requests.
fn rate((program, study, options, requests, threads): Case) -> Option<f64> {
    let mut command = Command::new(program);
    if let Some(file) = study.split("param(\"").nth(1).and_then(|rest| rest.split('"').next()) {
        command.arg(format!("--set={file}={}", find(std::env::var(DATA).ok()?.as_ref(), file)?.display()));
    }
    let code = format!("{PRELUDE} solve({study}, simulate(#{{{options} requests: {requests}}})).seconds");
    Some(requests / printed(command.args(["--threads", &threads.to_string(), "-e", &code])) / 1e6)
}

/// The best rate of each case, of several rounds in which they take turns.
pub fn by_turns<const N: usize>(cases: [Option<Case>; N]) -> [Option<f64>; N] {
    let better =
        |best: [Option<f64>; N], rates: [Option<f64>; N]| std::array::from_fn(|i| Some(best[i]?.max(rates[i]?)));
    (0..ROUNDS).map(|_| cases.map(|case| rate(case?))).reduce(better).expect("there are rounds")
}

pub fn spelled(number: Option<f64>, digits: usize) -> String {
    number.map_or("-".into(), |number| format!("{number:.digits$}"))
}
