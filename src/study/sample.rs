//! Some points of a grid, enough to tell what each axis does, at a bounded cost.

use super::table::Axis;

const MOST_POINTS: usize = 1_024;

/// A smaller grid: of the longest axes, it has evenly spread values with the first and the last.
pub(super) struct Sample {
    /// By axis: what each chosen value adds to the index of a point.
    offsets: Vec<Vec<usize>>,
}

impl Sample {
    pub fn of(axes: &[Axis]) -> Self {
        let mut counts: Vec<usize> = axes.iter().map(|axis| axis.values.len()).collect();
        while counts.iter().product::<usize>() > MOST_POINTS
            && let Some(longest) = counts.iter_mut().max().filter(|count| **count > 2)
        {
            *longest = longest.div_ceil(2);
        }
        let of_axis = |(index, count): (usize, usize)| {
            let stride: usize = axes[index + 1..].iter().map(|axis| axis.values.len()).product();
            (0..count).map(|step| step * (axes[index].values.len() - 1) / (count - 1).max(1) * stride).collect()
        };
        Self { offsets: counts.into_iter().enumerate().map(of_axis).collect() }
    }

    fn without(&self, left_out: Option<usize>) -> Vec<usize> {
        let axes = self.offsets.iter().enumerate().filter(|(axis, _)| Some(*axis) != left_out);
        axes.fold(vec![0], |points, (_, offsets)| {
            points.iter().flat_map(|point| offsets.iter().map(move |offset| point + offset)).collect()
        })
    }

    pub fn points(&self) -> Vec<usize> {
        self.without(None)
    }

    /// The sets of points that differ on this axis alone.
    pub fn lines(&self, axis: usize) -> impl Iterator<Item = Vec<usize>> {
        let line = move |start: usize| self.offsets[axis].iter().map(|offset| start + offset).collect();
        self.without(Some(axis)).into_iter().map(line)
    }
}
