//! The readers, on small files written here.

use eonscript::{
    Modulation, Network, Result, Traffic, read_bitrates, read_modulations, read_network, read_routes, read_scenario,
    read_traffic,
};
use std::path::PathBuf;

fn read<T>(reader: fn(PathBuf) -> Result<T>, content: impl AsRef<[u8]>) -> Result<T> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("sample");
    std::fs::write(&path, content).unwrap();
    reader(path)
}

fn network(content: &str) -> Network {
    read(read_network, content).unwrap_or_else(|error| panic!("{error}\n{content}"))
}

fn links(network: &Network) -> String {
    let nodes = network.nodes();
    let km = |km: Option<f64>| km.map_or("?".into(), |km| km.to_string());
    let links = network.links().iter().map(|link| format!("{}>{} {}", nodes[link.from], nodes[link.to], km(link.km)));
    links.collect::<Vec<_>>().join(", ")
}

#[track_caller]
fn assert_noted(network: &Network, words: &str) {
    assert!(network.notes().iter().any(|note| note.contains(words)), "{words}: {:?}", network.notes());
}

#[track_caller]
fn assert_refused<T: std::fmt::Debug>(reader: fn(PathBuf) -> Result<T>, cases: &[(&str, usize, &str)]) {
    for (content, line, words) in cases {
        let error = read(reader, content).expect_err(content).to_string();
        let place = if *line == 0 { "sample: ".to_owned() } else { format!("sample:{line}: ") };
        assert!(error.contains(&place) && error.contains(words), "{content}\ngave: {error}");
    }
}

#[test]
fn tables_as_people_save_them_read_alike() {
    let forms = [
        "A B 120.5\nB C 80",
        "A B 120,5\nB C 80",
        "# comment\n3\n2\nA\tB\t120.5\t \n\nB\t\tC\t80\n",
        "3 2\nA B 120.5 # old fibre\nb C 80",
        "My network\nFrom;To;Length (km)\n;;\nA;B;120,5\nB;C;80\n",
        "sep=;\nA;B;120,5\r\nB;C;80\r\n",
        "\u{feff}id,km,target,source,\n1,120.5 km,\"B\",A,\n2, 80, C, B,",
        "Links,,\n,,\nvon,nach,Strecke\nA,B,120.5\nB,C,80",
        "| from | to | km |\n|---|---|---|\n| A | B | 120.5 |\n| B | C | 80 |",
        "from,to,length_m\nA,B,120500\nB,C,80000",
        ",A,B,C\nA,0,120.5,0\nB,120.5,0,80\nC,0,80,0",
        "Distances\nkm;C;A;B\nA;;;120,5\nB;80;;\nC;;;",
        "A B C\n0 120.5 0\n0 0 80\n0 0 0",
    ];
    for form in forms {
        assert_eq!(links(&network(form)), "A>B 120.5, B>A 120.5, B>C 80, C>B 80", "{form}");
    }
}

#[test]
fn directions_follow_the_file() {
    let mixed = network("2 1 10\n1 2 30\n2 3 5");
    assert_eq!(links(&mixed), "2>1 10, 1>2 30, 2>3 5, 3>2 5");
    assert_eq!(mixed.nodes(), ["1", "2", "3"]);
    assert_eq!(links(&mixed.one_way().unwrap()), "2>1 10, 2>3 5");
    assert_noted(&mixed, "missing reverse of 2 → 3");
    assert_noted(&mixed, "differs for 1 → 2");

    let directed = network("graph [ directed 1 node [ id 0 ] node [ id 1 ] edge [ source 1 target 0 ] ]");
    assert_eq!(links(&directed), "1>0 ?");
    assert_noted(&directed, "no reverse of 1 → 0");
    assert_eq!(links(&network("3\n0 1 0\n0 0 1\n1 0 0")), "0>1 ?, 1>2 ?, 2>0 ?");
}

#[test]
fn parallel_edges_loops_and_parts_are_noted() {
    let network = network("A B 30\nA B 10\nA B 20\nC C 1\nC D 2");
    assert_eq!(links(&network), "A>B 10, B>A 10, C>D 2, D>C 2");
    for words in ["2 parallel edges merged", "1 edge from a node to itself", "2 disconnected parts"] {
        assert_noted(&network, words);
    }
}

