//! A list of requests, each with its time.

use super::check::{counted, spell, spell_rounded};
use std::fmt;
use std::sync::Arc;

/// How a trace names the class of a request.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Size {
    Class(String),
    Width(usize),
    Gbps(f64),
}

impl Size {
    pub fn column(&self) -> &'static str {
        match self {
            Self::Class(_) => "class",
            Self::Width(_) => "width",
            Self::Gbps(_) => "gbps",
        }
    }
}

impl fmt::Display for Size {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Class(name) => f.write_str(name),
            Self::Width(width) => write!(f, "{width}"),
            Self::Gbps(gbps) => f.write_str(&spell(*gbps)),
        }
    }
}

/// Its nodes and its size are places in the lists of its trace.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Traced {
    pub arrival: f64,
    pub holding: f64,
    /// In its file; else its number.
    pub line: u32,
    pub from: u16,
    pub to: u16,
    pub size: u16,
}

impl Traced {
    /// A little early, so that 0.1 + 0.2 has left when 0.3 arrives.
    pub fn departure(&self) -> f64 {
        (self.arrival + self.holding) * (1.0 - 2.0 * f64::EPSILON)
    }
}

#[derive(Debug, Default, PartialEq)]
pub(crate) struct Log {
    /// By arrival, and then by line.
    pub requests: Vec<Traced>,
    pub nodes: Vec<String>,
    pub sizes: Vec<Size>,
    pub file: Option<String>,
}

/// Requests in the order of their arrival. It names nodes and classes, and so fits any scenario that has them.
#[derive(Clone)]
pub struct Trace(pub(crate) Arc<Log>);

impl Trace {
    pub(crate) fn new(mut log: Log) -> Self {
        if !log.requests.is_sorted_by(|a, b| a.arrival <= b.arrival) {
            log.requests.sort_unstable_by(|a, b| a.arrival.total_cmp(&b.arrival).then(a.line.cmp(&b.line)));
        }
        Self(Arc::new(log))
    }

    /// The number of its requests, of which it has at least one.
    pub fn requests(&self) -> usize {
        self.0.requests.len()
    }

    /// The times of the first and the last arrival.
    pub(crate) fn span(&self) -> (f64, f64) {
        (self.0.requests[0].arrival, self.0.requests[self.requests() - 1].arrival)
    }

    /// Where a request stands, for a message.
    pub(crate) fn place_of(&self, request: &Traced) -> String {
        match &self.0.file {
            Some(file) => format!("{file}:{}", request.line),
            None => format!("request {} of the trace", request.line),
        }
    }
}

impl fmt::Display for Trace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [first, last] = <[f64; 2]>::from(self.span()).map(|time| format!("{time:.5e}").parse().unwrap_or(time));
        let (requests, first, last) = (counted(self.requests(), "request"), spell_rounded(first), spell_rounded(last));
        write!(f, "trace of {requests}, arriving from time {first} to {last}")
    }
}

impl fmt::Debug for Trace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
