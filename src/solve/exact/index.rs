//! Numbers the states in the order in which they are found. A table of its own, because a general
//! one cannot be told to fetch a bucket ahead of time, and the search is bound by cache misses.

use super::packing::Key;
use crate::model::control::Control;
use crate::model::error::Result;

#[derive(Clone, Copy)]
#[repr(C, packed(4))]
struct Bucket<const W: usize> {
    key: Key<W>,
    /// The state's number plus 1, or 0 in an empty bucket.
    entry: u32,
}

pub(super) struct StateIndex<const W: usize> {
    pub keys: Vec<Key<W>>,
    buckets: Vec<Bucket<W>>,
}

impl<const W: usize> StateIndex<W> {
    pub fn new() -> Self {
        Self { keys: Vec::new(), buckets: Vec::new() }
    }

    #[inline(always)]
    fn home(&self, key: &Key<W>) -> usize {
        let mix = |hash: u64, word: &u64| {
            let product = u128::from(hash ^ word) * 0x9e37_79b9_7f4a_7c15;
            ((product >> 64) as u64 ^ product as u64).wrapping_mul(0xd6e8_feb8_6659_fd93)
        };
        (key.iter().fold(1, mix) >> 32) as usize & (self.buckets.len() - 1)
    }

    #[inline(always)]
    pub fn prefetch(&self, key: &Key<W>) {
        let bucket = std::ptr::from_ref(&self.buckets[self.home(key)]);
        #[cfg(target_arch = "x86_64")]
        // SAFETY: a prefetch has no effect that a program can see, and SSE is part of x86-64.
        unsafe {
            std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(bucket.cast());
        }
        let _ = bucket;
    }

    /// The bytes in use after room has been made for `more` states.
    pub fn bytes_with(&self, more: usize) -> usize {
        self.bucket_count(more) * size_of::<Bucket<W>>() + (self.keys.len() + more) * size_of::<Key<W>>()
    }

    fn bucket_count(&self, more: usize) -> usize {
        ((self.keys.len() + more) * 8 / 5).next_power_of_two().max(self.buckets.len()).max(256)
    }

    pub fn reserve(&mut self, more: usize, control: &Control) -> Result<()> {
        let count = self.bucket_count(more);
        if count > self.buckets.len() {
            // The old table goes first, so that the two never take memory together.
            self.buckets = Vec::new();
            self.buckets = vec![Bucket { key: [0; W], entry: 0 }; count];
            for state in 0..self.keys.len() {
                control.check_sparsely(state)?;
                self.keys.get(state + 16).into_iter().for_each(|ahead| self.prefetch(ahead));
                let place = self.place(&self.keys[state]);
                self.buckets[place] = Bucket { key: self.keys[state], entry: state as u32 + 1 };
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn place(&self, key: &Key<W>) -> usize {
        let mut place = self.home(key);
        while self.buckets[place].entry != 0 && { self.buckets[place].key } != *key {
            place = (place + 1) & (self.buckets.len() - 1);
        }
        place
    }

    /// The number of a state, for which room has been reserved if it is new.
    #[inline(always)]
    pub fn number(&mut self, key: &Key<W>) -> u32 {
        let place = self.place(key);
        if self.buckets[place].entry == 0 {
            self.keys.push(*key);
            self.buckets[place] = Bucket { key: *key, entry: self.keys.len() as u32 };
        }
        self.buckets[place].entry - 1
    }
}
