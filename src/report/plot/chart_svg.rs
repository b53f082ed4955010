//! A chart as SVG. Series differ in dash and marker as well as colour, so they survive greyscale.

use super::canvas::{INK, Picture, Xy, text_width, wrapped};
use super::chart::{Chart, Point, Series};
use kuva::render::render::TextAnchor::{End, Middle, Start};

/// Okabe and Ito's palette for colour-blind readers, without its yellow.
const COLOURS: [&str; 8] = ["#000000", "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#777777"];
const DASHES: [Option<&str>; 8] =
    [Some("1.5 3"), None, Some("7 3"), Some("8 3 2 3"), Some("3 3"), Some("13 4"), Some("9 3 2 2 2 3"), Some("2 6")];
const SIZE: u32 = 13;
const LEFT: f64 = 74.0;
const LEGEND_ROW: f64 = 22.0;

#[derive(Clone, Copy)]
struct Frame {
    left: f64,
    top: f64,
    width: f64,
    height: f64,
}

impl Series {
    fn ink(&self) -> &'static str {
        COLOURS[self.colour % COLOURS.len()]
    }

    fn mark(&self, picture: &mut Picture, (x, y): Xy) {
        let fill = if self.style % 8 < 4 { self.ink() } else { "white" };
        let corners: &[Xy] = match self.style % 4 {
            0 => return picture.circle((x, y), 3.2, fill, self.ink()),
            1 => &[(-3.0, -3.0), (3.0, -3.0), (3.0, 3.0), (-3.0, 3.0)],
            2 => &[(0.0, -4.0), (3.8, 3.0), (-3.8, 3.0)],
            _ => &[(0.0, -4.2), (3.6, 0.0), (0.0, 4.2), (-3.6, 0.0)],
        };
        picture.polygon(corners.iter().map(|(dx, dy)| (x + dx, y + dy)), fill, self.ink());
    }
}

fn error_bar(picture: &mut Picture, x: f64, ends: [f64; 2], ink: &str) {
    picture.line(&ends.map(|y| (x, y)), ink, 1.1, None);
    ends.iter().for_each(|&y| picture.line(&[(x - 4.5, y), (x + 4.5, y)], ink, 1.1, None));
}

fn bound_mark(picture: &mut Picture, (x, y): Xy, ink: &str) {
    picture.line(&[(x - 5.0, y), (x + 5.0, y)], ink, 1.4, None);
    picture.line(&[(x, y), (x, y + 7.0)], ink, 1.2, None);
    picture.polygon([(x - 3.0, y + 6.0), (x + 3.0, y + 6.0), (x, y + 11.0)].into_iter(), "white", ink);
}

fn zero_mark(picture: &mut Picture, (x, y): Xy, ink: &str) {
    [-3.5, 3.5].iter().for_each(|dy| picture.line(&[(x - 3.5, y + dy), (x + 3.5, y - dy)], ink, 1.5, None));
}

enum Key<'a> {
    Of(&'a Series),
    Bound,
    Zero,
}

impl Chart {
    /// Simulated points are joined only where no other line shows the trend.
    fn joins(&self, point: &Point) -> bool {
        !point.is_bound()
            && !self.is_zero(point)
            && (!point.simulated || self.series.iter().all(|s| s.all_points().any(|p| p.simulated)))
    }

