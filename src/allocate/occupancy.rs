//! One copy of a network, and the two steps by which every simulator changes it.

use super::admission::{Admission, Cause};
use super::choices::Part;
use super::rule::{Rule, Workspace};
use super::slots::block::{Block, Layout};
use super::slots::spectrum::Spectrum;

/// What a request holds: one part, or nothing, or the number of a row that lists several parts.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Connection(Part);

/// Marks the tail of a part as the number of a row.
const IN_PARTS: u32 = 1 << 31;

impl Connection {
    pub fn nothing(rule: &Rule) -> Self {
        Self(rule.choices.nothing)
    }

    #[inline(always)]
    pub fn words(&mut self) -> [&mut u64; 2] {
        self.0.words()
    }
}

/// Hears of the requests that do not take their first choice.
pub(crate) trait Witness {
    /// The cause takes time to find, so it is worked out only if asked for.
    fn blocked(&mut self, flow: usize, cause: impl FnOnce() -> Cause);
    fn rerouted(&mut self, choice: usize);
}

#[derive(Clone, Default)]
struct Row {
    choice: usize,
    starts: Vec<u16>,
}

pub(crate) struct Occupancy<L: Layout> {
    pub spectrum: Spectrum<L>,
    rows: Vec<Row>,
    vacant_rows: Vec<u32>,
}

impl<L: Layout> Occupancy<L> {
    pub fn empty(rule: &Rule) -> Self {
        Self { spectrum: rule.empty_spectrum(), rows: Vec::new(), vacant_rows: Vec::new() }
    }

    #[inline(always)]
    pub fn copy_from(&mut self, other: &Self) {
        self.spectrum.copy_from(&other.spectrum);
        // Rows keep their memory, as copies are made all the time.
        self.rows.resize_with(other.rows.len(), Row::default);
        for (own, other) in self.rows.iter_mut().zip(&other.rows) {
            own.choice = other.choice;
            own.starts.clone_from(&other.starts);
        }
        self.vacant_rows.clone_from(&other.vacant_rows);
    }

    /// Takes the slots that the rule has just given to a request.
    #[inline(always)]
    pub fn connect(
        &mut self,
        rule: &Rule,
        flow: usize,
        admission: Admission,
        workspace: &mut Workspace<L>,
        witness: &mut impl Witness,
    ) -> Connection {
        let (rank, part) = match admission {
            Admission::Aligned { rank, part } => {
                self.spectrum.take(rule.choices.fibres(&part), part.start(), part.width());
                (rank, part)
            }
            Admission::Converted { rank } => (rank, self.take_parts(rule, rule.choice(flow, rank), &workspace.starts)),
            Admission::NoRoom => {
                witness.blocked(flow, || rule.cause(&self.spectrum, flow, workspace));
                return Connection::nothing(rule);
            }
            Admission::Refused => {
                witness.blocked(flow, || Cause::Refused);
                return Connection::nothing(rule);
            }
        };
        if rank > 0 {
            witness.rerouted(rule.choice(flow, rank));
        }
        Connection(part)
    }

    #[inline(always)]
    pub fn release(&mut self, rule: &Rule, Connection(part): Connection) {
        if part.tail() < IN_PARTS {
            self.spectrum.release(rule.choices.fibres(&part), part.start(), part.width());
        } else {
            self.mark_parts(rule, part.tail() - IN_PARTS, true);
            self.vacant_rows.push(part.tail() - IN_PARTS);
        }
    }

    #[inline(never)]
    fn take_parts(&mut self, rule: &Rule, choice: usize, starts: &[u16]) -> Part {
        let row = self.vacant_rows.pop().unwrap_or_else(|| {
            self.rows.push(Row::default());
            self.rows.len() as u32 - 1
        });
        self.rows[row as usize].choice = choice;
        starts.clone_into(&mut self.rows[row as usize].starts);
        self.mark_parts(rule, row, false);
        rule.choices.nothing.with_tail(IN_PARTS + row)
    }

    #[inline(never)]
    fn mark_parts(&mut self, rule: &Rule, row: u32, free: bool) {
        L::Block::compiled(
            #[inline(always)]
            || {
                let Row { choice, starts } = &self.rows[row as usize];
                let width = rule.instance.choices[*choice].width;
                for (segment, &start) in rule.instance.segments(*choice).zip(starts) {
                    match free {
                        true => self.spectrum.release(segment, start.into(), width),
                        false => self.spectrum.take(segment, start.into(), width),
                    }
                }
            },
        );
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::allocate::instance::Instance;
    use crate::allocate::slots::cpu::UpTo128;
    use crate::{Class, Control, Network, RouteOrder, Scenario};
    use rand_core::{Rng, SeedableRng};

    impl Witness for u32 {
        fn blocked(&mut self, _: usize, _: impl FnOnce() -> Cause) {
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
            let rule = Rule::new(&instance, &Control::default()).unwrap();
            let (mut network, mut rng) = (Occupancy::<UpTo128>::empty(&rule), rand_pcg::Pcg64Mcg::seed_from_u64(7));
            let (mut live, mut blocked, mut workspace) = (Vec::new(), 0, rule.workspace(&network.spectrum));
            for _ in 0..20_000 {
                let flow = rng.next_u32() as usize % instance.flows.len();
                let admission = rule.admit(&network.spectrum, flow, &mut workspace, &mut || rng.next_u64());
                live.push(network.connect(&rule, flow, admission, &mut workspace, &mut blocked));
                if live.len() > 200 {
                    network.release(&rule, live.swap_remove(rng.next_u32() as usize % 200));
                }
            }
            assert!(blocked > 0);
            live.into_iter().for_each(|connection| network.release(&rule, connection));
            let empty = rule.empty_spectrum::<UpTo128>();
            assert!((0..42).all(|fibre| network.spectrum.fibre(fibre) == empty.fibre(fibre)), "{mode}");
        }
    }
}
