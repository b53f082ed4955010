//! A random network, written in a random mix of habits, is read back equal or refused with its cause.
//! `EONSCRIPT_CASES` sets the number of cases, here and in the fuzzer.

use eonscript::{read_bitrates, read_modulations, read_network, read_routes, read_table, read_traffic};
use rand_core::{Rng, SeedableRng};
use std::collections::BTreeMap;
use unicode_normalization::UnicodeNormalization;

struct Dice(rand_pcg::Pcg64);

impl Dice {
    fn below(&mut self, count: usize) -> usize {
        self.0.next_u32() as usize % count
    }

    fn one_in(&mut self, count: usize) -> bool {
        self.below(count) == 0
    }

    fn pick<T: Clone>(&mut self, options: &[T]) -> T {
        options[self.below(options.len())].clone()
    }

    fn shuffle<T>(&mut self, items: &mut [T]) {
        (1..items.len()).rev().for_each(|last| items.swap(last, self.below(last + 1)));
    }
}

fn seeds(usual: u64) -> impl Iterator<Item = Dice> {
    let cases = std::env::var("EONSCRIPT_CASES").map_or(usual, |cases| cases.parse().unwrap());
    (0..cases).map(|seed| Dice(rand_pcg::Pcg64::seed_from_u64(seed)))
}

const NAMES: [&str; 8] = [
    "0,1,2,3,4,5,6",
    "1,2,3,4,5,6,7",
    "A,B,C,D,E,F,G",
    "Node1,Node2,Node3,Node4,Node5,Node6,Node7",
    "Site A,Site B,Site C,Site D,Site E,Site F,Site G",
    "Elm,Port Ash,Fir,Oak,New Yew,Bay,Lime",
    "Málaga,Jaén,Köln,Évora,Nîmes,Forlì,Lugo",
    "TO,MI,RM,NA,DE,BO,PA",
];
const ENDS: [[&str; 2]; 10] = [
    ["from", "to"],
    ["Source", "Target"],
    ["u", "v"],
    ["Node1", "Node2"],
    ["Node A", "Node Z"],
    ["Von", "Nach"],
    ["Nodo origen", "Nodo destino"],
    ["Origem", "Destino"],
    ["Départ", "Arrivée"],
    ["Da", "A"],
];
/// With the units in a km.
const LENGTHS: [(&str, f64); 7] = [
    ("km", 1.0),
    ("length", 1.0),
    ("Länge (km)", 1.0),
    ("Distanza", 1.0),
    ("length_m", 1e3),
    ("Distância (m)", 1e3),
    ("Longueur [m]", 1e3),
];
const TITLES: [&str; 5] =
    ["Backbone", "My test network", "Links of the ring, 2024", "# exported 2024-05-01", "Mapa provisional"];

/// A connected network.
struct Sample {
    names: Vec<&'static str>,
    edges: Vec<(usize, usize, f64)>,
}

/// The text of a file, and what of the network it holds.
struct Written {
    text: String,
    has_lengths: bool,
    has_names: bool,
}

impl Sample {
    fn new(dice: &mut Dice) -> Self {
        let names: Vec<&str> = dice.pick(&NAMES).split(',').take(3 + dice.below(5)).collect();
        let mut pairs: Vec<_> = (1..names.len()).map(|node| (dice.below(node), node)).collect();
        for _ in 0..dice.below(4) {
            let node = 1 + dice.below(names.len() - 1);
            pairs.extend(Some((dice.below(node), node)).filter(|pair| !pairs.contains(pair)));
        }
        if dice.one_in(2) {
            dice.shuffle(&mut pairs);
        }
        let edges = pairs.into_iter().map(|(a, b)| (a, b, (40 + dice.below(1800)) as f64 / 2.0)).collect();
        Self { names, edges }
    }

    fn name(&self, node: usize, dice: &mut Dice) -> String {
        if dice.one_in(4) { self.names[node].nfd().collect() } else { self.names[node].to_owned() }
    }

