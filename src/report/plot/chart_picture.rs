//! Draws a chart.

use super::chart::Chart;
use super::chart_layout::{Layout, MARGIN, OFF_AXIS, smaller};
use super::figure::Plot;
use super::font::{LEADING, text_width};
use super::legend::SAMPLE;
use super::picture::Anchor::{End, Middle, Start};
use super::picture::{Frame, INK, PAPER, Pen, Picture, Xy};
use super::scale::Tick;
use super::series::{Point, Series, Style};
use crate::model::error::Result;
use crate::study::presentation::{Legend, Presentation};

/// Dashes alone tell this many lines apart. More get markers too.
const MOST_BARE_LINES: usize = 4;
const MOST_MARKERS_ON_A_LINE: usize = 12;

#[derive(Clone, Copy)]
enum Key {
    Series(usize),
    Bound,
    Zero,
}

struct Drawing<'a> {
    chart: &'a Chart,
    layout: &'a Layout,
    picture: Picture,
    /// Simulated points are joined only where no other line shows the trend.
    joins_simulated: bool,
    styles: Vec<Style>,
    marks_lines: bool,
}

impl Chart {
    pub fn plot(&self, options: &Presentation) -> Result<Plot> {
        let series = self.series.iter().enumerate().filter(|(_, series)| !series.name.is_empty());
        let mut keys: Vec<_> = series.map(|(index, series)| (Key::Series(index), series.name.as_str())).collect();
        keys.extend(self.has(Point::is_bound).then_some((Key::Bound, "upper bound")));
        keys.extend(self.has(|point| self.is_zero(point)).then_some((Key::Zero, "zero")));
        let layout = Layout::of(self, &keys.iter().map(|key| key.1).collect::<Vec<_>>(), options)?;
        let mut drawing = Drawing::new(self, &layout);
        drawing.titles();
        for (panel, (frame, _)) in layout.panels.iter().enumerate() {
            drawing.axes(*frame, panel % layout.columns == 0);
            // The first series, mostly the reference, goes on top.
            (0..self.series.len()).rev().for_each(|series| drawing.series(series, panel));
        }
        drawing.legend(keys.iter().map(|key| key.0), matches!(options.legend, Legend::Inside { .. }));
        Ok(Plot::new(drawing.picture, self.text(), options))
    }
}

impl<'a> Drawing<'a> {
    fn new(chart: &'a Chart, layout: &'a Layout) -> Self {
        let joins_simulated = chart.series.iter().all(|series| series.all_points().any(|point| point.simulated));
        let picture = Picture::new(layout.page.0, layout.page.1);
        let mut drawing = Self { chart, layout, picture, joins_simulated, styles: Vec::new(), marks_lines: false };
        let mut lines = 0;
        for (index, series) in chart.series.iter().enumerate() {
            drawing.styles.push(Style::new(series.colour, index, lines, layout.size));
            lines += usize::from(drawing.has_line(series));
        }
        Self { marks_lines: lines > MOST_BARE_LINES, ..drawing }
    }

    fn joins(&self, point: &Point) -> bool {
        let is_level = !point.is_bound() && !self.chart.is_zero(point);
        is_level && self.chart.x.names().is_none() && (!point.simulated || self.joins_simulated)
    }

    fn has_line(&self, series: &Series) -> bool {
        series.points.iter().any(|points| points.windows(2).any(|pair| pair.iter().all(|point| self.joins(point))))
    }

    fn has_marker(&self, points: &[Point], index: usize) -> bool {
        let is_joined = |other: usize| points.get(other).is_some_and(|other| self.joins(other));
        let is_on_line = is_joined(index) && (is_joined(index.wrapping_sub(1)) || is_joined(index + 1));
        let is_due = self.marks_lines && index.is_multiple_of(points.len().div_ceil(MOST_MARKERS_ON_A_LINE));
        !self.chart.is_zero(&points[index]) && (points[index].simulated || !is_on_line || is_due)
    }

