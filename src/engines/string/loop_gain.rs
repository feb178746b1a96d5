//! The gain that the wave gets on each trip round the loop: its loss, and the blend's random sign.

use super::tuning::LoopTuning;
use crate::dsp::lanes::*;
use crate::dsp::math::{lerp, unit};
use crate::dsp::ramp::Ramp;
use crate::dsp::random;
use crate::engines::Tick;

/// After a jump of the blend, the old signs cross-fade into the new over this many seconds. A glide from the string
/// (blend 1) to the bottle (0) would pass through the drum (0.5), whose noise would stay in the loop.
const BLEND_FADE_TIME: f32 = 0.02;

#[derive(Default)]
pub struct LoopGain {
    gain: Ramp,
    /// The blend in the last tick.
    blend: Lanes,
    /// The blend that is fading out. `old_mix` is its weight, which falls from 1 to 0.
    old_blend: Lanes,
    old_mix: Ramp,
    is_fading: bool,
}

/// Returns the random sign for one sample of the tick. It is 1 with the probability `blend`, and otherwise -1.
#[inline(always)]
fn sign<S: Span>(tick: &Tick, blend: Floats<S>, index: usize) -> Floats<S> {
    let simd = blend.simd;
    let draw = random::uniform(!tick.notes.seed.load(simd), (tick.clock + index as u64) as i32);
    draw.simd_lt((blend - 0.5) * 2.0001).select(splat(simd, 1.0), splat(simd, -1.0))
}

impl LoopGain {
    /// Fills `gains` with the loop's gain for each sample. `tick` must have the loop's own sample rate.
    #[inline(always)]
    pub fn render<S: Span>(&mut self, simd: S, tick: &Tick, tuning: &LoopTuning, gains: &mut [Lanes]) {
        let id = tick.engines.string.blend;
        let blend = tick.get(simd, id);
        let last_blend = std::mem::replace(&mut self.blend, blend.into());
        if tick.edits.has_jump(&[id]) {
            self.old_blend = last_blend;
            self.old_mix = Ramp(Lanes([1.0; LANES]));
            self.is_fading = true;
        }
        let gain = tuning.gain.load(simd) * tuning.drum_gain.load(simd);
        let mut gain = self.gain.over(gains.len(), gain, tick.fresh(simd));
        if tick.any(blend.simd_lt(1.0)) {
            for (index, slot) in gains.iter_mut().enumerate() {
                slot.store(gain.step() * sign(tick, blend, index));
            }
        } else {
            for slot in gains.iter_mut() {
                slot.store(gain.step());
            }
        }
        if self.is_fading {
            self.fade(simd, tick, gains);
        }
    }

    #[cold]
    #[inline(never)]
    fn fade<S: Span>(&mut self, simd: S, tick: &Tick, gains: &mut [Lanes]) {
        outlined!(simd, {
            let step = gains.len() as f32 / (BLEND_FADE_TIME * tick.rate);
            let fresh = tick.fresh(simd);
            let left = fresh.select(splat(simd, 0.0), unit(self.old_mix.0.load(simd) - step));
            self.is_fading = tick.any(left.simd_gt(0.0));
            let mut mix = self.old_mix.over(gains.len(), left, fresh);
            for (index, slot) in gains.iter_mut().enumerate() {
                let old = slot.load(simd).abs() * sign(tick, self.old_blend.load(simd), index);
                let mix = mix.step();
                slot.store(lerp(slot.load(simd), old, mix * mix * mix.mul_add(-2.0, 3.0)));
            }
        })
    }
}
