//! A scenario flattened, the slots of its fibres, and the rule that allocates them.

pub(crate) mod admission;
mod band_noise;
pub(crate) mod cause;
pub(crate) mod choices;
mod defragment;
pub(crate) mod instance;
pub(crate) mod ledger;
mod notes;
pub(crate) mod occupancy;
pub(crate) mod placer;
mod planner;
pub(crate) mod policy;
mod protection;
pub(crate) mod rule;
mod signals;
pub(crate) mod slots;
pub(crate) mod spectra;
mod widths;