    fn titles(&mut self) {
        let Layout { size, page, title, title_size, x_title, y_title, panels, .. } = self.layout;
        self.picture.paragraph((page.0 / 2.0, MARGIN * size), title, *title_size, Middle);
        self.picture.paragraph(x_title.1, &x_title.0, *size, Middle);
        for (index, line) in y_title.0.iter().enumerate() {
            let (left, middle) = y_title.1;
            self.picture.upward_text((left + (index as f64 + 0.5) * LEADING * size, middle), line, *size, Middle);
        }
        for (frame, lines) in panels {
            let top = frame.top - (lines.len() as f64 * LEADING + 0.1) * size;
            self.picture.paragraph((frame.left + frame.width / 2.0, top), lines, *size, Middle);
        }
    }

    /// The label of a tick, from its left end.
    fn label(&mut self, (x, y): Xy, tick: &Tick) {
        let (size, (label, power)) = (self.layout.size, tick.typeset());
        let end = x + text_width(&label, size);
        self.picture.text((end, y), &label, size, End);
        self.picture.text((end, y - 0.36 * size), &power, smaller(size), Start);
    }

    fn axes(&mut self, frame: Frame, is_leftmost: bool) {
        let (Chart { x, y, .. }, Layout { size, x_ticks, y_ticks, .. }) = (self.chart, self.layout);
        let (grid, rule) = (Pen::solid([222; 3], 0.05 * size), Pen::solid(INK, 0.065 * size));
        let across = |value: f64| frame.left + x.share(value) * frame.width;
        let down = |value: f64| frame.bottom() - y.share(value) * frame.height;
        for tick in y_ticks {
            let y = down(tick.value);
            self.picture.line(&[(frame.left, y), (frame.right(), y)], grid);
            self.picture.line(&[(frame.left, y), (frame.left + 0.35 * size, y)], rule);
            let width = if tick.power.is_some() { self.width_of_powers(tick) } else { tick.width(*size) };
            if is_leftmost {
                self.label((frame.left - OFF_AXIS * size - width, y), tick);
            }
        }
        for tick in x_ticks {
            let (x, top) = (across(tick.value), frame.bottom() + OFF_AXIS * size);
            if self.chart.x.names().is_none() {
                self.picture.line(&[(x, frame.top), (x, frame.bottom())], grid);
            }
            self.picture.line(&[(x, frame.bottom()), (x, frame.bottom() - 0.35 * size)], rule);
            let middle = top + if x_ticks.iter().any(|tick| tick.power.is_some()) { 0.9 } else { 0.6 } * size;
            match (self.layout.x_ticks_upward, tick.power) {
                (true, _) => self.picture.upward_text((x, top), &tick.typeset().0, *size, End),
                (_, None) => self.picture.text((x, middle), &tick.typeset().0, *size, Middle),
                _ => self.label((x - tick.width(*size) / 2.0, middle), tick),
            }
        }
        let fine = Pen::solid(INK, 0.045 * size);
        for y in y.minor_ticks(frame.height).into_iter().map(down) {
            self.picture.line(&[(frame.left, y), (frame.left + 0.2 * size, y)], fine);
        }
        for x in x.minor_ticks(frame.width).into_iter().map(across) {
            self.picture.line(&[(x, frame.bottom()), (x, frame.bottom() - 0.2 * size)], fine);
        }
        self.picture.polygon(frame.corners(), None, Some(rule));
    }

    /// So that the tens stand one below the other.
    fn width_of_powers(&self, tick: &Tick) -> f64 {
        let alike = self.layout.y_ticks.iter().filter(|other| other.label == tick.label);
        alike.map(|other| other.width(self.layout.size)).fold(0.0, f64::max)
    }

