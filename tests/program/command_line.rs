//! Arguments, exit statuses, signals and the small commands.

use crate::sandbox::*;
use std::io::{BufRead, BufReader};

#[test]
fn a_bundled_script_runs_in_an_empty_folder_and_a_file_of_its_name_wins() {
    let here = Sandbox::new();
    let ran = here.run(&["sweep_nsfnet.rhai", "--set", "loads=200"]).ok();
    assert!(ran.err.contains("bundled") && ran.out.contains("FF-SC") && ran.out.contains('±'), "{ran:?}");
    here.write("sweep_nsfnet.rhai", "print(7)");
    assert_eq!(here.run(&["sweep_nsfnet.rhai"]).ok().out, "7\n");
}

#[test]
fn wrong_calls_exit_with_2() {
    let here = Sandbox::new();
    here.run(&["sweep_nsfnte.rhai"]).fails(2, "did you mean \"sweep_nsfnet.rhai\"");
    here.run(&["-e", "1", "--format", "xml"]).fails(2, "markdown");
    here.run(&["-e", "1", "--set", "slots"]).fails(2, "NAME=VALUE");
    here.run(&["-e", "1", "--threads", "0"]).fails(2, "--threads");
    here.run(&["-e", "1", "--slurm"]).fails(2, "--store");
}

#[test]
fn parameters_take_the_kind_of_their_default() {
    let code = r#"print([param("n", 1), param("x", 0.5), param("list", [1]), param("name", ""), param("on", false)])"#;
    let sets = ["n=4", "x=2", "list=1,2.5", "name=12", "on=TRUE", "nme=1"].map(|set| format!("--set={set}"));
    let ran = Sandbox::new().run(&[&["-e", code], &sets.each_ref().map(String::as_str)[..]].concat()).ok();
    assert_eq!(ran.out, "[4, 2.0, [1, 2.5], \"12\", true]\n");
    assert!(ran.err.contains("--set nme has no effect") && ran.err.contains("did you mean \"name\""), "{ran:?}");
    Sandbox::new().run(&["-e", code, "--set", "n=many"]).fails(1, "n=many");
}

