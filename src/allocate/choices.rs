//! The choices of every flow in one compact table, which is all that the hot loop reads.

use super::instance::Instance;
use super::slots::spectrum::{Fibres, Four};
use std::ops::Range;

/// Some fibres and a width, and once it is placed the start of its window.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Part {
    head: Four,
    /// The tail, the width and the start, in one word so that they stay in a register.
    rest: u64,
}

impl Part {
    fn new(head: Four, tail: u32, width: u32) -> Self {
        Self { head, rest: u64::from(tail) << 32 | u64::from(width) << 16 }
    }

    /// 0, or for a route of more than four fibres its place among the long routes.
    #[inline(always)]
    pub fn tail(self) -> u32 {
        (self.rest >> 32) as u32
    }

    #[inline(always)]
    pub fn width(self) -> u32 {
        self.rest as u32 >> 16
    }

    #[inline(always)]
    pub fn start(self) -> u32 {
        u32::from(self.rest as u16)
    }

    /// Of a part that is not placed yet.
    #[inline(always)]
    pub fn at(self, start: u32) -> Self {
        Self { rest: self.rest | u64::from(start), ..self }
    }

    #[inline(always)]
    pub fn words(&mut self) -> [&mut u64; 2] {
        [&mut self.head.0, &mut self.rest]
    }

    pub fn with_tail(self, tail: u32) -> Self {
        Self::new(self.head, tail, self.width())
    }
}

pub(crate) struct Choices<'a> {
    /// By flow.
    firsts: Vec<Part>,
    /// By flow. Neighbouring flows that need the same widths share a list.
    lists: Vec<Range<u32>>,
    parts: Vec<Part>,
    /// The routes of more than four fibres.
    long_routes: Vec<&'a [u16]>,
    /// Takes no slots.
    pub nothing: Part,
    pub widest: u32,
}

impl<'a> Choices<'a> {
    pub fn new(instance: &'a Instance<'a>) -> Self {
        let nothing = Part::new(Four::of([instance.spectra.slots.len() as u16; 4]), 0, 0);
        let (mut long_routes, mut parts, mut lists) = (vec![&[][..]], Vec::new(), Vec::<Range<u32>>::new());
        let lanes = instance.spectra.numbering.lanes();
        let mut of_path = vec![None; instance.routes.paths.len() * lanes];
        let mut before: &[_] = &[];
        for flow in &instance.flows {
            let own = &instance.choices[flow.choices()];
            let key = |choice: &super::instance::Choice| (choice.path, choice.lane, choice.width);
            if let Some(shared) = lists.last().filter(|_| own.iter().map(key).eq(before.iter().map(key))) {
                lists.push(shared.clone());
                continue;
            }
            let first = parts.len() as u32;
            for (index, choice) in flow.choices().zip(own) {
                let route = of_path[choice.path as usize * lanes + usize::from(choice.lane)].get_or_insert_with(|| {
                    let fibres = instance.fibres(index);
                    let place = fibres.tail().map_or(0, |_| long_routes.len() as u32);
                    long_routes.extend((place > 0).then_some(fibres));
                    (fibres.head(), place)
                });
                parts.push(Part::new(route.0, route.1, choice.width));
            }
            lists.push(first..parts.len() as u32);
            before = own;
        }
        // The fibre of `nothing` has no slots, so a flow without a choice finds no window there.
        let first = |list: &Range<u32>| {
            if list.is_empty() { Part::new(nothing.head, 0, 1) } else { parts[list.start as usize] }
        };
        let (firsts, widest) = (lists.iter().map(first).collect(), parts.iter().map(|part| part.width()).max());
        Self { firsts, lists, parts, long_routes, nothing, widest: widest.unwrap_or(1) }
    }

    #[inline(always)]
    pub fn first(&self, flow: usize) -> Part {
        self.firsts[flow]
    }

    /// In the order of `Flow::choices`.
    #[inline(always)]
    pub fn of(&self, flow: usize) -> &[Part] {
        &self.parts[self.places(flow)]
    }

    /// Where those parts lie among all. Flows that share them have the same routes.
    #[inline(always)]
    pub fn places(&self, flow: usize) -> Range<usize> {
        self.lists[flow].start as usize..self.lists[flow].end as usize
    }

    #[inline(always)]
    pub fn fibres(&self, part: &Part) -> impl Fibres + use<'_, 'a> {
        FibresOf(*part, self)
    }
}

/// Looks the tail up only where there is one.
#[derive(Clone, Copy)]
struct FibresOf<'a>(Part, &'a Choices<'a>);

impl Fibres for FibresOf<'_> {
    #[inline(always)]
    fn head(&self) -> Four {
        self.0.head
    }

    #[inline(always)]
    fn tail(&self) -> Option<&[[u16; 4]]> {
        if self.0.tail() == 0 { None } else { self.1.long_routes[self.0.tail() as usize].tail() }
    }
}
