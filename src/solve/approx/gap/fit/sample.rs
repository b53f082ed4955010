//! A label as the fit sees it: a few of its demands, with their features and the core's answers.

use super::dice::Dice;
use super::label::Label;
use crate::allocate::cause::Cause;
use crate::allocate::instance::Instance;
use crate::model::{control::Control, scenario::Scenario};
use crate::solve::approx::gap::attempts::Failures;
use crate::solve::approx::gap::correction::{self, MOST_SHIFT, probability};
use crate::solve::approx::gap::features::{FEATURES, Features};
use crate::solve::approx::gap::perceptron::Perceptron;
use crate::solve::approx::gap::{loads::Loads, plan::Plan, waste::Waste};
use crate::solve::options::Options;

/// The demands that stand for one label, on average.
const DRAWN: f64 = 20.0;
const SHIFTS: usize = 33;

pub(super) struct Member {
    pub features: [f32; FEATURES],
    /// The core's log odds at evenly spaced shifts.
    curve: [f32; SHIFTS],
    pub possible_causes: [bool; 2],
    /// The demands that it stands for.
    pub weight: f64,
    pub requests: f64,
    pub blocked: f64,
    /// The requests on later routes, and the core's log odds of those. Nothing with one route.
    pub later: Option<(f64, f64)>,
}

pub(super) struct Sample {
    pub packs: bool,
    /// How much an error here matters.
    pub interest: f64,
    pub members: Vec<Member>,
    pub requests: f64,
    pub blocked: f64,
    /// The variance of `blocked` over its mean.
    pub burst: f64,
    pub causes: [f64; 3],
    /// The blocking of all demands over that of the weighted members, under the guide.
    pub scale: f64,
}

impl Member {
    /// The log odds and their slope, by a cubic through the four nearest points.
    pub fn log_odds(&self, shift: f64) -> (f64, f64) {
        let per_shift = (SHIFTS - 1) as f64 / (2.0 * MOST_SHIFT);
        let place = (shift + MOST_SHIFT) * per_shift;
        let at = (place as usize).min(SHIFTS - 2);
        let [a, b, c, d] = [at.max(1) - 1, at, at + 1, (at + 2).min(SHIFTS - 1)].map(|i| f64::from(self.curve[i]));
        let (t, first, second) = (place - at as f64, (c - a) / 2.0, a - 2.5 * b + 2.0 * c - d / 2.0);
        let third = (d - a) / 2.0 + 1.5 * (b - c);
        (b + t * (first + t * (second + t * third)), per_shift * (first + t * (2.0 * second + 3.0 * t * third)))
    }
}

impl Sample {
    /// Demands are drawn mostly by their part in the blocking, as the `guides` have it or else the core.
    /// `steepness` is the slope of the blocking in the load, both as logarithms.
    pub fn new(
        case: u64,
        scenario: &Scenario,
        label: &Label,
        steepness: f64,
        guides: Option<&[Perceptron]>,
    ) -> Option<Self> {
        let (scenario, control) = (scenario.load(label.load).unwrap(), Control::default());
        let instance = Instance::new(&scenario, &control).unwrap();
        let plan = Plan::new(&instance, &instance.spectra.plain_slots().unwrap(), &control).unwrap();
        if correction::erlang_links(&plan).contains(&true) || plan.demand_of.contains(&None) {
            return None;
        }
        let options = Options { tolerance: Some(1e-3), max_iterations: Some(100), ..Options::default() };
        let (loads, _) = Loads::settle(&plan, Waste::new(&plan), &options, &control).unwrap();
        let (features, mut failures) = (Features::new(&plan, &loads, &control).unwrap(), Failures::new());
        let (guide, requests) = (guides.map(|guides| &guides[usize::from(plan.packs)]), label.requests as f64);
        let guessed: Vec<_> = if let Some(guide) = guide {
            let blocking = correction::blocking(&plan, &loads, &features, guide, &control).unwrap();
            blocking.iter().map(|own| own.all).collect()
        } else {
            let of_core = |demand| {
                failures.work_out(&plan, demand, |kind| loads.hazards[kind]);
                failures.blocked()
            };
            plan.demands.iter().map(of_core).collect()
        };
        let [seen, rerouted] = [&label.blocked, &label.rerouted].map(|by_flow| {
            let mut sums = vec![0.0; plan.demands.len()];
            plan.demand_of.iter().flatten().zip(by_flow).for_each(|(&demand, &count)| sums[demand] += count as f64);
            sums
        });
        let bp = plan.demands.iter().zip(&guessed).map(|(demand, bp)| demand.share * bp).sum::<f64>().max(1e-300);
        let blocked: f64 = seen.iter().sum();
        let (mut members, mut covered, mut next) = (Vec::new(), 0.0, Dice(label.load.to_bits() ^ case).uniform());
        for (((demand, guess), seen), rerouted) in plan.demands.iter().zip(guessed).zip(seen).zip(rerouted) {
            let part = demand.share * (0.5 * guess / bp + 0.2) + 0.3 * seen / blocked.max(1.0);
            let chance = (DRAWN * part).min(1.0);
            next -= chance;
            if next < 0.0 {
                next += 1.0;
                let shift = |i: usize| MOST_SHIFT * (2.0 * i as f64 / (SHIFTS - 1) as f64 - 1.0);
                let member = Member {
                    features: features.of(demand, &mut failures),
                    later: (demand.attempts.len() > 1).then(|| (rerouted, correction::later_odds(&failures.taken()))),
                    curve: std::array::from_fn(|i| loads.log_odds(&plan, demand, shift(i), &mut failures) as f32),
                    possible_causes: correction::possible_causes(&plan, demand),
                    weight: 1.0 / chance,
                    requests: demand.share * requests,
                    blocked: seen,
                };
                if let Some(guide) = guide {
                    let outputs = guide.outputs(member.features);
                    let log_odds = member.log_odds(correction::shift(outputs[0])).0 + f64::from(outputs[1]);
                    covered += demand.share * probability(log_odds) / chance;
                }
                members.push(member);
            }
        }
        let burst = (label.half_width * requests / 2.0).powi(2) / blocked.max(1.0);
        let causes = [Cause::Resource, Cause::Fragmentation, Cause::Continuity];
        let causes = causes.map(|cause| label.causes[cause as usize] as f64 / blocked.max(1.0));
        let scale = if covered > 0.0 { bp / covered } else { 1.0 };
        // Planners care little for overload, and with alternate routes for the error in load.
        let in_load = if plan.has_alternates() { (6.0 / steepness).clamp(0.4, 2.0) } else { 1.0 };
        let interest = in_load / (1.0 + 8.0 * label.bp);
        Some(Self { packs: plan.packs, interest, members, requests, blocked, burst: burst.max(1.0), causes, scale })
    }
}
