//! Topology files, told apart by their content.

mod adjacency;
mod attributes;
mod draft;
mod edge_list;
mod gml;
mod gnpy;
mod graphml;
mod node_link;
mod parallel;
mod places;
mod sndlib;
mod xml;

use super::fault::{Parsed, fail, require_content};
use super::matrix::{Entry, Matrix};
use super::pair_list::PairList;
use super::table::Table;
use super::{json, text};
use crate::model::error::Result;
use crate::model::network::Network;
use draft::Draft;
pub(crate) use parallel::Parallel;
use std::path::Path;

/// Reads a topology: SNDlib, GraphML, GML, node-link, Flex Net Sim or GNPy JSON, an edge list or an
/// adjacency matrix. [`Network::notes`] lists the rules that were applied.
pub fn read_network(path: impl AsRef<Path>) -> Result<Network> {
    read_network_with(path.as_ref(), Parallel::default())
}

pub(crate) fn read_network_with(path: &Path, parallel: Parallel) -> Result<Network> {
    let decoded = text::read_decoded(path)?;
    let name = path.file_stem().map_or("network".into(), |stem| stem.to_string_lossy());
    let mut draft = Draft::new(parallel);
    let parsed = parse(&decoded.text, &mut draft);
    if decoded.code_page_assumed && draft.places.iter().any(|place| !place.shown_name().is_ascii()) {
        draft.note("names read as Windows-1252; save the file as UTF-8 if they look wrong");
    }
    parsed.and_then(|()| draft.finish(&name)).map_err(|fault| fault.in_file(path))
}

fn parse(text: &str, draft: &mut Draft) -> Parsed<()> {
    require_content(text)?;
    if text.trim_start().starts_with('<') {
        let document = xml::Document::parse(text)?;
        let root = document.root();
        match root.name().to_lowercase().as_str() {
            "graphml" => graphml::read(root, draft),
            "network" => sndlib::read_xml(root, draft),
            "html" => fail!(root.line(), "this is a web page; download the raw file instead"),
            other => fail!(root.line(), "XML that starts with <{other}> is neither GraphML nor SNDlib"),
        }
    } else if json::is_json(text) {
        let root = json::tree(text)?;
        if root.get(&["elements"]).is_some() { gnpy::read(&root, draft) } else { node_link::read(&root, draft) }
    } else if text.starts_with("version https://git-lfs") {
        fail!(1, "this is a Git LFS pointer; fetch the file itself with git lfs pull")
    } else if sndlib::is_native(text) {
        sndlib::read_native(text, draft)
    } else if gml::is_gml(text) {
        gml::read(text, draft)
    } else {
        parse_table(&Table::new(text)?, draft)
    }
}

fn parse_table(table: &Table, draft: &mut Draft) -> Parsed<()> {
    if let Some(list) = PairList::headed(table) {
        return edge_list::read(table, list, draft);
    }
    match Matrix::find(table, Entry::Length)? {
        Some(matrix) => adjacency::read(&matrix, draft),
        None => edge_list::read(table, PairList::bare(table), draft),
    }
}
