//! A snapshot of the synth's state, for the editor to draw.

use arrayvec::ArrayVec;

use super::clock::LFOS;
use super::route::ModSource;
use crate::effects::EffectLevels;
use crate::engines::sample::SamplePositions;
use crate::params::modulation::{FUNCTIONS, MATRIX_LFOS, SOURCE_ENVELOPES};
use crate::params::{Id, params};

/// The sources that the player moves.
pub(super) const GESTURES: [ModSource; 5] =
    [ModSource::ModWheel, ModSource::Pressure, ModSource::Timbre, ModSource::Bend, ModSource::ReleaseVelocity];

/// The envelopes, LFOs and functions are listed for the effects and again for the voice. Velocity and the gestures
/// follow them.
const MOST_SOURCES: usize = 2 * (SOURCE_ENVELOPES + MATRIX_LFOS + FUNCTIONS) + 1 + GESTURES.len();

/// A snapshot of the synth. Whatever belongs to one voice is taken from the newest.
#[derive(Clone, Debug, PartialEq)]
pub struct Status {
    pub effects: EffectLevels,
    /// The step of its pattern that the arpeggiator is on.
    pub arp_step: Option<usize>,
    pub note: Option<NoteStatus>,
    /// Each parameter that the matrix or the host has moved, with its value. The effects' parameters come first, then
    /// the voice's.
    pub values: Vec<(Id, f32)>,
    /// The modulation sources that are in use, with their values. Those for the effects come first, then those for the
    /// voice.
    pub sources: ArrayVec<(ModSource, f32), MOST_SOURCES>,
    /// The cycles that vibrato, tremolo and the matrix's LFOs have made.
    pub lfo_cycles: [Option<f32>; LFOS],
    /// Each function's position, as a fraction of its duration.
    pub function_places: [Option<f32>; FUNCTIONS],
    pub sample: SamplePositions,
}

impl Default for Status {
    /// Reserves space for every parameter twice, so that filling in the status never allocates.
    fn default() -> Self {
        Self::empty(Vec::with_capacity(2 * params().count()))
    }
}

impl Status {
    fn empty(mut values: Vec<(Id, f32)>) -> Self {
        values.clear();
        Self {
            effects: EffectLevels::default(),
            arp_step: None,
            note: None,
            values,
            sources: ArrayVec::new(),
            lfo_cycles: [None; LFOS],
            function_places: [None; FUNCTIONS],
            sample: SamplePositions::default(),
        }
    }

    pub(super) fn clear(&mut self) {
        *self = Self::empty(std::mem::take(&mut self.values));
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct NoteStatus {
    /// The seconds since the note began, and for how many of them it was held.
    pub age: f32,
    pub held_for: f32,
    /// The pitch, as a fractional MIDI note number.
    pub pitch: f32,
}
