//! The code in the docs runs, and prints what they show.

use crate::common::root;
use crate::sandbox::*;

/// The language and the content of each fenced block.
fn blocks(page: &str) -> Vec<(&str, &str)> {
    page.split("```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap()).collect()
}

fn pages() -> impl Iterator<Item = (std::path::PathBuf, String)> {
    let files = files_in(&root().join("docs")).into_iter().chain([root().join("README.md")]);
    files
        .filter(|file| file.extension().unwrap() == "md")
        .map(|file| (file.clone(), std::fs::read_to_string(file).unwrap()))
}

#[test]
fn the_reference_is_current_and_each_of_its_examples_runs() {
    let here = Sandbox::with("examples/data");
    let reference = here.run(&["help", "--markdown"]).ok().out;
    assert!(
        reference == include_str!("../../docs/reference.md"),
        "run: cargo run -- help --markdown > docs/reference.md"
    );
    for (_, code) in blocks(&reference) {
        let ran = here.run(&["-e", code]);
        assert!(ran.status == Some(0) && !ran.err.contains("warning"), "{code}{ran:?}");
    }
}

/// The blocks of a page make one script. A block of text right after one shows its output.
#[test]
fn the_guides_run_and_print_what_they_show() {
    for (file, page) in pages().filter(|(file, _)| !file.ends_with("reference.md")) {
        let (here, blocks) = (Sandbox::with("examples/data"), blocks(&page));
        here.write(
            "page.rhai",
            blocks.iter().filter(|block| block.0 == "rhai").map(|block| block.1).collect::<String>(),
        );
        let printed = here.run(&["page.rhai"]).ok().out;
        for shown in blocks.windows(2).filter(|pair| (pair[0].0, pair[1].0) == ("rhai", "text")) {
            assert!(printed.contains(shown[1].1), "{} should show a part of\n{printed}", file.display());
        }
    }
}

#[test]
fn links_between_pages_lead_somewhere() {
    for (file, page) in pages() {
        let prose: String = page.split('`').step_by(2).collect();
        let targets = prose.split("](").skip(1).map(|rest| rest.split([')', '#']).next().unwrap());
        for target in targets.filter(|target| !target.starts_with("http")) {
            assert!(file.parent().unwrap().join(target).exists(), "{}: {target}", file.display());
        }
    }
}
