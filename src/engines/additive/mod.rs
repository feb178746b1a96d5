//! Additive synthesis. Here the lanes hold one voice's partials, so that a single note is cheap too.

mod base;
mod oscillators;
mod recorded;
mod scratch;
mod shape;
#[cfg(test)]
mod tests;
mod voice;

use oscillators::mix;
pub use scratch::Scratch;
pub use shape::partials;
use shape::shape;
use voice::{AdditiveVoice, SkippedCycles};

use super::{Engine, EngineResources, Tick, VoiceSound};
use crate::dsp::lanes::*;
use crate::dsp::math::OCTAVES_PER_DECIBEL;
use crate::params::engines::Spectrum;

#[derive(Default)]
pub struct Additive {
    pub voices: AdditiveVoices,
    was_spread: bool,
}

/// The voices of one bank. Capacity for every lane is reserved at the start, and costs no real memory until it is used.
pub struct AdditiveVoices(Vec<AdditiveVoice>);

impl Default for AdditiveVoices {
    fn default() -> Self {
        Self(Vec::with_capacity(LANES))
    }
}

impl AdditiveVoices {
    #[cold]
    #[inline(never)]
    pub fn fill_to(&mut self, count: usize) {
        self.0.resize_with(count, AdditiveVoice::default);
    }
}

impl Additive {
    /// Resets the engine. The voices keep nothing from one note to the next, and so need no clearing.
    pub fn reset(&mut self) {
        self.was_spread = false;
    }
}

impl Engine for Additive {
    #[inline(always)]
    fn render<S: Span>(&mut self, simd: S, tick: &Tick, resources: &mut EngineResources, out: &mut VoiceSound) {
        let simd = simd.whole();
        let ids = &tick.engines.additive;
        let scratch = &mut *resources.additive;
        scratch.base.select(tick.choice(ids.spectrum), tick.values[ids.division]);
        let is_spread = tick.any(tick.get(simd, ids.spread).simd_gt(0.0));
        out.has_side = std::mem::replace(&mut self.was_spread, is_spread) || is_spread;
        let (seconds, has_formant) = (tick.seconds(simd), tick.in_use(ids.formant_gain));
        let channels = 1 + usize::from(out.has_side);
        let recording = resources.recording.as_deref().filter(|_| tick.choice(ids.spectrum) == Spectrum::Recording);
        let noisy = recording.filter(|_| tick.in_use(tick.engines.resynth.noise));

        for lane in tick.notes.live {
            if lane >= self.voices.0.len() {
                self.voices.fill_to(lane + 1);
            }
            let voice = &mut self.voices.0[lane];
            let fresh = tick.notes.fresh.contains(lane);
            if fresh {
                (voice.hertz, voice.loss, voice.sounding) = (tick.frequency[lane], 0.0, 0);
                voice.skipped = SkippedCycles::default();
                voice.reader.restart();
            }
            let is_bent = voice.hertz != tick.frequency[lane];
            let is_reshaped = if tick.is_muted { fresh } else { tick.changed(ids.section) || (has_formant && is_bent) };
            if is_reshaped {
                voice.groups = shape(simd, tick, lane, &scratch.base, &mut voice.shaped);
            }
            let loss = tick.get_lane(lane, ids.decay) * seconds[lane] * OCTAVES_PER_DECIBEL;
            voice.loss += loss;
            let is_still = !is_bent && !is_reshaped && loss == 0.0;
            let mut is_steady = std::mem::replace(&mut voice.is_settled, is_still) && is_still;
            if let Some(recording) = recording {
                if is_reshaped {
                    voice.reader.reshape(simd, &voice.shaped[..voice.groups], &scratch.base.weights);
                }
                is_steady &= !voice.reader.advance(simd, tick, lane, recording, &mut scratch.spectra);
                if !is_steady && !tick.is_muted {
                    voice.groups = voice.reader.write(simd, &mut voice.shaped);
                }
                out.finished.set(lane, voice.reader.playhead.has_ended);
            }
            if tick.is_muted {
                voice.skip_tick(tick, lane, seconds[lane]);
                continue;
            }
            // The recording's noise is read first, so that the wait for memory overlaps the work on the partials. It
            // goes to the mid channel only.
            let mut rest = match noisy {
                Some(recording) => voice.reader.playhead.noise(simd, recording, tick.clock, tick.notes.seed[lane]),
                None => [splat(simd, 0.0); 2],
            };
            let (active, sliding) = match (is_steady, recording) {
                (true, None) => (voice.hold(simd, &mut scratch.oscillators), 0),
                (true, Some(_)) => (voice.glide(simd, channels, &mut scratch.oscillators), voice.sliding),
                (false, _) => {
                    let step = recording.map_or(0.0, |_| voice.reader.step);
                    (voice.advance(simd, tick, lane, out.has_side, step, &mut scratch.oscillators), voice.sliding)
                }
            };
            for (channel, [early, late]) in scratch.rows.iter_mut().enumerate().take(channels) {
                let halves = mix(simd, &scratch.oscillators[..active], channel, sliding, &mut scratch.sums);
                (early[lane], late[lane]) =
                    ((halves[0].load(simd) + rest[0]).into(), (halves[1].load(simd) + rest[1]).into());
                rest = [splat(simd, 0.0); 2];
            }
        }
        if tick.is_muted {
            return;
        }
        for (block, halves) in [&mut out.mid, &mut out.side].into_iter().zip(&scratch.rows).take(channels) {
            for (samples, rows) in block.as_chunks_mut().0.iter_mut().zip(halves) {
                transpose(simd, rows, tick.notes.live, samples);
            }
        }
    }
}
