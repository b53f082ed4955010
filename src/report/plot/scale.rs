//! An axis: its range, its ticks, and where a value lies on it.

use crate::model::check::spell_rounded;
use kuva::render::render_utils::generate_ticks;

/// The logarithmic ticks are made here, since those of kuva stop at 1e-10.
pub(super) struct Scale {
    pub logarithmic: bool,
    low: f64,
    high: f64,
    pub ticks: Vec<(f64, String)>,
}

fn extent(values: impl Iterator<Item = f64>) -> Option<(f64, f64)> {
    values
        .filter(|value| value.is_finite())
        .fold(None, |range, v| Some(range.map_or((v, v), |(low, high): (f64, f64)| (low.min(v), high.max(v)))))
}

fn power_of_ten(power: i32) -> String {
    let raised = |c: char| c.to_digit(10).and_then(|digit| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(digit as usize)).unwrap_or('⁻');
    if power == 0 { "1".into() } else { format!("10{}", power.to_string().chars().map(raised).collect::<String>()) }
}

impl Scale {
    pub fn linear(values: impl Iterator<Item = f64>) -> Self {
        let (low, high) = extent(values).unwrap_or((0.0, 1.0));
        let margin = if high - low > 1e-9 * high.abs() {
            0.05 * (high - low)
        } else {
            0.5 * low.abs().max(f64::from(low == 0.0))
        };
        let (low, high) = (low - margin, high + margin);
        // Ticks are found near 1, where kuva's rounding holds.
        let unit = 10_f64.powf((high - low).log10().floor());
        let ticks = generate_ticks(low / unit, high / unit, 5)
            .into_iter()
            .map(|tick| tick * unit)
            .filter(|tick| (low..=high).contains(tick));
        Self { logarithmic: false, low, high, ticks: ticks.map(|tick| (tick, spell_rounded(tick + 0.0))).collect() }
    }

    /// Whole decades around the positive values.
    pub fn decades(values: impl Iterator<Item = f64>) -> Self {
        let (low, high) = extent(values.map(f64::log10)).unwrap_or((-3.0, 0.0));
        let (low, high) = ((low - 0.02).floor() as i32, high.ceil() as i32);
        let step = ((high - low) as usize).div_ceil(9).max(1);
        let ticks = (low..=high).rev().step_by(step).map(|power| (10_f64.powi(power), power_of_ten(power)));
        Self {
            logarithmic: true,
            low: low.into(),
            high: f64::from(high) + 0.03 * f64::from(high - low),
            ticks: ticks.collect(),
        }
    }

    /// Logarithmic if the values crowd at the low end of a wide range.
    pub fn fitting(values: &[f64]) -> Self {
        let mut sorted = values.to_vec();
        sorted.sort_by(f64::total_cmp);
        match sorted[..] {
            [low, _, .., high] if low > 0.0 && high >= 50.0 * low && sorted[(sorted.len() - 1) / 2] < high / 6.0 => {
                let (mut scale, margin) = (Self::decades(values.iter().copied()), 0.05 * (high / low).log10());
                (scale.low, scale.high) = (low.log10() - margin, high.log10() + margin);
                scale.ticks.retain(|(tick, _)| (scale.low..=scale.high).contains(&tick.log10()));
                scale.ticks.iter_mut().for_each(|(tick, label)| *label = spell_rounded(*tick));
                scale
            }
            _ => Self::linear(values.iter().copied()),
        }
    }

    /// The positions 0, 1, 2, ... under these names.
    pub fn named(names: Vec<String>) -> Self {
        let (high, step) = (names.len() as f64 - 0.5, names.len().div_ceil(6));
        let ticks = names
            .iter()
            .enumerate()
            .step_by(step)
            .map(|(index, name)| (index as f64, super::shortened(name, 60 / names.len().min(6))));
        Self { logarithmic: false, low: -0.5, high, ticks: ticks.collect() }
    }

    /// From 0 at the low end to 1 at the high end. What a logarithmic axis cannot show lies at 0.
    pub fn share(&self, value: f64) -> f64 {
        let value = if self.logarithmic { value.max(f64::MIN_POSITIVE).log10() } else { value };
        ((value - self.low) / (self.high - self.low)).clamp(0.0, 1.0)
    }

    /// The multiples of each power of ten, where few decades leave room for them.
    pub fn minor_ticks(&self) -> Vec<f64> {
        let decades = (self.low.floor() as i32..self.high.ceil() as i32)
            .filter(|_| self.logarithmic && self.high - self.low < 8.0);
        let all = decades.flat_map(|power| (2..10).map(move |factor| f64::from(factor) * 10_f64.powi(power)));
        all.filter(|tick| (self.low..self.high).contains(&tick.log10())).collect()
    }
}
