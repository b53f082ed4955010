//! An allocation policy of your own: `cargo run --example policy`.

use eonscript::{Class, Network, Policy, Request, Result, Scenario, Solver};

/// Narrow requests fill the spectrum from below, and wide ones from above.
struct TwoEnds;

impl Policy for TwoEnds {
    fn choose(&self, request: &Request<'_>) -> Result<Option<(usize, usize)>> {
        let route = &request.options[0];
        let start = if route.width < 4 { route.starts.first() } else { route.starts.last() };
        Ok(start.map(|&start| (0, start)))
    }
}

fn main() -> Result<()> {
    let scenario = Scenario::new(&Network::single_link().slots(24)?, &Class::list(&[3, 4])?)?.load(3.0)?;
    println!("first fit: {:.4e}", Solver::exact().solve(&scenario)?.bp);
    println!("two ends:  {:.4e}", Solver::exact().solve(&scenario.policy(TwoEnds))?.bp);
    Ok(())
}
