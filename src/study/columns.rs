//! The columns of a table of results.

/// Saved only by a table that lacks some combinations of its axes, so that a lost row is still noticed.
pub(crate) const ROW_COUNT: &str = "rows_in_table";

/// The fields of a record after its axes. `seconds` is saved only by a table that shows it, and `moves`,
/// `bp_low` and `bp_high` by one that has any.
pub(crate) const COLUMNS: [&str; 25] = [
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
    "reach_bp",
    "moves",
    "bp_low",
    "bp_high",
    "method",
    "converged",
    "states",
    "iterations",
    "residual",
    "requests",
    "seed",
    "notes",
    "seconds",
    ROW_COUNT,
];
