//! Turns keys, pedals and controllers into voices.

pub mod arpeggio;
mod channels;
pub mod controller;
mod glide;
mod pool;
mod repeats;
mod restart;
mod shedding;
#[cfg(test)]
mod tests;
mod tuning;
mod voices;
mod zones;

use std::collections::VecDeque;

use arpeggio::Arpeggio;
use arrayvec::ArrayVec;
pub use channels::{Channels, RoutedControllers};
use controller::{ALL_NOTES_OFF, ALL_SOUND_OFF, RESET_CONTROLLERS, SOSTENUTO, SUSTAIN};
use glide::{Chord, GlideOrigin};
pub use pool::{BANKS, MOST_SOUNDING};
use pool::{NoteStart, Pool};
pub use tuning::LiveTuning;
use voices::{Expressions, Press, Voice};
pub use voices::{Voices, unison_place};

use super::clock::SongPosition;
use super::event::{Event, Expression, Note};
use super::route::Route;
use super::scale::KeyMap;
use crate::dsp::TICK;
use crate::dsp::lanes::LaneSet;
use crate::params::playing::KeyMode;
use crate::params::voice::UnisonPhase;
use crate::params::{Params, Values};

/// Every note is held for at least this many seconds. Releases fall on ticks, so a shorter note's level would depend on
/// where in a tick it began.
const SHORTEST_NOTE: f32 = 0.005;
/// Past this many keys down at once, the oldest is forgotten as one that a mono voice could return to.
const MOST_KEYS_DOWN: usize = 256;
/// The most ended notes that wait for the host to collect them. Past this, the oldest is dropped.
const MOST_ENDED: usize = 16_384;

/// What the keyboard needs to know to take an event.
#[derive(Clone, Copy)]
pub struct KeyboardContext<'a> {
    pub params: &'static Params,
    pub values: &'a Values,
    pub key_map: Option<&'a KeyMap>,
    pub rate: f32,
    /// The coming tick's first sample, counted from the last reset.
    pub tick_start: u64,
    /// The sample within that tick on which the event falls.
    pub onset: usize,
    /// The host's song position at the tick's first sample.
    pub position: SongPosition,
    /// Whether the old sound is still fading out, while `values` are already those of a new one.
    pub is_switching: bool,
}

impl KeyboardContext<'_> {
    fn now(&self) -> u64 {
        self.tick_start + self.onset as u64
    }

    fn seconds_since(&self, sample: u64) -> f32 {
        self.now().saturating_sub(sample) as f32 / self.rate
    }
}

/// Keeps track of keys, pedals and controllers, and assigns notes to the banks' lanes.
pub struct Keyboard {
    pub pool: Pool,
    pub channels: Channels,
    live_tuning: Box<Option<LiveTuning>>,
    /// The keys that are down, oldest first.
    down: ArrayVec<Press, MOST_KEYS_DOWN>,
    presses: u64,
    last_played: Option<Voice>,
    chord: Option<Chord>,
    pub arpeggio: Arpeggio,
    /// Whether All Sound Off has stopped the last note, so that the effects must fall silent too.
    pub wants_silence: bool,
    /// Whether a note's bend, volume or pan may have changed since this was last cleared.
    pub has_player_input: bool,
    /// Whether a note may be waiting to fade out because its key has been struck again.
    has_repeats: bool,
    /// Whether a note may be waiting for its shortest length to pass.
    has_short_notes: bool,
    /// The limit on sounding lanes when the processor cannot afford them all. `has_shed` says whether the limit has
    /// cost a voice since that flag was cleared.
    pub most_voices: Option<usize>,
    pub has_shed: bool,
    /// Whether unison copies may still be moving to new pitches and pans, after others of their note were shed.
    is_spreading: bool,
    ended: VecDeque<Note>,
}

impl Default for Keyboard {
    fn default() -> Self {
        Self {
            pool: Pool::default(),
            channels: Channels::default(),
            live_tuning: Box::default(),
            down: ArrayVec::new(),
            presses: 0,
            last_played: None,
            chord: None,
            arpeggio: Arpeggio::default(),
            wants_silence: false,
            has_player_input: false,
            has_repeats: false,
            has_short_notes: false,
            most_voices: None,
            has_shed: false,
            is_spreading: false,
            ended: VecDeque::with_capacity(MOST_ENDED),
        }
    }
}

