//! A first-order high-pass far below the notes.

use super::lanes::*;
use super::math::only;

#[derive(Clone, Copy, Default)]
pub struct DcBlocker {
    offset: Lanes,
}

impl DcBlocker {
    /// Takes this as the offset in these lanes.
    #[inline(always)]
    pub fn start_from<S: Span>(&mut self, lanes: Mask<S>, offset: Floats<S>) {
        self.offset = lanes.select(offset, self.offset.load(offset.simd)).into();
    }

    /// `corner` is in turns a sample.
    #[inline(always)]
    pub fn process<S: Span>(&mut self, simd: S, corner: f32, fresh: Mask<S>, block: &mut [Lanes]) {
        let (mut offset, follow) = (only(!fresh, self.offset.load(simd)), std::f32::consts::TAU * corner);
        for sample in block {
            let input = sample.load(simd);
            sample.store(input - offset);
            offset = offset.mul_add(1.0 - follow, input * follow);
        }
        self.offset = offset.into();
    }
}
