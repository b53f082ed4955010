//! The named rules. `heuristics.txt` is generated from `stdlib/heuristics.rhai`; a test holds them equal.

use super::error::{Result, choose};
use super::program::Program;
use super::strategy::{Body, ScoreOptions, Strategy};
use std::sync::Arc;

/// A line for each rule: its name, windows, routes and tree.
pub(crate) const TREES: &str = include_str!("heuristics.txt");

fn rules() -> impl Iterator<Item = [&'static str; 4]> {
    TREES.lines().filter_map(|line| line.splitn(4, ' ').collect::<Vec<_>>().try_into().ok())
}

pub(crate) fn names() -> impl Iterator<Item = &'static str> {
    rules().map(|rule| rule[0])
}

pub(crate) fn named(name: &str) -> Result<Strategy> {
    let [name, windows, routes, tree] =
        choose("heuristic", name, &rules().map(|rule| (rule[0], rule)).collect::<Vec<_>>())?;
    let options = ScoreOptions::default().named(name).windows(windows)?.routes(routes)?;
    Ok(Strategy { options, body: Body::Score(Arc::new(Program::read(tree, true)?)) })
}
