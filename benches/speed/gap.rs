//! `gap()` on planners' networks, timed by turns against another build of the program.

use crate::measure::{heading, spell_time};
use crate::rates::{DATA, OTHER, find};
use std::process::Command;

const ROUNDS: usize = 3;

const PRELUDE: &str = r#"
fn rates(network, slots, load) {
    let formats = [[4, 625], [3, 1250], [2, 2500], [1, 1e9]].map(|f| #{name: `${f[0]}`, bits: f[0], reach: f[1]});
    scenario(network.slots(slots), bitrates([100, 200, 300, 400])).modulations(formats).guard(1).load(load)
}
fn widths(network, slots, load) { scenario(network.slots(slots), [3, 4, 6]).load(load) }
fn routed(study, k) { study.routes(study.network.shortest_routes(#{k: k, by: "km"})) }
"#;

/// A name, a third-party file or none, and a study.
const STUDIES: [(&str, &str, &str); 8] = [
    ("nobel-eu, 320 slots, 100 to 400 Gb/s", "nobel-eu.txt", "rates(file, 320, 100)"),
    ("the same, RF", "nobel-eu.txt", r#"rates(file, 320, 60).mode("RF")"#),
    ("the same, FF-SC", "nobel-eu.txt", r#"rates(file, 320, 120).mode("FF-SC")"#),
    ("NSFNET, 100 slots, widths 3, 4, 6", "", "widths(nsfnet(), 100, 150)"),
    ("USNET, 800 slots, 100 to 400 Gb/s", "", "rates(usnet(), 800, 300)"),
    ("germany50, 320 slots, widths 3, 4, 6", "germany50.xml", "widths(file, 320, 600)"),
    ("nobel-eu as above, k = 5", "nobel-eu.txt", "routed(rates(file, 320, 120), 5)"),
    ("germany50 as above, k = 5", "germany50.xml", "routed(widths(file, 320, 850), 5)"),
];

/// Nothing if the file is missing, or the build declines the study.
fn seconds(program: &str, file: &str, study: &str) -> Option<f64> {
    let (mut command, mut code) = (Command::new(program), PRELUDE.to_owned());
    if !file.is_empty() {
        command.arg(format!("--set=file={}", find(std::env::var(DATA).ok()?.as_ref(), file)?.display()));
        code += r#"let file = read_network(param("file"));"#;
    }
    let ran = command.args(["--threads", "1", "-e", &format!("{code} solve({study}, gap()).seconds")]).output();
    String::from_utf8_lossy(&ran.expect("the program starts").stdout).trim().parse().ok()
}

pub fn timings() {
    let programs = [Some(env!("CARGO_BIN_EXE_eonscript").to_owned()), std::env::var(OTHER).ok()];
    heading(&["scenario", "time", "the other build", "ratio"]);
    for (name, file, study) in STUDIES {
        let round = |_| programs.each_ref().map(|program| seconds(program.as_ref()?, file, study));
        let least = |a: [Option<f64>; 2], b: [Option<f64>; 2]| [0, 1].map(|i| Some(a[i]?.min(b[i]?)));
        let [own, other] = (0..ROUNDS).map(round).reduce(least).expect("there are rounds");
        let ratio = own.zip(other).map_or("-".into(), |(own, other)| format!("{:.0}", other / own));
        let [own, other] = [own, other].map(|time| time.map_or("-".into(), spell_time));
        println!("| {name} | {own} | {other} | {ratio} |");
    }
}
