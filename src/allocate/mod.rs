//! A scenario flattened, the slots of its fibres, and the rule that allocates them.

pub(crate) mod instance;
pub(crate) mod rule;
