//! Tests of repeated notes, pedals, chords and very short notes.

use super::{KEYS, heard};
use crate::dsp::lanes::Width;
use crate::preset::library::factory;
use crate::synth::event::Note;
use crate::synth::testing::*;

const ENGINES: [&str; 6] = ["fm", "dsf", "string", "additive", "iteration", "chebyshev"];

fn level(sound: &Signal, from: f64, to: f64) -> f64 {
    decibels(sound.between(from, to).rms())
}

#[test]
fn a_soft_repeat_under_a_pedal_leaves_the_loud_note_ringing() {
    for name in ["Concert Harp", "Felt Piano", "Church Bell", "Tine Piano", "Slow Horns", "Init"] {
        let mut patch = factory().iter().find(|entry| entry.name == name).expect(name).load().unwrap().preset.patch;
        patch.values[id("reverb.mix")] = 0.0;
        for (pedal, gap) in [(64, 0.1), (64, 0.104), (66, 0.2), (66, 0.4)] {
            let [alone, repeated] = [false, true].map(|repeats| {
                let mut player = Player::with(Width::detect(), RATE, &patch);
                player.strike(0, 48, 0.95).control(0, pedal, 127).wait(0.05).off(48).wait(gap);
                if repeats {
                    player.strike(0, 48, 0.15);
                }
                level(&player.wait(0.05).off(48).wait(0.5).mono(), gap + 0.3, gap + 0.6)
            });
            assert!(repeated > alone - 3.5, "{name} after {gap} s: {}", repeated - alone);
        }
    }
}

#[test]
fn repeats_under_the_pedal_do_not_pile_up() {
    for (settings, channels) in [("", 1), ("amp.velocity=0", 1), ("amp.attack=0.05", 1), ("mpe=on", 15)] {
        let mut random = fastrand::Rng::with_seed(1);
        let mut player = Player::new(settings);
        player.control(0, 64, 127).control(1, 64, 127);
        for index in 0..40 {
            let channel = 1 + index % channels;
            player.strike(channel, 57, 0.2 + 0.8 * random.f32()).wait(0.05).lift(channel, 57).wait(0.05);
        }
        assert!(player.synth.voice_count() <= 4, "{settings}");
        let sound = player.mono();
        let levels = (0..40).map(|index| f64::from(index) / 10.0).map(|from| level(&sound, from, from + 0.1));
        let piled = levels.fold(f64::MIN, f64::max) - decibels(hold("", 57, 0.1).rms());
        assert!(piled < 6.0, "{settings}: {piled}");
    }
}

#[test]
fn a_repeat_does_not_cancel_against_its_own_release() {
    let engines = ENGINES.map(|engine| format!("engine={engine}"));
    let others = ["amp.attack=0.1", "fm.phase=free amp.attack=0.1", "keys.mode=mono", "keys.mode=legato"];
    for settings in engines.iter().map(String::as_str).chain(others) {
        for (cycles, velocity) in [(44.0, 1.0), (44.25, 1.0), (44.5, 1.0), (44.5, 0.8), (44.5, 0.6)] {
            let settings = format!("amp.release=4 {settings}");
            let alone = Player::new(&settings).strike(0, 57, velocity).wait(0.2).mono();
            let mut player = Player::new(&settings);
            player.on(57).wait(0.18).off(57).wait(cycles / 220.0 - 0.18).strike(0, 57, velocity);
            let repeat = player.wait(0.2).mono().after(cycles / 220.0);
            for from in [0.015, 0.04, 0.07, 0.1] {
                let loss = level(&alone, from, from + 0.03) - level(&repeat, from, from + 0.03);
                assert!(loss < 2.0, "{settings}, {cycles} cycles, velocity {velocity}, at {from}: {loss}");
            }
        }
    }
}

#[test]
fn a_slow_repeat_leaves_no_hole() {
    let mut player = Player::new("amp.attack=0.4 amp.release=9");
    let sound = player.on(57).wait(0.5).off(57).wait(0.5 / 220.0).on(57).wait(0.6).mono();
    for from in (0..25).map(|step| 0.5 + 0.02 * f64::from(step)) {
        assert!(level(&sound, from, from + 0.02) > level(&sound, 0.45, 0.5) - 3.0, "{from}");
    }
}