    fn list(&self, dice: &mut Dice) -> Written {
        let (has_header, has_lengths) = (!dice.one_in(3), !dice.one_in(4));
        let (heading, scale) = if has_header { dice.pick(&LENGTHS) } else { LENGTHS[0] };
        let mut rows = vec![dice.pick(&ENDS).map(String::from).to_vec()];
        rows.extend(self.edges.iter().map(|&(a, b, _)| vec![self.name(a, dice), self.name(b, dice)]));
        let mut add_column = |heading: &str, value: &dyn Fn(usize) -> f64| {
            rows[0].push(heading.to_owned());
            rows[1..].iter_mut().enumerate().for_each(|(edge, row)| row.push(value(edge).to_string()));
        };
        if has_lengths {
            add_column(heading, &|edge| self.edges[edge].2 * scale);
        }
        if has_header && dice.one_in(3) {
            add_column(dice.pick(&["cost", "Kosten", "delay_ms", "capacidade", "weight"]), &|edge| {
                (1 + edge % 3) as f64
            });
        }
        let turn = if has_header && dice.one_in(4) { dice.below(rows[0].len()) } else { 0 };
        rows.iter_mut().for_each(|row| row.rotate_right(turn));
        let mut lines = joined(&rows, dice, true);
        if !has_header {
            lines.remove(0);
        } else if dice.one_in(4) && has_lengths {
            lines[0].insert_str(0, "# ");
        }
        Written { text: lines.join("\n"), has_lengths, has_names: true }
    }

    fn grid(&self, no_link: &str, diagonal: &str) -> Vec<Vec<String>> {
        let mut rows = vec![vec![no_link.to_owned(); self.names.len()]; self.names.len()];
        (0..rows.len()).for_each(|node| rows[node][node] = diagonal.to_owned());
        self.edges.iter().for_each(|&(a, b, km)| (rows[a][b], rows[b][a]) = (km.to_string(), km.to_string()));
        rows
    }

    fn matrix(&self, dice: &mut Dice) -> Written {
        let no_link = dice.pick(&["0", "0", "-1", "99999", "inf", "NaN", "-"]);
        let mut rows = self.grid(no_link, dice.pick(&["0", no_link]));
        let (has_header, has_index) = (dice.one_in(2), dice.one_in(2));
        if has_index {
            rows.iter_mut().enumerate().for_each(|(node, row)| row.insert(0, self.name(node, dice)));
        }
        if has_header {
            let corner = has_index.then(|| dice.pick(&["", "", "km", "0"]).to_owned());
            rows.insert(0, corner.into_iter().chain((0..self.names.len()).map(|node| self.name(node, dice))).collect());
        } else if !has_index && dice.one_in(3) {
            rows.insert(0, vec![self.names.len().to_string(), (2 * self.edges.len()).to_string()]);
        }
        Written { text: joined(&rows, dice, false).join("\n"), has_lengths: true, has_names: has_header || has_index }
    }

    fn literal(&self, dice: &mut Dice) -> Written {
        let rows = |no_link, between| self.grid(no_link, "0").iter().map(|row| row.join(between)).collect::<Vec<_>>();
        let edges = |form: &str, between: &str| {
            let edge = |&(a, b, km): &(usize, usize, f64)| {
                form.replace("$a", self.names[a]).replace("$b", self.names[b]).replace("$km", &km.to_string())
            };
            self.edges.iter().map(edge).collect::<Vec<_>>().join(between)
        };
        let (text, has_names) = match dice.below(7) {
            0 => (format!("D = [{}];", rows("Inf", " ").join(dice.pick(&["; ", ";\n", "\n"]))), false),
            1 => (format!("[[{}]]", rows("0", " ").join("]\n [")), false),
            2 => (format!("[[{}]]", rows("null", ", ").join("], [")), false),
            3 => (format!("[{}]", edges("('$a', '$b', $km)", ", ")), true),
            4 => (edges("($a, $b, $km)", "\n"), true),
            5 => (edges("$a $b {'length': $km, 'cost': 2}", "\n"), true),
            _ => (edges(dice.pick(&["$a-$b $km", "$a -> $b $km", "$a - $b\t$km"]), "\n"), true),
        };
        Written { text, has_lengths: true, has_names }
    }

    fn written(&self, dice: &mut Dice) -> Written {
        let kind = dice.below(5);
        let mut written = [Self::literal, Self::matrix, Self::list][kind.min(2)](self, dice);
        if kind > 0 && dice.one_in(4) {
            written.text.insert_str(0, &format!("{}\n", dice.pick(&TITLES)));
        }
        written
    }
}

