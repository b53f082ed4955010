//! The state of one call of a tree, which the interpreter and the machine code share.

use super::loss::Moment;
use super::offer::Offer;
use super::value::{Heap, Value};
use crate::allocate::instance::Instance;
use crate::allocate::slots::words;
use crate::model::program::Program;
use crate::model::program::tree::{Constant, Node};
use crate::model::program::types::Tag;
use crate::model::window::{Fact, Facts, Spot};
use rustc_hash::FxHashMap;
use std::ops::Range;
use std::sync::atomic::AtomicBool;

/// The values that are the same in every call.
pub(super) struct Constants {
    pub heap: Heap,
    /// By the address of their node.
    of_node: FxHashMap<usize, Value>,
    /// The longest arrays of routes and of a window's links. Shorter ones are their beginnings.
    pub routes: Value,
    pub links: Value,
    pub nodes: Vec<Value>,
    /// Whether the tree may ask a link for its use, and for the runs beside the window.
    reads_use: bool,
    reads_runs: bool,
}

impl Constants {
    pub fn new(program: &Program, instance: &Instance) -> Self {
        let (mut heap, mut of_node) = (Heap::default(), FxHashMap::default());
        program.tree.walk(&mut |node| {
            if let Node::Constant(constant) = node {
                of_node.insert(std::ptr::from_ref(constant).addr(), heap.constant(constant));
            }
        });
        let names = instance.scenario.network.nodes();
        let mut counted =
            |tag: Tag, count: usize| heap.new_list(Tag::Array, (0..count as u64).map(|bits| Value { tag, bits }));
        let most_choices = instance.flows.iter().map(|flow| flow.choices.len()).max().unwrap_or(0);
        let (routes, links) = (counted(Tag::Route, most_choices), counted(Tag::Link, names.len()));
        // A name that is a whole number is one, as everywhere in scripts.
        let node = |name: &str| match name.parse::<i64>() {
            Ok(number) if number.to_string() == name => Value::int(number),
            _ => heap.new_text(name.into()),
        };
        let nodes = names.into_iter().map(node).collect();
        heap.keep();
        let reads = |fields: &[&str]| program.reads("links") && fields.iter().any(|field| program.reads(field));
        Self {
            heap,
            of_node,
            routes,
            links,
            nodes,
            reads_use: reads(&LINK_FIELDS[..2]),
            reads_runs: reads(&LINK_FIELDS[2..]),
        }
    }

    pub fn of(&self, constant: &Constant) -> Value {
        self.of_node[&std::ptr::from_ref(constant).addr()]
    }
}

/// The fields of a window that machine code reads directly, in the order of `Registers::window`.
pub(super) const PLAIN_FIELDS: [&str; 4] = ["start", "width", "rank", "hops"];
/// Likewise of each of its links, in the order of a row of `Registers::links`.
pub(super) const LINK_FIELDS: [&str; 4] = ["slots", "used", "before", "after"];

/// What machine code reads and writes, by its offsets.
#[repr(C)]
pub(super) struct Registers {
    /// The items of the heap; set anew whenever they may have moved.
    pub items: *const Value,
    /// A row for each link that a route can have.
    pub links: *const [u32; LINK_FIELDS.len()],
    pub recent: *const Recalled,
    pub window: [u64; PLAIN_FIELDS.len()],
    /// The argument, and then the answer.
    pub value: Value,
    /// The site of the answer.
    pub site: u64,
}

/// What a thread keeps from call to call.
pub(super) struct Scratch {
    pub heap: Heap,
    /// The arrays that fields have given during this call, by field and owner.
    pub made: Vec<((u8, u64), Value)>,
    /// Recent arguments and results of the costly functions of a float, which mostly see a few values again and again.
    pub recent: Box<[Recalled; RECENT]>,
    links: Vec<[u32; LINK_FIELDS.len()]>,
}

pub(super) const RECENT: usize = 1024;
/// A place in the table is the top bits of this times the argument and the key.
pub(super) const SCATTER: u64 = 0x9e37_79b9_7f4a_7c15;

#[derive(Clone, Copy)]
#[repr(C)]
pub(super) struct Recalled {
    /// Tells the functions apart.
    pub key: u64,
    pub argument: u64,
    pub result: f64,
}

impl Scratch {
    pub fn new(constants: &Constants) -> Self {
        Self {
            heap: constants.heap.clone(),
            made: Vec::new(),
            links: vec![[0; _]; constants.nodes.len()],
            recent: Box::new([Recalled { key: u64::MAX, argument: 0, result: 0.0 }; RECENT]),
        }
    }
}

