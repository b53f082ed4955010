//! Random networks, and random cases on a network.

use super::case::Case;
use super::dice::Dice;
use crate::model::network::Network;
use std::ops::RangeInclusive;

/// Sites in a rectangle, on a short tree or a ring, with short edges added up to a mean degree.
fn mesh(dice: &mut Dice, nodes: usize) -> Network {
    let (length, aspect) = (dice.spread(500.0, 5000.0), dice.spread(0.35, 1.0));
    let sites: Vec<_> = (0..nodes).map(|_| (length * dice.uniform(), length * aspect * dice.uniform())).collect();
    let km = |(a, b): (usize, usize)| libm::hypot(sites[a].0 - sites[b].0, sites[a].1 - sites[b].1).ceil() + 20.0;
    let mut edges = Vec::new();
    for node in 1..nodes {
        let outward = (0..nodes).flat_map(|a| (0..nodes).map(move |b| (a, b)));
        let joined = |site: usize| site == 0 || edges[..node - 1].iter().any(|&(_, own)| own == site);
        let nearest = outward.filter(|&(a, b)| joined(a) && !joined(b)).min_by(|&a, &b| km(a).total_cmp(&km(b)));
        edges.extend(nearest);
    }
    let degree = if nodes < 30 && dice.chance(0.06) { dice.spread(4.8, 8.0) } else { dice.spread(2.2, 4.8) };
    let wanted = ((degree * nodes as f64 / 2.0) as usize).clamp(nodes, nodes * (nodes - 1) / 2);
    let (disorder, for_leaves, for_detours) = (dice.spread(0.1, 0.8), dice.spread(1.0, 8.0), dice.uniform());
    while edges.len() < wanted {
        let mut hops = vec![vec![nodes; nodes]; nodes];
        for (from, hops) in hops.iter_mut().enumerate() {
            hops[from] = 0;
            for &(a, b) in edges.iter().cycle().take(edges.len() * nodes.min(16)) {
                (hops[a], hops[b]) = (hops[a].min(hops[b] + 1), hops[b].min(hops[a] + 1));
            }
        }
        let is_leaf = |site: usize| hops[site].iter().filter(|&&hops| hops == 1).count() == 1;
        let absent = (0..nodes).flat_map(|a| (0..a).map(move |b| (a, b))).filter(|&(a, b)| hops[a][b] > 1);
        let costs = absent.map(|(a, b)| {
            let worth = if is_leaf(a) || is_leaf(b) { for_leaves } else { 1.0 };
            let worth = worth * libm::pow(hops[a][b] as f64, for_detours);
            (km((a, b)) * libm::exp(disorder * dice.normal()) / worth, (a, b))
        });
        edges.extend(costs.min_by(|a, b| a.0.total_cmp(&b.0)).map(|cheapest| cheapest.1));
    }
    Network::from_edges(edges.iter().map(|&edge| (edge.0, edge.1, Some(km(edge))))).unwrap().named("mesh")
}

/// Rings of 7, 11 and 15 nodes and the 3 × 5 grid are left to the validation.
fn regular(dice: &mut Dice, kinds: RangeInclusive<usize>) -> Network {
    let network = match dice.whole(*kinds.start(), *kinds.end()) {
        0..8 => Ok(Network::single_link()),
        8..12 => Network::line(dice.whole(3, 10)),
        12..16 => Network::line(dice.whole(3, 12)).and_then(|line| line.one_way()),
        16..18 => Network::ring(dice.whole(3, 6)).and_then(|ring| ring.one_way()),
        18..31 => Network::ring(dice.pick(&[4, 5, 6, 6, 8, 9, 10, 12, 13, 14, 16, 20, 24])),
        _ => Network::grid(dice.pick(&[2, 3, 4, 5]), dice.pick(&[2, 4, 6])),
    };
    network.unwrap().km(dice.spread(80.0, 900.0).round()).unwrap()
}

/// None is a real network.
fn network(dice: &mut Dice) -> Network {
    let nodes = dice.spread(5.0, 40.0) as usize;
    if dice.chance(0.45) { regular(dice, 0..=34) } else { mesh(dice, nodes) }
}

fn spelled(numbers: impl IntoIterator<Item = usize>) -> String {
    numbers.into_iter().map(|number| number.to_string()).collect::<Vec<_>>().join(" ")
}

