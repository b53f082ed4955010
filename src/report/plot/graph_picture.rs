//! Draws a network.

use super::chart_layout::{MARGIN, font_size, smaller};
use super::figure::Plot;
use super::font::{LEADING, text_width, wrapped};
use super::graph::Graph;
use super::picture::Anchor::{Middle, Start};
use super::picture::{Colour, Frame, INK, PAPER, Pen, Picture, Xy};
use crate::formats::warnings;
use crate::model::check::counted;
use crate::model::error::{Result, bail};
use crate::model::network::Network;
use crate::report::plain_text::shortened;
use crate::solve::outcome::Outcome;
use crate::study::presentation::{Legend, Presentation};

const OPTIONS: [&str; 6] = ["width", "height", "title", "font_size", "dpi", "legend"];
/// Names are left out beyond this many nodes.
const MOST_NAMED: usize = 150;
const GREY: Colour = [102; 3];

/// From light to dark, so that it reads in greyscale too.
fn heat(share: f64) -> Colour {
    const STOPS: [[f64; 3]; 4] = [[250.0, 215.0, 110.0], [243.0, 130.0, 50.0], [180.0, 45.0, 85.0], [55.0, 10.0, 95.0]];
    let along = share.clamp(0.0, 1.0) * 3.0;
    let low = (along as usize).min(2);
    [0, 1, 2].map(|c| (STOPS[low][c] + (along - low as f64) * (STOPS[low + 1][c] - STOPS[low][c])).round() as u8)
}

impl Network {
    /// The network as a graph.
    pub fn plot(&self) -> Plot {
        Graph::new(self, None).plot()
    }

    /// As [`Network::plot`], with the options `width`, `height`, `title`, `font_size` and `dpi`.
    pub fn plot_with(&self, options: &Presentation) -> Result<Plot> {
        options.require_only(&OPTIONS[..OPTIONS.len() - 1], "the plot of a network")?;
        Graph::new(self, None).plot_with(options)
    }
}

impl Outcome {
    fn graph(&self) -> Graph<'_> {
        Graph::new(&self.network, Some(self.by_link.iter().map(|link| link.utilisation).collect()))
    }

    /// The network, with each link coloured by its utilisation.
    pub fn plot(&self) -> Plot {
        self.graph().plot()
    }

    /// As [`Outcome::plot`], with the options of [`Network::plot_with`] and `legend`.
    pub fn plot_with(&self, options: &Presentation) -> Result<Plot> {
        options.require_only(&OPTIONS, "the plot of an outcome")?;
        if !matches!(options.legend, Legend::Below | Legend::Hidden) {
            bail!("the scale of utilisation stands at the bottom; legend may be true or false");
        }
        self.graph().plot_with(options)
    }
}

struct Drawing<'a> {
    graph: &'a Graph<'a>,
    picture: Picture,
    size: f64,
    /// For the centres of the nodes.
    area: Frame,
    /// For them and their names.
    room: Frame,
    unnamed: usize,
}

impl Graph<'_> {
    fn plot(&self) -> Plot {
        let options = Presentation::default();
        Plot::new(Drawing::of(self, &options).picture, self.text(), &options)
    }

    fn plot_with(&self, options: &Presentation) -> Result<Plot> {
        let drawing = Drawing::of(self, options);
        if drawing.area.width < 6.0 * drawing.size || drawing.area.height < drawing.size {
            bail!("this size leaves no room for the network; raise width and height, or lower font_size");
        }
        if drawing.unnamed > 0 {
            let nodes = counted(drawing.unnamed, "node");
            warnings::give(format!("the plot has no room for the names of {nodes}; raise width, or lower font_size"));
        }
        Ok(Plot::new(drawing.picture, self.text(), options))
    }
}

