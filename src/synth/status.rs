//! How the synth stands, for the editor to draw.

use arrayvec::ArrayVec;

use super::Synth;
use super::clock::LFOS;
use super::route::Source;
use crate::effects::{Effect, EffectLevels};
use crate::engines::sample::SamplePlaces;
use crate::params::modulation::{FUNCTIONS, MATRIX_LFOS, SOURCE_ENVELOPES};
use crate::params::{Id, params};

/// The sources that the player moves.
const GESTURES: [Source; 5] =
    [Source::ModWheel, Source::Pressure, Source::Timbre, Source::Bend, Source::ReleaseVelocity];

/// The envelopes, LFOs and functions are listed for the effects and again for the voice. Velocity and the gestures follow.
const MOST_SOURCES: usize = 2 * (SOURCE_ENVELOPES + MATRIX_LFOS + FUNCTIONS) + 1 + GESTURES.len();

/// A snapshot of the synth. Whatever belongs to one voice is taken from the newest.
#[derive(Clone, Debug, PartialEq)]
pub struct Status {
    pub effects: EffectLevels,
    /// The step of its pattern that the arpeggiator is on.
    pub arp_step: Option<usize>,
    pub note: Option<NoteStatus>,
    /// Each parameter that the matrix or the host has moved: of the effects, then of the voice.
    pub values: Vec<(Id, f32)>,
    /// The sources that have a value just now: for the effects, then for the voice.
    pub sources: ArrayVec<(Source, f32), MOST_SOURCES>,
    /// The cycles that vibrato, tremolo and the matrix's LFOs have made.
    pub lfo_cycles: [Option<f32>; LFOS],
    /// As shares of their time.
    pub function_places: [Option<f32>; FUNCTIONS],
    pub sample: SamplePlaces,
}

impl Default for Status {
    /// It has room for every parameter twice, so that filling it in never allocates.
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
            sample: SamplePlaces::default(),
        }
    }

    fn clear(&mut self) {
        *self = Self::empty(std::mem::take(&mut self.values));
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct NoteStatus {
    /// Seconds since it began, and for how many of them it was held.
    pub age: f32,
    pub held_for: f32,
    /// As a fractional MIDI note number.
    pub pitch: f32,
}

impl Synth {
    /// Overwrites `status`, without allocating.
    pub fn report(&self, status: &mut Status) {
        status.clear();
        let patch = &self.patches.playing;
        self.effects.report(&mut status.effects);
        self.effect_matrix.report(patch.effect_wiring.as_ref(), status);
        status.arp_step = self.keyboard.arpeggio.step();
        let Some((bank, lane)) = self.keyboard.newest().or_else(|| self.keyboard.pool.youngest()) else { return };
        self.banks.bank(bank).report(&self.clock, &patch.voice_wiring, lane, status);
        let voices = &self.keyboard.pool.banks[bank];
        status.note = Some(NoteStatus {
            age: voices.notes.age[lane],
            held_for: voices.notes.held_for[lane],
            pitch: voices.pitch[lane] + voices.glide[lane],
        });
        status.sources.push((Source::Velocity, voices.notes.velocity[lane]));
        status
            .sources
            .extend(GESTURES.map(|source| (source, voices.voice[lane].gesture(source, &self.keyboard.channels))));
    }
}
