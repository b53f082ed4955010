//! Scores and policies in scripts: their figures, their errors, and their life as data.

use crate::common::*;
use crate::sandbox::*;

const TRIANGLE: &str =
    "scenario(ring(3).slots(6), classes([2, 3])).routes([[0, 2, 1], [0, 1], [0, 2], [0, 1, 2], [1, 2]]).load(0.9)";
/// Keeps a closure from being compiled.
const SLOW: &str = "is_def_var(\"x\");";

fn without_machine_code(code: &str) -> Ran {
    Sandbox::new().command(&["-e", code]).env("EONSCRIPT_JIT", "off").output().unwrap().into()
}

#[test]
fn the_named_rules_are_those_of_the_standard_library() {
    let source = std::fs::read_to_string(root().join("stdlib/heuristics.rhai")).unwrap().replace('\r', "");
    let line = |paragraph: &str| {
        let code = format!(
            "let study = {SMALL}.load(1); sweep({}\n).run([kaufman()])",
            paragraph.trim_end().trim_end_matches(';')
        );
        let ran = Sandbox::new().run(&["-e", &code, "--format", "json"]).ok();
        let score = &serde_json::from_str::<serde_json::Value>(&ran.out).unwrap()["provenance"]["scenario"]["score"];
        ["name", "windows", "routes", "tree"].map(|key| score[key].as_str().unwrap_or("all")).join(" ") + "\n"
    };
    let (trees, path) =
        (source.split("\n\n").skip(1).map(line).collect::<String>(), root().join("src/model/heuristics.txt"));
    if std::env::var_os("EONSCRIPT_UPDATE").is_some() {
        std::fs::write(&path, &trees).unwrap();
    }
    assert!(
        trees == std::fs::read_to_string(path).unwrap().replace('\r', ""),
        "see the head of stdlib/heuristics.rhai"
    );
}

#[test]
fn policies_and_optima_give_the_reference_values() {
    for row in reference("features.csv").into_iter().filter(|row| ["policy", "optimal"].contains(&&*row["feature"])) {
        let (study, expected) = (&row["scenario"], number(&row, "reference"));
        let exact = format!("[solve({study}, {}).bp]", row["solver"]);
        assert_close(numbers(Sandbox::new().run(&["-e", &exact]))[0], expected, 1e-5, &row);
        if row["feature"] == "policy" {
            assert_close(numbers(without_machine_code(&exact))[0], expected, 1e-5, &row);
            for solver in ["simulate(#{requests: 5e5})", "simulate(#{rare: true})"] {
                let found = numbers(
                    Sandbox::new().run(&["-e", &format!("let o = solve({study}, {solver}); [o.bp, o.half_width]")]),
                );
                assert_within(found[0], found[1], expected, &(solver, &row));
            }
        }
    }
}

#[test]
fn the_heuristics_give_the_values_of_the_benchmark() {
    let script = include_str!("../../scripts/deeprmsa.rhai");
    for row in reference("benchmarks.csv") {
        let routes = format!("net.shortest_routes(#{{k: {}, by: {:?}}})", row["k"], row["by"]);
        let defragment = if row["defragment"].is_empty() { "none" } else { &row["defragment"] };
        let solved = format!(
            "solve(study.routes({routes}).heuristic({:?}).defragment({defragment:?}), simulate(#{{requests: 2e5, warmup: 1500}}))",
            row["heuristic"]
        );
        let code = format!("{} let o = {solved}; [o.bp, o.half_width]", script.split("let table").next().unwrap());
        let found = numbers(Sandbox::new().run(&["-e", &code]));
        assert_within(found[0], found[1].hypot(number(&row, "half_width")), number(&row, "reference"), &row);
    }
}

