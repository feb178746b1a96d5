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
pub struct NoteAddress {
    pub channel: i16,
    pub key: i16,
    pub id: i32,
}

impl NoteAddress {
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
pub enum ClapEvent {
    /// A note-on, with a velocity from 0 to 1.
    On(NoteAddress, f64),
    Off(NoteAddress),
    Choke(NoteAddress),
    Express(NoteAddress, Expression, f64),
    Value(ParamId, f64),
    Modulate(NoteAddress, ParamId, f64),
    Midi([u8; 3]),
}

impl ClapEvent {
    pub(super) fn push(self, time: u32, buffer: &mut EventBuffer) {
        match self {
            Self::On(note, velocity) => buffer.push(&NoteOnEvent::new(time, note.address(), velocity)),
            Self::Off(note) => buffer.push(&NoteOffEvent::new(time, note.address(), 64.0 / 127.0)),
            Self::Choke(note) => buffer.push(&NoteChokeEvent::new(time, note.address())),
            Self::Express(note, kind, value) => {
                buffer.push(&NoteExpressionEvent::new(time, note.address(), kind, value))
            }
            Self::Value(id, value) => buffer.push(&ParamValueEvent::new(time, id.into(), Pckn::match_all(), value)),
            Self::Modulate(note, id, amount) => {
                buffer.push(&ParamModEvent::new(time, id.into(), note.address(), amount))
            }
            Self::Midi(data) => buffer.push(&MidiEvent::new(time, 0, data)),
        }
    }
}
