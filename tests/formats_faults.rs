//! Small files that are easy to misread, and their right answers. `faults/README.md` explains both.

mod common;

use eonscript::{
    Network, Result, read_bitrates, read_modulations, read_network, read_routes, read_table, read_traffic,
};
use std::path::{Path, PathBuf};

fn fault(name: &str) -> PathBuf {
    common::root().join("tests/faults").join(name)
}

/// The count, the links and the km of `cases.csv`.
fn figures(reader: &str, path: &Path) -> Result<[String; 3]> {
    let count = match reader {
        "network" => {
            let network = read_network(path)?;
            let km = network.links().iter().filter_map(|link| link.km).fold(0.0, |sum, km| sum + km);
            return Ok([network.nodes().len() as f64, network.links().len() as f64, (km * 1e6).round() / 1e6]
                .map(|n| n.to_string()));
        }
        "traffic" => read_traffic(path)?.to_string().split(' ').nth(2).unwrap().parse().unwrap(),
        "routes" => read_routes(path)?.len(),
        "bitrates" => read_bitrates(path)?.len(),
        _ => read_table(path)?.rows().len(),
    };
    Ok([count.to_string(), String::new(), String::new()])
}

#[test]
fn every_case_is_read_right_or_names_the_option_that_settles_it() {
    let cases: Vec<common::Row> =
        csv::Reader::from_path(fault("cases.csv")).unwrap().deserialize().map(|row| row.unwrap()).collect();
    let mut refused = Vec::new();
    for case in &cases {
        match figures(&case["reader"], &fault(&case["file"])) {
            Ok(found) => {
                assert_eq!(found, ["count", "links", "km"].map(|column| case[column].clone()), "{}", case["file"])
            }
            Err(error) => {
                assert!(case["error_will_do"] == "yes" && error.to_string().contains("the option #{"), "{error}");
                refused.push(case["file"].as_str());
            }
        }
    }
    assert_eq!(refused, ["four-rows-of-four.txt", "zero-in-the-corner.csv", "four-rows-traffic.txt"]);
    assert_eq!(read_network(fault("yed-labels.graphml")).unwrap().nodes(), ["Elm", "Fir"]);
    assert_eq!(read_network(fault("entities.gml")).unwrap().nodes(), ["Köln", "Bonn"]);
}

#[test]
fn a_sorted_reordered_or_retyped_table_is_the_same_table() {
    let [sorted, reordered, retyped] = ["sorted", "reordered", "seed-as-float"]
        .map(|how| read_table(fault(&format!("results-{how}.csv"))).unwrap().render(eonscript::Format::Csv));
    assert_eq!((&sorted, &reordered), (&retyped, &retyped));
    // The files are older than reach_bp.
    let saved = std::fs::read_to_string(fault("results-seed-as-float.csv")).unwrap().replace(",1.0,", ",1,");
    let with_reach = saved.lines().enumerate().map(|(row, line)| {
        let mut fields: Vec<_> = line.split(',').collect();
        fields.insert(12, if row == 0 { "reach_bp" } else { "0.0" });
        fields.join(",")
    });
    assert_eq!(retyped, with_reach.collect::<Vec<_>>().join("\n"));
}

/// `A-B 80` for an edge, and `A>B 80` for a link whose reverse is missing or differs.
fn spelled(network: &Network) -> String {
    let (nodes, links) = (network.nodes(), network.links());
    let edges = links.iter().enumerate().filter_map(|(index, link)| {
        let reverse = links.iter().position(|other| (other.to, other.from, other.km) == (link.from, link.to, link.km));
        let km = link.km.map_or(String::new(), |km| format!(" {}", (km * 1e6).round() / 1e6));
        let sign = if reverse.is_some() { '-' } else { '>' };
        reverse
            .is_none_or(|reverse| reverse > index)
            .then(|| format!("{}{sign}{}{km}", nodes[link.from], nodes[link.to]))
    });
    edges.collect::<Vec<_>>().join(", ")
}

/// The answer, and the warnings of a network.
fn answer(reader: &str, path: &Path) -> Result<(String, String)> {
    let parts: Vec<String> = match reader {
        "network" => {
            let network = read_network(path)?;
            let is_told = |note: &&String| ["warning", "the bands", "a fibre"].iter().any(|own| note.starts_with(own));
            let warnings = network.notes().iter().filter(is_told).cloned().collect();
            return Ok((spelled(&network), warnings));
        }
        "traffic" => vec![read_traffic(path)?.to_string().replace("traffic of ", "")],
        "routes" => read_routes(path)?.iter().map(|route| route.path().join(" ")).collect(),
        "modulations" => read_modulations(path)?.iter().map(ToString::to_string).collect(),
        _ => read_bitrates(path)?.iter().map(|class| class.gbps().unwrap().to_string()).collect(),
    };
    Ok((parts.join(", "), String::new()))
}

#[test]
fn every_habit_gives_its_answer() {
    let (habits, file) =
        (std::fs::read_to_string(fault("habits.txt")).unwrap(), tempfile::NamedTempFile::new().unwrap());
    let mut wrong = Vec::new();
    for habit in habits.split("=== ").skip(1) {
        let (title, content) = habit.split_once('\n').unwrap();
        let (reader, expected) = title.split_once(": ").unwrap();
        let (expected, warning) = expected.split_once(" ~ ").unwrap_or((expected, ""));
        std::fs::write(&file, content).unwrap();
        let found = answer(reader, file.path());
        let is_right = match &found {
            Ok((found, warned)) => {
                found == expected && warned.contains(warning) && warned.is_empty() == warning.is_empty()
            }
            Err(error) => expected.strip_prefix("! ").is_some_and(|words| error.to_string().contains(words)),
        };
        wrong.extend((!is_right).then(|| format!("{habit}gave {found:?}\n")));
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}
