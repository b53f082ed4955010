//! A scenario flattened, the slots of its fibres, and the rule that allocates them.

pub(crate) mod admission;
pub(crate) mod choices;
pub(crate) mod instance;
pub(crate) mod occupancy;
pub(crate) mod policy;
pub(crate) mod rule;
pub(crate) mod slots;
