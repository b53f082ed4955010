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
use draw::{FIRST_FLAT, FIRST_NARROW, FIRST_STEEP, FIRST_THIN};
use rayon::prelude::*;
use sample::Sample;
use std::path::Path;

/// The first number of each family of cases, and their count.
const CASES: [(u64, u64); 5] =
    [(0, 4500), (FIRST_FLAT, 2200), (FIRST_STEEP, 2400), (FIRST_NARROW, 3000), (FIRST_THIN, 1500)];
/// Of the rough fit that guides the drawing of demands, and of the real one.
const EPOCHS: [usize; 2] = [40, 160];
/// How fast weights shrink.
const DECAY: f64 = 0.1;

fn samples(number: u64, folder: &Path, guides: Option<&[Perceptron]>) -> Vec<Sample> {
    let ((network, case), labels) = (draw::numbered(number), label::of_case(number, folder));
    let (scenario, mut dice) = (case.scenario(&network), Dice(number));
    // The steps are dense in overload, where there is least to learn.
    let kept = labels.iter().filter(|label| dice.chance((0.02 / label.bp).max(0.25)));
    kept.filter_map(|own| Sample::new(number, &scenario, own, label::steepness(&labels, own), guides)).collect()
}

/// For random fit and for first fit.
fn fitted(all: &[Sample], epochs: usize) -> Vec<Perceptron> {
    let of_rule = |packs: bool| {
        let own: Vec<_> = all.iter().filter(|sample| sample.packs == packs).collect();
        let mut descent = Descent::new(&own);
        descent.run(&own, epochs, DECAY);
        descent.perceptron()
    };
    [false, true].into_par_iter().map(of_rule).collect()
}

fn spelled(perceptrons: &[Perceptron]) -> String {
    fn rows<const N: usize>(rows: &[[f32; N]]) -> String {
        rows.iter().map(|row| row.map(|number| format!("{number:.5}")).join(" ") + "\n").collect()
    }
    let names = ["random fit", "first fit"];
    let one = |(own, name): (&Perceptron, &str)| {
        format!("# {name}\n{}{}{}{}", rows(&own.ranges), rows(&own.first), rows(&own.second), rows(&own.last))
    };
    format!("# Written by fit/mod.rs.\n{}", perceptrons.iter().zip(names).map(one).collect::<String>())
}

fn weights(folder: &Path) -> String {
    let of_every = |step: usize, guides: Option<&[Perceptron]>| -> Vec<_> {
        let numbers: Vec<_> = CASES.into_iter().flat_map(|(first, count)| first..first + count).step_by(step).collect();
        numbers.into_par_iter().flat_map_iter(|number| samples(number, folder, guides)).collect()
    };
    let guides = fitted(&of_every(7, None), EPOCHS[0]);
    spelled(&fitted(&of_every(1, Some(&guides)), EPOCHS[1]))
}

#[test]
#[ignore = "simulates for an hour, and rewrites weights.txt"]
fn write_weights() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let folder = root.join("target/gap-labels");
    std::fs::create_dir_all(&folder).unwrap();
    let text = weights(&folder);
    assert!(!text.contains("NaN") && !text.contains("inf"));
    std::fs::write(root.join("src/solve/approx/gap/weights.txt"), text).unwrap();
}
