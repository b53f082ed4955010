//! A network as a graph, plain or with the utilisation of its links, and its drawing in characters.

use super::characters::Characters;
use super::picture::Xy;
use super::placement;
use crate::model::network::Network;
use crate::report::plain_text::shortened;

pub(super) struct Graph<'a> {
    pub network: &'a Network,
    /// By link.
    utilisation: Option<Vec<f64>>,
    /// Within the unit square.
    pub places: Vec<Xy>,
    /// Height over width.
    pub aspect: f64,
}

impl<'a> Graph<'a> {
    pub fn new(network: &'a Network, utilisation: Option<Vec<f64>>) -> Self {
        let places = placement::positions(network);
        let extent = |of: fn(&Xy) -> f64| {
            places.iter().map(of).fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), v| (low.min(v), high.max(v)))
        };
        let ((left, right), (bottom, top)) = (extent(|place| place.0), extent(|place| place.1));
        let (width, height) = ((right - left).max(0.3 * (top - bottom)), (top - bottom).max(0.15 * (right - left)));
        let unit = |&(x, y): &Xy| (0.5 + (x - (left + right) / 2.0) / width, 0.5 + (y - (bottom + top) / 2.0) / height);
        Self { network, utilisation, places: places.iter().map(unit).collect(), aspect: (height / width).min(1.1) }
    }

    /// The links with their utilisation, from the busiest.
    pub fn busiest(&self) -> Vec<(usize, f64)> {
        let mut links: Vec<_> = self.utilisation.iter().flatten().copied().enumerate().collect();
        links.sort_by(|a, b| b.1.total_cmp(&a.1));
        links
    }

    pub fn text(&self) -> String {
        let mut area = Characters::new(78, (34.0 * self.aspect).clamp(3.0, 26.0) as usize);
        self.network.links().iter().for_each(|link| area.line(self.places[link.from], self.places[link.to]));
        let nodes = self.network.nodes();
        for (name, &place) in nodes.iter().zip(&self.places) {
            area.text(place, &if nodes.len() <= 30 { format!("({})", shortened(name, 12)) } else { "o".into() });
        }
        let bar = |&(link, utilisation): &(usize, f64)| {
            format!(
                "{:<20} {:5.1}%  {}",
                "█".repeat((20.0 * utilisation).round() as usize),
                100.0 * utilisation,
                shortened(&self.network.link_name(link), 48)
            )
        };
        let busiest = self.busiest();
        let heading = (!busiest.is_empty()).then(|| "\nutilisation of the busiest links".to_owned());
        let title = shortened(&self.network.title(), 78);
        [title]
            .into_iter()
            .chain(area.lines())
            .chain(heading)
            .chain(busiest.iter().take(6).map(bar))
            .collect::<Vec<_>>()
            .join("\n")
    }
}
