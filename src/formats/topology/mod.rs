//! Topology files, told apart by their content.

mod adjacency;
mod attributes;
mod draft;
mod edge_list;
mod gml;
mod gnpy;
mod gnpy_workbook;
mod graphml;
mod lanes;
mod net2plan;
mod node_link;
mod ons;
mod places;
mod sndlib;
mod xml;

use super::fault::{Fault, Parsed, fail};
use super::options::ReadOptions;
use super::reading::Reading;
use super::source::{self, Fit, Source};
use super::table::grid::Table;
use super::table::layout::{self, Outline, Pairs};
use super::table::no_link::Entry;
use super::tree::{Item, is_key};
use super::{headings, json};
use crate::model::error::Result;
use crate::model::network::Network;
use crate::model::traffic::Traffic;
use draft::Draft;
pub(super) use draft::NO_EDGES;
use std::path::Path;

/// Reads a topology in any format of docs/formats.md. [`Network::notes`] lists the rules that were
/// applied; a guess that matters is also written to standard error.
pub fn read_network(path: impl AsRef<Path>) -> Result<Network> {
    ReadOptions::default().read_network(path)
}

impl ReadOptions {
    /// As [`read_network`], with these options.
    pub fn read_network(&self, path: impl AsRef<Path>) -> Result<Network> {
        self.run(path.as_ref(), read)
    }
}

pub(super) fn read(path: &Path, reading: &Reading) -> Result<Network> {
    source::read(path, reading, |source| {
        let mut draft = Draft::new(reading);
        if let Source::Text(text) = &source
            && let Some(parse) = parser(text)
        {
            parse(text, &mut draft)?;
        } else {
            let sheets = source.into_sheets(reading)?;
            if !gnpy_workbook::read(&sheets, &mut draft)? {
                source::with_table(source::choose(&sheets, reading, fit)?, reading, |table| {
                    parse_table(table, &mut draft)
                })?;
            }
        }
        draft.finish(&path.file_stem().map_or("network".into(), |stem| stem.to_string_lossy()))
    })
}

/// The demands in a file of a graph. `None` if the text is rather a table.
pub(super) fn demands(text: &str, reading: &Reading) -> Parsed<Option<Traffic>> {
    let Some(parse) = parser(text) else { return Ok(None) };
    let mut draft = Draft::for_demands(reading);
    parse(text, &mut draft)?;
    let missing = "this topology file has no demands; give a matrix, or rows of from, to, weight";
    draft.into_demands()?.ok_or_else(|| Fault::anywhere(missing)).map(Some)
}

type Parse = fn(&str, &mut Draft) -> Parsed<()>;

/// The parser of its format. `None` if the text is rather a table.
fn parser(text: &str) -> Option<Parse> {
    let start = text.trim_start();
    let first_word = start.split_whitespace().next().unwrap_or("").to_lowercase();
    let is_dot =
        ["graph", "digraph"].contains(&first_word.as_str()) && start.lines().take(2).any(|line| line.contains('{'));
    Some(match () {
        () if start.starts_with('<') => |text, draft| parse_xml(xml::Document::parse(text)?.root(), draft),
        () if json::is_json(text) && !start.starts_with('[') && has_key_of_graph(text) => {
            |text, draft| parse_json(&json::tree(text)?, draft)
        }
        () if text.starts_with("version https://git-lfs") => {
            |_, _| fail!(1, "this is a Git LFS pointer; fetch the file itself with git lfs pull")
        }
        () if sndlib::is_native(text) => sndlib::read_native,
        () if gml::is_gml(text) => gml::read,
        () if is_dot || ["*vertices", "*network"].contains(&first_word.as_str()) => |_, _| {
            fail!(1, "files of Pajek and Graphviz are not read; export the graph as GraphML, GML or an edge list")
        },
        () => return None,
    })
}

/// Other JSON maps may hold a table.
fn has_key_of_graph(text: &str) -> bool {
    text.split('"').any(|word| ["links", "edges", "elements", "routes"].iter().any(|key| is_key(word, key)))
}

pub(super) fn is_graph(text: &str) -> bool {
    parser(text).is_some()
}

fn parse_xml(root: xml::Element, draft: &mut Draft) -> Parsed<()> {
    match root.name().to_lowercase().as_str() {
        "graphml" => graphml::read(root, draft),
        "network" if net2plan::is_net2plan(root) => net2plan::read(root, draft),
        "network" => sndlib::read_xml(root, draft),
        "physical-topology" => ons::read(root, draft),
        "html" => fail!(root.line(), "this is a web page; download the raw file instead"),
        other => match root.child("physical-topology") {
            Some(topology) => ons::read(topology, draft),
            None => fail!(
                root.line(),
                "XML that starts with <{other}> is none of GraphML, SNDlib, Net2Plan, ONS and FlexGridSim"
            ),
        },
    }
}

fn parse_json(root: &Item, draft: &mut Draft) -> Parsed<()> {
    let request = root.get(&["gnpyapiapi"]).unwrap_or(root);
    let topology = request.get(&["gnpynetworktopologytopology"]).unwrap_or(request);
    if topology.get(&["elements"]).is_some() { gnpy::read(topology, draft) } else { node_link::read(root, draft) }
}

pub(super) fn fit(sheet: &str, table: &Table) -> Fit {
    match layout::outline(table, Entry::Length) {
        Outline::Unknown if ["links", "edges"].contains(&headings::key(sheet).as_str()) => Fit::Perhaps,
        Outline::Unknown => Fit::No,
        Outline::List(others) if others.iter().any(|name| headings::length(name).is_some()) => Fit::Headed,
        _ if headings::is_traffic(sheet) => Fit::No,
        Outline::List(others) if others.iter().any(|name| headings::key(name) == "weight") => Fit::Perhaps,
        Outline::List(others) if others.iter().any(|name| headings::is_traffic(name)) => Fit::No,
        Outline::List(_) => Fit::Headed,
        Outline::Matrix => Fit::Perhaps,
    }
}

fn parse_table(table: &Table, draft: &mut Draft) -> Parsed<()> {
    match layout::find(table, Entry::Length)? {
        Pairs::Matrix(matrix) => adjacency::read(&matrix, draft),
        Pairs::List(list) => edge_list::read(&list, draft),
    }
}
