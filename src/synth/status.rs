//! How the synth stands, for the editor to draw.

use arrayvec::ArrayVec;

use super::Synth;
use super::clock::LFOS;
use super::route::Source;
use crate::effects::{Effect, EffectLevels};
use crate::engines::MOST_OVERRIDES;
use crate::engines::sample::SamplePlaces;
use crate::params::Id;

/// The sources that the player moves.
const GESTURES: [Source; 5] =
    [Source::ModWheel, Source::Pressure, Source::Timbre, Source::Bend, Source::ReleaseVelocity];

/// What belongs to a voice is of the newest.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Status {
    pub effects: EffectLevels,
    /// The step of its pattern that the arpeggiator is on.
    pub arp_step: Option<usize>,
    pub note: Option<NoteStatus>,
    /// Each parameter that the matrix or the host has moved: of the effects, then of the voice.
    pub values: ArrayVec<(Id, f32), { 2 * MOST_OVERRIDES }>,
    /// The sources that have a value just now: for the effects, then for the voice.
    pub sources: ArrayVec<(Source, f32), 32>,
    /// The cycles that vibrato, tremolo and the matrix's LFOs have made.
    pub lfo_cycles: [Option<f32>; LFOS],
    /// As shares of their time.
    pub function_places: [Option<f32>; 2],
    pub sample: SamplePlaces,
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
        *status = Status::default();
        let patch = &self.patches.playing;
        self.effects.report(&mut status.effects);
        self.effect_matrix.report(patch.effect_wiring.as_ref(), status);
        status.arp_step = self.keyboard.arpeggio.step();
        let Some((bank, lane)) = self.keyboard.newest().or_else(|| self.keyboard.pool.youngest()) else { return };
        self.banks[bank].report(&self.clock, &patch.voice_wiring, lane, status);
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
