//! The functions and operators of a tree. Those with a name of Rhai mean what they mean there.

use std::cmp::Ordering;

macro_rules! functions {
    ($($arity:literal: $($variant:ident $name:literal)*;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Function { $($($variant,)*)* }

        const ALL: &[(Function, &str, usize)] = &[$($((Function::$variant, $name, $arity),)*)*];
    };
}

functions! {
    1: Not "!" Negate "-" Abs "abs" Sign "sign" ToInt "to_int" ToFloat "to_float";
    1: Sqrt "sqrt" Exp "exp" Ln "ln" Log10 "log" Sin "sin" Cos "cos" Tan "tan" Sinh "sinh" Cosh "cosh" Tanh "tanh";
    1: Asin "asin" Acos "acos" Atan "atan" Floor "floor" Ceiling "ceiling" Round "round" Whole "int" Fraction "fraction";
    1: IsNan "is_nan" IsFinite "is_finite" IsInfinite "is_infinite" IsOdd "is_odd" IsEven "is_even" IsZero "is_zero";
    1: Len "len" IsEmpty "is_empty" Sum "sum" Least "min" Most "max" Sorted "order";
    2: Add "+" Subtract "-" Multiply "*" Divide "/" Remainder "%" Power "**" ShiftLeft "<<" ShiftRight ">>";
    2: BitAnd "&" BitOr "|" BitXor "^" Min "min" Max "max" Log "log" Atan2 "atan" Hypot "hypot";
    2: Equal "==" Unequal "!=" Less "<" AtMost "<=" Greater ">" AtLeast ">=";
    2: Contains "contains" IndexOf "index_of" GetOrUnit "get" IsFree "is_free";
    // The rest stand for syntax. Those that change an array do so in place, and return it.
    1: Copy "#copy" Reverse "#reverse" RequireInt "#int" RequireArray "#array" IsTrue "#true" Text "#text" Throw "#throw";
    2: Index "#index" Push "#push" AddTo "#add" Same "#same";
    3: Put "#put" Pad "#pad" Within "#within";
}

impl Function {
    pub fn named(name: &str, arity: usize) -> Option<Self> {
        ALL.iter().find(|entry| (entry.1, entry.2) == (name, arity)).map(|entry| entry.0)
    }

    pub fn name(self) -> &'static str {
        ALL[self as usize].1
    }

    pub fn is_comparison(self) -> bool {
        matches!(self, Self::Equal | Self::Unequal | Self::Less | Self::AtMost | Self::Greater | Self::AtLeast)
    }

    /// Whether a comparison holds for this order of its sides.
    pub fn holds(self, order: Ordering) -> bool {
        match self {
            Self::Less => order.is_lt(),
            Self::AtMost => order.is_le(),
            Self::Greater => order.is_gt(),
            Self::AtLeast => order.is_ge(),
            _ => order.is_eq() == (self == Self::Equal),
        }
    }

    /// Compares floats as every script does. Those that differ by a rounding error are equal, so that
    /// 0.1 + 0.2 == 0.3; no other number is that near to zero or infinity, and NaN to none.
    pub fn compares(self, x: f64, y: f64) -> bool {
        let (difference, tolerance) = (x - y, f64::EPSILON * x.abs().max(y.abs()).min(f64::MAX));
        match self {
            Self::Greater => difference > tolerance,
            Self::Less => -difference > tolerance,
            Self::AtLeast => difference > -tolerance || x >= y,
            Self::AtMost => -difference > -tolerance || x <= y,
            _ => (difference.abs() <= tolerance || x == y) == (self == Self::Equal),
        }
    }

    /// For a function from one float to another. They come from `libm`, so every machine has the same bits.
    pub fn of_float(self) -> Option<fn(f64) -> f64> {
        Some(match self {
            Self::Sqrt => f64::sqrt,
            Self::Exp => libm::exp,
            Self::Ln => libm::log,
            Self::Log10 => libm::log10,
            Self::Sin => libm::sin,
            Self::Cos => libm::cos,
            Self::Tan => libm::tan,
            Self::Sinh => libm::sinh,
            Self::Cosh => libm::cosh,
            Self::Tanh => libm::tanh,
            Self::Asin => libm::asin,
            Self::Acos => libm::acos,
            Self::Atan => libm::atan,
            Self::Floor => f64::floor,
            Self::Ceiling => f64::ceil,
            Self::Round => f64::round,
            Self::Whole => f64::trunc,
            Self::Fraction => f64::fract,
            _ => return None,
        })
    }
}
