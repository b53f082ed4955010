//! A network as a graph, plain or with its links coloured by utilisation.

use super::canvas::{Characters, INK, Picture, Xy, text_width};
use super::{Plot, placement, shortened};
use crate::model::network::Network;
use crate::solve::outcome::Outcome;
use kuva::render::render::TextAnchor::{End, Middle, Start};

const WIDTH: f64 = 720.0;
const MARGIN: f64 = 60.0;
/// Names are left out beyond this many nodes.
const MOST_NAMED: usize = 150;

/// From light to dark, so that it reads in greyscale too.
fn heat(share: f64) -> String {
    const STOPS: [[f64; 3]; 4] = [[250.0, 215.0, 110.0], [243.0, 130.0, 50.0], [180.0, 45.0, 85.0], [55.0, 10.0, 95.0]];
    let along = share.clamp(0.0, 1.0) * 3.0;
    let low = (along as usize).min(2);
    let channel = |c: usize| (STOPS[low][c] + (along - low as f64) * (STOPS[low + 1][c] - STOPS[low][c])).round() as u8;
    format!("#{:02x}{:02x}{:02x}", channel(0), channel(1), channel(2))
}

struct Graph<'a> {
    network: &'a Network,
    /// By link.
    utilisation: Option<Vec<f64>>,
    /// Within the unit square.
    places: Vec<Xy>,
    /// Height over width.
    aspect: f64,
}

impl Network {
    /// The network as a graph.
    pub fn plot(&self) -> Plot {
        Graph::new(self, None).plot()
    }
}

impl Outcome {
    /// The network, with each link coloured by its utilisation.
    pub fn plot(&self) -> Plot {
        Graph::new(&self.network, Some(self.by_link.iter().map(|link| link.utilisation).collect())).plot()
    }
}

impl<'a> Graph<'a> {
    fn new(network: &'a Network, utilisation: Option<Vec<f64>>) -> Self {
        let places = placement::positions(network);
        let extent = |of: fn(&Xy) -> f64| {
            places.iter().map(of).fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), v| (low.min(v), high.max(v)))
        };
        let ((left, right), (bottom, top)) = (extent(|place| place.0), extent(|place| place.1));
        let (width, height) = ((right - left).max(0.3 * (top - bottom)), (top - bottom).max(0.15 * (right - left)));
        let unit = |&(x, y): &Xy| (0.5 + (x - (left + right) / 2.0) / width, 0.5 + (y - (bottom + top) / 2.0) / height);
        Self { network, utilisation, places: places.iter().map(unit).collect(), aspect: (height / width).min(1.1) }
    }

    fn plot(&self) -> Plot {
        Plot { svg: self.svg().into(), text: self.text().into() }
    }

    /// The links with their utilisation, from the busiest.
    fn busiest(&self) -> Vec<(usize, f64)> {
        let mut links: Vec<_> = self.utilisation.iter().flatten().copied().enumerate().collect();
        links.sort_by(|a, b| b.1.total_cmp(&a.1));
        links
    }

    fn svg(&self) -> String {
        let (nodes, busiest) = (self.network.nodes(), self.busiest());
        let width = WIDTH * (nodes.len() as f64 / 30.0).sqrt().clamp(1.0, 1.6);
        let (inner, tall) = (width - 2.0 * MARGIN, (width - 2.0 * MARGIN) * self.aspect);
        let mut picture = Picture::new(width, tall + 2.0 * MARGIN + if busiest.is_empty() { 0.0 } else { 50.0 });
        picture.text((width / 2.0, 18.0), &shortened(&self.network.title(), 90), 13, Middle);
        let place =
            |node: usize| (MARGIN + self.places[node].0 * inner, MARGIN + 8.0 + (1.0 - self.places[node].1) * tall);
        let inside = nodes.len() <= 60 && nodes.iter().all(|name| text_width(name, 11) < 20.0);
        let radius = if inside {
            12.0
        } else if nodes.len() <= MOST_NAMED {
            5.0
        } else {
            2.0
        };
        let peak = busiest.first().map_or(0.0, |link| link.1).max(1e-300);
        let plain: Vec<_> = (0..self.network.links().len()).map(|link| (link, 0.0)).collect();
        for &(link, utilisation) in if busiest.is_empty() { &plain } else { &busiest }.iter().rev() {
            let link = self.network.links()[link];
            let (paired, (from, to)) =
                (self.network.find_link(link.to, link.from).is_some(), (place(link.from), place(link.to)));
            match (busiest.is_empty(), paired) {
                (true, true) => picture.line(&[from, to], "#666666", 1.3, None),
                (true, false) => arrow(&mut picture, (from, to), radius, 0.0, "#666666", 1.3),
                (false, _) => {
                    let thickness = (1.2 + 3.0 * utilisation / peak) * if nodes.len() > 40 { 0.75 } else { 1.0 };
                    arrow(
                        &mut picture,
                        (from, to),
                        radius,
                        if paired { 1.2 + thickness / 2.0 } else { 0.0 },
                        &heat(utilisation / peak),
                        thickness,
                    );
                }
            }
        }
        (0..nodes.len()).for_each(|node| picture.circle(place(node), radius, "white", INK));
        for (node, name) in nodes.iter().enumerate().filter(|_| nodes.len() <= MOST_NAMED) {
            let ((x, y), name) = (place(node), shortened(name, 18));
            if inside {
                picture.text((x, y), &name, 11, Middle);
            } else {
                picture.label((x, y - 13.0), &name, if nodes.len() > 40 { 10 } else { 11 });
            }
        }
        if let Some(&(link, utilisation)) = busiest.first() {
            let y = tall + 2.0 * MARGIN + 10.0;
            for step in 0..40 {
                let x = 130.0 + 5.0 * f64::from(step);
                picture.line(&[(x, y), (x + 5.5, y)], &heat(f64::from(step) / 39.0), 12.0, None);
            }
            picture.text((122.0, y), "utilisation", 13, End);
            [0.0, 0.5, 1.0].iter().for_each(|share| {
                picture.text((130.0 + 200.0 * share, y + 18.0), &format!("{:.1}%", 100.0 * share * peak), 11, Middle)
            });
            picture.text(
                (365.0, y),
                &format!("busiest: {}, {:.1}%", shortened(&self.network.link_name(link), 32), 100.0 * utilisation),
                13,
                Start,
            );
        }
        picture.svg()
    }

    fn text(&self) -> String {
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

/// A link from rim to rim, moved `aside` to its right so that its reverse has room.
fn arrow(picture: &mut Picture, (from, to): (Xy, Xy), radius: f64, aside: f64, colour: &str, thickness: f64) {
    let length = ((to.0 - from.0).powi(2) + (to.1 - from.1).powi(2)).sqrt().max(1e-9);
    let (dx, dy) = ((to.0 - from.0) / length, (to.1 - from.1) / length);
    let at = |along: f64, right: f64| {
        (from.0 + dx * along - dy * (aside + right), from.1 + dy * along + dx * (aside + right))
    };
    let (tip, head) = ((length - radius - 1.0).max(0.0), (6.0 + thickness).min(length / 3.0));
    picture.line(&[at(0.0, 0.0), at((tip - head).max(0.0), 0.0)], colour, thickness, None);
    let left = if aside > 0.0 { -thickness / 2.0 + 0.6 } else { -2.0 - thickness / 2.0 };
    picture.polygon(
        [at(tip, left.max(-thickness / 2.0 + 0.6)), at(tip - head, 2.0 + thickness / 2.0), at(tip - head, left)]
            .into_iter(),
        colour,
        colour,
    );
}
