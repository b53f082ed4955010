//! Chooses the instructions, and the layout of a spectrum, when the program runs.

use super::block::{Block, Layout, Many, One, Twice};
#[cfg(target_arch = "x86_64")]
use super::x86::{Vector128, Vector256, Vector512};

/// Layouts that every processor runs.
pub(crate) type UpTo128 = One<Twice<u64>>;
pub(crate) type AnyWidth = Many<Twice<Twice<u64>>>;

/// Work that can be done with any layout.
pub(crate) trait LayoutJob {
    type Output;

    fn run<L: Layout>(self) -> Self::Output;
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

    /// What this processor has, up to `self`.
    #[cfg(target_arch = "x86_64")]
    #[inline(always)]
    fn present(self) -> Self {
        static BEST: std::sync::LazyLock<Cpu> = std::sync::LazyLock::new(Cpu::detected);
        self.min(*BEST)
    }

    #[cfg(target_arch = "x86_64")]
    fn detected() -> Self {
        macro_rules! has {
            ($($feature:tt)*) => { $(is_x86_feature_detected!($feature))&&* };
        }
        if !has!("avx2" "bmi1" "bmi2" "lzcnt" "popcnt") {
            Self::Portable
        } else if has!("avx512f" "avx512vl" "avx512bw" "avx512dq" "avx512vbmi2") {
            // The processors before VBMI2 lower their clock for the widest registers.
            Self::Avx512
        } else {
            Self::Avx2
        }
    }

    /// Runs `job` with the fastest layout, up to these instructions, that holds `slots` slots.
    pub fn with_layout<J: LayoutJob>(self, slots: u32, job: J) -> J::Output {
        #[cfg(target_arch = "x86_64")]
        match (self.present(), slots) {
            (Self::Portable, _) => {}
            (_, ..=128) => return job.run::<One<Vector128>>(),
            (_, ..=256) => return job.run::<One<Vector256>>(),
            (Self::Avx2, ..=512) => return job.run::<One<Twice<Vector256>>>(),
            (Self::Avx2, _) => return job.run::<Many<Twice<Vector256>>>(),
            (Self::Avx512, ..=512) => return job.run::<One<Vector512>>(),
            (Self::Avx512, _) => return job.run::<Many<Vector512>>(),
        }
        match slots {
            ..=128 => job.run::<UpTo128>(),
            129..=512 => job.run::<One<Twice<Twice<Twice<u64>>>>>(),
            _ => job.run::<AnyWidth>(),
        }
    }

    /// Runs plain code, of which the compiler may vectorise what is inlined.
    #[inline(always)]
    pub fn vectorised<R>(self, work: impl FnOnce() -> R) -> R {
        #[cfg(target_arch = "x86_64")]
        if self.present() > Self::Portable {
            return Vector256::compiled(work);
        }
        u64::compiled(work)
    }
}
