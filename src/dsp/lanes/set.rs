//! A set of lane numbers, such as the lanes that hold a note.

use super::{LANES, Mask, Span};

/// A set of the sixteen lanes, with one bit for each. Iterating gives the lanes' numbers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct LaneSet(pub u16);

impl LaneSet {
    pub const NONE: Self = Self(0);
    pub const ALL: Self = Self(u16::MAX);
    pub const FIRST_HALF: Self = Self(0xff);

    #[inline(always)]
    pub fn of<S: Span>(mask: Mask<S>) -> Self {
        Self(mask.to_bits())
    }

    #[inline(always)]
    pub fn mask<S: Span>(self, simd: S) -> Mask<S> {
        Mask::from_bits(simd, self.0)
    }

    #[inline(always)]
    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    #[inline(always)]
    pub fn contains(self, lane: usize) -> bool {
        self.0 >> lane & 1 == 1
    }

    /// Returns the lane if the set has exactly one.
    #[inline(always)]
    pub fn only_lane(mut self) -> Option<usize> {
        self.next().filter(|_| self.is_empty())
    }

    pub fn set(&mut self, lane: usize, member: bool) {
        self.0 = self.0 & !(1 << lane) | u16::from(member) << lane;
    }

    #[inline(always)]
    pub fn and(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }

    #[inline(always)]
    pub fn or(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    #[inline(always)]
    pub fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }
}

impl Iterator for LaneSet {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        let lane = (self.0 != 0).then_some(self.0.trailing_zeros() as usize % LANES)?;
        self.0 &= self.0 - 1;
        Some(lane)
    }
}
