//! The methods, their options and the versions of their algorithms.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Method {
    Exact,
    Simulate,
    Auto,
    Ees,
    Soc,
    Uniform,
    Kaufman,
    Binomial,
    Gap,
}

pub(crate) const METHODS: [(&str, Method); 9] = [
    ("exact", Method::Exact),
    ("simulate", Method::Simulate),
    ("auto", Method::Auto),
    ("ees", Method::Ees),
    ("soc", Method::Soc),
    ("uniform", Method::Uniform),
    ("kaufman", Method::Kaufman),
    ("binomial", Method::Binomial),
    ("gap", Method::Gap),
];

impl Method {
    pub fn name(self) -> &'static str {
        METHODS.iter().find(|(_, method)| *method == self).map_or("", |pair| pair.0)
    }

    pub fn options(self) -> &'static [&'static str] {
        match self {
            Self::Exact => &["max_states", "tolerance", "max_iterations"],
            Self::Simulate => &["requests", "precision", "seed", "warmup", "rare", "max_requests"],
            Self::Auto => &["precision", "seed", "max_states", "max_requests"],
            Self::Ees | Self::Soc => &["counts", "tolerance", "max_iterations"],
            Self::Uniform | Self::Gap => &["tolerance", "max_iterations"],
            Self::Kaufman | Self::Binomial => &[],
        }
    }

    /// Raise a method's number with any change to what it returns: stored cells are keyed on it.
    /// `Auto` sums those that it calls.
    pub fn algorithm_version(self) -> u32 {
        match self {
            Self::Auto => Self::Exact.algorithm_version() + Self::Simulate.algorithm_version(),
            Self::Exact | Self::Simulate | Self::Gap => 1,
            Self::Ees | Self::Soc | Self::Uniform | Self::Kaufman | Self::Binomial => 1,
        }
    }
}
