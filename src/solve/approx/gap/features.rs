//! What the correction is told of a demand: mostly means over its links, each weighed by its part in the blocking.

use super::attempts::Failures;
use super::loads::{Loads, counted, sum_of};
use super::plan::{Demand, Plan};
use super::sharing::{MEASURES, Sharing};
use crate::model::control::Control;
use crate::model::error::Result;
use libm::{log, log1p};

const OF_KIND: usize = 44;
const OF_DEMAND: usize = 17;
pub(super) const FEATURES: usize = OF_KIND + MEASURES + OF_DEMAND;

/// Hazards are held within these, so that some link is always to blame.
const HAZARDS: (f64, f64) = (1e-30, 5.0);

/// The odds of waste are multiplied by this, to show how soon more waste would tell.
const MORE_WASTE: f64 = 3.0;

/// A link's traffic, in slots.
#[derive(Clone, Copy, Default)]
struct Carried {
    all: f64,
    /// On later routes, as the fixed point counts it and in full.
    overflow: f64,
    full_overflow: f64,
    /// Without a route that avoids the link.
    captive: f64,
    /// What comes on first routes, and what of that is blocked in the end.
    wanted: f64,
    lost: f64,
}

pub(super) struct Features<'a> {
    plan: &'a Plan,
    loads: &'a Loads,
    by_kind: Vec<[f32; OF_KIND]>,
    /// By kind, with `MORE_WASTE`.
    raised_hazards: Vec<f64>,
    sharing: Sharing,
    whole: Whole,
}

/// Over the network.
#[derive(Clone, Copy, Default)]
struct Whole {
    /// Shares of the Erlang, so that rates and holding times count only by their product.
    blocked: f64,
    rerouted: f64,
    /// The slots that later routes add.
    detours: f64,
    /// The use of a link: the mean over the traffic, and the most.
    usual_use: f64,
    most_use: f64,
}

/// Falls like the standard score of a tail, and levels off where nothing can be simulated.
fn depth(hazard: f64) -> f64 {
    log1p(1.0 / (hazard + 1e-12)).sqrt()
}

impl<'a> Features<'a> {
    pub fn new(plan: &'a Plan, loads: &'a Loads, control: &Control) -> Result<Self> {
        let (mut slot_loads, mut carried) =
            (vec![1e-200; plan.routes.len()], vec![Carried::default(); plan.links.len()]);
        let (mut failures, mut whole) = (Failures::new(), Whole::default());
        let offered = plan.demands.iter().map(|demand| demand.erlang).sum::<f64>() + 1e-200;
        for (index, demand) in plan.demands.iter().enumerate() {
            control.check_sparsely(index)?;
            failures.work_out(plan, demand, |kind| loads.hazards[kind]);
            let taken = failures.taken();
            let erlang = counted(plan, demand, taken);
            whole.blocked += demand.erlang / offered * failures.blocked();
            whole.rerouted += demand.erlang / offered * sum_of(!1, &taken);
            for (attempt, erlang) in plan.attempts(demand).iter().zip(erlang) {
                slot_loads[attempt.route] += erlang * attempt.width as f64;
            }
            for risk in plan.risks(demand) {
                let kind = plan.kinds[risk.kind as usize];
                let (link, width) = (&mut carried[kind.link], kind.width as f64);
                let own = width * sum_of(risk.own, &erlang);
                link.all += own;
                link.overflow += width * sum_of(risk.own & !1, &erlang);
                link.full_overflow += width * demand.erlang * sum_of(risk.own & !1, &taken);
                link.captive += if risk.stops.count_ones() as usize == demand.attempts.len() { own } else { 0.0 };
                link.wanted += width * demand.erlang * f64::from(risk.own & 1);
                link.lost += width * demand.erlang * f64::from(risk.own & 1) * failures.blocked();
            }
        }
        let total = |of: fn(&Carried) -> f64| carried.iter().map(of).sum::<f64>();
        let all = total(|link| link.all) + 1e-200;
        whole.detours = total(|link| link.full_overflow - link.overflow) / all;
        for (link, carried) in plan.links.iter().zip(&carried) {
            whole.usual_use += carried.all / all * carried.all / link.slots as f64;
            whole.most_use = whole.most_use.max(carried.all / link.slots as f64);
        }
        let raised = |kind| loads.waste.hazard(plan, &loads.links, kind, MORE_WASTE);
        let (raised_hazards, sharing) = ((0..plan.kinds.len()).map(raised).collect(), Sharing::new(plan, &slot_loads));
        let by_kind = vec![[0.0; OF_KIND]; plan.kinds.len()];
        let mut features = Self { plan, loads, by_kind, raised_hazards, sharing, whole };
        let around = features.around(&slot_loads);
        for (link, (carried, around)) in carried.iter().zip(around).enumerate() {
            control.check()?;
            features.describe_kinds(link, carried, around);
        }
        Ok(features)
    }