#[test]
fn output_is_the_same_for_any_thread_count() {
    let code = format!(r#"print(sweep({SMALL}).over("load", [1, 2, 3]).run([simulate(), exact(), auto(), gap()]))"#);
    let on = |threads| Sandbox::new().run(&["-e", &code, "--format", "json", "--threads", threads]).ok();
    let (one, seven) = (on("1"), on("7"));
    assert_eq!((&one.out, one.err.as_str()), (&seven.out, ""));
    assert_eq!(one.rows().len(), 12);
}

#[test]
fn a_closed_pipe_is_a_quiet_exit() {
    let mut child = Sandbox::new().command(&["-e", "loop { print(1) }"]).current_dir("/").spawn().unwrap();
    drop(child.stdout.take());
    assert_eq!(Ran::from(child.wait_with_output().unwrap()).ok().err, "");
}

#[test]
fn an_interrupt_a_time_limit_and_a_hangup_print_the_finished_cells() {
    for name in ["INT", "TERM", "HUP"] {
        let here = Sandbox::new();
        let code = format!("print(sweep({SMALL}.load(1)).run([exact(), {ENDLESS}]))");
        let child = here.command(&["-e", &code, "--store", "kept", "--threads", "1"]).spawn().unwrap();
        wait_until(|| !here.cells("kept").is_empty());
        let ran = stop_with(name, child).fails(130, "interrupted");
        assert!(ran.out.contains("e-2") && ran.out.contains("? not finished"), "{ran:?}");
    }
}

#[test]
fn a_hangup_does_nothing_under_nohup_and_sigterm_ends_a_waiting_repl() {
    use std::io::Write;
    use std::process::{Command, Stdio};
    let mut nohup = Command::new("nohup");
    let mut child = nohup.arg(PROGRAM).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let (mut input, mut answers) = (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());
    for _ in 0..3 {
        input.write_all(b"6 * 7\n").unwrap();
        assert_eq!(answers.next().unwrap().unwrap(), "42");
        signal(&child, "HUP");
    }
    assert_eq!(stop_with("TERM", child).status, Some(130));
}

#[test]
fn an_interrupt_stops_every_kind_of_work() {
    let large = "scenario(single_link().slots(35), classes([3, 4, 6])).mode(\"RF\").load(1)";
    let rare = "simulate(#{rare: true, requests: 1e14})";
    let stalled = "ees(#{tolerance: 1e-16, max_iterations: 1e9})";
    for work in [
        "loop {}".to_owned(),
        format!("solve({large}, exact())"),
        format!("loop {{ try {{ solve({large}, {rare}) }} catch {{}} }}"),
        format!("loop {{ solve(scenario(grid(9, 9).slots(900), [3, 7]).load(2e3), {stalled}) }}"),
        format!("solve({large}.policy(|routes| {{ loop {{}} }}), simulate())"),
    ] {
        let here = Sandbox::new();
        let mut child = here.command(&["-e", &format!("print(0); {work}")]).spawn().unwrap();
        BufReader::new(child.stdout.as_mut().unwrap()).read_line(&mut String::new()).unwrap();
        std::thread::sleep(std::time::Duration::from_millis(200));
        interrupt(child).fails(130, "interrupted");
    }
}

#[test]
fn scripts_come_from_standard_input_and_in_any_encoding() {
    let here = Sandbox::new();
    assert_eq!(here.piped(&["-"], "let x = 2;\nprint(x * 3)").ok().out, "6\n");
    let script = "// Köln\r\nprint(\"Köln\");\r\n";
    let utf16: Vec<u8> = [0xfeff].into_iter().chain(script.encode_utf16()).flat_map(u16::to_le_bytes).collect();
    let latin: Vec<u8> = script.chars().map(|c| c as u8).collect();
    for bytes in [format!("\u{feff}{script}").into_bytes(), utf16, latin] {
        here.write("study.rhai", bytes);
        assert_eq!(here.run(&["study.rhai"]).ok().out, "Köln\n");
    }
}

#[test]
fn paths_and_imports_are_relative_to_their_script() {
    let here = Sandbox::new();
    here.write("study/lib/nets.rhai", r#"fn net() { read_network("net.csv") }"#);
    here.write("study/lib/net.csv", "a,b\nb,c\n");
    here.write("study/main.rhai", r#"import "lib/nets" as nets; scenario(nets::net(), [3]).save("out/s.yaml");"#);
    here.run(&["study/main.rhai"]).ok();
    assert!(here.read("study/out/s.yaml").contains("version: 2"));
    here.write("loop.rhai", r#"import "loop" as again;"#);
    here.run(&["loop.rhai"]).fails(1, "import");
}

#[test]
fn a_new_study_checks_runs_and_verifies() {
    let here = Sandbox::new();
    here.run(&["new", "my study"]).ok();
    here.run(&["check", "my study/study.rhai"]).ok();
    assert!(!here.path("my study/results.json").exists() && !here.path("my study/cells").exists());
    here.run(&["my study/study.rhai"]).ok();
    assert!(here.run(&["verify", "my study/results.json"]).ok().out.contains("no difference"));
    here.run(&["new", "my study"]).fails(1, "exists already");
}

#[test]
fn check_finds_faults_without_solving() {
    let here = Sandbox::new();
    for (script, fault) in [
        (format!("solve({SMALL}.load(1), {ENDLESS}); nsfnet().slots(0);"), "not 0"),
        ("if false { nsfnte() }".into(), "did you mean \"nsfnet\""),
        (format!("sweep({SMALL}).run([{ENDLESS}]);"), "no load"),
    ] {
        here.write("study.rhai", script);
        here.run(&["check", "study.rhai"]).fails(1, fault);
    }
}

#[test]
fn a_yaml_study_equals_its_script_and_names_the_line_of_a_fault() {
    let here = Sandbox::new();
    let study = "version: 1\nscenario: {network: single_link, slots: 12, classes: [3, 4]}\naxes:\n  load: [1, 2]\nsolvers: [exact, simulate]\n";
    here.write("study.yaml", study);
    assert_eq!(
        here.run(&["study.yaml"]).ok().out.trim_end(),
        eval(&format!(r#"sweep({SMALL}).over("load", [1, 2]).run([exact(), simulate()])"#))
    );
    here.write("study.yaml", study.replace("load:", "lod:"));
    let ran = here.run(&["study.yaml"]).fails(1, "did you mean \"load\"");
    assert!(ran.err.contains("line 4") || ran.err.contains("study.yaml:4"), "{ran:?}");
}

#[test]
fn help_and_completions() {
    let here = Sandbox::new();
    assert!(here.run(&["help", "max_load"]).ok().out.contains("Example:"));
    assert!(here.run(&["help", "--definitions"]).ok().out.contains("fn sweep(scenario: Scenario) -> Sweep;"));
    here.run(&["help", "swep"]).fails(2, "did you mean \"sweep\"");
    assert!(["bash", "zsh", "fish"].iter().all(|shell| here.run(&["completions", shell]).ok().out.contains("verify")));
}
