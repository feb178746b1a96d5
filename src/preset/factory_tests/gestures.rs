//! Tests that every factory preset responds to velocity, pressure, the mod wheel and its macros.

use super::{FIRM, MIDDLE_C, OWN_MACROS, player, sounds};
use crate::params::params;
use crate::preset::Preset;
use crate::synth::controller::{MOD_WHEEL, TIMBRE};
use crate::synth::event::Event;
use crate::synth::testing::{Player, Signal, decibels};

const SOFT: f32 = 0.3;
/// The least difference that counts as a change, in dB. It is what remains of the changed note once the plain note is
/// subtracted at the best-fitting gain, so a change of level alone does not count.
const LEAST_CHANGE: f64 = -30.0;
/// The seconds for which a note is held, and the seconds of its release that are recorded.
type NoteLength = [f64; 2];
const SHORT_NOTE: NoteLength = [0.12, 0.0];
const LONG_NOTE: NoteLength = [1.1, 0.3];

#[derive(Clone, Copy, Debug, PartialEq)]
enum Gesture {
    None,
    SoftTouch,
    Pressure,
    Controller(u8),
    Macro(usize),
}

/// Plays one note with a gesture, and returns the left channel followed by the right. One synth plays every note of a
/// sound, since a new one is slow to make.
fn play(player: &mut Player, sound: &Preset, gesture: Gesture, [held, released]: NoteLength) -> Signal {
    player.synth.reset();
    for (index, &id) in params().modulation.macros.iter().enumerate() {
        let is_turned = gesture == Gesture::Macro(index);
        player.synth.set(id, if is_turned { 1.0 } else { sound.patch.values[id] });
    }
    match gesture {
        Gesture::Pressure => _ = player.send(Event::ChannelPressure { channel: 0, value: 1.0 }),
        Gesture::Controller(number) => _ = player.control(0, number, 127),
        Gesture::None | Gesture::SoftTouch | Gesture::Macro(_) => {}
    }
    let velocity = if gesture == Gesture::SoftTouch { SOFT } else { FIRM };
    player.strike(0, MIDDLE_C, velocity).wait(held).off(MIDDLE_C).wait(released);
    let [mut note, right] = player.stereo();
    note.samples.extend(right.samples);
    note
}

fn has_effect(gesture: Gesture, note: &Signal, plain: &Signal) -> bool {
    let is_softer = decibels(note.rms() / plain.rms()) < -1.5;
    note.residual(plain) > LEAST_CHANGE && (is_softer || gesture != Gesture::SoftTouch)
}

/// Returns the gestures that do not change this sound.
fn ignored(sound: &Preset) -> Vec<Gesture> {
    // The reverb is slow to prepare, and would blur small differences.
    let mut patch = sound.patch.clone();
    patch.values[params().reverb.mix] = 0.0;
    patch.values[params().reverb.decay] = 0.1;
    let mut player = player(&patch);

    let mut gestures = vec![Gesture::SoftTouch, Gesture::Controller(MOD_WHEEL), Gesture::Pressure];
    gestures.extend((0..OWN_MACROS).map(Gesture::Macro));
    if sound.category == "MPE" {
        gestures.push(Gesture::Controller(TIMBRE));
    }
    // Most gestures change the very start of a note, which saves playing all of it.
    let start = play(&mut player, sound, Gesture::None, SHORT_NOTE);
    gestures.retain(|&gesture| !has_effect(gesture, &play(&mut player, sound, gesture, SHORT_NOTE), &start));
    let again = play(&mut player, sound, Gesture::None, SHORT_NOTE);
    assert!(!has_effect(Gesture::None, &again, &start), "{} changes with no gesture at all", sound.name);

    if !gestures.is_empty() {
        let plain = play(&mut player, sound, Gesture::None, LONG_NOTE);
        gestures.retain(|&gesture| !has_effect(gesture, &play(&mut player, sound, gesture, LONG_NOTE), &plain));
    }
    gestures
}

#[test]
fn velocity_the_wheel_pressure_and_each_macro_change_the_sound() {
    let results = sounds().map(|sound| (&sound.name, ignored(sound)));
    let faults = Vec::from_iter(results.filter(|(_, gestures)| !gestures.is_empty()));
    assert!(faults.is_empty(), "{faults:?}");
}
