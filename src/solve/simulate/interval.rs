//! 95% intervals from independent streams, within each of which events are correlated.

use crate::solve::solution::Estimate;

/// With no event seen there is no measure of how they bunch, so bursts of this size are assumed.
const ASSUMED_BURST: f64 = 3.0;

/// The 97.5% point of Student's t.
pub(super) fn student(degrees: usize) -> f64 {
    const FEW: [f64; 5] = [12.706, 4.303, 3.182, 2.776, 2.571];
    // Fisher's expansion about the normal point, good to 0.1% from 6 degrees.
    let n = degrees as f64;
    FEW.get(degrees.saturating_sub(1)).copied().unwrap_or(1.959_964 + (2.372_272 + (2.822_499 + 2.555_85 / n) / n) / n)
}

/// The ratio of the sums of `(lost, offered)`, and its variance from the spread of the streams.
pub(super) fn ratio(streams: &[(f64, f64)]) -> (f64, f64) {
    let (lost, offered) = streams.iter().fold((0.0, 0.0), |sum, stream| (sum.0 + stream.0, sum.1 + stream.1));
    let (share, count) = (lost / offered, streams.len() as f64);
    let squares: f64 = streams.iter().map(|(lost, own)| ((lost - share * own) / offered).powi(2)).sum();
    (share, squares * count / (count - 1.0).max(1.0))
}

/// Wilson's interval, on as many independent trials as would give the spread of the streams.
/// It is skewed when events are few; the half-width is that of its longer side.
pub(super) fn of_counts(streams: &[(f64, f64)]) -> Estimate {
    let offered: f64 = streams.iter().map(|stream| stream.1).sum();
    if offered == 0.0 {
        return (0.0, 1.0);
    }
    let (share, variance) = ratio(streams);
    let spread = share * (1.0 - share);
    if spread <= 0.0 {
        return (share, (3.0 * ASSUMED_BURST / offered).min(1.0));
    }
    let trials = (spread / variance).min(offered);
    let pull = student(streams.len() - 1).powi(2) / trials;
    let centre = (share + pull / 2.0) / (1.0 + pull);
    let radius = (pull * spread + pull * pull / 4.0).sqrt() / (1.0 + pull);
    (share, (centre - share).abs() + radius)
}

#[cfg(test)]
mod tests {
    #[test]
    fn student_matches_the_tables() {
        for (degrees, point) in [(7, 2.365), (15, 2.131), (31, 2.040)] {
            assert!((super::student(degrees) - point).abs() < 2e-3);
        }
    }
}
