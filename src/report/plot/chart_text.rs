//! A chart in characters, 80 columns wide.

use super::canvas::Characters;
use super::chart::{Chart, Point, Series};

const COLUMNS: usize = 68;
const MARKS: [char; 8] = ['●', '□', '△', '◇', '+', '*', '■', '○'];

impl Chart {
    pub(super) fn text(&self) -> String {
        let mut lines: Vec<String> = Some(self.y_title.clone()).filter(|title| !title.is_empty()).into_iter().collect();
        for (panel, title) in self.panels.iter().enumerate() {
            lines.extend((self.panels.len() > 1).then(|| format!("{:9} {title}", "")));
            lines.extend(self.panel_lines(panel));
        }
        lines.push(format!("{:9} {:^COLUMNS$}", "", self.x_title).trim_end().into());
        let any = |test: &dyn Fn(&Point) -> bool| self.series.iter().flat_map(Series::all_points).any(test);
        let mut keys: Vec<_> = self
            .series
            .iter()
            .zip(MARKS.iter().cycle())
            .map(|(series, mark)| format!("{mark} {}", series.name))
            .collect();
        keys.extend(any(&Point::is_bound).then(|| "↓ upper bound".into()));
        keys.extend(any(&|point| self.is_zero(point)).then(|| "0 zero".into()));
        lines.extend(keys.chunks(4).map(|keys| format!("{:9} {}", "", keys.join("   "))));
        lines.join("\n")
    }

    fn panel_lines(&self, panel: usize) -> Vec<String> {
        let rows = if self.panels.len() > 1 { 14 } else { 20 };
        let mut area = Characters::new(COLUMNS, rows);
        let place = |point: &Point| (self.x.share(point.x), self.y.share(point.height()));
        let on_line = |point: &Point| !point.simulated && !self.is_zero(point);
        for pair in self
            .series
            .iter()
            .flat_map(|series| series.points[panel].windows(2))
            .filter(|pair| pair.iter().all(on_line))
        {
            area.line(place(&pair[0]), place(&pair[1]));
        }
        for (index, series) in self.series.iter().enumerate().rev() {
            for point in &series.points[panel] {
                let special = point.is_bound().then_some('↓').or(self.is_zero(point).then_some('0'));
                area.put(place(point), special.unwrap_or(MARKS[index % MARKS.len()]));
            }
        }
        let label = |row: usize| self.y.ticks.iter().find(|(tick, _)| area.cell((0.0, self.y.share(*tick))).1 == row);
        let framed = area.lines().enumerate().map(|(row, line)| match label(row) {
            Some((_, label)) => format!("{label:>8} ┤{line}"),
            None => format!("{:8} │{line}", ""),
        });
        let (mut rule, mut labels) = (Characters::new(COLUMNS, 1), Characters::new(COLUMNS, 1));
        rule.text((0.5, 0.0), &"─".repeat(COLUMNS));
        for (tick, label) in &self.x.ticks {
            rule.put((self.x.share(*tick), 0.0), '┬');
            labels.text((self.x.share(*tick), 0.0), label);
        }
        let below = rule
            .lines()
            .map(|line| format!("{:8} └{line}", ""))
            .chain(labels.lines().map(|line| format!("{:10}{line}", "")));
        framed.chain(below).collect()
    }
}
