//! Any two settings work together, so that simulation agrees with the chain; or the error names both.

use crate::common::*;
use crate::sandbox::*;

/// What an error calls it, and what it adds to the network and to the scenario.
const SETTINGS: [(&str, &str, &str); 17] = [
    ("bands", r#".bands([#{name: "C", slots: 3}, #{name: "L", slots: 2}])"#, ""),
    ("cores", ".cores(2)", ""),
    ("cores", ".cores(2)", ".switch_cores()"),
    ("fibres", ".fibres(0, 1, 2)", ""),
    ("reserve", ".reserve(1, 2, 1..2)", ""),
    ("without", ".without(2, 3)", ""),
    ("gn()", "", ".gn(#{power: -2})"),
    ("gn()", "", r#".gn(#{power: -2, interference: "actual"})"#),
    ("cores|crosstalk()", ".cores(2)", r#".crosstalk(#{per_km: -60, interference: "actual"})"#),
    ("policy", "", r#".heuristic("MSCL-KSP")"#),
    ("-SC", "", r#".mode("RF-SC")"#),
    ("two_way", "", ".two_way()"),
    ("protect()", "", ".protect()"),
    ("defragment()", "", r#".defragment("slide")"#),
    ("defragment()", "", r#".defragment("repack")"#),
    ("defragment()", "", r#".defragment("reroute")"#),
    ("policy", "", ".policy(|r| [r.len() - 1, r[-1].starts[-1]])"),
];

#[test]
fn simulation_agrees_with_the_chain_or_the_error_names_both() {
    let pairs = SETTINGS.iter().enumerate().flat_map(|(i, a)| SETTINGS[..i].iter().map(move |b| (b, a)));
    let attempts = pairs.clone().map(|(a, b)| {
        // Several spectra on a link get wider requests, so that the chain stays small.
        let has_lanes = ["bands", "cores", "fibres"].iter().any(|name| a.1.contains(name) || b.1.contains(name));
        let rates = if has_lanes { "[75, 150]" } else { "[25, 50]" };
        format!("attempt(study(net{}{}, {rates}){}{});\n", a.1, b.1, a.2, b.2)
    });
    let start = r#"let net = network([[0, 1, 400], [1, 2, 500], [0, 2, 1000], [2, 3, 50], [3, 0, 50]]).slots(3);
        fn study(net, rates) {
            let formats = [#{name: "a", bits: 4, snr: 20.5, crosstalk: -32}, #{name: "b", bits: 2, snr: 15, crosstalk: -28}];
            scenario(net, bitrates(rates)).modulations(formats).routes([[0, 2], [0, 1, 2], [1, 2]]).load(2)
        }
        fn attempt(s) {
            try { let o = solve(s, simulate(#{requests: 3e4})); print([solve(s, exact()).bp, o.bp, o.half_width]); } catch (e) { print(e); }
        }
    "#;
    let printed = eval(&(start.to_owned() + attempts.collect::<String>().as_str()));
    assert_eq!(printed.lines().count(), pairs.clone().count());
    for ((a, b), line) in pairs.zip(printed.lines()) {
        match serde_json::from_str::<[f64; 3]>(line) {
            Ok([exact, bp, half_width]) => assert_within(bp, half_width.max(1e-12), exact, &(a, b)),
            Err(_) => {
                let names = |own: &str| own.split('|').any(|name| line.contains(name));
                assert!(line.contains("cannot go together") && names(a.0) && names(b.0), "{a:?} {b:?}: {line}");
            }
        }
    }
}
