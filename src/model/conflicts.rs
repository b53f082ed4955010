//! Settings that cannot go together.

use super::defragmentation::Defragmentation;
use super::error::{Result, bail};
use super::scenario::Scenario;

impl Scenario {
    pub(crate) fn check_conflicts(&self) -> Result<()> {
        let when = |is_set: bool, name: &str| is_set.then(|| name.to_owned());
        let (actual, lanes) = (self.actual_interference(), &self.network.lanes);
        let actual = actual.map(|model| format!("{model} with interference \"actual\""));
        let conversion = when(self.mode.conversion, &format!("mode {}", self.mode));
        let (protect, policy) = (when(self.protected, "protect()"), when(self.policy.is_some(), "a policy"));
        let defragment = when(self.defragmentation.is_some(), "defragment()");
        let ideal = when(matches!(self.defragmentation, Some(Defragmentation::Ideal(_))), "defragment() by \"ideal\"");
        let lanes = [(lanes.bands.len(), "bands()"), (lanes.cores, "cores()"), (lanes.most_fibres(), "fibres()")];
        let lanes = lanes.into_iter().find_map(|(count, name)| when(count > 1, name));
        let conflicts = [
            (&protect, &policy, "a score, heuristic or policy chooses one window and not two"),
            (&protect, &actual, "the two routes are placed one at a time"),
            (&protect, &defragment, "a move takes one route"),
            (&defragment, &actual, "moves are not checked for signal quality"),
            (&defragment, &conversion, "a move keeps one window along the route"),
            (&actual, &conversion, "a signal's noise is worked out for one window along the route"),
            (&ideal, &lanes, "that chain has one spectrum on each link"),
        ];
        for (first, second, why) in conflicts {
            if let Some((first, second)) = first.as_ref().zip(second.as_ref()) {
                bail!("{first} and {second} cannot go together, as {why}; remove one of them");
            }
        }
        Ok(())
    }
}
