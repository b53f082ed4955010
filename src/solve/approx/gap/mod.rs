//! The gap model: a reduced-load fixed point that follows how the free slots of a link fall into
//! gaps, and how neighbouring links fill together. docs/gap.md derives it.

mod continuity;
mod cuts;
mod elements;
mod foreign;
mod gaps;
mod joint;
mod link;
mod plan;
mod route;

use super::fixed_point::iterate;
use super::layout::{Blocking, Layout};
use super::pace::Pace;
use crate::model::control::Control;
use crate::model::error::Result;
use crate::solve::options::Options;
use crate::solve::solution::Solution;
use elements::Route;
use joint::Joint;
use link::LinkState;
use plan::Plan;
use rayon::prelude::*;
use route::{Chain, Passage};

/// Far below the error of the model itself.
const DEFAULT_TOLERANCE: f64 = 1e-3;
/// Routes are worked out in parallel in batches of this size, and then summed in their order.
const BATCH: usize = 256;
/// No load is thinned below this share of one Erlang, or of itself if that is less. Smaller ones
/// change no result, and would keep the iteration from settling.
const LEAST_LOAD: f64 = 1e-9;
/// After these, a link's first node may shrink but not grow. Otherwise its edge could flip between
/// two levels for ever.
const FREE_ITERATIONS: usize = 6;

/// Random fit drifts from simulation with more connections on a link than this.
const VALIDATED_CONNECTIONS: f64 = 200.0;

/// The links and joints under given loads.
struct Snapshot {
    states: Vec<LinkState>,
    joints: Vec<Joint>,
}

impl Snapshot {
    fn new(plan: &Plan, point: &[f64], most_joined: &[usize], control: &Control) -> Result<Self> {
        let links = (0..plan.links.len()).into_par_iter();
        let pace = Pace::in_round("links, in one round", plan.links.len(), control);
        let states = links
            .map(|fibre| pace.step().and_then(|()| LinkState::new(plan, fibre, point, most_joined[fibre], control)))
            .collect::<Result<Vec<_>>>()?;
        let pace = Pace::in_round("joints, in one round", plan.joints.len(), control);
        let joints = plan.joints.par_iter().zip(&point[plan.joint_offset..]).map(|(&fibres, &crossing)| {
            pace.step()?;
            Ok(Joint::new(plan, fibres, &states, crossing))
        });
        let joints = joints.collect::<Result<_>>()?;
        Ok(Self { states, joints })
    }

    fn chain<'a>(&'a self, plan: &'a Plan, route: &'a Route) -> Chain<'a> {
        Chain { plan, route, states: &self.states, joints: &self.joints }
    }

    /// By demand.
    fn passages(&self, plan: &Plan, route: &Route, control: &Control) -> Result<Vec<Passage>> {
        let chain = self.chain(plan, route);
        if plan.converts {
            Ok(route.demands.iter().map(|demand| chain.with_conversion(demand)).collect())
        } else {
            chain.without_conversion(control)
        }
    }

    /// The next loads, and the blocking by route and demand.
    fn thinned(&self, plan: &Plan, control: &Control) -> Result<(Vec<f64>, Vec<Vec<f64>>)> {
        let (mut loads, mut blocked) = (vec![0.0; plan.unknowns()], Vec::new());
        let pace = Pace::in_round("routes, in one round", plan.routes.len(), control);
        for batch in plan.routes.chunks(BATCH) {
            let passages = batch.par_iter().map(|route| pace.step().and_then(|()| self.passages(plan, route, control)));
            for (route, passages) in batch.iter().zip(passages.collect::<Result<Vec<_>>>()?) {
                self.add_loads(plan, route, &passages, &mut loads);
                blocked.push(passages.iter().map(|passage| passage.blocked).collect());
            }
        }
        Ok((loads, blocked))
    }

    fn add_loads(&self, plan: &Plan, route: &Route, passages: &[Passage], loads: &mut [f64]) {
        for (demand, passage) in route.demands.iter().zip(passages) {
            let thinned = |share: f64| (demand.erlang * share).max(LEAST_LOAD * demand.erlang.min(1.0));
            let carried = thinned(passage.accepted);
            route.joints.iter().for_each(|joint| loads[plan.joint_offset + joint] += carried * demand.width as f64);
            for ((&fibre, &place), passing) in route.fibres.iter().zip(&demand.places).zip(&passage.passing) {
                let (own, nodes) =
                    (&mut loads[plan.unknowns_of(fibre as usize, place)], &self.states[fibre as usize].nodes);
                own[0] += carried;
                let mut node = 0;
                for (level, load) in own[1..].iter_mut().enumerate() {
                    node += usize::from(nodes[node].level < level && node + 1 < nodes.len());
                    *load += thinned(passing[node]);
                }
            }
        }
    }
}

