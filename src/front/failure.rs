//! How a call of the program can fail.

use crate::script::diagnostic::Diagnostic;

pub(super) enum Failure {
    Script(Diagnostic),
    WrongCall(String),
    /// What went wrong has been shown.
    Reported,
}

impl<T: Into<Diagnostic>> From<T> for Failure {
    fn from(fault: T) -> Self {
        Self::Script(fault.into())
    }
}

pub(super) type Done = Result<(), Failure>;
