//! Where the player has put each note's pitch, level and place.

use super::VoiceContext;
use crate::dsp::lanes::Lanes;
use crate::synth::keyboard::Voices;

/// Before smoothing. It is gathered lane by lane, and so only in ticks in which it may have changed.
#[derive(Default)]
pub struct Expression {
    /// In semitones.
    pub bend: Lanes,
    pub volume: Lanes,
    /// The note's own pan, and the controller's.
    pub pan: Lanes,
    pub pull: Lanes,
}

impl Expression {
    #[inline(always)]
    pub fn follow(&mut self, context: &VoiceContext, voices: &Voices) {
        if context.is_played || !voices.notes.fresh.is_empty() {
            *self = Self::gather(context, voices);
        }
        #[cfg(test)]
        for lane in voices.notes.live {
            let of_lane = |all: &Self| [all.bend[lane], all.volume[lane], all.pan[lane], all.pull[lane]];
            assert_eq!(of_lane(self), Self::of_lane(context, voices, lane), "a change was missed");
        }
    }

    #[inline(never)]
    fn gather(context: &VoiceContext, voices: &Voices) -> Self {
        let mut all = Self::default();
        for lane in voices.notes.live {
            [all.bend[lane], all.volume[lane], all.pan[lane], all.pull[lane]] = Self::of_lane(context, voices, lane);
        }
        all
    }

    #[inline(always)]
    fn of_lane(context: &VoiceContext, voices: &Voices, lane: usize) -> [f32; 4] {
        let voice = &voices.voice[lane];
        let channel = voice.press.note.channel;
        let volume = voice.press.expressions.volume * context.channels.gain(channel, context.patch.routed);
        let pull = context.channels.pan(channel, context.patch.routed);
        [voice.bend(context.channels), volume, voice.press.expressions.pan, pull]
    }
}
