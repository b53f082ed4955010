//! The one font of all figures, which the program carries with it, and the room that text takes in it.

use crate::report::plain_text::shortened;
use std::sync::LazyLock;
use ttf_parser::{Face, GlyphId};

pub(super) const NAME: &str = "DejaVuSansCondensed";
/// From one line to the next, in units of the size.
pub(super) const LEADING: f64 = 1.25;

pub(super) fn data() -> &'static [u8] {
    dejavu::sans_condensed::regular()
}

pub(super) static FACE: LazyLock<Face> =
    LazyLock::new(|| Face::parse(data(), 0).expect("the tests draw with this font"));

/// In units of the size.
pub(super) fn scaled(units: impl Into<f64>) -> f64 {
    units.into() / f64::from(FACE.units_per_em())
}

/// An empty box for a character that the font lacks.
pub(super) fn glyph(character: char) -> GlyphId {
    FACE.glyph_index(character).unwrap_or_default()
}

/// A character that the font lacks is mostly a wide one, for which a reader of SVG has another font.
pub(super) fn advance(character: char) -> f64 {
    FACE.glyph_index(character).and_then(|glyph| FACE.glyph_hor_advance(glyph)).map_or(1.0, scaled)
}

pub(super) fn text_width(text: &str, size: f64) -> f64 {
    size * text.chars().map(advance).sum::<f64>()
}

/// Breaks a text between words, and within one only if it is wider than a line.
pub(super) fn wrapped(text: &str, size: f64, width: f64) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in shortened(text, 2_000).split_whitespace() {
        if let Some(line) = lines.last_mut().filter(|line| text_width(&format!("{line} {word}"), size) <= width) {
            *line += &format!(" {word}");
            continue;
        }
        let mut line = String::new();
        for character in word.chars() {
            if !line.is_empty() && text_width(&line, size) + size * advance(character) > width {
                lines.push(std::mem::take(&mut line));
            }
            line.push(character);
        }
        lines.push(line);
    }
    lines
}
