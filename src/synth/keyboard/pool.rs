//! The lanes of all banks as one pool: taking, stealing and freeing them.

use super::voices::{Press, UnisonCopy, Voice, Voices};
use crate::dsp::lanes::{LANES, LaneSet};
use crate::dsp::random;

/// The most lanes that may sound at once: notes times unison copies.
pub const MOST_SOUNDING: usize = 256;
/// Two more banks let stolen voices fade out.
pub const BANKS: usize = MOST_SOUNDING / LANES + 2;

/// The settings with which a new note begins.
#[derive(Clone, Copy)]
pub struct NoteStart {
    /// The sample within the coming tick.
    pub onset: usize,
    /// The velocity after the velocity curve.
    pub velocity: f32,
    /// The pitch that it glides from.
    pub from_pitch: f32,
    pub copies: usize,
    /// Whether all copies start in one phase.
    pub is_aligned: bool,
    /// The sign of the note's output, 1 or -1.
    pub polarity: f32,
}

pub struct Pool {
    pub banks: Box<[Voices]>,
    /// Counts the lanes that have been started. It seeds their random numbers, so the same notes in the same order
    /// sound the same.
    started: u32,
}

impl Default for Pool {
    fn default() -> Self {
        Self { banks: (0..BANKS).map(|_| Voices::preallocated()).collect(), started: 0 }
    }
}

impl Pool {
    pub fn reset(&mut self) {
        self.clear();
        self.started = 0;
    }

    pub fn clear(&mut self) {
        self.banks.iter_mut().for_each(Voices::clear);
    }

    /// Every live lane, with its bank.
    pub fn live(&self) -> impl Iterator<Item = (&Voices, usize)> {
        self.banks.iter().flat_map(|bank| bank.notes.live.map(move |lane| (bank, lane)))
    }

    /// How many banks there are up to the last that has a live lane.
    pub fn used_banks(&self) -> usize {
        self.banks.iter().rposition(|bank| !bank.notes.live.is_empty()).map_or(0, |last| last + 1)
    }

    pub fn sounding(&self) -> impl Iterator<Item = (&Voices, usize)> {
        self.banks.iter().flat_map(|bank| bank.sounding().map(move |lane| (bank, lane)))
    }

    /// The bank and the lane of the live voice that began last.
    pub fn youngest(&self) -> Option<(usize, usize)> {
        let lanes =
            self.banks.iter().enumerate().flat_map(|(index, bank)| bank.notes.live.map(move |lane| (index, lane)));
        lanes.max_by_key(|&(bank, lane)| self.banks[bank].voice[lane].press.serial)
    }

    pub fn note_count(&self) -> usize {
        self.sounding().filter(|(bank, lane)| bank.voice[*lane].is_first).count()
    }

    /// Visits each sounding lane whose voice passes the test.
    pub fn each(&mut self, test: impl Fn(&Voice) -> bool, mut visit: impl FnMut(&mut Voices, usize)) {
        for bank in &mut self.banks {
            for lane in bank.sounding() {
                if test(&bank.voice[lane]) {
                    visit(bank, lane);
                }
            }
        }
    }

    /// Fades notes out as quickly as is free of clicks.
    pub fn fade(&mut self, test: impl Fn(&Voice) -> bool) {
        self.fade_over(0.0, test);
    }

    pub fn fade_over(&mut self, seconds: f32, test: impl Fn(&Voice) -> bool) {
        for bank in &mut self.banks {
            for lane in bank.notes.live.filter(|&lane| test(&bank.voice[lane])) {
                bank.fading.set(lane, true);
                bank.fade_time[lane] = seconds;
            }
        }
    }

    /// Fades notes out until one more fits: released ones first, then those that only a pedal holds, oldest first.
    pub fn make_room(&mut self, most_notes: usize, copies: usize) {
        while self.note_count() >= most_notes || self.sounding().count() + copies > MOST_SOUNDING {
            let worth = |(bank, lane): (&Voices, usize)| {
                (bank.notes.held.contains(lane), bank.voice[lane].key_down, bank.voice[lane].press.serial)
            };
            let Some((.., serial)) = self.sounding().map(worth).min() else { return };
            self.fade(|voice| voice.press.serial == serial);
        }
    }

    /// Returns the bank and lane for a new voice. It takes the lowest free lane, which keeps voices in few banks. If
    /// none is free, a fading voice is cut: one that has not sounded yet if possible, or else the oldest.
    pub fn free_lane(&self) -> (usize, usize) {
        let banks = || self.banks.iter().enumerate();
        let free = banks().find_map(|(index, bank)| Some((index, LaneSet::ALL.without(bank.notes.live).next()?)));
        let fading = banks().flat_map(|(index, bank)| bank.fading.map(move |lane| (index, lane)));
        let loss = |&(index, lane): &(usize, usize)| {
            (!self.banks[index].notes.fresh.contains(lane), self.banks[index].voice[lane].press.serial)
        };
        free.or_else(|| fading.min_by_key(loss)).unwrap_or_default()
    }

    pub fn assign(&mut self, (bank, lane): (usize, usize), voice: Voice, start: NoteStart, copy: usize) {
        let bank = &mut self.banks[bank];
        let seed = random::seed(self.started);
        self.started = self.started.wrapping_add(1);
        bank.voice[lane] = Voice { is_first: copy == 0, ..voice };
        let notes = &mut bank.notes;
        for set in [&mut notes.live, &mut notes.fresh, &mut notes.held] {
            set.set(lane, true);
        }
        notes.onset[lane] = start.onset as f32;
        notes.age[lane] = 0.0;
        notes.held_for[lane] = 0.0;
        notes.velocity[lane] = start.velocity;
        notes.seed[lane] = seed;
        notes.start_phase[lane] = if copy == 0 || start.is_aligned { 0 } else { seed.rotate_left(16) };
        let unison = UnisonCopy::new(copy, start.copies, start.polarity);
        bank.detune_place[lane] = unison.detune_place;
        bank.stereo_place[lane] = unison.stereo_place;
        bank.unison_gain[lane] = unison.unison_gain;
        bank.spreading.set(lane, false);
        bank.power[lane] = 0.0;
        bank.fading.set(lane, false);
        for row in &mut bank.offsets {
            row.own.set(lane, false);
            row.smoothed[lane] = 0.0;
        }
        Self::set_pitch(bank, lane, voice.press, start.from_pitch);
    }

    /// Sets a lane's pitch to that of a press, with a glide from `from_pitch`.
    pub fn set_pitch(bank: &mut Voices, lane: usize, press: Press, from_pitch: f32) {
        bank.notes.key[lane] = (f32::from(press.note.key) + press.transposition()).min(127.0);
        bank.pitch[lane] = press.pitch;
        bank.glide[lane] = from_pitch - press.pitch;
        bank.glide_span[lane] = bank.glide[lane].abs();
    }
}
