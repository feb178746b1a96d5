//! Tests of MPE's zones and its configuration message.

use super::{KEYS, bent, heard};
use crate::synth::event::Event;
use crate::synth::testing::*;

/// The pitch of key 60 on a channel that is bent a quarter of the way up.
fn quarter_bend(player: &mut Player, channel: u8) -> f64 {
    player.send(Event::Bend { channel, value: 0.25 }).strike(channel, 60, 1.0);
    let near = heard(player, &[72]).first().copied().unwrap_or(62);
    let pitch = bent(player, near);
    player.lift(channel, 60).send(Event::Bend { channel, value: 0.0 });
    pitch
}

#[test]
fn the_configuration_message_lays_out_both_zones() {
    let members =
        |player: &mut Player| Vec::from_iter((0..16).filter(|&channel| quarter_bend(player, channel) == 72.0));
    for mpe in ["off", "on"] {
        let mut player = Player::new(&format!("mpe={mpe}"));
        assert_eq!(members(player.registered(0, 6, 3).registered(15, 6, 2).registered(7, 6, 9)), [1, 2, 3, 13, 14]);
        assert_eq!(members(player.registered(15, 6, 13)), Vec::from_iter(1..15));
        assert_eq!(members(player.registered(15, 6, 0)), [1]);
        assert_eq!(members(player.registered(15, 6, 15)), Vec::from_iter(0..15));
    }
    assert_eq!(members(Player::new("").registered(15, 6, 4).set("mpe", "on")), Vec::from_iter(1..16));
}

#[test]
fn each_zone_has_its_own_pedal_and_bend_ranges() {
    let mut player = Player::new("");
    player.registered(0, 6, 7).registered(15, 6, 7).control(15, 64, 127);
    assert_eq!(heard(player.strike(3, 60, 1.0).strike(12, 67, 1.0).lift(3, 60).lift(12, 67), KEYS), [67]);
    assert_eq!(heard(player.control(15, 64, 0), KEYS), [0_u8; 0]);
    player.registered(9, 0, 8).registered(15, 0, 4).send(Event::Bend { channel: 15, value: 0.5 });
    assert_eq!([3, 12].map(|channel| quarter_bend(&mut player, channel)), [72.0, 64.0]);
}

#[test]
fn a_managers_volume_and_tuning_reach_its_members() {
    let mut player = Player::new("mpe=on");
    assert_eq!(bent(player.registered(0, 2, 66).strike(4, 60, 1.0), 62), 62.0);
    assert_eq!(bent(player.registered(4, 2, 66), 62), 62.0);
    assert_eq!(heard(player.control(0, 7, 0).wait(0.1), &[62]), [0_u8; 0]);
}

#[test]
fn notes_end_on_channels_that_change_zone() {
    let mut player = Player::new("mpe=on");
    player.strike(2, 60, 1.0).strike(9, 67, 1.0).control(9, 64, 127).wait(0.01);
    assert_eq!(heard(player.registered(0, 6, 4), KEYS), [60]);
}

#[test]
fn a_glide_starts_from_the_bent_pitch() {
    for (mode, lifts_first) in [("legato", false), ("mono", false), ("mono", true), ("poly", true)] {
        let mut player = Player::new(&format!("mpe=on keys.mode={mode} glide.time=0.3"));
        player.strike(1, 69, 1.0).send(Event::Bend { channel: 1, value: 5.0 / 48.0 }).wait(0.2);
        if lifts_first {
            player.lift(1, 69).send(Event::Bend { channel: 1, value: 0.0 }).wait(0.05);
        }
        player.mono();
        player.send(Event::Bend { channel: 2, value: -2.0 / 48.0 }).strike(2, 76, 1.0).wait(0.01).mono();
        let sound = player.wait(0.1).mono();
        assert!(sound.stray(&[hertz(74)]) < -40.0 && cents(sound.pitch(hertz(74)), hertz(74)).abs() < 1.0, "{mode}");
    }
}
