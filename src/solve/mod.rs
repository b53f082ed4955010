//! The solvers. They see plain data, and know nothing of scripts, terminals or files.

pub(crate) mod anderson;
pub(crate) mod approx;
mod auto;
pub(crate) mod compare;
pub(crate) mod exact;
pub(crate) mod groups;
pub(crate) mod method;
pub(crate) mod options;
pub(crate) mod outcome;
mod rare;
pub(crate) mod replay;
pub(crate) mod simulate;
mod solution;
pub(crate) mod solver;
mod traffic;
pub(crate) mod tune;
mod usage;
