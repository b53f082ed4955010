//! A drawing as plain marks, which SVG, PDF and PNG all show alike. Lengths are in points, from the top left.

use super::font::{LEADING, text_width};
use crate::report::plain_text::printable;
use unicode_normalization::UnicodeNormalization;

pub(super) type Xy = (f64, f64);
pub(super) type Colour = [u8; 3];

pub(super) const INK: Colour = [0; 3];
pub(super) const PAPER: Colour = [255; 3];

#[derive(Clone, Copy, Debug)]
pub(super) struct Pen {
    pub colour: Colour,
    pub width: f64,
    /// The lengths of dashes and gaps, in widths.
    pub dashes: &'static [f64],
}

impl Pen {
    pub fn solid(colour: Colour, width: f64) -> Self {
        Self { colour, width, dashes: &[] }
    }

    pub fn dash_lengths(self) -> impl Iterator<Item = f64> {
        self.dashes.iter().map(move |length| length * self.width)
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Step {
    Move(Xy),
    Line(Xy),
    Curve([Xy; 3]),
    Close,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Anchor {
    Start,
    Middle,
    End,
}

#[derive(Clone, Debug)]
pub(super) struct Text {
    /// On the baseline.
    pub at: Xy,
    pub content: String,
    pub size: f64,
    pub anchor: Anchor,
    pub is_upward: bool,
}

impl Text {
    /// Where its first character stands.
    pub fn origin(&self) -> Xy {
        let back = text_width(&self.content, self.size) * self.anchor as u8 as f64 / 2.0;
        if self.is_upward { (self.at.0, self.at.1 + back) } else { (self.at.0 - back, self.at.1) }
    }
}

#[derive(Clone, Debug)]
pub(super) enum Mark {
    Path { steps: Vec<Step>, fill: Option<Colour>, pen: Option<Pen> },
    Text(Text),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Frame {
    pub left: f64,
    pub top: f64,
    pub width: f64,
    pub height: f64,
}

impl Frame {
    pub fn around((x, y): Xy, width: f64, height: f64) -> Self {
        Self { left: x - width / 2.0, top: y - height / 2.0, width, height }
    }

    pub fn right(self) -> f64 {
        self.left + self.width
    }

    pub fn bottom(self) -> f64 {
        self.top + self.height
    }

    pub fn corners(self) -> [Xy; 4] {
        [(self.left, self.top), (self.right(), self.top), (self.right(), self.bottom()), (self.left, self.bottom())]
    }

    pub fn overlaps(self, other: Self) -> bool {
        self.left < other.right() && other.left < self.right() && self.top < other.bottom() && other.top < self.bottom()
    }
}

#[derive(Clone, Debug)]
pub(super) struct Picture {
    pub width: f64,
    pub height: f64,
    pub marks: Vec<Mark>,
}

/// From the middle of a line of text down to its baseline, in units of its size.
const TO_BASELINE: f64 = 0.35;

fn joined(points: impl IntoIterator<Item = Xy>) -> Vec<Step> {
    points.into_iter().enumerate().map(|(index, at)| if index == 0 { Step::Move(at) } else { Step::Line(at) }).collect()
}

impl Picture {
    pub fn new(width: f64, height: f64) -> Self {
        Self { width, height, marks: Vec::new() }
    }

    pub fn line(&mut self, points: &[Xy], pen: Pen) {
        self.marks.push(Mark::Path { steps: joined(points.iter().copied()), fill: None, pen: Some(pen) });
    }

    pub fn polygon(&mut self, corners: impl IntoIterator<Item = Xy>, fill: Option<Colour>, pen: Option<Pen>) {
        self.marks.push(Mark::Path { steps: [joined(corners), vec![Step::Close]].concat(), fill, pen });
    }

    pub fn circle(&mut self, (x, y): Xy, radius: f64, fill: Colour, pen: Pen) {
        /// The handles with which a cubic curve follows a quarter of a circle.
        const HANDLE: f64 = 0.5523;
        let quarter = |(dx, dy): Xy| {
            let at = |along: f64, across: f64| {
                (x + radius * (along * dx - across * dy), y + radius * (along * dy + across * dx))
            };
            Step::Curve([at(1.0, HANDLE), at(HANDLE, 1.0), at(0.0, 1.0)])
        };
        let quarters = [(1.0, 0.0), (0.0, 1.0), (-1.0, 0.0), (0.0, -1.0)].map(quarter);
        let steps = [&[Step::Move((x + radius, y))], &quarters[..], &[Step::Close]].concat();
        self.marks.push(Mark::Path { steps, fill: Some(fill), pen: Some(pen) });
    }

    /// Text whose middle height is at `y`.
    pub fn text(&mut self, (x, y): Xy, text: &str, size: f64, anchor: Anchor) {
        self.write((x, y + TO_BASELINE * size), text, size, anchor, false);
    }

    /// Lines one below the other, from `top`.
    pub fn paragraph(&mut self, (x, top): Xy, lines: &[String], size: f64, anchor: Anchor) {
        for (row, line) in lines.iter().enumerate() {
            self.text((x, top + (row as f64 + 0.5) * LEADING * size), line, size, anchor);
        }
    }

    pub fn upward_text(&mut self, (x, y): Xy, text: &str, size: f64, anchor: Anchor) {
        self.write((x + TO_BASELINE * size, y), text, size, anchor, true);
    }

    fn write(&mut self, at: Xy, text: &str, size: f64, anchor: Anchor, is_upward: bool) {
        let content: String = printable(text).nfc().collect();
        self.marks.extend((!content.is_empty()).then_some(Mark::Text(Text { at, content, size, anchor, is_upward })));
    }

    pub fn characters(&self) -> std::collections::BTreeSet<char> {
        let texts = self.marks.iter().filter_map(|mark| if let Mark::Text(text) = mark { Some(text) } else { None });
        texts.flat_map(|text| text.content.chars()).collect()
    }
}
