//! Each line of `failing.txt` is a script that must fail, or warn, with a message that helps.

use crate::sandbox::*;

#[test]
fn bad_input_is_explained() {
    let here = Sandbox::new();
    let explained = include_str!("failing.txt").lines().map(|code| {
        let ran = here.run(&["-e", code]);
        assert_eq!(ran.status, Some(i32::from(!ran.err.starts_with("warning"))), "{code}: {ran:?}");
        assert!(ran.err.contains("-e:1:"), "{code}: {ran:?}");
        format!("{code}\n    {}\n", ran.err.lines().next().unwrap())
    });
    insta::assert_snapshot!(explained.collect::<String>());
}

#[test]
fn an_error_shows_its_file_line_span_and_callers() {
    let here = Sandbox::new();
    here.write("nets.rhai", "// Networks.\nfn build(slots) {\n    nsfnet().slots(slots).named(\"é\")\n}\n");
    here.write("study.rhai", "import \"nets\" as nets;\n\nlet net = nets::build(0);\n");
    insta::assert_snapshot!(here.run(&["study.rhai"]).fails(1, "nets.rhai:3:14").err);
}

#[test]
fn nesting_past_the_limit_is_refused() {
    for (open, close) in [("(", ")"), ("[", "]"), ("#{a:", "}"), ("-", ""), ("if true {", "}")] {
        Sandbox::new().piped(&["-"], &format!("{}1{}", open.repeat(100_000), close.repeat(100_000))).fails(1, "error");
    }
}
