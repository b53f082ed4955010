//! The simulated network: which slots are free, and how connections take and return them.

use super::Random;
use super::alias::Alias;
use crate::model::allocation::{Admission, Cause, admit, preferred};
use crate::model::error::Error;
use crate::model::instance::Instance;
use crate::model::mode::Fit;
use crate::model::spectrum::SlotSet;
use rand_core::{Rng, SeedableRng};

const SHORT_HOPS: usize = 3;

/// A route of up to three links, padded with its first, so that the loops over it have no branch.
#[derive(Clone, Copy, Default)]
#[repr(C, align(8))]
struct ShortRoute {
    fibres: [u16; SHORT_HOPS],
    /// 0 where the general rule must decide.
    width: u16,
}

#[derive(Clone, Copy, Default)]
#[repr(C, align(16))]
pub(super) struct Connection {
    route: ShortRoute,
    /// The first slot; or, if converted, the row of the first slots of its segments.
    start: u32,
    /// Twice the choice, plus 1 if converted. Not set for a short route.
    tag: u32,
}

/// What all streams of a run share.
pub(super) struct Plan<'a> {
    pub instance: &'a Instance<'a>,
    pub flows: Alias,
    fit: Fit,
    /// By flow.
    first_routes: Vec<ShortRoute>,
    most_hops: usize,
}

impl<'a> Plan<'a> {
    pub fn new(instance: &'a Instance<'a>) -> Self {
        let short = |choice: usize| {
            let fibres = Some(instance.fibres(choice)).filter(|fibres| fibres.len() <= SHORT_HOPS)?;
            let fibres = std::array::from_fn(|hop| *fibres.get(hop).unwrap_or(&fibres[0]));
            instance
                .scenario
                .policy
                .is_none()
                .then_some(ShortRoute { fibres, width: instance.choices[choice].width as u16 })
        };
        Self {
            instance,
            flows: Alias::new(instance.flows.iter().map(|flow| flow.share)),
            fit: instance.scenario.mode.fit,
            first_routes: instance
                .flows
                .iter()
                .map(|flow| flow.choices().next().and_then(short).unwrap_or_default())
                .collect(),
            most_hops: instance.routes.paths.iter().map(|path| path.hops as usize).max().unwrap_or(1),
        }
    }

    /// A bound on the number of connections at one time.
    pub fn most_connections(&self) -> f64 {
        self.instance.slots.iter().map(|&slots| f64::from(slots)).sum()
    }
}

/// Hears of the requests that do not simply take their first route.
pub(super) trait Witness {
    fn blocked(&mut self, flow: usize, cause: Cause);
    fn rerouted(&mut self, choice: usize);
}

pub(super) struct Spectrum<S> {
    /// By fibre.
    pub free: Vec<S>,
    /// Rows of `most_hops` starts, for converted connections.
    converted_starts: Vec<u16>,
    vacant_rows: Vec<u32>,
    windows: Vec<S>,
    /// The first failure of a custom policy. It ends the run.
    pub failure: Option<Error>,
}

impl<S: SlotSet> Spectrum<S> {
    pub fn empty(plan: &Plan) -> Self {
        let free = plan.instance.slots.iter().map(|&slots| S::below(slots)).collect();
        Self { free, converted_starts: Vec::new(), vacant_rows: Vec::new(), windows: Vec::new(), failure: None }
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.free.clone_from(&other.free);
        self.converted_starts.clone_from(&other.converted_starts);
        self.vacant_rows.clone_from(&other.vacant_rows);
    }

    /// Offers a request. The common case, the first step of `admit` on a short route, stays inline.
    #[inline(always)]
    pub fn connect(
        &mut self,
        plan: &Plan,
        flow: usize,
        random: &mut Random,
        witness: &mut impl Witness,
    ) -> Option<Connection> {
        let route = plan.first_routes[flow];
        let word = if plan.fit == Fit::Random { random.next_u64() } else { 0 };
        if route.width != 0 {
            let free = self.free.as_mut_slice();
            let fibres = route.fibres.map(usize::from);
            let mut sets = [free[fibres[0]], free[fibres[1]], free[fibres[2]]];
            let starts = sets[0].and(&sets[1]).and(&sets[2]).starts(route.width.into());
            if !starts.is_empty() {
                let start = match plan.fit {
                    Fit::First => starts.first(),
                    Fit::Random => starts.pick(word),
                    fit => preferred(fit, &starts).first(),
                };
                let window = S::window(start, route.width.into());
                for hop in 0..SHORT_HOPS {
                    sets[hop].remove(&window);
                    free[fibres[hop]] = sets[hop];
                }
                return Some(Connection { route, start, tag: 0 });
            }
        }
        std::hint::cold_path();
        let (start, tag) = S::compiled(
            #[inline(always)]
            || self.connect_in_general(plan, flow, word, witness),
        )?;
        Some(Connection { route: ShortRoute::default(), start, tag })
    }

