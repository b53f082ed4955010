//! Modulation formats, which turn a bit rate into a width.

use super::check::{positive, spell, within};
use super::error::{Result, bail};
use super::limits;
use std::fmt;

/// The noise that a format bears, in dB.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Tolerance {
    pub snr: Option<f64>,
    pub crosstalk: Option<f64>,
}

impl Tolerance {
    pub fn new(snr: Option<f64>, crosstalk: Option<f64>) -> Result<Self> {
        Ok(Self {
            snr: snr.map(|db| within("snr in dB", db, -50.0, 100.0)).transpose()?,
            crosstalk: crosstalk.map(|db| within("a format's crosstalk in dB", db, -200.0, 0.0)).transpose()?,
        })
    }
}

/// A format: bits a symbol, up to a reach or a level of noise.
#[derive(Clone, Debug, PartialEq)]
pub struct Modulation {
    pub(crate) name: String,
    pub(crate) bits: f64,
    pub(crate) reach: Option<f64>,
    /// Where given, it serves in these bands alone. Sorted, with the names in capitals.
    pub(crate) band_reaches: Vec<(String, Option<f64>)>,
    pub(crate) tolerance: Tolerance,
}

impl Modulation {
    /// A format that reaches `reach` km, that length included; `None` reaches any length.
    pub fn new(name: &str, bits: f64, reach: Option<f64>) -> Result<Self> {
        let (bits, reach) = (positive("bits", bits)?, checked_reach(reach)?);
        Ok(Self { name: name.into(), bits, reach, band_reaches: Vec::new(), tolerance: Tolerance::default() })
    }

    /// A copy that serves in these bands alone, with a reach for each.
    pub fn reach_by_band(&self, reaches: &[(&str, Option<f64>)]) -> Result<Self> {
        let checked = |&(band, km): &(&str, _)| Ok((band.trim().to_uppercase(), checked_reach(km)?));
        let mut band_reaches = reaches.iter().map(checked).collect::<Result<Vec<_>>>()?;
        band_reaches.sort_by(|a, b| a.0.cmp(&b.0));
        if band_reaches.is_empty() || band_reaches.windows(2).any(|two| two[0].0 == two[1].0) {
            bail!("the reach of {} must name each of its bands once, as in #{{C: 1000, L: 600}}", self.name);
        }
        Ok(Self { reach: None, band_reaches, ..self.clone() })
    }

    /// A copy that needs this ratio of signal to noise under `gn`, in dB.
    pub fn snr(&self, least: f64) -> Result<Self> {
        Ok(Self { tolerance: Tolerance::new(Some(least), self.tolerance.crosstalk)?, ..self.clone() })
    }

    /// A copy that bears this crosstalk, in dB.
    pub fn crosstalk(&self, most: f64) -> Result<Self> {
        Ok(Self { tolerance: Tolerance::new(self.tolerance.snr, Some(most))?, ..self.clone() })
    }

    pub(crate) fn has_reach(&self) -> bool {
        self.reach.is_some() || self.band_reaches.iter().any(|own| own.1.is_some())
    }

    /// One for all bands, or one for each.
    pub(crate) fn formats_for(&self, gbps: f64, slot_ghz: f64) -> impl Iterator<Item = Format> {
        // A quotient that is whole on paper must not round up to one slot more.
        let slots = (gbps / (slot_ghz * self.bits) * (1.0 - 1e-12)).ceil();
        let slots = slots.clamp(1.0, limits::WIDTH as f64) as usize;
        let by_band = self.band_reaches.iter().map(|(band, reach)| (Some(band.clone()), *reach));
        let all = by_band.chain(self.band_reaches.is_empty().then_some((None, self.reach)));
        all.map(move |(band, reach)| Format { name: self.name.clone(), slots, reach, band, tolerance: self.tolerance })
    }
}

impl fmt::Display for Modulation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let km = |reach: Option<f64>| reach.map_or("any length".into(), |km| format!("{} km", spell(km)));
        let Tolerance { snr, crosstalk } = self.tolerance;
        let mut limits: Vec<_> = self.band_reaches.iter().map(|own| format!("{} in {}", km(own.1), own.0)).collect();
        if limits.is_empty() && (self.reach.is_some() || snr.or(crosstalk).is_none()) {
            limits.push(km(self.reach));
        }
        limits.extend(snr.map(|db| format!("SNR {} dB", spell(db))));
        limits.extend(crosstalk.map(|db| format!("crosstalk {} dB", spell(db))));
        write!(f, "{} ({} bit, {})", self.name, spell(self.bits), limits.join(", "))
    }
}

/// The width of one class up to a reach.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Format {
    pub name: String,
    pub slots: usize,
    pub reach: Option<f64>,
    /// Nothing for every band.
    pub band: Option<String>,
    pub tolerance: Tolerance,
}

pub(crate) fn checked_reach(reach: Option<f64>) -> Result<Option<f64>> {
    reach.filter(|km| *km != f64::INFINITY).map(|km| positive("the reach", km)).transpose()
}
