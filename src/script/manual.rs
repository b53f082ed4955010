//! The one source of help: `help/` for native functions, and the doc comments of the
//! standard library. Help, completion, editor definitions and the reference are made from it.

use crate::model::error::{Error, Result, guess};
use std::sync::LazyLock;

const NATIVE: &[&str] = &[
    include_str!("help/networks.txt"),
    include_str!("help/solving.txt"),
    include_str!("help/policies.txt"),
    include_str!("help/equipment.txt"),
    include_str!("help/studies.txt"),
];

pub(super) const STDLIB: [(&str, &str); 5] = [
    ("std/ranges", include_str!("../../stdlib/ranges.rhai")),
    ("std/topologies", include_str!("../../stdlib/topologies.rhai")),
    ("std/traffic", include_str!("../../stdlib/traffic.rhai")),
    ("std/dimensioning", include_str!("../../stdlib/dimensioning.rhai")),
    ("std/benchmarks", include_str!("../../stdlib/benchmarks.rhai")),
];

/// The functions of Rhai itself that studies mostly use, for completion and suggestions.
pub(crate) const RHAI_FUNCTIONS: &str = "print debug type_of call curry eval Fn is_def_fn is_def_var is_shared len push map filter reduce \
    contains sort reverse keys values abs min max sqrt exp ln log round floor ceiling to_int to_float to_string range";

/// Keys of the maps that scripts are given, besides the columns of a table.
pub(super) const MAP_KEYS: &str = "band core accepted cause arrival holding backup ase nli gsnr time fragmentation start rank before after usage loss relative_loss links used gaps index from to km slots name class width path hops free starts load mode classes low high occupancy probability pattern";

/// One way to write a call or a property.
#[derive(Debug)]
pub(crate) struct Form {
    /// Such as `Network.slots(count: int) -> Network`.
    pub text: &'static str,
    pub owner: Option<&'static str>,
    pub name: &'static str,
    /// `None` for a property.
    pub parameters: Option<&'static str>,
    pub returns: Option<&'static str>,
}

#[derive(Debug, Default)]
pub(crate) struct Entry {
    pub section: &'static str,
    pub forms: Vec<Form>,
    pub summary: String,
    pub example: Vec<&'static str>,
}

impl Form {
    fn parse(text: &'static str) -> Self {
        let (call, returns) = text.split_once(" -> ").map_or((text, None), |(call, returns)| (call, Some(returns)));
        let (path, parameters) =
            call.split_once('(').map_or((call, None), |(path, rest)| (path, rest.strip_suffix(')')));
        let (owner, name) = path.split_once('.').map_or((None, path), |(owner, name)| (Some(owner), name));
        Self { text, owner, name, parameters, returns }
    }
}

/// A heading, forms, prose and `>` example lines; an empty line ends an entry.
fn parse(lines: impl Iterator<Item = &'static str>, entries: &mut Vec<Entry>) {
    let (mut section, mut entry) = ("", Entry::default());
    for line in lines.chain([""]) {
        match (line.strip_prefix("# "), line.strip_prefix(' ').map(str::trim_start)) {
            (Some(heading), _) => section = heading,
            (_, Some(indented)) => match indented.strip_prefix("> ") {
                Some(code) => entry.example.push(code),
                None => entry.summary = format!("{} {indented}", entry.summary).trim_start().into(),
            },
            _ if line.is_empty() => entries
                .extend(Some(Entry { section, ..std::mem::take(&mut entry) }).filter(|entry| !entry.forms.is_empty())),
            _ => entry.forms.push(Form::parse(line)),
        }
    }
}

pub(crate) fn entries() -> &'static [Entry] {
    static ENTRIES: LazyLock<Vec<Entry>> = LazyLock::new(|| {
        let mut entries = Vec::new();
        NATIVE.iter().for_each(|text| parse(text.lines(), &mut entries));
        let documentation = |line: &'static str| {
            let signature = || line.strip_prefix("fn ")?.split(" {").next();
            line.strip_prefix("//! ").or(line.strip_prefix("///")).or_else(signature).unwrap_or("")
        };
        STDLIB.iter().for_each(|(_, text)| parse(text.lines().map(documentation), &mut entries));
        entries
    });
    &ENTRIES
}

pub(crate) fn forms() -> impl Iterator<Item = &'static Form> {
    entries().iter().flat_map(|entry| &entry.forms)
}

/// The methods and properties of a type.
pub(crate) fn members(owner: &str) -> impl Iterator<Item = &'static Form> {
    forms().filter(move |form| form.owner == Some(owner))
}

pub(super) fn is_function(name: &str) -> bool {
    forms().any(|form| form.owner.is_none() && form.name == name)
}

/// Whether this is a method that does nothing but return a changed copy.
pub(super) fn returns_copy(name: &str) -> bool {
    forms().any(|form| form.name == name && form.owner.is_some() && form.owner == form.returns)
}

