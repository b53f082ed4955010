//! The one error type of the library.

use std::fmt;

/// The result of anything that can fail in eonscript.
pub type Result<T> = std::result::Result<T, Error>;

/// Why something failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A value or a file is wrong.
    Invalid,
    /// The solver does not model this scenario, or would pass one of its limits.
    /// A sweep leaves a dash in such a cell and goes on.
    Declined,
    /// The work was cancelled.
    Interrupted,
    /// The operating system refused.
    Io,
}

/// A failure, with a message that names the value and the mend.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    kind: ErrorKind,
    message: String,
}

impl Error {
    /// An error of kind [`ErrorKind::Invalid`].
    pub fn invalid(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Invalid, message)
    }

    /// Why it failed.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into() }
    }

    pub(crate) fn declined(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Declined, message)
    }

    pub(crate) fn interrupted() -> Self {
        Self::new(ErrorKind::Interrupted, "interrupted")
    }

    pub(crate) fn io(action: &str, path: &std::path::Path, cause: &dyn fmt::Display) -> Self {
        Self::new(ErrorKind::Io, format!("cannot {action} {}: {cause}", path.display()))
    }

    /// Puts the place of the fault in front of the message.
    pub(crate) fn at(self, place: impl fmt::Display) -> Self {
        match self.kind {
            ErrorKind::Interrupted => self,
            kind => Self::new(kind, format!("{place}: {}", self.message)),
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}

/// Returns an [`Error::invalid`] with a formatted message.
macro_rules! bail {
    ($($message:tt)*) => {
        return Err($crate::model::error::Error::invalid(format!($($message)*)))
    };
}
pub(crate) use bail;

/// The known name that `name` is most likely a slip for.
pub(crate) fn nearest<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let name: String = name.to_lowercase().chars().take(100).collect();
    // Any single character is one edit from any other.
    let allowed = (name.chars().count() / 3).max(usize::from(name.chars().count() > 1));
    let distance = |other: &str| {
        let other = other.to_lowercase();
        let edits = strsim::damerau_levenshtein(&name, &other);
        let abbreviates = name.len().min(other.len()) >= 3 && (other.starts_with(&name) || name.starts_with(&other));
        if abbreviates { edits.min(allowed) } else { edits }
    };
    let best = known.into_iter().map(|other| (distance(other), other)).min_by_key(|pair| pair.0);
    best.filter(|(edits, _)| *edits <= allowed).map(|(_, other)| other)
}

/// "; did you mean ...?", or nothing.
pub(crate) fn guess<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    nearest(name, known.into_iter().filter(|&other| other != name))
        .map_or(String::new(), |other| format!("; did you mean \"{other}\"?"))
}

/// The error for a name that is not among the `known` ones.
pub(crate) fn unknown(what: &str, name: &str, known: &[&str]) -> Error {
    const SHOWN: usize = 16;
    let guess = nearest(name, known.iter().copied())
        .map_or_else(|| ".".to_owned(), |other| format!("; did you mean \"{other}\"?"));
    let list = match known.len() {
        0 => "There are none".to_owned(),
        1..=SHOWN => format!("Choose from: {}", known.join(", ")),
        all => format!("Choose from: {}, ... ({all} in all)", known[..SHOWN].join(", ")),
    };
    Error::invalid(format!("unknown {what} \"{name}\"{guess} {list}"))
}

/// Looks `name` up without regard to letter case.
pub(crate) fn choose<T: Copy>(what: &str, name: &str, known: &[(&str, T)]) -> Result<T> {
    match known.iter().find(|(other, _)| other.eq_ignore_ascii_case(name.trim())) {
        Some((_, value)) => Ok(*value),
        None => Err(unknown(what, name, &known.iter().map(|pair| pair.0).collect::<Vec<_>>())),
    }
}