#[inline(always)]
fn describe_runs(
    rows: &mut [[u32; LINK_FIELDS.len()]],
    fibres: &[u16],
    free: &[u64],
    stride: usize,
    window: Range<u32>,
) {
    for (row, &fibre) in rows.iter_mut().zip(fibres) {
        let own = &free[usize::from(fibre) * stride..][..stride];
        (row[2], row[3]) = (words::run_below(own, window.start), words::run_from(own, window.end));
    }
}

pub(super) enum Stop {
    /// A message and its site.
    Failed(String, u32),
    Interrupted,
}

#[repr(C)]
pub(super) struct Machine<'a> {
    /// First, so that machine code finds them at the address of the whole.
    pub registers: Registers,
    pub offer: &'a Offer<'a>,
    pub constants: &'a Constants,
    pub scratch: &'a mut Scratch,
    pub cancelled: &'a AtomicBool,
    /// Of the window that is scored; nothing for a policy.
    route: Option<usize>,
    fibres: &'a [u16],
    pub stop: Option<Stop>,
}

impl<'a> Machine<'a> {
    pub fn new(
        offer: &'a Offer<'a>,
        constants: &'a Constants,
        scratch: &'a mut Scratch,
        cancelled: &'a AtomicBool,
    ) -> Self {
        let registers = Registers {
            items: std::ptr::null(),
            links: scratch.links.as_ptr(),
            recent: scratch.recent.as_ptr(),
            window: [0; _],
            value: Value::UNIT,
            site: 0,
        };
        Self { registers, offer, constants, scratch, cancelled, route: None, fibres: &[], stop: None }
    }

    #[inline(always)]
    fn begin(&mut self, argument: Value) {
        self.scratch.heap.clear();
        self.scratch.made.clear();
        (self.registers.items, self.registers.value) = (self.scratch.heap.items.as_ptr(), argument);
    }

    /// Gets ready to choose among all routes.
    #[inline(always)]
    pub fn begin_choice(&mut self) {
        let first = self.constants.routes.range().start;
        self.begin(Value::list(Tag::Array, first..first + self.offer.found.len()));
    }

    /// Gets ready to score a window, which may be the first on its route.
    #[inline(always)]
    pub fn begin_score(&mut self, spot: Spot, is_new_route: bool) {
        self.begin(Value { tag: Tag::Window, bits: 0 });
        self.registers.window[0] = spot.start.into();
        if is_new_route {
            let route = self.offer.route(spot.route);
            self.registers.window = [spot.start, route.width, route.rank, route.span.hops].map(u64::from);
            self.route = Some(spot.route);
            self.fibres = &self.offer.fibres[route.span.span()];
        }
        if self.constants.reads_use || self.constants.reads_runs {
            self.describe_links(spot, is_new_route);
        }
    }

    /// One tight loop is quicker than a call for each field of each link.
    #[inline(always)]
    fn describe_links(&mut self, spot: Spot, is_new_route: bool) {
        let (offer, rows, end) =
            (self.offer, &mut self.scratch.links[..], spot.start + self.registers.window[1] as u32);
        let (fibres, Moment { instance, free, stride, .. }) =
            (self.fibres.iter().map(|&own| usize::from(own)), offer.moment);
        if !offer.has_plain_starts {
            let facts = [Fact::LinkSlots, Fact::LinkUsed, Fact::LinkBefore, Fact::LinkAfter];
            (0..fibres.len())
                .for_each(|hop| rows[hop] = facts.map(|fact| offer.number(fact, Spot { hop, ..spot }) as u32));
        } else {
            if self.constants.reads_use && is_new_route {
                for (row, fibre) in rows.iter_mut().zip(fibres.clone()) {
                    let slots = instance.spectra.slots[fibre];
                    (row[0], row[1]) = (slots, slots - words::count(&free[fibre * stride..][..stride]));
                }
            }
            // Compiled once more for the commonest size.
            match (self.constants.reads_runs, stride) {
                (true, 2) => describe_runs(rows, self.fibres, free, 2, spot.start..end),
                (true, _) => describe_runs(rows, self.fibres, free, stride, spot.start..end),
                _ => {}
            }
        }
        self.registers.links = rows.as_ptr();
    }

    /// The one that is scored.
    #[inline(always)]
    pub fn window(&self) -> Option<Spot> {
        self.route.map(|route| Spot { route, hop: 0, start: self.registers.window[0] as u32 })
    }

    /// A link is its route × 2^16 plus its hop; those of the scored window leave the route out.
    #[inline(always)]
    pub fn spot_of_link(&self, bits: u64) -> Spot {
        Spot {
            hop: usize::from(bits as u16),
            ..self.window().unwrap_or(Spot { route: (bits >> 16) as usize, ..Spot::default() })
        }
    }
}
