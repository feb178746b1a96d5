//! Vector types that are generic over a [`Span`], so that a kernel is written once for eight or sixteen lanes. They
//! wrap the types of `fearless_simd`.

use std::ops::{Add, AddAssign, BitAnd, BitOr, BitXor, Div, Index, Mul, MulAssign, Neg, Not, Shl, Shr, Sub, SubAssign};

use fearless_simd::prelude::*;

use super::{LANES, Span};

#[derive(Clone, Copy)]
pub struct Floats<S: Span> {
    pub simd: S,
    pub raw: S::Floats,
}

/// A vector of 32-bit integers, whose arithmetic wraps.
#[derive(Clone, Copy)]
pub struct Ints<S: Span> {
    pub simd: S,
    pub raw: S::Ints,
}

#[derive(Clone, Copy)]
pub struct Mask<S: Span> {
    simd: S,
    raw: S::Mask,
}

/// A vector, or one number for all its lanes.
pub trait Operand<V, S> {
    fn to_vector(self, simd: S) -> V;
}

/// What a [`Mask`] chooses between.
pub trait Selectable<S: Span> {
    fn selected(mask: Mask<S>, if_true: Self, if_false: Self) -> Self;
}

macro_rules! operators {
    ($vector:ident: $($name:ident $method:ident),*) => {$(
        impl<S: Span, T: Operand<Self, S>> $name<T> for $vector<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: T) -> Self {
                Self { simd: self.simd, raw: self.raw.$method(other.to_vector(self.simd).raw) }
            }
        }
    )*};
}

macro_rules! assignments {
    ($vector:ident: $($name:ident $method:ident),*) => {$(
        impl<S: Span, T: Operand<Self, S>> $name<T> for $vector<S> {
            #[inline(always)]
            fn $method(&mut self, other: T) {
                self.raw.$method(other.to_vector(self.simd).raw);
            }
        }
    )*};
}

/// Methods that work lane by lane, each with its operands and the kind of vector that it gives.
macro_rules! methods {
    ($($method:ident($($operand:ident),*) -> $output:ident;)*) => {$(
        #[inline(always)]
        pub fn $method(self, $($operand: impl Operand<Self, S>),*) -> $output<S> {
            $output { simd: self.simd, raw: self.raw.$method($($operand.to_vector(self.simd).raw),*) }
        }
    )*};
}

/// Defines the methods and operators that floats and integers have in common.
macro_rules! numbers {
    ($vector:ident of $number:ty) => {
        impl<S: Span> $vector<S> {
            #[inline(always)]
            pub fn splat(simd: S, value: $number) -> Self {
                Self { simd, raw: S::$vector::splat(simd.whole(), value) }
            }

            #[inline(always)]
            pub fn load_array(simd: S, values: &[$number; LANES]) -> Self {
                Self { simd, raw: S::$vector::from_slice(simd.whole(), &values[..S::LANES]) }
            }

            /// Returns all sixteen lanes. Lanes that do not run get copies of those that do, so that any state stored
            /// for them stays valid.
            #[inline(always)]
            pub fn to_array(self) -> [$number; LANES] {
                let mut values = [Default::default(); LANES];
                self.raw.store_slice(&mut values[..S::LANES]);
                self.raw.store_slice(&mut values[LANES - S::LANES..]);
                values
            }

            methods! {
                simd_eq(other) -> Mask;
                simd_lt(other) -> Mask;
                simd_gt(other) -> Mask;
                simd_ge(other) -> Mask;
            }
        }

        impl<S: Span> Operand<$vector<S>, S> for $vector<S> {
            #[inline(always)]
            fn to_vector(self, _: S) -> Self {
                self
            }
        }

        impl<S: Span> Operand<$vector<S>, S> for $number {
            #[inline(always)]
            fn to_vector(self, simd: S) -> $vector<S> {
                $vector::splat(simd, self)
            }
        }

        impl<S: Span> Selectable<S> for $vector<S> {
            #[inline(always)]
            fn selected(mask: Mask<S>, if_true: Self, if_false: Self) -> Self {
                Self { simd: mask.simd, raw: mask.raw.select(if_true.raw, if_false.raw) }
            }
        }

        impl<S: Span> Index<usize> for $vector<S> {
            type Output = $number;

            #[inline(always)]
            fn index(&self, lane: usize) -> &$number {
                &self.raw[lane]
            }
        }

        operators!($vector: Add add, Sub sub, Mul mul);
        assignments!($vector: AddAssign add_assign, SubAssign sub_assign, MulAssign mul_assign);
    };
}

