//! The language has no silent traps for numbers, and answers Python and MATLAB with Rhai.

use crate::sandbox::*;

fn run(code: &str) -> Ran {
    Sandbox::new().run(&["-e", code])
}

#[test]
fn a_dropped_remainder_is_told_once_for_each_place() {
    let cases = [
        ("scenario(ring(5).slots(24), [2, 3]).rates(|a, b, c| 2 / c.width);", 1),
        ("for n in 1..50 { let half = n / 2; let third = n / 3; }", 2),
        ("let n = [7]; n[0] /= 2;", 1),
        ("print(1 / 3)", 1),
        ("let n = 7; print(n * 2 / 2, n / 2.0, n.to_float() / 2, (n - n % 2) / 2)", 0),
        ("min_slots(scenario(single_link(), [3]).load(4), 1e-3, ees());", 0),
        ("solve(scenario(ring(4).slots(9), [2]).load(1).score(|w| w.start / w.width), simulate(#{requests: 99}));", 1),
        ("solve(scenario(ring(4).slots(9), [2]).load(1).score(|w| w.start / 2.0), simulate(#{requests: 99}));", 0),
    ];
    for (code, places) in cases {
        let told = run(code).ok().err;
        assert!(
            told.matches("divides whole numbers").count() == places && !told.contains("not compiled"),
            "{code}{told}"
        );
    }
    assert_eq!(
        eval("let n = -7; let m = 9; m /= 2; [n / 2, m, 12 / 2 * 3, 1 + 6 / 4.0, 8 / 2 ** 2]"),
        "[-3, 4, 18, 2.5, 2]"
    );
    run("let n = 0; 1 / n").fails(1, "division by zero");
}

#[test]
fn the_copy_that_a_closure_returns_is_not_taken_for_dropped() {
    assert_eq!(run(&format!("let s = {SMALL}; let at = |load| s.load(load); print(at.call(1).load);")).ok().err, "");
}

#[test]
fn arrays_sort_by_floats_keys_and_columns() {
    let cases = [
        ("let a = [0.3, 0.1, 0.2]; a.sort(|x, y| x - y); a", "[0.1, 0.2, 0.3]"),
        ("let a = [3, 0.5, 2, (), -1.5]; a.sort(); a", "[-1.5, 0.5, 2, 3, ()]"),
        ("[1, 2.5, 2].order_desc()", "[2.5, 2, 1]"),
        ("[1, 2.5, 2].order_by(|x, y| x > y)", "[2.5, 2, 1]"),
        ("const A = [2, 1]; A.sort_by(|x| x) + A", "[1, 2, 2, 1]"),
        ("let a = [-3, 2, -1, 1]; a.sort_by(|x| abs(x)); a", "[-1, 1, 2, -3]"),
        (r#"[#{a: 2, b: 1}, #{a: 1, b: 7}, #{a: 2, b: 0.5}].sort_by(["a", "b"]).map(|row| row.b)"#, "[7, 0.5, 1]"),
    ];
    cases.iter().for_each(|(code, sorted)| assert_eq!(eval(code), *sorted, "{code}"));
    run("[2, 1].sort(|x, y| x.bp - y.bp)").fails(1, "no property");
    run(r#"[2, "a"].sort()"#).fails(1, "have no order");
    run(r#"[#{bp: 1}].sort_by("pb")"#).fails(1, "unknown key");
}

#[test]
fn what_runs_as_a_file_runs_input_by_input() {
    let script = "const N = 3;\nfn f(x)\n{ global::N * x }\nconst M = 2;\nlet N = 9\n  + 1;\nfn g() { f(global::M) }\nprint(g(), N);\n";
    let here = Sandbox::new();
    here.write("script.rhai", script);
    assert_eq!([here.run(&["script.rhai"]).ok().out, here.piped(&[], script).ok().out], ["6 10\n"; 2]);
}

#[test]
fn python_and_matlab_get_the_rhai_for_what_they_mean() {
    let cases = [
        ("let mode = 'FF';", r#""FF""#),
        ("let on = True;", "write true"),
        ("print(None)", "write ()"),
        ("# it's a comment", "// it's a comment"),
        ("let a = 1; % note", "// note"),
        ("x = 3", "let x = 3;"),
        ("solve(s, simulate(requests=1e5, seed=2))", "simulate(#{requests: 1e5, seed: 2})"),
        ("simulate({requests: 1e5})", "#{requests: 1e5}"),
        (r#"print(f"bp {x}")"#, "`bp ${x}`"),
        ("if 1 > 0 and 2 > 1 { }", "&&"),
        ("for x in xs:\n    print(x)", "for x in xs { ... }"),
        ("for i = 1:10", "for i in 1..=10 { ... }"),
        ("a[1:2]", "a.extract(1..2)"),
        ("let half = .5;", "0.5"),
        ("[2 * x for x in xs if x > 1]", "xs.filter(|x| x > 1).map(|x| 2 * x)"),
        ("range(0, 1, 0.25)", "steps(0, 1, 0.25)"),
        ("let pair = (1, 2);", "[1, 2]"),
        ("let widths = [3 4 6];", "[3, 4, 6]"),
    ];
    for (code, rhai) in cases {
        let ran = run(code);
        assert!(ran.status == Some(1) && ran.err.lines().next().unwrap().contains(rhai), "{code}: {ran:?}");
    }
    run("let m = #{a: 1, b: [1, 2]}; if m.a > 0 { m.b[0] } else { 'x' }\nlet y = 2 3;").fails(1, "expecting ';'");
}

#[test]
fn print_takes_several_values_and_a_table_can_be_looped_over() {
    let code =
        format!(r#"for row in sweep({SMALL}).over("load", [1, 2]).run(ees()) {{ print("load", row.load, [0.5]) }}"#);
    assert_eq!(eval(&code), "load 1 [0.5]\nload 2 [0.5]");
}
