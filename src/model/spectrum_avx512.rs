//! Up to 512 slots in one AVX-512 register.
//!
//! SAFETY, for the whole file: only `with_slot_set` names this type, after it has detected the
//! features listed in `compiled`.

use super::spectrum::{SHIFTS, SlotSet, scaled};
use std::arch::x86_64::*;
use std::mem::transmute;

#[derive(Clone, Copy)]
#[repr(C, align(64))]
pub(super) struct Vector([u64; 8]);

impl Vector {
    #[inline(always)]
    fn get(&self) -> __m512i {
        unsafe { transmute(self.0) }
    }

    #[inline(always)]
    fn from(register: __m512i) -> Self {
        Self(unsafe { transmute::<__m512i, [u64; 8]>(register) })
    }
}

unsafe impl SlotSet for Vector {
    type Window = Self;

    const EMPTY: Self = Self([0; 8]);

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
        unsafe { Self::from(_mm512_and_si512(self.get(), other.get())) }
    }

    #[inline(always)]
    fn paired(&self, by: u32) -> Self {
        unsafe {
            let above = _mm512_alignr_epi64::<1>(_mm512_setzero_si512(), self.get());
            // The shift reads only the low six bits of each lane.
            self.and(&Self::from(_mm512_shrdv_epi64(self.get(), above, _mm512_set1_epi32(by as i32))))
        }
    }

    #[inline(always)]
    fn narrow_starts(&self, width: u32) -> Self {
        let mut set = *self;
        for shifts in &SHIFTS[width as usize] {
            set = unsafe {
                let (own, above) = (set.get(), _mm512_alignr_epi64::<1>(_mm512_setzero_si512(), set.get()));
                let near = _mm512_shrdv_epi64(own, above, _mm512_set1_epi64(shifts[0] as i64));
                let far = _mm512_shrdv_epi64(own, above, _mm512_set1_epi64(shifts[1] as i64));
                Self::from(_mm512_ternarylogic_epi64::<0x80>(own, near, far))
            };
        }
        set
    }

    #[inline(always)]
    fn is_empty(&self) -> bool {
        unsafe { _mm512_test_epi64_mask(self.get(), self.get()) == 0 }
    }

    #[inline(always)]
    fn first(&self) -> u32 {
        let word = unsafe { _mm512_test_epi64_mask(self.get(), self.get()) }.trailing_zeros() % 8;
        64 * word + self.0[word as usize].trailing_zeros()
    }

    #[inline(always)]
    fn pick(&self, random: u64) -> u32 {
        unsafe {
            let counts = _mm512_cvtepi64_epi16(_mm512_popcnt_epi64(self.get()));
            let mut through = _mm_add_epi16(counts, _mm_bslli_si128::<2>(counts));
            through = _mm_add_epi16(through, _mm_bslli_si128::<4>(through));
            through = _mm_add_epi16(through, _mm_bslli_si128::<8>(through));
            let rank = scaled(random, _mm_extract_epi16::<7>(through) as u64) as u32;
            let word = _mm_cmpgt_epu16_mask(through, _mm_set1_epi16(rank as i16)).trailing_zeros() % 8;
            let before: [u16; 8] = transmute(_mm_sub_epi16(through, counts));
            let rank = rank - u32::from(before[word as usize]);
            64 * word + _pdep_u64(1 << (rank % 64), self.0[word as usize]).trailing_zeros()
        }
    }

    #[inline(always)]
    fn window(start: u32, width: u32) -> Self {
        unsafe {
            let bases = _mm512_setr_epi32(0, 32, 64, 96, 128, 160, 192, 224, 256, 288, 320, 352, 384, 416, 448, 480);
            // The subtraction stops at 0, and a shift past the lane gives 0.
            let from_start = _mm512_subs_epu16(_mm512_set1_epi32(start as i32), bases);
            let from_end = _mm512_subs_epu16(_mm512_set1_epi32((start + width) as i32), bases);
            let all = _mm512_set1_epi32(-1);
            Self::from(_mm512_xor_si512(_mm512_sllv_epi32(all, from_start), _mm512_sllv_epi32(all, from_end)))
        }
    }

    #[inline(always)]
    fn remove(&mut self, window: &Self) {
        *self = unsafe { Self::from(_mm512_andnot_si512(window.get(), self.get())) };
    }

    #[inline(always)]
    fn insert(&mut self, window: &Self) {
        *self = unsafe { Self::from(_mm512_or_si512(window.get(), self.get())) };
    }

    #[inline(always)]
    fn compiled<R>(work: impl FnOnce() -> R) -> R {
        #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
        #[target_feature(enable = "avx512f,avx512vl,avx512bw,avx512dq,avx512vbmi2,avx512vpopcntdq")]
        #[inline(never)]
        fn run<R>(work: impl FnOnce() -> R) -> R {
            work()
        }
        unsafe { run(work) }
    }
}
