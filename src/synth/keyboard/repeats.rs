//! Handles a key that is struck again while its last note still rings.
//!
//! Two notes of one pitch add up or cancel, depending on their phases. So the old note fades out as soon as the new one
//! has grown about as loud. Until then both sound, and a soft repeat leaves a loud note ringing. The levels are
//! measured, because an engine may decay and follow velocity in ways of its own.

use std::f32::consts::TAU;

use super::voices::{Press, Voice};
use super::{Keyboard, KeyboardContext};
use crate::dsp::TICK;
use crate::params::fm::PhaseMode;
use crate::params::voice::EngineKind;

/// A repeat with less than this fraction of the old note's velocity is a soft one.
const SOFT: f32 = 0.9;
/// The fraction of the old note's power that a firm repeat must reach to take its place, and the same for a soft
/// repeat.
const FIRM_TAKEOVER: f32 = 0.25;
const SOFT_TAKEOVER: f32 = 0.6;
/// A soft repeat is judged by all its energy so far, and only after this many seconds, so that neither its attack nor a
/// beat in the old note decides.
const SOFT_WAIT: f32 = 0.03;
/// The old note fades for as long as the new one took to rise, up to this many seconds.
const LONGEST_FADE: f32 = 0.3;
/// The old and new notes' levels are compared at intervals of this many seconds.
const INTERVAL: f32 = 0.002;
/// With a longer attack than this, the two notes sound together for long enough to cancel.
const SLOW_ATTACK: f32 = 0.01;
/// A note with less power than this, 25 dB below a full voice, is too quiet to cancel another.
const FAINT: f32 = 1e-4;
/// Under MPE, notes of one key that are bent further apart than this many semitones are not repeats.
const SAME_PITCH: f32 = 0.5;

/// What a new note takes from the notes that still ring on its key.
#[derive(Clone, Copy)]
pub struct Repeat {
    pub repeat_serial: u64,
    /// The sign, 1 or -1, that puts the new note in phase with the loudest of them.
    pub polarity: f32,
}

impl Keyboard {
    /// Marks the notes that `new` repeats.
    pub(super) fn repeat(&mut self, new: &Voice, context: KeyboardContext) -> Repeat {
        let channels = &self.channels;
        let is_repeated = |old: &Voice| {
            let (old_note, note) = (old.press.note, new.press.note);
            !old.key_down
                && old_note.key == note.key
                && channels.zones.are_joined(old_note.channel, note.channel)
                && (old.press.pitch + old.bend(channels) - new.press.pitch - new.bend(channels)).abs() < SAME_PITCH
        };
        let repeat_serial = new.press.serial;
        let mut loudest = FAINT;
        let mut polarity = 1.0;
        self.pool.each(is_repeated, |bank, lane| {
            let old = &mut bank.voice[lane];
            old.repeat_serial = repeat_serial;
            old.energy_deficit = 0.0;
            self.has_repeats = true;
            // Where the two will overlap, the new note takes the polarity that agrees with the old one's fundamental.
            if old.is_first && bank.power[lane] > loudest && may_cancel(old.press, new.press, context) {
                let turns = bank.turns[lane] + bank.hertz[lane] * context.onset as f32 / context.rate;
                loudest = bank.power[lane];
                polarity = (bank.unison_gain[lane] * (TAU * turns).cos()).signum();
            }
        });
        Repeat { repeat_serial, polarity }
    }

    /// Fades out each repeated note that the newer ones on its key have caught up with.
    pub(super) fn retire_repeated(&mut self, context: KeyboardContext) {
        let interval = ((INTERVAL * context.rate) as u64 / TICK as u64).max(1);
        if !self.has_repeats || !(context.tick_start / TICK as u64).is_multiple_of(interval) {
            return;
        }
        self.has_repeats = false;
        for index in 0..self.pool.banks.len() {
            for lane in self.pool.banks[index].sounding() {
                let old = &self.pool.banks[index].voice[lane];
                if old.is_first && old.repeat_serial != old.press.serial {
                    self.compare(index, lane, context);
                }
            }
        }
    }

    fn compare(&mut self, old_bank: usize, old_lane: usize, context: KeyboardContext) {
        let old = self.pool.banks[old_bank].voice[old_lane];
        let mut old_power = 0.0;
        let mut new_power = 0.0;
        let mut newest = None;
        for (bank, lane) in
            self.pool.sounding().filter(|(bank, lane)| bank.voice[*lane].repeat_serial == old.repeat_serial)
        {
            let voice = &bank.voice[lane];
            if voice.press.serial == old.press.serial {
                old_power += bank.power[lane];
            } else if voice.press.serial > old.press.serial {
                new_power += bank.power[lane];
            }
            if voice.press.serial == old.repeat_serial {
                newest = Some(*voice);
            }
        }
        let Some(newest) = newest else { return };
        let age = context.seconds_since(newest.started);
        let has_caught_up = if is_soft(old.press, newest.press) {
            let energy_deficit = &mut self.pool.banks[old_bank].voice[old_lane].energy_deficit;
            *energy_deficit += SOFT_TAKEOVER * old_power - new_power;
            age >= SOFT_WAIT && *energy_deficit < 0.0
        } else {
            new_power > FIRM_TAKEOVER * old_power
        };
        if has_caught_up {
            self.pool.fade_over(age.min(LONGEST_FADE), |voice| voice.press.serial == old.press.serial);
        } else {
            self.has_repeats = true;
        }
    }
}

fn is_soft(old: Press, new: Press) -> bool {
    new.velocity < SOFT * old.velocity
}

fn may_cancel(old: Press, new: Press, KeyboardContext { params, values, .. }: KeyboardContext) -> bool {
    // Operators that run freely are in step with the old note's already.
    let is_in_step = values.choice(params.main.engine) == EngineKind::Fm
        && values.choice(params.engines.fm.restart) == PhaseMode::Free;
    !is_in_step && (is_soft(old, new) || values[params.amp.envelope.attack] > SLOW_ATTACK)
}
