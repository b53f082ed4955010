//! The simulated network: which slots are free, and how connections take and return them.
//!
//! The code for short routes is the hot loop, and does without bounds checks. It relies on a
//! spectrum being used only with the plan from which it was made, whose routes lie within it.

use super::Random;
use super::plan::{Plan, SHORT_HOPS, ShortRoute};
use crate::allocate::rule::{Admission, Cause, admit, preferred};
use crate::model::error::Error;
use crate::model::mode::Fit;
use crate::model::spectrum::SlotSet;
use std::hint::{cold_path, select_unpredictable};

/// One word. On a short route it is that route, with its start above the six bits of the width.
/// Otherwise those bits are 0, and above them lie a kind, a flow or a choice, and a start or a row.
#[derive(Clone, Copy, Default)]
pub(super) struct Connection(u64);

impl Connection {
    /// A flow on its short first route, and the row of the starts of its hops.
    const SHORT_CONVERTED: u64 = 0;
    /// A choice, and its start.
    const ALIGNED: u64 = 1;
    /// A choice, and the row of the starts of its segments.
    const CONVERTED: u64 = 2;

    #[inline(always)]
    fn new(kind: u64, owner: usize, place: u32) -> Self {
        const { assert!(crate::model::limits::CHOICES < 1 << 26) };
        Self(u64::from(place) << 34 | (owner as u64) << 8 | kind << 6)
    }