    /// The sum of the kinds' Erlang on a link, each times `of` its width.
    fn over_kinds(&self, link: usize, of: impl Fn(usize) -> f64) -> f64 {
        self.plan.links[link].kinds.iter().map(|&kind| self.loads.offered[kind] * of(self.plan.kinds[kind].width)).sum()
    }

    /// By link, over the routes of its traffic: how entangled their links are, and the logarithm of
    /// the width that holds a slot there.
    fn around(&self, slot_loads: &[f64]) -> Vec<[f64; 2]> {
        let Self { plan, sharing, .. } = self;
        let held = |link| log(self.over_kinds(link, |d| (d * d) as f64) / self.over_kinds(link, |d| d as f64));
        let own: Vec<_> = (0..plan.links.len()).map(|link| [sharing.by_link[link][0], held(link)]).collect();
        let mut around = vec![[0.0; 2]; plan.links.len()];
        for (route, load) in plan.routes.iter().zip(slot_loads) {
            let links = &plan.hops[route.hops.clone()];
            let used: f64 = links.iter().map(|&link| sharing.used[link]).sum();
            for i in 0..2 {
                let mean: f64 = links.iter().map(|&link| own[link][i] * (sharing.used[link] / used)).sum();
                links.iter().for_each(|&link| around[link][i] += mean * (load / sharing.used[link]));
            }
        }
        around
    }

    fn describe_kinds(&mut self, link: usize, carried: &Carried, around: [f64; 2]) {
        let (plan, loads, shared) = (self.plan, self.loads, self.sharing.by_link[link]);
        let [count, mean, variance, skew] =
            [0, 1, 2, 3].map(|power| self.over_kinds(link, |d| (d as u64).pow(power) as f64));
        let (held, all, kinds) = (variance / mean, carried.all + 1e-200, &plan.links[link].kinds);
        let slot_share = |kind: usize| loads.offered[kind] * plan.kinds[kind].width as f64 / mean;
        let alike: f64 = kinds.iter().map(|&kind| slot_share(kind) * slot_share(kind)).sum();
        let mean_hazard: f64 = kinds.iter().map(|&kind| slot_share(kind) * loads.hazards[kind].min(HAZARDS.1)).sum();
        let widest = kinds.iter().map(|&kind| plan.kinds[kind].width).max().unwrap_or(1) as f64;
        let left_over = |whole: usize, part: usize| (whole % part) as f64;
        // What is left when the one width goes into the gap of the other.
        let misfit = |d: usize| {
            self.over_kinds(link, |other| other as f64 * left_over(d.max(other), d.min(other)) / d.max(other) as f64)
                / mean
        };
        let misfits: Vec<_> = kinds.iter().map(|&kind| misfit(plan.kinds[kind].width)).collect();
        let usual_misfit: f64 = kinds.iter().zip(&misfits).map(|(&kind, misfit)| slot_share(kind) * misfit).sum();
        let own_use = all / plan.links[link].slots as f64;
        for (&kind, misfit) in kinds.iter().zip(misfits) {
            let (d, slots) = (plan.kinds[kind].width, plan.kinds[kind].slots);
            let (width, size) = (d as f64, slots as f64);
            let share = |of: &dyn Fn(usize) -> f64| self.over_kinds(link, |other| other as f64 * of(other)) / mean;
            // The fewest connections that can leave no window, if each has a gap beside it that is just too narrow.
            let [needed, of_widest] = [held, widest].map(|other| (size - width + 1.0) / (other + width - 1.0));
            let fewest = of_widest.ceil();
            let lost = (size - width - (fewest - 1.0) * widest).max(0.0);
            // The connections that are about as wide, or wider.
            let wide = self.over_kinds(link, |other| libm::pow((other as f64 / width).min(1.0), 4.0));
            let described = [
                log(size / held),
                held / size,
                log(width / held),
                log(width),
                1.0 / width,
                log(held * (count / mean)),
                log(skew / variance / held),
                around[1] - log(held),
                alike,
                slot_share(kind),
                share(&|other| (1.0 - width / other as f64).max(0.0)).sqrt(),
                share(&|other| (1.0 - other as f64 / width).max(0.0)).sqrt(),
                misfit,
                usual_misfit,
                log(0.01 + wide),
                // Those that overlap a window at a random place, against what it takes to spoil all windows.
                log(1e-3 + (count * (width - 1.0) + mean) / size),
                log(log1p(size / width)),
                log(1e-3 + own_use / (self.whole.usual_use + 1e-200)),
                own_use / (self.whole.most_use + 1e-200),
                share(&|other| 1.0 / other as f64),
                // Few connections fit, and it matters how they do.
                (left_over(slots, d) / width - 0.5) * (width / size).sqrt(),
                share(&|other| left_over(slots - d, other) / other as f64 - 0.5) * (held / size).sqrt(),
                1.0 / (1.0 + needed),
                (fewest - of_widest - 0.5) / fewest,
                1.0 / fewest,
                lost / size,
                depth(loads.links[link].hazard(d, slots, lost, 1)),
                log(loads.waste.odds[kind].max(1e-4)),
                log(mean / size + 0.01),
                all / size,
                depth(loads.hazards[kind]),
                depth(loads.waste.hazard(plan, &loads.links, kind, 0.0)),
                depth(self.raised_hazards[kind]),
                depth(mean_hazard),
                log1p(shared[0]),
                log1p(shared[1]),
                log1p(shared[2]),
                shared[3],
                shared[4],
                log1p(around[0]),
                (carried.overflow / all).sqrt(),
                (carried.full_overflow / size).sqrt(),
                carried.captive / all,
                (carried.lost / (carried.wanted + all)).sqrt(),
            ];
            self.by_kind[kind] = described.map(|value| value as f32);
        }
    }

