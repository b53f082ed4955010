//! Sets of slots as machine words: bit i is slot i.

/// A set of slots. Every implementation gives the same answers; they differ in speed.
///
/// # Safety
/// A type must be an array of `u64` and nothing else.
pub(crate) unsafe trait SlotSet: Copy + Send + Sync + 'static {
    /// A run of slots, prepared for taking and giving back.
    type Window: Copy;

    const EMPTY: Self;

    fn words(&self) -> &[u64];
    fn words_mut(&mut self) -> &mut [u64];
    fn and(&self, other: &Self) -> Self;
    /// The slots i for which i + `by` is in the set too; `by` is below 64.
    fn paired(&self, by: u32) -> Self;
    fn is_empty(&self) -> bool;
    /// The lowest slot; any number for an empty set.
    fn first(&self) -> u32;
    /// The slot that `random`, uniform on all 64 bits, selects; any number for an empty set.
    fn pick(&self, random: u64) -> u32;
    fn window(start: u32, width: u32) -> Self::Window;
    fn remove(&mut self, window: &Self::Window);
    fn insert(&mut self, window: &Self::Window);
    /// Runs `work` as a function of its own, compiled for the instructions that this type needs.
    fn compiled<R>(work: impl FnOnce() -> R) -> R;

    /// Slots 0 to `count` - 1.
    fn below(count: u32) -> Self {
        let mut set = Self::EMPTY;
        for (i, word) in set.words_mut().iter_mut().enumerate() {
            *word = ones(count.saturating_sub(64 * i as u32));
        }
        set
    }

    #[inline(always)]
    fn only(slot: u32) -> Self {
        let mut set = Self::EMPTY;
        set.words_mut()[slot as usize / 64] = 1 << (slot % 64);
        set
    }

    /// The slots at which `width` adjacent members begin.
    #[inline(always)]
    fn starts(&self, mut width: u32) -> Self {
        let mut set = *self;
        while width > NARROW {
            let by = (width / 2).min(63);
            (set, width) = (set.paired(by), width - by);
        }
        set.narrow_starts(width)
    }

    /// As `starts`, without a branch, for a width of up to `NARROW`.
    #[inline(always)]
    fn narrow_starts(&self, width: u32) -> Self {
        three_pairings(self, width)
    }

    #[inline(always)]
    fn count(&self) -> u32 {
        self.words().iter().map(|word| word.count_ones()).sum()
    }

    /// The highest slot of a set that is not empty.
    #[inline(always)]
    fn last(&self) -> u32 {
        let word = self.words().iter().rposition(|&word| word != 0).unwrap_or(0);
        64 * word as u32 + (self.words()[word] | 1).ilog2()
    }

    #[inline(always)]
    fn members(&self) -> impl Iterator<Item = u32> {
        self.words().iter().zip((0..).step_by(64)).flat_map(|(&word, base)| {
            let rest = std::iter::successors(Some(word), |&rest| Some(rest & rest.wrapping_sub(1)));
            rest.take_while(|&rest| rest != 0).map(move |rest| base + rest.trailing_zeros())
        })
    }

    /// The first slot and the length of each run of members.
    #[inline(always)]
    fn runs(&self) -> impl Iterator<Item = (u32, u32)> {
        let words = self.words();
        let end = 64 * words.len() as u32;
        let next = move |mut slot: u32, flip: u64| {
            while slot < end {
                let rest = (words[slot as usize / 64] ^ flip) >> (slot % 64);
                if rest != 0 {
                    return slot + rest.trailing_zeros();
                }
                slot = (slot | 63) + 1;
            }
            end
        };
        let mut from = 0;
        std::iter::from_fn(move || {
            let start = next(from, 0);
            from = next(start, u64::MAX);
            (start < end).then_some((start, from - start))
        })
    }
}

const NARROW: u32 = 8;

/// By width: two rounds of two shifts, each of which can triple the length of a run.
#[cfg(target_arch = "x86_64")]
pub(super) static SHIFTS: [[[u64; 2]; 2]; NARROW as usize + 1] = [
    [[0, 0], [0, 0]],
    [[0, 0], [0, 0]],
    [[1, 1], [0, 0]],
    [[1, 2], [0, 0]],
    [[1, 2], [1, 1]],
    [[1, 2], [2, 2]],
    [[1, 2], [3, 3]],
    [[1, 2], [3, 4]],
    [[1, 2], [3, 5]],
];

/// The three shifts add up to `width` - 1.
#[inline(always)]
fn three_pairings<S: SlotSet>(set: &S, width: u32) -> S {
    set.paired(width / 2).paired((width + 1) / 4).paired((width + 3) / 8)
}

/// The lowest `count` bits.
#[inline(always)]
fn ones(count: u32) -> u64 {
    u64::MAX.checked_shl(count).map_or(u64::MAX, |high| !high)
}

/// A number below `count`, from a word that is uniform on all 64 bits.
#[inline(always)]
pub(crate) fn scaled(random: u64, count: u64) -> u64 {
    ((u128::from(random) * u128::from(count)) >> 64) as u64
}

