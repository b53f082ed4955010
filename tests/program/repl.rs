//! The REPL, through a pipe and through a pseudo-terminal.

use crate::sandbox::*;
use rexpect::session::PtySession;

#[test]
fn state_lasts_and_survives_a_failed_input() {
    let here = Sandbox::new();
    here.write("lib.rhai", "fn triple(x) { 3 * x }");
    let input = "let n = 2;\nfn double(x) {\n  2 * x\n}\nlet add = |x| x + n;\nimport \"lib\" as lib;\nn = 50; nonsense()\nadd.call(double(lib::triple(n)))\n";
    assert_eq!(here.piped(&[], input).fails(1, "unknown function nonsense").out, "14\n");
}

#[test]
fn a_saved_transcript_replays() {
    let here = Sandbox::new();
    here.write("start.rhai", format!("let study = {SMALL};"));
    let input = ":load start.rhai\nfn f() { 1 }\nf()\nfn f() { 2 }\noops\nsolve(study.load(f()), exact())\n  .bp\n:save saved.rhai\n";
    let printed = here.piped(&[], input).fails(1, "oops").out;
    assert_eq!((here.run(&["saved.rhai"]).ok().out, printed.lines().count()), (printed, 2));
}

#[test]
fn commands() {
    let ran = Sandbox::new()
        .piped(&[], "let net = ring(4);\n:vars\n:help ring\n:reset\nnet\n:vras\n")
        .fails(1, "unknown variable \"net\"");
    assert!(ran.out.starts_with("net: Network = ring(4)") && ran.out.contains("ring(nodes: int)"), "{ran:?}");
    assert!(ran.err.contains("did you mean \":vars\""), "{ran:?}");
}

fn terminal(here: &Sandbox) -> PtySession {
    let mut command = std::process::Command::new(PROGRAM);
    command.env("TERM", "xterm").env("XDG_STATE_HOME", here.path("state")).env_remove("NO_COLOR");
    let mut terminal = rexpect::session::spawn_command(command, Some(120_000)).unwrap();
    terminal.exp_string("eon> ").unwrap();
    terminal
}

fn type_and_expect(terminal: &mut PtySession, keys: &str, expected: &str) {
    terminal.send(keys).unwrap();
    terminal.flush().unwrap();
    terminal.exp_string(expected).unwrap();
}

fn enter(terminal: &mut PtySession, keys: &str, expected: &str) {
    type_and_expect(terminal, &format!("{keys}\r"), expected);
    terminal.exp_string("\x1b[?2004h").unwrap();
}

#[test]
fn the_prompt_completes_highlights_and_remembers() {
    let here = Sandbox::new();
    let mut first = terminal(&here);
    enter(&mut first, "let backbone = pan_eu\t();", "\x1b[35mlet");
    enter(&mut first, "backb\t.shortest_r\t().len() * 1000", "110000");
    enter(&mut first, "[40 +\r2, 7][0] * 1001", "42042");
    first.send_control('d').unwrap();
    first.exp_eof().unwrap();
    enter(&mut terminal(&here), "\x1b[A", "42042");
}

#[test]
fn an_interrupt_stops_the_solver_and_not_the_prompt() {
    let here = Sandbox::new();
    let mut terminal = terminal(&here);
    enter(&mut terminal, "let kept = 111; kept * 2", "222");
    type_and_expect(&mut terminal, &format!("kept = 0; solve({SMALL}.load(1), {ENDLESS})\r"), "simulating");
    type_and_expect(&mut terminal, "\x03", "interrupted");
    terminal.exp_string("eon> ").unwrap();
    enter(&mut terminal, "kept * 3", "333");
}