/// A velocity after the player's curve.
pub fn curved_velocity(velocity: f32, curve: f32) -> f32 {
    velocity.clamp(0.0, 1.0).powf((-2.0 * curve).exp2())
}

impl Keyboard {
    pub fn reset(&mut self) {
        self.forget_keys(|_| true);
        self.drop_from_arpeggio(|_, _| true);
        self.arpeggio = Arpeggio::default();
        self.wants_silence = false;
        for bank in 0..BANKS {
            self.free(bank, LaneSet::ALL);
        }
        self.pool.reset();
        self.channels = Channels::default();
        self.last_played = None;
        self.chord = None;
    }

    /// Does what is due at the start of a tick.
    pub fn advance(&mut self, context: KeyboardContext) {
        self.configure(context);
        // A delayed release or an arpeggio step can slur a voice to another note, which may have another bend.
        self.has_player_input |= self.has_short_notes || self.arpeggio.is_playing();
        if self.has_short_notes {
            self.release_unheld(context);
        }
        self.arpeggiate(context);
        self.retire_repeated(context);
        if self.most_voices.is_some_and(|most| self.pool.shed(most)) {
            self.has_shed = true;
            self.is_spreading = true;
        }
        self.is_spreading = self.is_spreading && self.pool.spread_copies(context.rate);
        self.has_player_input |= self.is_spreading;
    }

    /// Follows the parameters of the arpeggiator and of the player's controller.
    fn configure(&mut self, context: KeyboardContext) {
        // During a change of sound this is left to `restart`. Otherwise the held chord would be struck on the old
        // sound.
        if !context.is_switching {
            self.follow_arp_mode(context);
        }
        let zones = self.channels.zones;
        self.has_player_input |= self.channels.configure(context.params, context.values);
        if zones != self.channels.zones {
            self.release_unheld(context);
        }
    }

    pub fn pop_ended(&mut self) -> Option<Note> {
        self.ended.pop_front()
    }

    /// The bank and the lane of the note that began last, until it ends.
    pub fn newest(&self) -> Option<(usize, usize)> {
        let serial = self.last_played?.press.serial;
        let is_it = |voice: &Voice| voice.is_first && voice.press.serial == serial;
        let mut banks = self.pool.banks.iter().enumerate();
        banks.find_map(|(index, bank)| {
            Some((index, bank.notes.live.into_iter().find(|&lane| is_it(&bank.voice[lane]))?))
        })
    }

    pub fn keys_down(&self) -> u128 {
        self.down.iter().fold(0, |keys, press| keys | 1 << press.note.key)
    }

    pub fn send(&mut self, event: Event, context: KeyboardContext) {
        self.has_player_input = true;
        self.configure(context);
        let within = |value: f32, least: f32| if value.is_nan() { 0.0 } else { value.clamp(least, 1.0) };
        match event {
            Event::NoteOn { note, velocity } => self.press(note, within(velocity, 0.0), context),
            Event::NoteOff { notes, velocity } => self.lift(|note| notes.matches(note), within(velocity, 0.0), context),
            Event::Choke { notes } => self.choke(|note| notes.matches(note)),
            Event::Expression { notes, kind, value } if value.is_finite() => {
                self.express(|note| notes.matches(note), kind, value);
            }
            Event::Modulation { notes, target, offset } if Route::is_per_voice(target) => {
                let is_named = |voice: &Voice| notes.matches(voice.press.note);
                self.pool.each(is_named, |bank, lane| bank.set_offset(lane, target, within(offset, -1.0)));
            }
            Event::Bend { channel: channel @ ..16, value } => self.channels.set_bend(channel, within(value, -1.0)),
            Event::ChannelPressure { channel: channel @ ..16, value } => {
                self.channels.set_pressure(channel, within(value, 0.0))
            }
            Event::Control { channel: channel @ ..16, number: number @ ..128, value } => {
                self.control(channel, number, within(value, 0.0), context);
            }
            _ => {}
        }
    }

