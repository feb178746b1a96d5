//! The bend, volume and pan that the player gives each note.

use super::VoiceContext;
use crate::dsp::lanes::Lanes;
use crate::synth::keyboard::Voices;

/// Each lane's values before smoothing. They are gathered one lane at a time, which is slow, so that is done only in
/// ticks in which they may have changed.
#[derive(Default)]
pub struct NoteControls {
    /// The bend, in semitones.
    pub bend: Lanes,
    pub volume: Lanes,
    /// The note's own pan, and the pan from its channel's controller 10.
    pub pan: Lanes,
    pub channel_pan: Lanes,
}

impl NoteControls {
    #[inline(always)]
    pub fn follow(&mut self, context: &VoiceContext, voices: &Voices) {
        if context.has_player_input || !voices.notes.fresh.is_empty() {
            *self = Self::gather(context, voices);
        }
        #[cfg(test)]
        for lane in voices.notes.live {
            let of_lane = |all: &Self| [all.bend[lane], all.volume[lane], all.pan[lane], all.channel_pan[lane]];
            assert_eq!(of_lane(self), Self::of_lane(context, voices, lane), "a change was missed");
        }
    }

    #[inline(never)]
    fn gather(context: &VoiceContext, voices: &Voices) -> Self {
        let mut all = Self::default();
        for lane in voices.notes.live {
            [all.bend[lane], all.volume[lane], all.pan[lane], all.channel_pan[lane]] =
                Self::of_lane(context, voices, lane);
        }
        all
    }

    #[inline(always)]
    fn of_lane(context: &VoiceContext, voices: &Voices, lane: usize) -> [f32; 4] {
        let voice = &voices.voice[lane];
        let channel = voice.press.note.channel;
        let volume = voice.press.expressions.volume * context.channels.gain(channel, context.patch.routed);
        let channel_pan = context.channels.pan(channel, context.patch.routed);
        [voice.bend(context.channels), volume, voice.press.expressions.pan, channel_pan]
    }
}