    /// It leaves the fixed point's own answer in `failures`.
    pub fn of(&self, demand: &Demand, failures: &mut Failures) -> [f32; FEATURES] {
        let (plan, risks) = (self.plan, self.plan.risks(demand));
        let mut depths_under = |hazards: &[f64]| {
            failures.work_out(plan, demand, |kind| (hazards[kind] + HAZARDS.0).min(HAZARDS.1));
            let (taken, blocked) = (failures.taken(), failures.blocked());
            let (accepted, later) = (sum_of(!0, &taken) + 1e-300, sum_of(!1, &taken));
            // Of all routes, and of the first.
            [depth(blocked / accepted), depth((blocked + later) / (taken[0] + 1e-300))]
        };
        let (raised, depths) = (depths_under(&self.raised_hazards), depths_under(&self.loads.hazards));
        let (mut features, mut shared) = ([0.0; FEATURES], [0.0; MEASURES]);
        let blames: Vec<_> = failures.blame(risks).collect();
        let (total, mut evenness, mut on_first, mut stopped) = (blames.iter().sum::<f64>().max(1e-300), 0.0, 0.0, 0.0);
        for (risk, blame) in risks.iter().zip(blames) {
            let weight = blame / total;
            // Smaller weights would only slow the sums down, as subnormal numbers.
            if weight > 1e-9 {
                let of_kind = &self.by_kind[risk.kind as usize];
                features.iter_mut().zip(of_kind).for_each(|(mean, own)| *mean += weight as f32 * own);
                shared
                    .iter_mut()
                    .zip(self.sharing.by_hop[risk.hop as usize])
                    .for_each(|(mean, own)| *mean += weight * own);
                evenness += weight.sqrt();
                on_first += weight * f64::from(risk.stops & 1);
                stopped += weight * f64::from(risk.stops.count_ones());
            }
        }
        let (attempts, blocked) = (plan.attempts(demand), failures.blocked());
        let routes = attempts.len() as f64;
        let size = |rank: usize| (attempts[rank].width * plan.routes[attempts[rank].route].length) as f64;
        let first = &plan.routes[attempts[0].route];
        let first_slots = plan.links[plan.hops[first.hops.start]].slots as f64;
        let of_demand = [
            f64::from(plan.converts),
            depths[0],
            depths[1],
            raised[0],
            raised[1],
            log(evenness.max(1.0)),
            1.0 / routes,
            // The number of links that must block at once.
            total / (blocked + 1e-300),
            on_first,
            stopped / routes,
            log(first.hops.len() as f64),
            log(1e-3 + demand.erlang * attempts[0].width as f64 / first_slots),
            log(attempts.iter().map(|own| own.width as f64).sum::<f64>() / routes / attempts[0].width as f64),
            log((0..attempts.len()).map(size).sum::<f64>() / routes / size(0)),
            depth(self.whole.blocked),
            self.whole.rerouted.sqrt(),
            self.whole.detours.max(0.0).sqrt(),
        ];
        let rest = shared.map(log1p).into_iter().chain(of_demand);
        features[OF_KIND..].iter_mut().zip(rest).for_each(|(feature, value)| *feature = value as f32);
        features
    }
}
