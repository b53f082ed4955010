//! Why a request is blocked.

/// With several routes, the one that came closest decides.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Cause {
    /// A link has too few free slots.
    Resource,
    /// Every link has enough, but on one they are not adjacent.
    Fragmentation,
    /// Every link has a window, but they do not line up.
    Continuity,
    /// A policy declined a request that fits.
    Refused,
    /// No format reaches, or no free window has the signal quality.
    Reach,
}

impl Cause {
    pub const ALL: [Self; CAUSES] = [Self::Resource, Self::Fragmentation, Self::Continuity, Self::Refused, Self::Reach];

    pub fn name(self) -> &'static str {
        ["resource", "fragmentation", "continuity", "refused", "reach"][self as usize]
    }
}

pub(crate) const CAUSES: usize = 5;
