//! The settings of a scenario that are closures.

use super::register::attempt;
use crate::model::scenario::Scenario;
use crate::script::callback::{BuildEngine, Callback};
use crate::script::convert::{node_value, number};
use crate::script::host::Host;
use rhai::{Engine, FnPtr, NativeCallContext};
use std::sync::Arc;

pub(super) fn bind(engine: &mut Engine, host: &Arc<Host>, build: BuildEngine) {
    let (for_rates, for_policy) = (host.clone(), host.clone());
    engine.register_fn("rates", move |call: NativeCallContext, scenario: &mut Scenario, rate: FnPtr| {
        let rate = Callback::new(&for_rates, build, &call, rate);
        attempt(|| {
            scenario.rates(move |from, to, class| {
                number("a rate", &rate.call((node_value(from), node_value(to), class.clone()))?)
            })
        })
    });
    engine.register_fn("policy", move |call: NativeCallContext, scenario: &mut Scenario, choose: FnPtr| {
        scenario.policy(Callback::new(&for_policy, build, &call, choose))
    });
}
