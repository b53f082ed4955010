//! What can become of a request.

use super::cause::Cause;
use super::choices::Part;

/// Hears of the requests that do not simply take their first choice.
pub(crate) trait Witness {
    /// The cause takes time to find, so it is worked out only if asked for.
    fn blocked(&mut self, flow: usize, cause: impl FnOnce() -> Cause);
    fn rerouted(&mut self, choice: usize);
    fn moved(&mut self, connections: usize);
}

/// A rank counts the choices of the request's flow.
#[derive(Clone, Copy)]
pub(crate) enum Admission {
    /// One window for the whole route.
    Aligned {
        rank: usize,
        part: Part,
    },
    /// Any other windows: the workspace lists them, and the connections that must move first.
    Listed {
        rank: usize,
    },
    NoRoom,
    /// By a policy, or because it failed.
    Refused,
}