impl<'a> Drawing<'a> {
    fn of(graph: &'a Graph, options: &Presentation) -> Self {
        let (size, count) = (font_size(options), graph.network.node_count());
        let width = options.width.unwrap_or(50.0 * size * (count as f64 / 30.0).sqrt().clamp(1.0, 1.6));
        let own = if options.width.or(options.height).is_none() { graph.network.title() } else { String::new() };
        let title = wrapped(options.title.as_ref().unwrap_or(&own), size, width - 2.0 * MARGIN * size);
        let busiest = graph.busiest().first().copied().filter(|_| options.legend != Legend::Hidden);
        let remark = busiest.map_or(Vec::new(), |(link, utilisation)| {
            let link = shortened(&graph.network.link_name(link), 60);
            wrapped(
                &format!("utilisation; busiest: {link}, {:.1}%", 100.0 * utilisation),
                size,
                width - 2.0 * MARGIN * size,
            )
        });
        let above = (MARGIN + title.len() as f64 * LEADING) * size;
        let below = (MARGIN + busiest.map_or(0.0, |_| 2.4 + remark.len() as f64 * LEADING)) * size;
        let (pad, widest) =
            (1.9 * size, graph.network.nodes().iter().map(|name| text_width(name, size)).fold(0.0, f64::max));
        let across = width - 2.0 * (widest / 2.0).clamp(1.3 * size, 3.0 * size);
        let height = options.height.unwrap_or(above + below + 2.0 * pad + across * graph.aspect);
        let tall = height - above - below - 2.0 * pad;
        // A height may squeeze or stretch the network by half, and past that leaves margins.
        let (across, drawn) = (across.min(1.5 * tall / graph.aspect), tall.min(1.5 * across * graph.aspect));
        let area = Frame::around((width / 2.0, above + pad + tall / 2.0), across, drawn);
        let room = Frame { left: 0.0, top: above, width, height: height - above - below };
        let mut drawing = Self { graph, picture: Picture::new(width, height), size, area, room, unnamed: 0 };
        drawing.picture.paragraph((width / 2.0, MARGIN * size), &title, size, Middle);
        let (radius, has_names_inside) = drawing.node_radius();
        drawing.links(radius);
        drawing.nodes(radius, has_names_inside);
        if let Some((_, peak)) = busiest {
            drawing.scale(peak, &remark);
        }
        drawing
    }

    fn place(&self, node: usize) -> Xy {
        let (x, y) = self.graph.places[node];
        (self.area.left + x * self.area.width, self.area.bottom() - y * self.area.height)
    }

    /// And whether the names fit inside.
    fn node_radius(&self) -> (f64, bool) {
        let (names, size) = (self.graph.network.nodes(), smaller(self.size));
        if names.len() > MOST_NAMED {
            return (0.15 * self.size, false);
        }
        let radius = names.iter().map(|name| text_width(name, size) / 2.0 + 0.28 * size).fold(0.75 * size, f64::max);
        let apart = |a: Xy, b: Xy| (a.0 - b.0).hypot(a.1 - b.1) > 2.4 * radius;
        let all_apart = (0..names.len()).all(|a| (0..a).all(|b| apart(self.place(a), self.place(b))));
        if radius < 1.3 * size && all_apart { (radius, true) } else { (0.3 * self.size, false) }
    }

    fn links(&mut self, radius: f64) {
        let (network, busiest, unit) = (self.graph.network, self.graph.busiest(), 0.1 * self.size);
        let peak = busiest.first().map_or(0.0, |link| link.1).max(1e-300);
        let plain: Vec<_> = (0..network.links().len()).map(|link| (link, 0.0)).collect();
        for &(link, utilisation) in if busiest.is_empty() { &plain } else { &busiest }.iter().rev() {
            let link = network.links()[link];
            let (paired, ends) =
                (network.find_link(link.to, link.from).is_some(), [link.from, link.to].map(|node| self.place(node)));
            match (busiest.is_empty(), paired) {
                (true, true) => self.picture.line(&ends, Pen::solid(GREY, unit)),
                (true, false) => self.arrow(ends, radius, 0.0, Pen::solid(GREY, unit)),
                (false, _) => {
                    let thickness =
                        unit * (0.8 + 1.8 * utilisation / peak) * if network.node_count() > 40 { 0.75 } else { 1.0 };
                    let aside = if paired { (unit + thickness) / 2.0 } else { 0.0 };
                    self.arrow(ends, radius, aside, Pen::solid(heat(utilisation / peak), thickness));
                }
            }
        }
    }

    /// A link from rim to rim, moved `aside` to its right so that its reverse has room.
    fn arrow(&mut self, [from, to]: [Xy; 2], radius: f64, aside: f64, pen: Pen) {
        let length = (to.0 - from.0).hypot(to.1 - from.1).max(1e-9);
        let (dx, dy) = ((to.0 - from.0) / length, (to.1 - from.1) / length);
        let at = |along: f64, right: f64| {
            (from.0 + dx * along - dy * (aside + right), from.1 + dy * along + dx * (aside + right))
        };
        let (tip, head) = ((length - radius).max(0.0), (0.55 * self.size + pen.width).min(length / 3.0));
        self.picture.line(&[at(0.0, 0.0), at((tip - 0.95 * head).max(0.0), 0.0)], pen);
        let barb = 0.22 * self.size + pen.width / 2.0;
        let (point, left) = if aside > 0.0 { (-pen.width / 2.0, -pen.width / 2.0) } else { (0.0, -barb) };
        self.picture.polygon([at(tip, point), at(tip - head, barb), at(tip - head, left)], Some(pen.colour), None);
    }

