//! The result store: reuse, resume, damage, and stored data of earlier releases.

use crate::sandbox::*;
use rand_core::{Rng, SeedableRng};

fn study(loads: &str) -> String {
    format!(r#"print(sweep({SMALL}).over("load", {loads}).run([simulate(#{{requests: 2e5}}), exact(), ees()]))"#)
}

fn stored(here: &Sandbox, code: &str) -> Ran {
    here.run(&["-e", code, "--store", "kept", "--format", "json"])
}

fn plain(code: &str) -> String {
    Sandbox::new().run(&["-e", code, "--format", "json"]).ok().out
}

fn written_at(here: &Sandbox) -> Vec<std::time::SystemTime> {
    here.cells("kept").iter().map(|file| file.metadata().unwrap().modified().unwrap()).collect()
}

#[test]
fn a_rerun_computes_only_what_is_new_and_changes_no_number() {
    let here = Sandbox::new();
    let (first, before) = (stored(&here, &study("[1, 3]")).ok().rows(), written_at(&here));
    let second = stored(&here, &study("[0.5, 1, 3.0]")).ok();
    assert_eq!((before.len(), here.cells("kept").len()), (6, 9));
    assert!(before.iter().all(|time| written_at(&here).contains(time)));
    assert!(first.iter().zip(&second.rows()[3..]).all(|(a, b)| a["bp"] == b["bp"]));
    assert_eq!(second.out, plain(&study("[0.5, 1, 3.0]")));
}

#[test]
fn whatever_changes_a_result_changes_its_key() {
    let here = Sandbox::new();
    let base = "scenario(ring(4).slots(8), [2, 3]).load(3)";
    let changes = [
        "",
        ".load(3.0000001)",
        ".mode(\"RF\")",
        ".mode(\"FF-SC\")",
        ".mode(\"FF-SC\").converters([1])",
        ".slots(9)",
        ".guard(1)",
        ".two_way()",
        ".classes([class(2).share(2), class(3)])",
        ".classes([class(2).holding(2), class(3)])",
        ".classes([class(2).holding(deterministic(1)), class(3)])",
        ".routes([route([0, 1, 2])])",
        ".routes([route([0, 3, 2])])",
        ".rates(|a, b, c| 1 + a)",
        ".rates(|a, b, c| 1 + b)",
        ".traffic([#{from: 0, to: 1, weight: 1}])",
    ];
    let solvers = "[simulate(#{requests: 1e3}), simulate(#{requests: 1e3, seed: 2}), simulate(#{requests: 2e3})]";
    stored(&here, &changes.map(|change| format!("sweep({base}{change}).run({solvers});")).concat()).ok();
    assert_eq!(here.cells("kept").len(), 3 * changes.len());
}

#[test]
fn a_cell_with_an_interpreted_policy_is_not_kept() {
    let here = Sandbox::new();
    let ran =
        stored(&here, &format!("sweep({SMALL}.load(1).policy(|r| [0, r[0][\"starts\"][0]])).run([exact()]);")).ok();
    assert!(ran.err.contains("not stored") && here.cells("kept").is_empty(), "{ran:?}");
}

#[test]
fn a_sweep_killed_at_random_moments_resumes_to_the_same_bytes() {
    let (here, code) = (Sandbox::new(), study("linspace(1, 4, 60)"));
    let mut random = rand_pcg::Pcg64::seed_from_u64(0);
    for _ in 0..10 {
        let goal = (here.cells("kept").len() + 1 + random.next_u32() as usize % 8).min(180);
        let mut child = here.command(&["-e", &code, "--store", "kept"]).spawn().unwrap();
        wait_until(|| here.cells("kept").len() >= goal);
        child.kill().and_then(|()| child.wait()).unwrap();
    }
    let resumed = stored(&here, &code).ok();
    assert_eq!((resumed.out, resumed.err), (plain(&code), String::new()));
}

#[test]
fn two_processes_share_a_store() {
    let (here, code) = (Sandbox::new(), study("linspace(1, 4, 20)"));
    let start = || here.command(&["-e", &code, "--store", "kept"]).spawn().unwrap();
    let [first, second] = [start(), start()].map(|child| Ran::from(child.wait_with_output().unwrap()).ok());
    assert_eq!((&first.out, first.err.as_str(), here.cells("kept").len()), (&second.out, "", 60));
}

#[test]
fn a_damaged_record_is_recomputed_and_a_newer_one_left_alone() {
    let (here, code) = (Sandbox::new(), study("[1]"));
    let whole = stored(&here, &code).ok().out;
    let cells = here.cells("kept");
    let read = |index: usize| std::fs::read_to_string(&cells[index]).unwrap();
    let spoiled = [
        read(0)[..40].to_owned(),
        read(1).replace("\"bp\":0.0", "\"bp\":0.1"),
        read(2).replace("\"version\":2", "\"version\":3"),
    ];
    cells.iter().zip(&spoiled).for_each(|(file, text)| std::fs::write(file, text).unwrap());
    let ran = stored(&here, &code).ok();
    assert_eq!(
        (&ran.out, ran.err.matches("damaged").count(), ran.err.matches("newer").count()),
        (&whole, 2, 1),
        "{ran:?}"
    );
    assert!(read(2) == spoiled[2] && !stored(&here, &code).ok().err.contains("damaged"));
}

/// A file-size limit of zero fails each write as a full disk does.
#[test]
fn a_full_disk_is_an_error_with_the_table_still_printed_and_old_files_whole() {
    let here = Sandbox::new();
    here.write("old.csv", "good");
    let without_room = |code: &str| -> Ran {
        let script = r#"trap '' XFSZ; ulimit -f 0; exec "$0" -e "$1" --store kept --format json"#;
        std::process::Command::new("sh")
            .args(["-c", script, PROGRAM, code])
            .current_dir(here.path(""))
            .output()
            .unwrap()
            .into()
    };
    assert_eq!(without_room(&study("[1]")).fails(1, "cannot keep cells").out, plain(&study("[1]")));
    without_room(&format!(r#"sweep({SMALL}.load(1)).run([ees()]).save("old.csv")"#)).fails(1, "old.csv");
    assert_eq!((here.read("old.csv"), files_in(&here.path("")).len()), ("good".into(), 1));
}

#[test]
fn planned_tasks_are_computed_by_plain_workers() {
    let (here, code) = (Sandbox::new(), study("[1, 2, 3]"));
    assert_eq!(here.run(&["-e", &code, "--store", "kept", "--plan", "--tasks", "4"]).ok().out, "");
    let tasks = files_in(&here.path("kept/tasks"));
    tasks.iter().for_each(|task| drop(here.run(&["worker", task.to_str().unwrap()]).ok()));
    assert_eq!((tasks.len(), here.cells("kept").len()), (4, 9));
    assert_eq!((stored(&here, &code).ok().out, here.cells("kept").len()), (plain(&code), 9));
}

/// These files stay as they are: every release must open them.
#[test]
fn data_of_version_1_still_opens() {
    let here = Sandbox::with("tests/fixtures/version-1");
    let before = written_at(&here);
    let ran = here.run(&["study.yaml", "--store", "kept", "--format", "json"]).ok();
    assert_eq!((ran.err.as_str(), before.len(), written_at(&here)), ("", ran.rows().len(), before.clone()));
    for file in ["table.json", "table.csv"] {
        assert_eq!(here.run(&["-e", &format!("read_table({file:?})"), "--format", "json"]).ok().rows(), ran.rows());
        here.run(&["verify", file]).ok();
    }
    here.run(&["worker", "task.json", "--store", "fresh"]).ok();
    assert_eq!(here.cells("fresh").len(), before.len());
}

#[test]
fn data_of_version_2_still_opens() {
    let here = Sandbox::with("tests/fixtures/version-2");
    let before = written_at(&here);
    let ran = here.run(&["study.yaml", "--store", "kept", "--format", "json"]).ok();
    let served = here.run(&["results.rhai", "--store", "kept"]).ok();
    assert_eq!((served.out, written_at(&here)), (here.read("results.txt"), before));
    for file in ["table.json", "table.csv"] {
        assert_eq!(here.run(&["-e", &format!("read_table({file:?})"), "--format", "json"]).ok().rows(), ran.rows());
        here.run(&["verify", file]).ok();
    }
    here.run(&["worker", "task.json", "--store", "fresh"]).ok();
    assert_eq!(here.cells("fresh").len(), ran.rows().len());
}

fn simulated_bp(ran: &Ran) -> Vec<serde_json::Value> {
    ran.rows().iter().filter(|row| row["solver"] == "simulate").map(|row| row["bp"].clone()).collect()
}

fn cell_versions(ran: &Ran) -> String {
    serde_json::from_str::<serde_json::Value>(&ran.out).unwrap()["provenance"]["cell_algorithm_versions"].to_string()
}

#[test]
fn cells_of_an_older_algorithm_are_served_and_named_until_they_are_refreshed() {
    let here = Sandbox::with("tests/fixtures/version-1");
    here.write("more.yaml", here.read("study.yaml").replace("[0.5, 2]", "[0.5, 1]"));
    let run =
        |study: &str, more: &[&str]| here.run(&[&[study, "--store", "kept", "--format", "json"], more].concat()).ok();
    let mixed = run("more.yaml", &[]);
    assert_eq!((&simulated_bp(&mixed)[0], cell_versions(&mixed).as_str()), (&0.1041.into(), "[1,1,1,1,1,1,3,1]"));
    here.write("mixed.json", &mixed.out);
    assert!(here.run(&["verify", "mixed.json"]).ok().out.contains("(1 of an older algorithm"));

    let fresh = run("study.yaml", &["--refresh"]);
    assert_eq!(simulated_bp(&fresh), simulated_bp(&here.run(&["study.yaml", "--format", "json"]).ok()));
    assert_eq!((cell_versions(&fresh).as_str(), run("study.yaml", &[]).out), ("[1,1,3,1,1,1,3,1]", fresh.out));
    assert_eq!(here.cells("kept").len(), 8 + 4 + 2);
}

#[test]
fn an_older_simulation_is_held_to_its_interval() {
    let here = Sandbox::with("tests/fixtures/version-1");
    let honest = here.run(&["verify", "table.json"]).ok();
    assert!(honest.err.contains("version 1 of its algorithm") && honest.out.contains("2 of an older"), "{honest:?}");
    let tamperings = [
        ("0.1041,", "0.15,", "bp is 0.15"),
        ("0.007760333568000351", "0.2", "half_width is 0.2"),
        ("0.007760333568000351", "0.0001", "half_width is 0.0001"),
        ("0.12652047135003514", "0.2", "utilisation is 0.2"),
        ("0.10816119604597552", "0.10817", "bp is 0.10817"),
    ];
    for (figure, false_figure, complaint) in tamperings {
        here.write("false.json", here.read("table.json").replace(figure, false_figure));
        let ran = here.run(&["verify", "false.json"]);
        assert!(ran.status == Some(1) && ran.out.contains(complaint), "{ran:?}");
    }
}
