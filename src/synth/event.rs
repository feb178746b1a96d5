//! The events that a player or a host sends to the synth, and the host's transport.

use crate::params::Id;

/// Identifies a note. Channels count from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Note {
    pub channel: u8,
    pub key: u8,
    /// The host's own number for it, if it has one.
    pub id: Option<i32>,
}

/// Selects sounding notes. A field that is `None` matches any note.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct NoteFilter {
    pub channel: Option<u8>,
    pub key: Option<u8>,
    pub id: Option<i32>,
}

impl NoteFilter {
    pub fn key(channel: u8, key: u8) -> Self {
        Self { channel: Some(channel), key: Some(key), id: None }
    }

    pub fn matches(self, note: Note) -> bool {
        // A note that began without an id can still be named by its key.
        let id_fits = self.id.is_none() || self.id == note.id || (note.id.is_none() && self.key.is_some());
        id_fits
            && self.channel.is_none_or(|channel| channel == note.channel)
            && self.key.is_none_or(|key| key == note.key)
    }
}

/// A kind of per-note expression, which shapes one note while it sounds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Expression {
    /// A pitch offset in semitones.
    Tuning,
    /// A gain from 0 to 4.
    Volume,
    /// A pan from -1 to 1.
    Pan,
    /// Pressure runs from 0 to 1, as do the kinds that follow.
    Pressure,
    Timbre,
    /// Adds to the mod wheel.
    Vibrato,
    /// Adds to controller 11.
    Dynamics,
}

/// A note, an expression or a controller message for the synth. Any value is safe, since what is out of range is
/// clamped or ignored.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Event {
    /// Velocities run from 0 to 1.
    NoteOn {
        note: Note,
        velocity: f32,
    },
    NoteOff {
        notes: NoteFilter,
        velocity: f32,
    },
    /// Ends notes at once, without their release.
    Choke {
        notes: NoteFilter,
    },
    Expression {
        notes: NoteFilter,
        kind: Expression,
        value: f32,
    },
    /// The host's polyphonic modulation, as an offset to the parameter's normalized value. As in CLAP, it already
    /// includes the host's modulation of all notes.
    Modulation {
        notes: NoteFilter,
        target: Id,
        offset: f32,
    },
    /// The pitch wheel, from -1 to 1.
    Bend {
        channel: u8,
        value: f32,
    },
    /// Channel aftertouch, from 0 to 1.
    ChannelPressure {
        channel: u8,
        value: f32,
    },
    /// A MIDI controller, with its 0 to 127 scaled to 0 to 1.
    Control {
        channel: u8,
        number: u8,
        value: f32,
    },
}

/// The release velocity of a keyboard that cannot sense one.
pub const PLAIN_RELEASE: f32 = 64.0 / 127.0;

impl Event {
    /// Converts a MIDI channel message. A message with a single data byte passes it as `first`.
    pub fn of_midi(status: u8, first: u8, second: u8) -> Option<Self> {
        let channel = status & 0xf;
        let notes = NoteFilter::key(channel, first);
        let value = f32::from(second) / 127.0;
        Some(match status >> 4 {
            0x8 => Self::NoteOff { notes, velocity: value },
            0x9 if second == 0 => Self::NoteOff { notes, velocity: PLAIN_RELEASE },
            0x9 => Self::NoteOn { note: Note { channel, key: first, id: None }, velocity: value },
            0xa => Self::Expression { notes, kind: Expression::Pressure, value },
            0xb => Self::Control { channel, number: first, value },
            0xd => Self::ChannelPressure { channel, value: f32::from(first) / 127.0 },
            0xe => Self::Bend { channel, value: f32::from(u16::from(second) << 7 | u16::from(first)) / 8192.0 - 1.0 },
            _ => return None,
        })
    }
}

/// The host's musical time.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Transport {
    /// Quarter notes a minute.
    pub tempo: f64,
    /// The position in quarter notes, while the host is playing.
    pub beats: Option<f64>,
}
