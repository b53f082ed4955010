//! Tables and plots in each format, and saved tables read back.

use crate::sandbox::*;

const HOSTILE: &str = r#"<b>&"x"#;

fn table() -> String {
    format!(
        r#"let table = sweep({SMALL}).over("mode", ["RF", "FF"]).over("load", [0, 1e-4, 1]).run([exact(), simulate(#{{requests: 1e4}}), ees()]);"#
    )
}

fn texts(svg: &str) -> Vec<String> {
    let document = roxmltree::Document::parse(svg).unwrap();
    document
        .descendants()
        .filter(|node| node.has_tag_name("text"))
        .filter_map(|node| node.text().map(String::from))
        .collect()
}

#[test]
fn csv_and_json_have_one_record_a_cell_at_full_precision() {
    let (here, code) = (Sandbox::new(), table() + "print(table)");
    let rows = here.run(&["-e", &code, "--format", "json"]).ok().rows();
    let csv = here.run(&["-e", &code, "--format", "csv"]).ok().out;
    let records: Vec<crate::common::Row> =
        csv::Reader::from_reader(csv.as_bytes()).deserialize().map(Result::unwrap).collect();
    assert_eq!((rows.len(), records.len()), (18, 18));
    assert!(
        rows.iter()
            .zip(&records)
            .all(|(row, record)| row["bp"].as_f64() == record["bp"].parse().ok() && row["solver"] == record["solver"])
    );
    assert_eq!(rows[17]["bp"].as_f64(), eval(&(table() + "table.rows[17].bp")).parse().ok());
}

#[test]
fn a_users_text_stays_text() {
    let here = Sandbox::new();
    let code = format!(
        r#"let net = network([[{HOSTILE:?}, "B"], ["B", "C"]]).slots(8).named({HOSTILE:?});
        let table = sweep(scenario(net, [3])).over("load", [1, 2]).run([ees().named({HOSTILE:?}), soc().named("=a|b_$%\\{{")]);
        for kind in ["csv", "md", "tex", "html", "svg"] {{ table.save(`table.${{kind}}`) }}
        net.plot("net.svg");
        solve(scenario(net, [3]).load(1), ees()).plot("links.svg");"#
    );
    here.run(&["-e", &code]).ok();
    assert!(["table.svg", "net.svg", "links.svg"].iter().all(|file| texts(&here.read(file)).contains(&HOSTILE.into())));
    assert!(["table.md", "table.html", "table.tex"].iter().all(|file| !here.read(file).contains("<b>")));
    assert!(here.read("table.md").contains(r"a\|b") && here.read("table.tex").contains(r"\_\$\%\textbackslash{}\{"));
    let csv = here.read("table.csv");
    assert!(csv.contains(r#""<b>&""x""#) && !csv.contains(",=a"), "{csv}");
    assert!(here.run(&["-e", r#"read_table("table.csv")"#]).ok().out.contains(" =a|b"));
}

#[test]
fn a_plot_explains_bounds_and_zeros_and_splits_into_panels() {
    let here = Sandbox::new();
    let ran = here.run(&["-e", &(table() + r#"table.plot("bp.svg"); table.plot()"#)]).ok();
    let labels = texts(&here.read("bp.svg")).join("\n");
    for wanted in ["load (Erlang)", "blocking probability", "upper bound", "zero", "FF, ees"] {
        assert!(labels.contains(wanted) && ran.out.contains(wanted), "{wanted}");
    }
    here.run(&[
        "-e",
        &format!(r#"sweep({SMALL}).over("slots", 8..12).over("load", [1, 2]).run([ees(), soc()]).plot("bp.svg")"#),
    ])
    .ok();
    assert!(texts(&here.read("bp.svg")).contains(&"slots 11".into()) && !here.read("bp.svg").contains("NaN"));
}

#[test]
fn a_saved_table_prints_as_it_did() {
    let here = Sandbox::new();
    let saves = r#"table.save("t.json"); table.save("t.csv", #{provenance: true}); table"#;
    let printed = here.run(&["-e", &(table() + saves)]).ok().out;
    for file in ["t.json", "t.csv"] {
        assert_eq!(here.run(&["-e", &format!("read_table({file:?})")]).ok().out, printed);
        assert!(here.run(&["verify", file]).ok().out.contains("18 cells recomputed, no difference"));
    }
}

#[test]
fn a_csv_that_a_spreadsheet_saved_again_reads_the_same() {
    let here = Sandbox::new();
    here.run(&["-e", &format!(r#"sweep({SMALL}).over("load", [0.5, 1]).run([exact(), ees()]).save("t.csv")"#)]).ok();
    let resaved = here.read("t.csv").replace(',', ";").replace('.', ",").replace('\n', "\r\n  \r\n");
    here.write("resaved.csv", format!("\u{feff}sep=;\r\nMy results;;\r\n{resaved}"));
    let [clean, resaved] =
        ["t.csv", "resaved.csv"].map(|file| here.run(&["-e", &format!("read_table({file:?})")]).ok().out);
    assert_eq!(clean, resaved);
}

#[test]
fn verify_reports_a_changed_figure_and_a_changed_input() {
    let here = Sandbox::with("examples");
    here.run(&["study.yaml"]).ok();
    here.run(&["verify", "results/study.json"]).ok();
    let mut saved: serde_json::Value = serde_json::from_str(&here.read("results/study.json")).unwrap();
    saved["rows"][4]["bp"] = (saved["rows"][4]["bp"].as_f64().unwrap() * 1.0001).into();
    here.write("results/edited.json", saved.to_string());
    assert!(here.run(&["verify", "results/edited.json"]).fails(1, "").out.contains("1 difference"));
    here.write("data/backbone.csv", here.read("data/backbone.csv").replace("420", "421"));
    assert!(here.run(&["verify", "results/study.json"]).fails(1, "").out.contains("backbone.csv has changed"));
}

#[test]
fn evcxr_gets_html_and_svg_in_its_frames() {
    let printed = crate::scripts::example("evcxr");
    let frames: Vec<_> =
        printed.split_terminator("\nEVCXR_END_CONTENT\n").map(|frame| frame.split_once('\n').unwrap()).collect();
    let kinds: Vec<_> = frames.iter().map(|frame| frame.0.strip_prefix("EVCXR_BEGIN_CONTENT ").unwrap()).collect();
    assert_eq!(kinds, ["text/html", "text/plain", "image/svg+xml", "text/plain"]);
    assert!(frames[0].1.contains("<table>") && texts(frames[2].1).contains(&"gap".into()));
    assert!(frames[1].1.contains("│ gap") && frames[3].1.contains("load (Erlang)"));
}
