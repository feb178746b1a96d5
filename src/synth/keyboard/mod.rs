//! Turns keys, pedals and controllers into voices.

mod channels;
mod pool;
mod seats;
#[cfg(test)]
mod tests;

use std::collections::VecDeque;

use arrayvec::ArrayVec;
pub use channels::Channels;
use channels::{ALL_NOTES_OFF, ALL_SOUND_OFF, RESET_CONTROLLERS, SOSTENUTO, SUSTAIN};
pub use pool::BANKS;
use pool::{Entrance, Pool};
use seats::{Expressions, Press, Seat};
pub use seats::{Seats, unison_place};

use super::event::{Event, Note, NoteFilter};
use super::route::Route;
use super::scale::KeyMap;
use super::temperament::key_pitch;
use crate::dsp::lanes::LaneSet;
use crate::params::playing::{GlideMode, KeyMode, Priority};
use crate::params::{Params, Values};

/// Past this many keys down at once, the oldest is forgotten as one that a mono voice could return to.
const MOST_KEYS_DOWN: usize = 256;
/// Past this many ended notes that nobody has asked for, the oldest is dropped.
const MOST_ENDED: usize = 16_384;

/// What the keyboard needs to know to take an event.
#[derive(Clone, Copy)]
pub struct Setting<'a> {
    pub params: &'static Params,
    pub values: &'a Values,
    pub key_map: Option<&'a KeyMap>,
    /// The sample within the coming tick.
    pub onset: usize,
}

pub struct Keyboard {
    pub pool: Pool,
    pub channels: Channels,
    /// Oldest first.
    down: ArrayVec<Press, MOST_KEYS_DOWN>,
    presses: u64,
    last_pitch: Option<f32>,
    ended: VecDeque<Note>,
}

