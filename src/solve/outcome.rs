//! What a solver returns.

use super::groups::Groups;
use crate::model::check::{grouped, spell_rounded};
use crate::model::network::Network;
use serde::{Deserialize, Serialize};
use std::fmt;
use std::sync::Arc;

/// The figures of one solved scenario, over all classes and pairs.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Summary {
    /// The method that gave the figures: a solver's name, or "rare" for rare-event simulation.
    pub method: String,
    /// The share of requests that are blocked.
    pub bp: f64,
    /// Half the width of the 95% interval of `bp`; 0 when not simulated.
    pub half_width: f64,
    /// True when a simulation saw no blocking. `bp` is then 0, and `half_width` its upper bound.
    pub upper_bound: bool,
    /// The share of requested slots, or of requested Gb/s, that is blocked.
    pub bandwidth_bp: f64,
    /// Half the width of the 95% interval of `bandwidth_bp`.
    pub bandwidth_half_width: f64,
    /// The mean share of all slots that is in use.
    pub utilisation: f64,
    /// The part of `bp` in which a link has too few free slots.
    pub resource_bp: f64,
    /// The part of `bp` in which every link has enough, but one has them scattered.
    pub fragmentation_bp: f64,
    /// The part of `bp` in which every link has a window, but the windows do not line up.
    pub continuity_bp: f64,
    /// The part of `bp` that a custom policy turned down although it fitted.
    pub refused_bp: f64,
    /// The part of `bp` for which no format reaches, or no free window has the signal quality.
    #[serde(default)]
    pub reach_bp: f64,
    /// The mean number of connections that defragmentation moves for each request.
    #[serde(default)]
    pub moves: f64,
    /// Of `gap()`: the least blocking that its errors on validation cases like this one allow.
    #[serde(default)]
    pub bp_low: Option<f64>,
    /// Of `gap()`: the most that they allow. A note says when no validation case is like this one.
    #[serde(default)]
    pub bp_high: Option<f64>,
    /// False when the solver stopped short of its tolerance or precision; a note says why.
    pub converged: bool,
    /// The reachable states of the exact chain, before any lumping; else 0.
    pub states: u64,
    /// The iterations of the exact solve or the fixed point; else 0.
    pub iterations: u64,
    /// The largest relative imbalance of a state (exact) or the last relative change (fixed point).
    pub residual: f64,
    /// The simulated requests after the warm-up; else 0.
    pub requests: u64,
    /// The seed of a simulation.
    pub seed: Option<u64>,
    /// The wall-clock time. It is never stored, as it differs from run to run.
    #[serde(skip)]
    pub seconds: f64,
    /// What a reader of the figures should know.
    pub notes: Vec<String>,
}

/// The blocking of one class.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ClassOutcome {
    /// The class.
    pub class: crate::model::class::Class,
    /// Its blocking; 0 if it has no traffic.
    pub bp: f64,
    /// Half the width of its 95% interval.
    pub half_width: f64,
}

/// The blocking of one ordered pair that has traffic.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct PairOutcome {
    /// The index of the source node.
    pub from: usize,
    /// The index of the destination node.
    pub to: usize,
    /// Its blocking.
    pub bp: f64,
    /// Half the width of its 95% interval.
    pub half_width: f64,
}

/// The use of one directed link.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct LinkOutcome {
    /// The index of the node that it leaves.
    pub from: usize,
    /// The index of the node that it enters.
    pub to: usize,
    /// The mean share of its slots that is in use.
    pub utilisation: f64,
    /// The blocking of the requests whose first route crosses it.
    pub bp: f64,
    /// Half the width of the 95% interval of `bp`.
    pub half_width: f64,
}

/// The use of one band.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct BandOutcome {
    /// Its name.
    pub name: String,
    /// The mean share of its slots that is in use.
    pub utilisation: f64,
}

/// The use of one core.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct CoreOutcome {
    /// Its number, from 0.
    pub core: usize,
    /// The mean share of its slots that is in use.
    pub utilisation: f64,
}

