//! The allocation rule. The exact chain follows every window that it offers; the simulator draws one.

use super::instance::Instance;
use crate::model::error::{Result, bail};
use crate::model::mode::Fit;
use crate::model::policy::{Policy, Request, RouteOption};
use crate::model::spectrum::SlotSet;

/// Why a request is blocked. With several routes, the one that came closest decides.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Cause {
    /// A link has too few free slots.
    Resource,
    /// Every link has enough, but on one they are not adjacent.
    Fragmentation,
    /// Every link has a window, but they do not line up.
    Continuity,
    /// A custom policy declined a request that fits.
    Refused,
}

pub(crate) const CAUSES: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Admission {
    /// This choice, with one window for the whole route.
    Aligned(usize),
    /// This choice, with one window for each segment.
    Converted(usize),
    Blocked(Cause),
}

/// The slots that are free on all of `fibres`.
#[inline(always)]
pub(crate) fn common<S: SlotSet>(free: &[S], fibres: &[u16]) -> S {
    let mut set = free[fibres[0] as usize];
    for &fibre in &fibres[1..] {
        set = set.and(&free[fibre as usize]);
    }
    set
}

/// Narrows the possible starts, of which there is at least one, to those that `fit` may take.
#[inline(always)]
pub(crate) fn preferred<S: SlotSet>(fit: Fit, starts: &S) -> S {
    // A gap that is n slots too wide gives a run of n + 1 starts.
    let start = match fit {
        Fit::Random => return *starts,
        Fit::First => starts.first(),
        Fit::Last => starts.last(),
        Fit::Best => starts.runs().min_by_key(|&(_, length)| length).map_or(0, |run| run.0),
        Fit::Exact => starts.runs().find(|&(_, length)| length == 1).map_or(starts.first(), |run| run.0),
    };
    S::only(start)
}

/// Decides on a request of `flow`. On success `windows` holds the equally likely starts of the
/// route, or of each of its segments.
#[inline(always)]
pub(crate) fn admit<S: SlotSet>(
    instance: &Instance,
    free: &[S],
    flow: usize,
    windows: &mut Vec<S>,
) -> Result<Admission> {
    let mode = instance.scenario.mode;
    if let Some(policy) = &instance.scenario.policy
        && let Some(admission) = consult(&**policy, instance, free, flow, windows)?
    {
        return Ok(admission);
    }
    'routes: for choice in instance.flows[flow].choices() {
        let width = instance.choices[choice].width;
        let starts = common(free, instance.fibres(choice)).starts(width);
        windows.clear();
        if !starts.is_empty() {
            windows.push(preferred(mode.fit, &starts));
            return Ok(Admission::Aligned(choice));
        }
        if mode.conversion {
            for segment in instance.segments(choice) {
                let starts = common(free, segment).starts(width);
                if starts.is_empty() {
                    continue 'routes;
                }
                windows.push(preferred(mode.fit, &starts));
            }
            return Ok(Admission::Converted(choice));
        }
    }
    Ok(Admission::Blocked(cause(instance, free, flow)))
}

#[inline(always)]
fn cause<S: SlotSet>(instance: &Instance, free: &[S], flow: usize) -> Cause {
    let mut closest = Cause::Resource;
    for choice in instance.flows[flow].choices() {
        let width = instance.choices[choice].width;
        let mut worst = Cause::Continuity;
        for &fibre in instance.fibres(choice) {
            let free = &free[fibre as usize];
            if free.count() < width {
                worst = Cause::Resource;
            } else if free.starts(width).is_empty() {
                worst = worst.min(Cause::Fragmentation);
            }
        }
        closest = closest.max(worst);
    }
    closest
}

/// Asks a custom policy, unless no route has an aligned window.
#[inline(never)]
fn consult<S: SlotSet>(
    policy: &dyn Policy,
    instance: &Instance,
    free: &[S],
    flow: usize,
    windows: &mut Vec<S>,
) -> Result<Option<Admission>> {
    let network = &instance.scenario.network;
    let class = &instance.scenario.classes[instance.flows[flow].class as usize];
    let mut request = Request { class, options: Vec::new() };
    let mut choices = Vec::new();
    for choice in instance.flows[flow].choices() {
        let (width, links) = (instance.choices[choice].width, instance.links(choice));
        let free = common(free, instance.fibres(choice));
        let starts: Vec<usize> = free.starts(width).members().map(|start| start as usize).collect();
        if !starts.is_empty() {
            let (path, km) = (network.names_along(links), network.km_of(links));
            request.options.push(RouteOption { path, km, width: width as usize, free: free.count() as usize, starts });
            choices.push(choice);
        }
    }
    if choices.is_empty() {
        return Ok(None);
    }
    let Some((index, start)) = policy.choose(&request)? else {
        return Ok(Some(Admission::Blocked(Cause::Refused)));
    };
    let Some(option) = request.options.get(index) else {
        bail!("the policy chose option {index}, but the options are numbered 0 to {}", choices.len() - 1);
    };
    if option.starts.binary_search(&start).is_err() {
        bail!(
            "the policy chose start {start} on {}, where the request does not fit; choose one of the option's starts",
            option.path.join(" → ")
        );
    }
    windows.clear();
    windows.push(S::only(start as u32));
    Ok(Some(Admission::Aligned(choices[index])))
}
