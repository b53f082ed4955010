//! The models of signal quality that a scenario may have.

use super::error::{Error, Result, choose};
use super::optics::Optics;

/// Which other signals disturb a connection.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Interference {
    /// Every other slot counts as lit, so the widths are fixed beforehand.
    #[default]
    Worst,
    /// Those that are present. A window counts only if the new connection passes, and every present one still does.
    Actual,
}

impl Interference {
    pub(crate) fn name(self) -> &'static str {
        if self == Self::Worst { "worst" } else { "actual" }
    }
}

impl std::str::FromStr for Interference {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        choose("interference", name, &[Self::Worst, Self::Actual].map(|own| (own.name(), own)))
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Noise {
    pub optics: Optics,
    pub interference: Interference,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Crosstalk {
    /// The coupling of two adjacent cores over 1 km, in dB.
    pub per_km: f64,
    pub interference: Interference,
}
