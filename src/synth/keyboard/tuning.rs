//! Each key's pitch: from the patch, or from a tuning that changes while notes sound.

use super::voices::Press;
use super::{Keyboard, KeyboardContext};
use crate::dsp::pitch::{CONCERT_A, hertz_to_key_f64};
use crate::synth::event::Note;
use crate::synth::temperament::key_pitch;

/// A tuning from outside, such as an MTS-ESP master's.
#[derive(Clone, Debug, PartialEq)]
pub struct LiveTuning {
    /// The frequencies, indexed by channel and then by key. A key is silent unless its frequency is finite and above
    /// zero.
    pub hertz: [[f32; 128]; 16],
}

/// Returns a note's pitch as a fractional MIDI note number, or `None` if its key is silent.
pub fn pitch_of(note: Note, live: Option<&LiveTuning>, context: KeyboardContext) -> Option<f32> {
    if note.channel >= 16 {
        return None;
    }
    let Some(live) = live else { return key_pitch(note.key, context.values, context.key_map) };
    let hertz = f64::from(*live.hertz[usize::from(note.channel)].get(usize::from(note.key))?);
    (hertz.is_finite() && hertz > 0.0).then(|| hertz_to_key_f64(hertz) as f32)
}

impl Keyboard {
    /// Returns the frequency of pitch 69. That is the patch's `reference`, unless a live tuning is in use, which the
    /// patch does not move.
    pub fn reference(&self, reference: f32) -> f32 {
        if self.live_tuning.is_some() { CONCERT_A } else { reference }
    }

    /// Applies a live tuning, or with `None` the patch's, to all notes. A note whose key becomes silent keeps its
    /// frequency.
    pub fn retune(&mut self, tuning: Option<&LiveTuning>, reference: f32, context: KeyboardContext) {
        if tuning.is_none() && self.live_tuning.is_none() {
            return;
        }
        let old_reference = self.reference(reference);
        *self.live_tuning = tuning.cloned();
        let shift = 12.0 * (old_reference / self.reference(reference)).log2();
        let retuned = |press: &Press, old: f32| {
            pitch_of(press.note, tuning, context).map_or(old + shift, |pitch| pitch + press.transposition())
        };
        let last = self.last_played.as_mut().map(|voice| &mut voice.press);
        for press in self.down.iter_mut().chain(&mut self.arpeggio.keys).chain(last) {
            press.pitch = retuned(press, press.pitch);
        }
        for bank in &mut self.pool.banks {
            for lane in bank.notes.live {
                let pitch = retuned(&bank.voice[lane].press, bank.pitch[lane]);
                // The opposite step is added to the smoothed bend, so that the pitch glides to its new value.
                bank.bend[lane] += bank.pitch[lane] + shift - pitch;
                bank.pitch[lane] = pitch;
                bank.voice[lane].press.pitch = pitch;
            }
        }
    }
}
