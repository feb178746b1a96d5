//! Everything that moves a voice's pitch.

use super::VoiceContext;
use super::lfo::VoiceLfo;
use crate::dsp::easing::Easing;
use crate::dsp::lanes::*;
use crate::dsp::math::{only, to_ints};
use crate::dsp::pitch::keys_to_hertz;
use crate::dsp::random;
use crate::engines::Tick;
use crate::synth::keyboard::Voices;

pub(super) const VIBRATO: usize = 0;
const DRIFT_SEED: i32 = 0x1b87_3593;

#[derive(Default)]
pub struct VoicePitch {
    pub(super) vibrato: VoiceLfo,
    /// The drift's position along its random curve, counted in random points.
    drifted: Lanes,
    /// Smooths the key's pitch plus its glide, after the glide time has jumped.
    easing: Easing,
}

/// Clamps a frequency to the range that [`Tick::frequency`] promises to the engines.
#[inline(always)]
pub fn bounded<S: Span>(hertz: Floats<S>) -> Floats<S> {
    hertz.max(0.01).min(100_000.0)
}

#[inline(always)]
pub fn hertz<S: Span>(context: &VoiceContext, pitch: Floats<S>) -> Floats<S> {
    keys_to_hertz(pitch, context.reference)
}

impl VoicePitch {
    /// The pitch at the end of the tick, as a fractional MIDI note number.
    #[inline(always)]
    pub fn advance<S: Span>(
        &mut self,
        tick: &Tick,
        context: &VoiceContext,
        voices: &mut Voices,
        age: Floats<S>,
    ) -> Floats<S> {
        let simd = age.simd;
        let ids = tick.params;
        let step = voices.glide_span.load(simd) * tick.seconds(simd) / tick.get(simd, ids.keys.glide).max(1e-9);
        let glide = (voices.glide.load(simd).abs() - step).max(0.0).copysign(voices.glide.load(simd));
        voices.glide = glide.into();
        // A slur moves the key and the glide by opposite steps, so it is their sum that must be eased.
        let glided = voices.pitch.load(simd) + glide;
        let glide = glide + (tick.ease(&mut self.easing, tick.edits.has_jump(&[ids.keys.glide]), glided) - glided);

        let mut cents =
            tick.get(simd, ids.unison.detune).mul_add(voices.detune_place.load(simd), tick.get(simd, ids.pitch.fine));
        self.drifted = tick
            .seconds(simd)
            .mul_add(tick.get(simd, ids.drift.rate), only(!tick.fresh(simd), self.drifted.load(simd)))
            .into();
        if tick.in_use(ids.drift.pitch) {
            cents = self.drift(simd, tick, 0).mul_add(tick.get(simd, ids.drift.pitch), cents);
        }
        let mut moved = cents.mul_add(0.01, tick.get(simd, ids.pitch.transpose)) + voices.bend.load(simd) + glide;
        if tick.in_use(ids.vibrato.depth) {
            moved = self
                .vibrato
                .advance(tick, context.clock, VIBRATO, age)
                .mul_add(tick.get(simd, ids.vibrato.depth), moved);
        }
        voices.pitch.load(simd) + moved
    }

    /// Returns the drift, after Strang: a slow random curve from -1 to 1, which differs for each note and each
    /// `stream`.
    #[inline(always)]
    pub fn drift<S: Span>(&self, simd: S, tick: &Tick, stream: u32) -> Floats<S> {
        let (place, seed) = (self.drifted.load(simd), tick.notes.seed.load(simd) ^ DRIFT_SEED.rotate_left(stream * 8));
        random::smooth(seed, to_ints(place), place.fract())
    }
}
