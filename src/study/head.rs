//! What a saved table says of itself: its version, its axes and its provenance.

use super::metric::METRICS;
use super::parts::By;
use super::provenance::Origin;
use super::table::Axis;
use crate::model::error::{Error, Result, bail};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

const FORMAT: &str = "eonscript-table";
const VERSION: u32 = 2;
/// Opens the comment that carries the head in formats other than JSON.
pub(crate) const HEAD_MARK: &str = "eonscript-table ";

pub(crate) type Record = Map<String, Value>;

/// Everything but the records.
#[derive(Serialize, Deserialize)]
pub(crate) struct Head {
    format: String,
    version: u32,
    pub metric: String,
    pub fixed: Map<String, Value>,
    pub axes: Vec<Axis>,
    /// What the last axis splits each scenario into.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub by: Option<By>,
    /// The axes that are printed side by side.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub columns: Vec<String>,
    pub solvers: Vec<String>,
    pub provenance: Option<Origin>,
}

impl Head {
    /// Of a table of which nothing else is known.
    pub(super) fn bare(axes: Vec<Axis>, solvers: Vec<String>) -> Self {
        let metric = METRICS[0].name.into();
        let (format, fixed, columns) = (FORMAT.into(), Map::new(), Vec::new());
        Self { format, version: VERSION, metric, fixed, axes, by: None, columns, solvers, provenance: None }
    }
}

pub(super) fn checked_head(head: Value) -> Result<Head> {
    match (head["format"].as_str(), head["version"].as_u64()) {
        (Some(FORMAT), Some(version)) if version > u64::from(VERSION) => {
            bail!("the table has format version {version}, and this eonscript reads up to {VERSION}; update eonscript")
        }
        (Some(FORMAT), Some(_)) => {
            serde_json::from_value(head).map_err(|e| Error::invalid(format!("the table is damaged: {e}")))
        }
        _ => bail!("this is not a table that eonscript saved; make one with table.save(\"results.json\")"),
    }
}