numbers!(Floats of f32);
operators!(Floats: Div div);

impl<S: Span> Floats<S> {
    methods! {
        abs() -> Floats;
        sqrt() -> Floats;
        recip() -> Floats;
        floor() -> Floats;
        ceil() -> Floats;
        fract() -> Floats;
        trunc() -> Floats;
        round_ties_even() -> Floats;
        min(other) -> Floats;
        max(other) -> Floats;
        copysign(sign) -> Floats;
        mul_add(factor, term) -> Floats;
        mul_sub(factor, term) -> Floats;
        simd_ne(other) -> Mask;
        simd_le(other) -> Mask;
        to_int() -> Ints;
    }

    #[inline(always)]
    pub fn store_array(self, values: &mut [f32; LANES]) {
        self.raw.store_slice(&mut values[..S::LANES]);
    }

    #[inline(always)]
    pub fn to_bits(self) -> Ints<S> {
        Ints { simd: self.simd, raw: self.raw.bitcast() }
    }

    #[inline(always)]
    pub fn from_bits(bits: Ints<S>) -> Self {
        Self { simd: bits.simd, raw: bits.raw.bitcast() }
    }

    #[inline(always)]
    pub fn reduce_sum(self) -> f32 {
        self.raw.reduce_sum()
    }

    #[inline(always)]
    pub fn reduce_max(self) -> f32 {
        self.raw.reduce_max()
    }
}

impl<S: Span> Neg for Floats<S> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self { simd: self.simd, raw: -self.raw }
    }
}

numbers!(Ints of i32);
operators!(Ints: BitAnd bitand, BitXor bitxor);

impl<S: Span> Ints<S> {
    methods! {
        to_float() -> Floats;
    }

    /// Shifts zeros in from the left, where `>>` keeps the sign.
    #[inline(always)]
    pub fn unsigned_shr(self, bits: u32) -> Self {
        Self { simd: self.simd, raw: (self.raw.cast_unsigned() >> bits).bitcast() }
    }
}

impl<S: Span> Shl<u32> for Ints<S> {
    type Output = Self;

    #[inline(always)]
    fn shl(self, bits: u32) -> Self {
        Self { simd: self.simd, raw: self.raw << bits }
    }
}

impl<S: Span> Shr<u32> for Ints<S> {
    type Output = Self;

    #[inline(always)]
    fn shr(self, bits: u32) -> Self {
        Self { simd: self.simd, raw: self.raw >> bits }
    }
}

impl<S: Span> Not for Ints<S> {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        Self { simd: self.simd, raw: !self.raw }
    }
}

operators!(Mask: BitAnd bitand, BitOr bitor);

impl<S: Span> Mask<S> {
    #[inline(always)]
    pub fn from_bits(simd: S, bits: u16) -> Self {
        Self { simd, raw: S::Mask::from_bitmask(simd.whole(), bits.into()) }
    }

    /// Returns one bit for each lane. Lanes that do not run give 0.
    #[inline(always)]
    pub fn to_bits(self) -> u16 {
        self.raw.to_bitmask() as u16
    }

    #[inline(always)]
    pub fn select<V: Selectable<S>>(self, if_true: V, if_false: V) -> V {
        V::selected(self, if_true, if_false)
    }

    #[inline(always)]
    pub fn any_true(self) -> bool {
        self.raw.any_true()
    }
}

impl<S: Span> Operand<Self, S> for Mask<S> {
    #[inline(always)]
    fn to_vector(self, _: S) -> Self {
        self
    }
}

impl<S: Span> Not for Mask<S> {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        Self { simd: self.simd, raw: !self.raw }
    }
}
