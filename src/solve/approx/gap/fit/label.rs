//! Simulates a case at loads that step down from overload to rare blocking.

use super::dice::Dice;
use super::draw;
use crate::allocate::instance::Instance;
use crate::allocate::rule::Rule;
use crate::model::{control::Control, scenario::Scenario};
use crate::solve::options::Options;
use crate::solve::simulate::counts::{Counts, Tally};
use crate::solve::simulate::{event_loop, run::Run};
use crate::solve::traffic;
use serde::{Deserialize, Serialize};
use std::path::Path;

/// In mean holding times.
const WARMUP: f64 = 25.0;
const BATCH: f64 = 3.0;
const LEAST_BATCHES: usize = 12;

#[derive(Deserialize, Serialize)]
pub struct Label {
    pub load: f64,
    pub requests: u64,
    pub bp: f64,
    pub half_width: f64,
    /// Blocked requests by flow, and by cause.
    pub blocked: Vec<u64>,
    pub causes: Vec<u64>,
    /// By flow: the requests that took a later route.
    pub rerouted: Vec<u64>,
}

/// How long to simulate.
#[derive(Clone, Copy)]
pub struct Effort {
    pub precision: f64,
    pub most_requests: u64,
    /// The blocking at which the steps end.
    pub lowest: f64,
}

/// One long stream with batch means, as the 32 warm-ups of `simulate()` would cost more than the labels.
pub fn simulated(scenario: &Scenario, load: f64, effort: Effort) -> Label {
    let (scenario, options, control) = (scenario.load(load).unwrap(), Options::default(), Control::default());
    let instance = Instance::new(&scenario, &control).unwrap();
    let (run, rule) = (Run::new(&instance, &options, &control), Rule::new(&instance, &control).unwrap());
    let [for_traffic, for_rule] = run.random(0);
    let mut stream = event_loop::stream(&rule, traffic::source(&run.demand, for_traffic, run.cpu), for_rule, run.cpu);
    let longest = (0..scenario.classes.len()).map(|class| instance.mean_holding(class)).fold(0.0, f64::max);
    let mut offer = |holding_times: f64, tally: &mut Tally| {
        let steps = (holding_times * longest * instance.rate / 2048.0) as usize + 2;
        (0..steps).for_each(|_| stream.offer(2048, tally).unwrap());
    };
    offer(WARMUP, &mut Tally { counts: None, rerouted: &mut [] });
    let (mut counts, mut rerouted) = (Counts::zero(&instance), vec![0; instance.choices.len()]);
    let (mut batches, mut lost, mut squares, mut spread) = (0, 0.0, 0.0, 0.0);
    // Common blocking is cheap to know well.
    let wanted = |bp: f64| effort.precision * libm::pow(1e-3 / bp.max(1e-3), 0.25);
    while batches < LEAST_BATCHES
        || (counts.requests < effort.most_requests && spread >= lost * wanted(lost / counts.requests as f64))
    {
        offer(BATCH, &mut Tally { counts: Some(&mut counts), rerouted: &mut rerouted });
        let more = counts.lost() as f64 - lost;
        (batches, lost, squares) = (batches + 1, lost + more, squares + more * more);
        spread = 2.0 * (squares - lost * lost / batches as f64).max(0.0).sqrt();
    }
    let requests = counts.requests as f64;
    Label {
        load,
        requests: counts.requests,
        bp: lost / requests,
        half_width: spread / requests,
        blocked: counts.blocked.to_vec(),
        causes: counts.causes.to_vec(),
        rerouted: instance.flows.iter().map(|flow| rerouted[flow.choices()].iter().sum()).collect(),
    }
}

/// The load that fills the busiest link on first routes, and the connections that it then holds.
fn filling_load(scenario: &Scenario) -> (f64, f64) {
    let scenario = scenario.load(1.0).unwrap();
    let instance = Instance::new(&scenario, &Control::default()).unwrap();
    let mut moments = vec![(0.0, 0.0); instance.spectra.slots.len()];
    for flow in &instance.flows {
        let (first, erlang) = (flow.choices.start as usize, instance.erlang(flow));
        let width = f64::from(instance.choices[first].width);
        for &fibre in instance.fibres(first) {
            let own = &mut moments[usize::from(fibre)];
            *own = (own.0 + erlang * width, own.1 + erlang * width * width);
        }
    }
    let (mean, variance) = moments.into_iter().max_by(|a, b| a.0.total_cmp(&b.0)).unwrap();
    let slots = f64::from(instance.spectra.slots[0]);
    (slots / mean, slots * mean / variance)
}

/// The root of −ln(blocking) is nearly linear in ln(load), which places each next step.
pub fn ladder(scenario: &Scenario, dice: &mut Dice, effort: Effort) -> Vec<Label> {
    let depth = |bp: f64| (-libm::log(bp)).sqrt();
    let rounded = |load: f64| format!("{load:.3e}").parse().unwrap();
    let (filling, connections) = filling_load(scenario);
    let overload = filling * if dice.chance(0.25) { dice.spread(2.0, 12.0) } else { dice.spread(1.2, 2.0) };
    let mut labels = vec![simulated(scenario, rounded(overload), Effort { most_requests: 50_000, ..effort })];
    let least_slope = 0.3 * connections.sqrt().min(10.0);
    let (mut slope, mut last) = (least_slope + 0.3, 0);
    while labels.len() < 12 && labels[last].bp > 2.5 * effort.lowest {
        let Label { load, bp, .. } = labels[last];
        let target = (bp.min(0.25) / dice.spread(5.0, 16.0)).max(effort.lowest);
        let step = (depth(target) - depth(bp)) / slope;
        let most_requests = effort.most_requests.min((3e3 / target) as u64);
        let next = simulated(scenario, rounded(load / libm::exp(step)), Effort { most_requests, ..effort });
        let seen = (depth(next.bp.max(1e-9)) - depth(bp)) / step;
        slope =
            (seen * if bp > 0.03 && connections > 10.0 { 1.6 } else { 1.1 }).max(least_slope * (1.0 - next.bp.sqrt()));
        if next.bp > target / 12.0 {
            last = labels.len();
        }
        labels.push(next);
    }
    labels
}

/// The slope of the logarithm of the blocking in that of the load, from the next higher load.
pub fn steepness(all: &[Label], own: &Label) -> f64 {
    let above = all.iter().filter(|other| other.load > own.load).min_by(|a, b| a.load.total_cmp(&b.load));
    above.map_or(1.0, |above| libm::log(above.bp / own.bp.max(1e-7)) / libm::log(above.load / own.load)).max(1.0)
}

/// The labels of a numbered case. They are kept in `folder`, as they take far longer than the fit.
pub fn of_case(number: u64, folder: &Path) -> Vec<Label> {
    let file = folder.join(format!("{number}.json"));
    if let Some(labels) = std::fs::read(&file).ok().and_then(|text| serde_json::from_slice(&text).ok()) {
        return labels;
    }
    let effort = match number % 5 {
        0 => Effort { precision: 0.15, most_requests: 8_000_000, lowest: 1.2e-5 },
        _ => Effort { precision: 0.12, most_requests: 1_500_000, lowest: 1.2e-4 },
    };
    let (network, case) = draw::numbered(number);
    let labels = ladder(&case.scenario(&network), &mut Dice(number), effort);
    std::fs::write(file, serde_json::to_vec(&labels).unwrap()).unwrap();
    labels
}
