//! The states of one link: counted by occupancy, or listed with their probabilities.

use super::class::classes;
use super::network::slot_count;
use super::outcome::scenario;
use super::register::attempt;
use crate::allocate::instance::Instance;
use crate::model::error::{Error, Result};
use crate::model::scenario::Scenario;
use crate::script::convert::{array, map, options, text};
use crate::script::host::Host;
use crate::solve::approx::counts::Counts;
use crate::solve::approx::wide::Wide;
use crate::solve::exact::{self, LinkState};
use crate::solve::options::{Counting, Options};
use rhai::{Array, Dynamic, Engine};
use std::sync::Arc;

/// A whole number while it is exact, then a float, and past the range of floats a text.
fn count_value(count: Wide, share: f64) -> Dynamic {
    let decimal_log = count.ln() / std::f64::consts::LN_10 + share.log10();
    match count.over(Wide::ONE) * share {
        _ if share == 0.0 || count.is_zero() => 0_i64.into(),
        plain @ ..9e15 => (plain.round() as i64).into(),
        plain if plain.is_finite() => plain.into(),
        _ => format!("{:.6}e{}", 10_f64.powf(decimal_log.fract()), decimal_log.floor()).into(),
    }
}

fn state_counts(host: &Host, slots: &Dynamic, mix: &Dynamic, given: &Dynamic) -> Result<Array> {
    let slots = slot_count(slots)?;
    let widths: Option<Vec<_>> = classes(mix)?.iter().map(|class| class.width()).collect();
    let widths = widths.ok_or_else(|| Error::invalid("state_counts needs widths, not bit rates"))?;
    let mut settings = Options::default();
    for counts in options("state_counts() option", given, &["counts"])?.values() {
        settings.set("counts", &text("counts", counts)?.as_str().into())?;
    }
    let counts = host.long(|control| {
        Counts::new(slots, &widths, &widths, settings.counts.unwrap_or(Counting::RandomFit), control)
    })?;
    let shares: Vec<_> = widths.iter().map(|&width| counts.blocked_shares(width)).collect();
    let at = |x: usize| {
        let states = counts.states[x];
        let by_class = |value: &dyn Fn(usize, f64) -> Dynamic| {
            array(widths.iter().zip(&shares).map(|(&width, shares)| value(width, shares[x]))).into()
        };
        map([
            ("occupancy", (x as i64).into()),
            ("states", count_value(states, 1.0)),
            (
                "non_blocking",
                by_class(&|width, blocked| count_value(counts.non_blocking(width, x), f64::from(blocked < 1.0))),
            ),
            (
                "fragmentation_blocking",
                by_class(&|width, _| count_value(counts.blocking[&width][x], f64::from(x + width <= slots))),
            ),
            ("resource_blocking", by_class(&|width, _| count_value(states, f64::from(x + width > slots)))),
            ("acceptance", by_class(&|_, blocked| (1.0 - blocked).into())),
        ])
    };
    Ok((0..=slots).filter(|&x| !counts.states[x].is_zero()).map(at).collect())
}

fn link_states(host: &Host, scenario: &Scenario) -> Result<Array> {
    let instance = Instance::new(scenario, &host.control)?;
    let mut states = host.long(|control| exact::link_states(&instance, control))?;
    let occupancy = |state: &LinkState| state.connections.iter().map(|connection| connection.2 as i64).sum::<i64>();
    states.sort_by_cached_key(|state| (occupancy(state), state.connections.clone()));
    let entry = |state: &LinkState| {
        let (mut pattern, mut counts) =
            (vec!['.'; instance.spectra.slots[0] as usize], vec![0_i64; scenario.classes.len()]);
        for &(class, start, width) in &state.connections {
            pattern[start..start + width].fill('=');
            pattern[start] = char::from_digit(class as u32 + 1, 36).unwrap_or('#');
            counts[class] += 1;
        }
        let widest_gap = pattern.split(|&slot| slot != '.').map(|gap| gap.len() as i64).max().unwrap_or(0);
        map([
            ("pattern", String::from_iter(pattern).into()),
            ("occupancy", occupancy(state).into()),
            ("connections", array(counts).into()),
            ("widest_gap", widest_gap.into()),
            ("probability", state.probability.into()),
        ])
    };
    Ok(states.iter().map(entry).collect())
}

pub(super) fn bind(engine: &mut Engine, host: &Arc<Host>) {
    let (plain, with_options, lister) = (host.clone(), host.clone(), host.clone());
    engine.register_fn("state_counts", move |slots: Dynamic, mix: Dynamic| {
        attempt(|| state_counts(&plain, &slots, &mix, &map([])))
    });
    engine.register_fn("state_counts", move |slots: Dynamic, mix: Dynamic, given: Dynamic| {
        attempt(|| state_counts(&with_options, &slots, &mix, &given))
    });
    engine.register_fn("link_states", move |study: Dynamic| attempt(|| link_states(&lister, &scenario(&study)?)));
}