    #[inline(always)]
    fn parts(self) -> (u64, usize, u32) {
        (self.0 >> 6 & 3, (self.0 >> 8) as usize % (1 << 26), (self.0 >> 34) as u32)
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Request {
    pub flow: usize,
    pub route: ShortRoute,
    /// Decides where random fit puts it.
    pub word: u64,
    /// What `chosen` made of its starts.
    pub start: u32,
}

pub(super) const NO_START: u32 = u32::MAX;

/// The start that `fit` takes, or `NO_START`.
#[inline(always)]
pub(super) fn chosen<S: SlotSet>(fit: Fit, starts: &S, word: u64) -> u32 {
    match fit {
        Fit::First => select_unpredictable(starts.is_empty(), NO_START, starts.first()),
        Fit::Random => select_unpredictable(starts.is_empty(), NO_START, starts.pick(word)),
        _ if starts.is_empty() => NO_START,
        fit => preferred(fit, starts).first(),
    }
}

/// Independent words for the segments of a route: steps of SplitMix64 from the request's word.
#[inline(always)]
fn word_of_segment(word: u64, segment: usize) -> u64 {
    let word = word.wrapping_add((segment as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15));
    let word = (word ^ word >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    (word ^ word >> 27).wrapping_mul(0x94d0_49bb_1331_11eb)
}

/// Hears of the requests that do not simply take their first route.
pub(super) trait Witness {
    fn blocked(&mut self, flow: usize, cause: Cause);
    fn rerouted(&mut self, choice: usize);
}

pub(super) struct Spectrum<S> {
    /// By fibre, with one set more into which the last eight bytes may reach.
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
        assert_eq!(8 * plan.words, size_of::<S>());
        let free = plan.instance.slots.iter().chain(&[0]).map(|&slots| S::below(slots)).collect();
        Self { free, converted_starts: Vec::new(), vacant_rows: Vec::new(), windows: Vec::new(), failure: None }
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.free.clone_from(&other.free);
        self.converted_starts.clone_from(&other.converted_starts);
        self.vacant_rows.clone_from(&other.vacant_rows);
    }

    /// Offers a request. A caller with several streams takes these steps in each by turns.
    #[inline(always)]
    pub fn connect(
        &mut self,
        plan: &Plan,
        flow: usize,
        random: &mut Random,
        witness: &mut impl Witness,
    ) -> Option<Connection> {
        let word = if plan.fit == Fit::Random { random.word() } else { 0 };
        let route = plan.first_routes[flow];
        let request = Request { flow, route, word, start: chosen(plan.fit, &self.starts(&route), word) };
        self.take_short(&request).or_else(
            #[inline(always)]
            || self.connect_otherwise(plan, &request, witness),
        )
    }

    #[inline(always)]
    fn fibre_at(&self, offset: u16) -> &S {
        // SAFETY: an offset of the plan is the first word of one of the sets.
        unsafe { &*self.free.as_ptr().cast::<u64>().add(offset.into()).cast() }
    }

    /// The first step of `admit`, on a short route; on another, the result means nothing.
    #[inline(always)]
    pub fn starts(&self, route: &ShortRoute) -> S {
        let [a, b, c] = route.offsets();
        self.fibre_at(a).and(self.fibre_at(b)).and(self.fibre_at(c)).starts(route.width())
    }

    /// Takes the same window on each hop, or with `FREE` gives it back.
    #[inline(always)]
    fn mark<const FREE: bool, const HOPS: usize>(&mut self, offsets: [u16; HOPS], start: u32, width: u32) {
        debug_assert!(start + width <= 8 * size_of::<S>() as u32);
        let (window, spectrum) = (((1_u64 << width) - 1) << (start % 8), self.free.as_mut_ptr().cast::<u8>());
        // SAFETY: the start is a slot of each fibre, and another set follows it. Any bits are a valid set.
        unsafe {
            let places =
                offsets.map(|offset| spectrum.add(start as usize / 8).add(8 * usize::from(offset)).cast::<u64>());
            // All loads come first: one that follows a store to its own place would be redone.
            let words = places.map(|place| place.read_unaligned());
            for hop in 0..HOPS {
                places[hop].write_unaligned(if FREE { words[hop] | window } else { words[hop] & !window });
            }
        }
    }

    #[inline(always)]
    pub fn take_short(&mut self, &Request { route, start, .. }: &Request) -> Option<Connection> {
        if route.width() == 0 || start == NO_START {
            cold_path();
            return None;
        }
        self.mark::<false, _>(route.offsets(), start, route.width());
        Some(Connection(route.0 | u64::from(start) << 6))
    }

    /// For a request that `take_short` has not served.
    #[inline(always)]
    pub fn connect_otherwise(
        &mut self,
        plan: &Plan,
        request: &Request,
        witness: &mut impl Witness,
    ) -> Option<Connection> {
        S::compiled(
            #[inline(always)]
            || match self.convert_short(plan, request) {
                None => self.connect_in_general(plan, request, witness),
                converted => converted,
            },
        )
    }

    #[inline(always)]
    fn new_row(&mut self, plan: &Plan) -> u32 {
        self.vacant_rows.pop().unwrap_or_else(|| {
            self.converted_starts.resize(self.converted_starts.len() + plan.most_hops, 0);
            (self.converted_starts.len() / plan.most_hops - 1) as u32
        })
    }

    /// The second step of `admit`, on a short route.
    #[inline(always)]
    fn convert_short(&mut self, plan: &Plan, &Request { flow, route, word, .. }: &Request) -> Option<Connection> {
        if !plan.converts_everywhere || route.width() == 0 {
            return None;
        }
        let mut starts = [0; SHORT_HOPS];
        for (hop, &offset) in route.offsets().iter().enumerate() {
            let own = chosen(plan.fit, &self.fibre_at(offset).starts(route.width()), word_of_segment(word, hop));
            starts[hop] = select_unpredictable(hop > 0 && offset == route.offsets()[0], starts[0], own);
        }
        if starts.contains(&NO_START) {
            return None;
        }
        let row = self.new_row(plan);
        for (hop, start) in starts.into_iter().enumerate() {
            self.converted_starts[row as usize * plan.most_hops + hop] = start as u16;
            self.mark::<false, 1>([route.offsets()[hop]], start, route.width());
        }
        Some(Connection::new(Connection::SHORT_CONVERTED, flow, row))
    }

    #[inline(always)]
    fn connect_in_general(
        &mut self,
        plan: &Plan,
        &Request { flow, word, .. }: &Request,
        witness: &mut impl Witness,
    ) -> Option<Connection> {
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
            return Some(Connection::new(Connection::ALIGNED, choice, start));
        }
        let row = self.new_row(plan);
        for (i, segment) in instance.segments(choice).enumerate() {
            let start = self.windows[i].pick(word_of_segment(word, i));
            self.converted_starts[row as usize * plan.most_hops + i] = start as u16;
            let window = S::window(start, width);
            for &fibre in segment {
                self.free[fibre as usize].remove(&window);
            }
        }
        Some(Connection::new(Connection::CONVERTED, choice, row))
    }

    #[inline(always)]
    pub fn release(&mut self, plan: &Plan, connection: Connection) {
        let route = ShortRoute(connection.0);
        if route.width() != 0 {
            return self.mark::<true, _>(route.offsets(), u32::from(connection.0 as u16 >> 6), route.width());
        }
        cold_path();
        S::compiled(
            #[inline(always)]
            || self.release_otherwise(plan, connection),
        );
    }

    #[inline(always)]
    fn release_otherwise(&mut self, plan: &Plan, connection: Connection) {
        let (instance, (kind, owner, place)) = (plan.instance, connection.parts());
        let row = place as usize * plan.most_hops;
        if kind == Connection::ALIGNED {
            let window = S::window(place, instance.choices[owner].width);
            for &fibre in instance.fibres(owner) {
                self.free[fibre as usize].insert(&window);
            }
            return;
        }
        if kind == Connection::SHORT_CONVERTED {
            let route = &plan.first_routes[owner];
            for hop in 0..SHORT_HOPS {
                self.mark::<true, 1>([route.offsets()[hop]], self.converted_starts[row + hop].into(), route.width());
            }
        } else {
            for (i, segment) in instance.segments(owner).enumerate() {
                let window = S::window(self.converted_starts[row + i].into(), instance.choices[owner].width);
                for &fibre in segment {
                    self.free[fibre as usize].insert(&window);
                }
            }
        }
        self.vacant_rows.push(place);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::allocate::instance::Instance;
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
            let plan = Plan::new::<Words<2>>(&instance);
            let (mut spectrum, mut random) = (Spectrum::<Words<2>>::empty(&plan), Random::new([7; 16]));
            let (mut live, mut blocked) = (Vec::new(), 0);
            for _ in 0..20_000 {
                let flow = plan.flows.draw(random.word());
                live.extend(spectrum.connect(&plan, flow, &mut random, &mut blocked));
                if live.len() > 200 {
                    spectrum.release(&plan, live.swap_remove(random.word() as usize % 200));
                }
            }
            assert!(blocked > 0);
            live.into_iter().for_each(|connection| spectrum.release(&plan, connection));
            assert_eq!(spectrum.free, Spectrum::<Words<2>>::empty(&plan).free, "{mode}");
        }
    }
}