fn bitrates(dice: &mut Dice) -> Vec<usize> {
    match dice.whole(0, 9) {
        0 => vec![100, 200, 400],
        1 => vec![100, 200, 300, 400],
        2 => vec![25, 40, 55, 70, 85, 100],
        3 => vec![10, 40, 100, 400],
        4 => vec![dice.pick(&[100, 200, 400])],
        5 => vec![10, 40, 100, 400, 1000],
        6 => (1..=dice.whole(2, 8)).map(|hundreds| 100 * hundreds).collect(),
        _ => {
            [10, 25, 40, 50, 100, 150, 200, 300, 400, 600, 800, 1000].into_iter().filter(|_| dice.chance(0.3)).collect()
        }
    }
}

fn widths(dice: &mut Dice) -> Vec<usize> {
    match dice.whole(0, 11) {
        0 => vec![dice.pick(&[1, 1, 1, 2, 3, 4, 8])],
        1 => (1..=dice.whole(2, 10)).collect(),
        2 => (0..dice.whole(2, 5)).map(|power| 1 << power).collect(),
        _ => {
            let least = dice.pick(&[1, 1, 2, 2, 3, 3, 4]) as f64;
            let most = least * dice.spread(2.0, 14.0);
            (0..dice.whole(2, 6)).map(|_| dice.spread(least, most + 1.0) as usize).collect()
        }
    }
}

/// Without a load.
pub fn case(dice: &mut Dice, network: &Network, slots: usize, k: usize) -> Case {
    let mut case = Case { slots, k, ..Case::default() };
    case.mode = dice.pick(&["FF", "FF", "FF", "FF", "RF", "RF", "RF", "FF-SC", "RF-SC"]).into();
    case.by_km = dice.chance(0.5);
    if slots >= 50 && dice.chance(0.45) {
        (case.formats, case.guard) = (dice.pick(&[4, 4, 6]), dice.pick(&[0, 1, 1, 1, 2]));
    }
    let mut sizes = Vec::new();
    while sizes.is_empty() {
        sizes = if case.formats > 0 { bitrates(dice) } else { widths(dice) };
        sizes.retain(|&size| 2 * if case.formats > 0 { (2 * size).div_ceil(25) } else { size } <= slots);
    }
    sizes.sort_unstable();
    sizes.dedup();
    case.shares = match dice.whole(0, 4) {
        0 => spelled(sizes.iter().map(|_| dice.spread(1.0, 12.0) as usize)),
        1 => spelled(sizes.iter().map(|size| (2 * sizes[sizes.len() - 1]).div_ceil(*size))),
        _ => String::new(),
    };
    if dice.chance(0.06) {
        case.holding = spelled(sizes.iter().map(|_| dice.whole(1, 4)));
    }
    case.classes = spelled(sizes);
    let links = network.links();
    if links.iter().all(|link| links.iter().any(|back| (back.from, back.to) == (link.to, link.from))) {
        case.two_way = dice.chance(0.3);
        case.traffic = match dice.whole(0, 9) {
            0..6 if network.demands().is_some() => "demands".into(),
            0..2 => format!("gravity {}", dice.whole(0, 999)),
            2 => format!("sparse {}", dice.whole(0, 999)),
            3..5 => format!("local {}", dice.whole(0, 999)),
            _ => String::new(),
        };
    }
    case
}

/// A spectrum that holds only a few connections, where it matters just how they fit.
fn narrow(dice: &mut Dice) -> (Network, Case) {
    let mut networks = std::iter::repeat_with(|| network(dice));
    let network = networks.find(|network| network.nodes().len() <= 16).unwrap();
    let slots = dice.spread(7.0, 110.0) as usize;
    let mut case = case(dice, &network, slots, 1);
    let widest = (slots as f64 / dice.spread(2.0, 7.0)).max(2.0);
    let mut widths: Vec<_> = (1..dice.whole(1, 4)).map(|_| dice.spread(widest / 5.0, widest).ceil() as usize).collect();
    widths.push(widest as usize);
    // The small model of Singh and Jukan, which their tables have on every network.
    if dice.chance(0.08) {
        (case.slots, widths) = (10, vec![3, 4]);
    }
    widths.sort_unstable();
    widths.dedup();
    (case.classes, case.formats, case.guard) = (spelled(widths), 0, 0);
    (case.shares, case.holding) = Default::default();
    case.mode = dice.pick(&["RF", "RF", "RF", "RF", "RF-SC", "RF-SC", "FF", "FF", "FF-SC"]).into();
    (network, case)
}

