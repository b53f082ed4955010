//! 95% intervals from independent streams, within each of which events are correlated.

use crate::model::check::counted;
use crate::solve::solution::Estimate;

/// With no event seen, bursts are taken to be at least this long.
const LEAST_BURST: f64 = 3.0;
/// A bound rests on the expected burst alone, which is rough.
const BURST_MARGIN: f64 = 1.5;
/// From this many bursts on, the spread of the streams is trusted alone.
const ENOUGH_BURSTS: f64 = 30.0;
/// Below this many, a note says that the interval rests on an assumption.
const FEW_BURSTS: f64 = 10.0;

/// The 97.5% point of Student's t.
pub(crate) fn student(degrees: usize) -> f64 {
    const FEW: [f64; 5] = [12.706, 4.303, 3.182, 2.776, 2.571];
    // Fisher's expansion about the normal point, good to 0.1% from 6 degrees.
    let n = degrees as f64;
    FEW.get(degrees.saturating_sub(1)).copied().unwrap_or(1.959_964 + (2.372_272 + (2.822_499 + 2.555_85 / n) / n) / n)
}

/// The ratio of the sums of `(lost, offered)`, and its variance from the spread of the streams.
pub(crate) fn ratio(streams: &[(f64, f64)]) -> (f64, f64) {
    let (lost, offered) = streams.iter().fold((0.0, 0.0), |sum, stream| (sum.0 + stream.0, sum.1 + stream.1));
    let (share, count) = (lost / offered, streams.len() as f64);
    let squares: f64 = streams.iter().map(|(lost, own)| ((lost - share * own) / offered).powi(2)).sum();
    (share, squares * count / (count - 1.0).max(1.0))
}

/// How many times the variance is that of independent requests, and about how many bursts were seen.
fn dispersion(streams: &[(f64, f64)]) -> (f64, f64) {
    let (offered, (share, variance)) = (streams.iter().map(|stream| stream.1).sum::<f64>(), ratio(streams));
    let seen = (variance * offered / (share * (1.0 - share))).max(1.0);
    // Bursts of geometric length with mean b make it 2b - 1.
    (seen, share * offered / ((seen + 1.0) / 2.0))
}

/// Wilson's interval, on as many independent trials as would give the spread of the streams.
/// It is skewed when events are few; the half-width is that of its longer side.
///
/// A run that has seen few bursts has mostly missed the long ones, so its spread is too small just
/// when its count is. It leans on `burst`, the mean length that the scenario suggests.
pub(crate) fn of_counts(streams: &[(f64, f64)], burst: f64) -> Estimate {
    let offered: f64 = streams.iter().map(|stream| stream.1).sum();
    if offered == 0.0 {
        return (0.0, 1.0);
    }
    let share = ratio(streams).0;
    let spread = share * (1.0 - share);
    if spread <= 0.0 {
        let burst = if share > 0.0 { LEAST_BURST } else { (BURST_MARGIN * burst).max(LEAST_BURST) };
        return (share, (3.0 * burst / offered).min(1.0));
    }
    let (seen, bursts) = dispersion(streams);
    let doubt = (1.0 - bursts / ENOUGH_BURSTS).max(0.0).powi(2);
    let trials = offered / (seen + doubt * (2.0 * burst - 1.0 - seen).max(0.0));
    let pull = student(streams.len() - 1).powi(2) / trials;
    let centre = (share + pull / 2.0) / (1.0 + pull);
    let radius = (pull * spread + pull * pull / 4.0).sqrt() / (1.0 + pull);
    (share, (centre - share).abs() + radius)
}

/// The half-width of the difference of two runs whose streams are paired. The runs may differ in a few
/// bursts only, or in none that was seen, so the bound for unseen bursts is part of it.
pub(super) fn of_difference(a: &[(f64, f64)], b: &[(f64, f64)], burst: f64) -> f64 {
    let differences: Vec<_> = a.iter().zip(b).map(|(a, b)| (b.0 * a.1 / b.1 - a.0, a.1)).collect();
    let unseen = 3.0 * burst / a.iter().map(|stream| stream.1).sum::<f64>();
    (student(a.len() - 1) * ratio(&differences).1.sqrt()).hypot(unseen).min(1.0)
}

/// What to tell of a run that has seen blocking, but too little to measure how it bunches.
pub(super) fn scarcity(streams: &[(f64, f64)], burst: f64) -> Option<String> {
    let (lost, offered) = streams.iter().fold((0.0, 0.0), |sum, stream| (sum.0 + stream.0, sum.1 + stream.1));
    (lost > 0.0 && lost < offered && dispersion(streams).1 < FEW_BURSTS).then(|| {
        let (lost, burst) = (counted(lost as usize, "blocked request"), burst.round());
        format!("only {lost}: too few bursts to measure the error, so the interval assumes bursts of {burst} or more; simulate more requests")
    })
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
