//! A voice's amplifier: everything that changes its level, and the decision that it has ended.

use super::VoiceContext;
use super::expression::NoteControls;
use super::lfo::VoiceLfo;
use super::matrix::approach;
use super::pitch::VoicePitch;
use crate::dsp::adsr::Adsr;
use crate::dsp::easing::Easing;
use crate::dsp::lanes::*;
use crate::dsp::math::{decibels_to_gain, lerp, only};
use crate::engines::Tick;
use crate::synth::keyboard::Voices;

/// One voice at full velocity, centred, peaks at -15 dBFS, which leaves room for chords.
const VOICE_GAIN: f32 = 0.25;
/// A stolen or choked voice fades out over this many seconds.
const FADE_TIME: f32 = 0.006;
pub(super) const TREMOLO: usize = 1;

#[derive(Default)]
pub struct Amp {
    envelope: Adsr,
    pub(super) tremolo: VoiceLfo,
    /// Smooths the gain after a jump. A route can drive the gain hard into the top of its range, which would leave a
    /// corner.
    eased_gain: Easing,
    volume: Lanes,
    /// The progress of a stolen or choked voice's fade-out, from 0 to 1.
    faded: Lanes,
}

impl Amp {
    #[inline(always)]
    pub fn follow_volume<S: Span>(&mut self, expression: &NoteControls, follow: Floats<S>) {
        self.volume = approach(self.volume.load(follow.simd), expression.volume.load(follow.simd), follow).into();
    }

    /// The gain at the end of the tick, and the lanes that will never sound again.
    #[inline(always)]
    pub fn advance<S: Span>(
        &mut self,
        tick: &Tick,
        context: &VoiceContext,
        voices: &Voices,
        pitch: &VoicePitch,
        age: Floats<S>,
    ) -> (Floats<S>, LaneSet) {
        let simd = age.simd;
        let ids = tick.params;
        let envelope = tick.envelope(simd, &mut self.envelope, &ids.amp.envelope);
        let has_jumped = tick.edits.has_jump(&[ids.amp.gain]) && tick.overrides.get(ids.amp.gain).is_some();
        let mut decibels = tick.ease(&mut self.eased_gain, has_jumped, tick.get(simd, ids.amp.gain));
        if tick.in_use(ids.tremolo.depth) {
            decibels = self
                .tremolo
                .advance(tick, context.clock, TREMOLO, age)
                .mul_add(tick.get(simd, ids.tremolo.depth), decibels);
        }
        if tick.in_use(ids.drift.level) {
            decibels = pitch.drift(simd, tick, 1).mul_add(tick.get(simd, ids.drift.level), decibels);
        }

        let fade_step = tick.seconds(simd) / voices.fade_time.load(simd).max(FADE_TIME);
        let faded = only(voices.fading.mask(simd), (self.faded.load(simd) + fade_step).min(1.0));
        // A note that is stolen before its first tick never sounds.
        let faded = voices.fading.and(tick.notes.fresh).mask(simd).select(splat(simd, 1.0), faded);
        self.faded = faded.into();

        let velocity = tick.notes.velocity.load(simd);
        let velocity_gain = lerp(splat(simd, 1.0), velocity * velocity, tick.get(simd, ids.amp.velocity));
        let fade = (faded * faded).mul_add(faded.mul_sub(2.0, 3.0), 1.0);
        let gain = envelope
            * decibels_to_gain(decibels)
            * velocity_gain
            * fade
            * self.volume.load(simd)
            * voices.unison_gain.load(simd);

        let mut finished = self.envelope.finished(simd).or(LaneSet::of(faded.simd_ge(1.0)));
        if !tick.in_use(ids.amp.envelope.sustain) {
            finished = finished.or(LaneSet::of(envelope.simd_eq(0.0)));
        }
        (gain * VOICE_GAIN, finished)
    }
}