/// A ring or a mesh such as planners have.
fn planned(dice: &mut Dice) -> (Network, Case) {
    let nodes = if dice.chance(0.05) { dice.whole(40, 80) } else { dice.spread(8.0, 40.0) as usize };
    let network = if dice.chance(0.2) { regular(dice, 18..=34) } else { mesh(dice, nodes) };
    let (slots, k) = (dice.spread(70.0, 850.0) as usize, dice.pick(&[1, 1, 1, 1, 1, 2, 2, 3, 3, 4, 5, 5]));
    let case = case(dice, &network, slots, k);
    (network, case)
}

/// One whose slots over its widest request lie in `room`, with k one of `routes`.
fn with_room(dice: &mut Dice, room: RangeInclusive<f64>, most_slots: f64, routes: &[usize]) -> (Network, Case) {
    let nodes = dice.spread(7.0, 36.0) as usize;
    let network = if dice.chance(0.15) { regular(dice, 18..=34) } else { mesh(dice, nodes) };
    let k = dice.pick(routes);
    loop {
        let slots = dice.spread(70.0, most_slots) as usize;
        let case = case(dice, &network, slots, k);
        let largest: usize = case.classes.rsplit(' ').next().unwrap().parse().unwrap();
        if room.contains(&(slots as f64 / if case.formats > 0 { largest / 25 } else { largest } as f64)) {
            return (network, case);
        }
    }
}

/// A large mesh with few demands, whose long routes share much of their traffic.
fn thin(dice: &mut Dice) -> (Network, Case) {
    let nodes = dice.spread(12.0, 80.0) as usize;
    let (network, slots) = (mesh(dice, nodes), dice.spread(70.0, 850.0) as usize);
    let mut case = case(dice, &network, slots, 1);
    case.traffic = format!("{} {}", dice.pick(&["sparse", "sparse", "local"]), dice.whole(0, 999));
    (network, case)
}

/// Any network and any spectrum.
fn broad(dice: &mut Dice) -> (Network, Case) {
    let network = network(dice);
    let slots = match dice.whole(0, 99) {
        0..25 => dice.spread(6.0, 50.0),
        25..93 => dice.spread(50.0, 850.0),
        _ => dice.spread(850.0, if network.links().len() < 30 { 4096.0 } else { 1200.0 }),
    };
    let has_cycles = network.links().len() >= 2 * network.nodes().len();
    let k = if has_cycles && dice.chance(0.5) { dice.pick(&[2, 2, 2, 3, 3, 3, 4, 4, 5, 5, 6, 8]) } else { 1 };
    let case = case(dice, &network, slots as usize, k);
    (network, case)
}

/// Where few requests fit a link, blocking is flat in load, and the error in load is largest. Where many do,
/// it is steep, and the error in blocking is. Each has cases of its own, from these numbers on.
pub const FIRST_FLAT: u64 = 100_000;
pub const FIRST_STEEP: u64 = 200_000;
/// So have narrow spectra and thin traffic, which the others seldom draw.
pub const FIRST_NARROW: u64 = 300_000;
pub const FIRST_THIN: u64 = 400_000;

/// The case of the fit that has this number.
pub fn numbered(number: u64) -> (Network, Case) {
    let dice = &mut Dice(number.wrapping_mul(0x2545_f491_4f6c_dd1d));
    match number % 9 {
        _ if number >= FIRST_THIN => thin(dice),
        _ if number >= FIRST_NARROW => narrow(dice),
        _ if number >= FIRST_STEEP => with_room(dice, 35.0..=850.0, 900.0, &[1]),
        _ if number >= FIRST_FLAT => with_room(dice, 0.0..=9.0, 500.0, &[1, 1, 2, 2, 2, 3, 3, 4, 5, 5]),
        0 => narrow(dice),
        1 | 2 => broad(dice),
        _ => planned(dice),
    }
}
