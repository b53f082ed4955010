//! A plain simulator: an event heap, and one boolean a slot. It shares no code with the product's
//! own, so it serves both as the baseline of the benchmarks and as a second opinion in the tests.

use eonscript::{Network, Route};
use rand_core::{Rng, SeedableRng};
use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

/// The link, first slot and width of each hop of a connection.
type Connection = Vec<(usize, usize, usize)>;

pub struct Baseline {
    /// By pair, then route: the links.
    pairs: Vec<Vec<Vec<usize>>>,
    widths: Vec<usize>,
    load: f64,
    fit: String,
    converts: bool,
    busy: Vec<Vec<bool>>,
    now: f64,
    /// Times are positive, so their bits order them.
    departures: BinaryHeap<Reverse<(u64, Connection)>>,
    random: rand_pcg::Pcg64,
}

impl Baseline {
    /// Equal traffic on the pairs of `routes`, with holding times of mean 1.
    pub fn new(network: &Network, routes: &[Route], widths: &[usize], load: f64, mode: &str) -> Self {
        let names = network.nodes();
        let link = |hop: &[String]| {
            let joins = |link: &eonscript::Link| names[link.from] == hop[0] && names[link.to] == hop[1];
            network.links().iter().position(joins).expect("the route follows links")
        };
        let mut pairs = BTreeMap::<_, Vec<_>>::new();
        for path in routes.iter().map(Route::path) {
            pairs.entry((path.first(), path.last())).or_default().push(path.windows(2).map(link).collect());
        }
        Self {
            pairs: pairs.into_values().collect(),
            widths: widths.to_vec(),
            load,
            fit: mode[..2].into(),
            converts: mode.ends_with("-SC"),
            busy: (0..network.links().len()).map(|link| vec![false; network.slots_of(link).unwrap_or(0)]).collect(),
            now: 0.0,
            departures: BinaryHeap::new(),
            random: rand_pcg::Pcg64::seed_from_u64(1),
        }
    }

    fn uniform(&mut self) -> f64 {
        ((self.random.next_u64() >> 11) as f64 + 0.5) / (1_u64 << 53) as f64
    }

    fn below(&mut self, count: usize) -> usize {
        (self.random.next_u64() % count as u64) as usize
    }

    fn start_on(&mut self, links: &[usize], width: usize) -> Option<usize> {
        let slots = links.iter().map(|&link| self.busy[link].len()).min()?;
        let (mut gaps, mut run) = (Vec::new(), 0);
        for slot in 0..=slots {
            if slot < slots && links.iter().all(|&link| !self.busy[link][slot]) {
                run += 1;
                if run == width && self.fit == "FF" {
                    return Some(slot + 1 - width);
                }
            } else {
                gaps.extend((run >= width).then_some(slot - run..slot));
                run = 0;
            }
        }
        let first = gaps.first()?;
        match self.fit.as_str() {
            "LF" => gaps.last().map(|gap| gap.end - width),
            "BF" => gaps.iter().min_by_key(|gap| gap.len()).map(|gap| gap.start),
            "EF" => Some(gaps.iter().find(|gap| gap.len() == width).unwrap_or(first).start),
            _ => {
                let starts: Vec<_> = gaps.iter().flat_map(|gap| gap.start..=gap.end - width).collect();
                Some(starts[self.below(starts.len())])
            }
        }
    }

    fn place(&mut self, links: &[usize], width: usize) -> Option<Connection> {
        if let Some(start) = self.start_on(links, width) {
            return Some(links.iter().map(|&link| (link, start, width)).collect());
        }
        self.converts
            .then(|| links.iter().map(|&link| Some((link, self.start_on(&[link], width)?, width))).collect())?
    }

    fn mark(&mut self, connection: &Connection, busy: bool) {
        connection.iter().for_each(|&(link, start, width)| self.busy[link][start..start + width].fill(busy));
    }

    /// The share of the next `requests` that is blocked.
    pub fn offer(&mut self, requests: u64) -> f64 {
        let (pairs, mut blocked) = (std::mem::take(&mut self.pairs), 0);
        for _ in 0..requests {
            self.now -= self.uniform().ln() / self.load;
            while self.departures.peek().is_some_and(|Reverse((time, _))| f64::from_bits(*time) <= self.now) {
                self.departures.pop().iter().for_each(|Reverse((_, connection))| self.mark(connection, false));
            }
            let (pair, class) = (self.below(pairs.len()), self.below(self.widths.len()));
            match pairs[pair].iter().find_map(|links| self.place(links, self.widths[class])) {
                Some(connection) => {
                    self.mark(&connection, true);
                    let leaves = self.now - self.uniform().ln();
                    self.departures.push(Reverse((leaves.to_bits(), connection)));
                }
                None => blocked += 1,
            }
        }
        self.pairs = pairs;
        f64::from(blocked) / requests as f64
    }
}
