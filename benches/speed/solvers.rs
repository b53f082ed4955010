//! The exact solver, the approximations, growth with size, and the program as a whole.

use crate::measure::{each_apart, heading, on_threads, peak_memory, scenario, seconds, spell_time};
use eonscript::{Class, Holding, Network, Scenario, Solver, Sweep};
use std::process::Command;

const WIDTHS: [usize; 3] = [3, 4, 6];

fn mesh(rows: usize, columns: usize) -> Network {
    Network::grid(rows, columns).expect("a grid")
}

pub fn exact() {
    let link = |slots, load, mode| scenario(&Network::single_link(), slots, &WIDTHS, load, mode);
    let stiff = || {
        let class = |width, mean| Class::new(width)?.holding(Holding::exponential(mean)?).share(1.0 / mean);
        link(26, 1.2, "RF").classes(&[class(3, 1.0)?, class(4, 30.0)?, class(6, 1000.0)?])
    };
    let line = Network::line(3).and_then(|line| line.one_way()).expect("a line");
    let cases = [
        ("link, 20 slots, RF", link(20, 1.2, "RF")),
        ("link, 30 slots, RF", link(30, 1.2, "RF")),
        ("link, 30 slots, FF", link(30, 1.2, "FF")),
        ("link, 26 slots, RF, load 100", link(26, 100.0, "RF")),
        ("link, 26 slots, RF, holding 1000:1", stiff().expect("a valid scenario")),
        ("two links, 17 slots, widths 3, 4, RF", scenario(&line, 17, &[3, 4], 1.2, "RF")),
        ("link, 36 slots, RF", link(36, 1.2, "RF")),
    ];
    heading(&["model", "states", "bp", "iterations", "time", "memory"]);
    let rows = each_apart("exact", cases.len(), |index| {
        let (name, study) = &cases[index];
        let (time, outcome) = seconds(1, || Solver::exact().solve(study).expect("it solves"));
        assert!(outcome.converged, "{name}");
        format!(
            "| {name} | {} | {:.5e} | {} | {} | {} |",
            outcome.states,
            outcome.bp,
            outcome.iterations,
            spell_time(time),
            peak_memory()
        )
    });
    println!("{}", rows.join("\n"));
    let loads = [0.4, 0.6, 0.8, 1.0, 1.2, 1.4];
    let apart = || loads.map(|load| Solver::exact().solve(&link(28, load, "RF")));
    let swept = || Sweep::new(&link(28, 1.0, "RF")).over_loads(&loads)?.run(&[Solver::exact()]);
    let (apart, swept) = on_threads(1, || (seconds(1, apart).0, seconds(1, swept).0));
    println!("\nA sweep over six loads takes {:.2} of the time of six separate solves.", swept / apart);
}

pub fn approximations() {
    let (nsfnet, eight) = (Network::nsfnet(), [2, 3, 4, 5, 6, 8, 10, 12]);
    let cases = [
        (
            "link, 200 slots",
            scenario(&Network::single_link(), 200, &[4, 6, 10], 12.0, "RF"),
            &[Solver::ees(), Solver::soc(), Solver::gap()][..],
        ),
        (
            "NSFNET, 200 slots",
            scenario(&nsfnet, 200, &[4, 6, 10], 200.0, "RF"),
            &[Solver::ees(), Solver::soc(), Solver::uniform()],
        ),
        ("NSFNET, 320 slots", scenario(&nsfnet, 320, &WIDTHS, 650.0, "RF"), &[Solver::gap()]),
        ("10 × 10 mesh, 768 slots, 8 classes", scenario(&mesh(10, 10), 768, &eight, 1500.0, "RF"), &[Solver::ees()]),
    ];
    heading(&["scenario", "solver", "RF", "FF", "RF-SC", "FF-SC"]);
    for (name, study, solvers) in cases {
        for solver in solvers {
            let time = |mode| seconds(3, || solver.solve(&study.mode(mode)?)).0;
            println!(
                "| {name} | {} | {} |",
                solver.name(),
                on_threads(1, || ["RF", "FF", "RF-SC", "FF-SC"].map(time)).map(spell_time).join(" | ")
            );
        }
    }
}

/// The load grows with the capacity.
pub fn scale() {
    let thirty: Vec<_> = (1..=30).collect();
    let cases: [(&str, Scenario); 4] = [
        ("16 nodes, 320 slots, 3 classes", scenario(&mesh(4, 4), 320, &WIDTHS, 450.0, "FF")),
        ("3,200 slots", scenario(&mesh(4, 4), 3200, &WIDTHS, 5200.0, "FF")),
        ("160 nodes", scenario(&mesh(10, 16), 320, &WIDTHS, 900.0, "FF")),
        ("30 classes", scenario(&mesh(4, 4), 320, &thirty, 70.0, "FF")),
    ];
    let simulation = Solver::simulate().with("requests", 2e7).expect("an option");
    heading(&[&["solver"], &cases.each_ref().map(|case| case.0)[..]].concat());
    let solvers = [
        simulation,
        Solver::gap(),
        Solver::ees(),
        Solver::soc(),
        Solver::uniform(),
        Solver::kaufman(),
        Solver::binomial(),
    ];
    let figures = each_apart("scale", solvers.len() * cases.len(), |index| {
        let solve = || solvers[index / cases.len()].solve(&cases[index % cases.len()].1).expect("it solves");
        format!("{}, {}", spell_time(on_threads(1, || seconds(1, solve).0)), peak_memory())
    });
    for (solver, figures) in solvers.iter().zip(figures.chunks(cases.len())) {
        println!("| {} | {} |", solver.name(), figures.join(" | "));
    }
}

pub fn program() {
    let folder = tempfile::tempdir().expect("a scratch folder");
    let time = |runs, arguments: &[&str]| {
        let run = || Command::new(env!("CARGO_BIN_EXE_eonscript")).args(arguments).current_dir(&folder).output();
        let (time, output) = seconds(runs, run);
        assert!(output.is_ok_and(|output| output.status.success()), "{arguments:?}");
        spell_time(time)
    };
    let cells = |count| {
        format!(
            "print(sweep(scenario(single_link().slots(20), class(3))).over(\"load\", linspace(1, 2, {count})).run(kaufman()))"
        )
    };
    heading(&["call", "time"]);
    println!("| `eonscript -e 'print(1)'` | {} |", time(20, &["-e", "print(1)"]));
    println!("| `eonscript sweep_nsfnet.rhai` | {} |", time(1, &["sweep_nsfnet.rhai"]));
    println!("| 1,000 cells from a full store | {} |", time(3, &["-e", &cells(1_000), "--store", "cells"]));
    for count in [10_000, 100_000] {
        println!("| {count} cheap cells | {} |", time(1, &["-e", &cells(count)]));
    }
}