    fn nodes(&mut self, radius: f64, has_names_inside: bool) {
        let (names, size) = (self.graph.network.nodes(), smaller(self.size));
        let mut taken: Vec<Frame> =
            (0..names.len()).map(|node| Frame::around(self.place(node), 2.0 * radius, 2.0 * radius)).collect();
        (0..names.len())
            .for_each(|node| self.picture.circle(self.place(node), radius, PAPER, Pen::solid(INK, 0.07 * self.size)));
        for (node, name) in names.iter().enumerate().filter(|_| names.len() <= MOST_NAMED) {
            let name = shortened(name, 24);
            if has_names_inside {
                self.picture.text(self.place(node), &name, size, Middle);
            } else if let Some(frame) = self.free_place(node, radius, text_width(&name, size) + 0.2 * size, &taken) {
                taken.push(frame);
                self.picture.polygon(
                    Frame { top: frame.top + 0.12 * size, height: size, ..frame }.corners(),
                    Some(PAPER),
                    None,
                );
                self.picture.text((frame.left + 0.1 * size, frame.top + frame.height / 2.0), &name, size, Start);
            } else {
                self.unnamed += 1;
            }
        }
    }

    /// Beside the node, clear of other nodes and names, and over as few links as may be.
    fn free_place(&self, node: usize, radius: f64, width: f64, taken: &[Frame]) -> Option<Frame> {
        const SIDES: [Xy; 12] = [
            (0.0, -1.0),
            (0.0, 1.0),
            (1.0, 0.0),
            (-1.0, 0.0),
            (0.6, -1.0),
            (-0.6, -1.0),
            (0.6, 1.0),
            (-0.6, 1.0),
            (1.0, -0.6),
            (1.0, 0.6),
            (-1.0, -0.6),
            (-1.0, 0.6),
        ];
        let ((x, y), height, room) = (self.place(node), 1.2 * smaller(self.size), self.room);
        let off = radius + 0.06 * self.size;
        let frames = SIDES.map(|(dx, dy)| {
            Frame::around((x + dx * (off + width / 2.0), y + dy * (off + height / 2.0)), width, height)
        });
        let is_free = |frame: &Frame| {
            let is_on_page = frame.left >= 0.0
                && frame.right() <= room.width
                && frame.top >= room.top
                && frame.bottom() <= room.bottom();
            is_on_page && !taken.iter().any(|other| other.overlaps(*frame))
        };
        let covered = |frame: &Frame| {
            let along = self.graph.network.links().iter().flat_map(|link| {
                let (from, to) = (self.place(link.from), self.place(link.to));
                (1..24)
                    .map(|step| f64::from(step) / 24.0)
                    .map(move |t| (from.0 + t * (to.0 - from.0), from.1 + t * (to.1 - from.1)))
            });
            along.filter(|&point| frame.overlaps(Frame::around(point, 1.0, 1.0))).count()
        };
        frames.into_iter().filter(is_free).min_by_key(covered)
    }

    fn scale(&mut self, peak: f64, remark: &[String]) {
        const STEPS: u8 = 40;
        let (size, middle, top) = (self.size, self.room.width / 2.0, self.room.bottom());
        self.picture.paragraph((middle, top), remark, size, Middle);
        let length = (16.0 * size).min(self.room.width - 4.0 * size);
        let bar = Frame::around((middle, top + (remark.len() as f64 * LEADING + 0.6) * size), length, 0.7 * size);
        for step in 0..STEPS {
            let start = f64::from(step) / f64::from(STEPS) * length;
            let rest = Frame { left: bar.left + start, width: length - start, ..bar };
            self.picture.polygon(rest.corners(), Some(heat(f64::from(step) / f64::from(STEPS - 1))), None);
        }
        for share in [0.0, 0.5, 1.0].into_iter().filter(|&share| share != 0.5 || length > 8.0 * size) {
            let at = (bar.left + share * length, bar.bottom() + 0.75 * size);
            self.picture.text(at, &format!("{:.1}%", 100.0 * share * peak), smaller(size), Middle);
        }
    }
}
