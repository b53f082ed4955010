//! Classes of connections.

use super::check::{non_negative, positive, spell, whole};
use super::error::Result;
use super::holding::Holding;
use super::limits;
use super::modulation::Format;
use std::fmt;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Demand {
    Slots(usize),
    /// Without `formats` of its own, the scenario's modulations give the width.
    Bitrate {
        gbps: f64,
        formats: Vec<Format>,
    },
}

/// A kind of request: its size, its relative arrival rate and its holding time.
#[derive(Clone, Debug, PartialEq)]
pub struct Class {
    pub(crate) name: Option<String>,
    pub(crate) demand: Demand,
    pub(crate) share: f64,
    pub(crate) holding: Holding,
}

impl Class {
    pub(crate) fn of(demand: Demand) -> Self {
        Self { name: None, demand, share: 1.0, holding: Holding::default() }
    }

    /// A class that needs `width` adjacent slots.
    pub fn new(width: usize) -> Result<Self> {
        Ok(Self::of(Demand::Slots(Self::checked_width(width as f64)?)))
    }

    /// One class for each width.
    pub fn list(widths: &[usize]) -> Result<Vec<Self>> {
        widths.iter().map(|&width| Self::new(width)).collect()
    }

    /// A class whose width follows from its bit rate (Gb/s) and the length of its route.
    pub fn bitrate(gbps: f64) -> Result<Self> {
        Ok(Self::of(Demand::Bitrate { gbps: positive("a bit rate", gbps)?, formats: Vec::new() }))
    }

    pub(crate) fn checked_width(width: f64) -> Result<usize> {
        whole("a class width", width, 1, limits::WIDTH)
    }

    /// A copy with this name.
    #[must_use]
    pub fn named(&self, name: &str) -> Self {
        Self { name: Some(name.into()), ..self.clone() }
    }

    /// A copy with this relative arrival rate (default 1).
    pub fn share(&self, share: f64) -> Result<Self> {
        Ok(Self { share: non_negative("a share", share)?, ..self.clone() })
    }

    /// A copy with these holding times (default: exponential with mean 1).
    #[must_use]
    pub fn holding(&self, holding: Holding) -> Self {
        Self { holding, ..self.clone() }
    }

    /// The width in slots, unless the class is a bit rate.
    pub fn width(&self) -> Option<usize> {
        match self.demand {
            Demand::Slots(width) => Some(width),
            Demand::Bitrate { .. } => None,
        }
    }

    /// The bit rate in Gb/s, unless the class is a width.
    pub fn gbps(&self) -> Option<f64> {
        match self.demand {
            Demand::Slots(_) => None,
            Demand::Bitrate { gbps, .. } => Some(gbps),
        }
    }

    /// The given name, else the size.
    pub fn name(&self) -> String {
        self.name.clone().unwrap_or_else(|| self.size())
    }

    /// The weight of a request in bandwidth blocking.
    pub(crate) fn bandwidth(&self) -> f64 {
        match self.demand {
            Demand::Slots(width) => width as f64,
            Demand::Bitrate { gbps, .. } => gbps,
        }
    }

    fn size(&self) -> String {
        format!("{}{}", spell(self.bandwidth()), if self.gbps().is_some() { "G" } else { "" })
    }
}

impl fmt::Display for Class {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut details = Vec::new();
        details.extend(self.name.clone());
        if self.share != 1.0 {
            details.push(format!("share {}", spell(self.share)));
        }
        if self.holding != Holding::default() {
            details.push(format!("holding {}", self.holding));
        }
        f.write_str(&self.size())?;
        if details.is_empty() { Ok(()) } else { write!(f, " ({})", details.join(", ")) }
    }
}

/// A list of classes in one short line.
pub(crate) fn describe(classes: &[Class]) -> String {
    match classes {
        [first, .., last] if classes.len() > 8 => format!("{first} ... {last} ({} classes)", classes.len()),
        _ => classes.iter().map(Class::to_string).collect::<Vec<_>>().join(", "),
    }
}
