//! Operations that combine or rearrange lanes: sums, shuffles and transposes.

use fearless_simd::f32x4;
use fearless_simd::prelude::*;

use super::{Block, Floats, Half, LANES, LaneSet, Lanes, Span, splat};
use crate::dsp::TICK;

impl<S: Simd> Floats<S> {
    #[inline(always)]
    pub fn from_raw(raw: <S as Span>::Floats) -> Self {
        Self { simd: raw.simd, raw }
    }

    /// Repeats four numbers four times, to fill the sixteen lanes.
    #[inline(always)]
    pub fn block_splat(block: f32x4<S>) -> Self {
        Self::from_raw(SimdBase::block_splat(block))
    }

    /// Adds the last eight lanes to the first eight.
    #[inline(always)]
    pub fn add_halves(self) -> Floats<Half<S>> {
        let (low, high) = self.raw.split();
        Floats { simd: Half(self.simd), raw: low + high }
    }

    #[inline(always)]
    pub fn reverse(self) -> Self {
        Self::from_raw(self.raw.reverse())
    }

    #[inline(always)]
    pub fn interleave(self, other: Self) -> (Self, Self) {
        let (low, high) = self.raw.interleave(other.raw);
        (Self::from_raw(low), Self::from_raw(high))
    }

    #[inline(always)]
    pub fn deinterleave(self, other: Self) -> (Self, Self) {
        let (even, odd) = self.raw.deinterleave(other.raw);
        (Self::from_raw(even), Self::from_raw(odd))
    }
}

/// Returns the sums of neighbouring pairs of lanes, first those of `one` and then those of `other`.
#[inline(always)]
fn fold<S: Simd, V: SimdFloat<S>>(one: V, other: V) -> V {
    one.unzip_low(other) + one.unzip_high(other)
}

/// Sums the lanes of each of four vectors.
#[inline(always)]
pub fn sum_four<S: Span>([a, b, c, d]: [Floats<S>; 4]) -> f32x4<S::Whole> {
    fold(fold(S::quarter(a.raw), S::quarter(b.raw)), fold(S::quarter(c.raw), S::quarter(d.raw)))
}

/// Lane `i` of the result is the sum of the lanes of `rows[i]`.
#[inline(always)]
pub fn sum_rows<S: Span>(simd: S, rows: &[Lanes; LANES]) -> Floats<S::Whole> {
    let whole = simd.whole();
    if S::LANES == LANES && S::registers() == 1 {
        let mut quarters = [splat(whole, 0.0).raw; 4];
        for (quarter, [a, b, c, d]) in quarters.iter_mut().zip(rows.as_chunks().0) {
            *quarter = fold(fold(a.load(whole).raw, b.load(whole).raw), fold(c.load(whole).raw, d.load(whole).raw));
        }
        return Floats::from_raw(fold(fold(quarters[0], quarters[1]), fold(quarters[2], quarters[3])));
    }
    // Narrower registers shuffle quickly only among four lanes.
    let mut sums = [f32x4::splat(whole, 0.0); 4];
    for (sum, [a, b, c, d]) in sums.iter_mut().zip(rows.as_chunks().0) {
        *sum = sum_four([a.load(simd), b.load(simd), c.load(simd), d.load(simd)]);
    }
    Floats::from_raw(sums[0].combine(sums[1]).combine(sums[2].combine(sums[3])))
}

/// Sums the lanes of each sample of a block.
#[inline(always)]
pub fn sum_lanes<S: Span>(simd: S, block: &Block) -> [f32; TICK] {
    let mut sums = [0.0; TICK];
    for (sums, rows) in sums.as_chunks_mut().0.iter_mut().zip(block.as_chunks().0) {
        sum_rows(simd, rows).store_array(sums);
    }
    sums
}

/// Transposes a matrix, so that lane `j` of `rows[i]` becomes lane `i` of `columns[j]`. A row that is not `wanted` may
/// be read as zeros.
#[inline(always)]
pub fn transpose<S: Simd>(simd: S, rows: &[Lanes; LANES], wanted: LaneSet, columns: &mut [Lanes; LANES]) {
    if S::registers() == 1 {
        let mut vectors = [splat(simd, 0.0); LANES];
        for (vector, row) in vectors.iter_mut().zip(rows) {
            *vector = row.load(simd);
        }
        for _ in 0..LANES.ilog2() {
            let before = vectors;
            for i in 0..LANES / 2 {
                (vectors[2 * i], vectors[2 * i + 1]) = before[i].interleave(before[i + LANES / 2]);
            }
        }
        for (column, vector) in columns.iter_mut().zip(vectors) {
            column.store(vector);
        }
        return;
    }
    for (down, rows) in rows.as_chunks::<4>().0.iter().enumerate() {
        if wanted.0 >> (4 * down) & 0xf == 0 {
            columns.iter_mut().for_each(|column| column.0.as_chunks_mut().0[down] = [0.0; 4]);
            continue;
        }
        for (along, columns) in columns.as_chunks_mut::<4>().0.iter_mut().enumerate() {
            let mut square = [[0.0; 4]; 4];
            for (line, row) in square.iter_mut().zip(rows) {
                *line = row.0.as_chunks().0[along];
            }
            for (column, line) in columns.iter_mut().zip(transpose_four(simd, square)) {
                column.0.as_chunks_mut().0[down] = line;
            }
        }
    }
}

#[inline(always)]
pub fn transpose_four<S: Simd>(simd: S, [a, b, c, d]: [[f32; 4]; 4]) -> [[f32; 4]; 4] {
    let (early_even, late_even) = f32x4::load_array(simd, a).interleave(f32x4::load_array(simd, c));
    let (early_odd, late_odd) = f32x4::load_array(simd, b).interleave(f32x4::load_array(simd, d));
    let (first, second) = early_even.interleave(early_odd);
    let (third, fourth) = late_even.interleave(late_odd);
    [first.to_array(), second.to_array(), third.to_array(), fourth.to_array()]
}
