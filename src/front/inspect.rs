//! `eonscript inspect`: how a file is read.

use super::failure::Done;

#[derive(clap::Args)]
pub(super) struct Inspect {
    file: std::path::PathBuf,
}

impl Inspect {
    pub fn run(&self) -> Done {
        Ok(())
    }
}
