//! What can become of a request.

/// Why a request is blocked. With several routes, the one that came closest decides.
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
}

pub(crate) const CAUSES: usize = 4;

/// A rank counts the choices of the request's flow.
#[derive(Clone, Copy)]
pub(crate) enum Admission {
    /// One window for the whole route.
    Aligned {
        rank: usize,
        part: super::choices::Part,
    },
    /// One window for each segment of the route; the workspace has their starts.
    Converted {
        rank: usize,
    },
    NoRoom,
    /// By a policy, or because it failed.
    Refused,
}
