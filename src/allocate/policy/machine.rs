//! The state of one call of a tree, which the interpreter and the machine code share.

use super::offer::Offer;
use super::value::{Heap, Value};
use crate::allocate::instance::Instance;
use crate::model::limits::ROUTES_PER_PAIR;
use crate::model::program::Program;
use crate::model::program::tree::{Constant, Node};
use crate::model::program::types::Tag;
use crate::model::window::Spot;
use rustc_hash::FxHashMap;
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
        let (routes, links) = (counted(Tag::Route, ROUTES_PER_PAIR), counted(Tag::Link, names.len()));
        // A name that is a whole number is one, as everywhere in scripts.
        let node = |name: &str| match name.parse::<i64>() {
            Ok(number) if number.to_string() == name => Value::int(number),
            _ => heap.new_text(name.into()),
        };
        let nodes = names.into_iter().map(node).collect();
        heap.keep();
        Self { heap, of_node, routes, links, nodes }
    }

    pub fn of(&self, constant: &Constant) -> Value {
        self.of_node[&std::ptr::from_ref(constant).addr()]
    }
}

/// The fields of a window that machine code reads directly, in the order of `Registers::window`.
pub(super) const PLAIN_FIELDS: [&str; 5] = ["start", "width", "rank", "hops", "free"];

/// What machine code reads and writes, by its offsets.
#[repr(C)]
pub(super) struct Registers {
    /// The items of the heap; set anew whenever they may have moved.
    pub items: *const Value,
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
    pub made: FxHashMap<(u8, u64), Value>,
    /// Recent arguments and results of the costly functions of a float, which mostly see a few values again and again.
    pub recent: Box<[(u64, u64, f64); RECENT]>,
}

pub(super) const RECENT: usize = 1024;

impl Scratch {
    pub fn new(constants: &Constants) -> Self {
        Self {
            heap: constants.heap.clone(),
            made: FxHashMap::default(),
            recent: Box::new([(u64::MAX, 0, 0.0); RECENT]),
        }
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
    /// The window that is scored; nothing for a policy.
    pub window: Option<Spot>,
    pub stop: Option<Stop>,
}

impl<'a> Machine<'a> {
    pub fn new(
        offer: &'a Offer<'a>,
        constants: &'a Constants,
        scratch: &'a mut Scratch,
        cancelled: &'a AtomicBool,
    ) -> Self {
        let registers = Registers { items: std::ptr::null(), window: [0; _], value: Value::UNIT, site: 0 };
        Self { registers, offer, constants, scratch, cancelled, window: None, stop: None }
    }

    /// Gets ready to score a window, or else to choose among all routes.
    #[inline]
    pub fn begin(&mut self, window: Option<Spot>) {
        self.scratch.heap.clear();
        if !self.scratch.made.is_empty() {
            self.scratch.made.clear();
        }
        self.window = window;
        self.registers.items = self.scratch.heap.items.as_ptr();
        self.registers.value = match window {
            Some(spot) => {
                let route = &self.offer.candidates[spot.route];
                self.registers.window =
                    [spot.start, route.width, route.rank, route.span.hops, route.free].map(u64::from);
                Value { tag: Tag::Window, bits: 0 }
            }
            None => {
                let first = self.constants.routes.range().start;
                Value::list(Tag::Array, first..first + self.offer.candidates.len())
            }
        };
    }

    /// A link is its route × 2^16 plus its hop; those of the scored window leave the route out.
    #[inline(always)]
    pub fn spot_of_link(&self, bits: u64) -> Spot {
        Spot {
            hop: usize::from(bits as u16),
            ..self.window.unwrap_or(Spot { route: (bits >> 16) as usize, ..Spot::default() })
        }
    }
}
