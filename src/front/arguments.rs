//! The grammar of the command line.

use crate::report::export::Format;
use clap::{Args, Parser, Subcommand};
use std::ffi::OsString;
use std::path::PathBuf;

const EXAMPLES: &str = "\
Examples:
  eonscript sweep_nsfnet.rhai              run a bundled study (`eonscript scripts` lists them)
  eonscript study.rhai --set slots=320     run your own, with a parameter
  eonscript study.yaml --store cells       keep finished cells, and reuse them
  eonscript                                start the REPL

Exit status: 0, 1 for a failed script, 2 for a wrong call, 130 for an interrupt.";

/// Exact, approximate and simulated blocking in elastic optical networks.
#[derive(Parser)]
#[command(name = "eonscript", version, disable_help_subcommand = true, after_help = EXAMPLES)]
pub(super) struct Arguments {
    #[command(subcommand)]
    pub command: Option<Command>,
    /// A Rhai script, a YAML study, the name of a bundled script, or - for standard input
    #[arg(value_hint = clap::ValueHint::FilePath)]
    pub file: Option<PathBuf>,
    /// Run this code
    #[arg(short = 'e', long = "eval", value_name = "CODE", conflicts_with = "file", allow_hyphen_values = true)]
    pub code: Option<String>,
    /// What param(NAME, ...) returns
    #[arg(long, global = true, value_name = "NAME=VALUE", value_parser = parameter)]
    pub set: Vec<(String, String)>,
    /// How tables print: table, csv, json, markdown, latex or html
    #[arg(long, default_value = "table", value_parser = str::parse::<Format>)]
    pub format: Format,
    /// The number of threads [default: one for each core]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
    /// Show no progress
    #[arg(long, short, global = true)]
    pub quiet: bool,
    /// Keep finished cells and other results in this folder, and compute only those that are not there
    #[arg(long, global = true, value_name = "DIR")]
    pub store: Option<PathBuf>,
    /// Compute again the stored cells that came from an older algorithm
    #[arg(long)]
    pub refresh: bool,
    #[command(flatten)]
    pub cluster: Cluster,
}

#[derive(Args)]
#[command(next_help_heading = "Cluster")]
pub(super) struct Cluster {
    /// Compute cells as a Slurm job array
    #[arg(long, requires = "store")]
    pub slurm: bool,
    /// Options for sbatch, such as "--time=2:00:00 --mem=4G"; they may also follow --
    #[arg(long, value_name = "OPTIONS", requires = "slurm", allow_hyphen_values = true, value_parser = words)]
    pub sbatch: Vec<Words>,
    /// Write the missing cells to the store as tasks for `eonscript worker`, and stop
    #[arg(long, requires = "store", conflicts_with = "slurm")]
    pub plan: bool,
    /// The most tasks that a sweep is packed into [default: 100]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    pub tasks: Option<u32>,
    /// The most tasks of a job array that run at one time
    #[arg(long, value_name = "N", requires = "slurm", value_parser = clap::value_parser!(u32).range(1..))]
    pub max_running: Option<u32>,
    #[arg(last = true, hide = true, requires = "slurm")]
    pub sbatch_rest: Vec<OsString>,
}

#[derive(Clone)]
pub(super) struct Words(pub Vec<String>);

#[derive(Subcommand)]
pub(super) enum Command {
    /// Make a study folder to start from
    New { folder: PathBuf },
    /// Report the errors and warnings of a script or study, without solving
    Check { file: PathBuf },
    /// Show the help on a function or type of scripts, or list them all
    Help {
        name: Option<String>,
        /// Print the whole reference as Markdown
        #[arg(long, conflicts_with_all = ["name", "definitions"])]
        markdown: bool,
        /// Print a Rhai definition file, for editors
        #[arg(long, conflicts_with = "name")]
        definitions: bool,
    },
    /// List the bundled scripts, or print one to copy
    Scripts { name: Option<PathBuf> },
    /// Recompute a saved table, and report any difference
    Verify { table: PathBuf },
    /// Show how a file is read: its format, columns, units and what was skipped
    Inspect(super::inspect::Inspect),
    /// Compute task files into their store
    Worker {
        #[arg(required = true)]
        tasks: Vec<PathBuf>,
    },
    /// The Jupyter kernel
    #[command(subcommand)]
    Kernel(Kernel),
    /// Print completions for a shell
    Completions { shell: clap_complete::Shell },
}

#[derive(Subcommand)]
pub(super) enum Kernel {
    /// Make the kernel known to Jupyter
    Install {
        /// Install into PREFIX/share/jupyter, such as that of a virtual environment, not for the user
        #[arg(long)]
        prefix: Option<PathBuf>,
    },
    /// What Jupyter starts
    Run {
        connection_file: PathBuf,
        /// Front ends append arguments of their own.
        #[arg(hide = true, trailing_var_arg = true, allow_hyphen_values = true)]
        ignored: Vec<OsString>,
    },
}

fn parameter(text: &str) -> Result<(String, String), String> {
    let parts = text.split_once('=').filter(|(name, _)| !name.trim().is_empty());
    parts
        .map(|(name, value)| (name.trim().into(), value.into()))
        .ok_or_else(|| "write it as NAME=VALUE, such as slots=320".into())
}

fn words(text: &str) -> Result<Words, String> {
    shlex::split(text).map(Words).ok_or_else(|| "a quote is not closed".into())
}