    fn express(&mut self, is_named: impl Fn(Note) -> bool, kind: Expression, value: f32) {
        let named = self.down.iter_mut().chain(&mut self.arpeggio.keys).filter(|press| is_named(press.note));
        named.for_each(|press| press.expressions.set(kind, value));
        let is_named = |voice: &Voice| is_named(voice.press.note);
        self.pool.each(is_named, |bank, lane| bank.voice[lane].press.expressions.set(kind, value));
    }

    fn control(&mut self, channel: u8, number: u8, value: f32, context: KeyboardContext) {
        let zones = self.channels.zones;
        let is_reached = |note: Note| zones.reaches(channel, note.channel);
        if number == SOSTENUTO && value >= 0.5 {
            let reached = self.down.iter().filter(|press| is_reached(press.note));
            self.channels.catch(channel, reached.fold(0, |keys, press| keys | 1 << press.note.key));
        }
        self.channels.set_control(channel, number, value);
        let new_zones = self.channels.zones;
        match number {
            SUSTAIN | SOSTENUTO => self.release_unheld(context),
            RESET_CONTROLLERS => {
                self.express(is_reached, Expression::Pressure, 0.0);
                self.release_unheld(context);
            }
            ALL_SOUND_OFF => {
                self.choke(is_reached);
                self.wants_silence |= self.pool.sounding().next().is_none() && self.arpeggio.keys.is_empty();
            }
            _ if ALL_NOTES_OFF.contains(&number) => {
                self.lift(is_reached, 0.0, context);
                self.unlatch(is_reached);
            }
            // MPE ends the notes of channels that enter or leave a zone, whose keys may never be heard of again.
            _ if new_zones != zones => {
                self.lift(|note| new_zones.zone_of(note.channel) != zones.zone_of(note.channel), 0.0, context);
            }
            _ => {}
        }
    }

    fn press(&mut self, note: Note, velocity: f32, context: KeyboardContext) {
        let Some(pitch) = tuning::pitch_of(note, (*self.live_tuning).as_ref(), context) else {
            return self.report_ended(note);
        };
        self.presses += 1;
        let press =
            Press { note, serial: self.presses, arpeggiated: None, velocity, pitch, expressions: Expressions::NONE };

        // A key that is struck again must have come up, unless the host tells the two notes apart.
        let is_struck_again = |voice: &Voice| voice.press.note == note && voice.press.arpeggiated.is_none();
        self.pool.each(is_struck_again, |bank, lane| bank.voice[lane].key_down = false);
        self.release_unheld(context);
        let oldest = self.down.first().filter(|_| self.down.is_full()).map(|press| press.serial);
        self.forget_keys(|old| old.note == note || Some(old.serial) == oldest);
        if self.arpeggio.is_on {
            self.make_way_in_arpeggio(note);
        }
        if note.id.is_none() {
            self.ended.retain(|ended| *ended != note);
        }
        let overlaps = !self.down.is_empty();
        self.down.push(press);
        if self.arpeggio.is_on {
            self.arpeggio.add(press, context.onset);
        } else {
            self.play(press, overlaps, context);
        }
    }

    fn lift(&mut self, is_named: impl Fn(Note) -> bool, velocity: f32, context: KeyboardContext) {
        let is_lifted =
            |voice: &Voice| voice.key_down && voice.press.arpeggiated.is_none() && is_named(voice.press.note);
        let was_sounding = self.pool.sounding().any(|(bank, lane)| is_lifted(&bank.voice[lane]));
        self.forget_keys(|press| is_named(press.note));
        if was_sounding && context.values.choice(context.params.keys.mode) != KeyMode::Poly {
            self.follow_priority(true, context);
        }
        self.lift_voices(is_lifted, velocity, context);
    }

    fn lift_voices(&mut self, is_lifted: impl Fn(&Voice) -> bool, velocity: f32, context: KeyboardContext) {
        let channels = &self.channels;
        self.pool.each(is_lifted, |bank, lane| {
            let voice = bank.voice[lane];
            let channel = voice.press.note.channel;
            let last_mpe = channels.is_member(channel).then(|| channels.own_mpe(channel));
            bank.voice[lane] = Voice { key_down: false, release_velocity: velocity, last_mpe, ..voice };
        });
        self.release_unheld(context);
    }