#[test]
fn only_degrees_give_lengths() {
    let graph = |east: &str, north: &str| {
        let nodes = format!("node [id 0 {east} 0 {north} 0] node [id 1 {east} 0 {north} 90]");
        network(&format!("graph [{nodes} edge [source 0 target 1 weight 3]]"))
    };
    let quarter_meridian = 6371.0 * std::f64::consts::FRAC_PI_2;
    assert!((graph("Longitude", "Latitude").links()[0].km.unwrap() - quarter_meridian).abs() < 1e-6);
    assert_eq!(graph("x", "y").links()[0].km, None);
    assert_noted(&graph("x", "y"), "\"weight\" is not read");
    for pixels in ["20 30", "200.5 300"] {
        let text = format!("NODES (\n A ( 1 2 )\n B ( {pixels} )\n)\nLINKS (\n L ( A B ) 0 0 0 0 ( )\n)");
        assert_eq!(network(&text).links()[0].km, None);
    }
}

#[test]
fn repeated_labels_get_their_ids() {
    let text =
        r#"graph [node [id 1 label "K&#246;ln"] node [id 2 label "X"] node [id 3 label "X"] edge [source 1 target 2]]"#;
    assert_eq!(network(text).nodes(), ["Köln", "X (2)", "X (3)"]);
    assert!(network(text).link_slots("KÖLN", "2", 5).is_ok());
}

#[test]
fn gnpy_chains_are_folded() {
    let text = r#"{"elements": [{"uid": "roadm A", "type": "Roadm"}, {"uid": "roadm B", "type": "Roadm"},
        {"uid": "f", "type": "Fiber", "params": {"length": 80, "length_units": "km"}}, {"uid": "e", "type": "Edfa"},
        {"uid": "g", "type": "Fiber", "params": {"length": 500, "length_units": "m"}}],
        "connections": [{"from_node": "roadm A", "to_node": "f"}, {"from_node": "f", "to_node": "e"},
        {"from_node": "e", "to_node": "g"}, {"from_node": "g", "to_node": "roadm B"}]}"#;
    assert_eq!(links(&network(text)), "A>B 80.5");
    assert_refused(read_network, &[(&text.replace("\"roadm B\"}]", "\"f\"}]"), 2, "chains join or branch")]);
}

#[test]
fn a_broken_topology_gets_its_line_and_cause() {
    let deep = |open: &str| open.repeat(100_000);
    assert_refused(
        read_network,
        &[
            (" \n", 0, "empty"),
            ("from,to,km\n", 0, "no rows"),
            ("A;B;600\nB;C;1.050", 2, "ambiguous"),
            ("A,B,600\nB,C,\"1,050\"", 2, "ambiguous"),
            ("A,B,600\nB,C,1,050\nC,D,5", 2, "has 4 cells"),
            ("from,to,km\nA,B,12,5", 2, "past the last column"),
            ("A B 12x\nB C 5\nC D 6", 1, "\"12x\""),
            ("A B 1\nB C NaN\nC D 1", 2, "finite"),
            ("id,x,y\n50,1,2\n70,2,3\n80,3,4\n90,4,5", 1, "both ends"),
            ("n/a,2,1,1\n2,0,1,1\n1,1,0,1\n1,1,1,0", 1, "\"n/a\""),
            ("// mine\n{\"nodes\": [0, 1],\n\"links\": [,", 3, "not valid JSON"),
            ("A B 1\nB C -5", 2, "0 or more"),
            ("A B 1\nB C 2\nC D", 3, "other rows have 3"),
            ("4\n4\n1 2 10\n2 3 10\n3 4 10", 1, "announces 4 nodes and 4 edges"),
            ("5\n0 1 1 0\n1 0 0 1\n1 0 0 1\n0 1 1 0", 1, "size of the matrix"),
            ("4\n0 1 1 0\n1 0 0 1\n1 0 0 1", 2, "square"),
            ("0 1 1 0\n1 0 0 1\n1 0 0 1\n0 1 1", 4, "3 values"),
            ("A,B,1\n\"B,C,2\nC,D,3", 2, "never closed"),
            ("NODES (\n A\n B\n)\nLINKS (\n L ( A B )", 5, "cut short"),
            ("graph [\n node [ id 0 ]\n edge [ source 0\n target 7 ] ]", 4, "unknown node \"7\""),
            ("graph [\n node [ id 0 ]\n node [ id 0 ] ]", 3, "two nodes"),
            ("{\"nodes\": [0, 1],\n\"links\": [\n{\"source\": 0}]}", 3, "no \"target\""),
            ("{\"nodes\": [0, 1],\n\"links\": [", 2, "cut short"),
            ("\n<graphml><graph>\n<node/></graph></graphml>", 3, "no attribute \"id\""),
            ("<!DOCTYPE html>\n<html></html>", 2, "web page"),
            (&deep("1 "), 1, "20,000 cells"),
            (&deep("graph ["), 1, "limit of 64"),
            (&deep("{\"a\":"), 1, "limit of 64"),
            (&(deep("<a>") + deep("</a>").as_str()), 1, "limit of 64"),
        ],
    );
}

