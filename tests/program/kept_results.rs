//! The store outside sweeps: `solve`, dimensioning, `compare` and `tune`.

use crate::sandbox::*;

const RING: &str = r#"scenario(ring(4).slots(12), [class(2).named("thin"), class(3)]).load(4)"#;
const BRIEF: &str = "simulate(#{requests: 2e4})";

fn tuning(weight: &str) -> String {
    format!("tune(|w| {RING}.score(|c| w[0] * c.start + {weight} * c.start * c.start), [0.5], #{{requests: 3e5}})")
}

fn stored(here: &Sandbox, code: &str) -> Ran {
    here.run(&["-e", code, "--store", "kept"]).ok()
}

fn records(here: &Sandbox) -> Vec<(std::path::PathBuf, std::time::SystemTime)> {
    here.cells("kept").into_iter().map(|file| (file.clone(), file.metadata().unwrap().modified().unwrap())).collect()
}

#[test]
fn each_result_is_served_as_it_was_computed() {
    for code in [
        format!("let o = solve({RING}, {BRIEF}); print(o); print([o.by_class, o.by_pair, o.by_link]); o.plot()"),
        format!("print(solve({SMALL}.load(1), exact())); print(solve({SMALL}.load(0), gap()))"),
        format!("max_load({SMALL}, 0.01, ees())"),
        format!("min_slots({SMALL}.load(1), 0.05, {BRIEF})"),
        format!(r#"let c = compare({RING}, {RING}.mode("RF").load(5), {BRIEF}); print(c); print(c.b.by_link)"#),
        tuning("-0.1"),
    ] {
        let (here, plain) = (Sandbox::new(), Sandbox::new().run(&["-e", &code]).ok());
        let (first, before) = (stored(&here, &code), records(&here));
        let second = stored(&here, &code);
        assert_eq!([(&first.out, &first.err), (&second.out, &second.err)], [(&plain.out, &plain.err); 2]);
        assert!(!before.is_empty() && before == records(&here), "{code}");
    }
}

#[test]
fn a_search_resumes_where_it_was_killed_and_another_is_not_taken_for_it() {
    let (here, code) = (Sandbox::new(), tuning("-0.1"));
    let mut child = here.command(&["-e", &code, "--store", "kept"]).spawn().unwrap();
    wait_until(|| here.cells("kept").len() >= 2);
    child.kill().and_then(|()| child.wait()).unwrap();
    let before = records(&here);
    assert_eq!(stored(&here, &code).out.trim_end(), eval(&code));
    assert!(before.iter().all(|record| records(&here).contains(record)));
    assert_eq!(stored(&here, &tuning("-0.02")).out.trim_end(), eval(&tuning("-0.02")));
}

#[test]
fn faults_of_the_store_are_told_and_cost_no_result() {
    let (here, code) = (Sandbox::new(), format!("solve({SMALL}.load(1), exact())"));
    let whole = stored(&here, &code).out;
    let record = &here.cells("kept")[0];
    let text = std::fs::read_to_string(record).unwrap();
    let newer = text.replace("\"version\":1", "\"version\":2");
    for (spoiled, warning, left) in
        [(&text.replace("\"bp\":0.0", "\"bp\":0.1"), "damaged", &text), (&newer, "newer", &newer)]
    {
        std::fs::write(record, spoiled).unwrap();
        let ran = stored(&here, &code);
        assert!(ran.out == whole && ran.err.contains(warning), "{ran:?}");
        assert_eq!(&std::fs::read_to_string(record).unwrap(), left);
    }
    here.write("file", "");
    assert_eq!(here.run(&["-e", &code, "--store", "file"]).fails(1, "cannot make the store").out, whole);
    let opaque = format!("solve({SMALL}.load(1).policy(|r| [0, r[0][\"starts\"][0]]), exact())");
    assert!(stored(&here, &opaque).err.contains("not stored") && here.cells("kept").len() == 1);
}
