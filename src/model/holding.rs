//! How long a connection lasts.

use super::check::{non_negative, positive, spell};
use super::error::{Result, bail};
use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Law {
    Exponential,
    Deterministic,
    LogNormal { sigma: f64 },
    Pareto { shape: f64 },
    Truncated { cap: f64 },
}

/// A distribution of holding times.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Holding {
    /// The mean that turns a load into a rate; a cap makes the true mean smaller.
    pub(crate) mean: f64,
    pub(crate) law: Law,
}

impl Default for Holding {
    fn default() -> Self {
        Self { mean: 1.0, law: Law::Exponential }
    }
}

impl Holding {
    fn new(mean: f64, law: Law) -> Result<Self> {
        Ok(Self { mean: positive("the mean holding time", mean)?, law })
    }

    /// Memoryless, which keeps the network a Markov chain.
    pub fn exponential(mean: f64) -> Result<Self> {
        Self::new(mean, Law::Exponential)
    }

    /// Always the same time.
    pub fn deterministic(time: f64) -> Result<Self> {
        Self::new(time, Law::Deterministic)
    }

    /// Log-normal with this mean; `sigma` is the standard deviation of the logarithm.
    pub fn lognormal(mean: f64, sigma: f64) -> Result<Self> {
        if non_negative("sigma", sigma)? > 5.0 {
            bail!("sigma is the deviation of the logarithm and must be at most 5, not {}", spell(sigma));
        }
        Self::new(mean, Law::LogNormal { sigma })
    }

    /// Pareto with this mean and tail index.
    pub fn pareto(mean: f64, shape: f64) -> Result<Self> {
        if positive("the Pareto shape", shape)? <= 1.0 {
            bail!("the Pareto shape must be above 1 for the mean to exist, not {}", spell(shape));
        }
        Self::new(mean, Law::Pareto { shape })
    }

    /// Exponential, drawn again from `cap` up. The load stays rate × `mean`.
    pub fn truncated(mean: f64, cap: f64) -> Result<Self> {
        Self::new(mean, Law::Truncated { cap: positive("the cap", cap)? })
    }

    /// As it prints, but with the name of the default law too.
    pub(crate) fn in_words(self) -> String {
        if self.is_exponential() { format!("exponential({self})") } else { self.to_string() }
    }

    pub(crate) fn is_exponential(&self) -> bool {
        self.law == Law::Exponential
    }

    /// The mean of the times that are really drawn.
    pub(crate) fn true_mean(&self) -> f64 {
        match self.law {
            // The closed form cancels for a tiny cap, where the times are all but uniform.
            Law::Truncated { cap } if cap < 1e-6 * self.mean => cap / 2.0,
            Law::Truncated { cap } => self.mean - cap / libm::expm1(cap / self.mean),
            _ => self.mean,
        }
    }

    /// The time after which a network that started empty lacks only a thousandth of its load.
    pub(crate) fn settling_time(&self) -> f64 {
        self.mean
            * match self.law {
                Law::LogNormal { sigma } => libm::exp(sigma * sigma / 2.0 + 3.1 * sigma),
                Law::Pareto { shape } => libm::pow(1e3 / shape, 1.0 / (shape - 1.0)).min(1e15),
                _ => 7.0 * self.true_mean() / self.mean,
            }
    }
}

impl fmt::Display for Holding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mean = spell(self.mean);
        match self.law {
            Law::Exponential => write!(f, "{mean}"),
            Law::Deterministic => write!(f, "deterministic({mean})"),
            Law::LogNormal { sigma } => write!(f, "lognormal({mean}, {})", spell(sigma)),
            Law::Pareto { shape } => write!(f, "pareto({mean}, {})", spell(shape)),
            Law::Truncated { cap } => write!(f, "truncated({mean}, {})", spell(cap)),
        }
    }
}
