//! The state-variable filter, for the four channels of an effect.

use super::{Frame, FrameRamp, Frames, Quad, quad};
use crate::dsp::filter::{Coefficients, gains, step};
use crate::dsp::lanes::*;

#[derive(Clone, Copy, Default)]
pub struct FrameFilter {
    warp: FrameRamp,
    damping: FrameRamp,
    mix: [FrameRamp; 3],
    state: [Frame; 2],
}

impl FrameFilter {
    /// Filters one tick while sliding to `target`.
    #[inline(always)]
    pub fn process<S: Simd>(&mut self, target: &Coefficients<Quad<S>>, is_fresh: bool, frames: &mut Frames) {
        let simd = target.warp.simd;
        if is_fresh {
            self.state = Default::default();
        }
        let mut warp = self.warp.to(simd, target.warp, is_fresh);
        let mut damping = self.damping.to(simd, target.damping, is_fresh);
        let mut dry = self.mix[0].to(simd, target.mix[0], is_fresh);
        let mut band = self.mix[1].to(simd, target.mix[1], is_fresh);
        let mut low = self.mix[2].to(simd, target.mix[2], is_fresh);
        let mut state = [quad(simd, self.state[0]), quad(simd, self.state[1])];
        // The loop's speed is limited by the integrators' feedback, so a division for each sample costs nothing extra.
        for frame in frames {
            let gains = gains(warp.step(), damping.step());
            *frame = step(&mut state, gains, [dry.step(), band.step(), low.step()], quad(simd, *frame)).to_array();
        }
        self.state = [state[0].to_array(), state[1].to_array()];
    }
}
