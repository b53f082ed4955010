//! SNDlib networks, in the native format and in XML. They have coordinates and demands, but no lengths.

use super::draft::{Draft, Edge};
use super::places::Place;
use super::xml::Element;
use crate::formats::fault::{Fault, OnLine, Parsed, fail};
use crate::formats::number::{self, Decimal};

fn add_link(draft: &mut Draft, line: usize, from: &str, to: &str) -> Parsed<()> {
    draft.add_edge(Edge { line, from: draft.place(line, from)?, to: draft.place(line, to)?, ..Edge::default() })
}

pub(super) fn read_xml(root: Element, draft: &mut Draft) -> Parsed<()> {
    draft.reading.fact("format", "SNDlib XML");
    let structure = root.require_child("networkStructure")?;
    let nodes = structure.require_child("nodes")?;
    let geographic = nodes.attribute("coordinatesType").is_some_and(|kind| kind.eq_ignore_ascii_case("geographical"));
    for node in nodes.children("node") {
        let position = |at: Element| -> Parsed<_> {
            Ok([at.require_child("x")?.number("x")?, at.require_child("y")?.number("y")?])
        };
        let position = node.child("coordinates").map(position).transpose()?;
        draft
            .add_place(node.line(), Place { position, geographic, ..Place::with_id(node.require_attribute("id")?) })?;
    }
    let ends =
        |of: Element| -> Parsed<_> { Ok((of.require_child("source")?.text(), of.require_child("target")?.text())) };
    for link in structure.children("links").flat_map(|links| links.children("link")) {
        let (from, to) = ends(link)?;
        add_link(draft, link.line(), &from, &to)?;
    }
    for demand in root.children("demands").flat_map(|demands| demands.children("demand")) {
        let (from, to) = ends(demand)?;
        draft.add_demand(demand.line(), &from, &to, demand.require_child("demandValue")?.number("a demand")?)?;
    }
    Ok(())
}

/// The words and parentheses of a line, without its comment.
fn words(line: &str) -> Vec<&str> {
    let content = line.split('#').next().unwrap_or("");
    let pieces = content.split_whitespace().flat_map(|word| word.split_inclusive(['(', ')']));
    let parted = pieces.flat_map(|piece| {
        let (word, parenthesis) = piece.split_at(piece.len() - usize::from(piece.ends_with(['(', ')'])));
        [word, parenthesis]
    });
    parted.filter(|word| !word.is_empty()).collect()
}

pub(super) fn is_native(text: &str) -> bool {
    let opens = |words: &[&str]| match words {
        [name, "("] => name.eq_ignore_ascii_case("NODES") || name.eq_ignore_ascii_case("META"),
        [first, ..] => first.eq_ignore_ascii_case("?SNDlib"),
        [] => false,
    };
    text.lines().map(words).filter(|words| !words.is_empty()).take(5).any(|words| opens(&words))
}

struct Section {
    name: String,
    line: usize,
    depth: usize,
}

pub(super) fn read_native(text: &str, draft: &mut Draft) -> Parsed<()> {
    draft.reading.fact("format", "SNDlib native");
    let (mut open, mut started) = (None::<Section>, false);
    for (line, content) in (1..).zip(text.lines()) {
        let words = words(content);
        match (&mut open, &words[..]) {
            (_, []) => {}
            (None, [name, "("]) => {
                (open, started) = (Some(Section { name: name.to_uppercase(), line, depth: 1 }), true);
            }
            (None, [_, "(", ")"]) => {}
            (None, _) if !started => {}
            (None, _) => fail!(line, "\"{}\" stands outside any section; check the parentheses", content.trim()),
            (Some(Section { depth: 1, .. }), [")"]) => open = None,
            (Some(section), words) => section.read(line, words, draft)?,
        }
    }
    if let Some(Section { name, line, .. }) = open {
        fail!(line, "the section {name} is never closed; the file may be cut short");
    }
    if draft.places.is_empty() {
        return Err(Fault::anywhere("this SNDlib file has no NODES section; give a file of type \"network\""));
    }
    // The native format does not say so when it holds pixels, but those are whole numbers.
    let has_fraction = draft.places.iter().filter_map(|place| place.position).flatten().any(|at| at.fract() != 0.0);
    draft.places.iter_mut().for_each(|place| place.geographic = has_fraction);
    if !has_fraction && draft.places.iter().any(|place| place.position.is_some()) {
        draft.note("the coordinates are whole numbers, taken as pixels, so they give no lengths");
    }
    Ok(())
}

impl Section {
    fn read(&mut self, line: usize, words: &[&str], draft: &mut Draft) -> Parsed<()> {
        let number = |what: &str, text: &str| number::parse(what, text, Decimal::Point).on_line(line);
        let count = |parenthesis: &str| words.iter().filter(|word| **word == parenthesis).count();
        let malformed = |form: &str| Fault::new(line, format!("expected {form}, not \"{}\"", words.join(" ")));
        match (self.name.as_str(), words) {
            ("NODES", [id]) => draft.add_place(line, Place::with_id(id)).map(drop),
            ("NODES", [id, "(", east, north, ")"]) => {
                let east = east.strip_suffix(',').unwrap_or(east);
                let position = Some([number("the longitude", east)?, number("the latitude", north)?]);
                draft.add_place(line, Place { position, ..Place::with_id(id) }).map(drop)
            }
            ("NODES", _) => Err(malformed("NAME ( LONGITUDE LATITUDE )")),
            // More parentheses would be a second link on the same line.
            ("LINKS", [_, "(", from, to, ")", ..]) if count("(") <= 2 => add_link(draft, line, from, to),
            ("LINKS", _) => Err(malformed("ID ( SOURCE TARGET ) ...")),
            ("DEMANDS", [_, "(", from, to, ")", _, volume, _]) => {
                draft.add_demand(line, from, to, number("a demand", volume)?)
            }
            ("DEMANDS", _) => Err(malformed("ID ( SOURCE TARGET ) UNIT VALUE MAX_PATH_LENGTH")),
            _ => {
                self.depth = (self.depth + count("(")).saturating_sub(count(")")).max(1);
                Ok(())
            }
        }
    }
}
