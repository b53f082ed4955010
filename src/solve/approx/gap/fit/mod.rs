//! Makes weights.txt: draws cases, labels them by simulation, and fits the correction.
//!
//!     cargo test --release --lib gap::fit -- --ignored

mod case;
mod descent;
mod dice;
mod draw;
mod label;
mod sample;

use super::perceptron::Perceptron;
use descent::Descent;
use dice::Dice;
use label::{Effort, Label};
use rayon::prelude::*;
use sample::Sample;

const BROAD_CASES: u64 = 1463;
const NARROW_CASES: u64 = 800;
/// Of the rough fit that guides the drawing of demands, and of the real one.
const EPOCHS: [usize; 2] = [40, 70];
/// How fast weights shrink, with one route and with several.
const DECAYS: [f64; 2] = [0.05, 0.1];

type Labelled = (u64, Vec<Label>);

fn labelled(number: u64) -> Labelled {
    let effort = match number {
        draw::FIRST_NARROW.. => Effort { precision: 0.1, most_requests: 1_000_000, lowest: 1.5e-4 },
        _ if number.is_multiple_of(8) => Effort { precision: 0.12, most_requests: 10_000_000, lowest: 1.5e-5 },
        _ => Effort { precision: 0.1, most_requests: 1_500_000, lowest: 2e-4 },
    };
    let (network, case) = draw::numbered(number);
    (number, label::ladder(&case.scenario(&network), &mut Dice(number), effort))
}

fn samples((number, labels): &Labelled, guides: Option<&[Perceptron]>) -> Vec<Sample> {
    let (network, case) = draw::numbered(*number);
    let (scenario, mut dice) = (case.scenario(&network), Dice(*number));
    // The steps are dense in overload, where there is least to learn.
    let kept = labels.iter().filter(|label| dice.chance((0.04 / label.bp).max(0.35)));
    kept.filter_map(|label| Sample::new(*number, &scenario, label, guides)).collect()
}

/// By family.
fn fitted(cases: &[&Labelled], guides: Option<&[Perceptron]>, epochs: usize) -> Vec<Perceptron> {
    let all: Vec<_> = cases.par_iter().flat_map_iter(|case| samples(case, guides)).collect();
    let of_family = |family: usize| {
        // Alternate routes have the fewer labels, and learn from those of one route too.
        let own: Vec<_> = all.iter().filter(|sample| [family, family % 2].contains(&sample.family)).collect();
        let mut descent = Descent::new(&own);
        descent.run(&own, epochs, DECAYS[family / 2]);
        descent.perceptron()
    };
    (0..4).into_par_iter().map(of_family).collect()
}

fn spelled(perceptrons: &[Perceptron]) -> String {
    fn rows<const N: usize>(rows: &[[f32; N]]) -> String {
        rows.iter().map(|row| row.map(|number| format!("{number:.5}")).join(" ") + "\n").collect()
    }
    let names = ["random fit", "first fit", "random fit with alternate routes", "first fit with alternate routes"];
    let one = |(own, name): (&Perceptron, &str)| {
        format!("# {name}\n{}{}{}{}", rows(&own.ranges), rows(&own.first), rows(&own.second), rows(&own.last))
    };
    format!("# Written by fit/mod.rs.\n{}", perceptrons.iter().zip(names).map(one).collect::<String>())
}

#[test]
#[ignore = "simulates for minutes, and rewrites weights.txt"]
fn write_weights() {
    let numbers = (0..BROAD_CASES).into_par_iter().chain(draw::FIRST_NARROW..draw::FIRST_NARROW + NARROW_CASES);
    let cases: Vec<_> = numbers.map(labelled).collect();
    let guides = fitted(&cases.iter().step_by(5).collect::<Vec<_>>(), None, EPOCHS[0]);
    let text = spelled(&fitted(&cases.iter().collect::<Vec<_>>(), Some(&guides), EPOCHS[1]));
    assert!(!text.contains("NaN") && !text.contains("inf"));
    std::fs::write(concat!(env!("CARGO_MANIFEST_DIR"), "/src/solve/approx/gap/weights.txt"), text).unwrap();
}
