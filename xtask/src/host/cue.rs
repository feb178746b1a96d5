//! CLAP's events, in a form that is short to write.

pub use clack_host::events::event_types::NoteExpressionType as Expression;
use clack_host::events::event_types::*;
use clack_host::prelude::*;

/// The number under which hosts store a parameter's automation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ParamId(pub u32);

impl ParamId {
    /// Hashes an id such as `filter1.cutoff` as the plugin framework does. If the framework's hash changed, every
    /// project's automation would be lost, and this copy would make the tests fail.
    pub fn of(id: &str) -> Self {
        Self(id.bytes().fold(0_u32, |hash, byte| hash.wrapping_mul(31).wrapping_add(byte.into())) & !(1 << 31))
    }
}

impl From<ParamId> for ClapId {
    fn from(id: ParamId) -> Self {
        Self::new(id.0)
    }
}

/// Addresses one note or many. A field of -1 matches anything.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct NoteName {
    pub channel: i16,
    pub key: i16,
    pub id: i32,
}

impl NoteName {
    pub const ALL: Self = Self { channel: -1, key: -1, id: -1 };

    pub fn key(key: i16) -> Self {
        Self { channel: 0, key, id: -1 }
    }

    pub fn id(id: i32) -> Self {
        Self { id, ..Self::ALL }
    }

    fn address(self) -> Pckn {
        Pckn::from_raw(0, self.channel, self.key, self.id)
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Cue {
    /// A note-on, with a velocity from 0 to 1.
    On(NoteName, f64),
    Off(NoteName),
    Choke(NoteName),
    Express(NoteName, Expression, f64),
    Value(ParamId, f64),
    Modulate(NoteName, ParamId, f64),
    Midi([u8; 3]),
}

impl Cue {
    pub(super) fn push(self, time: u32, events: &mut EventBuffer) {
        match self {
            Self::On(note, velocity) => events.push(&NoteOnEvent::new(time, note.address(), velocity)),
            Self::Off(note) => events.push(&NoteOffEvent::new(time, note.address(), 64.0 / 127.0)),
            Self::Choke(note) => events.push(&NoteChokeEvent::new(time, note.address())),
            Self::Express(note, kind, value) => {
                events.push(&NoteExpressionEvent::new(time, note.address(), kind, value))
            }
            Self::Value(id, value) => events.push(&ParamValueEvent::new(time, id.into(), Pckn::match_all(), value)),
            Self::Modulate(note, id, amount) => {
                events.push(&ParamModEvent::new(time, id.into(), note.address(), amount))
            }
            Self::Midi(data) => events.push(&MidiEvent::new(time, 0, data)),
        }
    }
}
