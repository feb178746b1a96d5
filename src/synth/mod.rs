//! The instrument itself: events in, stereo sound out. It knows no plugin framework and no files.

pub mod event;
pub mod function;
pub mod patch;
pub mod reverb;
pub mod route;
pub mod scale;

use crate::dsp::TICK;
use crate::params::Id;
use event::{Event, Note, Transport};
use patch::Patch;

/// Samples between an event and its sound, at every rate and setting.
pub const LATENCY: usize = TICK;

/// The audio thread's half. Only `new` and dropping allocate or free.
pub struct Synth;

/// The other threads' half.
pub struct Loader;

impl Loader {
    /// Hands over all of the patch but its parameter values, which go through [`Synth::set`]. It may take a while,
    /// and once it returns the synth's next tick has it.
    pub fn load(&mut self, _patch: &Patch) {}
}

impl Synth {
    pub fn new(_rate: f32, _patch: &Patch) -> (Self, Loader) {
        (Self, Loader)
    }

    /// Sets a parameter, in plain units. It is smoothed if anything is sounding. Cheap enough for every sample.
    pub fn set(&mut self, _id: Id, _value: f32) {}

    /// Takes an event at the sample that `process` has reached.
    pub fn send(&mut self, _event: Event) {}

    /// Gives the host's time at the sample that `process` has reached.
    pub fn set_transport(&mut self, _transport: Transport) {}

    /// In an offline bounce the synth may wait for work that in real time it would take up when ready.
    pub fn set_offline(&mut self, _offline: bool) {}

    /// Overwrites both channels with the next samples. Any length will do, and none changes the sound.
    pub fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        left.fill(0.0);
        right.fill(0.0);
    }

    /// Silences everything and restarts the random sources, so that what follows repeats exactly.
    pub fn reset(&mut self) {}

    /// The next note that has stopped sounding. Every note-on is answered once.
    pub fn pop_ended(&mut self) -> Option<Note> {
        None
    }

    pub fn voice_count(&self) -> usize {
        0
    }

    /// One bit for each key that is down.
    pub fn keys_down(&self) -> u128 {
        0
    }

    /// Whether the output will stay zero until the next note.
    pub fn is_silent(&self) -> bool {
        true
    }

    /// How many samples the sound may go on after the last voice has ended.
    pub fn tail(&self) -> u32 {
        0
    }
}
