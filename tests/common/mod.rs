//! What the test programs share.
#![allow(dead_code)]

use eonscript::{Class, Holding, Network, Scenario, Solver};
use std::collections::HashMap;
use std::path::{Path, PathBuf};

pub type Row = HashMap<String, String>;

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// A third-party data file, which is kept beside the project and not in it.
pub fn data_file(name: &str) -> Option<PathBuf> {
    let path = root().join("../shared/data").join(name);
    if !path.exists() {
        skip(&format!("{} is absent", path.display()));
    }
    path.exists().then_some(path)
}

/// Written past the test harness's capture, so that a passing run shows it.
pub fn skip(why: &str) {
    use std::io::Write;
    let test = std::thread::current().name().unwrap_or("a test").to_owned();
    std::io::stderr().write_all(format!("skipped (in {test}): {why}\n").as_bytes()).unwrap();
}

/// Values from an independent implementation.
pub fn reference(name: &str) -> Vec<Row> {
    let mut reader = csv::Reader::from_path(root().join("tests/reference").join(name)).unwrap();
    reader.deserialize().map(Result::unwrap).collect()
}

pub fn number(row: &Row, column: &str) -> f64 {
    row[column].parse().unwrap()
}

pub fn network(name: &str) -> Network {
    let size = || name.trim_start_matches(char::is_alphabetic).parse().unwrap();
    match name.trim_end_matches(char::is_numeric) {
        "link" => Network::single_link(),
        "line" => Network::line(size()).unwrap().one_way().unwrap(),
        "ring" => Network::ring(size()).unwrap(),
        "oneway" => Network::ring(size()).unwrap().one_way().unwrap(),
        "grid3x" => Network::grid(3, name["grid3x".len()..].parse().unwrap()).unwrap(),
        "usnet" => Network::usnet(),
        _ if name == "nsfnet22" => Network::nsfnet22(),
        _ => Network::nsfnet(),
    }
}

pub fn scenario(name: &str, slots: usize, widths: &[usize], load: f64, mode: &str) -> Scenario {
    let scenario = Scenario::new(&network(name).slots(slots).unwrap(), &Class::list(widths).unwrap()).unwrap();
    scenario.load(load).unwrap().mode(mode).unwrap()
}

pub fn scenario_of(row: &Row) -> Scenario {
    let list = |column: &str| -> Vec<f64> {
        row.get(column).map_or(Vec::new(), |text| text.split_whitespace().map(|item| item.parse().unwrap()).collect())
    };
    let (shares, holding) = (list("shares"), list("holding"));
    let classes = list("classes").into_iter().enumerate().map(|(i, width)| {
        let holding = Holding::exponential(holding.get(i).copied().unwrap_or(1.0)).unwrap();
        Class::new(width as usize).unwrap().share(shares.get(i).copied().unwrap_or(1.0)).unwrap().holding(holding)
    });
    let plain = scenario(&row["network"], number(row, "slots") as usize, &[1], number(row, "load"), &row["mode"]);
    plain.classes(&classes.collect::<Vec<_>>()).unwrap()
}

pub fn solver(name: &str) -> Solver {
    serde_json::from_value(name.into()).unwrap()
}

pub fn simulate(requests: f64) -> Solver {
    Solver::simulate().with("requests", requests).unwrap()
}

pub fn erlang_b(servers: usize, load: f64) -> f64 {
    (1..=servers).fold(1.0, |b, n| load * b / (n as f64 + load * b))
}

#[track_caller]
pub fn assert_close(value: f64, expected: f64, relative: f64, what: &dyn std::fmt::Debug) {
    assert!((value - expected).abs() <= relative * expected.abs(), "{value:e} is not {expected:e}: {what:?}");
}

/// Twice the 95% half-width is four standard errors, which a right answer misses once in 15,000.
#[track_caller]
pub fn assert_within(value: f64, half_width: f64, expected: f64, what: &dyn std::fmt::Debug) {
    assert!(
        (value - expected).abs() <= 2.0 * half_width + 1e-12 * expected,
        "{value:e} ± {half_width:e} is not {expected:e}: {what:?}"
    );
}
