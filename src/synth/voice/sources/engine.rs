//! The voice's main engine.

use super::{SoundSource, SourceResources, is_heard};
use crate::dsp::lanes::*;
use crate::dsp::ramp::{Line, Ramp};
use crate::engines::{EngineSet, Sound, Tick};

pub struct EngineSource {
    engines: EngineSet,
    level: Ramp,
}

impl SoundSource for EngineSource {
    fn new(rate: f32) -> Self {
        Self { engines: EngineSet::new(rate), level: Ramp::default() }
    }

    /// It comes first, and so overwrites `out`.
    #[inline(always)]
    fn mix<S: Simd>(&mut self, tick: &Tick, age: Floats<S>, resources: &mut SourceResources, out: &mut Sound) {
        let simd = age.simd;
        let ids = &tick.params.source;
        let level = self.level.to(tick.get(simd, ids.level), tick.fresh(simd));
        let is_muted = !is_heard(tick, &level);
        self.engines.render(tick.choice(ids.engine), &Tick { is_muted, ..*tick }, &mut resources.engines, out);
        if is_muted {
            out.mid = SILENT_BLOCK;
            out.has_side = false;
            out.finished = LaneSet::NONE;
        } else if tick.any(level.value.simd_ne(1.0) | level.slope.simd_ne(0.0)) {
            scale(level, out);
        }
    }
}

#[inline(always)]
fn scale<S: Simd>(gain: Line<S>, sound: &mut Sound) {
    for block in [&mut sound.mid, &mut sound.side].into_iter().take(1 + usize::from(sound.has_side)) {
        let mut gain = gain;
        for sample in block {
            *sample = (sample.load(gain.value.simd) * gain.step()).into();
        }
    }
}
