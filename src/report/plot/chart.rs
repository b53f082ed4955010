//! What a chart shows: which axis runs along x, which make series, and which make panels.

use super::scale::Scale;
use super::{Plot, shortened};
use crate::model::error::{Result, bail};
use crate::report::comparison::is_simulated;
use crate::report::grid::Listing;
use crate::study::label::label_text;
use crate::study::metric;
use crate::study::table::{Table, coordinates};
use serde_json::Value;

const MOST_PANELS: usize = 36;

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

    pub fn height(&self) -> f64 {
        if self.is_bound() { self.half_width } else { self.y }
    }
}

pub(super) struct Series {
    pub name: String,
    pub colour: usize,
    /// The dash pattern and the shape of the marker.
    pub style: usize,
    /// By panel, in the order of x.
    pub points: Vec<Vec<Point>>,
}

pub(super) struct Chart {
    pub caption: String,
    pub x_title: String,
    pub y_title: String,
    pub x: Scale,
    pub y: Scale,
    pub panels: Vec<String>,
    pub series: Vec<Series>,
}

impl Series {
    pub fn all_points(&self) -> impl Iterator<Item = &Point> + Clone {
        self.points.iter().flatten()
    }
}

impl Chart {
    pub fn is_zero(&self, point: &Point) -> bool {
        self.y.logarithmic && point.height() <= 0.0
    }

    fn plot(mut self) -> Plot {
        self.series.retain(|series| series.all_points().next().is_some());
        self.series
            .iter_mut()
            .flat_map(|series| &mut series.points)
            .for_each(|points| points.sort_by(|a, b| a.x.total_cmp(&b.x)));
        Plot { svg: self.svg().into(), text: self.text().into() }
    }
}

/// The scale of these labels, and the position of each.
fn x_axis(labels: &[&Value]) -> (Scale, Vec<f64>) {
    match labels.iter().map(|label| label.as_f64()).collect::<Option<Vec<_>>>() {
        Some(numbers) => (Scale::fitting(&numbers), numbers),
        None => (
            Scale::named(labels.iter().map(|label| label_text(label)).collect()),
            (0..labels.len()).map(|i| i as f64).collect(),
        ),
    }
}

fn y_axis(series: &[Series], logarithmic: bool) -> Scale {
    let points = series.iter().flat_map(Series::all_points);
    let heights = points.flat_map(|p| {
        [
            p.height(),
            p.y + p.half_width,
            if p.is_bound() { p.half_width / 2.0 } else { (p.y - p.half_width).max(p.y / 3.0) },
        ]
    });
    if logarithmic { Scale::decades(heights) } else { Scale::linear(heights.chain([0.0])) }
}

