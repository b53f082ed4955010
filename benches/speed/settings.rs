//! What bands, cores, signal quality, protection, defragmentation and traces cost.

use crate::measure::{each_apart, heading, on_threads, peak_memory, seconds, spell_time};
use crate::rates::{OWN, PRELUDE, by_turns, printed, spelled};
use eonscript::{Class, Holding, Modulation, Network, Replay, RouteOrder, Scenario, Trace, read_trace};
use std::process::Command;

const FORMATS: &str = "[[1, 6.8, -14], [2, 9.8, -18.5], [3, 13.7, -21], [4, 16.5, -25], [5, 19.6, -27], [6, 22.5, -29]]
    .map(|f| #{name: `${f[0]}`, bits: f[0], snr: f[1], crosstalk: f[2]})";

/// Times a study and a plain one by turns. The warm-up of each stream counts as requests, so that short runs compare.
fn row(name: &str, study: &str, requests: f64, plain: &str) {
    const STREAMS: f64 = 32.0;
    let case = |study, requests| Some((OWN, study, "warmup: 5e4,", requests, 1));
    let [own, against] = by_turns([case(study, requests), case(plain, 1e7)]);
    let whole = |rate: Option<f64>, requests: f64| rate.map(|rate| rate * (1.0 + STREAMS * 5e4 / requests));
    let (own, against) = (whole(own, requests), whole(against, 1e7));
    let code = format!("{PRELUDE} solve({study}, simulate(#{{warmup: 5e4, requests: 3e5}})).bp");
    let percent = 100.0 * printed(Command::new(OWN).args(["-e", &code]));
    let cost = against.zip(own).map(|(plain, own)| plain / own);
    println!("| {name} | {percent:.1}% | {} | {} |", spelled(own, 1), spelled(cost, 2));
}

/// NSFNET with k = 3 and 320 slots a core or band, at loads that block about 1%.
pub fn equipment() {
    let study = |network: &str, classes: &str, load: u32, more: &str| {
        format!(r#"routed(scenario(nsfnet(){network}, {classes}), 3, "km").load({load}){more}"#)
    };
    let widths = |network: &str, load: u32| study(network, "[3, 4, 6]", load, "");
    let rates = |network: &str, load: u32, more: &str| {
        study(network, "bitrates([100, 200, 400])", load, &format!(".modulations({FORMATS}).guard(1){more}"))
    };
    let (one, seven) = (".slots(320)", ".slots(320).cores(7)");
    let bands = r#".bands(["C", "L", "S"].map(|name| #{name: name, slots: 320}))"#;
    let crosstalk = |kind: &str| format!(".crosstalk(#{{per_km: -60, interference: {kind:?}}})");
    let plain = widths(one, 540);
    heading(&["setting", "blocking", "M requests/s", "times slower"]);
    row("C + L + S bands", &widths(bands, 1840), 1e7, &plain);
    row("7 cores", &widths(seven, 4600), 1e7, &plain);
    row(r#"`gn()`, "worst""#, &rates(one, 230, ".gn()"), 1e7, &rates(one, 500, ""));
    row(r#"7 cores, `crosstalk()`, "worst""#, &rates(seven, 2040, &crosstalk("worst")), 1e7, &rates(seven, 4200, ""));
    row(r#"7 cores, `crosstalk()`, "actual""#, &rates(seven, 2280, &crosstalk("actual")), 5e5, &plain);
    row(r#"`gn()`, "actual""#, &rates(one, 37, r#".gn(#{interference: "actual"})"#), 5e5, &plain);
}

pub fn operation() {
    let plain = "deeprmsa(5)";
    heading(&["setting", "blocking", "M requests/s", "times slower"]);
    row("`protect()`, load 68", "deeprmsa(5).protect().load(68)", 3e6, plain);
    for method in ["slide", "repack", "reroute"] {
        row(&format!("{method:?}"), &format!("{plain}.defragment(#{{method: {method:?}}})"), 1e6, plain);
    }
}

fn deeprmsa() -> eonscript::Result<Scenario> {
    let reaches = [(4.0, 625.0), (3.0, 1250.0), (2.0, 2500.0), (1.0, 1e9)];
    let formats = reaches.iter().map(|&(bits, km)| Modulation::new(&bits.to_string(), bits, Some(km)));
    let classes = (25..=100).map(|gbps| Ok(Class::bitrate(gbps.into())?.holding(Holding::truncated(25.0, 50.0)?)));
    let network = Network::nsfnet22().slots(100)?;
    let study = Scenario::new(&network, &classes.collect::<eonscript::Result<Vec<_>>>()?)?;
    let study = study.modulations(&formats.collect::<eonscript::Result<Vec<_>>>()?)?.guard(1)?.load(250.0)?;
    study.routes(&network.shortest_routes(5, RouteOrder::Hops)?)
}

/// Reading and replaying a trace, against reading its records with the `csv` crate.
pub fn replay() {
    const REQUESTS: usize = 10_000_000;
    let study = deeprmsa().expect("a valid scenario");
    let path = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("trace.csv");
    let records = || {
        let (mut reader, mut record) = (csv::Reader::from_path(&path).expect("it opens"), csv::StringRecord::new());
        std::iter::from_fn(|| reader.read_record(&mut record).expect("it reads").then_some(())).count()
    };
    let replayed = || Replay::new(&study, &read_trace(&path).expect("it reads"), 1).expect("it replays").requests;
    let rows = each_apart("replay", 2, |case| {
        if case == 0 {
            Trace::draw(&study, REQUESTS, 1).and_then(|trace| trace.save(&path)).expect("it is written");
            return String::new();
        }
        let turns = (0..3).map(|_| (seconds(1, records).0, on_threads(1, || seconds(1, replayed).0)));
        let (alone, own) = turns.reduce(|a, b| (a.0.min(b.0), a.1.min(b.1))).expect("there are turns");
        format!("| {} | {} | {:.1} | {} |", spell_time(own), spell_time(alone), own / alone, peak_memory())
    });
    std::fs::remove_file(&path).expect("it was written");
    heading(&["reading and replaying", "the csv crate", "ratio", "memory"]);
    println!("{}", rows.concat());
}
