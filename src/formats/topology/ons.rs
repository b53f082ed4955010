//! The XML of the simulators ONS and FlexGridSim, which share a `<physical-topology>` of directed links.

use super::draft::{Draft, Edge};
use super::lanes::Capacity;
use super::places::Place;
use super::xml::Element;
use crate::formats::fault::{OnLine, Parsed};
use crate::model::check::whole;
use crate::model::limits;
use crate::model::network::Network;

pub(super) fn read(topology: Element, draft: &mut Draft) -> Parsed<()> {
    draft.reading.fact("format", "XML of ONS or FlexGridSim");
    for node in topology.children("nodes").flat_map(|nodes| nodes.children("node")) {
        draft.add_place(node.line(), Place::with_id(node.require_attribute("id")?))?;
    }
    let links = topology.require_child("links")?;
    let (mut guard, mut by_weight) = (0.0_f64, false);
    for link in links.children("link") {
        let line = link.line();
        let inherited = |name: &str| {
            let owner = [link, links, topology].into_iter().find(|owner| owner.attribute(name).is_some());
            owner.map_or(Ok(None), |owner| owner.number_in(name))
        };
        let (from, to) = (
            draft.place(line, link.require_attribute("source")?)?,
            draft.place(line, link.require_attribute("destination")?)?,
        );
        let slots =
            inherited("slots")?.or(inherited("wavelengths")?).map(Network::checked_slots).transpose().on_line(line)?;
        let distance = link.number_in("distance")?;
        let km = distance.or(link.number_in("weight")?);
        by_weight |= km != distance;
        let cores = whole("the number of cores", inherited("cores")?.unwrap_or(1.0), 0, limits::CORES).on_line(line)?;
        (draft.cores, guard) = (draft.cores.max(cores), guard.max(inherited("guardband")?.unwrap_or(0.0)));
        let capacity = Capacity(slots.map(|slots| (None, vec![slots])).into_iter().collect()).with_cores(cores);
        draft.add_edge_with(Edge { line, from, to, km, slots, directed: true }, capacity)?;
    }
    if by_weight {
        draft.note("\"weight\" is read as km, as these simulators do");
    }
    draft.note_guard(guard);
    Ok(())
}
