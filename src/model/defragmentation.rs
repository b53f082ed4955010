//! The ways to make room for a request that would be blocked.

/// If the request still does not fit, nothing moves.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Defragmentation {
    /// In the order of their starts, connections slide down until they meet another.
    Slide,
    /// All are placed again, first fit, on their own routes.
    #[default]
    Repack,
    /// All are placed again, each on the first of its routes that fits.
    Reroute,
    /// The chain of Singh and Jukan (2019), in which a rearrangement ends at this rate. It is for `exact` alone.
    Ideal(f64),
}

impl Defragmentation {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Slide => "slide",
            Self::Repack => "repack",
            Self::Reroute => "reroute",
            Self::Ideal(_) => "ideal",
        }
    }
}
