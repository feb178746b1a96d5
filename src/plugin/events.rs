//! The framework's events in the synth's terms.

use nice_plug::midi::{Channel, Key, VoiceID};
use nice_plug::prelude::{NoteEvent, PluginApi};

use crate::params::params;
use crate::synth::event::{Event, Expression, Note, NoteFilter};

pub fn translate(event: NoteEvent<()>, api: PluginApi) -> Option<Event> {
    let (id, channel) = (event.voice_id().and_then(|id| id.id()), event.channel().and_then(|channel| channel.number()));
    let filter = |key: Key| NoteFilter { channel, key: key.number(), id };
    let express = |key, kind, value| Event::Expression { notes: filter(key), kind, value };
    // The framework's VST3 wrapper hands over each of these two as the other.
    let (brightness, expression) = match api {
        PluginApi::Vst3 => (Expression::Dynamics, Expression::Timbre),
        _ => (Expression::Timbre, Expression::Dynamics),
    };
    Some(match event {
        NoteEvent::NoteOn { key, velocity, .. } => {
            Event::NoteOn { note: Note { channel: channel.unwrap_or(0), key: key.number()?, id }, velocity }
        }
        NoteEvent::NoteOff { key, velocity, .. } => Event::NoteOff { notes: filter(key), velocity },
        NoteEvent::Choke { key, .. } => Event::Choke { notes: filter(key) },
        NoteEvent::PolyPressure { key, pressure, .. } => express(key, Expression::Pressure, pressure),
        NoteEvent::PolyVolume { key, gain, .. } => express(key, Expression::Volume, gain),
        NoteEvent::PolyPan { key, pan, .. } => express(key, Expression::Pan, pan),
        NoteEvent::PolyTuning { key, tuning, .. } => express(key, Expression::Tuning, tuning),
        NoteEvent::PolyVibrato { key, vibrato, .. } => express(key, Expression::Vibrato, vibrato),
        NoteEvent::PolyExpression { key, expression: value, .. } => express(key, expression, value),
        NoteEvent::PolyBrightness { key, brightness: value, .. } => express(key, brightness, value),
        NoteEvent::PolyModulation { poly_modulation_id, normalized_offset: offset, .. } => Event::Modulation {
            notes: filter(Key::Wildcard),
            target: params().at(poly_modulation_id as usize)?,
            offset,
        },
        NoteEvent::MidiChannelPressure { channel, pressure, .. } => Event::ChannelPressure { channel, value: pressure },
        // The framework divides by 16,383, which leaves the wheel's rest a little sharp of the middle.
        NoteEvent::MidiPitchBend { channel, value, .. } => {
            Event::Bend { channel, value: (value * 16_383.0).round() / 8192.0 - 1.0 }
        }
        NoteEvent::MidiCC { channel, cc, value, .. } => Event::Control { channel, number: cc, value },
        _ => return None,
    })
}

pub fn ended(note: Note, timing: u32) -> NoteEvent<()> {
    let voice_id = note.id.map_or(VoiceID::Wildcard, VoiceID::ID);
    NoteEvent::VoiceTerminated { timing, voice_id, channel: Channel::Number(note.channel), key: Key::Number(note.key) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn vst3_brightness_arrives_under_another_name_and_still_moves_timbre() {
        let (voice_id, channel, key) = (VoiceID::ID(7), Channel::Number(1), Key::Number(60));
        let notes = NoteFilter { channel: Some(1), key: Some(60), id: Some(7) };
        let timbre = Some(Event::Expression { notes, kind: Expression::Timbre, value: 0.25 });
        let from_vst3 = NoteEvent::PolyExpression { timing: 0, voice_id, channel, key, expression: 0.25 };
        let from_clap = NoteEvent::PolyBrightness { timing: 0, voice_id, channel, key, brightness: 0.25 };
        assert_eq!([translate(from_vst3, PluginApi::Vst3), translate(from_clap, PluginApi::Clap)], [timbre; 2]);
    }

    #[test]
    fn a_wheel_at_rest_does_not_bend() {
        for value in [0.5, 8192.0 / 16_383.0] {
            let bend = translate(NoteEvent::MidiPitchBend { timing: 0, channel: 2, value }, PluginApi::Vst3);
            assert_eq!(bend, Some(Event::Bend { channel: 2, value: 0.0 }));
        }
    }
}
