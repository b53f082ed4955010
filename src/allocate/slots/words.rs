//! Questions about a set of slots of any length.

use crate::model::mode::Fit;

/// A number below `count`, from a word that is uniform on all 64 bits.
#[inline(always)]
pub(crate) fn scaled(random: u64, count: u64) -> u64 {
    ((u128::from(random) * u128::from(count)) >> 64) as u64
}

#[inline(always)]
pub(crate) fn count(set: &[u64]) -> u32 {
    set.iter().map(|word| word.count_ones()).sum()
}

#[inline(always)]
pub(crate) fn is_empty(set: &[u64]) -> bool {
    set.iter().fold(0, |all, word| all | word) == 0
}

#[inline(always)]
pub(crate) fn contains(set: &[u64], slot: u32) -> bool {
    set.get(slot as usize / 64).is_some_and(|word| word >> (slot % 64) & 1 == 1)
}

/// The lowest member from `slot` up.
#[inline(always)]
pub(crate) fn next(set: &[u64], slot: u32) -> Option<u32> {
    let mut index = slot as usize / 64;
    let mut word = set.get(index)? & u64::MAX << (slot % 64);
    while word == 0 {
        index += 1;
        word = *set.get(index)?;
    }
    Some(64 * index as u32 + word.trailing_zeros())
}

#[inline(always)]
pub(crate) fn remove(set: &mut [u64], slots: std::ops::Range<u32>) {
    let from = |slot: u32, base: u32| u64::MAX.checked_shl(slot.saturating_sub(base)).unwrap_or(0);
    for (word, base) in set.iter_mut().zip((0..).step_by(64)) {
        *word &= !from(slots.start, base) | from(slots.end, base);
    }
}

/// Of the starts of runs of `length`, keeps those of runs of `wanted`. Tells whether any is left.
#[inline]
pub(crate) fn lengthen(starts: &mut [u64], mut length: u32, wanted: u32) -> bool {
    while length < wanted {
        let by = (wanted - length).min(length).min(63);
        starts
            .iter_mut()
            .rfold(0, |above: u64, word| std::mem::replace(word, *word & (*word >> by | above << (64 - by))));
        length += by;
    }
    !is_empty(starts)
}

pub(crate) fn members(set: &[u64]) -> Vec<u32> {
    let mut members = Vec::new();
    each_member(set, |member| members.push(member));
    members
}

#[inline(always)]
pub(crate) fn each_member(set: &[u64], mut visit: impl FnMut(u32)) {
    for (&word, base) in set.iter().zip((0..).step_by(64)) {
        let mut rest = word;
        while rest != 0 {
            visit(base + rest.trailing_zeros());
            rest &= rest - 1;
        }
    }
}

/// The number of runs of members.
#[inline(always)]
pub(crate) fn run_count(set: &[u64]) -> u32 {
    let (mut runs, mut carry) = (0, 0);
    for &word in set {
        runs += (word & !(word << 1 | carry)).count_ones();
        carry = word >> 63;
    }
    runs
}

/// Visits the first slot and the length of each run of members.
#[inline(always)]
pub(crate) fn each_run(set: &[u64], mut visit: impl FnMut(u32, u32)) {
    let mut open = None;
    for pair in 0..set.len().div_ceil(2) {
        let (base, (mut lows, mut highs)) = (128 * pair as u32, run_edges(set, pair));
        while highs != 0 {
            let low = open.take().unwrap_or_else(|| {
                let low = base + lows.trailing_zeros();
                lows &= lows - 1;
                low
            });
            visit(low, base + highs.trailing_zeros() + 1 - low);
            highs &= highs - 1;
        }
        open = open.or((lows != 0).then(|| base + lows.trailing_zeros()));
    }
}

/// Of a set with an even number of words: 128 slots.
#[inline(always)]
pub(crate) fn pair(set: &[u64], pair: usize) -> u128 {
    u128::from(set[2 * pair + 1]) << 64 | u128::from(set[2 * pair])
}

/// The members of 128 slots that are the first or the last of a run.
#[inline(always)]
pub(crate) fn edges(set: &[u64], pair: usize) -> u128 {
    let (lows, highs) = run_edges(set, pair);
    lows | highs
}

/// The members in a row from `slot` up.
#[inline(always)]
pub(crate) fn run_from(set: &[u64], slot: u32) -> u32 {
    if let &[low, high] = set {
        return (u128::from(high) << 64 | u128::from(low)).checked_shr(slot).unwrap_or(0).trailing_ones();
    }
    let mut end = slot;
    while let Some(word) = set.get(end as usize / 64) {
        let run = (word >> (end % 64)).trailing_ones();
        end += run;
        if run == 0 || !end.is_multiple_of(64) {
            break;
        }
    }
    end - slot
}