/// Each closure is run as machine code, by the interpreter of trees and by Rhai.
#[test]
fn every_field_is_the_same_however_a_closure_is_run() {
    let closures = [
        "score(|w| { @ w.usage * 7 % 5 + w.loss % 3 + w.relative_loss + w.km / 1e3 + w.free - w.band - w.core })",
        "score(|w| { @ [w.from + w.to * 2, w.class.width * w.class.share, if w.class.name == \"3\" { -w.before } else { w.after }] })",
        "score(|w| { @ w.links.map(|l| l.index % 3 + l.km / l.slots + l.used * l.before - l.after + l.gaps.max()).sum() }, #{windows: \"edges\"})",
        "score(|w| { @ let links = w.links; if links.some(|l| l.is_free(w.start - 1) && l.is_free(w.start + w.width)) { () } else { prices[w.rank].each * w.start } })",
        "policy(|r| { @ let last = r[-1]; if last.rank > 1 && last.links[0].used > 50 { return; } [r.len - 1, last.starts[last.path.len() % last.starts.len()]] })",
    ];
    for closure in closures {
        let code = |slow: &str| {
            let study = "scenario(net, [3, 5]).routes(net.shortest_routes(#{k: 3})).two_way().load(120)";
            let start = "let net = nsfnet().slots(70); let prices = [#{each: 1}, #{each: 1.5}, #{each: 9}];";
            format!(
                "{start} let o = solve({study}.{}, simulate(#{{requests: 2000, warmup: 60}})); [o.bp, o.utilisation]",
                closure.replace('@', slow)
            )
        };
        let (compiled, by_rhai) = (Sandbox::new().run(&["-e", &code("")]), Sandbox::new().run(&["-e", &code(SLOW)]));
        assert!(
            !compiled.err.contains("compiled") && by_rhai.err.matches("is_def_var (-e:1)").count() == 1,
            "{compiled:?} {by_rhai:?}"
        );
        let by_tree = without_machine_code(&code(""));
        assert_eq!(by_tree.err.matches("policies are interpreted").count(), 1);
        let compiled = numbers(compiled);
        assert!(compiled[1] > 0.0 && compiled == numbers(by_rhai) && compiled == numbers(by_tree), "{closure}");
    }
}

#[test]
fn a_fault_in_a_closure_names_its_line() {
    let faults = [
        ("score", "w.strat", "did you mean \"start\"?"),
        ("score", "w.links[0].usd", "did you mean \"used\"?"),
        ("score", "w.start > 0", "a score must return a number"),
        ("score", "[1, \"a\"]", "a score must return a number"),
        ("score", "0.0 / 0.0", "not NaN"),
        ("score", "1 / (w.start - w.start)", "division by zero: 1 / 0"),
        ("score", "9223372036854775807 + w.width", "addition overflow"),
        ("score", "w.links[7].used", "array index 7 out of bounds"),
        ("policy", "[0, w[0].startts[0]]", "did you mean \"starts\"?"),
        ("policy", "w[0].starts[0]", "a policy must return [route, start]"),
    ];
    for (kind, body, message) in faults {
        for slow in ["", SLOW] {
            let ran = Sandbox::new()
                .run(&["-e", &format!("solve({TRIANGLE}.{kind}(|w| {{ {slow}\n\n{body}\n}}), exact())")])
                .fails(1, message);
            assert!(ran.err.contains("(-e:3)"), "{ran:?}");
        }
    }
}

#[test]
fn a_write_to_a_captured_variable_is_warned_of_and_lasts_one_call() {
    for slow in ["", SLOW] {
        let code = format!(
            "let seen = 0; let s = {TRIANGLE}; [s, s.policy(|r| {{ {slow} seen += 1; [seen - 1, r[0].starts[0]] }})].map(|s| solve(s, exact()).bp)"
        );
        let ran = Sandbox::new().run(&["-e", &code]);
        assert_eq!(ran.err.matches("changes seen").count(), 1, "{ran:?}");
        let both = numbers(ran);
        assert_close(both[1], both[0], 1e-8, &slow);
    }
}

#[test]
fn floats_compare_soundly_with_zero_infinity_and_nan() {
    let facts = "[erlang_b(30, 2) > 0.0, 5e-25 != 0, 0 < 1e-300, 1.0 < inf, inf == inf, -inf < inf, !(nan == 0), !(nan >= 1), nan != nan,
        0.1 + 0.2 == 0.3, !(0.1 + 0.2 > 0.3), 0.1 + 0.2 <= 0.3, 1e-200 < 2e-200, 0.0 >= -0.0, ![1e-30].contains(0.0),
        \"a\" < \"b\", () != 1, [1] == [1.0], 1 + 1 < 3 == true, { let x = 1; x < { x = 5; 2 } }]";
    assert_eq!(eval(&format!("let inf = 1.0 / 0.0; let nan = inf - inf; {facts}.index_of(false)")).trim(), "-1");
}

