//! Sets of slots as machine words: bit i is slot i. The `unsafe` vector code ends at this folder.

pub(crate) mod any;
pub(crate) mod block;
pub(crate) mod cpu;
pub(crate) mod spectrum;
#[cfg(test)]
mod tests;
pub(crate) mod words;
#[cfg(target_arch = "x86_64")]
mod x86;
