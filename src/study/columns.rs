//! The columns of a table of results.

/// The fields of a record after its axes. `seconds` is saved only by a table that shows it.
pub(crate) const COLUMNS: [&str; 20] = [
    "solver",
    "bp",
    "half_width",
    "upper_bound",
    "bandwidth_bp",
    "bandwidth_half_width",
    "utilisation",
    "resource_bp",
    "fragmentation_bp",
    "continuity_bp",
    "refused_bp",
    "method",
    "converged",
    "states",
    "iterations",
    "residual",
    "requests",
    "seed",
    "notes",
    "seconds",
];
