//! Random networks read back from every format, and damaged files never panic.

use eonscript::{read_bitrates, read_modulations, read_network, read_routes, read_scenario, read_traffic};
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::RngSeed;
use std::collections::BTreeMap;
use std::path::Path;

const NODES: usize = 6;

/// The km of each pair, with the smaller node first.
type Edges = BTreeMap<(usize, usize), f64>;

fn edges() -> impl Strategy<Value = Edges> {
    let pair = (0..NODES - 1).prop_flat_map(|a| (Just(a), a + 1..NODES));
    prop::collection::btree_map(pair, (3..9000).prop_map(|halves| f64::from(halves) / 2.0), 4..12)
}

fn topologies(edges: &Edges) -> Vec<String> {
    let nodes = |form: &str, between: &str| {
        (0..NODES).map(|node| form.replace("$n", &format!("N{node}"))).collect::<Vec<_>>().join(between)
    };
    let list = |form: &str, between: &str| {
        let edge = |(&(a, b), km): (&(usize, usize), &f64)| {
            form.replace("$a", &format!("N{a}")).replace("$b", &format!("N{b}")).replace("$km", &km.to_string())
        };
        edges.iter().map(edge).collect::<Vec<_>>().join(between)
    };
    let row = |a: usize| {
        let cells = (0..NODES).map(|b| format!(",{}", edges.get(&(a.min(b), a.max(b))).unwrap_or(&0.0)));
        format!("N{a}{}\n", cells.collect::<String>())
    };
    let fibre =
        |uid: &str| format!(r#"{{"uid":"{uid}","type":"Fiber","params":{{"length":$km,"length_units":"km"}}}}"#);
    let chain = |a: &str, b: &str| {
        format!(r#"{{"from_node":"{a}","to_node":"{a}{b}"}},{{"from_node":"{a}{b}","to_node":"{b}"}}"#)
    };
    vec![
        list("$a $b $km", "\n"),
        format!("Title\nFrom;To;km\r\n{}", list("\"$a\";$b;$km", "\r\n").replace('.', ",")),
        format!(",{}\n{}", nodes("$n", ","), (0..NODES).map(row).collect::<String>()),
        format!(
            "graph [\n{}\n{}\n]",
            nodes("node [ id \"$n\" ]", "\n"),
            list("edge [ source \"$a\" target \"$b\" dist $km ]", "\n")
        ),
        format!(
            r#"<graphml><key id="d" for="edge" attr.name="length"/><graph>{}{}</graph></graphml>"#,
            nodes(r#"<node id="$n"/>"#, "\n"),
            list(r#"<edge source="$a" target="$b"><data key="d">$km</data></edge>"#, "\n")
        ),
        format!(
            r#"{{"nodes":[{}],"links":[{}]}}"#,
            nodes(r#"{"id":"$n"}"#, ","),
            list(r#"{"source":"$a","target":"$b","distance":$km}"#, ",\n")
        ),
        format!(
            r#"{{"elements":[{},{}],"connections":[{}]}}"#,
            nodes(r#"{"uid":"$n","type":"Roadm"}"#, ","),
            list(&format!("{},{}", fibre("$a$b"), fibre("$b$a")), ",\n"),
            list(&format!("{},{}", chain("$a", "$b"), chain("$b", "$a")), ",\n")
        ),
        format!(
            "?SNDlib native\nNODES (\n{}\n)\nLINKS (\n{}\n)",
            nodes("$n", "\n"),
            list("L ( $a $b ) 0 0 0 0 ( )", "\n")
        ),
        format!(
            "<network><networkStructure><nodes>{}</nodes><links>{}</links></networkStructure></network>",
            nodes(r#"<node id="$n"/>"#, "\n"),
            list("<link><source>$a</source><target>$b</target></link>", "\n")
        ),
    ]
}

const OTHER_FILES: [&str; 6] = [
    "0 1 3\n2 1\n",
    r#"{"routes": [{"src": 0, "dst": 3, "paths": [[0, 1, 3]]}]}"#,
    "0,1,2,3\n1,0,2,3\n1,2,0,3\n1,2,3,0\n",
    "name,bits,reach\nQPSK,2,2500\nBPSK,1,any\n",
    r#"{"100": [{"QPSK": {"slots": 4, "reach": 2720}}]}"#,
    "version: 1\nscenario:\n  network: {edges: [[A, B, 1], [B, C]]}\n  classes: [3, {width: 4, holding: 2}]\n  routes: [[A, B]]\n",
];

fn errors_of_all_readers(path: &Path) -> impl Iterator<Item = eonscript::Error> {
    let errors = [
        read_network(path).err(),
        read_routes(path).err(),
        read_traffic(path).err(),
        read_modulations(path).err(),
        read_bitrates(path).err(),
        read_scenario(path).err(),
    ];
    errors.into_iter().flatten()
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 64, rng_seed: RngSeed::Fixed(5), failure_persistence: None, ..ProptestConfig::default()
    })]

    #[test]
    fn every_format_gives_the_same_links(edges in edges(), utf16: bool) {
        let file = tempfile::NamedTempFile::new().unwrap();
        for text in topologies(&edges) {
            let wide = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
            std::fs::write(&file, if utf16 { wide } else { text.clone().into_bytes() }).unwrap();
            let network = read_network(&file)?;
            let number = |node: usize| network.nodes()[node][1..].parse::<usize>().unwrap();
            let is_sndlib = text.starts_with("?SNDlib") || text.starts_with("<network");
            prop_assert_eq!(network.links().len(), 2 * edges.len(), "{}", text);
            for link in network.links() {
                let (a, b) = (number(link.from), number(link.to));
                prop_assert_eq!(link.km, Some(edges[&(a.min(b), a.max(b))]).filter(|_| !is_sndlib), "{}", text);
            }
        }
    }

    #[test]
    fn tables_of_routes_and_traffic_read_back(edges in edges(), separator in "[ ,;\t]") {
        let file = tempfile::NamedTempFile::new().unwrap();
        let rows = |row: &dyn Fn(usize, usize, f64) -> String| {
            edges.iter().map(|(&(a, b), &value)| row(a, b, value).replace(' ', &separator) + "\n").collect::<String>()
        };
        std::fs::write(&file, rows(&|a, b, _| format!("{a} 9 {b}"))).unwrap();
        let routes = edges.keys().map(|&(a, b)| vec![a.to_string(), "9".into(), b.to_string()]);
        prop_assert!(read_routes(&file)?.iter().map(|route| route.path().to_vec()).eq(routes));
        std::fs::write(&file, rows(&|a, b, weight| format!("{a} {b} {weight}"))).unwrap();
        prop_assert_eq!(read_traffic(&file)?, eonscript::Traffic::pairs(edges.iter().map(|(&(a, b), &w)| (a, b, w)))?);
    }

    #[test]
    fn a_damaged_file_reads_or_is_named_in_the_error(
        edges in edges(),
        cuts in prop::collection::vec((any::<Index>(), 0..12usize, "[\\[\\]{}()<>\",;:#&* \t\n0-9eé.-]{0,3}"), 1..4),
    ) {
        let file = tempfile::NamedTempFile::new().unwrap();
        for text in topologies(&edges).into_iter().chain(OTHER_FILES.map(String::from)) {
            let mut bytes = text.into_bytes();
            for (at, length, inserted) in &cuts {
                let at = at.index(bytes.len() + 1);
                bytes.splice(at..(at + length).min(bytes.len()), inserted.bytes());
            }
            std::fs::write(&file, bytes).unwrap();
            for error in errors_of_all_readers(file.path()) {
                prop_assert!(error.to_string().starts_with(&*file.path().to_string_lossy()), "{}", error);
            }
        }
    }
}
