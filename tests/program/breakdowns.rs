//! Tables by class, hops, pair and link; filtered; and with an axis as columns.

use crate::common::{assert_close, assert_within, erlang_b};
use crate::sandbox::*;
use serde_json::Value;

const TABLE: &str = r#"let table = sweep(scenario(line(3).one_way().slots(5), [1, 3]))
    .over("network", [line(3).one_way(), single_link()]).over("load", [1, 2])
    .run([exact(), simulate(#{requests: 5e4}), ees()]);"#;

fn rows(here: &Sandbox, code: &str) -> Vec<Value> {
    here.run(&["-e", code, "--format", "json"]).ok().rows()
}

fn number(row: &Value, name: &str) -> f64 {
    row[name].as_f64().unwrap()
}

#[test]
fn links_that_share_no_traffic_each_follow_erlang() {
    let study = "scenario(line(3).slots(4), [1]).traffic([#{from: 0, to: 1, weight: 1}, #{from: 1, to: 2, weight: 3}])";
    for part in ["pair", "link"] {
        let code = format!(r#"sweep({study}.load(4)).run([exact(), ees()]).by("{part}").filter(|row| row.bp > 0)"#);
        let rows = rows(&Sandbox::new(), &code);
        assert_eq!(rows.iter().map(|row| &row[part]).collect::<Vec<_>>(), ["0 → 1", "0 → 1", "1 → 2", "1 → 2"]);
        for (row, load) in rows.iter().zip([1.0, 1.0, 3.0, 3.0]) {
            assert_close(number(row, "bp"), erlang_b(4, load), 1e-6, row);
            let utilisation = row["utilisation"].as_f64();
            assert_eq!((utilisation.is_some(), row["resource_bp"].is_null()), (part == "link", true));
            utilisation.iter().for_each(|&used| assert_close(used, load * (1.0 - erlang_b(4, load)) / 4.0, 1e-6, row));
        }
    }
}

#[test]
fn simulated_parts_have_intervals_that_hold_the_exact_ones() {
    for (part, count) in [("class", 8), ("hops", 6), ("pair", 8), ("link", 6)] {
        let rows = rows(&Sandbox::new(), &format!(r#"{TABLE} table.by("{part}")"#));
        assert_eq!(rows.len(), 3 * count);
        for cells in rows.chunks(3) {
            for (value, doubt) in [("bp", "half_width"), ("bandwidth_bp", "bandwidth_half_width")] {
                assert!((1e-4..0.05).contains(&number(&cells[1], doubt)), "{}", cells[1]);
                assert_within(number(&cells[1], value), number(&cells[1], doubt), number(&cells[0], value), &cells);
            }
        }
    }
}

#[test]
fn derived_tables_save_load_and_verify() {
    let here = Sandbox::new();
    let views = [
        r#".by("class")"#,
        r#".by("hops").columns("load")"#,
        r#".filter(|row| row.solver != "exact" && row.load == 2).by("link")"#,
        r#".by("pair").filter(|row| row.bp > 0.1)"#,
        r#".filter(|row| row.bp < 0.2)"#,
    ];
    for view in views {
        let saves = r#"t.save("t.json"); t.save("bare.csv"); t.save("t.csv", #{provenance: true}); t"#;
        let printed = here.run(&["-e", &format!("{TABLE} let t = table{view}; {saves}")]).ok().out;
        assert_eq!(here.run(&["-e", r#"read_table("t.csv")"#]).ok().out, printed, "{view}");
        assert_eq!(rows(&here, r#"read_table("bare.csv")"#), rows(&here, r#"read_table("t.json")"#), "{view}");
        here.run(&["verify", "t.csv"]).ok();
        let mut table: Value = serde_json::from_str(&here.read("t.json")).unwrap();
        table["rows"][1]["bp"] = 0.4321.into();
        here.write("false.json", table.to_string());
        assert!(here.run(&["verify", "false.json"]).out.contains(", 1 difference"), "{view}");
        table["rows"].as_array_mut().unwrap().remove(1);
        here.write("short.json", table.to_string());
        here.run(&["verify", "short.json"]).fails(1, "of its");
    }
}

#[test]
fn parts_are_the_same_from_a_run_a_store_and_a_file() {
    let here = Sandbox::new();
    let direct =
        rows(&here, &format!(r#"store("kept"); {TABLE} table.save("t.json"); table.save("t.csv"); table.by("pair")"#));
    assert_eq!(rows(&here, &format!(r#"store("kept"); {TABLE} table.by("pair")"#)), direct);
    assert_eq!(rows(&here, r#"read_table("t.json").by("pair")"#), direct);
    here.run(&["-e", r#"read_table("t.csv").by("pair")"#]).fails(1, "does not say how it was computed");
    here.run(&["-e", r#"read_table("t.json").by("class").metric("utilisation")"#]).fails(1, "not known by class");
}

#[test]
fn columns_puts_each_figure_under_its_value() {
    let table = format!(r#"sweep({SMALL}.classes([1])).over("slots", [2, 3]).over("load", [1, 2]).run(exact())"#);
    let out = Sandbox::new().run(&["-e", &format!(r#"{table}.columns("slots")"#), "--format", "markdown"]).ok().out;
    let row = |load: f64| format!("| {load} | {:.4e} | {:.4e} |", erlang_b(2, load), erlang_b(3, load));
    assert!(["| load | slots 2 | slots 3 |".into(), row(1.0), row(2.0)].iter().all(|line| out.contains(line)), "{out}");
}

#[test]
fn a_yaml_study_asks_for_the_same() {
    let here = Sandbox::new();
    let study = "version: 2
scenario: {network: ring(4), slots: 6, classes: [1, 3]}
axes: {network: [ring(4), line(3)], k: [1, 2], load: [1, 2]}
solvers: [{method: simulate, requests: 2000}]
by: class
filter: {load: 2, class: {min: 2}}
columns: k
outputs: [{file: hops.json, by: hops, filter: {class: []}}]
";
    here.write("wrong.yaml", study);
    here.run(&["wrong.yaml"]).fails(1, "unknown column \"class\"");
    here.write("study.yaml", study.replace(", by: hops, filter: {class: []}", ", filter: {k: [2]}"));
    let script = r#"sweep(scenario(ring(4).slots(6), [1, 3])).over("network", [ring(4), line(3)]).over("k", [1, 2])
        .over("load", [1, 2]).run(simulate(#{requests: 2000})).by("class").filter(|r| r.load == 2 && r.class >= 2).columns("k")"#;
    here.run(&["check", "study.yaml"]).ok();
    assert_eq!(here.run(&["study.yaml"]).ok().out, here.run(&["-e", script]).ok().out);
    assert!(here.run(&["verify", "hops.json"]).ok().out.contains("2 cells"));
}
