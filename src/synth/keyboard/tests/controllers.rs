//! Tests of volume, pan, the controllers' fine parts, tuning and Reset All Controllers.

use std::f64::consts::FRAC_PI_2;

use super::{KEYS, bent, heard};
use crate::synth::event::{Event, Expression, NoteFilter};
use crate::synth::testing::*;

/// Returns each side's level once the controllers have settled, as a fraction of one voice at full level.
fn gains(player: &mut Player) -> [f64; 2] {
    player.wait(0.15).stereo().map(|side| side.after(0.1).amplitude(440.0) / 0.25)
}

fn decibels_now(player: &mut Player) -> f64 {
    let [left, right] = gains(player);
    decibels(left.hypot(right))
}

#[test]
fn volume_and_expression_follow_the_general_midi_curve_on_their_channel() {
    let curve = |byte: f64| 40.0 * (byte / 127.0).log10();
    let mut player = Player::new("");
    assert!(decibels_now(player.on(69).control(0, 39, 5).control(1, 7, 0)).abs() < 0.01);
    assert!((decibels_now(player.control(0, 7, 64)) - curve(64.0)).abs() < 0.01);
    assert!((decibels_now(player.control(0, 11, 90)) - curve(64.0) - curve(90.0)).abs() < 0.01);
    assert!((decibels_now(player.control(0, 121, 0)) - curve(64.0)).abs() < 0.01);
    assert!((decibels_now(player.control(0, 7, 10).control(0, 39, 64)) - curve(10.5)).abs() < 0.02);
    assert!((decibels_now(player.control(0, 7, 10)) - curve(10.0)).abs() < 0.02);
    let stepped = Player::new("").on(45).wait(0.052).control(0, 7, 0).control(0, 10, 0).wait(0.1).mono();
    assert!(stepped.after(0.02).clicks() < -50.0);
}

#[test]
fn pan_follows_rp_036_and_takes_every_copy_to_its_side() {
    for byte in [0_u8, 1, 30, 64, 127] {
        let angle = FRAC_PI_2 * f64::from(byte.saturating_sub(1)) / 126.0;
        let [left, right] = gains(Player::new("").control(0, 10, byte).on(69));
        assert!((left - angle.cos()).abs() < 1e-3 && (right - angle.sin()).abs() < 1e-3, "{byte}");
    }
    assert!(gains(Player::new("amp.pan=0.5 unison.count=3 unison.width=1").control(0, 10, 0).on(69))[1] < 1e-5);
}

#[test]
fn a_controller_that_the_patch_routes_does_nothing_else() {
    for number in [7, 10, 11] {
        for source in [format!("cc{number}"), format!("key*cc{number}")] {
            let mut player = Player::new(&format!("{source}>filter1.cutoff=0.5"));
            let found = gains(player.control(0, number, 10).on(69));
            assert!(found.iter().all(|gain| (gain - 0.5f64.sqrt()).abs() < 1e-3), "{source}");
        }
    }
}

#[test]
fn the_matrix_sees_a_controllers_fine_part() {
    let mut player = Player::new("mod_wheel>pitch.transpose=0.5");
    let expected = 60.0 + 48.0 * 10.75 / 127.0;
    assert!((bent(player.on(60).control(0, 1, 10).control(0, 33, 96), 64) - expected).abs() < 0.01);
}

#[test]
fn reset_all_controllers_follows_rp_015() {
    let kept = [0, 7, 10, 32, 70, 74, 79, 91, 95];
    for number in kept.into_iter().chain([1, 2, 4, 11, 64, 65, 67, 80]) {
        let mut player = Player::new(&format!("cc{number}>pitch.fine=0.5"));
        let byte: f64 = match number {
            11 => 127.0,
            _ if kept.contains(&number) => 50.0,
            _ => 0.0,
        };
        let found = bent(player.control(0, number, 50).on(69).control(0, 121, 0), 69);
        assert!((found - 69.0 - byte / 127.0).abs() < 0.01, "{number}: {found}");
    }
    let mut player = Player::new("pressure>pitch.fine=0.5");
    player.on(69).registered(0, 2, 66).control(0, 101, 0).control(0, 100, 2);
    player.send(Event::Bend { channel: 0, value: 1.0 }).send(Event::ChannelPressure { channel: 0, value: 0.3 });
    player.send(Event::Expression { notes: NoteFilter::key(0, 69), kind: Expression::Pressure, value: 0.3 });
    assert_eq!(bent(player.control(0, 121, 0).control(0, 6, 0), 71), 71.0);
    player.on(60).control(0, 66, 127).control(0, 64, 127).off(60).off(69);
    assert_eq!(heard(player.control(0, 121, 0), &[62, 71]), [0_u8; 0]);
    assert_eq!(heard(player.registered(0, 2, 64).on(67), KEYS), [67]);
}

#[test]
fn coarse_and_fine_tuning_add_on_their_channel() {
    let mut player = Player::new("");
    assert_eq!(bent(player.on(69).registered(1, 2, 70), 69), 69.0);
    assert_eq!(bent(player.registered(0, 2, 59), 64), 64.0);
    assert_eq!(bent(player.registered(0, 1, 96), 64), 64.5);
    assert_eq!(bent(player.control(0, 101, 0).control(0, 100, 1).control(0, 6, 0).control(0, 38, 82), 63), 63.01);
}