#[test]
fn what_is_not_text_is_refused() {
    assert!(read(read_network, b"PK\x03\x04").unwrap_err().to_string().contains("CSV"));
    assert!(read_network(std::env::temp_dir()).unwrap_err().to_string().contains("folder"));
    #[cfg(unix)]
    assert!(read_network("/dev/zero").unwrap_err().to_string().contains("binary"));
}

#[test]
fn routes_in_each_notation() {
    let forms = [
        "0 1 3 \r\n2 1",
        "Routes\n0,1,3\n2,1,",
        "0-1-3\n2-1",
        "0 -> 1 -> 3\n2 -> 1",
        "[0, 1, 3]\n[2, 1]",
        "[[0, 1, 3], [2, 1]]",
        r#"{"routes": [{"src": 0, "dst": 3, "paths": [[0, 1, 3]]}, {"src": 2, "dst": 1, "paths": [[2, 1]]}]}"#,
    ];
    for form in forms {
        let routes: Vec<_> = read(read_routes, form).unwrap().iter().map(|route| route.path().join(" ")).collect();
        assert_eq!(routes, ["0 1 3", "2 1"], "{form}");
    }
    assert_refused(read_routes, &[("0 1\n0 1 0", 2, "loop"), ("0 1\n4", 2, "two nodes")]);
}

#[test]
fn traffic_as_a_matrix_or_a_list() {
    let named = Traffic::pairs([("A", "B", 1.5), ("B", "A", 2.0)]).unwrap();
    for form in ["A,B,1.5\nB,A,2", "weight;to;from\n1,5;B;A\n2;A;B", ",A,B\nA,0,1.5\nB,2,0", "A,B\n0,1.5\n2,0"] {
        assert_eq!(read(read_traffic, form).unwrap(), named, "{form}");
    }
    let matrix = Traffic::matrix(vec![vec![0.0, 1.0, 2.0], vec![3.0, 0.0, 4.0], vec![5.0, 6.0, 0.0]]).unwrap();
    assert_eq!(read(read_traffic, "Traffic\n0 1 2\n3 0 4\n5 6 0").unwrap(), matrix);
    assert_refused(
        read_traffic,
        &[
            ("0 1 5\n1 2 5\n2 0 5", 1, "matrix or a list"),
            ("A,B,1\nB,A,-1", 2, "0 or more"),
            ("0 1\ninf 0", 2, "finite"),
        ],
    );
}

