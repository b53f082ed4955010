//! The states and transitions of a scenario, without its rates.

use crate::allocate::instance::Instance;
use crate::model::control::Control;
use crate::model::defragmentation::Defragmentation;
use crate::model::error::{Error, Result};
use rustc_hash::FxHashMap;
use sprs::CsMatI;

/// What a transition's rate is made of.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Event {
    Departure {
        class: u32,
    },
    /// One of `ways` equally likely places for a request.
    Arrival {
        flow: u32,
        ways: u32,
    },
    /// Some part or multiple of another rate; the factor is the bits of a float.
    Scaled {
        clock: Clock,
        factor: u64,
    },
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Clock {
    Departure { class: u32 },
    Arrival { flow: u32 },
    Defragmentation,
}

/// By flow: the cause of blocking, or `CAUSES` plus the rank of the choice that a request takes.
pub(super) type Verdicts = Box<[u16]>;

/// The transitions by their source, as they are found. The fields are as in a `Chain`.
#[derive(Default)]
pub(super) struct Graph {
    pub states: u64,
    pub row_starts: Vec<u32>,
    pub targets: Vec<u32>,
    pub entries: Vec<u16>,
    pub events: Vec<Event>,
    pub verdicts: Vec<Verdicts>,
    pub verdicts_of_state: Vec<u32>,
    pub listed: Vec<Vec<(u32, u16)>>,
    pub details: Option<Details>,
}

/// What the verdicts of an elaborate scenario do not tell.
#[derive(Default)]
pub(super) struct Details {
    /// By state: the mean number of connections that a request moves.
    pub moves: Vec<f64>,
    /// By state and fibre: the slots in use.
    pub used: Vec<u16>,
}

impl Graph {
    pub fn into_chain(self, control: &Control) -> Result<Chain> {
        let incoming = transposed(&self.row_starts, &self.targets, &self.entries, control)?;
        let Self { states, events, verdicts, verdicts_of_state, listed, details, .. } = self;
        Ok(Chain { states, incoming, events, verdicts, verdicts_of_state, listed, details })
    }
}

pub(super) struct Chain {
    /// Before mirror images were lumped.
    pub states: u64,
    /// Row i lists the states that lead to state i. An entry is twice the index of its event,
    /// plus 1 where two such events lead to the same lumped state.
    pub incoming: CsMatI<u16, u32>,
    pub events: Vec<Event>,
    /// The distinct ones.
    pub verdicts: Vec<Verdicts>,
    pub verdicts_of_state: Vec<u32>,
    /// The choice and start of the connections of each state, where asked for.
    pub listed: Vec<Vec<(u32, u16)>>,
    pub details: Option<Details>,
}

impl Chain {
    pub fn bytes(&self) -> usize {
        6 * self.incoming.nnz()
            + 8 * self.incoming.rows()
            + self.verdicts.iter().map(|list| 2 * list.len()).sum::<usize>()
            + self.details.as_ref().map_or(0, |own| 8 * own.moves.len() + 2 * own.used.len())
    }

    /// The rate of each entry of `incoming`, in units of the fastest departure.
    pub fn rates(&self, instance: &Instance) -> Rates {
        let holdings: Vec<_> =
            instance.active_classes().into_iter().map(|class| instance.mean_holding(class)).collect();
        let shortest = holdings.iter().copied().fold(f64::INFINITY, f64::min);
        let longest = holdings.iter().copied().fold(0.0, f64::max);
        let rate = |event: &Event| match *event {
            Event::Departure { class } => shortest / instance.mean_holding(class as usize),
            Event::Arrival { flow, ways } => {
                shortest * instance.rate * instance.flows[flow as usize].share / f64::from(ways)
            }
            Event::Scaled { clock, factor } => {
                let rate = match (clock, instance.scenario.defragmentation) {
                    (Clock::Departure { class }, _) => 1.0 / instance.mean_holding(class as usize),
                    (Clock::Arrival { flow }, _) => instance.rate * instance.flows[flow as usize].share,
                    (_, Some(Defragmentation::Ideal(rate))) => rate,
                    _ => 0.0,
                };
                shortest * rate * f64::from_bits(factor)
            }
        };
        let by_entry = self.events.iter().map(rate).flat_map(|rate| [rate, 2.0 * rate]).collect();
        Rates { by_entry, stiffness: longest * instance.rate.max(1.0 / shortest) }
    }
}

/// The distinct verdicts, and the number of those of each state.
#[derive(Default)]
pub(super) struct VerdictLog {
    numbers: FxHashMap<Verdicts, u32>,
    pub of_state: Vec<u32>,
}

impl VerdictLog {
    #[inline]
    pub fn push(&mut self, verdicts: &[u16]) {
        let (known, next) = (self.numbers.get(verdicts).copied(), self.numbers.len() as u32);
        self.of_state.push(known.unwrap_or(next));
        if known.is_none() {
            self.numbers.insert(verdicts.into(), next);
        }
    }

    pub fn bytes(&self, flows: usize) -> usize {
        self.numbers.len() * (2 * flows + 64)
    }

    pub fn fill(self, graph: Graph) -> Graph {
        let mut all: Vec<_> = self.numbers.into_iter().collect();
        all.sort_unstable_by_key(|own| own.1);
        Graph { verdicts: all.into_iter().map(|own| own.0).collect(), verdicts_of_state: self.of_state, ..graph }
    }
}

pub(super) struct Rates {
    pub by_entry: Vec<f64>,
    /// The fastest rate over the slowest departure.
    pub stiffness: f64,
}

/// A counting sort of its own, as that of `sprs` cannot be interrupted and takes seconds.
fn transposed(row_starts: &[u32], targets: &[u32], entries: &[u16], control: &Control) -> Result<CsMatI<u16, u32>> {
    let states = row_starts.len() - 1;
    let mut ends = vec![0_u32; states + 2];
    for targets in targets.chunks(1 << 20) {
        control.check()?;
        targets.iter().for_each(|&target| ends[target as usize + 2] += 1);
    }
    (2..ends.len()).for_each(|i| ends[i] += ends[i - 1]);
    let (mut sources, mut moved) = (vec![0; targets.len()], vec![0; targets.len()]);
    for (source, span) in row_starts.windows(2).enumerate() {
        control.check_sparsely(source)?;
        for at in span[0] as usize..span[1] as usize {
            let place = &mut ends[targets[at] as usize + 1];
            (sources[*place as usize], moved[*place as usize]) = (source as u32, entries[at]);
            *place += 1;
        }
    }
    ends.pop();
    CsMatI::try_new((states, states), ends, sources, moved)
        .map_err(|fault| Error::declined(format!("the generator is malformed: {}", fault.3)))
}
