//! The states and transitions of a scenario, without its rates.

use crate::allocate::instance::Instance;
use crate::model::control::Control;
use crate::model::error::{Error, Result};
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
}

/// The transitions by their source, as they are found. The fields are as in a `Chain`.
#[derive(Default)]
pub(super) struct Graph {
    pub states: u64,
    pub row_starts: Vec<u32>,
    pub targets: Vec<u32>,
    pub entries: Vec<u16>,
    pub events: Vec<Event>,
    pub verdicts: Vec<Box<[u8]>>,
    pub verdicts_of_state: Vec<u32>,
    pub listed: Vec<Vec<(u32, u16)>>,
}

impl Graph {
    pub fn into_chain(self, control: &Control) -> Result<Chain> {
        let incoming = transposed(&self.row_starts, &self.targets, &self.entries, control)?;
        let Self { states, events, verdicts, verdicts_of_state, listed, .. } = self;
        Ok(Chain { states, incoming, events, verdicts, verdicts_of_state, listed })
    }
}

pub(super) struct Chain {
    /// Before mirror images were lumped.
    pub states: u64,
    /// Row i lists the states that lead to state i. An entry is twice the index of its event,
    /// plus 1 where two such events lead to the same lumped state.
    pub incoming: CsMatI<u16, u32>,
    pub events: Vec<Event>,
    /// The distinct lists, by flow, of the cause of blocking, or of `CAUSES` plus the rank of the
    /// route that a request takes.
    pub verdicts: Vec<Box<[u8]>>,
    pub verdicts_of_state: Vec<u32>,
    /// The choice and start of the connections of each state, where asked for.
    pub listed: Vec<Vec<(u32, u16)>>,
}

impl Chain {
    pub fn bytes(&self) -> usize {
        6 * self.incoming.nnz() + 8 * self.incoming.rows() + self.verdicts.iter().map(|list| list.len()).sum::<usize>()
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
        };
        let by_entry = self.events.iter().map(rate).flat_map(|rate| [rate, 2.0 * rate]).collect();
        Rates { by_entry, stiffness: longest * instance.rate.max(1.0 / shortest) }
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
