//! How many cuts part the free slots of a link. This is where the fit rules differ, and where all
//! the fitted constants are; docs/gap.md says what they were fitted on.

use super::elements::Link;
use super::gaps::{NoWindow, three_points};

/// Random fit: how fast the cuts grow when a link holds more connections than on average.
const CROWDING: f64 = 0.039;
/// First fit: the cuts per connection.
const HOLES: f64 = 0.46;
/// First fit: links that are offered fewer Erlang than this use nearly the same slots.
const ALIGNED_LOAD: f64 = 1.6;
/// A higher power is as good as taking the largest, and would overflow.
const HIGHEST_POWER: f64 = 24.0;

pub(super) enum Cuts {
    /// Every connection is a cut. A link that has just filled up has had no time to mix, so its
    /// windows are scarcer than that, most of all for the width that took them.
    Scattered { mean_connections: f64, crowding: Vec<f64> },
    /// Most connections lie side by side. By width: the cuts per root of the connections.
    Packed(Vec<f64>),
}

impl Cuts {
    /// `carried` is in Erlang, by width.
    pub fn new(packs: bool, link: &Link, carried: &[f64]) -> Self {
        let total: f64 = carried.iter().sum();
        let mix = || link.widths.iter().zip(carried).map(|(&width, load)| (width as f64, load / total));
        let mean_width: f64 = mix().map(|(width, share)| width * share).sum();
        if !packs {
            let crowding = mix().map(|(width, share)| CROWDING * share * width / mean_width / (1.0 + link.foreign));
            return Self::Scattered { mean_connections: total, crowding: crowding.collect() };
        }
        // Connections of one width fill each other's holes exactly.
        let unlike = mix().map(|(_, share)| share * (1.0 - share)).sum::<f64>().max(0.0);
        // A hole needs a departure among other connections, which is rare on a link that is mostly empty.
        let busy = (total / (total + 1.0)).sqrt();
        let of_width = |(width, _): (f64, f64)| {
            let own = busy * mean_width / (width - 1.0).max(1.0);
            HOLES * (unlike * total).sqrt() * (own + link.foreign * (mean_width / width).sqrt())
        };
        Self::Packed(mix().map(of_width).collect())
    }

    /// The cuts that stand in the way of one width.
    pub fn facing(&self, place: usize, connections: f64) -> f64 {
        match self {
            Self::Scattered { mean_connections, crowding } => {
                connections * (1.0 + crowding[place] * (connections - mean_connections).max(0.0))
            }
            Self::Packed(holes) => holes[place] * connections.sqrt(),
        }
    }

    /// The probability that the link has no window of one width; `table` is for that width.
    pub fn no_window(&self, table: &NoWindow, place: usize, free: usize, connections: f64) -> f64 {
        let cuts = self.facing(place, connections);
        match self {
            Self::Scattered { .. } => table.at(free, cuts),
            // Holes come and go by chance, so their number has the variance of a Poisson count.
            Self::Packed(_) => {
                let cases = three_points(cuts, cuts);
                let blocked: f64 = cases.iter().map(|&(cuts, weight)| weight * table.at(free, cuts)).sum();
                // The division makes certain blocking exactly 1; a last bit would open fuller levels.
                blocked / cases.iter().map(|case| case.1).sum::<f64>()
            }
        }
    }

    /// The cuts that the link adds to the free slots of its neighbours.
    pub fn passed_on(&self, connections: f64) -> f64 {
        match self {
            Self::Scattered { .. } => connections,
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

    pub fn of_first_fit(links: &[Link]) -> Self {
        let loads = || links.iter().map(|link| link.offered.iter().sum::<f64>());
        let typical_load = loads().map(|load| load * load).sum::<f64>() / loads().sum::<f64>();
        Self { power: (1.0 + ALIGNED_LOAD / typical_load).min(HIGHEST_POWER) }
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
