//! Where the parts of a chart lie on a page of a given size, so that no text meets another.

use super::chart::Chart;
use super::font::{LEADING, text_width, wrapped};
use super::legend::Keys;
use super::picture::{Frame, Xy};
use super::scale::Tick;
use crate::model::error::{Result, bail};
use crate::report::plain_text::shortened;
use crate::study::presentation::{Legend, Presentation};

/// Journals ask for no less.
const SMALLEST: f64 = 7.0;
/// In units of the font's size: round the page, between panels, and between an axis and its labels.
pub(super) const MARGIN: f64 = 0.3;
const BETWEEN: f64 = 1.1;
pub(super) const OFF_AXIS: f64 = 0.35;

pub(super) fn font_size(options: &Presentation) -> f64 {
    options.font_size.unwrap_or(match options.width {
        Some(..360.0) => 8.0,
        Some(_) => 9.0,
        None => 10.0,
    })
}

/// Of exponents and headings.
pub(super) fn smaller(size: f64) -> f64 {
    (0.8 * size).max(SMALLEST.min(size))
}

impl Tick {
    /// With true minus signs.
    pub fn typeset(&self) -> (String, String) {
        let label =
            if self.label.parse::<f64>().is_ok() { self.label.replace('-', "−") } else { shortened(&self.label, 24) };
        (label, self.power.map_or(String::new(), |power| power.to_string().replace('-', "−")))
    }

    pub fn width(&self, size: f64) -> f64 {
        let (label, power) = self.typeset();
        text_width(&label, size) + text_width(&power, smaller(size))
    }
}

pub(super) struct Layout {
    pub size: f64,
    pub page: Xy,
    pub title: Vec<String>,
    pub title_size: f64,
    pub columns: usize,
    /// Each with the lines of its title.
    pub panels: Vec<(Frame, Vec<String>)>,
    pub x_ticks: Vec<Tick>,
    pub x_ticks_upward: bool,
    pub y_ticks: Vec<Tick>,
    /// Its lines, and the middle of their top.
    pub x_title: (Vec<String>, Xy),
    /// Its lines, and the middle of their left side.
    pub y_title: (Vec<String>, Xy),
    pub keys: Keys,
    pub keys_at: Xy,
}

fn tall(lines: &[String], size: f64) -> f64 {
    if lines.is_empty() { 0.0 } else { (lines.len() as f64 * LEADING + 0.15) * size }
}

impl Layout {
    pub fn of(chart: &Chart, names: &[&str], options: &Presentation) -> Result<Self> {
        // Panels that do not fit the height move closer together, into more columns.
        let mut squeezed = (1..chart.panels.len()).filter(|_| options.height.is_some());
        Self::with_more_columns(chart, names, options, 0).or_else(|error| {
            squeezed.find_map(|more| Self::with_more_columns(chart, names, options, more).ok()).ok_or(error)
        })
    }

    fn with_more_columns(chart: &Chart, names: &[&str], options: &Presentation, more: usize) -> Result<Self> {
        // The labels of the y axis depend on its height, which depends on the room that they leave.
        let mut left = 0.0;
        loop {
            let (layout, needed) = Self::with_left(chart, names, options, more, left)?;
            if needed <= left {
                return Ok(layout);
            }
            left = needed;
        }
    }