/// `N` words. With `BMI`, the code uses popcnt and pdep; only [`with_slot_set`] names that form.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(transparent)]
pub(crate) struct Words<const N: usize, const BMI: bool = false>([u64; N]);

impl<const N: usize, const BMI: bool> Words<N, BMI> {
    /// The position of the set bit of `word` that has `rank` set bits below it.
    #[inline(always)]
    fn select(mut word: u64, rank: u32) -> u32 {
        #[cfg(target_arch = "x86_64")]
        if BMI {
            // SAFETY: `with_slot_set` chooses BMI only after it has detected bmi2.
            return unsafe { std::arch::x86_64::_pdep_u64(1 << rank, word) }.trailing_zeros();
        }
        for _ in 0..rank {
            word &= word - 1;
        }
        word.trailing_zeros()
    }

    #[inline(always)]
    fn change(&mut self, &(start, width): &(u32, u32), apply: impl Fn(u64, u64) -> u64) {
        let (mut start, mut width) = (start, width);
        while N > 1 && width > 64 {
            self.change_short(start, 64, &apply);
            (start, width) = (start + 64, width - 64);
        }
        self.change_short(start, width, &apply);
    }

    #[inline(always)]
    fn change_short(&mut self, start: u32, width: u32, apply: &impl Fn(u64, u64) -> u64) {
        let run = u64::MAX >> (64 - width);
        if N <= 2 {
            let mask = u128::from(run) << (start % 128);
            for (i, word) in self.0.iter_mut().enumerate() {
                *word = apply(*word, (mask >> (64 * i)) as u64);
            }
        } else {
            // The second part is empty wherever its index would pass the end.
            let (word, mask) = (start as usize / 64, u128::from(run) << (start % 64));
            let (low, high) = (word.min(N - 1), (word + 1).min(N - 1));
            self.0[low] = apply(self.0[low], mask as u64);
            self.0[high] = apply(self.0[high], (mask >> 64) as u64);
        }
    }
}

// SAFETY: it is transparent over its words.
unsafe impl<const N: usize, const BMI: bool> SlotSet for Words<N, BMI> {
    type Window = (u32, u32);

    const EMPTY: Self = Self([0; N]);

    #[inline(always)]
    fn words(&self) -> &[u64] {
        &self.0
    }

    #[inline(always)]
    fn words_mut(&mut self) -> &mut [u64] {
        &mut self.0
    }

    #[inline(always)]
    fn and(&self, other: &Self) -> Self {
        let mut both = *self;
        for i in 0..N {
            both.0[i] &= other.0[i];
        }
        both
    }

    #[inline(always)]
    fn paired(&self, by: u32) -> Self {
        let mut set = *self;
        for i in 0..N {
            let above = if i + 1 < N { self.0[i + 1] } else { 0 };
            set.0[i] &= (self.0[i] >> (by % 64)) | (above << 1 << (63 - by % 64));
        }
        set
    }

    #[inline(always)]
    fn narrow_starts(&self, width: u32) -> Self {
        #[cfg(target_arch = "x86_64")]
        if BMI && N == 2 {
            use std::arch::x86_64::*;
            // SAFETY: `with_slot_set` chooses BMI only after it has detected avx2, and the set is 128 bits.
            unsafe {
                let mut set: __m128i = std::mem::transmute_copy(self);
                for shifts in &SHIFTS[width as usize] {
                    let (own, above) = (set, _mm_bsrli_si128::<8>(set));
                    for &shift in shifts {
                        let by = _mm_set1_epi64x(shift as i64);
                        let carried = _mm_sllv_epi64(above, _mm_sub_epi64(_mm_set1_epi64x(64), by));
                        set = _mm_and_si128(set, _mm_or_si128(_mm_srlv_epi64(own, by), carried));
                    }
                }
                return std::mem::transmute_copy(&set);
            }
        }
        three_pairings(self, width)
    }

    #[inline(always)]
    fn is_empty(&self) -> bool {
        self.0.iter().fold(0, |all, word| all | word) == 0
    }

    #[inline(always)]
    fn first(&self) -> u32 {
        if let [low, high] = self.0[..] {
            return (u128::from(high) << 64 | u128::from(low)).trailing_zeros();
        }
        let mut filled = 0_u64;
        for i in 0..N {
            filled |= u64::from(self.0[i] != 0) << i;
        }
        let word = (filled.trailing_zeros() as usize).min(N - 1);
        64 * word as u32 + self.0[word].trailing_zeros()
    }

    #[inline(always)]
    fn pick(&self, random: u64) -> u32 {
        let mut before = [0; N];
        let mut total = 0;
        for (before, word) in before.iter_mut().zip(&self.0) {
            *before = total;
            total += word.count_ones();
        }
        let rank = scaled(random, total.into()) as u32;
        let word = before[1..].iter().filter(|&&count| count <= rank).count().min(N - 1);
        64 * word as u32 + Self::select(self.0[word], rank - before[word])
    }

    #[inline(always)]
    fn window(start: u32, width: u32) -> Self::Window {
        (start, width)
    }

