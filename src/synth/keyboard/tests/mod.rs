mod arpeggio;
mod controllers;
mod playing;
mod shedding;
mod zones;

use crate::synth::event::Event;
use crate::synth::testing::*;

/// Which of these keys are heard in the next 0.2 s.
fn heard(player: &mut Player, keys: &[u8]) -> Vec<u8> {
    player.wait(0.02).mono();
    let found = player.wait(0.2).mono().amplitudes(keys.iter().map(|&key| hertz(key)));
    keys.iter().zip(found).filter(|(_, size)| *size > 1e-3).map(|(key, _)| *key).collect()
}

const KEYS: &[u8] = &[60, 67, 72];

#[test]
fn lifting_the_pedal_spares_keys_that_are_held() {
    let mut player = Player::new("");
    assert_eq!(heard(player.control(0, 64, 127).on(60).on(67).off(60).off(67).on(67), KEYS), [60, 67]);
    assert_eq!(heard(player.control(0, 64, 0), KEYS), [67]);
}

#[test]
fn the_master_channels_pedal_holds_members_only_under_mpe() {
    for (mpe, expected) in [("on", &[60][..]), ("off", &[])] {
        let mut player = Player::new(&format!("mpe={mpe}"));
        assert_eq!(heard(player.control(0, 64, 127).strike(3, 60, 1.0).lift(3, 60), KEYS), expected);
        assert_eq!(heard(player.control(0, 64, 0), KEYS), [0_u8; 0]);
    }
}

#[test]
fn sostenuto_holds_only_the_keys_that_were_down() {
    let mut player = Player::new("");
    player.on(60).control(0, 66, 127).on(67).control(0, 66, 100).off(60).off(67);
    assert_eq!(heard(&mut player, KEYS), [60]);
    assert_eq!(heard(player.control(0, 66, 0), KEYS), [0_u8; 0]);
}

#[test]
fn all_notes_off_respects_the_pedal_and_all_sound_off_does_not() {
    let mut player = Player::new("");
    player.on(60).strike(1, 67, 1.0).strike(2, 72, 1.0).control(0, 64, 127).control(0, 123, 0).control(1, 123, 0);
    assert_eq!(heard(&mut player, KEYS), [60, 72]);
    assert_eq!(heard(player.set("amp.release", 30).control(0, 120, 0), KEYS), [72]);
}

#[test]
fn mono_and_legato_follow_their_priority_and_never_stick() {
    for (mode, mpe) in [("mono", "off"), ("legato", "off"), ("legato", "on")] {
        for (priority, first, second) in [("last", 67, 72), ("lowest", 60, 67), ("highest", 72, 67)] {
            let mut player = Player::new(&format!("keys.mode={mode} keys.priority={priority} mpe={mpe}"));
            for key in [60, 72, 67] {
                player.strike(key % 13, key, 1.0).wait(0.01);
            }
            assert_eq!(heard(&mut player, KEYS), [first]);
            assert_eq!(heard(player.lift(first % 13, first), KEYS), [second]);
            KEYS.iter().for_each(|key| _ = player.lift(key % 13, *key));
            assert!(player.wait(0.02).synth.is_silent());
        }
    }
}

#[test]
fn legato_keeps_the_envelope_and_mono_restarts_it() {
    let level = |mode: &str| {
        let mut player = Player::new(&format!("keys.mode={mode} amp.decay=0.1 amp.sustain=0.2"));
        player.on(72).wait(0.2).on(79).wait(0.05).mono().after(0.2).peak() / (0.25 * 0.5f64.sqrt())
    };
    assert!((level("legato") - 0.2).abs() < 0.01 && level("mono") > 0.8);
}

#[test]
fn glide_takes_its_time_and_may_need_an_overlap() {
    let halfway = |settings: &str, overlap: bool| {
        let mut player = Player::new(&format!("glide.time=2 {settings}"));
        player.on(81).wait(0.04);
        if !overlap {
            player.off(81);
        }
        let sound = player.on(83).off(81).wait(1.06).mono().after(0.98);
        (cents(sound.pitch(hertz(82)), hertz(81)) / 2.0).round() * 2.0
    };
    for mode in ["poly", "mono", "legato"] {
        assert_eq!(halfway(&format!("keys.mode={mode}"), false), 100.0);
        assert_eq!(halfway(&format!("keys.mode={mode} glide.mode=overlap"), true), 100.0);
        assert_eq!(halfway(&format!("keys.mode={mode} glide.mode=overlap"), false), 200.0);
    }
}