#[test]
fn sostenuto_holds_a_caught_key_that_is_struck_again() {
    let mut player = Player::new("");
    player.on(60).control(0, 66, 127).wait(0.05).off(60).on(60).on(67).wait(0.05).off(60).off(67);
    assert_eq!(heard(&mut player, KEYS), [60]);
    assert_eq!(heard(player.control(0, 66, 0).control(0, 66, 127).on(60).off(60), KEYS), [0_u8; 0]);
}

#[test]
fn legato_slurs_from_a_pedalled_note_but_attacks_a_repeat() {
    for pedal in [64, 66] {
        let peak = |key: u8| {
            let mut player = Player::new("keys.mode=legato amp.decay=0.1 amp.sustain=0.2");
            let sound = player.on(72).control(0, pedal, 127).wait(0.15).off(72).wait(0.05).on(key).wait(0.2).mono();
            assert_eq!(heard(player.control(0, pedal, 0), &[72, 79]), [key]);
            assert!(player.off(key).wait(0.05).synth.is_silent());
            sound.after(0.2).peak() / (0.25 * 0.5f64.sqrt())
        };
        assert!((peak(79) - 0.2).abs() < 0.01 && peak(72) > 0.8);
    }
}

#[test]
fn the_notes_of_a_chord_do_not_glide_from_each_other() {
    for glide in ["always", "overlap"] {
        for spread in [0.0, 0.012] {
            let mut player = Player::new(&format!("glide.time=2 glide.mode={glide}"));
            assert_eq!(heard(player.on(60).wait(spread).on(67).wait(spread).on(72), KEYS), KEYS);
            for mode in ["mono", "legato"] {
                let mut player = Player::new(&format!("glide.time=2 glide.mode={glide} keys.mode={mode}"));
                assert_eq!(heard(player.on(60).wait(spread).on(72), KEYS), [72]);
            }
        }
    }
    // A later chord sets out from the note before it, all together.
    let mut player = Player::new("glide.time=30");
    assert_eq!(heard(player.on(67).wait(0.1).off(67).on(60).on(72), KEYS), [67]);
}

#[test]
fn a_short_trigger_is_as_loud_wherever_it_falls() {
    for settings in ["amp.release=1", "amp.attack=0.05 amp.release=1", "engine=string string.excitation=breath"] {
        for length in [0, 10, 100, 240] {
            let levels = [0, 9, 16, 31].map(|onset| {
                let mut player = Player::new(&format!("{settings} unison.count=8 unison.phase=aligned"));
                level(&player.frames(onset).on(72).frames(length).off(72).wait(0.1).mono(), 0.0, 0.1)
            });
            assert!(levels.iter().all(|level| (level - levels[0]).abs() < 2.0), "{settings}, {length}: {levels:?}");
        }
    }
}

#[test]
fn aligned_unison_gives_every_note_the_same_attack() {
    for engine in ENGINES {
        let settings = "unison.count=3 unison.detune=5 unison.phase=aligned string.excitation=pluck";
        let mut player = Player::new(&format!("engine={engine} {settings}"));
        let [first, second] = [(); 2].map(|()| player.on(38).wait(0.1).off(38).wait(0.1).mono());
        assert!(second.residual(&first) < -100.0, "{engine}");
    }
}

#[test]
fn a_key_without_an_id_is_reported_ended_only_when_its_last_note_is() {
    for mode in ["poly", "mono", "legato"] {
        let mut player = Player::new(&format!("keys.mode={mode}"));
        for gap in [0.001, 0.1] {
            player.on(60).wait(0.05).off(60).wait(gap).on(60).wait(0.1).on(60).wait(0.1);
            assert_eq!(player.synth.pop_ended(), None, "{mode}");
            player.off(60).wait(0.05);
            assert_eq!(player.synth.pop_ended(), Some(Note { channel: 0, key: 60, id: None }));
            assert_eq!(player.synth.pop_ended(), None);
        }
    }
}
