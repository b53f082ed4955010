//! Sizes past which input is refused. docs/limits.md lists them for users.

pub(crate) const NODES: usize = 5_000;
/// Directed links, and also links × bands × cores × fibres; the simulator indexes them with 16 bits.
pub(crate) const LINKS: usize = 65_000;
pub(crate) const SLOTS: usize = 4_096;
pub(crate) const BANDS: usize = 16;
/// The cores of a fibre are the bits of a word.
pub(crate) const CORES: usize = 64;
pub(crate) const FIBRES: usize = 64;
pub(crate) const RESERVATIONS: usize = 100_000;
/// Routes × bands × cores × formats for one class of one pair.
pub(crate) const CHOICES_PER_FLOW: usize = 60_000;
pub(crate) const TRACED_REQUESTS: usize = 100_000_000;
/// A class may be wider than any link, so that a sweep over slots can start below it.
pub(crate) const WIDTH: usize = 1_000_000;
pub(crate) const CLASSES: usize = 1_024;
pub(crate) const ROUTES_PER_PAIR: usize = 100;
/// Pairs × classes × routes of one scenario.
pub(crate) const CHOICES: usize = 40_000_000;
/// Links stored for all routes together.
pub(crate) const ROUTE_LINKS: usize = 400_000_000;
/// Loads, rates, shares, lengths and times are zero or lie within these, so that no product overflows.
pub(crate) const LARGEST: f64 = 1e15;
pub(crate) const SMALLEST: f64 = 1e-30;
