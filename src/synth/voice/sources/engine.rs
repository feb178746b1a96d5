//! The voice's main engine.

use super::is_heard;
use crate::dsp::lanes::*;
use crate::dsp::ramp::{Line, Ramp};
use crate::engines::{EngineResources, EngineSet, Tick, VoiceSound};

pub struct EngineSource {
    pub engines: EngineSet,
    level: Ramp,
}

impl EngineSource {
    pub fn new(rate: f32) -> Self {
        Self { engines: EngineSet::new(rate), level: Ramp::default() }
    }

    pub fn reset(&mut self, rate: f32) {
        self.engines.reset(rate);
        self.level = Ramp::default();
    }

    /// Overwrites `out` with one tick, at its level.
    #[inline(always)]
    pub fn render<S: Span>(&mut self, simd: S, tick: &Tick, resources: &mut EngineResources, out: &mut VoiceSound) {
        let ids = &tick.params.main;
        let level = self.level.to(tick.get(simd, ids.level), tick.fresh(simd));
        let is_muted = !is_heard(tick, &level);
        self.engines.render(simd, tick.choice(ids.engine), &Tick { is_muted, ..*tick }, resources, out);
        if is_muted {
            silence(simd, &mut out.mid);
            out.has_side = false;
            out.finished = LaneSet::NONE;
        } else if tick.any(level.value.simd_ne(1.0) | level.slope.simd_ne(0.0)) {
            scale(level, out);
        }
    }
}

#[inline(always)]
fn scale<S: Span>(gain: Line<S>, sound: &mut VoiceSound) {
    for block in [&mut sound.mid, &mut sound.side].into_iter().take(1 + usize::from(sound.has_side)) {
        let mut gain = gain;
        for sample in block {
            sample.store(sample.load(gain.value.simd) * gain.step());
        }
    }
}
