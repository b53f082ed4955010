//! An axis: its range, its ticks, and where a value lies on it.

use crate::model::check::spell_rounded;

#[derive(Clone, Debug)]
pub(super) struct Tick {
    pub value: f64,
    pub label: String,
    /// Stands raised after the label.
    pub power: Option<i32>,
}

impl Tick {
    fn plain(value: f64) -> Self {
        Self { value, label: spell_rounded(value + 0.0), power: None }
    }

    /// On one line, for a terminal.
    pub fn spelled(&self) -> String {
        let raised = |c: char| c.to_digit(10).and_then(|digit| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(digit as usize)).unwrap_or('⁻');
        self.label
            .chars()
            .chain(self.power.map(|power| power.to_string()).unwrap_or_default().chars().map(raised))
            .collect()
    }
}

enum Kind {
    /// With the values at which the points lie, for an x axis.
    Linear(Vec<f64>),
    Logarithmic {
        as_powers: bool,
    },
    /// The positions 0, 1, 2, ...
    Named(Vec<String>),
}

pub(super) struct Scale {
    kind: Kind,
    /// Of a logarithmic axis, these are logarithms.
    low: f64,
    high: f64,
}

fn extent(values: impl Iterator<Item = f64>) -> Option<(f64, f64)> {
    values.filter(|value| value.is_finite()).map(|value| (value, value)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
}

fn padded((low, high): (f64, f64)) -> (f64, f64) {
    let margin =
        if high - low > 1e-9 * high.abs() { 0.06 * (high - low) } else { 0.5 * low.abs().max(f64::from(low == 0.0)) };
    (low - margin, high + margin)
}

impl Scale {
    pub fn linear(values: impl Iterator<Item = f64>) -> Self {
        let (low, high) = padded(extent(values).unwrap_or((0.0, 1.0)));
        Self { kind: Kind::Linear(Vec::new()), low, high }
    }

    /// Whole decades around the positive values.
    pub fn decades(values: impl Iterator<Item = f64>) -> Self {
        let (low, high) = extent(values.map(f64::log10)).unwrap_or((-3.0, 0.0));
        let (low, high) = ((low - 0.02).floor(), high.ceil());
        Self { kind: Kind::Logarithmic { as_powers: true }, low, high: high + 0.03 * (high - low) }
    }

    pub fn between([low, high]: [f64; 2], logarithmic: bool) -> Self {
        match logarithmic {
            true => Self { kind: Kind::Logarithmic { as_powers: true }, low: low.log10(), high: high.log10() },
            false => Self { kind: Kind::Linear(Vec::new()), low, high },
        }
    }

    /// An x axis. Unless told, it is logarithmic if the values crowd at the low end of a wide range.
    pub fn along(values: &[f64], logarithmic: Option<bool>) -> Self {
        let mut sorted = values.to_vec();
        sorted.sort_by(f64::total_cmp);
        sorted.dedup();
        let crowds = matches!(sorted[..], [low, _, .., high] if low > 0.0 && high >= 50.0 * low && sorted[(sorted.len() - 1) / 2] < high / 6.0);
        if logarithmic.unwrap_or(crowds) {
            let (low, high) = padded(extent(sorted.iter().map(|value| value.log10())).unwrap_or((0.0, 1.0)));
            return Self { kind: Kind::Logarithmic { as_powers: low < -3.5 || high > 4.5 }, low, high };
        }
        Self { kind: Kind::Linear(sorted), ..Self::linear(values.iter().copied()) }
    }

    pub fn named(names: Vec<String>) -> Self {
        Self { low: -0.5, high: names.len() as f64 - 0.5, kind: Kind::Named(names) }
    }

    pub fn is_logarithmic(&self) -> bool {
        matches!(self.kind, Kind::Logarithmic { .. })
    }

    pub fn names(&self) -> Option<&[String]> {
        if let Kind::Named(names) = &self.kind { Some(names) } else { None }
    }

    /// From 0 at the low end to 1 at the high end. What a logarithmic axis cannot show lies far below.
    pub fn unbounded_share(&self, value: f64) -> f64 {
        let value = if self.is_logarithmic() { value.max(f64::MIN_POSITIVE).log10() } else { value };
        ((value - self.low) / (self.high - self.low).max(f64::MIN_POSITIVE)).clamp(-1e9, 1e9)
    }

    pub fn share(&self, value: f64) -> f64 {
        self.unbounded_share(value).clamp(0.0, 1.0)
    }

    pub fn holds(&self, value: f64) -> bool {
        (-1e-9..=1.0 + 1e-9).contains(&self.unbounded_share(value))
    }

    /// The most ticks that fit an axis of this length, when each needs so much room.
    pub fn ticks(&self, length: f64, room: impl Fn(&Tick) -> f64) -> Vec<Tick> {
        let are_apart = |pair: &[Tick]| {
            (self.share(pair[1].value) - self.share(pair[0].value)) * length >= (room(&pair[0]) + room(&pair[1])) / 2.0
        };
        let mut choices = self.choices().into_iter().filter(|ticks| !ticks.is_empty());
        let densest = choices.clone().next().unwrap_or_default();
        choices.find(|ticks| ticks.windows(2).all(are_apart)).unwrap_or_else(|| densest.into_iter().take(1).collect())
    }

    /// Sets of rising ticks, from the best.
    fn choices(&self) -> Vec<Vec<Tick>> {
        let thinned = |all: Vec<Tick>| -> Vec<Vec<Tick>> {
            let steps =
                std::iter::successors(Some(1), |step| Some(step + 1 + step / 10)).take_while(|&step| step <= all.len());
            steps.map(|step| all.iter().step_by(step).cloned().collect()).collect()
        };
        match &self.kind {
            Kind::Named(names) => thinned(
                names
                    .iter()
                    .zip(0..)
                    .map(|(name, at)| Tick { value: f64::from(at), label: name.clone(), power: None })
                    .collect(),
            ),
            Kind::Linear(values) => {
                let steps = || values.windows(2).map(|pair| pair[1] - pair[0]);
                let is_even =
                    values.len() <= 9 && steps().all(|step| steps().all(|other| (step - other).abs() < 1e-9 * step));
                let is_whole = !values.is_empty() && values.iter().all(|value| value.fract() == 0.0);
                let own = is_even.then(|| values.iter().copied().map(Tick::plain).collect());
                own.into_iter().chain(round_ticks(self.low, self.high, is_whole)).collect()
            }
            Kind::Logarithmic { as_powers } => {
                let (decades, finer) = (self.multiples(&[1], *as_powers), self.multiples(&[1, 2, 5], *as_powers));
                if finer.len() < 2 {
                    return round_ticks(10_f64.powf(self.low), 10_f64.powf(self.high), false);
                }
                let finer = (decades.len() < if *as_powers { 2 } else { 4 }).then_some(finer);
                // They are thinned from the top, which is mostly 1.
                let decades = thinned(decades.into_iter().rev().collect()).into_iter();
                finer.into_iter().chain(decades.map(|ticks| ticks.into_iter().rev().collect())).collect()
            }
        }
    }

    fn multiples(&self, factors: &[i32], as_powers: bool) -> Vec<Tick> {
        let tick = |factor: i32, power: i32| match Tick::plain(f64::from(factor) * 10_f64.powi(power)) {
            plain if power == 0 || !as_powers => plain,
            plain if factor == 1 => Tick { label: "10".into(), power: Some(power), ..plain },
            plain => Tick { label: format!("{factor}×10"), power: Some(power), ..plain },
        };
        let powers = self.low.floor() as i32..=self.high.ceil() as i32;
        powers
            .flat_map(|power| factors.iter().map(move |&factor| tick(factor, power)))
            .filter(|tick| self.holds(tick.value))
            .collect()
    }

    /// The multiples of each power of ten, where few decades leave room for them.
    pub fn minor_ticks(&self, length: f64) -> Vec<f64> {
        let has_room = self.is_logarithmic() && length / (self.high - self.low) > 18.0;
        let factors: &[i32] = if has_room { &[2, 3, 4, 5, 6, 7, 8, 9] } else { return Vec::new() };
        self.multiples(factors, false).iter().map(|tick| tick.value).collect()
    }
}

/// Multiples of 1, 2 and 5 times a power of ten, from about eight ticks down.
fn round_ticks(low: f64, high: f64, is_whole: bool) -> Vec<Vec<Tick>> {
    let unit = 10_f64.powf(((high - low) / 10.0).log10().floor());
    let steps = [1.0, 2.0, 5.0, 10.0, 20.0, 50.0, 100.0].map(|factor| factor * unit);
    let steps = steps.into_iter().filter(|&step| (high - low) / step <= 8.5 && (step >= 1.0 || !is_whole));
    let of_step = |step: f64| {
        let first = (low / step - 1e-9).ceil();
        let values = (0..10).map(|index| (first + f64::from(index)) * step);
        values.take_while(|&value| value <= high + 1e-9 * step).map(Tick::plain).collect()
    };
    steps.map(of_step).collect()
}
