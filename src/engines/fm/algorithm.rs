//! The 32 ways of wiring six operators, in the DX7's numbering.

use crate::params::fm::OPERATORS;

/// Operators pass their output through numbered buses. Carriers add to this bus, and a modulator adds to the bus that
/// has the number of its lowest target.
pub const OUTPUT_BUS: usize = OPERATORS - 1;

/// Operators count from 0 here. Each modulates only lower-numbered ones, apart from the loop.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Algorithm {
    /// For each operator, one bit for each operator that it modulates.
    targets: [u8; OPERATORS],
    /// The operator whose output is fed back.
    pub loop_from: usize,
    /// The operator that it is fed to: the same one, or the top of its stack.
    pub loop_to: usize,
}

/// Reads a wiring such as `21 43 / 44`: operator 2 modulates 1, 4 modulates 3, and 4 feeds back into 4.
const fn wired(text: &str) -> Algorithm {
    const fn operator(digit: u8) -> usize {
        (digit - b'1') as usize
    }
    let (text, mut targets, mut at) = (text.as_bytes(), [0; OPERATORS], 0);
    while text[at] != b'/' {
        targets[operator(text[at])] |= 1 << operator(text[at + 1]);
        at += 3;
    }
    Algorithm { targets, loop_from: operator(text[at + 2]), loop_to: operator(text[at + 3]) }
}

static ALGORITHMS: [Algorithm; 32] = [
    wired("21 43 54 65 / 66"),
    wired("21 43 54 65 / 22"),
    wired("21 32 54 65 / 66"),
    wired("21 32 54 65 / 46"),
    wired("21 43 65 / 66"),
    wired("21 43 65 / 56"),
    wired("21 43 53 65 / 66"),
    wired("21 43 53 65 / 44"),
    wired("21 43 53 65 / 22"),
    wired("21 32 54 64 / 33"),
    wired("21 32 54 64 / 66"),
    wired("21 43 53 63 / 22"),
    wired("21 43 53 63 / 66"),
    wired("21 43 54 64 / 66"),
    wired("21 43 54 64 / 22"),
    wired("21 31 43 51 65 / 66"),
    wired("21 31 43 51 65 / 22"),
    wired("21 31 41 54 65 / 33"),
    wired("21 32 64 65 / 66"),
    wired("31 32 54 64 / 33"),
    wired("31 32 64 65 / 33"),
    wired("21 63 64 65 / 66"),
    wired("32 64 65 / 66"),
    wired("63 64 65 / 66"),
    wired("64 65 / 66"),
    wired("32 54 64 / 66"),
    wired("32 54 64 / 33"),
    wired("21 43 54 / 55"),
    wired("43 65 / 66"),
    wired("43 54 / 55"),
    wired("65 / 66"),
    wired("/ 66"),
];

impl Algorithm {
    /// The algorithm that a value of `fm.algorithm`, 1 to 32, stands for.
    #[inline(always)]
    pub fn numbered(number: f32) -> &'static Self {
        &ALGORITHMS[(number as usize).clamp(1, ALGORITHMS.len()) - 1]
    }

    /// Whether the operator is heard. No operator is both a carrier and a modulator.
    #[inline(always)]
    pub fn is_carrier(&self, operator: usize) -> bool {
        self.targets[operator] == 0
    }

    /// Whether the operator is heard, or modulates one of the operators whose bits are set.
    #[inline(always)]
    pub(super) fn reaches(&self, operator: usize, operators: u8) -> bool {
        self.is_carrier(operator) || self.targets[operator] & operators != 0
    }

    #[inline(always)]
    pub(super) fn bus_from(&self, operator: usize) -> usize {
        (self.targets[operator].trailing_zeros() as usize).min(OUTPUT_BUS)
    }

    /// Returns the bus that modulates this operator. One bus is enough, because operators that have a modulator in
    /// common have no other.
    #[inline(always)]
    pub(super) fn bus_into(&self, operator: usize) -> Option<usize> {
        (operator + 1..OPERATORS).find(|&from| self.targets[from] >> operator & 1 == 1).map(|from| self.bus_from(from))
    }

    pub fn carriers(&self) -> impl Iterator<Item = usize> {
        (0..OPERATORS).filter(|&operator| self.is_carrier(operator))
    }

    /// The operators that this one modulates, lowest first. The loop is left out.
    #[inline(always)]
    pub fn targets(&self, operator: usize) -> impl Iterator<Item = usize> {
        (0..operator).filter(move |target| self.targets[operator] >> target & 1 == 1)
    }

    /// Each modulator with an operator that it modulates. The loop is left out.
    pub fn edges(&self) -> impl Iterator<Item = (usize, usize)> {
        (0..OPERATORS).flat_map(|from| self.targets(from).map(move |to| (from, to)))
    }
}
