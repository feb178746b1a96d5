//! Carries the held notes over to a new sound.
//!
//! The notes are restarted, since a voice's state means nothing under other settings. Its envelopes could be at any
//! stage, and its unison, tuning and key mode would be the old sound's.

use std::cmp::Reverse;

use arrayvec::ArrayVec;

use super::pool::{BANKS, MOST_SOUNDING};
use super::tuning::pitch_of;
use super::voices::{Press, Voice};
use super::{Keyboard, KeyboardContext};
use crate::dsp::lanes::LANES;
use crate::params::playing::KeyMode;

/// The most notes held only by a pedal that are struck again. A pedal may hold dozens that have long died away, so this
/// is what two hands could play.
const MOST_PEDALLED: usize = 10;

impl Keyboard {
    /// Restarts the held notes. It cuts every voice at once, so the output must already be faded out.
    #[inline(never)] // Its large frame must not be set up in every tick.
    pub fn restart(&mut self, context: KeyboardContext) {
        let KeyboardContext { params, values, .. } = context;
        self.follow_arp_mode(context);
        self.arpeggio.begin(context.onset);
        let mut cut = ArrayVec::<Press, { BANKS * LANES }>::new();
        let mut held = ArrayVec::<Voice, { BANKS * LANES }>::new();
        for (bank, lane) in self.pool.live() {
            let voice = bank.voice[lane];
            if cut.iter().all(|press| press.played_serial() != voice.press.played_serial()) {
                cut.push(voice.press);
            }
            if voice.is_first
                && !self.arpeggio.is_on
                && voice.press.arpeggiated.is_none()
                && bank.notes.held.and(bank.sounding()).contains(lane)
            {
                held.push(voice);
            }
        }
        self.pool.clear();
        self.last_played = None;
        self.chord = None;

        let is_poly = values.choice(params.keys.mode) == KeyMode::Poly;
        let fitting = MOST_SOUNDING / values[params.unison.count] as usize;
        let room = if is_poly { fitting.min(values[params.keys.voices] as usize) } else { 1 };
        let fingered = held.iter().filter(|voice| voice.key_down).count();
        held.sort_unstable_by_key(|voice| Reverse((voice.key_down, voice.press.serial)));
        held.truncate(room.min(fingered + MOST_PEDALLED));

        let live_tuning = (*self.live_tuning).as_ref();
        for press in self.down.iter_mut().chain(&mut self.arpeggio.keys) {
            press.pitch = pitch_of(press.note, live_tuning, context).unwrap_or(press.pitch);
        }
        if !is_poly && fingered > 0 {
            self.follow_priority(false, context);
        } else {
            held.iter().rev().for_each(|&voice| self.start_again(voice, context));
        }
        self.release_unheld(context);
        cut.into_iter().for_each(|press| self.retire(press));
    }

    fn start_again(&mut self, voice: Voice, context: KeyboardContext) {
        if let Some(pitch) = pitch_of(voice.press.note, (*self.live_tuning).as_ref(), context) {
            self.start_voices(Voice { press: Press { pitch, ..voice.press }, ..voice }, None, context);
        }
    }
}
