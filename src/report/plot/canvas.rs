//! The two surfaces to draw on: a kuva scene, and a grid of characters.

use kuva::backend::svg::SvgBackend;
use kuva::render::render::{PathData, Primitive, Scene, TextAnchor};
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

pub(super) type Xy = (f64, f64);

pub(super) const INK: &str = "#222222";

/// Generous, as the reader's font is not known.
pub(super) fn text_width(text: &str, size: u32) -> f64 {
    0.58 * f64::from(size) * text.width() as f64
}

/// Breaks a text between words.
pub(super) fn wrapped(text: &str, size: u32, width: f64) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split_whitespace() {
        match lines.last_mut().filter(|line| text_width(line, size) + text_width(word, size) < width) {
            Some(line) => *line += &format!(" {word}"),
            None => lines.push(super::shortened(word, 60)),
        }
    }
    lines
}

pub(super) struct Picture(Scene);

impl Picture {
    pub fn new(width: f64, height: f64) -> Self {
        let mut scene = Scene::new(width.ceil(), height.ceil()).with_background(Some("white"));
        scene.font_family = Some("Helvetica, Arial, DejaVu Sans, sans-serif".into());
        Self(scene)
    }

    pub fn line(&mut self, points: &[Xy], colour: &str, width: f64, dashes: Option<&str>) {
        let stroke_dasharray = dashes.map(String::from);
        self.0.add(Primitive::PolyLine {
            points: points.to_vec(),
            stroke: colour.into(),
            stroke_width: width,
            stroke_dasharray,
        });
    }

    pub fn polygon(&mut self, points: impl Iterator<Item = Xy>, fill: &str, outline: &str) {
        let corners: Vec<_> = points.map(|(x, y)| format!("{x:.2} {y:.2}")).collect();
        let (d, fill, stroke) = (format!("M{}Z", corners.join("L")), Some(fill.into()), outline.into());
        self.0.add(Primitive::Path(Box::new(PathData {
            d,
            fill,
            stroke,
            stroke_width: 1.2,
            opacity: None,
            stroke_dasharray: None,
        })));
    }

    pub fn circle(&mut self, (cx, cy): Xy, r: f64, fill: &str, outline: &str) {
        self.0.add(Primitive::Circle {
            cx,
            cy,
            r,
            fill: fill.into(),
            fill_opacity: None,
            stroke: Some(outline.into()),
            stroke_width: Some(1.2),
        });
    }

    /// Text whose middle height is at `y`.
    pub fn text(&mut self, (x, y): Xy, text: &str, size: u32, anchor: TextAnchor) {
        self.write((x, y + 0.35 * f64::from(size)), text, size, anchor, None);
    }

    /// Centred text on a pale patch, which keeps it legible over lines.
    pub fn label(&mut self, (x, y): Xy, text: &str, size: u32) {
        let (width, height) = (0.92 * text_width(text, size), f64::from(size));
        let (x_left, y_top, fill) = (x - width / 2.0, y - height / 2.0, "white".into());
        self.0.add(Primitive::Rect {
            x: x_left,
            y: y_top,
            width,
            height,
            fill,
            stroke: None,
            stroke_width: None,
            opacity: Some(0.75),
        });
        self.text((x, y), text, size, TextAnchor::Middle);
    }

    pub fn upward_text(&mut self, at: Xy, text: &str, size: u32) {
        self.write(at, text, size, TextAnchor::Middle, Some(-90.0));
    }

    fn write(&mut self, (x, y): Xy, text: &str, size: u32, anchor: TextAnchor, rotate: Option<f64>) {
        // kuva escapes XML itself, but reads what lies between dollar signs as mathematics.
        let content = crate::report::plain_text::printable(text).replace('$', "\\$");
        self.0.add(Primitive::Text { x, y, content, size, anchor, rotate, bold: false, color: Some(INK.into()) });
    }

    pub fn svg(&self) -> String {
        let (svg, Scene { width, height, .. }) = (SvgBackend::new().render_scene(&self.0), &self.0);
        // Without a view box a page crops the figure instead of scaling it.
        if svg.contains("viewBox") {
            svg
        } else {
            svg.replacen("<svg ", &format!("<svg viewBox=\"0 0 {width} {height}\" "), 1)
        }
    }
}

/// Positions run from (0, 0) at the bottom left to (1, 1) at the top right.
pub(super) struct Characters {
    rows: Vec<Vec<char>>,
}

/// Stands in the second cell of a wide character.
const COVERED: char = '\0';

impl Characters {
    pub fn new(columns: usize, rows: usize) -> Self {
        Self { rows: vec![vec![' '; columns]; rows] }
    }

    pub fn cell(&self, (x, y): Xy) -> (usize, usize) {
        let index = |share: f64, count: usize| (share.clamp(0.0, 1.0) * (count - 1) as f64).round() as usize;
        (index(x, self.rows[0].len()), index(1.0 - y, self.rows.len()))
    }

    pub fn put(&mut self, at: Xy, mark: char) {
        let (column, row) = self.cell(at);
        self.rows[row][column] = mark;
    }

    pub fn line(&mut self, from: Xy, to: Xy) {
        let ((a, b), (c, d)) = (self.cell(from), self.cell(to));
        let steps = (a.abs_diff(c) / 2).max(b.abs_diff(d)).max(1);
        for share in (0..=steps).map(|step| step as f64 / steps as f64) {
            self.put((from.0 + share * (to.0 - from.0), from.1 + share * (to.1 - from.1)), '·');
        }
    }

    /// Centred on `at`, as far as the edges allow.
    pub fn text(&mut self, at: Xy, text: &str) {
        let ((column, row), room) = (self.cell(at), self.rows[0].len());
        let cells: Vec<_> =
            text.chars().flat_map(|c| [c, COVERED].into_iter().take(c.width().unwrap_or(0))).take(room).collect();
        let first = column.saturating_sub(cells.len() / 2).min(room - cells.len());
        self.rows[row][first..first + cells.len()].copy_from_slice(&cells);
    }

    pub fn lines(&self) -> impl Iterator<Item = String> {
        self.rows.iter().map(|row| row.iter().filter(|&&c| c != COVERED).collect::<String>().trim_end().to_owned())
    }
}
