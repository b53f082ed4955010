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
    Optimal,
}

pub(crate) const METHODS: [(&str, Method); 10] = [
    ("exact", Method::Exact),
    ("simulate", Method::Simulate),
    ("auto", Method::Auto),
    ("ees", Method::Ees),
    ("soc", Method::Soc),
    ("uniform", Method::Uniform),
    ("kaufman", Method::Kaufman),
    ("binomial", Method::Binomial),
    ("gap", Method::Gap),
    ("optimal", Method::Optimal),
];

impl Method {
    pub fn name(self) -> &'static str {
        METHODS.iter().find(|(_, method)| *method == self).map_or("", |pair| pair.0)
    }

    /// Unlike the approximations, which take moments.
    pub fn may_be_long(self) -> bool {
        matches!(self, Self::Exact | Self::Optimal | Self::Simulate | Self::Auto)
    }

    pub fn options(self) -> &'static [&'static str] {
        match self {
            Self::Exact => &["max_states", "tolerance", "max_iterations"],
            Self::Optimal => &["refuse", "max_states", "tolerance", "max_iterations"],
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
            Self::Simulate | Self::Gap => 3,
            Self::Binomial => 2,
            Self::Exact | Self::Optimal | Self::Ees | Self::Soc | Self::Uniform | Self::Kaufman => 1,
        }
    }

    /// The versions that releases have had, from the newest.
    pub fn algorithm_versions(self) -> impl Iterator<Item = u32> {
        (if self == Self::Auto { 2 } else { 1 }..=self.algorithm_version()).rev()
    }

    /// By how many times an older figure that has no interval may differ from today's. Version 1 of `gap()`
    /// was as low as an eighth of simulation, and today's may be twice it. The others are fixed by their
    /// formulas, up to the tolerance of an iteration.
    pub fn error_factor(self) -> f64 {
        if self == Self::Gap { 16.0 } else { 1.0 + 1e-5 }
    }
}
