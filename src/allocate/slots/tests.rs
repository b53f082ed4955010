//! One suite for every layout and instruction set: each must agree with arrays of booleans.

use super::any::AnySpectrum;
use super::block::Layout;
use super::cpu::{Cpu, LayoutJob};
use super::spectrum::Spectrum;
use super::words::{self, scaled};
use crate::model::mode::Fit;
use rand_core::{Rng, SeedableRng};

struct AgainstBooleans {
    slots: u32,
    widest: u32,
}

fn expected_start(fit: Fit, starts: &[u32], random: u64) -> Option<u32> {
    let mut runs = starts.chunk_by(|a, b| a + 1 == *b);
    match fit {
        Fit::First => starts.first().copied(),
        Fit::Last => starts.last().copied(),
        Fit::Random => starts.get(scaled(random, starts.len() as u64) as usize).copied(),
        Fit::Best => runs.min_by_key(|run| run.len()).map(|run| run[0]),
        Fit::Exact => runs.find(|run| run.len() == 1).unwrap_or(starts).first().copied(),
    }
}

impl LayoutJob for AgainstBooleans {
    type Output = ();

    fn run<L: Layout>(self) {
        const FIBRES: usize = 11;
        let Self { slots, widest } = self;
        let mut rng = rand_pcg::Pcg64Mcg::seed_from_u64(slots.into());
        let mut draw = |count: u32| scaled(rng.next_u64(), count.into()) as u32;
        let mut spectrum = Spectrum::<L>::empty(&[slots; FIBRES], widest);
        let (mut free, mut buffer) = (vec![vec![true; slots as usize]; FIBRES], spectrum.buffer());
        for _ in 0..300 {
            let (first, hops) = (draw(FIBRES as u32), 1 + draw(FIBRES as u32));
            let route: Vec<u16> = (first..first + hops).map(|fibre| (fibre as usize % FIBRES) as u16).collect();
            let (fibres, width, random) = (&route[..], 1 + draw(widest), u64::from(draw(u32::MAX)) << 32);
            let is_free = |slot: u32| route.iter().all(|&fibre| free[usize::from(fibre)][slot as usize]);
            let common: Vec<u32> = (0..slots).filter(|&slot| is_free(slot)).collect();
            let fitting = common.windows(width as usize).filter(|run| run[run.len() - 1] - run[0] < width);
            let starts: Vec<u32> = fitting.map(|run| run[0]).collect();

            assert_eq!(words::members(spectrum.common(fibres, &mut buffer).words()), common);
            let (slot, set) = (draw(slots + 1), buffer.words());
            let runs = (
                (0..slot).rev().take_while(|&slot| is_free(slot)).count(),
                (slot..slots).take_while(|&slot| is_free(slot)).count(),
            );
            assert_eq!((words::run_below(set, slot) as usize, words::run_from(set, slot) as usize), runs);
            let found = buffer.keep_starts(width);
            assert_eq!(words::members(found), starts);
            let mut written = vec![0; found.len()];
            assert!(spectrum.starts(fibres, width, &mut written) != starts.is_empty() && written == found);
            let runs = starts.chunk_by(|a, b| a + 1 == *b).count();
            assert_eq!((words::count(found) as usize, words::run_count(found) as usize), (starts.len(), runs));
            for fit in [Fit::First, Fit::Last, Fit::Random, Fit::Best, Fit::Exact] {
                let start = spectrum.find(fibres, width, fit, &mut buffer, |count| scaled(random, count.into()) as u32);
                assert_eq!(start, expected_start(fit, &starts, random), "{fit:?}, width {width} of {slots}");
            }

            let give = draw(4) == 0;
            let longest = if give { slots / 2 + 1 } else { [widest, slots / 8 + 1][draw(2) as usize] };
            let width = 1 + draw(longest);
            let start = draw(slots - width + 1);
            if give {
                spectrum.release(fibres, start, width)
            } else {
                spectrum.take(fibres, start, width)
            }
            route.iter().for_each(|&fibre| free[usize::from(fibre)][start as usize..][..width as usize].fill(give));
        }
    }
}

#[test]
fn every_layout_agrees_with_arrays_of_booleans() {
    for cpu in [Cpu::Portable, Cpu::Avx2, Cpu::Avx512] {
        for slots in [1, 63, 64, 65, 128, 129, 256, 257, 320, 512, 513, 1024, 1025, 4096] {
            for widest in [8, 9, 16, 17, 32, 33, 70, 600] {
                cpu.with_layout(slots, AgainstBooleans { slots, widest: widest.min(slots) });
            }
        }
    }
}
