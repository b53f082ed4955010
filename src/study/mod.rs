//! Many scenarios and solvers at once: sweeps, their tables, and where their cells are kept and computed.

mod agreement;
mod breakdown;
pub(crate) mod cell;
pub(crate) mod columns;
pub(crate) mod head;
mod heading;
pub(crate) mod label;
pub(crate) mod metric;
pub(crate) mod output;
pub(crate) mod parts;
pub(crate) mod presentation;
pub(crate) mod provenance;
pub(crate) mod records;
pub(crate) mod run;
mod sample;
pub(crate) mod saved_csv;
mod selection;
pub(crate) mod slurm;
pub(crate) mod store;
pub(crate) mod study_file;
pub(crate) mod sweep;
pub(crate) mod table;
pub(crate) mod tasks;
mod true_labels;
pub(crate) mod verify;
pub(crate) mod view;
mod workers;