    fn dashes(&self, series: &Series) -> Option<&'static str> {
        // The first column is mostly the reference, which is solid unless it is simulated.
        let first_is_line =
            self.series.iter().any(|first| first.style == 0 && first.all_points().any(|point| self.joins(point)));
        DASHES[if first_is_line && series.style < 2 { 1 - series.style } else { series.style % DASHES.len() }]
    }

    pub(super) fn svg(&self) -> String {
        let columns = match self.panels.len() {
            count @ 1..=3 => count,
            4 => 2,
            5..=9 => 3,
            _ => 4,
        };
        let (panel_width, panel_height) = if columns == 1 { (520.0, 340.0) } else { (320.0, 230.0) };
        let (step_x, step_y) = (panel_width + 22.0, panel_height + 52.0);
        let width = LEFT + columns as f64 * step_x;
        let caption = wrapped(&self.caption, 11, width - 24.0);
        let top = 14.0 + 15.0 * caption.len() as f64 + if self.panels.len() > 1 { 22.0 } else { 0.0 };
        let bottom = top + self.panels.len().div_ceil(columns) as f64 * step_y;

        let any = |test: &dyn Fn(&Point) -> bool| self.series.iter().flat_map(Series::all_points).any(test);
        let mut keys: Vec<_> = self.series.iter().map(|series| (Key::Of(series), series.name.as_str())).collect();
        keys.extend(any(&Point::is_bound).then_some((Key::Bound, "upper bound (none seen)")));
        keys.extend(any(&|point| self.is_zero(point)).then_some((Key::Zero, "zero")));
        let (mut x, mut y, mut places) = (LEFT, bottom + 14.0, Vec::new());
        for (_, name) in &keys {
            let needed = 52.0 + text_width(name, SIZE);
            if x + needed > width && x > LEFT {
                (x, y) = (LEFT, y + LEGEND_ROW);
            }
            places.push((x, y));
            x += needed;
        }

        let mut picture = Picture::new(width, y + 18.0);
        caption
            .iter()
            .zip(0..)
            .for_each(|(line, row)| picture.text((width / 2.0, 12.0 + 15.0 * f64::from(row)), line, 11, Middle));
        for (panel, title) in self.panels.iter().enumerate() {
            let (left, top) = (LEFT + (panel % columns) as f64 * step_x, top + (panel / columns) as f64 * step_y);
            let frame = Frame { left, top, width: panel_width, height: panel_height };
            if self.panels.len() > 1 {
                picture.text((left + panel_width / 2.0, top - 11.0), title, SIZE, Middle);
            }
            self.draw_axes(&mut picture, frame, panel % columns == 0, panel + columns >= self.panels.len());
            // The first series, mostly the reference, goes on top.
            self.series
                .iter()
                .rev()
                .for_each(|series| self.draw_series(&mut picture, frame, series, &series.points[panel]));
        }
        keys.iter().zip(places).for_each(|((key, name), at)| self.draw_key(&mut picture, key, name, at));
        picture.svg()
    }

    fn position(&self, frame: Frame, x: f64, y: f64) -> Xy {
        (frame.left + self.x.share(x) * frame.width, frame.top + (1.0 - self.y.share(y)) * frame.height)
    }

    fn draw_axes(&self, picture: &mut Picture, frame: Frame, at_left: bool, at_bottom: bool) {
        let Frame { left, top, width, height } = frame;
        let (right, bottom) = (left + width, top + height);
        for y in self.y.minor_ticks().into_iter().map(|tick| self.position(frame, 1.0, tick).1) {
            picture.line(&[(left, y), (left + 3.0, y)], INK, 0.6, None);
        }
        for (tick, label) in &self.y.ticks {
            let y = self.position(frame, 1.0, *tick).1;
            picture.line(&[(left, y), (right, y)], "#dddddd", 0.8, None);
            if at_left {
                picture.text((left - 6.0, y), label, SIZE, End);
            }
        }
        for (tick, label) in &self.x.ticks {
            let x = self.position(frame, *tick, 1.0).0;
            picture.line(&[(x, top), (x, bottom)], "#dddddd", 0.8, None);
            picture.text((x, bottom + 12.0), label, 12, Middle);
        }
        picture.line(&[(left, top), (right, top), (right, bottom), (left, bottom), (left, top)], INK, 1.0, None);
        if at_left {
            picture.upward_text((left - 54.0, top + height / 2.0), &self.y_title, SIZE);
        }
        if at_bottom {
            picture.text((left + width / 2.0, bottom + 32.0), &self.x_title, SIZE, Middle);
        }
    }

    fn draw_series(&self, picture: &mut Picture, frame: Frame, series: &Series, points: &[Point]) {
        let place = |point: &Point| self.position(frame, point.x, point.height());
        for run in points.split(|point| !self.joins(point)) {
            match run {
                [] => {}
                [alone] => series.mark(picture, place(alone)),
                _ => picture.line(&run.iter().map(place).collect::<Vec<_>>(), series.ink(), 1.7, self.dashes(series)),
            }
        }
        for point in points {
            if point.is_bound() {
                bound_mark(picture, place(point), series.ink());
            } else if self.is_zero(point) {
                zero_mark(picture, place(point), series.ink());
            } else if point.simulated {
                let ends = [point.y - point.half_width, point.y + point.half_width]
                    .map(|y| self.position(frame, point.x, y).1);
                if point.half_width > 0.0 {
                    error_bar(picture, place(point).0, ends, series.ink());
                }
                series.mark(picture, place(point));
            }
        }
    }

    fn draw_key(&self, picture: &mut Picture, key: &Key, name: &str, (x, y): Xy) {
        match key {
            Key::Bound => bound_mark(picture, (x + 17.0, y - 5.0), INK),
            Key::Zero => zero_mark(picture, (x + 17.0, y), INK),
            Key::Of(series) => {
                let runs = || series.points.iter().flat_map(|points| points.split(|point| !self.joins(point)));
                if runs().any(|run| run.len() > 1) {
                    picture.line(&[(x, y), (x + 34.0, y)], series.ink(), 1.7, self.dashes(series));
                }
                if series.all_points().any(|point| point.half_width > 0.0) {
                    error_bar(picture, x + 17.0, [y - 7.0, y + 7.0], series.ink());
                }
                if series.all_points().any(|point| point.simulated) || runs().any(|run| run.len() == 1) {
                    series.mark(picture, (x + 17.0, y));
                }
            }
        }
        picture.text((x + 40.0, y), name, SIZE, Start);
    }
}
