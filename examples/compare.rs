//! A sweep from Rust: `cargo run --example compare`.

use eonscript::{Class, Network, Scenario, Solver, Sweep};

fn main() -> eonscript::Result<()> {
    let network = Network::line(3)?.one_way()?.slots(10)?;
    let scenario = Scenario::new(&network, &Class::list(&[3, 4])?)?;
    let solvers = [Solver::exact(), Solver::simulate().with("precision", 0.02)?, Solver::gap()];
    let table = Sweep::new(&scenario).over_modes(&["RF", "FF"])?.over_loads(&[0.1, 0.6, 1.2])?.run(&solvers)?;
    println!("{table}");

    let outcome = Solver::exact().solve(&scenario.load(1.2)?)?;
    for part in &outcome.by_class {
        println!("class {}: {:.4e}", part.class.name(), part.bp);
    }
    Ok(())
}
