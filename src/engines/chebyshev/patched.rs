//! Another source in the place of the cosine.
//!
//! The curve is made free of aliases and of an offset for a cosine alone. So any other input is oversampled, and the
//! result is centred.

use crate::dsp::dc_blocker::DcBlocker;
use crate::dsp::decimator::{Decimator, Oversampled};
use crate::dsp::interpolator::Interpolator;
use crate::dsp::lanes::*;
use crate::dsp::ramp::Ramp;
use crate::engines::Tick;

/// In hertz.
const OFFSET_CUT: f32 = 15.0;

#[derive(Default)]
pub struct Patched {
    kept: Ramp,
    interpolator: Interpolator,
    decimator: Decimator,
    dc_blocker: DcBlocker,
}

fn factor(tick: &Tick) -> usize {
    tick.choice(tick.params.main.oversampling).factor()
}

impl Patched {
    /// Returns the curve's input at the higher rate, in `room`. Past -1 and 1 the polynomials would soar.
    #[inline(never)]
    pub fn blend<'a, S: Span>(
        &mut self,
        simd: S,
        tick: &Tick,
        input: &Block,
        cosine: &mut Block,
        room: &'a mut Oversampled,
    ) -> &'a mut [Lanes] {
        outlined!(simd, {
            let mut kept = self.kept.to(-tick.get(simd, tick.params.main.input_level) + 1.0, tick.fresh(simd));
            for (cosine, input) in cosine.iter_mut().zip(input) {
                cosine.store(cosine.load(simd).mul_add(kept.step(), input.load(simd)));
            }
            let samples = self.interpolator.raise(simd, factor(tick), tick.notes.fresh, cosine, room);
            for sample in &mut *samples {
                sample.store(sample.load(simd).max(-1.0).min(1.0));
            }
            samples
        })
    }

    #[inline(never)]
    pub fn finish<S: Span>(&mut self, simd: S, tick: &Tick, room: &mut Oversampled, out: &mut Block) {
        outlined!(simd, {
            // A note starts from the curve's height at silence, which is no part of its sound.
            self.dc_blocker.start_from(tick.fresh(simd), room[0].load(simd));
            let corner = OFFSET_CUT / (tick.rate * factor(tick) as f32);
            self.dc_blocker.process(simd, corner, LaneSet::NONE.mask(simd), &mut room[..out.len() * factor(tick)]);
            self.decimator.process(simd, factor(tick), tick.fresh(simd), room, out);
        })
    }
}
