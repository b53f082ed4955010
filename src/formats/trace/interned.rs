//! The few nodes and sizes of a trace, by the cells that they were read from.

use crate::model::check::whole;
use crate::model::error::Result;
use rustc_hash::FxHashMap;

pub(super) struct Interned<T> {
    pub all: Vec<T>,
    places: FxHashMap<Box<[u8]>, u16>,
    /// The cells of under eight bytes once more, as numbers.
    short: FxHashMap<u64, u16>,
}

/// The length of a cell that ends at `mark` or a control character within eight bytes, and its bytes as a number.
/// It takes no branch on the length, which would be mispredicted.
#[inline]
fn short_cell(bytes: &[u8], mark: u8) -> Option<(usize, u64)> {
    const ONES: u64 = u64::MAX / 255;
    let word = u64::from_le_bytes(*bytes.first_chunk()?);
    // Only the lowest of these flags is sure to be right.
    let below = |word: u64, limit: u8| word.wrapping_sub(ONES * u64::from(limit)) & !word & ONES << 7;
    let length = (below(word ^ (ONES * u64::from(mark)), 1) | below(word, b' ')).trailing_zeros() / 8;
    (length < 8).then(|| (length as usize, word & ((1 << (8 * length)) - 1)))
}

/// Up to `mark` or a control character.
pub(super) fn cell_length(bytes: &[u8], mark: u8) -> usize {
    bytes.iter().position(|&byte| byte == mark || byte < b' ').unwrap_or(bytes.len())
}

impl<T: PartialEq> Interned<T> {
    pub fn new() -> Self {
        Self { all: Vec::new(), places: FxHashMap::default(), short: FxHashMap::default() }
    }

    pub fn place(&mut self, cell: &str, what: &str, most: usize, read: impl FnOnce() -> Result<T>) -> Result<u16> {
        if let Some(&place) = self.places.get(cell.as_bytes()) {
            return Ok(place);
        }
        let value = read()?;
        let place = self.all.iter().position(|own| *own == value).unwrap_or(self.all.len());
        self.all.extend((place == self.all.len()).then_some(value));
        whole(what, self.all.len() as f64, 1, most)?;
        self.places.insert(cell.as_bytes().into(), place as u16);
        let short = short_cell(&[cell.as_bytes(), &[0; 8]].concat(), 0).filter(|own| own.0 == cell.len());
        self.short.extend(short.map(|own| (own.1, place as u16)));
        Ok(place as u16)
    }

    /// The length and the place of the cell at the start of `bytes`, if it has been seen.
    #[inline]
    pub fn known(&self, bytes: &[u8], mark: u8) -> Option<(usize, u16)> {
        if let Some((length, key)) = short_cell(bytes, mark) {
            return Some((length, *self.short.get(&key)?));
        }
        let length = cell_length(bytes, mark);
        Some((length, *self.places.get(&bytes[..length])?))
    }
}
