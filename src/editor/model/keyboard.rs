//! What the window's own keyboard and wheels are playing.

use crate::editor::host::Host;
use crate::synth::controller::MOD_WHEEL;
use crate::synth::event::{Event, Note, NoteFilter};

/// The computer's keys that play notes, rising in semitones from the third C of the keyboard on screen.
pub const LETTERS: &str = "awsedftgyhujkol";

pub struct ScreenKeyboard {
    /// Whether the computer's keys play notes. They do while any control but a text field has the focus.
    pub plays_letters: bool,
    /// The MIDI key at the left end of the keyboard on screen.
    pub lowest: u8,
    /// One bit for each MIDI key that is held with the mouse or the computer's keys.
    pub held: u128,
    /// The pitch wheel's position, from -1 to 1.
    pub bend: f32,
    /// The mod wheel's position, from 0 to 1.
    pub wheel: f32,
}

impl Default for ScreenKeyboard {
    fn default() -> Self {
        Self { plays_letters: false, lowest: 36, held: 0, bend: 0.0, wheel: 0.0 }
    }
}

impl ScreenKeyboard {
    pub fn release_all(&mut self, host: &mut dyn Host) {
        self.hold(host, 0, 0.0);
        self.bend_to(host, 0.0);
    }

    /// Presses and releases whatever makes `keys` the ones that are down.
    pub fn hold(&mut self, host: &mut dyn Host, keys: u128, velocity: f32) {
        let among = |keys: u128| (0..128).filter(move |key| keys >> key & 1 == 1);
        // New notes come first, so that a slide along the keys is legato.
        for key in among(keys & !self.held) {
            host.play(Event::NoteOn { note: Note { channel: 0, key, id: None }, velocity });
        }
        for key in among(self.held & !keys) {
            host.play(Event::NoteOff { notes: NoteFilter::key(0, key), velocity: 0.5 });
        }
        self.held = keys;
    }

    pub fn bend_to(&mut self, host: &mut dyn Host, value: f32) {
        if std::mem::replace(&mut self.bend, value) != value {
            host.play(Event::Bend { channel: 0, value });
        }
    }

    pub fn turn_wheel_to(&mut self, host: &mut dyn Host, value: f32) {
        if std::mem::replace(&mut self.wheel, value) != value {
            host.play(Event::Control { channel: 0, number: MOD_WHEEL, value });
        }
    }
}
