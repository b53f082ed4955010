//! Time and memory of a piece of work, and the scenarios that the parts share.

use eonscript::{Class, Network, Scenario};
use std::process::Command;
use std::time::Instant;

pub fn scenario(network: &Network, slots: usize, widths: &[usize], load: f64, mode: &str) -> Scenario {
    let built = || Scenario::new(&network.slots(slots)?, &Class::list(widths)?)?.load(load)?.mode(mode);
    built().expect("a valid scenario")
}

pub fn on_threads<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> T {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().expect("threads start").install(work)
}

/// The least time of several runs, as other work on the machine only ever adds to it.
pub fn seconds<T>(runs: usize, mut work: impl FnMut() -> T) -> (f64, T) {
    let timed = (0..runs).map(|_| {
        let started = Instant::now();
        let result = work();
        (started.elapsed().as_secs_f64(), result)
    });
    timed.min_by(|a, b| a.0.total_cmp(&b.0)).expect("at least one run")
}

/// The peak resident memory of this process, where Linux tells it.
pub fn peak_memory() -> String {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let kilobytes =
        status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.split_whitespace().next()?.parse::<f64>().ok());
    kilobytes.map_or("?".into(), |kilobytes| format!("{:.0} MB", kilobytes * 1.024e-3))
}

/// Runs each of `count` cases of a part in a process of its own, which starts with no memory in use.
pub fn each_apart(part: &str, count: usize, case: impl Fn(usize) -> String) -> Vec<String> {
    const CHOSEN: &str = "EONSCRIPT_BENCH_CASE";
    if let Some(index) = std::env::var(CHOSEN).ok().and_then(|index| index.parse().ok()) {
        eprint!("{}", case(index));
        std::process::exit(0);
    }
    let program = std::env::current_exe().expect("the benchmark's path");
    let run = |index: usize| Command::new(&program).args(["--bench", part]).env(CHOSEN, index.to_string()).output();
    (0..count).map(|index| String::from_utf8_lossy(&run(index).expect("it starts").stderr).into()).collect()
}

pub fn spell_time(seconds: f64) -> String {
    match seconds {
        ..0.01 => format!("{:.1} ms", 1e3 * seconds),
        ..1.0 => format!("{:.0} ms", 1e3 * seconds),
        _ => format!("{seconds:.1} s"),
    }
}

pub fn heading(columns: &[&str]) {
    println!("| {} |\n|{}", columns.join(" | "), "---|".repeat(columns.len()));
}