    fn series(&mut self, index: usize, panel: usize) {
        let (chart, style, frame) = (self.chart, self.styles[index], self.layout.panels[panel].0);
        let (points, count) = (&chart.series[index].points[panel], chart.series.len() as f64);
        // Over a name, the series stand side by side.
        let aside = chart.x.names().map_or(0.0, |names| {
            (0.7 * frame.width / names.len() as f64 / count).min(self.layout.size)
                * (index as f64 - (count - 1.0) / 2.0)
        });
        let across = |point: &Point| frame.left + chart.x.share(point.x) * frame.width + aside;
        let down = |share: f64| frame.bottom() - share * frame.height;
        for run in points.split(|point| !self.joins(point)).collect::<Vec<_>>() {
            let shares: Vec<_> = run.iter().map(|point| (across(point), chart.y.unbounded_share(point.y))).collect();
            for piece in within_range(&shares) {
                self.picture
                    .line(&piece.into_iter().map(|(x, share)| (x, down(share))).collect::<Vec<_>>(), style.line());
            }
        }
        for (index, point) in points.iter().enumerate() {
            let at = (across(point), down(chart.y.share(point.height())));
            if chart.is_zero(point) {
                style.cross(&mut self.picture, at);
            } else if chart.y.holds(point.height()) {
                if point.is_bound() {
                    style.arrow_down(&mut self.picture, at);
                } else if point.half_width > 0.0 {
                    let ends = [point.low_end(), point.y + point.half_width];
                    style.error_bar(&mut self.picture, at.0, ends.map(|y| (down(chart.y.share(y)), chart.y.holds(y))));
                }
                if self.has_marker(points, index) {
                    style.mark(&mut self.picture, at);
                }
            }
        }
    }

    fn legend(&mut self, keys: impl Iterator<Item = Key>, has_box: bool) {
        let Layout { size, keys: set, keys_at: (left, top), .. } = self.layout;
        if has_box && !set.entries.is_empty() {
            let middle = (left + set.width / 2.0, top + set.height / 2.0);
            let frame = Frame::around(middle, set.width + 0.5 * size, set.height + 0.3 * size);
            self.picture.polygon(frame.corners(), Some(PAPER), Some(Pen::solid([170; 3], 0.05 * size)));
        }
        for (key, ((x, y), lines)) in keys.zip(&set.entries) {
            self.picture.paragraph((left + x + SAMPLE * size, top + y), lines, *size, Start);
            let (length, plain) = ((SAMPLE - 0.4) * size, Style::new(0, 0, 0, *size));
            let (x, y) = (left + x + length / 2.0, top + y + LEADING * size / 2.0);
            match key {
                Key::Bound => plain.arrow_down(&mut self.picture, (x, y - 0.42 * size)),
                Key::Zero => plain.cross(&mut self.picture, (x, y)),
                Key::Series(index) => {
                    let (series, style) = (&self.chart.series[index], self.styles[index]);
                    if self.has_line(series) {
                        self.picture.line(&[(x - length / 2.0, y), (x + length / 2.0, y)], style.line());
                    }
                    if series.points.iter().any(|points| (0..points.len()).any(|index| self.has_marker(points, index)))
                    {
                        style.mark(&mut self.picture, (x, y));
                    }
                }
            }
        }
    }
}

/// The pieces of a line whose heights lie from 0 to 1.
fn within_range(points: &[Xy]) -> Vec<Vec<Xy>> {
    let mut pieces: Vec<Vec<Xy>> = Vec::new();
    for pair in points.windows(2).filter(|pair| pair[0].1.max(pair[1].1) >= 0.0 && pair[0].1.min(pair[1].1) <= 1.0) {
        let cut = |(x, y): Xy, other: Xy| match y.clamp(0.0, 1.0) {
            inside if inside == y => (x, y),
            edge => (x + (other.0 - x) * (edge - y) / (other.1 - y), edge),
        };
        let (from, to) = (cut(pair[0], pair[1]), cut(pair[1], pair[0]));
        match pieces.last_mut().filter(|piece| piece.last() == Some(&from)) {
            Some(piece) => piece.push(to),
            None => pieces.push(vec![from, to]),
        }
    }
    pieces
}
