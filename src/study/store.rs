//! A folder of finished cells and other results, each under a hash of all that decides it.

use super::cell::{Cell, summary_from};
use crate::formats::inputs::hex;
use crate::model::error::{Error, Result};
use crate::solve::exact::DEPENDS_ON_MEMORY;
use crate::solve::solver::Solver;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};
use sha2::{Digest, Sha256};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub(super) struct RecordKind {
    pub format: &'static str,
    pub version: u32,
    /// What users call it.
    pub noun: &'static str,
}

const CELL: RecordKind = RecordKind { format: "eonscript-cell", version: 2, noun: "cell" };

#[derive(Serialize, Deserialize)]
struct Record {
    format: String,
    version: u32,
    key: String,
    /// Of the key and the result, so that a changed digit is noticed.
    checksum: String,
    result: Value,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Key(pub String);

/// The hash of a scenario, from which the key for each solver follows.
pub(super) struct ScenarioHash(Sha256);

impl ScenarioHash {
    pub fn new(document: &impl Serialize) -> Self {
        Self(Sha256::new_with_prefix(serde_json::to_vec(document).unwrap_or_default()))
    }

    /// For a version of the solver's algorithm. The name of the column plays no part.
    pub fn key(&self, solver: &Solver, algorithm: u32) -> Key {
        let settings = json!([solver.method.name(), solver.options.given(), algorithm]);
        Key(hex(&self.0.clone().chain_update(settings.to_string()).finalize()))
    }
}

pub(super) enum Lookup<T = Cell> {
    Found(T),
    Missing,
    /// The text says what to tell the user.
    Damaged(String),
    Newer(String),
}

#[derive(Clone, Debug)]
pub(crate) struct Store {
    pub folder: PathBuf,
}

fn checksum(key: &Key, result: &Value) -> String {
    hex(&Sha256::new_with_prefix(&key.0).chain_update(result.to_string()).finalize())
}

impl Cell {
    fn stored(&self) -> Value {
        match self {
            Self::Solved(summary, None) => json!({ "solved": summary }),
            Self::Solved(summary, Some(parts)) => json!({ "solved": summary, "parts": parts }),
            other => json!({ "declined": other.notes().concat() }),
        }
    }

    fn from_stored(mut result: Map<String, Value>) -> Option<Self> {
        if let Some(why) = result.get("declined") {
            return Some(Self::Declined(why.as_str()?.into()));
        }
        let parts = result.remove("parts").map(serde_json::from_value).transpose().ok()?;
        Some(Self::Solved(summary_from(result.remove("solved")?, false).ok()?, parts.map(Arc::new)))
    }

    /// It is from before `reach_bp`, and had such blocking.
    pub(super) fn lacks_reach(&self) -> bool {
        self.summary().is_some_and(|summary| summary.reach_bp.is_nan())
    }

    /// A refusal for lack of memory holds for one machine at one time.
    pub(super) fn is_lasting(&self) -> bool {
        !matches!(self, Self::Declined(why) if why.contains(DEPENDS_ON_MEMORY))
    }
}

impl Store {
    pub fn open(folder: &Path) -> Result<Self> {
        std::fs::create_dir_all(folder.join("cells")).map_err(|e| Error::io("make the store", folder, &e))?;
        Ok(Self { folder: std::path::absolute(folder).map_err(|e| Error::io("find the store", folder, &e))? })
    }

    pub(super) fn path(&self, key: &Key) -> PathBuf {
        self.folder.join("cells").join(&key.0[..2]).join(format!("{}.json", &key.0[2..]))
    }

    /// The cell of the newest algorithm, down to `oldest`, of which there is a record; and that version.
    pub(super) fn find(&self, scenario: &ScenarioHash, solver: &Solver, oldest: u32) -> (Lookup, u32) {
        let versions = solver.method.algorithm_versions().take_while(|&version| version >= oldest);
        let mut lookups = versions.map(|version| (self.get(&scenario.key(solver, version)), version));
        lookups.find(|(lookup, _)| !matches!(lookup, Lookup::Missing)).unwrap_or((Lookup::Missing, oldest))
    }

    pub(super) fn get(&self, key: &Key) -> Lookup {
        self.read(key, &CELL, |result| Cell::from_stored(serde_json::from_value(result).ok()?))
    }

    pub(super) fn put(&self, key: &Key, cell: &Cell) -> Result<()> {
        self.write(key, &CELL, cell.stored())
    }

    pub(super) fn read<T>(&self, key: &Key, kind: &RecordKind, decode: impl Fn(Value) -> Option<T>) -> Lookup<T> {
        let (path, noun) = (self.path(key), kind.noun);
        let damaged =
            || Lookup::Damaged(format!("the stored {noun} {} is damaged, and is computed again", path.display()));
        let record: Value = match std::fs::read(&path) {
            Ok(bytes) => serde_json::from_slice(&bytes).unwrap_or_default(),
            Err(error) if matches!(error.kind(), std::io::ErrorKind::NotFound | std::io::ErrorKind::NotADirectory) => {
                return Lookup::Missing;
            }
            Err(_) => return damaged(),
        };
        if let Some(version) = record["version"].as_u64().filter(|&version| version > u64::from(kind.version)) {
            return Lookup::Newer(format!(
                "the stored {noun} {} has the newer version {version}; it is left alone, and computed again",
                path.display()
            ));
        }
        let whole = serde_json::from_value::<Record>(record)
            .ok()
            .filter(|record| record.checksum == checksum(key, &record.result));
        whole.and_then(|record| decode(record.result)).map_or_else(damaged, Lookup::Found)
    }

    /// The rename makes the record appear whole or not at all. It is not synced: a record torn by
    /// a power cut fails its checksum, and a sync for each cell would cost more than a cheap cell.
    pub(super) fn write(&self, key: &Key, kind: &RecordKind, result: Value) -> Result<()> {
        let path = self.path(key);
        let write = || -> std::io::Result<()> {
            let record = Record {
                format: kind.format.into(),
                version: kind.version,
                key: key.0.clone(),
                checksum: checksum(key, &result),
                result,
            };
            let folder = path.parent().unwrap_or(&self.folder);
            std::fs::create_dir_all(folder)?;
            let create = |path: &Path| std::fs::File::create_new(path);
            let mut file = tempfile::Builder::new().prefix(".part-").make_in(folder, create)?;
            file.as_file_mut().write_all(format!("{}\n", serde_json::to_string(&record)?).as_bytes())?;
            file.persist(&path).map(drop).map_err(|failure| failure.error)
        };
        write().map_err(|cause| {
            Error::io(
                &format!("keep {}s in the store", kind.noun),
                &self.folder,
                &format!("{cause}; make room, or choose another folder"),
            )
        })
    }
}
