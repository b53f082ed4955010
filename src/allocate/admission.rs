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

/// Hears of the requests that do not simply take their first choice.
pub(crate) trait Witness {
    /// The cause takes time to find, so it is worked out only if asked for.
    fn blocked(&mut self, flow: usize, cause: impl FnOnce() -> Cause);
    fn rerouted(&mut self, choice: usize);
    fn moved(&mut self, connections: usize);
}

/// A rank counts the choices of the request's flow.
#[derive(Clone, Copy)]
pub(crate) enum Admission {
    /// One window for the whole route.
    Aligned {
        rank: usize,
        part: super::choices::Part,
    },
    /// Any other windows: the workspace lists them, and the connections that must move first.
    Listed {
        rank: usize,
    },
    NoRoom,
    /// By a policy, or because it failed.
    Refused,
}