#[test]
fn modulations_and_bit_rates() {
    let expected = [Modulation::new("BPSK", 1.0, None).unwrap(), Modulation::new("PS", 2.5, Some(900.0)).unwrap()];
    let json = r#"[{"name": "BPSK", "bits": 1, "reach": "any"}, {"name": "PS", "bits": 2.5, "reach": 900}]"#;
    for form in ["Formats\nReach (km);Name;Bits\nany;BPSK;1\n900;PS;2,5", json] {
        assert_eq!(read(read_modulations, form).unwrap(), expected);
    }
    assert_refused(read_modulations, &[("QPSK,2,2500", 1, "no header"), ("name,bits\nQPSK,2", 1, "\"reach\"")]);

    let rates = r#"{"100": [{"Q": {"slots": 4, "reach": 9}}], "40": [{"Q": {"slots": 2, "reach": 9}}]}"#;
    let classes = read(read_bitrates, rates).unwrap();
    assert_eq!(classes.iter().map(|class| class.gbps().unwrap()).collect::<Vec<_>>(), [40.0, 100.0]);
    assert_refused(read_bitrates, &[("{\"10\": [{\"Q\":\n{\"slots\": 0, \"reach\": 9}}]}", 2, "from 1")]);
}

#[test]
fn a_study_names_files_beside_it() {
    let folder = tempfile::tempdir().unwrap();
    let study = "version: 1\nscenario:\n  Network: {file: net.txt, parallel: Longest}\n  slots: 1e2\n  load: '50'\n  \
        classes: [3, {width: 4, name: video, holding: 'Pareto(1, 2.5)'}]\n  mode: rf-sc\n  routes: [[a, b]]\n  \
        traffic: {pairs: [[A, B, 2]]}\naxes: {load: [1, 2]}\nsolvers: [exact]\noutputs: []";
    std::fs::write(folder.path().join("net.txt"), "A B 1\nA B 2").unwrap();
    std::fs::write(folder.path().join("study.yaml"), study).unwrap();
    let scenario = read_scenario(folder.path().join("study.yaml")).unwrap();
    assert_eq!((links(scenario.network()).as_str(), scenario.network().slots_of(0)), ("A>B 2, B>A 2", Some(100)));
    for words in ["RF-SC", "50 Erlang", "video", "pareto(1, 2.5)"] {
        assert!(scenario.to_string().contains(words), "{scenario}");
    }
    std::fs::write(folder.path().join("study.yaml"), study.replace("Longest", "error")).unwrap();
    let error = read_scenario(folder.path().join("study.yaml")).unwrap_err().to_string();
    assert!(error.contains("net.txt:2: the edge A - B is parallel to that in line 1"), "{error}");
}

#[test]
fn a_broken_scenario_gets_its_line_and_cause() {
    let with = |line: &str| format!("version: 1\nscenario:\n  network: ring(4)\n  classes: [3]\n  {line}\n");
    let repeated = |level: usize| format!("a{level}: &a{level} [{}]\n", format!("*a{}, ", level - 1).repeat(9));
    let aliases = format!("version: 1\na0: &a0 {}\n{}", "x".repeat(10_000), (1..12).map(repeated).collect::<String>());
    assert_refused(
        read_scenario,
        &[
            ("scenario: {}", 1, "add the line \"version: 2\""),
            ("future: 1\nversion: 3", 2, "newer"),
            (&with("slot: 100"), 5, "unknown key \"slot\"; did you mean \"slots\"?"),
            (&with("load:\u{a0}1"), 5, "no-break space"),
            (&with("load: -1"), 5, "0 or more"),
            (&with("load: .nan"), 5, "NaN"),
            (&with("load: 1,5"), 5, "\"1,5\""),
            (&with("mode: FFSC"), 5, "\"FF-SC\""),
            (&with("classes: [4]"), 3, "repeated key"),
            (&with("routes: [[0, 2]]"), 5, "no link from 0 to 2"),
            (&with("traffic: demands"), 5, "no demands"),
            (&with("rates: [[0, 1, [1, 2]]]"), 5, "2 rates for 1 class"),
            (&with("").replace("ring(4)", "nfsnet"), 3, "did you mean \"nsfnet\""),
            (&with("").replace("  network", "\tnetwork"), 3, "tabs"),
            (&"[".repeat(1_000_000), 1, "limit of 64"),
            (&"- ".repeat(10_000), 1, "limit of 64"),
            (&aliases, 2, "aliases"),
        ],
    );
}
