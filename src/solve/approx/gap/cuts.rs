//! How many cuts part the free slots of a link. This is where the fit rules differ, and where all
//! the fitted constants are; docs/gap.md says what they were fitted on.

use super::gaps::{NoWindow, three_points};

/// Random fit: the extra cuts that a width suffers from filling its own windows.
const CROWDING: f64 = 0.05;
/// First fit: the holes that remain, per connection.
const HOLES: f64 = 0.5;
/// First fit: how well the used slots of different links line up.
const ALIGNMENT: f64 = 0.45;

pub(super) enum Cuts {
    /// Every connection is a cut. By width: the strength of the crowding.
    Scattered(Vec<f64>),
    /// Most connections lie side by side. By width: the cuts per root of the connections.
    Packed(Vec<f64>),
}

impl Cuts {
    /// `carried` is in Erlang, by width. `foreign` is that of the link.
    pub fn new(packs: bool, widths: &[usize], carried: &[f64], foreign: f64) -> Self {
        let total: f64 = carried.iter().sum();
        let shares = || carried.iter().map(|load| load / total);
        if !packs {
            return Self::Scattered(shares().map(|share| share / (1.0 + foreign)).collect());
        }
        let mean_width: f64 = widths.iter().zip(shares()).map(|(&width, share)| width as f64 * share).sum();
        let unlike: f64 = shares().map(|share| share * (1.0 - share)).sum();
        // A hole needs a departure among other connections, which a link that is mostly empty rarely has.
        let slivers = (unlike * total / (total + 1.0)).sqrt() * mean_width;
        let of_width =
            |&width: &usize| HOLES * total.sqrt() * libm::hypot(slivers / (width.max(2) - 1) as f64, foreign);
        Self::Packed(widths.iter().map(of_width).collect())
    }

    /// The cuts that stand in the way of one width.
    pub fn facing(&self, place: usize, connections: f64) -> f64 {
        match self {
            Self::Scattered(own) => {
                connections * (1.0 + 2.0 * CROWDING * own[place] * (connections.max(1.0).sqrt() - 1.0))
            }
            Self::Packed(holes) => holes[place] * connections.sqrt(),
        }
    }

    /// The probability that the link has no window of one width; `table` is for that width.
    pub fn no_window(&self, table: &NoWindow, place: usize, free: usize, connections: f64) -> f64 {
        let cuts = self.facing(place, connections);
        match self {
            Self::Scattered(_) => table.at(free, cuts),
            // Holes come and go by chance, so their number has the variance of a Poisson count.
            Self::Packed(_) => three_points(cuts, cuts)
                .iter()
                .map(|&(cuts, weight)| weight * table.at(free, cuts))
                .sum::<f64>()
                .min(1.0),
        }
    }

    /// The cuts that the link adds to the free slots of its neighbours.
    pub fn passed_on(&self, connections: f64) -> f64 {
        match self {
            Self::Scattered(_) => connections,
            Self::Packed(_) => 0.0,
        }
    }
}

/// How the scarcities of links combine: as a sum under random fit, and nearer to the largest under
/// first fit, where the used slots of an emptier link lie mostly among those of a fuller one.
#[derive(Clone, Copy)]
pub(super) struct Alignment {
    power: f64,
}

impl Alignment {
    pub const NONE: Self = Self { power: 1.0 };

    pub fn of_first_fit() -> Self {
        Self { power: 1.0 + ALIGNMENT }
    }

    /// A scarcity on the scale on which links add up.
    pub fn additive(self, scarcity: f64) -> f64 {
        if self.power == 1.0 || scarcity <= 0.0 { scarcity } else { libm::exp(self.power * libm::log(scarcity)) }
    }

    /// What `others`, on that scale, adds to the scarcity `own`.
    pub fn added(self, own: f64, others: f64) -> f64 {
        if self.power == 1.0 || others <= 0.0 {
            return others;
        }
        (libm::exp(libm::log(self.additive(own) + others) / self.power) - own).max(0.0)
    }
}
