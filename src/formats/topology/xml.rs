//! XML elements that know their line.

use crate::formats::fault::{Fault, OnLine, Parsed, fail};
use crate::formats::number::{self, Decimal};
use crate::formats::tree::MOST_DEPTH;

pub(super) struct Document<'a> {
    tree: roxmltree::Document<'a>,
    /// Where each line starts; the parser would count from the top for every element.
    line_starts: Vec<usize>,
    blank_lines: usize,
}

#[derive(Clone, Copy)]
pub(super) struct Element<'a> {
    node: roxmltree::Node<'a, 'a>,
    document: &'a Document<'a>,
}

impl<'a> Document<'a> {
    pub fn parse(text: &'a str) -> Parsed<Self> {
        let body = text.trim_start();
        let blank_lines = text[..text.len() - body.len()].matches('\n').count();
        if let Some(at) = body.find("<!ENTITY") {
            let line = blank_lines + body[..at].matches('\n').count() + 1;
            fail!(line, "entities may grow without bound and are not read; write their text in place");
        }
        let options = roxmltree::ParsingOptions { allow_dtd: true, ..Default::default() };
        let tree = roxmltree::Document::parse_with_options(body, options).map_err(|error| match error {
            roxmltree::Error::UnclosedRootNode | roxmltree::Error::UnexpectedEndOfStream => {
                Fault::new(text.lines().count(), "the XML ends before it is complete; the file may be cut short")
            }
            _ => Fault::new(blank_lines + error.pos().row as usize, format!("this is not valid XML: {error}")),
        })?;
        let line_starts = std::iter::once(0).chain(body.match_indices('\n').map(|(at, _)| at + 1)).collect();
        let document = Self { tree, line_starts, blank_lines };
        document.root().check_depth(1)?;
        Ok(document)
    }

    pub fn root(&self) -> Element<'_> {
        Element { node: self.tree.root_element(), document: self }
    }
}

impl<'a> Element<'a> {
    pub fn name(self) -> &'a str {
        self.node.tag_name().name()
    }

    pub fn line(self) -> usize {
        let start = self.node.range().start;
        self.document.blank_lines + self.document.line_starts.partition_point(|&at| at <= start)
    }

    fn elements(self) -> impl Iterator<Item = Self> {
        self.node.children().filter(roxmltree::Node::is_element).map(move |node| Self { node, ..self })
    }

    fn check_depth(self, depth: usize) -> Parsed<()> {
        if depth > MOST_DEPTH {
            fail!(self.line(), "elements nest deeper than the limit of {MOST_DEPTH}");
        }
        self.elements().try_for_each(|child| child.check_depth(depth + 1))
    }

    pub fn children(self, name: &str) -> impl Iterator<Item = Self> {
        self.elements().filter(move |child| child.name().eq_ignore_ascii_case(name))
    }

    pub fn descendants(self, name: &str) -> impl Iterator<Item = Self> {
        self.node
            .descendants()
            .filter(move |node| node.tag_name().name() == name)
            .map(move |node| Self { node, ..self })
    }

    pub fn child(self, name: &str) -> Option<Self> {
        self.children(name).next()
    }

    pub fn require_child(self, name: &str) -> Parsed<Self> {
        self.child(name).ok_or_else(|| Fault::new(self.line(), format!("<{}> has no <{name}>; add it", self.name())))
    }

    pub fn attribute(self, name: &str) -> Option<&'a str> {
        self.node.attributes().find(|found| found.name().eq_ignore_ascii_case(name)).map(|found| found.value().trim())
    }

    pub fn require_attribute(self, name: &str) -> Parsed<&'a str> {
        let missing = || Fault::new(self.line(), format!("<{}> has no attribute \"{name}\"; add it", self.name()));
        self.attribute(name).ok_or_else(missing)
    }

    /// The number in an attribute, if it has that.
    pub fn number_in(self, name: &str) -> Parsed<Option<f64>> {
        let parse = |text| number::parse(&format!("\"{name}\""), text, Decimal::Point).on_line(self.line());
        self.attribute(name).map(parse).transpose()
    }

    /// Its own text, around any comments.
    pub fn text(self) -> String {
        let parts = self.node.children().filter(roxmltree::Node::is_text).filter_map(|part| part.text());
        parts.collect::<String>().trim().to_owned()
    }

    pub fn number(self, what: &str) -> Parsed<f64> {
        number::parse(what, &self.text(), Decimal::Point).on_line(self.line())
    }
}
