//! A first-order high-pass that removes a DC offset from each lane.

use super::lanes::*;
use super::math::only;

#[derive(Clone, Copy, Default)]
pub struct DcBlocker {
    offset: Lanes,
}

impl DcBlocker {
    /// Sets the offset that is being removed in these lanes, so that the filter need not settle on it first.
    #[inline(always)]
    pub fn start_from<S: Span>(&mut self, lanes: Mask<S>, offset: Floats<S>) {
        self.offset = lanes.select(offset, self.offset.load(offset.simd)).into();
    }

    /// Filters the block in place. `corner` is the cutoff in cycles per sample.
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
