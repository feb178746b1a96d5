//! The voice's sample source, which plays a file or a built-in table under its own envelope.

use super::{Played, SoundSource, SourceResources, is_heard};
use crate::dsp::adsr::Adsr;
use crate::dsp::lanes::*;
use crate::dsp::ramp::Ramp;
use crate::engines::sample::{SamplePositions, Sampler};
use crate::engines::{Tick, VoiceSound};
use crate::params::voice::EngineInput;

pub struct SampleSource {
    pub sampler: Sampler,
    envelope: Adsr,
    level: Ramp,
    /// The serial of the supply's sample that was played in the last tick, or `None` if none was.
    played: Option<u32>,
}

impl SoundSource for SampleSource {
    #[inline(always)]
    fn is_patched(tick: &Tick) -> bool {
        tick.choice(tick.params.main.input) == EngineInput::Sample
    }

    fn new(_: f32) -> Self {
        Self { sampler: Sampler::default(), envelope: Adsr::default(), level: Ramp::default(), played: None }
    }

    fn reset(&mut self, _: f32) {
        self.envelope = Adsr::default();
        // This makes every player restart on the next tick.
        self.played = None;
    }

    #[inline(always)]
    fn render<S: Span>(
        &mut self,
        tick: &Tick,
        age: Floats<S>,
        is_patched: bool,
        resources: &mut SourceResources,
        own: &mut VoiceSound,
    ) -> Played<S> {
        // After the level goes to zero, the source plays one more tick, in which its gain ramps down.
        if tick.in_use(tick.params.sample.level) || is_patched || self.played.is_some() {
            self.play(age.simd, tick, is_patched, resources, own)
        } else {
            Played::nothing(age.simd, LaneSet::ALL)
        }
    }
}

impl SampleSource {
    #[inline(never)]
    fn play<S: Span>(
        &mut self,
        simd: S,
        tick: &Tick,
        is_patched: bool,
        resources: &mut SourceResources,
        own: &mut VoiceSound,
    ) -> Played<S> {
        outlined!(simd, {
            let ids = &tick.params.sample;
            let supply = &mut resources.sample;
            supply.is_played |= tick.in_use(ids.level) || is_patched;
            let envelope = tick.envelope(simd, &mut self.envelope, &ids.envelope) * supply.gain;
            let played = self.played.take();
            if played.is_none() {
                self.level = Ramp::default();
            }
            let level = self.level.to(envelope * tick.get(simd, ids.level), tick.fresh(simd));
            let finished = if tick.in_use(ids.level) { self.envelope.finished(simd) } else { LaneSet::ALL };
            let is_needed = is_heard(tick, &level) || is_patched && tick.any(envelope.simd_gt(0.0));
            let Some(prepared) = supply.prepared.as_deref().filter(|_| is_needed) else {
                return Played::nothing(simd, finished);
            };
            // After a pause or a change of sample, the notes resume at the point that they would have reached, so that
            // raising the level does not retrigger them.
            let starting = if played == Some(supply.serial) { tick.notes.fresh } else { LaneSet::ALL };
            self.played = Some(supply.serial);
            self.sampler.render(simd.whole(), tick, prepared, starting, &mut resources.sampler_scratch, own);
            Played { level: Some(level), envelope, finished: finished.or(own.finished) }
        })
    }

    pub fn report(&self, lane: usize, places: &mut SamplePositions) {
        if self.played.is_some() {
            self.sampler.report(lane, places);
        }
    }
}
