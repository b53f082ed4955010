//! Kaufman and Binomial: each link is offered all the load routed over it, with no thinning.

use super::layout::{Blocking, Layout, any_of, too_full};
use super::link_chain::{kaufman_roberts, mean};
use super::pace::Pace;
use crate::model::control::Control;
use crate::model::error::Result;
use crate::solve::method::Method;
use crate::solve::solution::Solution;

/// The note of a result that is not the formula's alone.
pub(crate) const RAISED_IN_OVERLOAD: &str =
    "the widths cannot fill an overloaded link, so binomial() is raised to kaufman() there";

/// The chance of no run of `width` free slots among `slots`, each busy independently.
fn no_window(slots: usize, width: usize, busy: f64) -> f64 {
    // The first busy slot follows fewer than `width` free ones.
    let first_busy: Vec<f64> =
        std::iter::successors(Some(busy), |chance| Some(chance * (1.0 - busy))).take(width).collect();
    let mut none = vec![1.0; slots + 1];
    for length in width..=slots {
        none[length] = first_busy.iter().zip(none[..length].iter().rev()).map(|(first, rest)| first * rest).sum();
    }
    none[slots]
}

pub(super) fn solve(layout: &Layout, method: Method, control: &Control) -> Result<Solution> {
    let (mut busy, mut full, mut shut) = (Vec::new(), Vec::new(), Vec::new());
    let (mut jammed, mut was_raised) = (Vec::new(), false);
    for link in &layout.links {
        control.check()?;
        let occupancy = kaufman_roberts(link.slots, &link.kinds);
        let share = (mean(&occupancy) / link.slots as f64).min(1.0);
        busy.push(share);
        // Slots that no connection can use stay free at any load, and must not pass for windows.
        let narrowest = link.kinds.iter().map(|kind| kind.width).min().unwrap_or(1);
        jammed.push(link.slots % narrowest > 0 && (1.0 - share) * (link.slots as f64) < narrowest as f64);
        full.push(link.kinds.iter().map(|kind| too_full(&occupancy, kind.width)).collect::<Vec<_>>());
        let kinds = link.kinds.iter().filter(|_| method == Method::Binomial);
        shut.push(
            kinds
                .map(|kind| control.check().map(|()| no_window(link.slots, kind.width, share)))
                .collect::<Result<Vec<_>>>()?,
        );
    }
    let pace = Pace::once("routes", layout.streams.len(), control);
    let mut solution = layout.solution(control, |stream| {
        let resource = layout.on_any_link(stream, |fibre, kind| full[fibre][kind]);
        if method == Method::Kaufman {
            return Ok(Blocking { all: resource, on_a_link: resource, resource });
        }
        pace.step()?;
        let on_a_link = layout.on_any_link(stream, |fibre, kind| shut[fibre][kind]);
        let fibres = || stream.fibres.iter().map(|&fibre| fibre as usize);
        let aligned = || {
            let room = fibres().map(|fibre| layout.links[fibre].slots).min().unwrap_or(0);
            no_window(room, stream.width, any_of(fibres().map(|fibre| busy[fibre])))
        };
        let all = if layout.instance.scenario.mode.conversion { on_a_link } else { aligned() };
        if all < resource * (1.0 - 1e-9) && fibres().any(|fibre| jammed[fibre]) {
            was_raised = true;
            return Ok(Blocking { all: resource, on_a_link: resource, resource });
        }
        Ok(Blocking { all, on_a_link, resource })
    })?;
    solution.summary.notes.extend(was_raised.then(|| RAISED_IN_OVERLOAD.into()));
    Ok(solution)
}
