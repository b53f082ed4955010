//! GNPy networks: ROADMs are the nodes, and each chain of fibres and amplifiers between two is a link.

use super::attributes::coordinates;
use super::draft::{Draft, Edge};
use super::places::Place;
use crate::formats::fault::{Fault, OnLine, Parsed, fail};
use crate::formats::tree::Item;
use crate::model::check::{counted, non_negative};
use crate::model::error::choose;
use rustc_hash::FxHashMap;

#[derive(Clone, Copy)]
enum Kind {
    Roadm {
        place: usize,
    },
    Transceiver,
    /// A fibre, or an amplifier or splice of no length.
    Span {
        km: f64,
    },
}

struct Element {
    uid: String,
    line: usize,
    kind: Kind,
    next: Vec<usize>,
}

pub(super) fn read(root: &Item, draft: &mut Draft) -> Parsed<()> {
    draft.reading.fact("format", "GNPy JSON");
    let items = root.require("a GNPy network", &["elements"])?.list("\"elements\"")?;
    let mut elements = items.iter().map(|item| element(item, draft)).collect::<Parsed<Vec<_>>>()?;
    if draft.places.is_empty() {
        return Err(Fault::anywhere(
            "this GNPy file has no ROADMs, so it describes a transmission line and no network; add an element of type \"Roadm\" at each node",
        ));
    }
    connect(&mut elements, root.require("a GNPy network", &["connections"])?.list("\"connections\"")?)?;
    let (mut passed, mut loose) = (vec![false; elements.len()], 0);
    for element in &elements {
        let Kind::Roadm { place: from } = element.kind else { continue };
        for &first in element.next.iter().filter(|&&next| !matches!(elements[next].kind, Kind::Transceiver)) {
            match follow(&elements, first, &mut passed)? {
                Some((to, km)) => {
                    let line = elements[first].line;
                    draft.add_edge(Edge { line, from, to, km: Some(km), slots: None, directed: true })?;
                }
                None => loose += 1,
            }
        }
    }
    draft.note("fibres and amplifiers folded into links between ROADMs");
    if loose > 0 {
        draft.note(format!("{} that reach no ROADM dropped", counted(loose, "chain")));
    }
    Ok(())
}

fn element(item: &Item, draft: &mut Draft) -> Parsed<Element> {
    let uid = item.require("this element", &["uid"])?.name("\"uid\"")?;
    let kind = item.require("this element", &["type"])?.name("\"type\"")?.to_lowercase();
    // YANG puts its module in front.
    let kind = match kind.trim_start_matches("gnpy-network-topology:") {
        "roadm" => Kind::Roadm { place: draft.add_place(item.line, roadm(item, &uid)?)? },
        "transceiver" => Kind::Transceiver,
        "fiber" | "ramanfiber" => Kind::Span { km: fibre_km(item)? },
        "edfa" | "fused" | "multiband_amplifier" => Kind::Span { km: 0.0 },
        other => fail!(
            item.line,
            "unknown type \"{other}\"; use Roadm, Transceiver, Fiber, RamanFiber, Edfa, Multiband_amplifier or Fused"
        ),
    };
    Ok(Element { uid, line: item.line, kind, next: Vec::new() })
}

fn roadm(item: &Item, uid: &str) -> Parsed<Place> {
    let location = item.get(&["metadata"]).and_then(|metadata| metadata.get(&["location"]));
    let position = location.map(|at| coordinates(at, &["longitude"], &["latitude"])).transpose()?.flatten();
    let site = uid.split_once(' ').filter(|(kind, _)| kind.eq_ignore_ascii_case("roadm"));
    Ok(Place { label: site.map(|(_, site)| site.trim().to_owned()), position, ..Place::with_id(uid) })
}

fn fibre_km(fibre: &Item) -> Parsed<f64> {
    let params = fibre.require("this fibre", &["params"])?;
    let length = params.require("this fibre", &["length"])?;
    let units_in_km = match params.get(&["lengthunits"]) {
        Some(unit) => choose(
            "unit",
            unit.name("the unit")?.trim_start_matches("gnpy-network-topology:"),
            &[("km", 1.0), ("m", 1e3)],
        )
        .on_line(unit.line)?,
        None => fail!(params.line, "this fibre has no \"length_units\"; add \"km\" or \"m\""),
    };
    non_negative("the length", length.number("the length")? / units_in_km).on_line(length.line)
}

fn connect(elements: &mut [Element], connections: &[Item]) -> Parsed<()> {
    let mut index = FxHashMap::default();
    for (i, element) in elements.iter().enumerate() {
        if index.insert(element.uid.clone(), i).is_some() {
            fail!(element.line, "two elements have the uid \"{}\"; give each its own", element.uid);
        }
    }
    for connection in connections {
        let end = |key: &str, shown: &str| {
            let Some(end) = connection.get(&[key]) else { fail!(connection.line, "this connection has no {shown}") };
            let uid = end.name(shown)?;
            index.get(&uid).copied().ok_or_else(|| Fault::new(end.line, format!("no element has the uid \"{uid}\"")))
        };
        let (from, to) = (end("fromnode", "\"from_node\"")?, end("tonode", "\"to_node\"")?);
        elements[from].next.push(to);
    }
    for element in elements {
        element.next.sort_unstable();
        element.next.dedup();
    }
    Ok(())
}

/// The ROADM that a chain ends at, and the km up to there.
fn follow(elements: &[Element], mut at: usize, passed: &mut [bool]) -> Parsed<Option<(usize, f64)>> {
    let mut total = 0.0;
    loop {
        let Element { uid, line, kind, next } = &elements[at];
        match *kind {
            Kind::Roadm { place } => return Ok(Some((place, total))),
            Kind::Transceiver => return Ok(None),
            Kind::Span { km } => total += km,
        }
        if std::mem::replace(&mut passed[at], true) || next.len() > 1 {
            fail!(*line, "chains join or branch at \"{uid}\"; give it one input and one output, or put a ROADM there");
        }
        let Some(&only) = next.first() else { return Ok(None) };
        at = only;
    }
}
