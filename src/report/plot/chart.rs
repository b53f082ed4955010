//! What a chart shows: its axes, its panels and its series.

use super::scale::Scale;
use super::series::{Point, Series};
use crate::model::check::spell;
use crate::model::error::{Result, bail};
use crate::study::label::label_text;
use crate::study::presentation::Presentation;
use serde_json::Value;

pub(super) const MOST_PANELS: usize = 36;

/// Below this, no range of an axis overflows.
const LARGEST: f64 = 1e300;

pub(super) struct Chart {
    pub title: String,
    /// The title is a list of settings, which is set small.
    pub has_heading: bool,
    pub x_title: String,
    pub y_title: String,
    pub x: Scale,
    pub y: Scale,
    pub panels: Vec<String>,
    pub series: Vec<Series>,
}

/// What a table or a listing would show if no option said otherwise.
pub(super) struct Content {
    pub heading: String,
    pub x_name: String,
    pub x: Scale,
    pub y_title: String,
    pub is_logarithmic: bool,
    pub starts_at_zero: bool,
    pub panels: Vec<String>,
    pub series: Vec<Series>,
}

/// The scale of these labels, and the position of each.
pub(super) fn x_axis(name: &str, labels: &[&Value], options: &Presentation) -> Result<(Scale, Vec<f64>)> {
    let numbers = labels.iter().map(|label| label.as_f64()).collect::<Option<Vec<_>>>();
    let unfit = labels.iter().find(|label| label.as_f64().is_none_or(|number| number <= 0.0));
    if let Some(label) = unfit.filter(|_| options.log_x == Some(true)) {
        bail!("a logarithmic axis cannot show the {name} {}; filter it out, or use log: \"y\"", label_text(label));
    }
    if let Some(numbers) = numbers {
        return Ok((Scale::along(&numbers, options.log_x), numbers));
    }
    let (mut names, mut places) = (Vec::new(), std::collections::HashMap::new());
    let place = |label: &&Value| {
        *places.entry(label_text(label)).or_insert_with(|| {
            names.push(label_text(label));
            names.len() as f64 - 1.0
        })
    };
    let positions = labels.iter().map(place).collect();
    Ok((Scale::named(names), positions))
}

impl Content {
    fn y_axis(&self, options: &Presentation) -> Result<Scale> {
        let points = || self.series.iter().flat_map(Series::all_points);
        let is_logarithmic = options.log_y.unwrap_or(self.is_logarithmic);
        if let Some(point) = points().find(|point| is_logarithmic && point.y < 0.0) {
            bail!("a logarithmic axis cannot show the value {}; use log: false", spell(point.y));
        }
        let heights = points().flat_map(|point| {
            let low = if point.is_bound() { point.half_width / 2.0 } else { point.low_end() };
            [point.height(), point.y + point.half_width, if is_logarithmic { low.max(point.y / 3.0) } else { low }]
        });
        let Some([low, high]) = options.y_range else {
            return Ok(match is_logarithmic {
                true => Scale::decades(heights),
                false => Scale::linear(heights.chain(self.starts_at_zero.then_some(0.0))),
            });
        };
        if is_logarithmic && low <= 0.0 {
            bail!("a logarithmic axis cannot start at {}; raise y_range above 0, or use log: false", spell(low));
        }
        let scale = Scale::between([low, high], is_logarithmic);
        if !points().any(|point| scale.holds(point.height())) {
            bail!("no point lies within the y_range {} to {}; widen it", spell(low), spell(high));
        }
        Ok(scale)
    }

    pub fn chart(mut self, options: &Presentation) -> Result<Chart> {
        self.series.retain(|series| series.all_points().next().is_some());
        if self.series.is_empty() {
            bail!("no cell has a figure to plot; print the table to see why");
        }
        let values =
            self.series.iter().flat_map(Series::all_points).flat_map(|point| [point.x, point.y, point.half_width]);
        if let Some(value) = values.into_iter().find(|value| value.abs() > LARGEST) {
            bail!("a plot cannot show {}, which passes the limit of {LARGEST:e}; scale the values down", spell(value));
        }
        let lines = self.series.iter_mut().flat_map(|series| &mut series.points);
        lines.for_each(|points| points.sort_by(|a, b| a.x.total_cmp(&b.x)));
        // A figure with a size is for a page, which has a caption of its own.
        let has_heading = options.title.is_none() && options.width.is_none() && options.height.is_none();
        let x_title = if self.x_name == "load" { "load (Erlang)" } else { &self.x_name };
        Ok(Chart {
            y: self.y_axis(options)?,
            title: if has_heading { self.heading } else { options.title.clone().unwrap_or_default() },
            has_heading,
            x_title: options.x_label.clone().unwrap_or_else(|| x_title.into()),
            y_title: options.y_label.clone().unwrap_or(self.y_title),
            x: self.x,
            panels: self.panels,
            series: self.series,
        })
    }
}

impl Chart {
    pub fn is_zero(&self, point: &Point) -> bool {
        self.y.is_logarithmic() && point.height() <= 0.0
    }

    pub fn has(&self, test: impl Fn(&Point) -> bool) -> bool {
        self.series.iter().flat_map(Series::all_points).any(test)
    }
}
