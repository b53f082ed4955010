//! The built-in networks. docs/models.md credits the sources of their figures.

use super::check::whole;
use super::error::Result;
use super::limits;
use super::network::{Link, Network, Node};
use super::route_table::Routing;

/// Two node numbers and the km between them.
type Edge = (usize, usize, u16);

#[rustfmt::skip]
const NSFNET: [Edge; 21] = [
    (0, 1, 1050), (0, 2, 1500), (0, 7, 2400), (1, 2, 600), (1, 3, 750), (2, 5, 1800),
    (3, 4, 600), (3, 10, 1950), (4, 5, 1200), (4, 6, 600), (5, 9, 1050), (5, 12, 1800),
    (6, 7, 750), (7, 8, 750), (8, 9, 750), (8, 11, 300), (8, 13, 300), (10, 11, 600),
    (10, 13, 750), (11, 12, 300), (12, 13, 150),
];

#[rustfmt::skip]
const USNET: [Edge; 43] = [
    (0, 1, 800), (0, 5, 1000), (1, 2, 1100), (1, 5, 950), (2, 3, 250), (2, 4, 800),
    (2, 6, 1000), (3, 4, 800), (3, 6, 850), (4, 7, 1200), (5, 6, 1000), (5, 8, 1200),
    (5, 10, 1900), (6, 7, 1150), (6, 8, 1000), (7, 9, 900), (8, 9, 1000), (8, 10, 1400),
    (8, 11, 1000), (9, 12, 950), (9, 13, 850), (10, 11, 900), (10, 14, 1300), (10, 18, 2600),
    (11, 12, 900), (11, 15, 1000), (12, 13, 650), (12, 16, 1100), (13, 17, 1200), (14, 15, 600),
    (14, 19, 1300), (15, 16, 1000), (15, 20, 1000), (15, 21, 800), (16, 17, 800), (16, 21, 850),
    (16, 22, 1000), (17, 23, 900), (18, 19, 1200), (19, 20, 700), (20, 21, 300), (21, 22, 600),
    (22, 23, 900),
];

#[rustfmt::skip]
const PAN_EUROPEAN: [Edge; 26] = [
    (0, 1, 600), (0, 2, 200), (0, 3, 750), (0, 4, 390), (0, 5, 310), (1, 3, 400),
    (1, 7, 900), (1, 8, 320), (1, 9, 710), (2, 4, 340), (2, 5, 673), (2, 6, 850),
    (2, 7, 270), (3, 4, 1000), (3, 8, 760), (4, 7, 410), (5, 7, 370), (5, 8, 730),
    (5, 10, 440), (6, 7, 810), (6, 9, 720), (6, 10, 450), (7, 10, 590), (8, 9, 350),
    (8, 10, 600), (9, 10, 710),
];

fn numbered(name: &str, nodes: usize, edges: impl Iterator<Item = Link>) -> Result<Network> {
    let links = edges.flat_map(|link| [link, link.reversed()]).collect();
    Network::assemble(name, (0..nodes).map(Node::named).collect(), links)
}

fn standard<'a>(name: &str, nodes: usize, edges: impl IntoIterator<Item = &'a Edge>) -> Network {
    let links = edges.into_iter().map(|&(a, b, km)| Link::new(a, b, Some(km.into())));
    numbered(name, nodes, links).expect("the built-in tables are valid")
}

impl Network {
    /// One directed link, from node 0 to node 1.
    pub fn single_link() -> Self {
        let nodes = vec![Node::named(0), Node::named(1)];
        Self::assemble("single_link", nodes, vec![Link::new(0, 1, None)]).expect("one link is valid")
    }

    /// Nodes 0 to n - 1 in a row.
    pub fn line(n: usize) -> Result<Self> {
        whole("the number of nodes on a line", n as f64, 2, limits::NODES)?;
        numbered(&format!("line({n})"), n, (1..n).map(|i| Link::new(i - 1, i, None)))
    }

    /// Nodes 0 to n - 1 in a circle. Of two equally long routes the clockwise one comes first.
    pub fn ring(n: usize) -> Result<Self> {
        whole("the number of nodes on a ring", n as f64, 3, limits::NODES)?;
        let ring = numbered(&format!("ring({n})"), n, (0..n).map(|i| Link::new(i, (i + 1) % n, None)))?;
        Ok(ring.with_routing(Routing { clockwise: true, ..Routing::default() }))
    }

    /// A rectangular mesh, numbered row by row.
    pub fn grid(rows: usize, columns: usize) -> Result<Self> {
        let n = whole("rows × columns", rows as f64 * columns as f64, 2, limits::NODES)?;
        let links = (0..n).flat_map(|i| {
            let right = ((i + 1) % columns != 0).then(|| Link::new(i, i + 1, None));
            let down = (i + columns < n).then(|| Link::new(i, i + columns, None));
            right.into_iter().chain(down)
        });
        numbered(&format!("grid({rows}, {columns})"), n, links)
    }

    /// NSFNET with 14 nodes and 21 edges.
    pub fn nsfnet() -> Self {
        standard("nsfnet", 14, &NSFNET)
    }

    /// NSFNET with the 22nd edge, 6 - 9, that most simulators include.
    pub fn nsfnet22() -> Self {
        standard("nsfnet22", 14, NSFNET.iter().chain(&[(6, 9, 1350)]))
    }

    /// The US backbone with 24 nodes and 43 edges.
    pub fn usnet() -> Self {
        standard("usnet", 24, &USNET)
    }

    /// The pan-European network with 11 nodes and 26 edges.
    pub fn pan_european() -> Self {
        standard("pan_european", 11, &PAN_EUROPEAN)
    }
}
