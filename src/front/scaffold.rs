//! `eonscript new`: a study folder to start from.

use super::terminal::print_out;
use crate::formats::atomic;
use crate::model::error::{Result, bail};
use crate::script::manual;
use std::path::Path;

const STUDY: &str = r#"// Run with: eonscript study.rhai --set slots=100
store("cells");  // finished cells are kept here, so a rerun computes only what is new

let study = scenario(nsfnet().slots(param("slots", 100)), classes([3, 4, 6]));

let table = sweep(study)
    .over("mode", ["RF", "FF"])
    .over("load", steps(150, 250, 50))
    .run([simulate(), gap()]);

print(table);
table.save("results.json");
table.plot("blocking.svg");
"#;

const README: &str = "\
# A blocking study

| Command | Does |
|---|---|
| `eonscript study.rhai` | Prints the table, and writes `results.json` and `blocking.svg`. |
| `eonscript verify results.json` | Recomputes the saved numbers, and reports any difference. |
| `eonscript help` | Lists all functions. `eonscript.d.rhai` describes them to editors. |
";

pub(super) fn create(folder: &Path) -> Result<()> {
    let definitions = manual::definitions();
    let files =
        [("study.rhai", STUDY), ("README.md", README), (".gitignore", "/cells\n"), ("eonscript.d.rhai", &definitions)];
    if let Some(taken) = files.iter().map(|(name, _)| folder.join(name)).find(|path| path.exists()) {
        bail!("{} exists already; choose a new or empty folder", taken.display());
    }
    files.iter().try_for_each(|(name, text)| atomic::write(&folder.join(name), text.as_bytes()))?;
    let script = folder.join("study.rhai").display().to_string();
    print_out(&format!("Made a study. Run it with: eonscript {}", shlex::try_quote(&script).unwrap_or_default()));
    Ok(())
}
