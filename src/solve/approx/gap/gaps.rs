//! Free slots that fall into gaps, all compositions being equally likely.

use crate::model::control::Control;
use crate::model::error::Result;
use crate::solve::approx::wide::{Wide, window_sums};

/// Every number of cuts up to here has a row; above, rows lie about 1/128 of the number apart.
const DENSE_ROWS: usize = 256;

/// For one width, the probability that every gap is narrower. `cuts` cuts make `cuts + 1` gaps.
pub(super) struct NoWindow {
    /// The cuts of each row.
    cuts: Vec<u32>,
    /// By cuts: the last row that has no more.
    row_of: Vec<usize>,
    /// By row, then free slots.
    rows: Vec<Vec<f32>>,
}

impl NoWindow {
    pub fn new(width: usize, slots: usize, most_cuts: usize, control: &Control) -> Result<Self> {
        let mut table = Self { cuts: Vec::new(), row_of: Vec::new(), rows: Vec::new() };
        let mut narrow = vec![Wide::ZERO; slots + 1];
        narrow[0] = Wide::ONE;
        let mut all = narrow.clone();
        let mut next_row = 0;
        for cuts in 0..=most_cuts {
            control.check()?;
            narrow = window_sums(&narrow, width);
            (1..=slots).for_each(|free| all[free] = all[free] + all[free - 1]);
            if cuts == next_row || cuts == most_cuts {
                let shares = narrow.iter().zip(&all).map(|(narrow, all)| narrow.over(*all).min(1.0) as f32);
                table.rows.push(shares.map(|share| if share.is_normal() { share } else { 0.0 }).collect());
                table.cuts.push(cuts as u32);
                next_row = cuts + (2 * cuts / DENSE_ROWS).max(1);
            }
            table.row_of.push(table.rows.len() - 1);
        }
        Ok(table)
    }

    /// The rows on either side of a number of cuts, and how far it lies from the first to the second.
    #[inline]
    fn rows_around(&self, cuts: f64) -> (&[f32], &[f32], f64) {
        let row = self.row_of[(cuts as u32 as usize).min(self.row_of.len() - 1)];
        let Some(next) = self.rows.get(row + 1) else { return (&self.rows[row], &self.rows[row], 0.0) };
        let (fewer, more) = (f64::from(self.cuts[row]), f64::from(self.cuts[row + 1]));
        (&self.rows[row], next, (cuts.max(0.0) - fewer) / (more - fewer))
    }

    /// A fractional number of cuts is a mixture of the rows beside it.
    pub fn at(&self, free: usize, cuts: f64) -> f64 {
        let (fewer, more, along) = self.rows_around(cuts);
        mix(fewer[free].into(), more[free].into(), along)
    }

    /// The same at a given number of cuts, as a function of a fractional number of free slots.
    #[inline]
    pub fn with_cuts(&self, cuts: f64) -> impl Fn(f64) -> f64 {
        let (fewer, more, along) = self.rows_around(cuts);
        let at = move |free: u32| {
            let free = (free as usize).min(fewer.len() - 1);
            mix(fewer[free].into(), more[free].into(), along)
        };
        move |free| {
            let whole = free as u32;
            mix(at(whole), at(whole.saturating_add(1)), free - f64::from(whole))
        }
    }
}

#[inline]
fn mix(from: f64, to: f64, along: f64) -> f64 {
    from + along * (to - from)
}

/// How scarce windows are, in terms that add up over independent spectra: a window of width d is
/// free with probability exp(−first − (d − 1) × further).
#[derive(Clone, Copy, Default)]
pub(super) struct Scarcity {
    pub first: f64,
    pub further: f64,
}

impl Scarcity {
    pub fn new(slots: f64, used: f64, cuts: f64) -> Self {
        // Keeps the logarithms finite on a full link.
        const LEAST_FREE: f64 = 0.01;
        let free = (slots - used).max(LEAST_FREE);
        Self { first: libm::log(slots / free), further: libm::log(1.0 + cuts / free) }
    }

    pub fn of_width(self, width: f64) -> f64 {
        self.first + (width - 1.0) * self.further
    }
}

/// Three values and their weights, with the given mean and variance and none below zero. They are
/// Gauss–Hermite points when the spread is small, and tend to zero and one rare value when it is large.
#[inline]
pub(super) fn three_points(mean: f64, variance: f64) -> [(f64, f64); 3] {
    if mean <= 1e-100 || variance <= 0.0 {
        return [(mean, 1.0), (mean, 0.0), (mean, 0.0)];
    }
    let spread = variance / (mean * mean);
    let outer = (1.0 + spread) / (3.0 + spread);
    let stretch = spread / outer;
    let (up, down) = ((stretch * (1.0 + stretch)).sqrt(), (stretch / (1.0 + stretch)).sqrt());
    [
        (mean, 1.0 - outer),
        (mean * (1.0 - down), outer * up / (up + down)),
        (mean * (1.0 + up), outer * down / (up + down)),
    ]
}
