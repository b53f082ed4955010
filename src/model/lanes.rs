//! The spectra of a link: its bands, its cores, its parallel fibres, and the slots that are never free.

use super::check::whole;
use super::error::{Result, bail, unknown};
use super::limits;
use super::optics::Optics;
use std::collections::BTreeMap;
use std::ops::Range;

/// A stretch of the spectrum that a connection cannot leave.
#[derive(Clone, Debug, PartialEq)]
pub struct Band {
    pub(crate) name: String,
    pub(crate) slots: usize,
    pub(crate) optics: Optics,
}

impl Band {
    /// Its name is found in any letter case.
    pub fn new(name: &str, slots: usize) -> Result<Self> {
        if name.trim().is_empty() {
            bail!("a band has an empty name; give it one, such as \"C\"");
        }
        let slots = whole("the number of slots", slots as f64, 1, limits::SLOTS)?;
        Ok(Self { name: name.trim().into(), slots, optics: Optics::default() })
    }

    /// A copy in which what `optics` sets takes the place of the options of `gn`.
    #[must_use]
    pub fn optics(&self, optics: &Optics) -> Self {
        Self { optics: *optics, ..self.clone() }
    }

    pub(crate) fn is_called(&self, name: &str) -> bool {
        self.name.to_uppercase() == name.trim().to_uppercase()
    }
}

/// Slots that are never free. What is not given means all.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Reservation {
    pub slots: Range<usize>,
    /// By its nodes.
    pub link: Option<(usize, usize)>,
    pub band: Option<String>,
    pub core: Option<usize>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Lanes {
    /// None where the links simply have slots.
    pub bands: Vec<Band>,
    pub cores: usize,
    /// Sorted pairs of cores, where they are not the usual ones.
    pub adjacent: Option<Vec<(usize, usize)>>,
    pub fibres: usize,
    /// By the nodes of a link.
    pub link_fibres: BTreeMap<(usize, usize), usize>,
    pub reserved: Vec<Reservation>,
}

impl Default for Lanes {
    fn default() -> Self {
        Self { bands: vec![], cores: 1, adjacent: None, fibres: 1, link_fibres: BTreeMap::new(), reserved: vec![] }
    }
}

impl Lanes {
    pub fn band(&self, name: &str) -> Result<usize> {
        let names = || self.bands.iter().map(|band| band.name.as_str()).collect::<Vec<_>>();
        self.bands.iter().position(|band| band.is_called(name)).ok_or_else(|| unknown("band", name, &names()))
    }

    pub fn most_fibres(&self) -> usize {
        self.link_fibres.values().copied().fold(self.fibres, usize::max)
    }

    pub fn fibres_of(&self, link: (usize, usize)) -> usize {
        self.link_fibres.get(&link).copied().unwrap_or(self.fibres)
    }

    /// By core: a bit for each of its neighbours.
    pub fn neighbours(&self) -> Vec<u64> {
        let mut all = vec![0; self.cores];
        for (a, b) in self.adjacent.clone().unwrap_or_else(|| usual_neighbours(self.cores)) {
            all[a] |= u64::from(a != b) << b;
            all[b] |= u64::from(a != b) << a;
        }
        all
    }
}

/// The hexagonal layouts are numbered ring by ring from the outside, and 19 cores from a corner.
fn usual_neighbours(cores: usize) -> Vec<(usize, usize)> {
    let ring = |first: usize, count: usize| (0..count).map(move |i| (first + i, first + (i + 1) % count));
    let wheel = |first: usize| ring(first, 6).chain((first..first + 6).map(move |core| (core, first + 6)));
    let spokes = (0..6).flat_map(|i| [11, 0, 1].map(|step| ((2 * i + step) % 12, 12 + i)));
    match cores {
        7 => wheel(0).collect(),
        19 => ring(0, 12).chain(spokes).chain(wheel(12)).collect(),
        _ => ring(0, cores).collect(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cores_have_the_neighbours_of_their_layout() {
        let counts = |cores| Lanes { cores, ..Lanes::default() }.neighbours().into_iter().map(u64::count_ones);
        assert!(counts(1).eq([0]) && counts(2).eq([1, 1]) && counts(12).eq([2; 12]));
        assert!(counts(7).eq([3, 3, 3, 3, 3, 3, 6]));
        assert!(counts(19).eq([3, 4].repeat(6).into_iter().chain([6; 7])));
    }
}
