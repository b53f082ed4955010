//! The `eonscript` program, run as users run it.

#[path = "../common/mod.rs"]
mod common;

mod breakdowns;
mod cluster;
mod command_line;
mod diagnostics;
mod docs;
mod figures;
mod files;
mod jupyter;
mod kept_results;
mod labels;
mod lanes;
mod language;
mod memory;
mod output;
mod pairs;
mod policies;
mod random_programs;
mod repl;
mod sandbox;
mod scripts;
mod slurm;
mod store;
mod traces;
mod traps;
