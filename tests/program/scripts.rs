//! Every bundled script and Rust example runs.

use crate::common::{data_file, root};
use crate::sandbox::*;
use std::path::Path;
use std::process::Command;

/// What an example prints. `cargo test` builds the examples, unless it is told to build one test alone.
pub fn example(name: &str) -> String {
    let built = Path::new(PROGRAM).with_file_name("examples").join(name);
    Ran::from(Command::new(built).output().expect("run `cargo build --examples` first")).ok().out
}

#[test]
fn every_example_runs() {
    let sources = files_in(&root().join("examples")).into_iter().filter(|file| file.extension().unwrap() == "rs");
    assert!(
        sources
            .map(|file| example(file.file_stem().unwrap().to_str().unwrap()))
            .filter(|out| out.contains("e-"))
            .count()
            >= 3
    );
}

#[test]
fn every_script_is_bundled_and_runs() {
    let here = Sandbox::new();
    let shorter = ["max_requests=2e5", "precision=0.2", "cases=2", "target=1e-2", "plots=plots", "k=2", "rules=FF-KSP"]
        .map(|set| format!("--set={set}"));
    for file in files_in(&root().join("scripts")) {
        let name = file.strip_prefix(root().join("scripts")).unwrap().to_str().unwrap();
        assert_eq!(here.run(&["scripts", name]).ok().out, std::fs::read_to_string(&file).unwrap());
        here.run(&["check", name]).ok();
        let ran = here.run(&[&[name], &shorter.each_ref().map(String::as_str)[..]].concat()).ok();
        assert!(ran.out.contains('│') && !ran.out.contains("NaN") && !ran.err.contains("╭─"), "{name}: {ran:?}");
    }
    assert_eq!(files_in(&here.path("plots")).len(), 7);
}

/// It is too long to run here.
#[test]
fn the_script_that_tuned_the_rule_is_sound() {
    Sandbox::new().run(&["check", root().join("examples/tune_score.rhai").to_str().unwrap()]).ok();
}

#[test]
fn the_nsfnet_table_takes_the_published_routes() {
    let Some(routes) = data_file("traffic-and-routes/nsf-k1.txt") else { return };
    let ran = Sandbox::new().run(&[
        "nsfnet_table",
        "--set",
        "max_requests=1e5",
        "--set",
        &format!("routes={}", routes.display()),
    ]);
    assert!(ran.ok().out.contains("182 for 182 pairs"));
}

/// XLRON's authors record these, as mean ± standard deviation.
#[test]
fn deeprmsa_gives_the_published_blocking() {
    let rows = Sandbox::new().run(&["deeprmsa.rhai", "--format", "json"]).ok().rows();
    for (row, (published, spread)) in rows.iter().zip([(5.13e-2, 0.32e-2), (3.07e-2, 0.20e-2)]) {
        assert!((row["bp"].as_f64().unwrap() - published).abs() < spread, "{row}");
    }
}