    #[inline(always)]
    fn connect_in_general(
        &mut self,
        plan: &Plan,
        flow: usize,
        word: u64,
        witness: &mut impl Witness,
    ) -> Option<(u32, u32)> {
        let instance = plan.instance;
        if self.failure.is_some() {
            return None;
        }
        let (choice, converted) = match admit(instance, &self.free, flow, &mut self.windows) {
            Ok(Admission::Aligned(choice)) => (choice, false),
            Ok(Admission::Converted(choice)) => (choice, true),
            Ok(Admission::Blocked(cause)) => {
                witness.blocked(flow, cause);
                return None;
            }
            Err(error) => {
                self.failure = Some(error);
                return None;
            }
        };
        if choice != instance.flows[flow].choices.start as usize {
            witness.rerouted(choice);
        }
        let width = instance.choices[choice].width;
        if !converted {
            let start = self.windows[0].pick(word);
            let window = S::window(start, width);
            for &fibre in instance.fibres(choice) {
                self.free[fibre as usize].remove(&window);
            }
            return Some((start, 2 * choice as u32));
        }
        let row = self.vacant_rows.pop().unwrap_or_else(|| {
            self.converted_starts.resize(self.converted_starts.len() + plan.most_hops, 0);
            (self.converted_starts.len() / plan.most_hops - 1) as u32
        });
        let mut random = Random::seed_from_u64(word);
        for (i, segment) in instance.segments(choice).enumerate() {
            let start = self.windows[i].pick(random.next_u64());
            self.converted_starts[row as usize * plan.most_hops + i] = start as u16;
            let window = S::window(start, width);
            for &fibre in segment {
                self.free[fibre as usize].remove(&window);
            }
        }
        Some((row, 2 * choice as u32 + 1))
    }

    #[inline(always)]
    pub fn release(&mut self, plan: &Plan, connection: Connection) {
        let Connection { route, start, tag } = connection;
        if route.width != 0 {
            let window = S::window(start, route.width.into());
            let free = self.free.as_mut_slice();
            let fibres = route.fibres.map(usize::from);
            // All loads come before the stores, as a padded route names a fibre twice.
            let mut sets = [free[fibres[0]], free[fibres[1]], free[fibres[2]]];
            for hop in 0..SHORT_HOPS {
                sets[hop].insert(&window);
                free[fibres[hop]] = sets[hop];
            }
            return;
        }
        std::hint::cold_path();
        S::compiled(
            #[inline(always)]
            || self.release_in_general(plan, start, tag),
        );
    }

    #[inline(always)]
    fn release_in_general(&mut self, plan: &Plan, start: u32, tag: u32) {
        let (instance, choice) = (plan.instance, tag as usize / 2);
        let width = instance.choices[choice].width;
        if tag.is_multiple_of(2) {
            let window = S::window(start, width);
            for &fibre in instance.fibres(choice) {
                self.free[fibre as usize].insert(&window);
            }
            return;
        }
        for (i, segment) in instance.segments(choice).enumerate() {
            let window = S::window(self.converted_starts[start as usize * plan.most_hops + i].into(), width);
            for &fibre in segment {
                self.free[fibre as usize].insert(&window);
            }
        }
        self.vacant_rows.push(start);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::spectrum::Words;
    use crate::{Class, Control, Network, RouteOrder, Scenario};

    impl Witness for u32 {
        fn blocked(&mut self, _: usize, _: Cause) {
            *self += 1;
        }
        fn rerouted(&mut self, _: usize) {}
    }

    #[test]
    fn the_spectrum_is_empty_after_all_departures() {
        for mode in ["FF", "RF", "RF-SC", "FF-SC", "BF-SC", "EF", "LF-SC"] {
            let network = Network::nsfnet().slots(70).unwrap().routed(3, RouteOrder::Km).unwrap();
            let scenario = Scenario::new(&network, &Class::list(&[1, 4, 9]).unwrap()).unwrap();
            let scenario = scenario.load(1.0).unwrap().guard(1).unwrap().mode(mode).unwrap();
            let instance = Instance::new(&scenario, &Control::default()).unwrap();
            let plan = Plan::new(&instance);
            let (mut spectrum, mut random) = (Spectrum::<Words<2>>::empty(&plan), Random::seed_from_u64(1));
            let (mut live, mut blocked) = (Vec::new(), 0);
            for _ in 0..20_000 {
                let flow = plan.flows.draw(random.next_u64());
                live.extend(spectrum.connect(&plan, flow, &mut random, &mut blocked));
                if live.len() > 200 {
                    spectrum.release(&plan, live.swap_remove(random.next_u64() as usize % 200));
                }
            }
            assert!(blocked > 0);
            live.into_iter().for_each(|connection| spectrum.release(&plan, connection));
            assert_eq!(spectrum.free, Spectrum::<Words<2>>::empty(&plan).free, "{mode}");
        }
    }
}
