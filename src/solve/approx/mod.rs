//! Approximations that solve each link alone and combine the links along a route.

pub(crate) mod baselines;
pub(crate) mod counts;
mod fixed_point;
mod gap;
mod layout;
mod link_chain;
mod pace;
mod product_form;
mod uniform;
pub(crate) mod wide;

use super::method::Method;
use super::options::Options;
use super::solution::Solution;
use crate::allocate::instance::Instance;
use crate::model::control::Control;
use crate::model::error::{Error, Result};
use crate::model::mode::Fit;
use layout::Layout;

pub(super) fn solve(instance: &Instance, method: Method, options: &Options, control: &Control) -> Result<Solution> {
    check_scope(instance, method)?;
    let slots = instance.spectra.plain_slots();
    let slots =
        slots.ok_or_else(|| unmodelled(method, "reserved slots, other than at the edges of every link alike"))?;
    let layout = || Layout::new(instance, &slots, control);
    let mut solution = match method {
        Method::Kaufman | Method::Binomial => baselines::solve(&layout()?, method, control),
        Method::Gap => gap::solve(instance, &slots, options, control),
        Method::Uniform if !instance.scenario.mode.conversion => uniform::solve(&layout()?, options, control),
        _ => product_form::solve(&layout()?, method, options, control),
    }?;
    solution.summary.method = method.name().into();
    if !instance.is_markov() {
        solution.summary.notes.push("the law of the holding times is not modelled, only their mean".into());
    }
    Ok(solution)
}

fn check_scope(instance: &Instance, method: Method) -> Result<()> {
    let scenario = instance.scenario;
    let nodes = scenario.network.node_count();
    let knows_fit = matches!(method, Method::Ees | Method::Soc | Method::Gap);
    let numbering = instance.spectra.numbering;
    let what = if scenario.policy.is_some() {
        "a custom policy"
    } else if scenario.protected {
        "protection"
    } else if scenario.defragmentation.is_some() {
        "defragmentation"
    } else if scenario.actual_interference().is_some() {
        "actual interference"
    } else if numbering.bands > 1 {
        "several bands"
    } else if numbering.cores > 1 {
        "several cores"
    } else if numbering.copies > 1 {
        "parallel fibres"
    } else if method != Method::Gap && instance.flows.iter().any(|flow| flow.choices.len() > 1) {
        "alternate routes"
    } else if knows_fit && matches!(scenario.mode.fit, Fit::Best | Fit::Exact) {
        "best fit or exact fit"
    } else if scenario.mode.conversion
        && scenario.converters.as_ref().is_some_and(|converters| converters.len() < nodes)
    {
        "converters at some nodes only"
    } else {
        return Ok(());
    };
    Err(unmodelled(method, what))
}

fn unmodelled(method: Method, what: &str) -> Error {
    Error::declined(format!("{}() does not model {what}; use simulate() or exact()", method.name()))
}
