//! The fitted part of the model. For each demand it moves the waste, the odds of blocking and those
//! of a later route, and parts the blocking by cause. `fit/` makes weights.txt.

use super::attempts::Failures;
use super::features::Features;
use super::loads::{Loads, sum_of};
use super::perceptron::{OUTPUTS, Perceptron};
use super::plan::{Demand, MOST_ROUTES, Plan};
use crate::model::control::Control;
use crate::model::error::Result;
use std::sync::LazyLock;

/// The logarithm of the odds of waste moves by less than this.
pub(super) const MOST_SHIFT: f64 = 4.0;

static FITTED: LazyLock<Vec<Perceptron>> = LazyLock::new(|| read(include_str!("weights.txt")));

fn read(text: &str) -> Vec<Perceptron> {
    let words = text.lines().filter(|line| !line.starts_with('#')).flat_map(str::split_whitespace);
    let mut numbers = words.map(|word| word.parse().expect("the weights are numbers"));
    (0..2).map(|_| Perceptron::from_numbers(&mut numbers)).collect()
}

/// Random fit has the first, and first fit the second.
pub(super) fn fitted(plan: &Plan) -> &'static Perceptron {
    &FITTED[usize::from(plan.packs)]
}

#[derive(Clone, Copy)]
pub(super) struct Blocking {
    pub all: f64,
    /// The shares of resource, fragmentation and continuity.
    pub causes: [f64; 3],
    /// By attempt: its share of the accepted requests.
    pub taken: [f64; MOST_ROUTES],
}

pub(super) fn shift(output: f32) -> f64 {
    let output = f64::from(output);
    output / (1.0 + output * output / (MOST_SHIFT * MOST_SHIFT)).sqrt()
}

pub(super) fn probability(log_odds: f64) -> f64 {
    1.0 / (1.0 + libm::exp(-log_odds))
}

/// The log odds that an accepted request is on a later route, before the correction.
pub(super) fn later_odds(taken: &[f64; MOST_ROUTES]) -> f64 {
    libm::log((sum_of(!1, taken) + 1e-300) / (taken[0] + 1e-300))
}

/// The shares of the attempts, with the odds of the later ones multiplied by exp(`output`).
fn shares_taken(taken: [f64; MOST_ROUTES], output: f32) -> [f64; MOST_ROUTES] {
    let (later, share) = (sum_of(!1, &taken), probability(later_odds(&taken) + f64::from(output)));
    let mut shares = taken.map(|own| if later > 0.0 { share * own / later } else { 0.0 });
    shares[0] = 1.0 - sum_of(!1, &shares);
    shares
}

/// Whether a demand can be blocked by fragmentation, and by continuity.
pub(super) fn possible_causes(plan: &Plan, demand: &Demand) -> [bool; 2] {
    let attempts = plan.attempts(demand);
    let is_long = attempts.iter().any(|attempt| plan.routes[attempt.route].hops.len() > 1);
    [attempts.iter().any(|attempt| attempt.width > 1), is_long && !plan.converts]
}

pub(super) fn causes(outputs: [f32; OUTPUTS], possible: [bool; 2]) -> [f64; 3] {
    let odds = |i: usize| if possible[i] { libm::exp(f64::from(outputs[2 + i]).min(100.0)) } else { 0.0 };
    let odds = [1.0, odds(0), odds(1)];
    odds.map(|own| own / odds.iter().sum::<f64>())
}

/// By link: whether it is Erlang's loss system, with one-slot requests that go nowhere else.
pub(super) fn erlang_links(plan: &Plan) -> Vec<bool> {
    let mut is_erlang = vec![true; plan.links.len()];
    for risks in plan.demands.iter().map(|demand| plan.risks(demand)) {
        for kind in risks.iter().map(|risk| plan.kinds[risk.kind as usize]) {
            is_erlang[kind.link] &= risks.len() == 1 && kind.width == 1;
        }
    }
    is_erlang
}

/// By demand.
pub(super) fn blocking(
    plan: &Plan,
    loads: &Loads,
    features: &Features,
    perceptron: &Perceptron,
    control: &Control,
) -> Result<Vec<Blocking>> {
    let (is_erlang, mut failures) = (erlang_links(plan), Failures::new());
    let mut used = vec![0.0; plan.links.len()];
    let of_demand = |(index, demand): (usize, &Demand)| {
        control.check_sparsely(index)?;
        let is_exact = is_erlang[plan.kinds[plan.risks(demand)[0].kind as usize].link];
        let outputs = perceptron.outputs(features.of(demand, &mut failures));
        let taken = shares_taken(failures.taken(), outputs[4]);
        let (shift, added) = if is_exact { (f64::NEG_INFINITY, 0.0) } else { (shift(outputs[0]), outputs[1].into()) };
        let all = probability(loads.log_odds(plan, demand, shift, &mut failures) + added);
        let carried = demand.erlang * (1.0 - all);
        for risk in plan.risks(demand) {
            let kind = plan.kinds[risk.kind as usize];
            used[kind.link] += carried * sum_of(risk.own, &taken) * kind.width as f64;
        }
        Ok(Blocking { all, causes: causes(outputs, possible_causes(plan, demand)), taken })
    };
    let mut blocking = plan.demands.iter().enumerate().map(of_demand).collect::<Result<Vec<_>>>()?;
    hold_to_capacity(plan, &used, &mut blocking);
    order_by_width(plan, &mut blocking);
    Ok(blocking)
}

/// Far into overload, beyond the fit, the correction could have a link carry more than its slots.
fn hold_to_capacity(plan: &Plan, used: &[f64], blocking: &mut [Blocking]) {
    for (demand, own) in plan.demands.iter().zip(blocking) {
        let first = &plan.hops[plan.routes[plan.attempts(demand)[0].route].hops.clone()];
        let excess = first.iter().map(|&link| used[link] / plan.links[link].slots as f64).fold(0.0, f64::max);
        if excess > 1.0 {
            own.all = 1.0 - (1.0 - own.all) / excess;
        }
    }
}

/// Where a request fits, a narrower one on the same routes does too. The fit knows the wide ones better.
fn order_by_width(plan: &Plan, blocking: &mut [Blocking]) {
    let mut order: Vec<_> = (0..plan.demands.len()).collect();
    let attempts = |demand: usize| plan.attempts(&plan.demands[demand]).iter().map(|own| (own.route, own.width));
    order.sort_by(|&a, &b| attempts(b).cmp(attempts(a)));
    for both in order.windows(2) {
        let (wide, narrow) = (attempts(both[0]), attempts(both[1]));
        if wide.len() <= narrow.len() && wide.zip(narrow).all(|(wide, narrow)| wide.0 == narrow.0 && wide.1 >= narrow.1)
        {
            blocking[both[1]].all = blocking[both[1]].all.min(blocking[both[0]].all);
        }
    }
}
