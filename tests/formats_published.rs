//! The readers, on files that other projects publish. These lie in `../shared/data`; the counts are NetworkX's.

mod common;

use eonscript::{
    Class, Modulation, Network, Scenario, Solver, read_bitrates, read_modulations, read_network, read_routes,
    read_scenario, read_traffic,
};
use std::collections::HashSet;
use std::path::PathBuf;

fn data() -> Option<PathBuf> {
    common::data_file("")
}

/// File, nodes, undirected pairs, components, and whether all lengths are known.
const TOPOLOGIES: [(&str, usize, usize, usize, bool); 27] = [
    ("sndlib-native/nobel-us.txt", 14, 21, 1, true),
    ("sndlib-native/nobel-eu.txt", 28, 41, 1, true),
    ("sndlib-native/polska.txt", 12, 18, 1, true),
    ("sndlib-xml/nobel-us.xml", 14, 21, 1, true),
    ("sndlib-xml/janos-us.xml", 26, 42, 1, true),
    ("sndlib-xml/germany50.xml", 50, 88, 1, true),
    ("zoo-graphml/Abilene.graphml", 11, 14, 1, true),
    ("zoo-graphml/Heanet.graphml", 7, 11, 1, true),
    ("zoo-graphml/HiberniaIreland.graphml", 8, 8, 1, false),
    ("zoo-graphml/Nsfcnet.graphml", 10, 10, 2, false),
    ("zoo-gml/Abilene.gml", 11, 14, 1, true),
    ("zoo-gml/Heanet.gml", 7, 11, 1, true),
    ("zoo-gml/HiberniaIreland.gml", 8, 8, 1, false),
    ("zoo-gml/Nsfcnet.gml", 10, 10, 2, false),
    ("flexnetsim/NSFNet.json", 14, 22, 1, true),
    ("edge-list-txt/nsfnet_chen.txt", 14, 22, 1, true),
    ("edge-list-txt/nsf_network.txt", 14, 22, 1, true),
    ("edge-list-txt/us_network.txt", 24, 43, 1, true),
    ("node-link-json/nsfnet_deeprmsa_directed.json", 14, 22, 1, true),
    ("node-link-json/nsfnet_deeprmsa_undirected.json", 14, 22, 1, true),
    ("node-link-json/topohub_nobel-us.json", 14, 21, 1, true),
    ("node-link-json/topohub_Abilene.json", 11, 14, 1, true),
    ("gnpy/meshTopologyExampleV2.json", 5, 6, 1, true),
    ("gnpy/CORONET_CONUS_Topology.json", 75, 99, 1, true),
    ("adjacency-matrix/ring.txt", 4, 4, 1, false),
    ("adjacency-matrix/nsfnet.txt", 16, 19, 1, true),
    ("adjacency-matrix/pan-european.txt", 11, 26, 1, true),
];

fn scenario(network: &Network) -> Scenario {
    Scenario::new(network, &Class::list(&[1]).unwrap()).unwrap()
}

#[test]
fn every_topology_has_its_counts_can_be_saved_and_solves() {
    let Some(data) = data() else { return };
    let folder = tempfile::tempdir().unwrap();
    for (file, nodes, pairs, parts, measured) in TOPOLOGIES {
        let network = read_network(data.join(file)).unwrap();
        assert_eq!((network.nodes().len(), network.links().len()), (nodes, 2 * pairs), "{file}");
        assert_eq!(network.links().iter().all(|link| link.km.is_some()), measured, "{file}");
        assert_eq!(network.notes().iter().any(|note| note.starts_with("2 disconnected")), parts == 2, "{file}");
        assert_eq!(network.one_way().unwrap().links().len(), pairs, "{file}");
        scenario(&network).save(folder.path().join("saved.yaml")).unwrap();
        let copy = read_scenario(folder.path().join("saved.yaml")).unwrap();
        assert_eq!((copy.network().nodes(), copy.network().links()), (network.nodes(), network.links()), "{file}");
        let study = scenario(&network).slots(8).unwrap().load(3.0 * pairs as f64).unwrap();
        let simulated = Solver::simulate().solve(&study).unwrap();
        common::assert_close(Solver::gap().solve(&study).unwrap().bp, simulated.bp, 0.6, &file);
    }
    let error = read_network(data.join("gnpy/edfa_example_network.json")).unwrap_err();
    assert!(error.to_string().contains("no ROADMs"));
}

