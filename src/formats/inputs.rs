//! The files that this process has read, for the provenance of its results.

use sha2::{Digest, Sha256};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Input {
    pub path: PathBuf,
    /// Of the bytes before decoding, as `sha256sum` prints it.
    pub sha256: String,
}

/// For each path, its rank in the order of first reading and its latest hash.
static RECORD: Mutex<BTreeMap<PathBuf, (usize, String)>> = Mutex::new(BTreeMap::new());

pub(super) fn record(path: &Path, bytes: &[u8]) {
    record_hashed(path, Sha256::new_with_prefix(bytes));
}

pub(super) fn record_hashed(path: &Path, hash: Sha256) {
    let sha256 = hex(&hash.finalize());
    let mut record = RECORD.lock().unwrap_or_else(PoisonError::into_inner);
    let rank = record.len();
    record.entry(path.to_owned()).or_insert((rank, String::new())).1 = sha256;
}

/// Each path once, with its latest hash, in the order of first reading.
pub(crate) fn seen() -> Vec<Input> {
    let record = RECORD.lock().unwrap_or_else(PoisonError::into_inner);
    let mut entries: Vec<_> = record.iter().collect();
    entries.sort_by_key(|(_, (rank, _))| *rank);
    entries.into_iter().map(|(path, (_, sha256))| Input { path: path.clone(), sha256: sha256.clone() }).collect()
}

/// The bytes themselves in lower-case hexadecimal.
pub(crate) fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_read_twice_keeps_its_place_and_gets_its_latest_hash() {
        let folder = tempfile::tempdir().unwrap();
        for (name, content) in [("z", "old"), ("a", ""), ("z", "abc")] {
            std::fs::write(folder.path().join(name), content).unwrap();
            crate::formats::text::read(&folder.path().join(name)).unwrap();
        }
        let ours: Vec<_> = seen().into_iter().filter(|input| input.path.starts_with(folder.path())).collect();
        assert_eq!(ours.len(), 2);
        assert_eq!(ours[0].sha256, "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad");
    }
}
