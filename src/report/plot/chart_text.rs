//! A chart in characters, 80 columns wide.

use super::characters::Characters;
use super::chart::Chart;
use super::series::Point;
use crate::report::plain_text::shortened;

const COLUMNS: usize = 68;
const MARKS: [char; 8] = ['●', '□', '△', '◇', '+', '*', '■', '○'];

impl Chart {
    pub(super) fn text(&self) -> String {
        let titles = [&self.title, &self.y_title].into_iter().skip(usize::from(self.has_heading));
        let mut lines: Vec<String> =
            titles.filter(|title| !title.is_empty()).map(|title| shortened(title, 78)).collect();
        for (panel, title) in self.panels.iter().enumerate() {
            lines.extend((self.panels.len() > 1).then(|| format!("{:9} {}", "", shortened(title, COLUMNS))));
            lines.extend(self.panel_lines(panel));
        }
        lines.push(format!("{:9} {:^COLUMNS$}", "", shortened(&self.x_title, COLUMNS)).trim_end().into());
        let mut keys: Vec<_> = self
            .series
            .iter()
            .zip(MARKS.iter().cycle())
            .filter(|(series, _)| !series.name.is_empty())
            .map(|(series, mark)| format!("{mark} {}", shortened(&series.name, 48)))
            .collect();
        keys.extend(self.has(Point::is_bound).then(|| "↓ upper bound".into()));
        keys.extend(self.has(|point| self.is_zero(point)).then(|| "0 zero".into()));
        lines.extend(keys.chunks(4).map(|keys| format!("{:9} {}", "", keys.join("   "))));
        lines.join("\n")
    }

    fn panel_lines(&self, panel: usize) -> Vec<String> {
        let rows = if self.panels.len() > 1 { 14 } else { 20 };
        let mut area = Characters::new(COLUMNS, rows);
        let place = |point: &Point| (self.x.share(point.x), self.y.share(point.height()));
        let is_shown = |point: &&Point| self.is_zero(point) || self.y.holds(point.height());
        let on_line = |point: &Point| !point.simulated && self.y.holds(point.y) && self.x.names().is_none();
        for pair in self
            .series
            .iter()
            .flat_map(|series| series.points[panel].windows(2))
            .filter(|pair| pair.iter().all(on_line))
        {
            area.line(place(&pair[0]), place(&pair[1]));
        }
        for (index, series) in self.series.iter().enumerate().rev() {
            for point in series.points[panel].iter().filter(is_shown) {
                let special = point.is_bound().then_some('↓').or(self.is_zero(point).then_some('0'));
                area.put(place(point), special.unwrap_or(MARKS[index % MARKS.len()]));
            }
        }
        let y_ticks = self.y.ticks(rows as f64, |_| 2.0);
        let label = |row: usize| y_ticks.iter().find(|tick| area.cell((0.0, self.y.share(tick.value))).1 == row);
        let framed = area.lines().enumerate().map(|(row, line)| match label(row) {
            Some(tick) => format!("{:>8} ┤{line}", tick.spelled()),
            None => format!("{:8} │{line}", ""),
        });
        let (mut rule, mut labels) = (Characters::new(COLUMNS, 1), Characters::new(COLUMNS, 1));
        rule.text((0.5, 0.0), &"─".repeat(COLUMNS));
        let spelled = |tick: &super::scale::Tick| shortened(&tick.spelled(), 14);
        for tick in self.x.ticks(COLUMNS as f64, |tick| spelled(tick).chars().count() as f64 + 3.0) {
            rule.put((self.x.share(tick.value), 0.0), '┬');
            labels.text((self.x.share(tick.value), 0.0), &spelled(&tick));
        }
        let below = rule
            .lines()
            .map(|line| format!("{:8} └{line}", ""))
            .chain(labels.lines().map(|line| format!("{:10}{line}", "")));
        framed.chain(below).collect()
    }
}