    #[inline(always)]
    fn remove(&mut self, window: &Self::Window) {
        self.change(window, |word, mask| word & !mask);
    }

    #[inline(always)]
    fn insert(&mut self, window: &Self::Window) {
        self.change(window, |word, mask| word | mask);
    }

    #[inline(always)]
    fn compiled<R>(work: impl FnOnce() -> R) -> R {
        #[cfg(target_arch = "x86_64")]
        if BMI {
            #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
            #[inline(never)]
            fn run<R>(work: impl FnOnce() -> R) -> R {
                work()
            }
            // SAFETY: `with_slot_set` chooses BMI only after it has detected these features.
            return unsafe { run(work) };
        }
        #[inline(never)]
        fn run<R>(work: impl FnOnce() -> R) -> R {
            work()
        }
        run(work)
    }
}

/// Work that can be done with any representation of slot sets.
pub(crate) trait SlotSetJob {
    type Output;

    fn run<S: SlotSet>(self) -> Self::Output;
}

/// The instruction sets that have code of their own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Cpu {
    Portable,
    Avx2,
    Avx512,
}

impl Cpu {
    /// The most that `EONSCRIPT_CPU` allows.
    pub fn allowed() -> Self {
        match std::env::var("EONSCRIPT_CPU").unwrap_or_default().to_lowercase().as_str() {
            "portable" => Self::Portable,
            "avx2" => Self::Avx2,
            _ => Self::Avx512,
        }
    }

    #[cfg(target_arch = "x86_64")]
    fn detected() -> Self {
        macro_rules! has {
            ($($feature:tt)*) => { $(is_x86_feature_detected!($feature))&&* };
        }
        if !has!("avx2" "bmi1" "bmi2" "lzcnt" "popcnt") {
            Self::Portable
        } else if has!("avx512f" "avx512vl" "avx512bw" "avx512dq" "avx512vbmi2" "avx512vpopcntdq") {
            Self::Avx512
        } else {
            Self::Avx2
        }
    }
}

/// Runs `job` with the fastest representation, up to `limit`, that holds `slots` slots.
pub(crate) fn with_slot_set<J: SlotSetJob>(slots: u32, limit: Cpu, job: J) -> J::Output {
    #[cfg(target_arch = "x86_64")]
    match (Cpu::detected().min(limit), slots) {
        (Cpu::Portable, _) => {}
        (Cpu::Avx512, ..=512) => return job.run::<super::spectrum_avx512::Vector>(),
        (_, ..=128) => return job.run::<Words<2, true>>(),
        (_, ..=320) => return job.run::<Words<5, true>>(),
        (_, ..=1024) => return job.run::<Words<16, true>>(),
        _ => return job.run::<Words<64, true>>(),
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = limit;
    match slots {
        ..=128 => job.run::<Words<2>>(),
        129..=320 => job.run::<Words<5>>(),
        321..=1024 => job.run::<Words<16>>(),
        _ => job.run::<Words<64>>(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand_core::{Rng, SeedableRng};

    struct AgainstBooleans(u32);

    impl SlotSetJob for AgainstBooleans {
        type Output = ();

        fn run<S: SlotSet>(self) {
            let slots = self.0;
            let mut rng = rand_pcg::Pcg64Mcg::seed_from_u64(slots.into());
            let (mut set, mut free) = (S::below(slots), vec![true; slots as usize]);
            for _ in 0..400 {
                let mut draw = |count: u32| scaled(rng.next_u64(), count.into()) as u32;
                let longest = [9, 70, 300][draw(3) as usize].min(slots);
                let width = 1 + draw(longest);
                let (start, give) = (draw(slots - width + 1), draw(2) == 0);
                let window = S::window(start, width);
                if give {
                    set.insert(&window)
                } else {
                    set.remove(&window)
                }
                free[start as usize..][..width as usize].fill(give);

                let width = 1 + draw(longest);
                let fits = |&start: &u32| free[start as usize..][..width as usize].iter().all(|&slot| slot);
                let expected: Vec<u32> = (0..=slots - width).filter(fits).collect();
                let starts = set.starts(width);
                assert_eq!(starts.members().collect::<Vec<_>>(), expected);
                assert_eq!(starts.runs().flat_map(|(start, n)| start..start + n).collect::<Vec<_>>(), expected);
                assert_eq!(starts.is_empty(), expected.is_empty());
                if let (Some(&first), Some(&last)) = (expected.first(), expected.last()) {
                    assert_eq!((starts.first(), starts.last()), (first, last));
                    let random = rng.next_u64();
                    assert_eq!(starts.pick(random), expected[scaled(random, expected.len() as u64) as usize]);
                }
            }
        }
    }

    #[test]
    fn every_representation_agrees_with_an_array_of_booleans() {
        for cpu in [Cpu::Portable, Cpu::Avx2, Cpu::Avx512] {
            for slots in [1, 63, 64, 65, 128, 129, 320, 321, 512, 513, 1024, 1025, 4096] {
                with_slot_set(slots, cpu, AgainstBooleans(slots));
            }
        }
    }
}
