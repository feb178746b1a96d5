//! Decides which pitch a new note glides from, and which key sounds in the mono and legato modes.

use super::pool::Pool;
use super::voices::{Press, Voice};
use super::{Keyboard, KeyboardContext};
use crate::params::playing::{GlideMode, KeyMode, Priority};

/// Keys that go down within this many seconds of the first are one chord, and do not glide from each other.
const CHORD_TIME: f32 = 0.03;

/// A note that another can glide from.
#[derive(Clone, Copy)]
pub struct GlideOrigin {
    pub voice: Voice,
    /// The note's pitch without its bend, as a fractional MIDI note number.
    pub pitch: f32,
}

#[derive(Clone, Copy)]
pub struct Chord {
    /// The sample at which its first key went down.
    began: u64,
    /// What that key glided from, if it did.
    origin: Option<GlideOrigin>,
}

impl Keyboard {
    /// Sounds a key that has just gone down. `overlaps` says that another was down already.
    pub(super) fn play(&mut self, press: Press, overlaps: bool, context: KeyboardContext) {
        let (keys, values) = (&context.params.keys, context.values);
        let mode = values.choice(keys.mode);
        let chord = match self.chord {
            Some(chord) if context.seconds_since(chord.began) < CHORD_TIME => chord,
            _ => {
                let slurs = mode == KeyMode::Legato && self.held_voice().is_some();
                let glides = slurs || overlaps || values.choice(keys.glide_mode) == GlideMode::Always;
                Chord { began: context.now(), origin: self.last_played().filter(|_| glides) }
            }
        };
        self.chord = Some(chord);
        if mode == KeyMode::Poly {
            self.start(press, chord.origin, context);
        } else {
            self.follow_priority(chord.origin.is_some(), context);
        }
    }

    pub(super) fn last_played(&self) -> Option<GlideOrigin> {
        let last = self.last_played?;
        let mut voices = self.pool.live().map(|(bank, lane)| &bank.voice[lane]);
        let voice = *voices.find(|voice| voice.press.serial == last.press.serial).unwrap_or(&last);
        Some(GlideOrigin { voice, pitch: voice.press.pitch })
    }

    /// The newest note that a key or a pedal holds.
    fn held_voice(&self) -> Option<Voice> {
        let held = self.pool.sounding().filter(|(bank, lane)| bank.notes.held.contains(*lane));
        held.map(|(bank, lane)| bank.voice[lane])
            .filter(|voice| voice.is_held(&self.channels))
            .max_by_key(|voice| (voice.key_down, voice.press.serial))
    }

    /// Chooses one of the keys that are down by the note priority, and makes it the only one that sounds. This is for
    /// mono and legato.
    pub(super) fn follow_priority(&mut self, glides: bool, context: KeyboardContext) {
        let keys = &context.params.keys;
        let down = self.down.iter().copied();
        let chosen = match context.values.choice(keys.priority) {
            Priority::Last => self.down.last().copied(),
            Priority::Lowest => down.rev().min_by_key(|press| press.note.key),
            Priority::Highest => down.max_by_key(|press| press.note.key),
        };
        if let Some(chosen) = chosen {
            self.sound_alone(chosen, glides, context);
        }
    }

    /// In mono and legato, makes this press the only one that sounds.
    pub(super) fn sound_alone(&mut self, chosen: Press, glides: bool, context: KeyboardContext) {
        let is_legato = context.values.choice(context.params.keys.mode) == KeyMode::Legato;
        match self.held_voice() {
            Some(held) if held.press.serial == chosen.serial => {}
            // A key that is repeated under the pedal attacks again, since a slur to itself would not be heard.
            Some(held) if is_legato && (held.key_down || held.press.note.key != chosen.note.key) => {
                self.slur(held, chosen, glides);
            }
            _ => {
                let sounding = self.pool.sounding().next();
                let origin = sounding
                    .map(|(bank, lane)| GlideOrigin {
                        voice: bank.voice[lane],
                        pitch: bank.pitch[lane] + bank.glide[lane],
                    })
                    .or_else(|| self.last_played());
                self.pool.fade(|_| true);
                self.start(chosen, origin.filter(|_| glides), context);
            }
        }
    }

    fn slur(&mut self, from: Voice, to: Press, glides: bool) {
        let arrival = Voice::of(to);
        // The note may change to a channel with another bend. The glide takes up the difference.
        let bend_lost = from.bend(&self.channels) - arrival.bend(&self.channels);
        self.pool.fade(|voice| voice.press.serial != from.press.serial);
        self.pool.each(
            |_| true,
            |bank, lane| {
                let Voice { is_first, started, .. } = bank.voice[lane];
                bank.voice[lane] = Voice { is_first, started, ..arrival };
                bank.bend[lane] -= bend_lost;
                let from_pitch = if glides { bank.pitch[lane] + bank.glide[lane] + bend_lost } else { to.pitch };
                Pool::set_pitch(bank, lane, to, from_pitch);
            },
        );
        self.last_played = Some(arrival);
        self.retire(from.press);
    }

    /// The pitch at which a new note must start, under its own bend, to sound where `origin` does.
    pub(super) fn pitch_from(&self, origin: GlideOrigin, voice: &Voice) -> f32 {
        origin.pitch + (origin.voice.bend(&self.channels) - voice.bend(&self.channels))
    }
}
