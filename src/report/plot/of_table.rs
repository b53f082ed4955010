//! The chart of a table: which axis runs along x, which make series, and which make panels.

use super::chart::{Content, MOST_PANELS, x_axis};
use super::figure::Plot;
use super::series::{Point, Series};
use crate::model::error::{Result, bail, choose};
use crate::report::comparison::is_simulated;
use crate::study::metric::Scale;
use crate::study::parts::By;
use crate::study::presentation::{CHART_OPTIONS, Presentation};
use crate::study::table::{Axis, Table, coordinates};
use serde_json::Value;

/// The indices of the axes in each role. The solvers count as one axis more, after the others.
struct Roles {
    along: usize,
    paneled: Vec<usize>,
    overlaid: Vec<usize>,
}

fn size(axes: &[Axis], group: &[usize]) -> usize {
    group.iter().map(|&axis| axes[axis].values.len()).product()
}

impl Table {
    /// The shown figure against the load, or else against the last axis of numbers.
    pub fn plot(&self) -> Result<Plot> {
        self.plot_with(&Presentation::default())
    }

    /// As [`Table::plot`], with options such as `width`, `x` and `panels`.
    pub fn plot_with(&self, options: &Presentation) -> Result<Plot> {
        options.require_only(CHART_OPTIONS, "a plot")?;
        let shown = match options.y.as_deref() {
            None => self.clone(),
            Some([metric]) => self.metric(metric)?,
            Some(_) => bail!("a table plots one metric; give y one name, such as \"bandwidth_bp\""),
        };
        let mut plot = shown.content(options)?.chart(options)?.plot(options)?;
        plot.comment = options.provenance.then(|| shown.head_comment());
        Ok(plot)
    }

    fn roles(&self, axes: &[Axis], options: &Presentation) -> Result<Roles> {
        let (solvers, known) =
            (axes.len() - 1, axes.iter().map(|axis| axis.name.as_str()).zip(0..).collect::<Vec<_>>());
        let named = |name: &String| choose("axis", name, &known);
        let asked = options.panels.as_ref().map(|names| names.iter().map(named).collect::<Result<Vec<_>>>());
        let asked = asked.transpose().map_err(|e| e.at("panels"))?;
        let is_free = |axis: &usize| asked.as_ref().is_none_or(|asked| !asked.contains(axis));
        let rank = |&axis: &usize| {
            let (Axis { name, values }, is_part) = (&axes[axis], axis + 1 == solvers);
            let is_long_list = is_part && matches!(self.contents.by, Some(By::Pair | By::Link));
            (
                values.len() > 1,
                !self.spread.contains(&axis),
                is_long_list,
                name == "load",
                values.iter().all(Value::is_number),
            )
        };
        let along = options.x.as_ref().map(named).transpose().map_err(|e| e.at("x"))?;
        let Some(along) = along.or_else(|| (0..solvers).filter(is_free).max_by_key(rank)) else {
            bail!("a plot needs an axis for x; add one to the sweep, such as .over(\"load\", [100, 150, 200])");
        };
        if !is_free(&along) {
            bail!("the axis {} cannot be both x and panels; choose another for one of them", axes[along].name);
        }
        let (mut overlaid, mut paneled): (Vec<_>, Vec<_>) =
            (0..axes.len()).filter(|&axis| axis != along).partition(|axis| {
                if asked.is_some() { is_free(axis) } else { *axis == solvers || self.spread.contains(axis) }
            });
        // The last axes become series while the panel stays readable.
        let most = if axes[solvers].values.len() == 1 { 8 } else { 6 };
        while let Some(axis) =
            paneled.pop_if(|axis| asked.is_none() && size(axes, &overlaid) * size(axes, &[*axis]) <= most)
        {
            overlaid.push(axis);
        }
        overlaid.sort_unstable();
        if size(axes, &paneled) > MOST_PANELS {
            let count = size(axes, &paneled);
            bail!(
                "this table would make {count} panels, past the limit of {MOST_PANELS}; filter it, or choose another x"
            );
        }
        Ok(Roles { along, paneled, overlaid })
    }

    fn content(&self, options: &Presentation) -> Result<Content> {
        let table = &self.contents;
        let solvers =
            Axis { name: "solver".into(), values: table.columns.iter().map(|name| name.as_str().into()).collect() };
        let axes: Vec<Axis> = table.axes.iter().cloned().chain([solvers]).collect();
        let Roles { along, paneled, overlaid } = self.roles(&axes, options)?;
        let (x, positions) = x_axis(&axes[along].name, &axes[along].values.iter().collect::<Vec<_>>(), options)?;
        // What all series share is left out of their names, and joins the heading.
        let (naming, shared): (Vec<usize>, Vec<usize>) =
            overlaid.iter().partition(|&&axis| axes[axis].values.len() > 1 || size(&axes, &overlaid) == 1);
        let by_colour: Vec<usize> = naming.iter().copied().filter(|&axis| axis < table.axes.len()).collect();
        let mut panels = vec![None; size(&axes, &paneled)];
        let blank = |_| Series { name: String::new(), colour: 0, points: vec![Vec::new(); panels.len()] };
        let mut series: Vec<_> = (0..size(&axes, &overlaid)).map(blank).collect();
        for row in self.rows() {
            let at = coordinates(&axes, row.index);
            let number =
                |group: &[usize]| group.iter().fold(0, |number, &axis| number * axes[axis].values.len() + at[axis]);
            let name =
                |group: &[usize]| group.iter().map(|&axis| axes[axis].name_of(at[axis])).collect::<Vec<_>>().join(", ");
            let (panel, series) = (number(&paneled), &mut series[number(&overlaid)]);
            panels[panel].get_or_insert_with(|| name(&paneled));
            let Some(summary) = row.summary().filter(|summary| !(self.shown.read)(summary).0.is_nan()) else {
                continue;
            };
            if series.name.is_empty() {
                series.name = name(&naming);
                series.colour = number(if size(&axes, &by_colour) > 1 { &by_colour } else { &overlaid });
            }
            let (y, half_width) = (self.shown.read)(summary);
            series.points[panel].push(Point {
                x: positions[at[along]],
                y,
                half_width,
                simulated: is_simulated(summary),
            });
        }
        for series in &mut series {
            let mut titles = panels.iter();
            series.points.retain(|_| titles.next().is_some_and(Option::is_some));
        }
        let settings = self.heading();
        let shared = shared.iter().filter(|&&axis| settings.iter().all(|setting| setting.0 != axes[axis].name));
        let shared = shared
            .map(|&axis| format!("{}: {}", axes[axis].name, crate::study::label::label_text(&axes[axis].values[0])));
        let heading: Vec<_> = settings.iter().map(|(name, value)| format!("{name}: {value}")).chain(shared).collect();
        Ok(Content {
            heading: heading.join("; "),
            x_name: axes[along].name.clone(),
            x,
            y_title: self.shown.title.into(),
            is_logarithmic: self.shown.scale != Scale::Share,
            starts_at_zero: true,
            panels: panels.into_iter().flatten().collect(),
            series,
        })
    }
}
