//! The links and routes of the gap model.

#[derive(Default)]
pub(super) struct Link {
    /// Those that some route can use.
    pub slots: usize,
    /// Distinct and rising; empty on a fibre that no route uses.
    pub widths: Vec<usize>,
    /// By width, in Erlang.
    pub offered: Vec<f64>,
    /// See `foreign_links`.
    pub foreign: f64,
    /// By occupancy.
    pub level_of: Vec<usize>,
    /// Where its unknowns begin. Each width has its carried load, then by level the load that the
    /// other links let through.
    pub offset: usize,
}

/// The streams of one width on a route.
pub(super) struct Demand {
    pub width: usize,
    pub erlang: f64,
    /// By hop: the index of the width on that link.
    pub places: Vec<usize>,
}

pub(super) struct Route<'a> {
    pub fibres: &'a [u16],
    /// Between each hop and the next.
    pub joints: Vec<usize>,
    /// The slots that all its links have.
    pub span: usize,
    pub demands: Vec<Demand>,
}
