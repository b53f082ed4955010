//! The chart of a script's own rows.

use super::chart::{Content, MOST_PANELS, x_axis};
use super::figure::Plot;
use super::series::{Point, Series};
use crate::model::error::{Result, bail, choose};
use crate::report::listing::{Listing, is_axis, is_figure};
use crate::study::label::label_text;
use crate::study::metric::{Metric, Scale};
use crate::study::presentation::{CHART_OPTIONS, Presentation};
use crate::study::table::name_of_value;
use serde_json::Value;
use std::collections::{HashMap, HashSet};

impl Listing {
    fn column(&self, name: &str) -> Result<usize> {
        let known: Vec<_> = self.columns.iter().map(String::as_str).zip(0..).collect();
        self.columns.iter().position(|own| own == name).map_or_else(|| choose("column", name, &known), Ok)
    }

    fn distinct(&self, column: usize) -> usize {
        self.rows.iter().map(|row| label_text(&row[column])).collect::<HashSet<_>>().len()
    }

    fn has_numbers(&self, column: usize) -> bool {
        self.rows.iter().any(|row| row[column].is_number())
    }

    /// The first column where their order was given. Of the keys of maps, the one that is an axis.
    fn x_column(&self, taken: &[usize]) -> Result<usize> {
        let free = || (0..self.columns.len()).filter(|column| !taken.contains(column));
        let axes = free().filter(|&column| is_axis(&self.columns[column])).rev();
        let best = axes.max_by_key(|&own| {
            (self.distinct(own) > 1, self.columns[own] == "load", self.columns[own] == "name", self.has_numbers(own))
        });
        let others: Vec<_> = free().filter(|&column| !is_figure(&self.columns[column])).collect();
        let of_text: Vec<_> = others.iter().copied().filter(|&column| !self.has_numbers(column)).collect();
        match (best, &others[..], &of_text[..]) {
            _ if self.is_ordered
                && let Some(first) = free().next() =>
            {
                Ok(first)
            }
            (Some(axis), ..) | (_, &[axis], _) => Ok(axis),
            (.., &[axis]) if self.distinct(axis) == self.rows.len() => Ok(axis),
            _ => bail!(
                "the keys of a map have no order, so say which runs along x: plot(path, #{{x: \"{}\"}}), or tabulate(rows, columns). They are: {}",
                self.columns[others.first().copied().unwrap_or(0)],
                self.columns.join(", ")
            ),
        }
    }

    /// Of an outcome's rows, the blocking; else every column of numbers that is no axis.
    fn y_columns(&self, taken: &[usize]) -> Vec<usize> {
        let numbers = (0..self.columns.len()).filter(|column| !taken.contains(column) && self.has_numbers(*column));
        let (axes, figures): (Vec<_>, Vec<_>) =
            numbers.partition(|&column| !self.is_ordered && is_axis(&self.columns[column]));
        match (self.column("bp"), self.column("half_width")) {
            (Ok(bp), Ok(_)) if !self.is_ordered && figures.contains(&bp) => vec![bp],
            _ if figures.is_empty() => axes,
            _ => figures,
        }
    }

    pub fn plot_with(&self, options: &Presentation) -> Result<Plot> {
        options.require_only(&CHART_OPTIONS[..CHART_OPTIONS.len() - 1], "the plot of a listing")?;
        let named = |names: &Option<Vec<String>>| {
            names.iter().flatten().map(|name| self.column(name)).collect::<Result<Vec<_>>>()
        };
        let (paneled, mut plotted) =
            (named(&options.panels).map_err(|e| e.at("panels"))?, named(&options.y).map_err(|e| e.at("y"))?);
        let along = match &options.x {
            Some(name) => self.column(name).map_err(|e| e.at("x"))?,
            None => self.x_column(&[&paneled[..], &plotted].concat())?,
        };
        if plotted.is_empty() {
            plotted = self.y_columns(&[&paneled[..], &[along]].concat());
        }
        if plotted.is_empty() {
            bail!("a plot needs a column for its x axis, and numbers in another");
        }
        self.content(along, &plotted, &paneled, options)?.chart(options)?.plot(options)
    }

