//! The balance equations of a chain, and the two ways to solve them that need nothing else.

use crate::model::control::Control;
use crate::model::error::Result;
use nalgebra::DMatrix;
use sprs::CsMatI;

/// No probability falls below this, so that every state keeps a flow to balance.
pub(super) const FLOOR: f64 = 1e-280;

/// Row i of `incoming` lists the states that lead to i; `rate` turns an entry into its rate.
pub(super) struct Generator<'a, V, F> {
    pub incoming: &'a CsMatI<V, u32>,
    rate: F,
    outflow: Vec<f64>,
}

impl<'a, V: Copy, F: Fn(V) -> f64> Generator<'a, V, F> {
    pub fn new(incoming: &'a CsMatI<V, u32>, rate: F, control: &Control) -> Result<Self> {
        let mut outflow = vec![0.0; incoming.rows()];
        for (at, (&source, &entry)) in incoming.indices().iter().zip(incoming.data()).enumerate() {
            control.check_sparsely(at)?;
            outflow[source as usize] += rate(entry);
        }
        Ok(Self { incoming, rate, outflow })
    }

    pub fn states(&self) -> usize {
        self.outflow.len()
    }

    /// The states that lead to `state`, with their rates.
    #[inline(always)]
    pub fn row(&self, state: usize) -> impl Iterator<Item = (usize, f64)> + Clone {
        let starts = self.incoming.indptr().into_raw_storage();
        let span = starts[state] as usize..starts[state + 1] as usize;
        let entries = self.incoming.indices()[span.clone()].iter().zip(&self.incoming.data()[span]);
        entries.map(|(&source, &entry)| (source as usize, (self.rate)(entry)))
    }

    /// The probability at which `state` is in balance with its neighbours.
    #[inline(always)]
    pub fn balanced(&self, state: usize, x: &[f64]) -> f64 {
        self.balancing(state, self.row(state).map(|(source, rate)| x[source] * rate).sum(), x)
    }

    #[inline(always)]
    pub fn balancing(&self, state: usize, inflow: f64, x: &[f64]) -> f64 {
        if self.outflow[state] > 0.0 { (inflow / self.outflow[state]).clamp(FLOOR, 1.0 / FLOOR) } else { x[state] }
    }

    /// Gauss-Seidel.
    pub fn sweep(&self, x: &mut [f64], states: impl Iterator<Item = usize>, control: &Control) -> Result<()> {
        for state in states {
            control.check_sparsely(state)?;
            x[state] = self.balanced(state, x);
        }
        Ok(())
    }

    /// Elimination without subtraction (Grassmann, Taksar and Heyman), for small chains.
    pub fn eliminate(&self) -> Vec<f64> {
        let n = self.states();
        // Column j holds the rates out of state j.
        let mut rates = DMatrix::<f64>::zeros(n, n);
        (0..n).for_each(|state| self.row(state).for_each(|(source, rate)| rates[(state, source)] += rate));
        let mut exits = vec![0.0; n];
        for last in (1..n).rev() {
            exits[last] = rates.view((0, last), (last, 1)).sum().max(f64::MIN_POSITIVE);
            let onward = rates.column(last).rows(0, last) / exits[last];
            for source in 0..last {
                let entering = rates[(last, source)];
                if entering > 0.0 {
                    rates.column_mut(source).rows_mut(0, last).axpy(entering, &onward, 1.0);
                }
            }
        }
        let mut x = vec![1.0; n];
        for state in 1..n {
            x[state] = ((0..state).map(|source| x[source] * rates[(state, source)]).sum::<f64>() / exits[state])
                .min(1.0 / FLOOR);
            if x[state] > 1.0 {
                let largest = x[state];
                x[..=state].iter_mut().for_each(|value| *value /= largest);
            }
        }
        x
    }
}