    fn choke(&mut self, is_named: impl Fn(Note) -> bool) {
        self.forget_keys(|press| is_named(press.note));
        self.drop_from_arpeggio(|_, press| is_named(press.note));
        self.pool.fade(|voice| is_named(voice.press.note));
    }

    /// Releases every note that no key or pedal holds.
    fn release_unheld(&mut self, context: KeyboardContext) {
        let shortest = (SHORTEST_NOTE * context.rate) as u64;
        self.has_short_notes = false;
        for bank in &mut self.pool.banks {
            for lane in bank.notes.held {
                let voice = &bank.voice[lane];
                if voice.is_held(&self.channels) {
                    continue;
                }
                if context.tick_start + TICK as u64 / 2 < voice.started + shortest {
                    self.has_short_notes = true;
                } else {
                    bank.notes.held.set(lane, false);
                }
            }
        }
    }

    fn start(&mut self, press: Press, origin: Option<GlideOrigin>, context: KeyboardContext) {
        self.start_voices(Voice::of(press), origin, context);
    }

    /// Starts a note's unison copies. Every note gets lanes of its own even when it steals a voice, so the stolen one
    /// can fade out without a click.
    fn start_voices(&mut self, voice: Voice, origin: Option<GlideOrigin>, context: KeyboardContext) {
        let KeyboardContext { params, values, onset, .. } = context;
        let copies = values[params.unison.count] as usize;
        self.pool.make_room(values[params.keys.voices] as usize, copies);
        let repeat = self.repeat(&voice, context);
        let start = NoteStart {
            onset,
            velocity: curved_velocity(voice.press.velocity, values[params.keys.velocity_curve]),
            from_pitch: origin.map_or(voice.press.pitch, |origin| self.pitch_from(origin, &voice)),
            copies,
            is_aligned: values.choice(params.unison.phase) == UnisonPhase::Aligned,
            polarity: repeat.polarity,
        };
        let voice = Voice { started: context.now(), repeat_serial: repeat.repeat_serial, ..voice };
        for copy in 0..copies {
            let (bank, lane) = self.pool.free_lane();
            self.free(bank, LaneSet(1 << lane));
            self.pool.assign((bank, lane), voice, start, copy);
        }
        self.last_played = Some(voice);
    }

    /// Takes back lanes whose sound has ended.
    pub fn free(&mut self, bank: usize, lanes: LaneSet) {
        for lane in lanes.and(self.pool.banks[bank].notes.live) {
            let voices = &mut self.pool.banks[bank];
            for set in [&mut voices.notes.live, &mut voices.notes.fresh, &mut voices.notes.held, &mut voices.fading] {
                set.set(lane, false);
            }
            if voices.notes.live.is_empty() {
                voices.offsets.clear();
            }
            let Voice { press, is_first, .. } = voices.voice[lane];
            if let Some(last) = self.last_played.as_mut().filter(|last| last.press.serial == press.serial) {
                *last = voices.voice[lane];
            }
            // If the freed lane was the note's first copy, another copy stands for the note from now on.
            let mut vacant = is_first;
            self.pool.each(
                |voice| voice.press.serial == press.serial,
                |bank, lane| {
                    bank.voice[lane].is_first |= std::mem::take(&mut vacant);
                },
            );
            self.retire(press);
        }
    }

    fn forget_keys(&mut self, test: impl Fn(&Press) -> bool) {
        while let Some(index) = self.down.iter().position(&test) {
            let press = self.down.remove(index);
            self.retire(press);
        }
    }

    /// Tells the host that a note is over, once its key is up and its last lane is free.
    fn retire(&mut self, press: Press) {
        // Without an id, the host would take the end of one note for the end of every note on its key.
        let is_same = |other: &Press| {
            other.played_serial() == press.played_serial() || (press.note.id.is_none() && other.note == press.note)
        };
        let is_waiting = self.down.iter().chain(&self.arpeggio.keys).any(is_same);
        if !is_waiting && !self.pool.live().any(|(bank, lane)| is_same(&bank.voice[lane].press)) {
            self.report_ended(press.note);
        }
    }

    fn report_ended(&mut self, note: Note) {
        if self.ended.len() == MOST_ENDED {
            self.ended.pop_front();
        }
        self.ended.push_back(note);
    }
}