#[test]
fn no_note_is_dropped_below_the_limit() {
    let mut player = Player::new("voices=128 unison.count=2 unison.detune=0");
    (0..128).for_each(|index| _ = player.strike(index / 16, 60 + index % 16, 1.0).frames(3));
    assert_eq!(player.wait(0.05).synth.voice_count(), 128);
    assert_eq!(player.synth.pop_ended(), None);
    assert_eq!(player.on(100).wait(0.05).synth.voice_count(), 128);
}

#[test]
fn stealing_takes_a_released_note_before_the_oldest() {
    let mut player = Player::new("voices=2 amp.release=30");
    assert_eq!(heard(player.on(60).on(67).wait(0.01).off(67).on(72), KEYS), [60, 72]);
    assert_eq!(heard(player.on(67), KEYS), [67, 72]);
}

#[test]
fn reusing_a_releasing_voice_neither_clicks_nor_keeps_its_velocity() {
    let mut player = Player::new("voices=1 amp.attack=0.005 amp.release=2 amp.velocity=1");
    let sound = player.on(45).wait(0.05).off(45).wait(0.012).strike(0, 45, 0.3).wait(0.1).mono();
    assert!(sound.clicks() < -55.0, "{}", sound.clicks());
    assert!((sound.after(0.07).peak() / sound.peak() - 0.09).abs() < 0.001);
}

#[test]
fn a_released_voice_ends_in_every_engine() {
    for engine in ["fm", "dsf", "string", "additive", "iteration", "chebyshev"] {
        let mut player =
            Player::new(&format!("engine={engine} amp.release=0.1 filter1.type=lowpass filter1.q=40 noise.level=1"));
        let sound = player.on(60).wait(0.05).off(60).wait(0.25).mono();
        assert!(player.synth.is_silent() && sound.after(0.23).peak() == 0.0, "{engine}");
    }
}

#[test]
fn the_velocity_curve_bends_the_response() {
    let level = |curve: f32| {
        Player::new(&format!("amp.velocity=1 velocity.curve={curve}")).strike(0, 69, 0.5).wait(0.05).mono().peak()
    };
    assert!((level(0.5) / level(0.0) - 2.0).abs() < 1e-3 && (level(-0.5) / level(0.0) - 0.25).abs() < 1e-3);
}

fn bent(player: &mut Player, near: u8) -> f64 {
    player.wait(0.1).mono();
    69.0 + cents(player.wait(0.2).mono().pitch(hertz(near)), 440.0).round() / 100.0
}

#[test]
fn the_bend_range_comes_from_whichever_was_set_last() {
    let mut player = Player::new("pitch.bend_range=4");
    assert_eq!(bent(player.on(69).send(Event::Bend { channel: 0, value: 0.5 }), 71), 71.0);
    assert_eq!(bent(player.control(0, 101, 0).control(0, 100, 0).control(0, 6, 12).control(0, 38, 50), 75), 75.25);
    assert_eq!(bent(player.control(0, 99, 3).control(0, 6, 1), 75), 75.25);
    assert_eq!(bent(player.set("pitch.bend_range", 2), 70), 70.0);
}

#[test]
fn under_mpe_master_and_member_bends_add_and_a_released_note_keeps_its_own() {
    let mut player = Player::new("mpe=on amp.release=30");
    player
        .send(Event::Bend { channel: 2, value: 0.25 })
        .strike(2, 60, 1.0)
        .send(Event::Bend { channel: 0, value: 0.5 });
    assert_eq!(bent(&mut player, 73), 73.0);
    assert_eq!(bent(player.lift(2, 60).send(Event::Bend { channel: 2, value: 0.0 }), 73), 73.0);
}
