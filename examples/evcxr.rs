//! Rich output in an evcxr notebook. After `:dep eonscript = { path = "..." }`, paste the body of
//! `main` into cells; a table or a plot at the end of a cell shows itself.
//! Run with `cargo run --example evcxr`, it prints what evcxr reads.

use eonscript::{Class, Network, Scenario, Solver, Sweep};

fn main() -> eonscript::Result<()> {
    let scenario = Scenario::new(&Network::nsfnet().slots(100)?, &Class::list(&[3, 4, 6])?)?;
    let table = Sweep::new(&scenario).over_loads(&[150.0, 200.0, 250.0])?.run(&[Solver::simulate(), Solver::gap()])?;
    table.evcxr_display();
    table.plot()?.evcxr_display();
    Ok(())
}
