//! Net2Plan's .n2p: nodes, and layers of directed links and demands.

use super::draft::{Draft, Edge};
use super::places::Place;
use super::xml::Element;
use crate::formats::fault::{OnLine, Parsed, fail};
use crate::formats::headings;
use crate::model::check::counted;
use crate::model::error::unknown;
use crate::model::network::Network;
use rustc_hash::FxHashSet;

/// SNDlib's root has the same name.
pub(super) fn is_net2plan(root: Element) -> bool {
    ["layer", "physicalTopology", "node"].iter().any(|name| root.child(name).is_some())
        && root.child("networkStructure").is_none()
}

pub(super) fn read(root: Element, draft: &mut Draft) -> Parsed<()> {
    draft.reading.fact("format", "Net2Plan");
    // The first version has no layers, and knows a node by its position.
    let first_version = root.child("physicalTopology");
    for (index, node) in first_version.unwrap_or(root).children("node").enumerate() {
        let id = if first_version.is_some() { index.to_string() } else { node.require_attribute("id")?.to_owned() };
        let label = node.attribute("name").filter(|name| !name.is_empty()).map(str::to_owned);
        let position = node.number_in("xCoord").ok().flatten().zip(node.number_in("yCoord").ok().flatten());
        draft.add_place(node.line(), Place { id, label, position: position.map(Into::into), geographic: false })?;
    }
    let layer = first_version.map_or_else(|| layer(root, draft), Ok)?;
    let has_slots = layer.attribute("linkCapacityUnitsName").is_some_and(|unit| unit.to_lowercase().contains("slot"));
    let mut down = 0;
    for link in layer.children("link") {
        let line = link.line();
        let end = |name| draft.place(line, link.require_attribute(name)?);
        let (from, to) = (end("originNodeId")?, end("destinationNodeId")?);
        let km = link.number_in("lengthInKm")?.or(link.number_in("linkLengthInKm")?);
        let slots = if has_slots { link.number_in("capacity")? } else { None };
        down += usize::from(link.attribute("isUp") == Some("false"));
        draft.add_edge(Edge {
            line,
            from,
            to,
            km,
            slots: slots.map(Network::checked_slots).transpose().on_line(line)?,
            directed: true,
        })?;
    }
    if down > 0 {
        draft.reading.warn(format!("{} marked as down, and read like any other", counted(down, "link")));
    }
    draft.has_directed_demands = true;
    for demand in layer.children("demand").chain(root.children("demandSet").flat_map(|set| set.children("demandEntry")))
    {
        let Some(volume) = demand.number_in("offeredTraffic")?.or(demand.number_in("offeredTrafficInErlangs")?) else {
            fail!(demand.line(), "this demand has no \"offeredTraffic\"; add it")
        };
        draft.add_demand(
            demand.line(),
            demand.require_attribute("ingressNodeId")?,
            demand.require_attribute("egressNodeId")?,
            volume,
        )?;
    }
    Ok(())
}

/// The layer that the option names, or else the lowest.
fn layer<'a>(root: Element<'a>, draft: &Draft) -> Parsed<Element<'a>> {
    let layers: Vec<Element> = root.children("layer").collect();
    let name = |layer: Element<'a>| {
        layer.attribute("name").filter(|name| !name.is_empty()).or(layer.attribute("id")).unwrap_or("")
    };
    let names: Vec<&str> = layers.iter().map(|&layer| name(layer)).collect();
    if let Some(wanted) = draft.reading.choices.layer() {
        let by_id = || layers.iter().find(|layer| layer.attribute("id") == Some(&wanted));
        let chosen = layers.iter().find(|&&layer| headings::is_called(name(layer), &wanted)).or_else(by_id);
        return Ok(*chosen.ok_or_else(|| unknown("layer", &wanted, &names))?);
    }
    // A link of an upper layer is carried by a demand of a lower one.
    let couplings = || {
        ["layerCoupling", "layerCouplingDemand", "layerCouplingMulticastDemand"]
            .into_iter()
            .flat_map(|kind| root.children(kind))
    };
    let upper_layers: FxHashSet<&str> = couplings().filter_map(|coupling| coupling.attribute("upperLayerId")).collect();
    let upper_links = couplings().filter(|coupling| coupling.attribute("upperLayerId").is_none());
    let upper_links = upper_links
        .filter_map(|coupling| coupling.attribute("upperLayerLinkId").or(coupling.attribute("upperLayerLinkIds")));
    let upper_links: FxHashSet<&str> = upper_links.flat_map(str::split_whitespace).collect();
    let is_among = |element: Element, ids: &FxHashSet<&str>| element.attribute("id").is_some_and(|id| ids.contains(id));
    let rank = |&layer: &Element<'a>| {
        let is_upper =
            is_among(layer, &upper_layers) || layer.children("link").any(|link| is_among(link, &upper_links));
        let is_optical =
            ["wdm", "optical", "physical", "fib", "eon"].iter().any(|word| name(layer).to_lowercase().contains(word));
        (layer.child("link").is_none(), is_upper, !is_optical)
    };
    let Some(&lowest) = layers.iter().min_by_key(|layer| rank(layer)) else { return root.require_child("layer") };
    let said = format!("of {}, \"{}\" is read", counted(layers.len(), "layer"), name(lowest));
    let least = rank(&lowest);
    if layers.iter().filter(|layer| rank(layer) == least).count() > 1 {
        draft.reading.warn(format!("{said}, as nothing shows which is the lowest; the option layer chooses"));
    } else if layers.len() > 1 {
        draft.note(format!("{said}, the lowest; the option layer chooses another"));
    }
    Ok(lowest)
}
