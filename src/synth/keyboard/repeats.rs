//! A key that is struck while its last note still rings.
//!
//! Two notes of one pitch add up or cancel as their phases fall. So the old note makes way as soon as the new one has
//! grown about as loud. Until then both sound, and a soft repeat leaves a loud note ringing. Levels are measured,
//! because an engine may decay and follow velocity in ways of its own.

use std::f32::consts::TAU;

use super::voices::{Press, Voice};
use super::{Keyboard, Setting};
use crate::dsp::TICK;
use crate::params::fm::PhaseMode;
use crate::params::voice::EngineKind;

/// A repeat with less than this share of the old note's velocity is a soft one.
const SOFT: f32 = 0.9;
/// The share of the old note's power at which a firm repeat takes its place, and a soft one.
const FIRM_TAKEOVER: f32 = 0.25;
const SOFT_TAKEOVER: f32 = 0.6;
/// A soft repeat is judged by all its energy so far, and only after this many seconds, lest its attack or a beat in
/// the old note decide.
const SOFT_WAIT: f32 = 0.03;
/// The old note fades for as long as the new one took to rise, up to this many seconds.
const LONGEST_FADE: f32 = 0.3;
/// Seconds between two comparisons.
const INTERVAL: f32 = 0.002;
/// With a longer attack than this, the two notes sound together for long enough to cancel.
const SLOW_ATTACK: f32 = 0.01;
/// A note with less power, 25 dB below a full voice, cancels nothing.
const FAINT: f32 = 1e-4;
/// Under MPE, notes of one key that are bent further apart than this many semitones are not repeats.
const SAME_PITCH: f32 = 0.5;

/// How a new note stands to those that ring on its key.
#[derive(Clone, Copy)]
pub struct Repeat {
    pub series: u64,
    /// 1 or -1.
    pub polarity: f32,
}

impl Keyboard {
    /// Marks the notes that `new` repeats.
    pub(super) fn repeat(&mut self, new: &Voice, setting: Setting) -> Repeat {
        let channels = &self.channels;
        let is_repeated = |old: &Voice| {
            let (old_note, note) = (old.press.note, new.press.note);
            !old.key_down
                && old_note.key == note.key
                && channels.zones.are_joined(old_note.channel, note.channel)
                && (old.press.pitch + old.bend(channels) - new.press.pitch - new.bend(channels)).abs() < SAME_PITCH
        };
        let series = new.press.serial;
        let mut loudest = FAINT;
        let mut polarity = 1.0;
        self.pool.each(is_repeated, |bank, lane| {
            let old = &mut bank.voice[lane];
            old.series = series;
            old.lead = 0.0;
            self.has_repeats = true;
            // Where the two will overlap, the new note starts whichever way up agrees with the old one's fundamental.
            if old.is_first && bank.power[lane] > loudest && may_cancel(old.press, new.press, setting) {
                let turns = bank.turns[lane] + bank.hertz[lane] * setting.onset as f32 / setting.rate;
                loudest = bank.power[lane];
                polarity = (bank.share[lane] * (TAU * turns).cos()).signum();
            }
        });
        Repeat { series, polarity }
    }

    /// Fades out each repeated note that the newer ones on its key have caught up with.
    pub(super) fn retire_repeated(&mut self, setting: Setting) {
        let interval = ((INTERVAL * setting.rate) as u64 / TICK as u64).max(1);
        if !self.has_repeats || !(setting.tick_start / TICK as u64).is_multiple_of(interval) {
            return;
        }
        self.has_repeats = false;
        for index in 0..self.pool.banks.len() {
            for lane in self.pool.banks[index].sounding() {
                let old = &self.pool.banks[index].voice[lane];
                if old.is_first && old.series != old.press.serial {
                    self.compare(index, lane, setting);
                }
            }
        }
    }

    fn compare(&mut self, old_bank: usize, old_lane: usize, setting: Setting) {
        let old = self.pool.banks[old_bank].voice[old_lane];
        let mut old_power = 0.0;
        let mut new_power = 0.0;
        let mut newest = None;
        for (bank, lane) in self.pool.sounding().filter(|(bank, lane)| bank.voice[*lane].series == old.series) {
            let voice = &bank.voice[lane];
            if voice.press.serial == old.press.serial {
                old_power += bank.power[lane];
            } else if voice.press.serial > old.press.serial {
                new_power += bank.power[lane];
            }
            if voice.press.serial == old.series {
                newest = Some(*voice);
            }
        }
        let Some(newest) = newest else { return };
        let age = setting.seconds_since(newest.started);
        let has_caught_up = if is_soft(old.press, newest.press) {
            let lead = &mut self.pool.banks[old_bank].voice[old_lane].lead;
            *lead += SOFT_TAKEOVER * old_power - new_power;
            age >= SOFT_WAIT && *lead < 0.0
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

fn may_cancel(old: Press, new: Press, Setting { params, values, .. }: Setting) -> bool {
    // Operators that run freely are in step with the old note's already.
    let is_in_step = values.choice(params.main.engine) == EngineKind::Fm
        && values.choice(params.engines.fm.restart) == PhaseMode::Free;
    !is_in_step && (is_soft(old, new) || values[params.amp.envelope.attack] > SLOW_ATTACK)
}