/// The names in each section.
fn overview() -> String {
    let sections = entries().chunk_by(|a, b| a.section == b.section).map(|entries| {
        let mut lines = vec![entries[0].section.to_owned(), " ".into()];
        let mut seen = std::collections::HashSet::new();
        for form in
            entries.iter().flat_map(|entry| &entry.forms).filter(|form| seen.insert((form.owner.is_some(), form.name)))
        {
            let name = format!(" {}{}", if form.owner.is_some() { "." } else { "" }, form.name);
            match lines.last_mut().filter(|line| line.len() + name.len() < 80) {
                Some(line) => *line += &name,
                None => lines.push(format!(" {name}")),
            }
        }
        lines.join("\n")
    });
    sections.collect::<Vec<_>>().join("\n") + "\n\nAsk for any of these, or for a type such as Scenario, by name."
}

/// Help on a function, a member, `Type.member` or a type; without a name, an overview.
pub(crate) fn help(name: &str) -> Result<String> {
    let name = name.trim().trim_start_matches('.').trim_end_matches(['(', ')']);
    let is_named = |form: &Form| {
        let qualified = format!("{}.{}", form.owner.unwrap_or(""), form.name);
        form.name == name || qualified.eq_ignore_ascii_case(name) || form.owner == Some(name)
    };
    let page = |entry: &Entry| {
        let mut lines: Vec<_> = entry.forms.iter().map(|form| form.text.to_owned()).chain(["   ".into()]).collect();
        for word in entry.summary.split(' ') {
            match lines.last_mut().filter(|line| line.chars().count() + word.len() < 80) {
                Some(line) => *line += &format!(" {word}"),
                None => lines.push(format!("    {word}")),
            }
        }
        format!("{}\n\n    Example:\n        {}", lines.join("\n"), entry.example.join("\n        "))
    };
    let pages: Vec<_> = entries().iter().filter(|entry| entry.forms.iter().any(is_named)).map(page).collect();
    match pages.is_empty() {
        _ if name.is_empty() => Ok(overview()),
        false => Ok(pages.join("\n\n")),
        true => {
            let guess = guess(name, forms().flat_map(|form| [Some(form.name), form.owner]).flatten());
            let rhai = if guess.is_empty() { "; Rhai's own functions are in its book, at rhai.rs/book" } else { "" };
            Err(Error::invalid(format!("no help on \"{name}\"{guess}{rhai}")))
        }
    }
}

/// docs/reference.md.
pub(crate) fn markdown() -> String {
    let mut page = String::from(
        "# Script reference\n\n<!-- Made by `eonscript help --markdown`; edit src/script/help/ or stdlib/. -->\n\n",
    );
    page += "Scripts are written in [Rhai](https://rhai.rs/book). Values are immutable: a method returns a changed copy. Any number may be\n";
    page += "written as an integer or a float, and names of modes and options ignore letter case. `eonscript help NAME` shows one entry.\n";
    page += "The files that the examples read are in [examples/data](../examples/data).\n";
    for entries in entries().chunk_by(|a, b| a.section == b.section) {
        page += &format!("\n## {}\n", entries[0].section);
        for entry in entries {
            let forms: Vec<_> = entry.forms.iter().map(|form| format!("**`{}`**", form.text)).collect();
            page += &format!(
                "\n{}\n\n{}\n\n```rhai\n{}\n```\n",
                forms.join("\\\n"),
                entry.summary,
                entry.example.join("\n")
            );
        }
    }
    page
}

/// A Rhai definition file, which editors read for completion and hover text.
pub(crate) fn definitions() -> String {
    let mut file = String::from("module static;\n");
    for (entry, form) in entries().iter().flat_map(|entry| entry.forms.iter().map(move |form| (entry, form))) {
        let receiver = form.owner.map(|owner| format!("{}: {owner}", owner.to_lowercase()));
        let own =
            form.parameters.into_iter().flat_map(|list| list.split(", ")).filter(|parameter| !parameter.is_empty());
        let parameters: Vec<_> = receiver
            .into_iter()
            .chain(own.map(|p| if p.contains(':') { p.into() } else { format!("{p}: ?") }))
            .collect();
        let getter = if form.parameters.is_none() { "get " } else { "" };
        file += &format!("\n/// {}\n///\n/// ```rhai\n/// {}\n/// ```\n", entry.summary, entry.example.join("\n/// "));
        file += &format!("fn {getter}{}({}) -> {};\n", form.name, parameters.join(", "), form.returns.unwrap_or("?"));
    }
    file
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_entry_has_a_summary_and_an_example() {
        assert!(super::entries().iter().all(|entry| !entry.summary.is_empty() && !entry.example.is_empty()));
    }
}