    fn content(&self, along: usize, plotted: &[usize], paneled: &[usize], options: &Presentation) -> Result<Content> {
        // The ends of a pair or a link are one label.
        let to =
            self.column("to").ok().filter(|_| self.columns[along] == "from" && options.x.is_none() && !self.is_ordered);
        let label = |row: &Vec<Value>| {
            to.map_or(row[along].clone(), |to| format!("{} → {}", label_text(&row[along]), label_text(&row[to])).into())
        };
        let labels: Vec<Value> = self.rows.iter().map(label).collect();
        let x_name = if to.is_some() { "from → to" } else { &self.columns[along] };
        let (x, positions) = x_axis(x_name, &labels.iter().collect::<Vec<_>>(), options)?;
        // Rows with the same x are told apart by their other axes.
        let repeats = labels.iter().map(label_text).collect::<HashSet<_>>().len() < labels.len();
        let tells_apart = |&column: &usize| {
            let (name, is_taken) =
                (&self.columns[column], column == along || plotted.contains(&column) || paneled.contains(&column));
            repeats
                && !is_taken
                && (is_axis(name) || !is_figure(name) && !self.has_numbers(column))
                && self.distinct(column) > 1
        };
        let grouped: Vec<usize> = (0..self.columns.len()).filter(tells_apart).collect();
        let half_widths = self.column("half_width").ok().filter(|column| !plotted.contains(column));
        let (mut panels, mut series, mut places) = (Vec::new(), Vec::<Series>::new(), HashMap::new());
        for (row, &x) in self.rows.iter().zip(&positions) {
            let names = |group: &[usize]| {
                group.iter().map(|&own| name_of_value(&self.columns[own], &row[own])).collect::<Vec<_>>()
            };
            let title = names(paneled).join(", ");
            let panel = panels.iter().position(|own| *own == title).unwrap_or(panels.len());
            panels.extend((panel == panels.len()).then_some(title));
            if panel == MOST_PANELS {
                bail!(
                    "these rows would make more than the limit of {MOST_PANELS} panels; choose another column for them"
                );
            }
            for &column in plotted {
                let own = (plotted.len() > 1).then(|| self.columns[column].clone());
                let name = names(&grouped).into_iter().chain(own).collect::<Vec<_>>().join(", ");
                let place = *places.entry(name.clone()).or_insert_with(|| {
                    series.push(Series { name, colour: series.len(), points: vec![Vec::new(); MOST_PANELS] });
                    series.len() - 1
                });
                let half_width = half_widths.filter(|_| self.columns[column] == "bp").and_then(|own| row[own].as_f64());
                let half_width = half_width.unwrap_or(0.0).max(0.0);
                let point = row[column].as_f64().map(|y| Point { x, y, half_width, simulated: half_width > 0.0 });
                series[place].points[panel].extend(point);
            }
        }
        let values = series.iter().flat_map(Series::all_points).map(|point| point.y).filter(|&y| y != 0.0);
        let (least, most) = values.fold((f64::INFINITY, 0.0_f64), |(least, most), y| (least.min(y), most.max(y)));
        let only = Some(&self.columns[plotted[0]]).filter(|_| plotted.len() == 1);
        let metric = only.and_then(|name| Metric::named(name).ok());
        let is_blocking = metric.is_some_and(|metric| metric.scale == Scale::Probability);
        Ok(Content {
            heading: String::new(),
            x_name: x_name.into(),
            x,
            y_title: metric.map(|metric| metric.title.into()).or(only.cloned()).unwrap_or_default(),
            is_logarithmic: least > 0.0 && most > if is_blocking { 10.0 } else { 100.0 } * least,
            starts_at_zero: false,
            panels,
            series,
        })
    }
}
