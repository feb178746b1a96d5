//! Keeps the voices within a limit when the processor cannot afford them all.

use arrayvec::ArrayVec;

use super::pool::{BANKS, Pool};
use super::voices::{UnisonCopy, Voices};
use crate::dsp::TICK;
use crate::dsp::lanes::LANES;

/// The time constant, in seconds, with which a note's remaining unison copies take over the level and width of those
/// that were shed.
const SPREAD_TIME: f32 = 0.008;
/// A copy that is this near to its new pitch, pan and gain has arrived.
const ARRIVED: f32 = 1e-4;

impl Pool {
    /// Returns how many lanes sound. Each unison copy counts, and lanes that are fading out do not.
    pub fn sounding_count(&self) -> usize {
        self.banks.iter().map(|bank| bank.sounding().count()).sum()
    }

    /// Fades out released notes, then unison copies, and only then held notes, until `most` lanes or fewer sound.
    /// Returns whether any had to go.
    #[inline(never)] // Its large frame must not be set up in every tick.
    pub fn shed(&mut self, most: usize) -> bool {
        if self.sounding_count() <= most {
            return false;
        }
        while self.sounding_count() > most
            && let Some(serial) = self.oldest_released()
        {
            self.fade(|voice| voice.press.serial == serial);
        }
        if self.sounding_count() > most {
            let firsts = self.sounding().map(|(bank, lane)| &bank.voice[lane]).filter(|voice| voice.is_first);
            let notes = ArrayVec::<u64, { BANKS * LANES }>::from_iter(firsts.map(|voice| voice.press.serial));
            let copies = (most / notes.len().max(1)).max(1);
            notes.into_iter().for_each(|serial| self.reduce_unison(serial, copies));
            self.make_room(most + 1, 0);
        }
        true
    }

    fn oldest_released(&self) -> Option<u64> {
        let released = self.sounding().filter(|(bank, lane)| !bank.notes.held.contains(*lane));
        released.map(|(bank, lane)| bank.voice[lane].press.serial).min()
    }

    /// Cuts a note down to `copies` unison copies, and spreads those as if it had no others. It keeps the lowest lanes,
    /// which frees whole banks soonest.
    fn reduce_unison(&mut self, serial: u64, copies: usize) {
        if self.sounding().filter(|(bank, lane)| bank.voice[*lane].press.serial == serial).count() <= copies {
            return;
        }
        let mut copy = 0;
        self.each(
            |voice| voice.press.serial == serial,
            |bank, lane| {
                bank.voice[lane].is_first = copy == 0;
                if copy < copies {
                    bank.unison_target[lane] = UnisonCopy::new(copy, copies, bank.unison_gain[lane].signum());
                    bank.spreading.set(lane, true);
                } else {
                    bank.fading.set(lane, true);
                    bank.fade_time[lane] = 0.0;
                }
                copy += 1;
            },
        );
    }

    /// Moves the remaining unison copies towards their new pitch, pan and gain by one tick. Returns whether any has
    /// moved.
    pub fn spread_copies(&mut self, rate: f32) -> bool {
        let step = (TICK as f32 / (SPREAD_TIME * rate)).min(1.0);
        let mut has_moved = false;
        for bank in &mut self.banks {
            for lane in bank.spreading.and(bank.notes.live) {
                // A note that has not sounded yet has nothing to glide from.
                bank.spread_copy(lane, if bank.notes.fresh.contains(lane) { 1.0 } else { step });
                has_moved = true;
            }
        }
        has_moved
    }
}

impl Voices {
    fn spread_copy(&mut self, lane: usize, step: f32) {
        let target = self.unison_target[lane];
        let moves = [
            (&mut self.detune_place[lane], target.detune_place),
            (&mut self.stereo_place[lane], target.stereo_place),
            (&mut self.unison_gain[lane], target.unison_gain),
        ];
        let mut has_arrived = true;
        for (value, target) in moves {
            *value += (target - *value) * step;
            has_arrived &= (target - *value).abs() < ARRIVED;
        }
        self.spreading.set(lane, !has_arrived);
    }
}
