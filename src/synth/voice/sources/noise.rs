//! Coloured noise.

use super::{SoundSource, SourceResources, add, is_heard};
use crate::dsp::lanes::*;
use crate::dsp::noise::{Color, Noise};
use crate::dsp::ramp::Ramp;
use crate::engines::{Sound, Tick};
use crate::params::Choice;
use crate::params::voice::NoiseColor;

/// Keeps the noise's random numbers apart from the engine's.
const SEED: i32 = 0x6c07_8965;

/// A filter for each [`NoiseColor`], in its order.
pub fn colors(rate: f32) -> Box<[Color]> {
    let rate = Noise::own_rate(rate);
    let sloped = |steps| Color::sloped(steps, rate);
    let filter = |color: &NoiseColor| match color {
        NoiseColor::White => sloped(0),
        NoiseColor::Pink => sloped(-1),
        NoiseColor::Brown => sloped(-2),
        NoiseColor::Black => sloped(-4),
        NoiseColor::Blue => sloped(1),
        NoiseColor::Violet => sloped(2),
        NoiseColor::Grey => Color::grey(rate),
    };
    NoiseColor::ALL.iter().map(filter).collect()
}

pub struct NoiseSource {
    noise: Noise,
    level: Ramp,
}

impl SoundSource for NoiseSource {
    fn new(rate: f32) -> Self {
        Self { noise: Noise::new(rate), level: Ramp::default() }
    }

    #[inline(always)]
    fn mix<S: Simd>(&mut self, tick: &Tick, age: Floats<S>, resources: &mut SourceResources, out: &mut Sound) {
        let simd = age.simd;
        let ids = &tick.params.noise;
        self.noise.restart(tick.notes.fresh);
        let level = self.level.to(tick.get(simd, ids.level), tick.fresh(simd));
        if is_heard(tick, &level) {
            let color = &resources.noise_colors[tick.choice(ids.color).index()];
            let noise = &mut resources.scratch.mid;
            self.noise.render(color, tick.notes.seed.load(simd) ^ SEED, tick.clock, noise);
            add(level, noise, &mut out.mid);
            out.finished = LaneSet::NONE;
        }
    }
}