#[test]
fn great_circles_agree_with_the_lengths_of_topohub() {
    let Some(data) = data() else { return };
    let sorted_km = |file: &str| {
        let mut km: Vec<f64> = read_network(data.join(file)).unwrap().links().iter().filter_map(|l| l.km).collect();
        km.sort_by(f64::total_cmp);
        km
    };
    for (ours, theirs) in [("sndlib-xml/nobel-us.xml", "nobel-us"), ("zoo-gml/Abilene.gml", "Abilene")] {
        let theirs = sorted_km(&format!("node-link-json/topohub_{theirs}.json"));
        assert!(sorted_km(ours).iter().zip(theirs).all(|(a, b)| (a / b - 1.0).abs() < 1e-3), "{ours}");
    }
}

#[test]
fn demands_count_for_both_directions_unless_both_are_listed() {
    let Some(data) = data() else { return };
    let files = [
        ("sndlib-native/nobel-us.txt", 2 * 91, 2 * 5420),
        ("sndlib-native/nobel-eu.txt", 2 * 371, 2 * 1852),
        ("sndlib-native/polska.txt", 2 * 66, 2 * 9943),
        ("sndlib-xml/nobel-us.xml", 2 * 91, 2 * 5420),
        ("sndlib-xml/janos-us.xml", 650, 80000),
        ("node-link-json/topohub_nobel-us.json", 2 * 91, 2 * 5420),
    ];
    for (file, pairs, sum) in files {
        let network = read_network(data.join(file)).unwrap();
        assert_eq!(network.demands().unwrap().to_string(), format!("traffic of {pairs} pairs, total weight {sum}"));
        scenario(&network).traffic(network.demands().unwrap()).unwrap();
    }
    let germany = read_network(data.join("sndlib-xml/germany50.xml")).unwrap();
    assert_eq!(germany.demands().unwrap().to_string(), "traffic of 1,324 pairs, total weight 4730");
}

#[test]
fn routes_traffic_and_formats() {
    let Some(data) = data() else { return };
    for (file, count) in [("nsf-k1.txt", 182), ("nsf-k2.txt", 364), ("nsf-k2-disjoint.txt", 364)] {
        let routes = read_routes(data.join("traffic-and-routes").join(file)).unwrap();
        let links: HashSet<_> = routes.iter().flat_map(|route| route.path().windows(2)).collect();
        assert_eq!((routes.len(), links.len()), (count, 42), "{file}");
    }
    let network = read_network(data.join("flexnetsim/NSFNet.json")).unwrap();
    assert!((0..44).all(|link| network.slots_of(link) == Some(320)));
    let routes = read_routes(data.join("flexnetsim/NSFNet_routes.json")).unwrap();
    assert!(scenario(&network).routes(&routes).unwrap().to_string().contains("1092 for 182 pairs"));
    for file in ["fixed-rate.json", "flex-rate.json"] {
        let classes = read_bitrates(data.join("flexnetsim").join(file)).unwrap();
        assert_eq!(classes.iter().filter_map(Class::gbps).collect::<Vec<_>>(), [10.0, 40.0, 100.0, 400.0, 1000.0]);
    }
    let traffic = read_traffic(data.join("traffic-and-routes/deeprmsa_nsfnet_traffic_matrix.csv")).unwrap();
    assert!(traffic.to_string().ends_with("total weight 999"));
    scenario(&network).traffic(&traffic).unwrap();
    let formats = read_modulations(data.join("traffic-and-routes/modulations_deeprmsa.csv")).unwrap();
    assert_eq!(
        (formats.len(), &formats[3]),
        (4, &Modulation::new("16QAM", 4.0, Some(625.0)).unwrap().crosstalk(-23.0).unwrap())
    );
}
