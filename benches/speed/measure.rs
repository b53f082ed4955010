//! Time and memory of a piece of work, and the scenarios that the parts share.

use eonscript::{Class, Network, Scenario};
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

/// The peak resident memory of the process during `work`, where Linux tells it.
pub fn with_peak_memory<T>(work: impl FnOnce() -> T) -> (String, T) {
    let reset = std::fs::write("/proc/self/clear_refs", "5").is_ok();
    let result = work();
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let kilobytes =
        status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.split_whitespace().next()?.parse::<f64>().ok());
    (kilobytes.filter(|_| reset).map_or("?".into(), |kilobytes| format!("{:.0} MB", kilobytes * 1.024e-3)), result)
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
