//! What a voice starts from: the engine, the layer and the noise.

mod engine;
mod layer;
mod noise;

use engine::EngineSource;
use layer::LayerSource;
use noise::NoiseSource;

use crate::dsp::lanes::*;
use crate::dsp::noise::Color;
use crate::dsp::ramp::Line;
use crate::engines::{EngineResources, Sound, Tick};
use crate::synth::prepared::SourceData;

/// Sixteen voices of one source, with its own level.
pub trait SoundSource {
    fn new(rate: f32) -> Self;

    /// Mixes one tick into `out`, and takes the lanes in which it may yet sound out of `out.finished`. `age` is each
    /// note's, in seconds, at the end of the tick. Must be `#[inline(always)]`, and return early when it is off.
    fn mix<S: Simd>(&mut self, tick: &Tick, age: Floats<S>, resources: &mut SourceResources, out: &mut Sound);
}

/// What the sources of all banks use in turn.
pub struct SourceResources {
    engines: EngineResources,
    noise_colors: Box<[Color]>,
    /// Room for a source's own sound, with nothing kept between calls.
    scratch: Sound,
}

impl SourceResources {
    pub fn new(rate: f32) -> Self {
        Self { engines: EngineResources::default(), noise_colors: noise::colors(rate), scratch: Sound::default() }
    }

    /// Lets go of the last data, so on the audio thread something else must still hold that.
    pub fn use_data(&mut self, data: &SourceData) {
        self.engines.recording.clone_from(&data.recording);
    }
}

pub struct Sources {
    engine: EngineSource,
    layer: LayerSource,
    noise: NoiseSource,
}

impl Sources {
    pub fn new(rate: f32) -> Self {
        Self { engine: EngineSource::new(rate), layer: LayerSource::new(rate), noise: NoiseSource::new(rate) }
    }

    /// Overwrites `out` with one tick of them all.
    #[inline(always)]
    pub fn render<S: Simd>(&mut self, tick: &Tick, age: Floats<S>, resources: &mut SourceResources, out: &mut Sound) {
        self.engine.mix(tick, age, resources, out);
        // The layer can modulate all that comes before it.
        self.layer.mix(tick, age, resources, out);
        self.noise.mix(tick, age, resources, out);
        tick.silence_before_onset(age.simd, &mut out.mid);
        if out.has_side {
            tick.silence_before_onset(age.simd, &mut out.side);
        }
    }
}

#[inline(always)]
fn is_heard<S: Simd>(tick: &Tick, level: &Line<S>) -> bool {
    tick.any(level.value.simd_ne(0.0) | level.slope.simd_ne(0.0))
}

#[inline(always)]
fn add<S: Simd>(mut gain: Line<S>, from: &Block, to: &mut Block) {
    let simd = gain.value.simd;
    for (from, to) in from.iter().zip(to) {
        *to = from.load(simd).mul_add(gain.step(), to.load(simd)).into();
    }
}