#[test]
fn a_compiled_policy_is_stored_verified_saved_and_sent_to_workers() {
    let here = Sandbox::new();
    let study = |weight: f64| {
        format!(
            "let weight = {weight:?}; let s = {TRIANGLE}.score(|w| w.start + weight * w.rank, #{{name: \"mine\"}});"
        )
    };
    let code = |weight: f64| study(weight) + "sweep(s).run([exact(), simulate(#{requests: 1e4})])";
    here.run(&["-e", &code(0.5), "--store", "kept", "--plan"]).ok();
    files_in(&here.path("kept/tasks")).iter().for_each(|task| drop(here.run(&["worker", task.to_str().unwrap()]).ok()));
    let stored = here.run(&["-e", &format!("\n\n{}", code(0.5)), "--store", "kept", "--format", "json"]).ok();
    assert_eq!((here.cells("kept").len(), &stored.out), (2, &here.run(&["-e", &code(0.5), "--format", "json"]).out));
    here.run(&["-e", &code(9.0), "--store", "kept"]).ok();
    assert_eq!(here.cells("kept").len(), 4);

    here.write("table.json", &stored.out);
    here.run(&["verify", "table.json"]).ok();
    here.write("false.json", stored.out.replace("(* 0.5", "(* 9.0"));
    assert!(here.run(&["verify", "false.json"]).out.contains("recomputed 0."));
    let both = numbers(here.run(&[
        "-e",
        &(study(0.5) + "s.save(\"s.yaml\"); [s, read_scenario(\"s.yaml\")].map(|s| solve(s, exact()).bp)"),
    ]));
    assert_eq!(both[0], both[1]);
}

#[test]
fn a_tree_from_a_file_is_checked() {
    let deep = "(- ".repeat(100_000);
    let trees = [
        ("(var 3)", "unknown variable"),
        ("(do (if true (let 1 2) 3) (var 1))", "unknown variable"),
        ("(exit 0 1)", "unknown variable or label"),
        ("(if true 1)", "wrong number of parts"),
        ("(open 1)", "unknown function"),
        ("(+ 1 2", "open bracket"),
        (&deep, "more parts or levels"),
        ("(do (let 1 (#copy [1])) (let 2 (var 1)) (#put (var 2) 0 [7]) (#index (var 1) 0))", "shares"),
        ("(do (let 1 []) (repeat (set 1 (#push (var 1) 1))))", "10,000,000 items"),
    ];
    for (tree, message) in trees {
        let here = Sandbox::new();
        here.write("s.yaml", format!("version: 2\nscenario:\n  network: ring(3)\n  slots: 4\n  classes: [2]\n  load: 1\n  score:\n    tree: {tree:?}\n"));
        here.run(&["s.yaml"]).fails(1, message);
    }
}

#[test]
fn a_study_in_yaml_names_its_heuristics() {
    let here = Sandbox::new();
    let scenario = "version: 2\nscenario: {network: ring(4), slots: 12, classes: [2, 3], load: 4";
    here.write("one.yaml", format!("{scenario}, heuristic: mu-ksp}}\nsolvers: [simulate]"));
    here.write("two.yaml", format!("{scenario}}}\naxes: {{heuristic: [KSP-FF, MU-KSP]}}\nsolvers: [simulate]"));
    let rows = |file: &str| here.run(&[file, "--format", "json"]).ok().rows();
    let (one, two) = (rows("one.yaml"), rows("two.yaml"));
    assert!(two[1]["heuristic"] == "MU-KSP" && two[1]["bp"] == one[0]["bp"] && two[0]["bp"] != one[0]["bp"]);
}

#[test]
fn an_interrupted_search_prints_the_best_so_far() {
    let here = Sandbox::new();
    let make = format!("|p| {{ {TRIANGLE}.save(\"begun.yaml\"); {TRIANGLE}.score(|w| w.start * p[0]) }}");
    let child = here.command(&["-e", &format!("tune({make}, [1], #{{requests: 1e11}})")]).spawn().unwrap();
    wait_until(|| here.path("begun.yaml").exists());
    let ran = interrupt(child);
    assert!(ran.status == Some(130) && ran.out.contains("best so far  ["), "{ran:?}");
}
