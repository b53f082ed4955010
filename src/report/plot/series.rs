//! The points of a chart, and how each series is told from the others, also in grey.

use super::picture::{Colour, PAPER, Pen, Picture, Xy};

/// Okabe and Ito's palette for colour-blind readers, without its yellow.
const COLOURS: [Colour; 8] = [
    [0, 0, 0],
    [0, 114, 178],
    [213, 94, 0],
    [0, 158, 115],
    [204, 121, 167],
    [230, 159, 0],
    [86, 180, 233],
    [119, 119, 119],
];
pub(super) const DASHES: [&[f64]; 7] =
    [&[], &[4.0, 2.0], &[1.0, 1.5], &[6.0, 1.8, 1.0, 1.8], &[9.0, 2.5], &[5.0, 1.5, 1.0, 1.5, 1.0, 1.5], &[2.0, 3.5]];
/// A circle comes before these.
const SHAPES: [&[Xy]; 5] = [
    &[(-0.9, -0.9), (0.9, -0.9), (0.9, 0.9), (-0.9, 0.9)],
    &[(0.0, -1.25), (1.15, 0.8), (-1.15, 0.8)],
    &[(0.0, -1.3), (1.1, 0.0), (0.0, 1.3), (-1.1, 0.0)],
    &[(0.0, 1.25), (1.15, -0.8), (-1.15, -0.8)],
    &[(1.25, 0.0), (-0.8, 1.15), (-0.8, -1.15)],
];

#[derive(Clone, Copy)]
pub(super) struct Point {
    pub x: f64,
    pub y: f64,
    pub half_width: f64,
    pub simulated: bool,
}

impl Point {
    /// Only known to lie below `half_width`.
    pub fn is_bound(&self) -> bool {
        self.y == 0.0 && self.half_width > 0.0
    }

    /// Of its interval. What has one is a probability.
    pub fn low_end(&self) -> f64 {
        (self.y - self.half_width).max(self.y.min(0.0))
    }

    pub fn height(&self) -> f64 {
        if self.is_bound() { self.half_width } else { self.y }
    }
}

pub(super) struct Series {
    pub name: String,
    pub colour: usize,
    /// By panel, in the order of x.
    pub points: Vec<Vec<Point>>,
}

impl Series {
    pub fn all_points(&self) -> impl Iterator<Item = &Point> + Clone {
        self.points.iter().flatten()
    }
}

/// The marks of one series. They grow with the size of the font.
#[derive(Clone, Copy)]
pub(super) struct Style {
    pub ink: Colour,
    marker: usize,
    dashes: &'static [f64],
    size: f64,
}

impl Style {
    pub fn new(colour: usize, marker: usize, dashes: usize, size: f64) -> Self {
        Self { ink: COLOURS[colour % COLOURS.len()], marker, dashes: DASHES[dashes % DASHES.len()], size }
    }

    pub fn line(self) -> Pen {
        Pen { colour: self.ink, width: 0.115 * self.size, dashes: self.dashes }
    }

    fn thin(self) -> Pen {
        Pen::solid(self.ink, 0.075 * self.size)
    }

    /// Neighbours differ in shape and in filling, and twelve markers are distinct.
    pub fn mark(self, picture: &mut Picture, (x, y): Xy) {
        let (radius, round) = (0.24 * self.size, self.marker / (SHAPES.len() + 1));
        let fill = if (self.marker + round).is_multiple_of(2) { self.ink } else { PAPER };
        match (self.marker % (SHAPES.len() + 1)).checked_sub(1) {
            None => picture.circle((x, y), radius, fill, self.thin()),
            Some(shape) => {
                let corners = SHAPES[shape].iter().map(|(dx, dy)| (x + radius * dx, y + radius * dy));
                picture.polygon(corners, Some(fill), Some(self.thin()));
            }
        }
    }

    /// An end that lies off the panel has no cap.
    pub fn error_bar(self, picture: &mut Picture, x: f64, ends: [(f64, bool); 2]) {
        picture.line(&ends.map(|(y, _)| (x, y)), self.thin());
        for (y, _) in ends.into_iter().filter(|(_, has_cap)| *has_cap) {
            picture.line(&[(x - 0.24 * self.size, y), (x + 0.24 * self.size, y)], self.thin());
        }
    }

    pub fn arrow_down(self, picture: &mut Picture, (x, y): Xy) {
        let at = |dx: f64, dy: f64| (x + dx * self.size, y + dy * self.size);
        picture.line(&[at(-0.35, 0.0), at(0.35, 0.0)], self.thin());
        picture.line(&[at(0.0, 0.0), at(0.0, 0.85)], self.thin());
        picture.line(&[at(-0.2, 0.55), at(0.0, 0.85), at(0.2, 0.55)], self.thin());
    }

    pub fn cross(self, picture: &mut Picture, (x, y): Xy) {
        let (arm, pen) = (0.27 * self.size, Pen { dashes: &[], ..self.line() });
        [-arm, arm].iter().for_each(|dy| picture.line(&[(x - arm, y + dy), (x + arm, y - dy)], pen));
    }
}