impl Default for Keyboard {
    fn default() -> Self {
        Self {
            pool: Pool::default(),
            channels: Channels::default(),
            down: ArrayVec::new(),
            presses: 0,
            last_pitch: None,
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
        for bank in 0..BANKS {
            self.free(bank, LaneSet::ALL);
        }
        self.pool.reset();
        (self.channels, self.last_pitch) = (Channels::default(), None);
    }

    /// Follows the parameters of the player's rig.
    pub fn configure(&mut self, params: &Params, values: &Values) {
        let was_mpe = self.channels.mpe;
        self.channels.configure(params, values);
        if was_mpe != self.channels.mpe {
            self.release_unheld();
        }
    }

    pub fn pop_ended(&mut self) -> Option<Note> {
        self.ended.pop_front()
    }

    pub fn keys_down(&self) -> u128 {
        self.down.iter().fold(0, |keys, press| keys | 1 << press.note.key)
    }

    pub fn send(&mut self, event: Event, setting: Setting) {
        self.configure(setting.params, setting.values);
        let within = |value: f32, least: f32| if value.is_nan() { 0.0 } else { value.clamp(least, 1.0) };
        match event {
            Event::NoteOn { note, velocity } => self.press(note, within(velocity, 0.0), setting),
            Event::NoteOff { notes, velocity } => self.lift(|note| notes.matches(note), within(velocity, 0.0), setting),
            Event::Choke { notes } => self.choke(|note| notes.matches(note)),
            Event::Expression { notes, kind, value } if value.is_finite() => {
                let named = self.down.iter_mut().filter(|press| notes.matches(press.note));
                named.for_each(|press| press.expressions.set(kind, value));
                self.pool.each(names(notes), |bank, lane| bank.seats[lane].press.expressions.set(kind, value));
            }
            Event::Modulation { notes, target, offset } if Route::can_target(target) => {
                self.pool.each(names(notes), |bank, lane| bank.set_offset(lane, target, within(offset, -1.0)));
            }
            Event::Bend { channel: channel @ ..16, value } => self.channels.set_bend(channel, within(value, -1.0)),
            Event::ChannelPressure { channel: channel @ ..16, value } => {
                self.channels.set_pressure(channel, within(value, 0.0))
            }
            Event::Control { channel: channel @ ..16, number: number @ ..128, value } => {
                self.control(channel, number, within(value, 0.0), setting);
            }
            _ => {}
        }
    }

    fn control(&mut self, channel: u8, number: u8, value: f32, setting: Setting) {
        let reached: [bool; 16] = std::array::from_fn(|other| self.channels.reaches(channel, other as u8));
        let is_reached = |note: Note| reached[usize::from(note.channel)];
        if number == SOSTENUTO && value >= 0.5 {
            let channels = &self.channels;
            let is_caught =
                |seat: &Seat| is_reached(seat.press.note) && !channels.is_down(seat.press.note.channel, SOSTENUTO);
            self.pool.each(is_caught, |bank, lane| bank.seats[lane].in_sostenuto = bank.seats[lane].key_down);
        }
        self.channels.set_control(channel, number, value);
        match number {
            SUSTAIN | SOSTENUTO | RESET_CONTROLLERS => self.release_unheld(),
            ALL_SOUND_OFF => self.choke(is_reached),
            _ if ALL_NOTES_OFF.contains(&number) => self.lift(is_reached, 0.0, setting),
            _ => {}
        }
    }

    fn press(&mut self, note: Note, velocity: f32, setting: Setting) {
        let Setting { params, values, .. } = setting;
        let pitch = (note.channel < 16).then(|| key_pitch(note.key, values, setting.key_map)).flatten();
        let Some(pitch) = pitch else { return self.report_ended(note) };
        let velocity = curved_velocity(velocity, values[params.keys.velocity_curve]);
        self.presses += 1;
        let press = Press { note, serial: self.presses, velocity, pitch, expressions: Expressions::NONE };

        // A key that is struck again lets go of its last note, pedal or not, unless the host tells the two apart.
        let is_restruck = |seat: &Seat| {
            let old = seat.press.note;
            (old.channel, old.key) == (note.channel, note.key) && (old.id == note.id || !seat.key_down)
        };
        self.pool.each(is_restruck, |bank, lane| {
            bank.seats[lane].key_down = false;
            bank.notes.held.set(lane, false);
        });
        let oldest = self.down.first().filter(|_| self.down.is_full()).map(|press| press.serial);
        self.forget_keys(|old| old.note == note || Some(old.serial) == oldest);
        let overlaps = !self.down.is_empty();
        self.down.push(press);
        if values.choice(params.keys.mode) == KeyMode::Poly {
            self.start(press, overlaps, setting);
        } else {
            self.follow_priority(overlaps, setting);
        }
    }

    fn lift(&mut self, is_named: impl Fn(Note) -> bool, velocity: f32, setting: Setting) {
        let is_lifted = |seat: &Seat| seat.key_down && is_named(seat.press.note);
        let was_sounding = self.pool.sounding().any(|(bank, lane)| is_lifted(&bank.seats[lane]));
        self.forget_keys(|press| is_named(press.note));
        if was_sounding && setting.values.choice(setting.params.keys.mode) != KeyMode::Poly {
            self.follow_priority(true, setting);
        }
        let channels = &self.channels;
        self.pool.each(is_lifted, |bank, lane| {
            let (seat, channel) = (bank.seats[lane], bank.seats[lane].press.note.channel);
            let last_touch = channels.is_member(channel).then(|| channels.own_touch(channel));
            bank.seats[lane] = Seat { key_down: false, release_velocity: velocity, last_touch, ..seat };
        });
        self.release_unheld();
    }

    fn choke(&mut self, is_named: impl Fn(Note) -> bool) {
        self.forget_keys(|press| is_named(press.note));
        self.pool.fade(|seat| is_named(seat.press.note));
    }

    /// Releases every note that no key or pedal holds.
    fn release_unheld(&mut self) {
        let channels = &self.channels;
        self.pool.each(
            |seat| !seat.key_down,
            |bank, lane| {
                let seat = &bank.seats[lane];
                let is_down = |pedal| channels.is_down(seat.press.note.channel, pedal);
                if !(is_down(SUSTAIN) || (seat.in_sostenuto && is_down(SOSTENUTO))) {
                    bank.notes.held.set(lane, false);
                }
            },
        );
    }

    /// In mono and legato, makes the right one of the keys that are down the only one that sounds.
    fn follow_priority(&mut self, overlaps: bool, setting: Setting) {
        let (keys, down) = (&setting.params.keys, self.down.iter().copied());
        let chosen = match setting.values.choice(keys.priority) {
            Priority::Last => self.down.last().copied(),
            Priority::Lowest => down.rev().min_by_key(|press| press.note.key),
            Priority::Highest => down.max_by_key(|press| press.note.key),
        };
        let Some(chosen) = chosen else { return };
        let fingered = self.pool.sounding().map(|(bank, lane)| bank.seats[lane]).filter(|seat| seat.key_down);
        match fingered.map(|seat| seat.press).max_by_key(|press| press.serial) {
            Some(playing) if playing.serial == chosen.serial => {}
            Some(playing) if setting.values.choice(keys.mode) == KeyMode::Legato => {
                self.pool.fade(|seat| seat.press.serial != playing.serial);
                self.pool.each(
                    |_| true,
                    |bank, lane| {
                        bank.seats[lane].press = chosen;
                        Pool::aim(bank, lane, chosen, bank.pitch[lane] + bank.glide[lane]);
                    },
                );
                self.last_pitch = Some(chosen.pitch);
                self.retire(playing);
            }
            _ => {
                let gliding = self.pool.sounding().next().map(|(bank, lane)| bank.pitch[lane] + bank.glide[lane]);
                self.last_pitch = gliding.or(self.last_pitch);
                self.pool.fade(|_| true);
                self.start(chosen, overlaps, setting);
            }
        }
    }

    /// Every note gets lanes of its own, even when it steals: nothing of the last note is left to click.
    fn start(&mut self, press: Press, overlaps: bool, Setting { params, values, onset, .. }: Setting) {
        let glides = overlaps || values.choice(params.keys.glide_mode) == GlideMode::Always;
        let from_pitch = self.last_pitch.replace(press.pitch).filter(|_| glides).unwrap_or(press.pitch);
        let copies = values[params.unison.count] as usize;
        self.pool.make_room(values[params.keys.voices] as usize, copies);
        for copy in 0..copies {
            let (bank, lane) = self.pool.vacancy();
            self.free(bank, LaneSet(1 << lane));
            self.pool.seat((bank, lane), press, Entrance { onset, from_pitch, copies }, copy);
        }
    }

    /// Takes back lanes whose sound has ended.
    pub fn free(&mut self, bank: usize, lanes: LaneSet) {
        for lane in lanes.and(self.pool.banks[bank].notes.live) {
            let seats = &mut self.pool.banks[bank];
            for set in [&mut seats.notes.live, &mut seats.notes.fresh, &mut seats.notes.held, &mut seats.fading] {
                set.set(lane, false);
            }
            if seats.notes.live.is_empty() {
                seats.offsets.clear();
            }
            let Seat { press, is_first, .. } = seats.seats[lane];
            // Another copy stands for the note from now on.
            let mut vacant = is_first;
            self.pool.each(
                |seat| seat.press.serial == press.serial,
                |bank, lane| {
                    bank.seats[lane].is_first |= std::mem::take(&mut vacant);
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
        let is_down = self.down.iter().any(|other| other.serial == press.serial);
        if !is_down && !self.pool.live().any(|(bank, lane)| bank.seats[lane].press.serial == press.serial) {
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

fn names(filter: NoteFilter) -> impl Fn(&Seat) -> bool {
    move |seat| filter.matches(seat.press.note)
}
