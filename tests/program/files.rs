//! Files as people type and export them, read through the program.

use crate::sandbox::*;
use std::io::Write;

const KM: &str = ".links.map(|link| link.km)";

fn printed(here: &Sandbox, code: &str) -> String {
    here.run(&["-e", code]).ok().out.trim_end().into()
}

#[test]
fn an_option_settles_what_a_file_leaves_open() {
    let here = Sandbox::with("tests/faults");
    here.write("miles.txt", "Ash Elm 10\nElm Fir 1.000");
    here.write("cyrillic.csv", b"\xc0,\xc1");
    here.write("above.csv", "A,B,5\nfrom,to,km\nB,C,7");
    here.write("spaced.txt", "Ash, North;Elm, South");
    for (file, options, shown, expected) in [
        (
            "four-rows-of-four.txt",
            r#"columns: ["from", "to", "km", "slots"]"#,
            ".links[2].values()",
            "[1, 200.0, 320, 2]",
        ),
        ("four-rows-of-four.txt", r#"layout: "matrix""#, ".nodes", "[0, 1, 2, 3]"),
        ("zero-in-the-corner.csv", "header: true", KM, "[80.0, 80.0, 120.0, 120.0]"),
        ("zero-in-the-corner.csv", "header: false", ".nodes", "[0, 1, 2, 3]"),
        ("node-names-ring.txt", "header: true", ".links.len()", "6"),
        ("german-header.csv", "header: false", ".nodes.len()", "5"),
        ("cost-column.csv", r#"length: "cost", unit: "m""#, ".links[0].km", "0.01"),
        ("99999-for-no-link.txt", "no_link: 0", ".links.len()", "12"),
        ("miles.txt", r#"decimal: ",", unit: "miles""#, ".links[2].km", "1609.344"),
        ("cyrillic.csv", r#"encoding: "cp1251""#, ".nodes", r#"["А", "Б"]"#),
        ("above.csv", "skip: 1", ".nodes", r#"["B", "C"]"#),
        ("spaced.txt", r#"separator: ";""#, ".nodes", r#"["Ash, North", "Elm, South"]"#),
        ("flexnetsim-bands.json", r#"band: "L""#, ".links[0].slots", "480"),
        ("undirected-parallel.graphml", r#"parallel: "longest""#, KM, "[900.0, 900.0]"),
        ("net2plan.n2p", "layer: 0", KM, "[80.0, 80.0]"),
        ("two-years.xlsx", "sheet: 2025", KM, "[95.0, 95.0]"),
        ("two-years.xlsx", r#"sheet: "matrix""#, KM, "[80.0, 80.0, 120.0, 120.0]"),
    ] {
        assert_eq!(printed(&here, &format!("read_network({file:?}, #{{{options}}}){shown}")), expected, "{file}");
    }
    let traffic = r#"read_traffic("four-rows-traffic.txt", #{columns: "from, to, a, b", weight: "b"})"#;
    assert_eq!(printed(&here, traffic), "traffic of 4 pairs, total weight 6.1");
}

#[test]
fn an_option_is_never_ignored() {
    let here = Sandbox::with("tests/faults");
    for (code, message) in [
        (r#"read_network("ons.xml", #{sheet: 1})"#, "the option sheet does not apply"),
        (r#"read_network("links.xlsx", #{decimal: ","})"#, "the option decimal does not apply"),
        (r#"read_network("tuples.txt", #{unit: "m"})"#, "the option unit does not apply"),
        (r#"read_traffic("node-names-traffic.csv", #{parallel: "error"})"#, "the option parallel does not apply"),
        (r#"read_network("length-meters.csv", #{unit: "km"})"#, "but the header says m"),
        (r#"read_network("snets2.json", #{length: "size"})"#, "no edge has that key"),
        (r#"read_network("links.xlsx", #{shet: 1})"#, "did you mean \"sheet\""),
    ] {
        here.run(&["-e", code]).fails(1, message);
    }
}

#[test]
fn each_reader_finds_its_sheet_in_each_kind_of_workbook() {
    let here = Sandbox::with("tests/faults");
    for book in ["study.xlsx", "study.xls", "study.ods"] {
        let code = format!(
            r#"let f = {book:?}; print(read_network(f){KM}); print(read_traffic(f)); print(read_routes(f)[1]);
            print(read_modulations(f)[0]); print(read_bitrates(f)[0].gbps); read_rows(f, #{{sheet: "Fibres"}})[0]"#
        );
        let expected = "[30.5, 30.5, 140.0, 140.0]\ntraffic of 2 pairs, total weight 7.5\nKöln → Bonn → Trier\n\
            QPSK (2 bit, 2500 km)\n100.0\n#{\"Länge (m)\": 30500, \"Nach\": \"Bonn\", \"Von\": \"Köln\"}";
        assert_eq!(printed(&here, &code), expected, "{book}");
    }
    here.run(&["-e", r#"read_network("two-years.xlsx")"#]).fails(1, r#""2024", "2025" fit equally well"#);
    here.run(&["-e", r#"read_traffic("two-years.xlsx", #{sheet: "Formula"})"#])
        .fails(1, "xlsx:2: sheet \"Formula\": the weight");
    here.run(&["-e", r#"read_traffic("two-years.xlsx", #{sheet: "Date"})"#]).fails(1, "2024-01-02");
}

#[test]
fn gnpy_sheets_are_folded_as_gnpy_folds_them() {
    let ran = Sandbox::with("tests/faults")
        .run(&["-e", r#"read_network("gnpy.xlsx").links.map(|l| `${l.from}>${l.to} ${l.km}`)"#])
        .ok();
    assert_eq!(ran.out.trim(), r#"["Elm>Fir 100.0", "Fir>Elm 105.0", "Fir>Oak 80.0", "Oak>Fir 80.0"]"#);
    assert!(ran.err.contains("warning: gnpy.xlsx: 1 span without a distance, first in row 8"), "{ran:?}");
}

fn zipped(name: &str, content: &[u8]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
    archive.write_all(content).unwrap();
    archive.finish().unwrap().into_inner()
}

#[test]
fn a_workbook_is_limited_by_its_unpacked_size() {
    let here = Sandbox::new();
    let mut large = zipped("[Content_Types].xml", b"<Types/>");
    let stated_size = large.windows(4).position(|mark| mark == b"PK\x01\x02").unwrap() + 24;
    large[stated_size..][..4].copy_from_slice(&(300_u32 << 20).to_le_bytes());
    let repeated = r#"<table:table><table:table-row table:number-rows-repeated="1000000">
        <table:table-cell office:value-type="float" table:number-columns-repeated="90"/></table:table-row></table:table>"#;
    for (bytes, message) in [
        (large, "unpacked, it is larger than the limit of 256 MB"),
        (zipped("content.xml", repeated.as_bytes()), "limit of 26,000,000 cells"),
        (zipped("links.csv", b"A,B"), "no workbook; unpack it"),
    ] {
        here.write("book", bytes);
        here.run(&["-e", r#"read_network("book")"#]).fails(1, message);
    }
}

#[test]
fn inspect_shows_how_a_file_is_read() {
    let here = Sandbox::with("tests/faults");
    for (arguments, lines) in [
        (
            &["portuguese-metres.csv"][..],
            &["format      edge list", "UTF-8", "\"Distância (m)\": length in m", "components  1", "80 to 120 km"][..],
        ),
        (&["undirected-parallel.graphml"], &["format      GraphML", "1 parallel edge merged"]),
        (&["99999-for-no-link.txt"], &["4 by 4", "warning     99999 is read as no link"]),
        (&["sndlib-demands.txt"], &["read_traffic", "2 pairs"]),
        (&["mixed-separators-routes.txt"], &["read_routes", "commas; in some rows blanks"]),
        (&["results-sorted.csv"], &["read_table", "load, 2 values"]),
        (&["study.ods", "--as", "rows", "--with", "sheet=Rates"], &["OpenDocument", "bitrate; name; slots; reach"]),
    ] {
        let out = here.run(&[&["inspect"], arguments].concat()).ok().out;
        assert!(lines.iter().all(|line| out.contains(line)), "{out}");
    }
    assert!(here.run(&["inspect", "four-rows-of-four.txt"]).fails(1, "matrix or a list").out.contains("blanks"));
    here.run(&["inspect", "links.xlsx", "--with", "header=perhaps"]).fails(2, "true, false");
}

#[test]
fn a_guess_is_a_warning_in_scripts_and_in_studies() {
    let here = Sandbox::with("tests/faults");
    here.write(
        "study.yaml",
        "version: 1\nscenario: {network: 99999-for-no-link.txt, slots: 9, classes: [3], load: 1}\nsolvers: [ees]",
    );
    for arguments in [&["study.yaml"][..], &["-e", r#"read_network("99999-for-no-link.txt");"#]] {
        let err = here.run(arguments).ok().err;
        assert_eq!(err.matches("warning: 99999-for-no-link.txt: ").count(), 1, "{err}");
    }
}

#[test]
fn rows_keep_their_types() {
    let here = Sandbox::new();
    here.write("t.csv", "Measured;;;\n\nsite;code;km;lit\nElm;007;80,5;TRUE\nFir;2024-01-31;120;\n");
    let expected = r#"[["007", 80.5, true, "Elm"], ["2024-01-31", 120, (), "Fir"]]"#;
    assert_eq!(printed(&here, r#"read_rows("t.csv").map(|row| row.values())"#), expected);
    here.write("gap.csv", "site,,state\nElm,x,on\nFir,y,off");
    here.run(&["-e", r#"read_rows("gap.csv")"#]).fails(1, "header: true");
    assert_eq!(printed(&here, r#"read_rows("gap.csv", #{header: true})[0]["column 2"]"#), "x");
    here.write("bare.txt", "1 2\n3 4");
    here.run(&["-e", r#"read_rows("bare.txt")"#]).fails(1, "option columns");
    assert_eq!(printed(&here, r#"read_rows("bare.txt", #{columns: ["a", "b"]})[0].b"#), "2");
    here.write("doubtful.csv", "site;km\nElm;1.050");
    here.run(&["-e", r#"read_rows("doubtful.csv")"#]).fails(1, "option decimal");
}

#[test]
fn km_sets_lengths_and_routes_follow() {
    assert_eq!(eval(&format!("line(3).km(80).km(1, 2, 120){KM}")), "[80.0, 80.0, 120.0, 80.0]");
    let detour = r#"let net = ring(3).km(1); net.shortest_routes(#{by: "km"}); net.km(0, 1, 5).shortest_routes(#{by: "km"})[0].path"#;
    assert_eq!(eval(detour), "[0, 2, 1]");
    let saved = r#"scenario(nsfnet().km(7).slots(9), [3]).save("s.yaml"); read_scenario("s.yaml").network.links[0].km"#;
    assert_eq!(eval(saved), "7.0");
    Sandbox::new().run(&["-e", "line(3).km(-1)"]).fails(1, "0 or more");
}

#[test]
fn yaml_has_ranges_of_classes_and_the_options_of_files() {
    let here = Sandbox::with("tests/faults");
    let read = |keys: &str, shown: &str| {
        here.write("s.yaml", format!("version: 1\nscenario:\n  {}\n", keys.replace("; ", "\n  ")));
        here.run(&["-e", &format!("read_scenario(\"s.yaml\"){shown}")])
    };
    let classes = |classes: &str| {
        read(&format!("network: ring(4); classes: {classes}"), ".classes.map(|c| [c.width ?? c.gbps, c.holding])")
    };
    assert_eq!(classes("2..=3").ok().out.trim(), "[[2, 1.0], [3, 1.0]]");
    assert_eq!(classes("[1G, 10G..=20G by 10]").ok().out.trim(), "[[1.0, 1.0], [10.0, 1.0], [20.0, 1.0]]");
    assert_eq!(classes("[{bitrate: 25..=26, holding: 2}]").ok().out.trim(), "[[25.0, 2.0], [26.0, 2.0]]");
    classes("[1..8]").fails(1, "write first..=last");
    classes("[1..=1e9]").fails(1, "limit of 1,024");
    let files = "network: {file: study.ods, sheet: Fibres}; classes: {file: study.ods, sheet: Rates}; traffic: {file: study.xls, Sheet: 2}; routes: {file: study.xlsx, sheet: Routes}";
    assert_eq!(read(files, ".network.nodes.len()").ok().out.trim(), "3");
    read("network: {builtin: nsfnet, sheet: 1}; classes: [3]", "").fails(1, "\"sheet\" belongs with \"file\"");
    read("classes: [3]; network:;   file: links.xlsx;   fil: 1", "").fails(1, "s.yaml:6: ");
}

#[test]
fn a_saved_table_survives_pandas_or_says_what_was_lost() {
    let here = Sandbox::new();
    let sweep = format!(r#"sweep({SMALL}).over("mode", ["FF", "RF"]).over("load", [0.5, 1]).run([ees(), soc()])"#);
    here.run(&["-e", &format!(r#"{sweep}.save("t.csv", #{{provenance: true}})"#)]).ok();
    let saved = here.read("t.csv");
    let lines: Vec<&str> = saved.lines().collect();
    let read = |lines: Vec<String>| {
        here.write("edited.csv", lines.join("\n"));
        here.run(&["-e", r#"read_table("edited.csv").render("csv")"#])
    };
    let edited = |order: &[usize], edit: &dyn Fn(usize, &str) -> String| {
        read(order.iter().map(|&row| edit(row, lines[row])).collect())
    };
    let (same, whole) = (|_, line: &str| line.to_owned(), lines[1..].join("\n") + "\n");
    assert_eq!(edited(&[0, 1, 9, 8, 7, 6, 5, 4, 3, 2], &same).ok().out, whole);
    let by_pandas = |row: usize, line: &str| {
        format!(
            "{},{}",
            if row > 1 { (row - 2).to_string() } else { String::new() },
            line.replace(",1,", ",1.0,").replace("true", "True")
        )
    };
    assert_eq!(edited(&[1, 4, 2, 8, 6, 5, 3, 9, 7], &by_pandas).ok().out, whole);
    edited(&[1, 2, 3, 4, 5, 6, 7, 9], &same).fails(1, "lacks that for \"mode RF, load 1, ees\"");
    edited(&[1, 2, 3, 4, 5, 6, 7, 8, 9], &|_, line| line.split_once(',').unwrap().1.to_owned())
        .fails(1, "the column of an axis is missing");
    let cut =
        edited(&[0, 1, 2, 3, 4, 5, 6, 7, 8, 9], &|row, line| line[..if row == 0 { 40 } else { line.len() }].to_owned());
    assert!(cut.ok().err.contains("provenance is damaged"));
}
