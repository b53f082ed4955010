//! Lower bounds on the number of states, which refuse a hopeless model before it is built.
//!
//! Both count sets of aligned connections on first routes. Random fit reaches every such set.
//! The other rules reach those whose starts are sums of the widths on the same route: connect
//! from the highest start down, fill the slots below each with other connections, and let them leave.

use crate::allocate::instance::Instance;
use crate::model::mode::Fit;
use rustc_hash::FxHashMap;

/// A route that is the first of some flows.
struct FirstRoute<'a> {
    fibres: &'a [u16],
    slots: usize,
    widths: Vec<usize>,
}

impl FirstRoute<'_> {
    /// Whether a connection can be made to start at each slot.
    fn starts(&self, fit: Fit) -> Vec<bool> {
        let mut starts = vec![fit == Fit::Random; self.slots];
        for slot in 0..self.slots {
            starts[slot] |= slot == 0 || self.widths.iter().any(|&width| width <= slot && starts[slot - width]);
        }
        starts
    }

    fn patterns(&self, fit: Fit) -> f64 {
        let starts = self.starts(fit);
        let mut from = vec![1.0; self.slots + 1];
        for slot in (0..self.slots).rev() {
            let fitting = self.widths.iter().filter(|&width| starts[slot] && slot + width <= self.slots);
            from[slot] = from[slot + 1] + fitting.map(|width| from[slot + width]).sum::<f64>();
        }
        from[0]
    }
}

fn first_routes<'a>(instance: &'a Instance) -> Vec<FirstRoute<'a>> {
    if instance.scenario.policy.is_some() || instance.is_elaborate() || !instance.spectra.open().is_empty() {
        return Vec::new();
    }
    let mut routes: Vec<FirstRoute> = Vec::new();
    let (mut last_path, equal_slots) = (None, instance.spectra.equal_slots());
    for flow in instance.flows.iter().filter(|flow| !flow.choices.is_empty()) {
        let (choice, fibres) = (instance.choices[flow.choices().start], instance.fibres(flow.choices().start));
        if last_path.replace((choice.path, choice.lane)) != Some((choice.path, choice.lane)) {
            let narrowest = || fibres.iter().map(|&fibre| instance.spectra.slots[fibre as usize]).min().unwrap_or(0);
            routes.push(FirstRoute {
                fibres,
                slots: equal_slots.unwrap_or_else(narrowest) as usize,
                widths: Vec::new(),
            });
        }
        routes.last_mut().into_iter().for_each(|route| route.widths.push(choice.width as usize));
    }
    routes
}

/// The product over routes that share no fibre.
pub(super) fn quick(instance: &Instance) -> f64 {
    let mut routes = first_routes(instance);
    routes.sort_by_key(|route| route.fibres.len());
    let (mut taken, mut product) = (vec![false; instance.spectra.slots.len()], 1.0);
    for route in &routes {
        if product < 1e300 && route.fibres.iter().all(|&fibre| !taken[fibre as usize]) {
            route.fibres.iter().for_each(|&fibre| taken[fibre as usize] = true);
            product *= route.patterns(instance.scenario.mode.fit);
        }
    }
    product
}

/// Counts slot by slot, remembering how far each fibre is still taken. Where that is too much to
/// remember, the rarest cases are dropped, which only lowers the count.
pub(super) fn close(instance: &Instance) -> f64 {
    const WORK: usize = 60_000_000;
    let (fit, routes) = (instance.scenario.mode.fit, first_routes(instance));
    let steps = routes.iter().map(|route| route.slots * route.widths.len()).sum::<usize>()
        * (8 + instance.spectra.slots.len() / 4);
    let kept = (WORK / steps.max(1)).min(20_000);
    // Last fit counts its starts from the top of each route, which must then be one slot for all.
    if kept < 2 || (fit == Fit::Last && instance.spectra.equal_slots().is_none()) {
        return 1.0;
    }
    let starts: Vec<_> = routes.iter().map(|route| route.starts(fit)).collect();
    let mut counts: FxHashMap<Vec<u16>, f64> = [(vec![0; instance.spectra.slots.len()], 1.0)].into_iter().collect();
    for slot in 0..instance.spectra.most_slots() as usize {
        for (route, starts) in routes.iter().zip(&starts) {
            let open = counts.iter().filter(|(taken, _)| route.fibres.iter().all(|&fibre| taken[fibre as usize] == 0));
            let open: Vec<_> = open.map(|(taken, &count)| (taken.clone(), count)).collect();
            for &width in route.widths.iter().filter(|&width| slot + width <= route.slots && starts[slot]) {
                for (taken, count) in &open {
                    let mut taken = taken.clone();
                    route.fibres.iter().for_each(|&fibre| taken[fibre as usize] = width as u16);
                    *counts.entry(taken).or_default() += count;
                }
            }
            if counts.len() > 2 * kept {
                let mut all: Vec<_> = counts.drain().collect();
                all.select_nth_unstable_by(kept, |a, b| b.1.total_cmp(&a.1));
                counts.extend(all.into_iter().take(kept));
            }
        }
        for (mut taken, count) in std::mem::take(&mut counts) {
            taken.iter_mut().for_each(|left| *left = left.saturating_sub(1));
            *counts.entry(taken).or_default() += count;
        }
    }
    counts.values().sum()
}