/// The members in a row just below `slot`.
#[inline(always)]
pub(crate) fn run_below(set: &[u64], slot: u32) -> u32 {
    if let &[low, high] = set {
        return (u128::from(high) << 64 | u128::from(low)).checked_shl(128 - slot).unwrap_or(0).leading_ones();
    }
    let mut low = slot;
    while let Some(last) = low.checked_sub(1) {
        let run = (set[last as usize / 64] << (63 - last % 64)).leading_ones();
        low -= run;
        if run <= last % 64 {
            break;
        }
    }
    slot - low
}

/// The start that `fit` takes, of one or more. Only random fit calls `draw`, for a number below its argument.
#[inline(always)]
pub(crate) fn chosen(fit: Fit, starts: &[u64], draw: impl FnOnce(u32) -> u32) -> u32 {
    // A gap that is n slots too wide gives a run of n + 1 starts.
    match fit {
        Fit::First => first(starts),
        Fit::Random => nth(starts, draw(count(starts))),
        Fit::Last => last(starts),
        Fit::Best => shortest_run(starts),
        Fit::Exact => lone_member(starts).unwrap_or_else(|| first(starts)),
    }
}

#[inline(always)]
fn filled_words(set: &[u64]) -> u64 {
    set.iter().enumerate().fold(0, |filled, (i, &word)| filled | u64::from(word != 0) << i)
}

/// Of a set that is not empty.
#[inline(always)]
pub(crate) fn first(set: &[u64]) -> u32 {
    let word = filled_words(set).trailing_zeros();
    64 * word + set[word as usize].trailing_zeros()
}

#[inline(always)]
fn last(set: &[u64]) -> u32 {
    let word = filled_words(set).ilog2();
    64 * word + set[word as usize].ilog2()
}

/// The member that has `rank` below it.
#[inline(always)]
pub(crate) fn nth(set: &[u64], rank: u32) -> u32 {
    let (mut word, mut before, mut through) = (0, 0, 0);
    for lower in &set[..set.len() - 1] {
        through += lower.count_ones();
        word += usize::from(through <= rank);
        before = std::hint::select_unpredictable(through <= rank, through, before);
    }
    64 * word as u32 + select(set[word], rank - before)
}

/// The position of the bit of `word` that has `rank` set bits below it.
#[inline(always)]
fn select(word: u64, rank: u32) -> u32 {
    // The deposit instruction is slow on the processors that lack VAES.
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("vaes") && is_x86_feature_detected!("bmi2") {
        // SAFETY: bmi2 has just been detected.
        return unsafe { std::arch::x86_64::_pdep_u64(1 << (rank % 64), word) }.trailing_zeros();
    }
    const EACH_BYTE: u64 = u64::MAX / 0xff;
    /// By byte and rank.
    static POSITIONS: [[u8; 8]; 256] = {
        let mut table = [[0; 8]; 256];
        let mut index = 0;
        while index < 8 * table.len() {
            let (byte, bit) = (index / 8, index % 8);
            table[byte][(byte % (1 << bit)).count_ones() as usize] += (byte >> bit & 1) as u8 * bit as u8;
            index += 1;
        }
        table
    };
    let twos = word - (word >> 1 & (0x55 * EACH_BYTE));
    let fours = (twos & (0x33 * EACH_BYTE)) + (twos >> 2 & (0x33 * EACH_BYTE));
    let through = ((fours + (fours >> 4)) & (0x0f * EACH_BYTE)).wrapping_mul(EACH_BYTE);
    let beyond_rank = (through + u64::from(0x7f - rank % 64) * EACH_BYTE) & (0x80 * EACH_BYTE);
    let shift = beyond_rank.trailing_zeros() & 56;
    let within = rank - u32::from((through << 8 >> shift) as u8);
    shift + u32::from(POSITIONS[usize::from((word >> shift) as u8)][within as usize % 8])
}

/// The members of 128 slots at which a run begins, and those at which one ends.
#[inline(always)]
fn run_edges(set: &[u64], pair: usize) -> (u128, u128) {
    let word = |index: usize| u128::from(set.get(index).copied().unwrap_or(0));
    let own = word(2 * pair) | word(2 * pair + 1) << 64;
    (own & !(own << 1 | word((2 * pair).wrapping_sub(1)) >> 63), own & !(own >> 1 | word(2 * pair + 2) << 127))
}

/// The lowest member that has no neighbour.
#[inline(always)]
fn lone_member(set: &[u64]) -> Option<u32> {
    (0..set.len().div_ceil(2)).find_map(|pair| {
        let (lows, highs) = run_edges(set, pair);
        (lows & highs != 0).then(|| 128 * pair as u32 + (lows & highs).trailing_zeros())
    })
}

/// Where the lowest of the shortest runs begins.
#[inline(always)]
fn shortest_run(set: &[u64]) -> u32 {
    if set.len() > 2
        && let Some(lone) = lone_member(set)
    {
        return lone;
    }
    let mut least = u32::MAX;
    each_run(
        set,
        #[inline(always)]
        |low, length| least = least.min(length << 16 | low),
    );
    least & 0xffff
}
