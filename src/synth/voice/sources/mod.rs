//! The sound sources that a voice mixes before its filters: the engine, the layer, the sample and the noise.

mod engine;
mod layer;
mod memory;
mod noise;
mod resources;
mod sample;
mod sound_source;

use engine::EngineSource;
use layer::LayerSource;
pub use memory::{MemoryNeeds, SourceMemory};
use noise::NoiseSource;
pub use resources::{SampleSupply, SourceResources};
use sample::SampleSource;
use sound_source::{Played, SoundSource, add, is_heard};

use crate::dsp::lanes::*;
use crate::dsp::math::only;
use crate::dsp::ramp::Ramp;
use crate::engines::sample::SamplePositions;
use crate::engines::{Tick, VoiceSound};

/// Buffers for the separate sounds of the layer, the sample and the noise. Nothing is kept in them between calls.
pub type OwnSounds = [VoiceSound; 3];

pub struct Sources {
    engine: EngineSource,
    layer: LayerSource,
    sample: SampleSource,
    noise: NoiseSource,
    input_gain: Ramp,
}

impl Sources {
    pub fn new(rate: f32) -> Self {
        Self {
            engine: EngineSource::new(rate),
            layer: LayerSource::new(rate),
            sample: SampleSource::new(rate),
            noise: NoiseSource::new(rate),
            input_gain: Ramp::default(),
        }
    }

    pub fn reset(&mut self, rate: f32) {
        self.engine.reset(rate);
        self.layer.reset(rate);
        self.sample.reset(rate);
        self.noise.reset(rate);
        self.input_gain = Ramp::default();
    }

    /// Overwrites `out` with one tick of all the sources, mixed.
    #[inline(always)]
    pub fn render<S: Span>(
        &mut self,
        tick: &Tick,
        age: Floats<S>,
        resources: &mut SourceResources,
        own: &mut OwnSounds,
        out: &mut VoiceSound,
    ) {
        let simd = age.simd;
        let [layer_sound, sample_sound, noise_sound] = own;
        let layer = play(&mut self.layer, tick, age, &mut self.input_gain, resources, layer_sound);
        let sample = play(&mut self.sample, tick, age, &mut self.input_gain, resources, sample_sound);
        let noise = play(&mut self.noise, tick, age, &mut self.input_gain, resources, noise_sound);

        resources.engines.input.is_patched =
            LayerSource::is_patched(tick) || SampleSource::is_patched(tick) || NoiseSource::is_patched(tick);
        self.engine.render(simd, tick, &mut resources.engines, out);
        resources.engines.input.is_patched = false;
        // The layer can modulate all that comes before it.
        mix::<S, LayerSource>(tick, &layer, layer_sound, out);
        mix::<S, SampleSource>(tick, &sample, sample_sound, out);
        mix::<S, NoiseSource>(tick, &noise, noise_sound, out);
        tick.silence_before_onset(simd, &mut out.mid);
        if out.has_side {
            tick.silence_before_onset(simd, &mut out.side);
        }
    }

    pub fn swap_memory(&mut self, memory: &mut SourceMemory) {
        self.engine.engines.swap_memory(&mut memory.engine);
        self.layer.engines.swap_memory(&mut memory.layer);
        self.sample.sampler.swap_memory(&mut memory.vocoders);
    }

    pub fn report(&self, lane: usize, places: &mut SamplePositions) {
        self.sample.report(lane, places);
    }
}

/// Renders a source, and makes it the engine's input if it is patched in.
#[inline(always)]
fn play<S: Span, T: SoundSource>(
    source: &mut T,
    tick: &Tick,
    age: Floats<S>,
    input_gain: &mut Ramp,
    resources: &mut SourceResources,
    own: &mut VoiceSound,
) -> Played<S> {
    let is_patched = T::is_patched(tick);
    let played = source.render(tick, age, is_patched, resources, own);
    if is_patched {
        patch(tick, played.envelope, input_gain, played.level.map(|_| &own.mid), &mut resources.engines.input.sound);
    }
    played
}

#[inline(never)]
fn patch<S: Span>(tick: &Tick, envelope: Floats<S>, gain: &mut Ramp, sound: Option<&Block>, input: &mut Block) {
    outlined!(envelope.simd, {
        let simd = envelope.simd;
        let live = tick.notes.live.mask(simd);
        let mut gain = gain.to(only(live, envelope * tick.get(simd, tick.params.main.input_level)), tick.fresh(simd));
        for (input, sample) in input.iter_mut().zip(sound.unwrap_or(&SILENT_BLOCK)) {
            input.store(only(live, sample.load(simd) * gain.step()));
        }
        tick.silence_before_onset(simd, input);
        tick.edits.apply_dip(simd, input);
    })
}

#[inline(always)]
fn mix<S: Span, T: SoundSource>(tick: &Tick, played: &Played<S>, own: &VoiceSound, out: &mut VoiceSound) {
    out.finished = out.finished.and(played.finished);
    if let Some(level) = played.level.filter(|level| is_heard(tick, level)) {
        T::mix(tick, level, own, out);
    }
}
