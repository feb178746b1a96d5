//! What the synth tells every bank in each tick, and how a bank's notes age.

use crate::dsp::lanes::*;
use crate::engines::{Notes, Overrides, Tick};
use crate::params::{Params, Sections};
use crate::synth::clock::Clock;
use crate::synth::keyboard::Channels;
use crate::synth::prepared::PreparedPatch;
use crate::synth::smoother::Smoother;

/// Bends, pressure and controllers arrive in steps, and are smoothed over this many seconds.
pub const GESTURE_TIME: f32 = 0.006;

/// What all banks see in one tick.
pub struct VoiceContext<'a> {
    pub width: Width,
    pub rate: f32,
    /// The frequency of pitch 69.
    pub reference: f32,
    pub params: &'static Params,
    pub smoother: &'a Smoother,
    pub changed: Sections,
    /// Whether the player may have moved anything since the last tick.
    pub has_player_input: bool,
    pub patch: &'a PreparedPatch,
    pub clock: &'a Clock,
    pub channels: &'a Channels,
}

impl VoiceContext<'_> {
    #[inline(always)]
    pub fn tick<'a>(&'a self, notes: &'a Notes, overrides: &'a Overrides) -> Tick<'a> {
        Tick {
            width: self.width,
            rate: self.rate,
            clock: self.clock.samples,
            params: self.params,
            engines: &self.params.engines,
            values: &self.smoother.values,
            overrides,
            changed: self.changed,
            edits: &self.smoother.edits,
            notes,
            frequency: &Lanes::ZERO,
            is_muted: false,
        }
    }
}

/// Returns the notes' age at the end of the tick, and the coefficient with which gestures are smoothed in it. That is 1
/// for a new note.
#[inline(always)]
pub fn age_and_smoothing<S: Span>(simd: S, tick: &Tick) -> (Floats<S>, Floats<S>) {
    let seconds = tick.seconds(simd);
    let follow = tick.fresh(simd).select(splat(simd, 1.0), seconds / (seconds + GESTURE_TIME));
    (tick.notes.age.load(simd) + seconds, follow)
}

/// Ends a tick. The notes take this age, and none of them is fresh any more.
#[inline(always)]
pub fn end_tick<S: Span>(notes: &mut Notes, age: Floats<S>) {
    notes.age = age.into();
    notes.held_for = notes.held.or(notes.fresh).mask(age.simd).select(age, notes.held_for.load(age.simd)).into();
    notes.fresh = LaneSet::NONE;
    notes.onset = Lanes::ZERO;
}
