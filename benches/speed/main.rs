//! `cargo bench` prints the figures of docs/performance.md; `cargo bench -- exact` prints one part.

mod baseline;
mod gap;
mod measure;
mod rates;
mod settings;
mod simulator;
mod solvers;
mod studies;

const PARTS: [(&str, fn()); 13] = [
    ("studies", studies::published),
    ("policies", studies::policies),
    ("equipment", settings::equipment),
    ("operation", settings::operation),
    ("replay", settings::replay),
    ("simulator", simulator::throughput),
    ("rare", simulator::rare_events),
    ("alternates", studies::rare_with_alternates),
    ("exact", solvers::exact),
    ("approximations", solvers::approximations),
    ("gap", gap::timings),
    ("scale", solvers::scale),
    ("program", solvers::program),
];

fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    // `cargo test --all-targets` runs this too, without the flag.
    if !arguments.iter().any(|argument| argument == "--bench") {
        return;
    }
    let wanted: Vec<_> = arguments.iter().filter(|argument| !argument.starts_with('-')).collect();
    for (name, part) in PARTS {
        if wanted.is_empty() || wanted.iter().any(|wanted| name.contains(*wanted)) {
            println!("\n## {name}\n");
            part();
        }
    }
}