/// A solved scenario. It dereferences to its [`Summary`], so that `outcome.bp` works.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// The figures over all classes and pairs.
    pub summary: Summary,
    /// In the order of the scenario's classes.
    pub by_class: Vec<ClassOutcome>,
    /// By source, then destination.
    pub by_pair: Vec<PairOutcome>,
    /// In the order of the network's links.
    pub by_link: Vec<LinkOutcome>,
    /// In the order of the network's bands, if it has any.
    pub by_band: Vec<BandOutcome>,
    /// From core 0.
    pub by_core: Vec<CoreOutcome>,
    pub(crate) network: Network,
    pub(crate) groups: Arc<Groups>,
}

impl std::ops::Deref for Outcome {
    type Target = Summary;

    fn deref(&self) -> &Summary {
        &self.summary
    }
}

/// A probability with its half-width, with the digits that the half-width warrants.
pub(crate) fn spell_estimate(value: f64, half_width: f64) -> String {
    match (value, half_width) {
        (0.0, 0.0) => "0".into(),
        (_, 0.0) => format!("{value:.4e}"),
        (0.0, _) => format!("< {}", spell_rounded_up(half_width)),
        _ => {
            let digits = (value.log10().floor() - half_width.log10().floor() + 1.0).clamp(2.0, 8.0) as usize;
            format!("{value:.digits$e} ± {half_width:.1e}")
        }
    }
}

/// A bound must not shrink when it is rounded.
fn spell_rounded_up(bound: f64) -> String {
    let unit = 10_f64.powf(bound.log10().floor() - 1.0);
    format!("{:.1e}", (bound / unit - 1e-9).ceil() * unit)
}

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let effort = match (self.states, self.requests, self.iterations) {
            (1.., ..) => format!(", {} states, residual {:.0e}", grouped(self.states), self.residual),
            (_, 1.., _) => format!(", {} requests", grouped(self.requests)),
            (.., 2..) => format!(", {} iterations", self.iterations),
            _ => String::new(),
        };
        writeln!(f, "blocking     {} ({}{effort})", spell_estimate(self.bp, self.half_width), self.method)?;
        if let Some((low, high)) = self.bp_low.zip(self.bp_high) {
            writeln!(f, "range        {low:.1e} to {high:.1e}, by the errors seen on such cases")?;
        }
        writeln!(f, "bandwidth    {}", spell_estimate(self.bandwidth_bp, self.bandwidth_half_width))?;
        if self.bp > 0.0 {
            let causes = [
                ("reach", self.reach_bp),
                ("resource", self.resource_bp),
                ("fragmentation", self.fragmentation_bp),
                ("continuity", self.continuity_bp),
                ("refused", self.refused_bp),
            ];
            let present = causes.iter().filter(|(_, part)| *part > 0.0);
            let shares: Vec<_> = present.map(|(name, part)| format!("{name} {:.1}%", 100.0 * part / self.bp)).collect();
            writeln!(f, "causes       {}", shares.join(", "))?;
        }
        if (2..=12).contains(&self.by_class.len()) {
            for part in &self.by_class {
                writeln!(f, "class {:<6} {}", part.class.name(), spell_estimate(part.bp, part.half_width))?;
            }
        }
        write!(f, "utilisation  {:.1}%", 100.0 * self.utilisation)?;
        let percent = |share: f64| format!("{:.1}%", 100.0 * share);
        let bands = self.by_band.iter().map(|band| format!("{} {}", band.name, percent(band.utilisation))).collect();
        let cores = self.by_core.iter().map(|core| percent(core.utilisation)).collect();
        let parts: [(&str, Vec<String>); 2] = [("by band", bands), ("by core", cores)];
        parts
            .iter()
            .filter(|own| own.1.len() > 1)
            .try_for_each(|(title, all)| write!(f, "\n{title:<12} {}", all.join(", ")))?;
        if self.moves > 0.0 {
            write!(
                f,
                "\nmoves        {} for each request",
                spell_rounded(format!("{:.3e}", self.moves).parse().unwrap_or(0.0))
            )?;
        }
        self.notes.iter().try_for_each(|note| match note.starts_with("warning: ") {
            true => write!(f, "\n{note}"),
            false => write!(f, "\nnote: {note}"),
        })
    }
}
