//! How deep a script may nest.

pub(super) const MOST_CALL_LEVELS: usize = 500;
pub(super) const MOST_NESTING: usize = 400;
/// Threads that run scripts need this much stack for those limits.
pub(crate) const STACK_BYTES: usize = 128 << 20;