impl Table {
    /// The shown figure against the load, or else against the last axis of numbers.
    pub fn plot(&self) -> Result<Plot> {
        let (table, axes) = (&self.contents, &self.contents.axes);
        let rank = |index: &usize| {
            (
                axes[*index].values.len() > 1,
                axes[*index].name == "load",
                axes[*index].values.iter().all(Value::is_number),
            )
        };
        let Some(along) = (0..axes.len()).max_by_key(rank) else {
            bail!("a plot needs an axis; add one to the sweep, such as .over(\"load\", [100, 150, 200])");
        };
        // The last axes become series while the panel stays readable; the rest make panels.
        let (mut paneled, mut overlaid): (Vec<_>, Vec<usize>) =
            ((0..axes.len()).filter(|&axis| axis != along).collect(), Vec::new());
        let size = |group: &[usize]| group.iter().map(|&axis| axes[axis].values.len()).product::<usize>();
        let (solvers, most) = (table.columns.len(), if table.columns.len() == 1 { 8 } else { 6 });
        while let Some(axis) = paneled.pop_if(|axis| solvers * size(&overlaid) * size(&[*axis]) <= most) {
            overlaid.insert(0, axis);
        }
        if size(&paneled) > MOST_PANELS {
            bail!(
                "this table would make {} panels, past the limit of {MOST_PANELS}; plot a sweep with fewer axes",
                size(&paneled)
            );
        }
        let (x, positions) = x_axis(&axes[along].values.iter().collect::<Vec<_>>());
        let mut panels = vec![String::new(); size(&paneled)];
        let blank = |_| Series { name: String::new(), colour: 0, style: 0, points: vec![Vec::new(); panels.len()] };
        let mut series: Vec<_> = (0..size(&overlaid) * solvers).map(blank).collect();
        for point in 0..table.points() {
            let at = coordinates(axes, point);
            let number =
                |group: &[usize]| group.iter().fold(0, |number, &axis| number * axes[axis].values.len() + at[axis]);
            let name = |&axis: &usize| {
                let label = label_text(&axes[axis].values[at[axis]]);
                if axes[axis].name == "mode" { label } else { format!("{} {label}", axes[axis].name) }
            };
            let (panel, group) = (number(&paneled), number(&overlaid));
            panels[panel] = shortened(&paneled.iter().map(name).collect::<Vec<_>>().join(", "), 48);
            for (column, cell) in table.cells_at(point).iter().enumerate() {
                let (series, Some(summary)) = (&mut series[group * solvers + column], cell.summary()) else { continue };
                let words: Vec<_> = overlaid.iter().map(name).chain([table.columns[column].clone()]).collect();
                series.name = shortened(&words.join(", "), 48);
                series.colour = if size(&overlaid) > 1 { group } else { column };
                series.style = group * solvers + column;
                let (y, half_width) = (self.shown.read)(summary);
                series.points[panel].push(Point {
                    x: positions[at[along]],
                    y,
                    half_width,
                    simulated: is_simulated(summary),
                });
            }
        }
        if series.iter().all(|series| series.all_points().next().is_none()) {
            bail!("no cell of this table has a figure to plot; print it to see why");
        }
        let caption: Vec<_> = table.fixed.iter().map(|(name, value)| format!("{name}: {value}")).collect();
        let x_title =
            if axes[along].name == "load" { "load (Erlang)".into() } else { shortened(&axes[along].name, 40) };
        let y = y_axis(&series, self.shown.scale != metric::Scale::Share);
        Ok(Chart { caption: caption.join("; "), x_title, y_title: self.shown.title.into(), x, y, panels, series }
            .plot())
    }
}

impl Listing {
    /// Each further column of numbers against the first.
    pub fn plot(&self) -> Result<Plot> {
        let labels: Vec<_> = self.rows.iter().filter_map(|row| row.first()).collect();
        let has_numbers = |column: &usize| self.rows.iter().any(|row| row[*column].is_number());
        let columns: Vec<_> = (1..self.columns.len()).filter(has_numbers).collect();
        if columns.is_empty() {
            bail!("a plot needs a first column for its x axis, and numbers in another");
        }
        let (x, positions) = x_axis(&labels);
        let of_column = |(index, &column): (usize, &usize)| {
            let point = |(row, &x): (&Vec<Value>, &f64)| {
                Some(Point { x, y: row[column].as_f64()?, half_width: 0.0, simulated: false })
            };
            let points = vec![self.rows.iter().zip(&positions).filter_map(point).collect()];
            Series { name: shortened(&self.columns[column], 48), colour: index, style: index, points }
        };
        let series: Vec<_> = columns.iter().enumerate().map(of_column).collect();
        let values = || series.iter().flat_map(Series::all_points).map(|point| point.y);
        let (least, most) = values()
            .filter(|&y| y != 0.0)
            .fold((f64::INFINITY, 0.0_f64), |(least, most), y| (least.min(y), most.max(y)));
        let y = if least > 0.0 && most > 100.0 * least { y_axis(&series, true) } else { Scale::linear(values()) };
        let x_title = shortened(&self.columns[0], 40);
        Ok(Chart { caption: String::new(), x_title, y_title: String::new(), x, y, panels: vec![String::new()], series }
            .plot())
    }
}
