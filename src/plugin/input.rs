//! What a host sends during a block, in one form for both CLAP and VST3.

use crate::params::{DEFAULT_TEMPO, Id};
use crate::synth::event::{Event, Note, NoteFilter, Transport};

const PROGRAM_CHANGE: u8 = 0xc;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Input {
    Event(Event),
    /// Automation: a parameter's new normalized value.
    Value(Id, f32),
    /// Modulation of all notes: an offset to the parameter's normalized value.
    Modulation(Id, f32),
    Program(u8),
    Transport(Transport),
}

impl Input {
    pub fn of_midi([status, first, second]: [u8; 3]) -> Option<Self> {
        let (first, second) = (first & 0x7f, second & 0x7f);
        match status >> 4 {
            PROGRAM_CHANGE => Some(Self::Program(first)),
            _ => Event::of_midi(status, first, second).map(Self::Event),
        }
    }

    /// Takes whatever the host knows of its time: the tempo, and the beat if it is playing.
    pub fn of_transport(tempo: Option<f64>, beats: Option<f64>) -> Self {
        let tempo = tempo.filter(|tempo| (1.0..=10_000.0).contains(tempo)).unwrap_or(DEFAULT_TEMPO);
        Self::Transport(Transport { tempo, beats: beats.filter(|beats| beats.is_finite()) })
    }
}

/// Makes a filter from the channel, key and id by which both formats address notes. In each, -1 matches any note.
pub fn note_filter(channel: i16, key: i16, id: i32) -> NoteFilter {
    let below = |number: i16, limit: u8| u8::try_from(number).ok().filter(|number| *number < limit);
    NoteFilter { channel: below(channel, 16), key: below(key, 128), id: (id != -1).then_some(id) }
}

/// The note that a note-on starts, or `None` if it names no key.
pub fn note_named(name: NoteFilter) -> Option<Note> {
    Some(Note { channel: name.channel.unwrap_or(0), key: name.key?, id: name.id })
}
