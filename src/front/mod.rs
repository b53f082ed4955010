//! The command line, the REPL and the Jupyter kernel.

mod arguments;
mod bundled;
mod cluster;
mod commands;
mod completion;
mod failure;
mod inspect;
mod interrupt;
mod jupyter;
mod repl;
mod scaffold;
mod terminal;

pub use commands::main;
