//! Modulation formats, which turn a bit rate into a width.

use super::check::{positive, spell};
use super::error::Result;
use super::limits;
use std::fmt;

/// A format: bits a symbol, up to a reach.
#[derive(Clone, Debug, PartialEq)]
pub struct Modulation {
    pub(crate) name: String,
    pub(crate) bits: f64,
    pub(crate) reach: Option<f64>,
}

impl Modulation {
    /// A format that reaches `reach` km, that length included; `None` reaches any length.
    pub fn new(name: &str, bits: f64, reach: Option<f64>) -> Result<Self> {
        Ok(Self { name: name.into(), bits: positive("bits", bits)?, reach: checked_reach(reach)? })
    }

    pub(crate) fn format_for(&self, gbps: f64, slot_ghz: f64) -> Format {
        // A quotient that is whole on paper must not round up to one slot more.
        let slots = (gbps / (slot_ghz * self.bits) * (1.0 - 1e-12)).ceil();
        let slots = slots.clamp(1.0, limits::WIDTH as f64) as usize;
        Format { name: self.name.clone(), slots, reach: self.reach }
    }
}

impl fmt::Display for Modulation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let reach = self.reach.map_or("any length".into(), |km| format!("{} km", spell(km)));
        write!(f, "{} ({} bit, {reach})", self.name, spell(self.bits))
    }
}

/// The width of one class up to a reach.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Format {
    pub name: String,
    pub slots: usize,
    pub reach: Option<f64>,
}

pub(crate) fn checked_reach(reach: Option<f64>) -> Result<Option<f64>> {
    reach.filter(|km| *km != f64::INFINITY).map(|km| positive("the reach", km)).transpose()
}
