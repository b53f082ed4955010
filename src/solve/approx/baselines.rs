//! Kaufman and Binomial: each link is offered all the load routed over it, with no thinning.

use super::layout::{Blocking, Layout, any_of, too_full};
use super::link_chain::{kaufman_roberts, mean};
use crate::model::control::Control;
use crate::model::error::Result;
use crate::solve::method::Method;
use crate::solve::solution::Solution;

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
    for link in &layout.links {
        control.check()?;
        let occupancy = kaufman_roberts(link.slots, &link.kinds);
        let share = (mean(&occupancy) / link.slots as f64).min(1.0);
        busy.push(share);
        full.push(link.kinds.iter().map(|kind| too_full(&occupancy, kind.width)).collect::<Vec<_>>());
        let kinds = link.kinds.iter().filter(|_| method == Method::Binomial);
        shut.push(
            kinds
                .map(|kind| control.check().map(|()| no_window(link.slots, kind.width, share)))
                .collect::<Result<Vec<_>>>()?,
        );
    }
    layout.solution(control, |stream| {
        let resource = layout.on_any_link(stream, |fibre, kind| full[fibre][kind]);
        if method == Method::Kaufman {
            return Ok(Blocking { all: resource, on_a_link: resource, resource });
        }
        control.check()?;
        let on_a_link = layout.on_any_link(stream, |fibre, kind| shut[fibre][kind]);
        let fibres = || stream.fibres.iter().map(|&fibre| fibre as usize);
        let aligned = || {
            let room = fibres().map(|fibre| layout.links[fibre].slots).min().unwrap_or(0);
            no_window(room, stream.width, any_of(fibres().map(|fibre| busy[fibre])))
        };
        Ok(Blocking {
            all: if layout.instance.scenario.mode.conversion { on_a_link } else { aligned() },
            on_a_link,
            resource,
        })
    })
}
