//! What becomes of several edges between the same nodes.

use crate::model::error::{Error, Result, choose};

/// Which of several edges between the same nodes is kept.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Parallel {
    #[default]
    Shortest,
    Longest,
    Refuse,
}

impl std::str::FromStr for Parallel {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let rules = [("shortest", Self::Shortest), ("longest", Self::Longest), ("error", Self::Refuse)];
        choose("rule for parallel edges", name, &rules)
    }
}
