//! Each folder of the source uses only those above it, and no files import each other in a circle.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

const LAYERS: [&str; 8] = ["model", "formats", "allocate", "solve", "study", "report", "script", "front"];

/// The second is also a module of tests/gap.rs, so it uses the public paths.
const FOR_TESTS: [&str; 2] = ["tests.rs", "fit/case.rs"];

type Module = Vec<String>;

/// The code of each module, without comments and tests.
fn read_modules(folder: &Path, module: &Module, all: &mut BTreeMap<Module, String>) {
    for path in std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let name = path.file_stem().unwrap().to_str().unwrap().to_owned();
        let own = if name == "mod" || name == "lib" { module.clone() } else { [&module[..], &[name]].concat() };
        if path.is_dir() {
            read_modules(&path, &own, all);
        } else if path.extension().unwrap() == "rs" {
            let is_for_tests = FOR_TESTS.iter().any(|own| path.ends_with(own));
            let text = if is_for_tests { String::new() } else { std::fs::read_to_string(&path).unwrap() };
            let lines = text.split("\nmod tests {").next().unwrap().lines();
            all.insert(own, lines.map(|line| line.split("//").next().unwrap()).collect::<Vec<_>>().join("\n"));
        }
    }
}

/// Every path with `::` in it, with the braces of imports multiplied out.
fn paths(code: &str) -> Vec<String> {
    let (mut found, mut prefixes, mut word) = (Vec::new(), vec![String::new()], String::new());
    for character in code.chars() {
        if character.is_alphanumeric() || "_:".contains(character) {
            word.push(character);
            continue;
        }
        let path = format!("{}{}", prefixes.last().unwrap(), std::mem::take(&mut word));
        match character {
            '{' if path.ends_with("::") => prefixes.push(path),
            _ => found.extend((path.contains("::") && !path.ends_with("::")).then_some(path)),
        }
        if character == '}' && prefixes.len() > 1 {
            prefixes.pop();
        }
    }
    found
}

fn imports() -> BTreeMap<Module, BTreeSet<Module>> {
    let mut modules = BTreeMap::new();
    read_modules(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), &Vec::new(), &mut modules);
    let target = |from: &Module, path: &str| {
        let mut at = from.clone();
        for step in path.split("::") {
            match step {
                "crate" => at.clear(),
                "super" => drop(at.pop()),
                _ if modules.contains_key(&[&at[..], &[step.into()]].concat()) => at.push(step.into()),
                _ => break,
            }
        }
        Some(at).filter(|at| at != from)
    };
    let used = |(from, code): (&Module, &String)| {
        (from.clone(), paths(code).iter().filter_map(|path| target(from, path)).collect())
    };
    modules.iter().map(used).collect()
}

#[test]
fn each_folder_uses_only_those_above_it() {
    let layer = |module: &Module| {
        LAYERS.iter().position(|layer| module.first().is_some_and(|own| own == layer)).unwrap_or(usize::MAX)
    };
    for (from, used) in imports() {
        used.iter().for_each(|to| assert!(layer(to) <= layer(&from), "{from:?} uses {to:?}"));
    }
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    let mut left = imports();
    assert!(left.values().flatten().count() > 500);
    while let Some(leaf) = left.keys().find(|module| left[*module].iter().all(|used| !left.contains_key(used))).cloned()
    {
        left.remove(&leaf);
    }
    while let Some(root) = left.keys().find(|module| left.values().all(|used| !used.contains(*module))).cloned() {
        left.remove(&root);
    }
    assert!(left.is_empty(), "{:?}", left.keys());
}
