//! The connections that are known one by one.

use super::choices::Part;
use super::slots::any::Piece;

/// Where one connection lies.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct Placement {
    pub choice: u32,
    /// The second choice of a protected connection.
    pub backup: Option<u32>,
    /// Link by link along its route, and then along the backup.
    pub pieces: Vec<Piece>,
}

impl Placement {
    /// Keeps its memory, as copies are made all the time.
    #[inline]
    pub fn copy_from(&mut self, other: &Self) {
        (self.choice, self.backup) = (other.choice, other.backup);
        self.pieces.clone_from(&other.pieces);
    }

    #[inline]
    pub fn clear(&mut self) {
        self.backup = None;
        self.pieces.clear();
    }
}

#[derive(Default)]
pub(crate) struct Ledger {
    /// A vacant one has no pieces.
    pub rows: Vec<Placement>,
    /// The rows in its place, where every connection is two parts.
    pub pairs: Vec<[Part; 2]>,
    vacant: Vec<u32>,
}

impl Ledger {
    #[inline]
    pub fn enter(&mut self, placement: &Placement) -> u32 {
        let row = self.vacant.pop().unwrap_or_else(|| {
            self.rows.push(Placement::default());
            self.rows.len() as u32 - 1
        });
        self.rows[row as usize].copy_from(placement);
        row
    }

    #[inline]
    pub fn strike(&mut self, row: u32) {
        self.rows[row as usize].clear();
        self.vacant.push(row);
    }

    #[inline(always)]
    pub fn enter_pair(&mut self, pair: [Part; 2]) -> u32 {
        let Some(row) = self.vacant.pop() else {
            self.pairs.push(pair);
            return self.pairs.len() as u32 - 1;
        };
        self.pairs[row as usize] = pair;
        row
    }

    #[inline(always)]
    pub fn strike_pair(&mut self, row: u32) -> [Part; 2] {
        self.vacant.push(row);
        self.pairs[row as usize]
    }

    /// With their rows.
    pub fn present(&self) -> impl Iterator<Item = (&Placement, u32)> {
        self.rows.iter().zip(0..).filter(|(placement, _)| !placement.pieces.is_empty())
    }

    #[inline]
    pub fn copy_from(&mut self, other: &Self) {
        self.rows.resize_with(other.rows.len(), Placement::default);
        self.rows.iter_mut().zip(&other.rows).for_each(|(own, other)| own.copy_from(other));
        self.pairs.clone_from(&other.pairs);
        self.vacant.clone_from(&other.vacant);
    }
}

/// New places for some rows of a ledger.
#[derive(Default)]
pub(crate) struct Moves {
    /// Those past `count` are kept for their memory.
    all: Vec<(u32, Placement)>,
    count: usize,
}

impl Moves {
    pub fn listed(&self) -> &[(u32, Placement)] {
        &self.all[..self.count]
    }

    pub fn clear(&mut self) {
        self.count = 0;
    }

    pub fn push(&mut self, row: u32, placement: &Placement) {
        if self.count == self.all.len() {
            self.all.push(Default::default());
        }
        self.all[self.count].0 = row;
        self.all[self.count].1.copy_from(placement);
        self.count += 1;
    }
}
