//! The built-in topologies by the names that they print.

use super::values::call;
use crate::model::check::whole;
use crate::model::error::{Result, bail, unknown};
use crate::model::limits;
use crate::model::network::Network;

const FORMS: [&str; 8] =
    ["single_link", "line(n)", "ring(n)", "grid(rows, columns)", "nsfnet", "nsfnet22", "usnet", "pan_european"];
pub(super) const ONE_WAY: &str = ".one_way()";

/// The network that `nsfnet`, `ring(6)` or `line(3).one_way()` stands for.
pub(super) fn build(text: &str) -> Result<Network> {
    let text = text.trim().to_lowercase();
    let base = text.trim_end_matches(ONE_WAY);
    let (name, arguments) = call(base)?;
    let size = |count: f64| whole("the number of nodes", count, 0, limits::NODES);
    let network = match (name.as_str(), &arguments[..]) {
        ("single_link", []) => Network::single_link(),
        ("line", &[n]) => Network::line(size(n)?)?,
        ("ring", &[n]) => Network::ring(size(n)?)?,
        ("grid", &[rows, columns]) => Network::grid(size(rows)?, size(columns)?)?,
        ("nsfnet", []) => Network::nsfnet(),
        ("nsfnet22", []) => Network::nsfnet22(),
        ("usnet", []) => Network::usnet(),
        ("pan_european", []) => Network::pan_european(),
        _ => match FORMS.iter().find(|form| form.split('(').next() == Some(&name)) {
            Some(form) => bail!("write this network as {form}, not {base}"),
            None => return Err(unknown("network", &name, &FORMS)),
        },
    };
    if base == text { Ok(network) } else { network.one_way() }
}

/// Whether its name alone gives this network again, apart from slots and the number of routes.
pub(super) fn is_builtin(network: &Network) -> bool {
    let is_candidate = FORMS.iter().any(|form| form.split('(').next() == network.name.split(['(', '.']).next());
    is_candidate
        && build(&network.name).is_ok_and(|known| {
            known.name == network.name
                && known.routing.clockwise == network.routing.clockwise
                && known.graph.nodes == network.graph.nodes
                && known.links() == network.links()
        })
}
