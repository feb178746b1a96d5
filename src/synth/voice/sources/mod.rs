//! What a voice starts from: the engine, the layer, the sample and the noise.

mod engine;
mod layer;
mod memory;
mod noise;
mod sample;

use std::sync::Arc;

use engine::EngineSource;
use layer::LayerSource;
pub use memory::{MemoryNeeds, SourceMemory};
use noise::NoiseSource;
use sample::SampleSource;

use crate::dsp::lanes::*;
use crate::dsp::math::only;
use crate::dsp::noise::Color;
use crate::dsp::ramp::{Line, Ramp};
use crate::engines::sample::{Material, Room, SamplePlaces};
use crate::engines::{EngineResources, Sound, Tick};
use crate::synth::prepared::SourceData;

/// Sixteen voices of a source beside the engine, with its own level.
pub trait SoundSource {
    fn new(rate: f32) -> Self;

    /// Whether the source is patched into the engine. The choices of `engine.input` are frozen, so a new source answers
    /// from a switch of its own, or leaves this as it is.
    #[inline(always)]
    fn is_patched(_tick: &Tick) -> bool {
        false
    }

    /// Forgets all that it has played, without allocating.
    fn reset(&mut self, rate: f32);

    /// Overwrites `own` with one tick, before its envelope and level, unless it is off or is neither heard nor
    /// `is_patched`. `age` is each note's, in seconds, at the end of the tick. Must be `#[inline(always)]`, and return
    /// early when it is off.
    fn render<S: Span>(
        &mut self,
        tick: &Tick,
        age: Floats<S>,
        is_patched: bool,
        resources: &mut SourceResources,
        own: &mut Sound,
    ) -> Played<S>;

    /// Mixes what it has rendered into the sources before it.
    #[inline(always)]
    fn mix<S: Span>(_tick: &Tick, level: Line<S>, own: &Sound, out: &mut Sound) {
        add(level, own, out);
    }
}

/// What a source has made of one tick.
pub struct Played<S: Span> {
    /// Its level through the tick, with its envelope in it. `None` if it has rendered nothing.
    level: Option<Line<S>>,
    /// Its envelope at the end of the tick.
    envelope: Floats<S>,
    /// The lanes in which it will add nothing more.
    finished: LaneSet,
}

impl<S: Span> Played<S> {
    #[inline(always)]
    fn nothing(simd: S, finished: LaneSet) -> Self {
        Self { level: None, envelope: splat(simd, 0.0), finished }
    }
}

/// What the sources of all banks use in turn.
pub struct SourceResources {
    engines: EngineResources,
    noise_colors: Box<[Color]>,
    pub sample: SampleSupply,
    sampler_room: Room,
}

/// What the sample source has to play, which the synth keeps supplied.
#[derive(Default)]
pub struct SampleSupply {
    pub material: Option<Arc<Material>>,
    /// Counts the changes of material.
    pub serial: u32,
    /// Below 1 around such a change.
    pub gain: f32,
    /// Set in each tick in which a voice has a use for it.
    pub is_played: bool,
}

impl SourceResources {
    pub fn new(rate: f32) -> Self {
        Self {
            engines: EngineResources::default(),
            noise_colors: noise::colors(rate),
            sample: SampleSupply::default(),
            sampler_room: Room::default(),
        }
    }

    /// Lets go of the last data, so on the audio thread something else must still hold that.
    pub fn use_data(&mut self, data: &SourceData) {
        self.engines.recording.clone_from(&data.recording);
    }
}

/// Room for the own sounds of the layer, the sample and the noise, with nothing kept between calls.
pub type OwnSounds = [Sound; 3];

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

    /// Overwrites `out` with one tick of them all.
    #[inline(always)]
    pub fn render<S: Span>(
        &mut self,
        tick: &Tick,
        age: Floats<S>,
        resources: &mut SourceResources,
        own: &mut OwnSounds,
        out: &mut Sound,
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

    pub fn report(&self, lane: usize, places: &mut SamplePlaces) {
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
    own: &mut Sound,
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
fn mix<S: Span, T: SoundSource>(tick: &Tick, played: &Played<S>, own: &Sound, out: &mut Sound) {
    out.finished = out.finished.and(played.finished);
    if let Some(level) = played.level.filter(|level| is_heard(tick, level)) {
        T::mix(tick, level, own, out);
    }
}

#[inline(always)]
fn is_heard<S: Span>(tick: &Tick, level: &Line<S>) -> bool {
    tick.any(level.value.simd_ne(0.0) | level.slope.simd_ne(0.0))
}

#[inline(never)]
fn add<S: Span>(gain: Line<S>, own: &Sound, out: &mut Sound) {
    outlined!(gain.value.simd, {
        let simd = gain.value.simd;
        if own.has_side && !std::mem::replace(&mut out.has_side, true) {
            silence(simd, &mut out.side);
        }
        let channels = [(&own.mid, &mut out.mid), (&own.side, &mut out.side)];
        for (from, to) in channels.into_iter().take(1 + usize::from(own.has_side)) {
            let mut gain = gain;
            for (from, to) in from.iter().zip(to) {
                to.store(from.load(simd).mul_add(gain.step(), to.load(simd)));
            }
        }
    })
}