/// The offered loads, each route's scaled down so that it overloads none of its links by much.
fn start(plan: &Plan) -> Vec<f64> {
    let overload = |link: &elements::Link| {
        link.widths.iter().zip(&link.offered).map(|(&width, load)| width as f64 * load).sum::<f64>() / link.slots as f64
    };
    let overloads: Vec<_> = plan.links.iter().map(overload).collect();
    let mut loads = vec![0.0; plan.unknowns()];
    for route in &plan.routes {
        let worst = route.fibres.iter().map(|&fibre| overloads[fibre as usize]).fold(1.0, f64::max);
        for demand in &route.demands {
            let carried = demand.erlang / worst;
            route.joints.iter().for_each(|joint| loads[plan.joint_offset + joint] += carried * demand.width as f64);
            for (&fibre, &place) in route.fibres.iter().zip(&demand.places) {
                let own = &mut loads[plan.unknowns_of(fibre as usize, place)];
                own[0] += carried;
                own[1..].iter_mut().for_each(|load| *load += carried * overloads[fibre as usize].max(1.0));
            }
        }
    }
    loads
}

pub(super) fn solve(layout: &Layout, options: &Options, control: &Control) -> Result<Solution> {
    let plan = Plan::new(layout, control)?;
    let (mut iterations, mut most_joined) = (0, vec![usize::MAX; plan.links.len()]);
    let ((snapshot, blocked), convergence) = iterate(start(&plan), DEFAULT_TOLERANCE, options, control, |point| {
        let snapshot = Snapshot::new(&plan, point, &most_joined, control)?;
        iterations += 1;
        if iterations >= FREE_ITERATIONS {
            most_joined = snapshot.states.iter().map(|state| state.joined).collect();
        }
        let (loads, blocked) = snapshot.thinned(&plan, control)?;
        Ok((loads, (snapshot, blocked)))
    })?;
    let causes = plan.routes.par_iter().zip(&blocked).map(|(route, blocked)| {
        let chain = snapshot.chain(&plan, route);
        let of_demand = |(demand, &all): (_, &f64)| {
            control.check()?;
            let on_a_link = if plan.converts { all } else { chain.with_conversion(demand).blocked };
            Ok(Blocking { all: all.max(on_a_link), on_a_link, resource: chain.too_full(demand) })
        };
        route.demands.iter().zip(blocked).map(of_demand).collect::<Result<Vec<_>>>()
    });
    let causes = causes.collect::<Result<Vec<_>>>()?;
    let mut by_stream = plan.demand_of.iter().map(|&(route, demand)| causes[route][demand]);
    let mut solution = convergence.record(layout.solution(control, |_| Ok(by_stream.next().unwrap_or_default()))?);
    let is_crowded = |link: &elements::Link| {
        link.widths.last().is_some_and(|&widest| {
            widest > 1
                && link.offered.iter().sum::<f64>().min((link.slots / link.widths[0]) as f64) > VALIDATED_CONNECTIONS
        })
    };
    if !plan.packs && plan.links.iter().any(is_crowded) {
        solution.summary.notes.push(
            "gap() is not validated for random fit with so many connections on a link; check it with simulate()".into(),
        );
    }
    Ok(solution)
}
