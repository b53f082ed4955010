//! Which attempts of a demand fail, when its links block independently and its routes share links.

use super::plan::{Demand, MOST_ROUTES, Plan, Risk};

const SETS: usize = 1 << MOST_ROUTES;

/// Worked out for one demand after another.
pub(super) struct Failures {
    /// By set of attempts: the probability that just these fail.
    chances: Vec<f64>,
    /// By set of attempts: the hazard of the risks that stop just these. Zero between demands.
    hazards: [f64; SETS],
    /// By risk: its hazard beyond that of a narrower width on the same link.
    added: Vec<f64>,
}

impl Failures {
    pub fn new() -> Self {
        Self { chances: Vec::new(), hazards: [0.0; SETS], added: Vec::new() }
    }

    /// `hazard` is by kind.
    pub fn work_out(&mut self, plan: &Plan, demand: &Demand, hazard: impl Fn(usize) -> f64) {
        let mut counted = 0.0;
        self.added.clear();
        for risk in plan.risks(demand) {
            let before = if risk.is_nested { counted } else { 0.0 };
            counted = hazard(risk.kind as usize).max(before);
            self.added.push(counted - before);
            self.hazards[usize::from(risk.stops)] += counted - before;
        }
        let sets = 1 << demand.attempts.len();
        self.chances.clear();
        self.chances.resize(sets, 0.0);
        self.chances[0] = 1.0;
        let mut reached = 0;
        for stops in 1..sets {
            let hazard = std::mem::take(&mut self.hazards[stops]);
            if hazard == 0.0 {
                continue;
            }
            let (fails, passes) = chances_of(hazard);
            // Downwards, so that what moves to a larger set is not moved again.
            for set in (0..=reached).rev() {
                let chance = self.chances[set];
                self.chances[set] = chance * passes;
                self.chances[set | stops] += chance * fails;
            }
            reached |= stops;
        }
    }

    pub fn blocked(&self) -> f64 {
        self.chances[self.chances.len() - 1]
    }

    /// By attempt: the probability that it is the first that succeeds.
    pub fn taken(&self) -> [f64; MOST_ROUTES] {
        let mut taken = [0.0; MOST_ROUTES];
        for (set, chance) in self.chances[..self.chances.len() - 1].iter().enumerate() {
            taken[set.trailing_ones() as usize] += chance;
        }
        taken
    }

    pub fn log_odds(&self) -> f64 {
        let accepted: f64 = self.chances[..self.chances.len() - 1].iter().sum();
        libm::log(self.blocked().max(f64::MIN_POSITIVE) / accepted.max(1e-300))
    }

    /// By risk: the derivative of the blocking by the logarithm of its hazard.
    pub fn blame<'a>(&'a self, risks: &'a [Risk]) -> impl Iterator<Item = f64> + 'a {
        let all = self.chances.len() - 1;
        risks.iter().zip(&self.added).map(move |(risk, added)| {
            let stops = usize::from(risk.stops);
            let (mut part, mut saved_by_it) = (stops, 0.0);
            while part > 0 {
                saved_by_it += self.chances[all & !part];
                part = (part - 1) & stops;
            }
            added * saved_by_it
        })
    }
}

/// Of failing and of passing, each to full precision.
#[inline]
fn chances_of(hazard: f64) -> (f64, f64) {
    if hazard > 0.5 {
        let passes = libm::exp(-hazard);
        return (1.0 - passes, passes);
    }
    let fails = if hazard < 1e-5 { hazard * (1.0 - 0.5 * hazard) } else { -libm::expm1(-hazard) };
    (fails, 1.0 - fails)
}
