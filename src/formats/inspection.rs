//! How a file is read, for `eonscript inspect`.

use super::options::ReadOptions;
use super::reading::{Reading, some_of};
use super::source::{self, Fit, Source};
use super::table::grid::Table;
use super::trace;
use super::tree::Item;
use super::{bitrates, headings, json, modulations, routes, rows, topology, traffic};
use crate::model::check::{counted, spell_rounded};
use crate::model::control::Control;
use crate::model::error::{Error, Result, choose};
use crate::model::network::Network;
use rustc_hash::FxHashSet;
use std::path::Path;

/// The reader that is asked.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Kind {
    Network,
    Traffic,
    Routes,
    Modulations,
    Bitrates,
    Rows,
    Trace,
}

const KINDS: [(&str, Kind); 7] = [
    ("network", Kind::Network),
    ("traffic", Kind::Traffic),
    ("routes", Kind::Routes),
    ("modulations", Kind::Modulations),
    ("bitrates", Kind::Bitrates),
    ("rows", Kind::Rows),
    ("trace", Kind::Trace),
];

impl std::str::FromStr for Kind {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        choose("reader", name, &KINDS)
    }
}

pub(crate) struct Inspection {
    /// Topics, and what was found of each; up to the fault, if there is one.
    pub facts: Vec<(&'static str, String)>,
    pub notes: Vec<String>,
    pub fault: Option<Error>,
}

pub(crate) fn inspect(path: &Path, kind: Option<Kind>, options: &ReadOptions) -> Inspection {
    let attempt = |kind: Kind| {
        let reading = Reading::new(options);
        let name = KINDS.iter().find(|known| known.1 == kind).map_or("", |known| known.0);
        reading.fact("reader", format!("read_{name}"));
        let fault = read(path, kind, &reading).err();
        let mut facts = reading.facts();
        facts.sort_by_key(|fact| ["reader", "format"].iter().position(|topic| *topic == fact.0).unwrap_or(2));
        Inspection { facts, notes: reading.notes(), fault }
    };
    if let Some(kind) = kind {
        return attempt(kind);
    }
    let likely = likely_kind(path, options);
    let first = attempt(likely.unwrap_or(Kind::Network));
    // The name of a file may mislead, and a file of demands has no links.
    let second = match &first.fault {
        Some(fault) if fault.to_string().ends_with(topology::NO_EDGES) => Kind::Traffic,
        Some(_) if likely.is_some() => Kind::Network,
        _ => return first,
    };
    Some(attempt(second)).filter(|second| second.fault.is_none()).unwrap_or(first)
}

/// What its name, its keys or its header show, if that is not a network.
fn likely_kind(path: &Path, options: &ReadOptions) -> Option<Kind> {
    let (name, reading) = (path.file_stem().unwrap_or_default().to_string_lossy(), Reading::new(options));
    let of_json = |root: Item| {
        let is_rate = |(key, _): &(Box<str>, Item)| key.starts_with(|c: char| c.is_ascii_digit());
        let has_links = root.get(&["links", "edges", "elements"]).is_some();
        let kinds = [
            (root.get(&["routes"]).is_some(), Kind::Routes),
            (root.entries().first().is_some_and(is_rate), Kind::Bitrates),
            (root.get(&["modulations"]).is_some(), Kind::Modulations),
        ];
        kinds.into_iter().find(|kind| kind.0 && !has_links).map(|kind| kind.1)
    };
    let of_table = |table: &Table| {
        let widths: FxHashSet<usize> =
            table.rows.iter().map(|&row| table.filled(row).len()).filter(|&width| width > 2).collect();
        let kinds = [
            (trace::fit(&name, table) == Fit::Headed, Kind::Trace),
            (bitrates::fit(&name, table) == Fit::Headed, Kind::Bitrates),
            (modulations::fit(&name, table) == Fit::Headed, Kind::Modulations),
            (routes::fit(&name, table) == Fit::Headed || headings::key(&name).contains("routes"), Kind::Routes),
            (
                traffic::fit(&name, table) == Fit::Headed
                    && (headings::is_traffic(&name) || topology::fit(&name, table) == Fit::No),
                Kind::Traffic,
            ),
            (widths.len() > 2, Kind::Routes),
        ];
        kinds.into_iter().find(|kind| kind.0).map(|kind| kind.1)
    };
    let mut likely = None;
    let look = |source: Source| {
        likely = match &source {
            Source::Text(text) if json::is_json(text) && !text.trim_start().starts_with('[') => {
                of_json(json::tree(text)?)
            }
            Source::Text(text) if topology::is_graph(text) => None,
            _ => {
                let sheets = source.into_sheets(&reading)?;
                of_table(&Table::new(source::choose(&sheets, &reading, topology::fit)?, &reading)?)
            }
        };
        Ok(())
    };
    // A fault shows when the file is read in earnest.
    drop(source::read(path, &reading, look));
    likely
}

fn read(path: &Path, kind: Kind, reading: &Reading) -> Result<()> {
    let list = |topic, items: Vec<String>| reading.fact(topic, format!("{}: {}", items.len(), some_of(&items)));
    match kind {
        Kind::Network => describe(&topology::read(path, reading)?, reading),
        Kind::Traffic => {
            reading.fact("traffic", traffic::read(path, reading)?.to_string().trim_start_matches("traffic of "))
        }
        Kind::Routes => list("routes", routes::read(path, reading)?.iter().map(ToString::to_string).collect()),
        Kind::Modulations => {
            modulations::read(path, reading)?.iter().for_each(|format| reading.fact("modulation", format.to_string()))
        }
        Kind::Bitrates => {
            bitrates::read(path, reading)?.iter().for_each(|class| reading.fact("class", class.to_string()))
        }
        Kind::Trace => reading.fact(
            "trace",
            trace::read(path, reading, &Control::default())?.to_string().trim_start_matches("trace of "),
        ),
        Kind::Rows => {
            let table = rows::read(path, reading)?;
            reading.fact("columns", table.names.join("; "));
            reading.fact("rows", table.rows.len().to_string());
        }
    }
    Ok(())
}

fn describe(network: &Network, reading: &Reading) {
    let (nodes, links) = (network.nodes().into_iter().map(str::to_owned).collect::<Vec<_>>(), network.links());
    reading.fact("nodes", format!("{}: {}", nodes.len(), some_of(&nodes)));
    let one_way = links.iter().filter(|link| network.find_link(link.to, link.from).is_none()).count();
    let edges = counted((links.len() + one_way) / 2, "pair");
    reading.fact("links", format!("{} directed, between {edges} of nodes", links.len()));
    reading.fact("components", network.component_count().to_string());
    let km: Vec<f64> = links.iter().filter_map(|link| link.km).collect();
    let [least, most, sum] =
        [km.iter().copied().fold(f64::INFINITY, f64::min), km.iter().copied().fold(0.0, f64::max), km.iter().sum()]
            .map(|km| spell_rounded((km * 1e3).round() / 1e3));
    let lengths = match links.len() - km.len() {
        _ if km.is_empty() => "unknown".to_owned(),
        0 => format!("{least} to {most} km, {sum} km in all"),
        unknown => format!("{least} to {most} km, {sum} km in all; unknown for {}", counted(unknown, "link")),
    };
    reading.fact("lengths", lengths);
    reading.fact("slots", network.slots_text().unwrap_or_else(|| "not given".to_owned()));
    let bands: Vec<_> =
        network.lanes.bands.iter().map(|band| format!("{} ({})", band.name, counted(band.slots, "slot"))).collect();
    if !bands.is_empty() {
        reading.fact("bands", bands.join(", "));
    }
    let counts = [("cores", network.lanes.cores), ("fibres", network.lanes.most_fibres())];
    counts.iter().filter(|own| own.1 > 1).for_each(|(topic, count)| reading.fact(topic, format!("up to {count}")));
}
