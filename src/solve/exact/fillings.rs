//! A lower bound on the number of states under any rule, from filling the network by that rule.
//!
//! Any connections of a filling may leave, so each subset is a state. A filling of a connections has 2^a of
//! them, and two with c connections in common share 2^c. By Cauchy and Schwarz, all fillings together
//! have at least (Σ 2^a)² / Σ 2^c subsets, where the second sum is over all ordered pairs.

use crate::allocate::admission::Witness;
use crate::allocate::cause::Cause;
use crate::allocate::occupancy::Occupancy;
use crate::allocate::rule::{Rule, Workspace};
use crate::allocate::slots::any::Piece;
use crate::allocate::slots::cpu::AnyWidth;
use crate::model::error::Result;
use crate::solve::traffic::random::Random;
use rustc_hash::FxHashMap;
use std::time::Instant;

const MOST_FILLINGS: usize = 4_000;
/// A slow policy gets fewer fillings. That may delay a refusal, and changes no result.
const MOST_SECONDS: f64 = 0.4;
/// A filling ends with this many connections, or after this many blocked requests.
const ENOUGH: usize = 64;
const PATIENCE: usize = 12;

struct Unseen;

impl Witness for Unseen {
    fn blocked(&mut self, _: usize, _: impl FnOnce() -> Cause) {}
    fn rerouted(&mut self, _: usize) {}
    fn moved(&mut self, _: usize) {}
}

struct Filler<'a> {
    rule: &'a Rule<'a>,
    network: Occupancy<AnyWidth>,
    workspace: Workspace<'a, AnyWidth>,
    random: Random,
}

impl Filler<'_> {
    /// The slots of each connection. A request is the smallest of `candidates`, as small ones make more states.
    fn fill(&mut self, candidates: usize) -> Result<Vec<Vec<Piece>>> {
        let Self { rule, network, workspace, random } = self;
        let (instance, mut held, mut blocked) = (rule.instance, Vec::new(), 0);
        let size = |&flow: &usize| {
            let first = instance.flows[flow].choices().next();
            first.map_or(usize::MAX, |own| instance.choices[own].width as usize * instance.fibres(own).len())
        };
        while held.len() < ENOUGH && blocked < PATIENCE {
            let flows = (0..candidates).map(|_| random.below(instance.flows.len() as u32) as usize);
            let flow = flows.min_by_key(size).unwrap_or(0);
            let admission = rule.admit(network, flow, workspace, &mut |count| random.below(count));
            match rule.connect(network, flow, admission, workspace, &mut Unseen) {
                connection if connection == rule.nothing() => blocked += 1,
                connection => held.push((flow, connection)),
            }
        }
        let placements = held.iter().filter_map(|&(flow, own)| rule.placement(&network.ledger, flow, own));
        let mut all: Vec<_> = placements.map(|own| own.pieces).collect();
        all.iter_mut().for_each(|pieces| pieces.sort_unstable_by_key(|piece| piece.fibre));
        held.into_iter().for_each(|(_, connection)| rule.release(network, connection));
        rule.pause(workspace).map(|()| all)
    }
}

/// Gives `check` ever higher bounds, for as long as one might yet fail it.
pub(super) fn check_bounds(rule: &Rule, check: impl Fn(f64) -> Result<()>) -> Result<()> {
    let (network, started) = (rule.empty_network(), Instant::now());
    let mut filler = Filler { rule, workspace: rule.workspace(&network), network, random: Random::new([0x5b; 16]) };
    // By connection: the fillings that have it.
    let mut holders = FxHashMap::<Vec<Piece>, Vec<usize>>::default();
    let (mut subsets, mut shared, mut most) = (0.0, 0.0, 0.0);
    for index in 0..MOST_FILLINGS {
        let (filling, mut in_common) = (filler.fill(1 + index % 4)?, vec![1.0; index]);
        let own = 2_f64.powi(filling.len() as i32);
        for connection in filling {
            let holders = holders.entry(connection).or_default();
            holders.iter().for_each(|&other| in_common[other] *= 2.0);
            holders.push(index);
        }
        (subsets, shared) = (subsets + own, shared + own + 2.0 * in_common.iter().sum::<f64>());
        most = own.max(most);
        check(most.max(subsets * subsets / shared))?;
        // What all the fillings would give, were they like these.
        let more = MOST_FILLINGS as f64 / (index + 1) as f64;
        let hoped_for = subsets * subsets / (subsets / more + shared - subsets);
        if (index >= 15 && check(2.0 * hoped_for).is_ok()) || started.elapsed().as_secs_f64() > MOST_SECONDS {
            break;
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::allocate::instance::Instance;
    use crate::model::error::Error;
    use crate::{Class, Control, Network, Scenario, Solver};
    use std::cell::Cell;

    #[test]
    fn the_bound_is_below_the_count_and_above_that_of_one_filling() {
        let on = |network: Network, slots: usize, mode: &str| {
            let study = Scenario::new(&network.slots(slots).unwrap(), &Class::list(&[2, 3]).unwrap()).unwrap();
            study.load(1.0).unwrap().mode(mode).unwrap()
        };
        let line = Network::line(3).unwrap().one_way().unwrap();
        let studies = [
            (on(Network::single_link(), 16, "FF"), 8),
            (on(line.clone(), 6, "RF-SC"), 6),
            (on(line, 7, "FF").heuristic("MSCL-KSP").unwrap(), 6),
            (on(Network::ring(3).unwrap(), 5, "FF").protect(), 4),
        ];
        for (study, most_connections) in studies {
            let (control, states) = (Control::default(), Solver::exact().solve(&study).unwrap().states as f64);
            let (instance, highest) = (Instance::new(&study, &control).unwrap(), Cell::new(0.0));
            let check = |bound: f64| {
                if bound > states {
                    return Err(Error::declined("too many"));
                }
                highest.set(bound.max(highest.get()));
                Ok(())
            };
            check_bounds(&Rule::new(&instance, &control).unwrap(), check).unwrap();
            assert!(highest.get() > 2_f64.powi(most_connections), "{study}: {} of {states}", highest.get());
        }
    }
}
