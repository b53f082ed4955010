//! The studies of scripts/, which the program carries with it.

use super::failure::Failure;
use crate::model::error::nearest;
use std::path::Path;

macro_rules! bundle {
    ($($name:literal),* $(,)?) => { &[$(($name, include_str!(concat!("../../scripts/", $name)))),*] };
}

const SCRIPTS: &[(&str, &str)] = bundle![
    "sweep_nsfnet.rhai",
    "sweep_ring.rhai",
    "small_network.rhai",
    "conversion_gain.rhai",
    "deeprmsa.rhai",
    "rare_events.rhai",
    "accuracy.rhai",
    "figures_for_a_paper.rhai",
    "benchmark_loads.rhai",
    "l_band_or_second_fibre.rhai",
    "crosstalk_cost.rhai",
    "protection_cost.rhai",
    "ideal_defragmentation.rhai",
    "planning.rhai",
    "paper/state_table.rhai",
    "paper/exact_figure.rhai",
    "paper/transition_figure.rhai",
    "paper/variance_figure.rhai",
    "paper/comparison_table.rhai",
    "paper/link_table.rhai",
    "paper/nsfnet_table.rhai",
    "paper/ring_table.rhai",
    "paper/run_time_table.rhai",
];

/// By its name, with or without its folder and `.rhai`.
pub(super) fn find(path: &Path) -> Option<(&'static str, &'static str)> {
    let wanted = path.to_str()?.trim_end_matches(".rhai");
    SCRIPTS.iter().copied().find(|(name, _)| {
        let name = name.trim_end_matches(".rhai");
        name == wanted || name.strip_prefix("paper/") == Some(wanted)
    })
}

pub(super) fn not_found(path: &Path) -> Failure {
    const COMMANDS: [&str; 8] = ["new", "check", "help", "scripts", "verify", "worker", "kernel", "completions"];
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let beside: Vec<_> = std::fs::read_dir(folder)
        .into_iter()
        .flatten()
        .flatten()
        .take(1_000)
        .map(|entry| entry.file_name().to_string_lossy().into_owned())
        .collect();
    let known = beside
        .iter()
        .map(String::as_str)
        .chain(SCRIPTS.iter().map(|(name, _)| name.trim_start_matches("paper/")))
        .chain(COMMANDS);
    let guess = nearest(&path.file_name().unwrap_or_default().to_string_lossy(), known);
    let mend =
        guess.map_or("`eonscript scripts` lists the bundled ones".into(), |other| format!("did you mean \"{other}\"?"));
    Failure::WrongCall(format!("there is no file or bundled script {}; {mend}", path.display()))
}

/// Each name with the first line of its script.
pub(super) fn listing() -> String {
    let line = |(name, text): &(&str, &str)| {
        format!("{name:<30}{}", text.lines().next().unwrap_or("").trim_start_matches("// "))
    };
    SCRIPTS.iter().map(line).collect::<Vec<_>>().join("\n")
}
