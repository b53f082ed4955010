//! A label says what was computed.

use crate::common::{assert_close, assert_within, erlang_b};
use crate::sandbox::*;

const S: &str = "let s = scenario(ring(5).slots(24), classes([2, 3])).load(12);";
const REBUILD: &str = r#".over("nodes", [4, 6], |s, n| scenario(ring(n).slots(24), s.classes).load(s.load))"#;
const BRIEF: &str = "simulate(#{requests: 2e3})";

fn run(code: &str) -> Ran {
    Sandbox::new().run(&["-e", &format!("{S} {code}")])
}

fn figures(code: &str, name: &str) -> Vec<f64> {
    let ran = Sandbox::new().run(&["-e", &format!("{S} {code}"), "--format", "json"]).ok();
    ran.rows().iter().map(|row| row[name].as_f64().unwrap()).collect()
}

#[test]
fn an_axis_that_a_later_one_undoes_is_an_error() {
    let cases = [
        format!(r#".over("guard", [0, 2]){REBUILD}"#),
        format!(r#".over("guard", [2]){REBUILD}"#),
        format!(r#".over("k", [2]){REBUILD}"#),
        format!(r#".over("heuristic", ["FF-KSP", "LL-FF"]){REBUILD}"#),
        format!(r#".over("both ways", [false, true], |s, on| if on {{ s.two_way() }} else {{ s }}){REBUILD}"#),
        r#".over("slots", [10, 20]).over("network", [ring(4).slots(30)])"#.into(),
        r#".over("Erlang", [1, 2], |s, load| s.load(load)).over("load", [3, 4])"#.into(),
        r#".over("load", linspace(1, 9, 3000)).over("cap", [99, 5], |s, cap| s.load(min(s.load, 1.0 * cap)))"#.into(),
    ];
    cases.iter().for_each(|axes| drop(run(&format!("sweep(s){axes}")).fails(1, "undoes the axis")));
    let sound = run(&format!(r#"sweep(s).over("load", [2, 4]){REBUILD}.over("guard", [0, 2]).run(ees())"#)).ok();
    assert_eq!(sound.err, "");
}

#[test]
fn an_axis_that_misleads_without_being_undone_is_told() {
    let cases = [
        (r#".over("load", [2, 4]).over("times", [2, 3], |s, n| s.load(s.load * n))"#.into(), "changes the load"),
        (r#".over("x", [1, 2], |s, x| s)"#.into(), "gives the same scenario"),
        (format!(r#".over("case", [1, 2], |s, x| s.guard(x).load(x)){REBUILD}"#), "drops the guard"),
    ];
    for (axes, warning) in cases {
        assert!(run(&format!("sweep(s){axes}.run(ees())")).ok().err.contains(warning), "{axes}");
    }
}

#[test]
fn an_overridden_setting_is_told_and_is_no_label() {
    let refused = [
        r#"sweep(s.heuristic("FF-KSP")).over("mode", ["RF", "LF"])"#,
        r#"sweep(s).over("mode", ["FF"]).over("heuristic", ["FF-KSP"])"#,
        r#"sweep(s.score(|w| w.start)).over("fit", ["FF", "LF"], |s, fit| s.mode(fit))"#,
        r#"sweep(s.rates(|a, b, c| 1)).over("mix", [1, 2], |s, x| s.classes([class(2).share(x), class(3)]))"#,
    ];
    refused.iter().for_each(|sweep| drop(run(&format!("{sweep}.run({BRIEF})")).fails(1, "what is not used")));
    run(&format!(r#"sweep(s.heuristic("FF-KSP")).over("mode", ["FF", "FF-SC"]).run({BRIEF})"#)).ok();
    let told = run(&format!(r#"sweep(s.mode("RF").heuristic("FF-KSP").slot_width(6.25)).run({BRIEF})"#)).ok();
    assert!(told.err.contains("not used: mode RF") && told.err.contains("not used: slot width"), "{told:?}");
    assert!(!told.out.contains("mode:") && !told.out.contains("slot width:"), "{told:?}");
}

#[test]
fn the_heading_names_every_setting_that_moves_the_figure() {
    let heading = run(&format!(
        r#"let net = nsfnet().slots(50);
        sweep(scenario(net, bitrates([100, 400]).map(|c| c.holding(deterministic(2)))).load(9).guard(1)
            .modulations([#{{name: "QPSK", bits: 2, reach: 9000}}]).routes(net.shortest_routes(#{{k: 3, by: "km"}}))
            .traffic([#{{from: 0, to: 1, weight: 1}}, #{{from: 0, to: 5, weight: 4}}])).run({BRIEF})"#
    ));
    let out = heading.ok().out;
    let expected =
        ["3 shortest, by km", "deterministic(2)", "weights of 1 to 4", "QPSK (2 bit, 9000 km)", "requests 2000"];
    expected.iter().for_each(|words| assert!(out.contains(words), "{words}: {out}"));
    let edited = "let all = s.network.shortest_routes(#{k: 2}); all.reverse(); s.routes(all)";
    assert!(run(edited).ok().out.contains("40 for 20 pairs, as given"));
}

#[test]
fn the_network_and_k_axes_give_what_scenarios_built_by_hand_do() {
    let made = |net: &str, k: usize| {
        format!(
            r#"scenario({net}, [2, 3]).load(60).guard(1).two_way().routes({net}.shortest_routes(#{{k: {k}, by: "km"}}))"#
        )
    };
    let swept = format!(
        r#"sweep({}).over("network", [nsfnet22(), pan_european().slots(30)]).over("k", [1, 3]).run({BRIEF})"#,
        made("nsfnet().slots(24)", 2)
    );
    let by_hand = ["nsfnet22().slots(24)", "pan_european().slots(30)"]
        .map(|net| [1, 3].map(|k| figures(&format!("sweep({}).run({BRIEF})", made(net, k)), "bp")[0]));
    assert_eq!(figures(&swept, "bp"), by_hand.concat());
    run(r#"sweep(s.routes([route([0, 1])])).over("k", [1, 2])"#).fails(1, "given one by one");
    run(r#"sweep(s.converters([4])).over("network", [ring(4)])"#).fails(1, "converters");
}

/// Of the three pairs, one is out of reach, and the others have a link each.
const OUT_OF_REACH: &str = r#"scenario(line(3).one_way().km(500).slots(4), bitrates([25]))
    .modulations([#{name: "QPSK", bits: 2, reach: 500}]).load(6)"#;

#[test]
fn what_no_format_reaches_is_a_cause_of_its_own() {
    let table = format!("sweep({OUT_OF_REACH}).run([exact(), ees(), gap(), simulate(#{{requests: 1e5}})])");
    let (reach, resource) = (figures(&table, "reach_bp"), figures(&table, "resource_bp"));
    for solver in 0..3 {
        assert_close(reach[solver], 1.0 / 3.0, 1e-9, &solver);
        assert_close(resource[solver], 2.0 / 3.0 * erlang_b(4, 2.0), 1e-5, &solver);
    }
    assert_within(reach[3], 0.003, 1.0 / 3.0, &"simulate");
    assert_close(reach[3] + resource[3], figures(&table, "bp")[3], 1e-12, &"the parts");
    assert_eq!(figures("sweep(s.classes([2, 25])).run(ees())", "reach_bp"), [0.0]);
}

#[test]
fn an_older_table_is_held_to_the_sum_of_resource_and_reach() {
    let here = Sandbox::new();
    here.run(&["-e", &format!(r#"sweep({OUT_OF_REACH}).run(exact()).save("new.json")"#)]).ok();
    let mut table: serde_json::Value = serde_json::from_str(&here.read("new.json")).unwrap();
    table["version"] = 1.into();
    table["rows"][0].as_object_mut().unwrap().remove("reach_bp");
    here.write("false.json", table.to_string());
    assert!(here.run(&["verify", "false.json"]).out.contains("resource_bp is"));
    table["rows"][0]["resource_bp"] = table["rows"][0]["bp"].clone();
    here.write("old.json", table.to_string());
    here.run(&["-e", r#"read_table("old.json").save("again.csv", #{provenance: true})"#]).ok();
    ["old.json", "again.csv"].iter().for_each(|file| drop(here.run(&["verify", file]).ok()));
    here.run(&["-e", r#"read_table("old.json").metric("reach_bp")"#]).fails(1, "computed without reach_bp");
}
