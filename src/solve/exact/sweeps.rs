//! Symmetric Gauss-Seidel, where most of the time of a large chain goes.
//!
//! The states are numbered by distance from the empty one, so a rising sweep carries the arrivals
//! all the way up, and a falling one the departures all the way down. Each sums only the inflow from
//! the side that it comes from, and takes the other side's from the sweep before it.

use super::generator::Generator;
use crate::model::control::Control;
use crate::model::error::Result;
use std::ops::Range;

pub(super) struct Sweeps<'a, F> {
    generator: &'a Generator<'a, u16, F>,
    rates: &'a [f64],
    /// By state: the first entry of its row that comes from a higher state.
    splits: Vec<u32>,
    from_above: Vec<f64>,
}

impl<'a, F: Fn(u16) -> f64> Sweeps<'a, F> {
    /// `rates` is by entry.
    pub fn new(generator: &'a Generator<'a, u16, F>, rates: &'a [f64]) -> Self {
        let (starts, sources) = (generator.incoming.indptr().into_raw_storage(), generator.incoming.indices());
        assert!(generator.incoming.data().iter().copied().max().is_none_or(|entry| usize::from(entry) < rates.len()));
        let split = |(span, state): (&[u32], u32)| {
            span[0] + sources[span[0] as usize..span[1] as usize].partition_point(|&source| source < state) as u32
        };
        Self {
            generator,
            rates,
            splits: starts.windows(2).zip(0..).map(split).collect(),
            from_above: vec![0.0; generator.states()],
        }
    }

    #[inline(always)]
    fn inflow(&self, span: Range<u32>, x: &[f64]) -> f64 {
        let (matrix, span) = (self.generator.incoming, span.start as usize..span.end as usize);
        let mut sum = 0.0;
        for (&source, &entry) in matrix.indices()[span.clone()].iter().zip(&matrix.data()[span]) {
            // SAFETY: `sprs` has checked the sources against the matrix's size, each sweep the size of `x`, and `new` the entries.
            sum += unsafe { x.get_unchecked(source as usize) * self.rates.get_unchecked(usize::from(entry)) };
            // Rows are short, and an unrolled loop only adds branches that are hard to predict.
            std::hint::black_box(());
        }
        sum
    }

    /// Works out `x` from `from_below` alone.
    pub fn fall(&mut self, x: &mut [f64], from_below: &[f64], control: &Control) -> Result<()> {
        assert_eq!(x.len(), self.generator.incoming.cols());
        let starts = self.generator.incoming.indptr().into_raw_storage();
        for state in (0..x.len()).rev() {
            control.check_sparsely(state)?;
            self.from_above[state] = self.inflow(self.splits[state]..starts[state + 1], x);
            x[state] = self.generator.balancing(state, from_below[state] + self.from_above[state], x);
        }
        Ok(())
    }

    pub fn rise(&self, x: &mut [f64], from_below: &mut [f64], control: &Control) -> Result<()> {
        assert_eq!(x.len(), self.generator.incoming.cols());
        let starts = self.generator.incoming.indptr().into_raw_storage();
        for state in 1..x.len() {
            control.check_sparsely(state)?;
            from_below[state] = self.inflow(starts[state]..self.splits[state], x);
            x[state] = self.generator.balancing(state, from_below[state] + self.from_above[state], x);
        }
        Ok(())
    }
}
