//! Lets another source take the place of the cosine as the curve's input.
//!
//! The curve is free of aliases and of DC only for a cosine. Any other input is therefore oversampled, and the output
//! goes through a DC blocker.

use crate::dsp::dc_blocker::DcBlocker;
use crate::dsp::decimator::{Decimator, Oversampled};
use crate::dsp::interpolator::Interpolator;
use crate::dsp::lanes::*;
use crate::dsp::ramp::Ramp;
use crate::engines::Tick;

/// The DC blocker's cutoff, in hertz.
const OFFSET_CUT: f32 = 15.0;

#[derive(Default)]
pub struct InputShaper {
    kept: Ramp,
    interpolator: Interpolator,
    decimator: Decimator,
    dc_blocker: DcBlocker,
}

fn factor(tick: &Tick) -> usize {
    tick.choice(tick.params.main.oversampling).factor()
}

impl InputShaper {
    /// Mixes the input with the cosine, and returns the mix upsampled in `scratch`. It is clamped to -1 and 1, beyond
    /// which the polynomials grow steeply.
    #[inline(never)]
    pub fn blend<'a, S: Span>(
        &mut self,
        simd: S,
        tick: &Tick,
        input: &Block,
        cosine: &mut Block,
        scratch: &'a mut Oversampled,
    ) -> &'a mut [Lanes] {
        outlined!(simd, {
            let mut kept = self.kept.to(-tick.get(simd, tick.params.main.input_level) + 1.0, tick.fresh(simd));
            for (cosine, input) in cosine.iter_mut().zip(input) {
                cosine.store(cosine.load(simd).mul_add(kept.step(), input.load(simd)));
            }
            let samples = self.interpolator.raise(simd, factor(tick), tick.notes.fresh, cosine, scratch);
            for sample in &mut *samples {
                sample.store(sample.load(simd).max(-1.0).min(1.0));
            }
            samples
        })
    }

    #[inline(never)]
    pub fn finish<S: Span>(&mut self, simd: S, tick: &Tick, scratch: &mut Oversampled, out: &mut Block) {
        outlined!(simd, {
            // The curve's output for silence is an offset, so a new note starts the DC blocker from that value.
            self.dc_blocker.start_from(tick.fresh(simd), scratch[0].load(simd));
            let corner = OFFSET_CUT / (tick.rate * factor(tick) as f32);
            self.dc_blocker.process(simd, corner, LaneSet::NONE.mask(simd), &mut scratch[..out.len() * factor(tick)]);
            self.decimator.process(simd, factor(tick), tick.fresh(simd), scratch, out);
        })
    }
}
