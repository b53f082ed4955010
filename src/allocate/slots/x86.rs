//! Blocks in the vector registers of x86-64.
//!
//! SAFETY, for the whole file: only `cpu.rs` names these types, after it has detected the features
//! that their `compiled` lists; and each is a register of plain bits.

use super::block::Block;
use bytemuck::{Pod, Zeroable};
use std::arch::x86_64::*;

/// `$this`, `$other` and `$by` name the arguments in the bodies.
macro_rules! vector {
    ($name:ident($register:ty), $features:literal, |$this:ident, $other:ident, $by:ident| {
        and: $and:expr, or: $or:expr, without: $without:expr, words_down: $words_down:expr,
        halves_up: $halves_up:expr, half_down: $half_down:expr, filled_words: $filled_words:expr,
    } $($own:item)*) => {
        #[derive(Clone, Copy)]
        #[repr(transparent)]
        pub(super) struct $name($register);

        unsafe impl Zeroable for $name {}
        unsafe impl Pod for $name {}

        impl Block for $name {
            vector!(@binary $this $other: and $and, or $or, without $without, half_down $half_down);

            #[inline(always)]
            fn words_down(self, by: u64) -> Self {
                let ($this, $by) = (self.0, unsafe { _mm_cvtsi64_si128(by as i64) });
                Self(unsafe { $words_down })
            }

            #[inline(always)]
            fn halves_up(self) -> Self {
                let $this = self.0;
                Self(unsafe { $halves_up })
            }

            #[inline(always)]
            fn filled_words(self) -> u32 {
                let $this = self.0;
                unsafe { $filled_words as u32 }
            }

            #[inline(always)]
            fn compiled<R>(work: impl FnOnce() -> R) -> R {
                #[target_feature(enable = $features)]
                #[inline(never)]
                fn run<R>(work: impl FnOnce() -> R) -> R {
                    work()
                }
                unsafe { run(work) }
            }

            $($own)*
        }
    };
    (@binary $this:ident $other:ident: $($method:ident $body:expr),*) => {$(
        #[inline(always)]
        fn $method(self, other: Self) -> Self {
            let ($this, $other) = (self.0, other.0);
            Self(unsafe { $body })
        }
    )*};
}

vector!(Vector128(__m128i), "avx2,bmi1,bmi2,lzcnt,popcnt", |this, other, by| {
    and: _mm_and_si128(this, other),
    or: _mm_or_si128(this, other),
    without: _mm_andnot_si128(other, this),
    words_down: _mm_srl_epi64(this, by),
    halves_up: _mm_slli_epi64::<32>(this),
    half_down: _mm_alignr_epi8::<4>(other, this),
    filled_words: 0b11 ^ _mm_movemask_pd(_mm_castsi128_pd(_mm_cmpeq_epi64(this, _mm_setzero_si128()))),
}
    #[inline(always)]
    fn first(self) -> Option<u32> {
        let bits: u128 = bytemuck::cast(self);
        (bits != 0).then_some(bits.trailing_zeros())
    }

    #[inline(always)]
    fn below(count: u32) -> Self {
        static BELOW: [u128; 256] = {
            let (mut table, mut count) = ([u128::MAX; 256], 0);
            while count < 128 {
                table[count] = (1 << count) - 1;
                count += 1;
            }
            table
        };
        bytemuck::cast(BELOW[count as usize % 256])
    }
);

vector!(Vector256(__m256i), "avx2,bmi1,bmi2,lzcnt,popcnt", |this, other, by| {
    and: _mm256_and_si256(this, other),
    or: _mm256_or_si256(this, other),
    without: _mm256_andnot_si256(other, this),
    words_down: _mm256_srl_epi64(this, by),
    halves_up: _mm256_slli_epi64::<32>(this),
    half_down: _mm256_alignr_epi8::<4>(_mm256_permute2x128_si256::<0x21>(this, other), this),
    filled_words: 0b1111 ^ _mm256_movemask_pd(_mm256_castsi256_pd(_mm256_cmpeq_epi64(this, _mm256_setzero_si256()))),
});

vector!(Vector512(__m512i), "avx2,bmi1,bmi2,lzcnt,popcnt,avx512f,avx512vl,avx512bw,avx512dq", |this, other, by| {
    and: _mm512_and_si512(this, other),
    or: _mm512_or_si512(this, other),
    without: _mm512_andnot_si512(other, this),
    words_down: _mm512_srl_epi64(this, by),
    halves_up: _mm512_slli_epi64::<32>(this),
    half_down: _mm512_alignr_epi32::<1>(other, this),
    filled_words: _mm512_test_epi64_mask(this, this),
});