fn joined(rows: &[Vec<String>], dice: &mut Dice, may_mix: bool) -> Vec<String> {
    const SEPARATORS: [&str; 5] = [" ", ",", ";", "\t", ", "];
    let (usual, other) = (dice.pick(&SEPARATORS), dice.pick(&SEPARATORS));
    let change = if may_mix && dice.one_in(4) { dice.below(rows.len()) } else { rows.len() };
    let (quotes, decimal_commas) = (!may_mix || dice.one_in(2), usual == ";" && change == rows.len() && dice.one_in(2));
    let line = |(index, row): (usize, &Vec<String>)| {
        let cell = |cell: &String| match cell {
            _ if quotes && cell.contains(' ') => format!("\"{cell}\""),
            _ if decimal_commas => cell.replace('.', ","),
            _ => cell.clone(),
        };
        row.iter().map(cell).collect::<Vec<_>>().join(if index < change { usual } else { other })
    };
    rows.iter().enumerate().map(line).collect()
}

#[test]
fn a_network_in_any_habits_is_read_back_or_refused_with_its_cause() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let (mut right, mut refused, mut wrong) = (0, 0, Vec::new());
    for mut dice in seeds(1_500) {
        let sample = Sample::new(&mut dice);
        let Written { text, has_lengths, has_names } = sample.written(&mut dice);
        std::fs::write(&file, text.replace('\n', dice.pick(&["\n", "\r\n"]))).unwrap();
        let name = |node: usize| if has_names { sample.names[node].to_owned() } else { node.to_string() };
        let links = sample.edges.iter().flat_map(|&(a, b, km)| [(a, b, km), (b, a, km)]);
        let expected: BTreeMap<_, _> =
            links.map(|(a, b, km)| ((name(a), name(b)), has_lengths.then_some(km))).collect();
        match read_network(&file) {
            Ok(network) => {
                let name = |node: usize| network.nodes()[node].to_owned();
                let rounded = |km: f64| (km * 1e6).round() / 1e6;
                let found: BTreeMap<_, _> = network
                    .links()
                    .iter()
                    .map(|link| ((name(link.from), name(link.to)), link.km.map(rounded)))
                    .collect();
                right += 1;
                wrong.extend(
                    (found != expected).then(|| format!("{text}\ngave {:?} {:?}\n", network.nodes(), network.notes())),
                );
            }
            Err(error) if ["option", "quote"].iter().any(|mend| error.to_string().contains(mend)) => refused += 1,
            Err(error) => wrong.push(format!("{text}\ngave {error}\n")),
        }
    }
    assert!(wrong.is_empty(), "{} wrong, such as\n{}", wrong.len(), wrong[..wrong.len().min(30)].join("\n"));
    println!("{right} read back, {refused} refused");
    assert!(10 * refused < right, "{refused} refused, and {right} read");
}

#[test]
fn no_damage_makes_a_reader_panic() {
    const INSERTS: [&str; 24] = [
        "\n", ",", ";", "\t", " ", "\"", "'", "[", "]", "(", ")", "{", "}", ":", "#", "-", "->", "=", "0", "NaN",
        "1e999", "é", "km", "\n,,\n",
    ];
    let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/faults");
    let mut paths: Vec<_> = std::fs::read_dir(&folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| !path.ends_with("habits.txt") && !path.ends_with("README.md"));
    paths.sort();
    let mut files: Vec<Vec<u8>> = paths.iter().map(|path| std::fs::read(path).unwrap()).collect();
    let habits = std::fs::read_to_string(folder.join("habits.txt")).unwrap();
    files.extend(habits.split("=== ").filter_map(|habit| Some(habit.split_once('\n')?.1.into())));
    let file = tempfile::NamedTempFile::new().unwrap();
    for mut dice in seeds(600) {
        let mut bytes = dice.pick(&files);
        for _ in 0..1 + dice.below(4) {
            let (at, other) = (dice.below(bytes.len() + 1), dice.pick(&files));
            let (end, inserted) = match dice.below(6) {
                0 => (bytes.len(), Vec::new()),
                1 => (at, other[dice.below(other.len())..].iter().copied().take(30).collect()),
                2 => (at + 1, vec![dice.below(256) as u8]),
                _ => (at + dice.below(4), dice.pick(&INSERTS).into()),
            };
            bytes.splice(at..end.min(bytes.len()), inserted);
        }
        std::fs::write(&file, &bytes).unwrap();
        let path = file.path();
        let errors = std::panic::catch_unwind(|| {
            let tables = [
                read_traffic(path).err(),
                read_routes(path).err(),
                read_modulations(path).err(),
                read_bitrates(path).err(),
            ];
            tables.into_iter().chain([read_network(path).err(), read_table(path).err()]).flatten().collect::<Vec<_>>()
        });
        for error in errors.unwrap_or_else(|_| panic!("on {:?}", String::from_utf8_lossy(&bytes))) {
            assert!(error.to_string().starts_with(&*path.to_string_lossy()), "{error}");
        }
    }
}
