//! Many scenarios and solvers at once: sweeps, their tables, and where their cells are kept and computed.

mod agreement;
pub(crate) mod columns;
pub(crate) mod head;
pub(crate) mod label;
pub(crate) mod metric;
pub(crate) mod provenance;
pub(crate) mod records;
pub(crate) mod run;
pub(crate) mod saved_csv;
pub(crate) mod slurm;
pub(crate) mod store;
pub(crate) mod study_file;
pub(crate) mod sweep;
pub(crate) mod table;
pub(crate) mod tasks;
pub(crate) mod verify;
mod workers;
