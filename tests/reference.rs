//! Every solver against the values of an independent implementation.

mod common;

use common::*;
use eonscript::{Scenario, Solver};

/// The rows of the paper whose solver passes `wanted`, without those whose routes are absent.
fn paper(wanted: impl Fn(&str) -> bool) -> Vec<(Row, Scenario)> {
    let routes = data_file("traffic-and-routes/nsf-k1.txt").map(|path| eonscript::read_routes(path).unwrap());
    let with_routes = |row: Row| {
        let scenario = scenario_of(&row);
        let scenario = if row["routes"] == "published" { scenario.routes(routes.as_ref()?).unwrap() } else { scenario };
        Some((row, scenario))
    };
    reference("paper.csv").into_iter().filter(|row| wanted(&row["solver"])).filter_map(with_routes).collect()
}

#[test]
fn exact_values_and_state_counts() {
    for row in reference("exact.csv") {
        let outcome = solver(&row["solver"]).solve(&scenario_of(&row)).unwrap();
        assert_close(outcome.bp, number(&row, "reference"), 1e-5, &row);
        assert_eq!(outcome.states.to_string(), row["states"], "{row:?}");
        assert!(outcome.converged && outcome.residual < 1e-8, "{row:?} {outcome}");
    }
}

#[test]
fn deterministic_rows_of_the_paper() {
    let rows = paper(|solver| solver != "simulate");
    assert!(rows.len() >= 196, "those of the default routes alone");
    for (row, scenario) in rows {
        let outcome = solver(&row["solver"]).solve(&scenario).unwrap();
        assert_close(outcome.bp, number(&row, "reference"), 1e-5, &row);
        assert!(outcome.converged, "{row:?}");
    }
}

#[test]
fn simulated_rows_lie_within_their_joint_intervals() {
    let mut rows = paper(|solver| solver == "simulate");
    rows.extend(reference("accuracy.csv").into_iter().map(|row| (row.clone(), scenario_of(&row))));
    let solver = Solver::simulate().with("precision", 0.02).unwrap().with("max_requests", 2e7).unwrap();
    let mut outside = 0;
    for (row, scenario) in &rows {
        let outcome = solver.solve(scenario).unwrap();
        let joint = outcome.half_width.hypot(number(row, "half_width"));
        assert_within(outcome.bp, joint, number(row, "reference"), row);
        outside += usize::from((outcome.bp - number(row, "reference")).abs() > joint);
    }
    println!("{outside} of {} rows lie outside their joint 95% interval", rows.len());
    assert!(outside * 9 <= rows.len(), "{outside} of {}", rows.len());
}