    /// With so much room left of the panels; and the room that this turns out to need.
    fn with_left(chart: &Chart, names: &[&str], options: &Presentation, more: usize, left: f64) -> Result<(Self, f64)> {
        let (size, count) = (font_size(options), chart.panels.len());
        let (margin, between) = (MARGIN * size, BETWEEN * size);
        let most_columns = if count == 4 { 2 } else { count.min(if count <= 9 { 3 } else { 4 }) };
        let width = options.width.unwrap_or(size * if count == 1 { 44.0 } else { 6.0 + 24.0 * most_columns as f64 });
        let keys = match options.legend {
            Legend::Hidden => Keys::default(),
            Legend::Below | Legend::Above => Keys::set(names, size, width - 2.0 * margin, false),
            Legend::Right | Legend::Inside { .. } => Keys::set(names, size, 0.4 * width, true),
        };
        let beside = if options.legend == Legend::Right { keys.width + margin } else { 0.0 };
        let across = width - left - between / 2.0 - beside;
        let panel_width = |columns: usize| (across + between) / columns as f64 - between;
        let columns = (1..=most_columns).rev().find(|&columns| panel_width(columns) >= 10.5 * size).unwrap_or(1);
        let columns = (columns + more).min(count);
        let (panel_width, rows) = (panel_width(columns), count.div_ceil(columns));
        if panel_width < 5.0 * size {
            bail!(
                "a width of {width:.0}pt leaves no room for the plot beside its labels; raise width, or lower font_size"
            );
        }

        let title_size = if chart.has_heading { smaller(size) } else { size };
        let title = wrapped(&chart.title, title_size, width - 2.0 * margin);
        let x_title = wrapped(&chart.x_title, size, across);
        let panel_titles: Vec<_> = chart.panels.iter().map(|title| wrapped(title, size, panel_width)).collect();
        let above_panel = panel_titles.iter().map(|lines| tall(lines, size)).fold(0.6 * size, f64::max);
        let (x_ticks, x_ticks_upward) = x_ticks(chart, panel_width, size);
        let longest = x_ticks.iter().map(|tick| tick.width(size)).fold(0.0, f64::max);
        let raised = if x_ticks.iter().any(|tick| tick.power.is_some()) { 0.3 * size } else { 0.0 };
        let below_panel =
            OFF_AXIS * size + if x_ticks_upward { longest + 0.6 * size } else { (LEADING + 0.2) * size + raised };
        let keys_height = |place: Legend| if options.legend == place { keys.height + 0.3 * size } else { 0.0 };
        let top = margin + tall(&title, title_size) + keys_height(Legend::Above);
        let bottom = tall(&x_title, size) + keys_height(Legend::Below) + margin;
        let around = top + bottom + rows as f64 * (above_panel + below_panel);
        let least_for_keys = if options.legend == Legend::Right { keys.height / rows as f64 } else { 0.0 };
        let natural = (0.66 * panel_width).max((1.1 * panel_width).min(if rows > 2 { 9.0 } else { 14.0 } * size));
        let panel_height = options.height.map_or(natural.max(least_for_keys), |height| (height - around) / rows as f64);
        let least = least_for_keys.max(3.0 * size);
        if panel_height < least {
            let needed = (around + rows as f64 * least).ceil();
            bail!("this plot needs a height of {needed}pt or more; raise height, lower font_size, or move the legend");
        }

        let step = (panel_width + between, above_panel + panel_height + below_panel);
        let frame = |panel: usize| {
            let (column, row) = ((panel % columns) as f64, (panel / columns) as f64);
            Frame {
                left: left + column * step.0,
                top: top + above_panel + row * step.1,
                width: panel_width,
                height: panel_height,
            }
        };
        let (first, end) = (frame(0), top + rows as f64 * step.1);
        let middle = (first.top + frame(count - 1).bottom()) / 2.0;
        let page = (width, end + bottom);
        let y_title = wrapped(&chart.y_title, size, 2.0 * (middle - top).min(end - middle));
        let y_ticks = chart.y.ticks(panel_height, |_| 2.0 * size);
        let widest = y_ticks.iter().map(|tick| tick.width(size)).fold(0.0, f64::max);
        let needed = margin + tall(&y_title, size) + widest + OFF_AXIS * size;
        let centred = (left + across / 2.0 - keys.width / 2.0).min(width - margin - keys.width).max(margin);
        let keys_at = match options.legend {
            Legend::Below | Legend::Hidden => (centred, page.1 - margin - keys.height),
            Legend::Above => (centred, top - keys_height(Legend::Above)),
            Legend::Right => (width - beside, first.top),
            Legend::Inside { top, left } => {
                let (free_x, free_y) = (first.width - keys.width - size, first.height - keys.height - size);
                if free_x.min(free_y) < 0.0 {
                    bail!("the legend is larger than a panel; use legend: \"bottom\", or a larger figure");
                }
                (
                    first.left + size / 2.0 + if left { 0.0 } else { free_x },
                    first.top + size / 2.0 + if top { 0.0 } else { free_y },
                )
            }
        };
        let layout = Self {
            size,
            page,
            title,
            title_size,
            columns,
            panels: panel_titles.into_iter().enumerate().map(|(panel, title)| (frame(panel), title)).collect(),
            x_ticks,
            x_ticks_upward,
            y_ticks,
            x_title: (x_title, (left + across / 2.0, end)),
            y_title: (y_title, (margin, middle)),
            keys,
            keys_at,
        };
        Ok((layout, needed))
    }
}

/// And whether their labels are turned, as names are that do not fit side by side.
fn x_ticks(chart: &Chart, length: f64, size: f64) -> (Vec<Tick>, bool) {
    let ticks = chart.x.ticks(length, |tick| tick.width(size) + 0.7 * size);
    let stays_in_panel = |tick: &Tick| {
        let share = chart.x.share(tick.value);
        tick.width(size) / 2.0 <= share.min(1.0 - share) * length + (BETWEEN / 2.0 - 0.1) * size
    };
    match chart.x.names() {
        Some(names) if ticks.len() < names.len() || !ticks.iter().all(stays_in_panel) => {
            (chart.x.ticks(length, |_| LEADING * size), true)
        }
        _ => (ticks.into_iter().filter(stays_in_panel).collect(), false),
    }
}
