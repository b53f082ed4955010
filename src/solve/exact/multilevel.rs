//! Multilevel aggregation, for chains with slow modes that sweeps alone barely move.
//!
//! Each state joins one from which it draws much of its inflow, so an aggregate never spans a slow
//! transition. The flows between aggregates form a smaller chain, whose solution rescales them.

use super::generator::{FLOOR, Generator};
use crate::model::control::Control;
use crate::model::error::Result;
use sprs::CsMatI;

/// All levels together, for each transition of the chain.
pub(super) const BYTES_PER_TRANSITION: usize = 48;
const SMALL_ENOUGH: usize = 64;
const NONE: u32 = u32::MAX;

pub(super) struct Level {
    aggregate_of: Vec<u32>,
    /// For each finer transition, its place in `flows`; `NONE` within an aggregate.
    place_of: Vec<u32>,
    flows: CsMatI<f64, u32>,
    coarser: Option<Box<Level>>,
}

/// Improves `x`, building the levels from it where there are none.
pub(super) fn cycle<V: Copy>(
    chain: &Generator<V, impl Fn(V) -> f64>,
    x: &mut [f64],
    level: &mut Option<Box<Level>>,
    control: &Control,
) -> Result<()> {
    chain.sweep(x, 0..x.len(), control)?;
    let level = match level {
        Some(level) => level,
        None => level.insert(Box::new(Level::new(chain, x, control)?)),
    };
    let (flows, mut places) = (level.flows.data_mut(), level.place_of.iter());
    flows.fill(0.0);
    for state in 0..x.len() {
        control.check_sparsely(state)?;
        for ((source, rate), &place) in chain.row(state).zip(&mut places) {
            flows.get_mut(place as usize).into_iter().for_each(|flow| *flow += x[source] * rate);
        }
    }
    let factors = factors(level, control)?;
    x.iter_mut()
        .zip(&level.aggregate_of)
        .for_each(|(x, &aggregate)| *x = (*x * factors[aggregate as usize]).clamp(FLOOR, 1.0 / FLOOR));
    chain.sweep(x, (0..x.len()).rev(), control)
}

fn factors(level: &mut Level, control: &Control) -> Result<Vec<f64>> {
    let coarse = Generator::new(&level.flows, std::convert::identity, control)?;
    if coarse.states() <= SMALL_ENOUGH {
        return Ok(coarse.eliminate());
    }
    let mut factors = vec![1.0; coarse.states()];
    cycle(&coarse, &mut factors, &mut level.coarser, control)?;
    Ok(factors)
}

impl Level {
    fn new<V: Copy>(chain: &Generator<V, impl Fn(V) -> f64>, x: &[f64], control: &Control) -> Result<Self> {
        let (aggregate_of, count) = aggregates(chain, x, control)?;
        let mut members: Vec<u32> = (0..x.len() as u32).collect();
        members.sort_by_key(|&state| aggregate_of[state as usize]);
        let first_entries = chain.incoming.indptr().into_raw_storage();
        let (mut starts, mut sources, mut row) = (vec![0], Vec::new(), Vec::new());
        let (mut place_of, mut place_in_row) = (vec![NONE; chain.incoming.nnz()], vec![NONE; count]);
        for members in members.chunk_by(|&a, &b| aggregate_of[a as usize] == aggregate_of[b as usize]) {
            control.check_sparsely(starts.len())?;
            let own = aggregate_of[members[0] as usize];
            let entries =
                || members.iter().flat_map(|&state| first_entries[state as usize]..first_entries[state as usize + 1]);
            let origin = |entry: u32| aggregate_of[chain.incoming.indices()[entry as usize] as usize];
            row.clear();
            row.extend(entries().map(origin).filter(|&origin| origin != own));
            row.sort_unstable();
            row.dedup();
            row.iter().zip(sources.len() as u32..).for_each(|(&origin, place)| place_in_row[origin as usize] = place);
            place_in_row[own as usize] = NONE;
            entries().for_each(|entry| place_of[entry as usize] = place_in_row[origin(entry) as usize]);
            sources.extend_from_slice(&row);
            starts.push(sources.len() as u32);
        }
        let zeros = vec![0.0; sources.len()];
        Ok(Self { aggregate_of, place_of, flows: CsMatI::new((count, count), starts, sources, zeros), coarser: None })
    }
}

/// Aggregates of two or more, numbered in the order of their first states.
fn aggregates<V: Copy>(
    chain: &Generator<V, impl Fn(V) -> f64>,
    x: &[f64],
    control: &Control,
) -> Result<(Vec<u32>, usize)> {
    const STRONG: f64 = 0.5;
    let (mut aggregate_of, mut sizes) = (vec![NONE; x.len()], Vec::<u32>::new());
    for state in (0..x.len()).rev() {
        control.check_sparsely(state)?;
        if aggregate_of[state] != NONE {
            continue;
        }
        let inflows = chain.row(state).map(|(source, rate)| (source, x[source] * rate));
        let most = inflows.clone().map(|(_, flow)| flow).fold(0.0, f64::max);
        let size = |source: usize| sizes.get(aggregate_of[source] as usize).copied().unwrap_or(0);
        let strong = inflows.filter(|&(_, flow)| flow >= STRONG * most);
        let partner =
            strong.min_by(|a, b| size(a.0).cmp(&size(b.0)).then(b.1.total_cmp(&a.1))).map_or(state, |best| best.0);
        if aggregate_of[partner] == NONE {
            aggregate_of[partner] = sizes.len() as u32;
            sizes.push(1);
        }
        aggregate_of[state] = aggregate_of[partner];
        sizes[aggregate_of[state] as usize] += 1;
    }
    let (mut numbers, mut count) = (vec![NONE; sizes.len()], 0);
    for aggregate in &mut aggregate_of {
        if numbers[*aggregate as usize] == NONE {
            numbers[*aggregate as usize] = count;
            count += 1;
        }
        *aggregate = numbers[*aggregate as usize];
    }
    Ok((aggregate_of, count as usize))
}
