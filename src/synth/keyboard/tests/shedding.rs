//! Tests of the limit on voices that applies when the processor cannot keep up.

use super::heard;
use crate::synth::testing::*;

const CHORD: [u8; 4] = [48, 55, 64, 71];

fn chord(settings: &str) -> Player {
    let mut player = Player::new(settings);
    CHORD.iter().for_each(|&key| _ = player.on(key));
    player.wait(0.1);
    player
}

#[test]
fn released_notes_go_first_then_unison_copies_and_held_notes_last() {
    let mut player = chord("unison.count=4 unison.detune=0 unison.phase=aligned amp.release=20");
    player.off(55).off(64).wait(0.02);
    for (limit, keys, voices) in [
        (16, &CHORD[..], 16),
        (12, &[48, 64, 71], 12),
        (8, &[48, 71], 8),
        (5, &[48, 71], 4),
        (2, &[48, 71], 2),
        (1, &[71], 1),
    ] {
        player.synth.limit_voices(Some(limit));
        assert_eq!((&heard(&mut player, &CHORD)[..], player.synth.sounding_voices()), (keys, voices));
        assert_eq!((player.synth.voice_count(), player.synth.take_has_shed()), (keys.len(), limit < 16));
    }
}

#[test]
fn a_note_that_loses_its_copies_keeps_its_level_pitch_and_place_without_a_click() {
    let mut player = Player::new("unison.count=16 unison.detune=30 unison.width=1");
    player.on(57).wait(0.2).mono();
    player.synth.limit_voices(Some(1));
    let [left, right] = player.wait(0.5).stereo();
    let alone = Player::new("").on(57).wait(0.5).stereo()[0].after(0.2).rms();
    for side in [left, right] {
        assert!(decibels(side.after(0.2).rms() / alone).abs() < 0.05);
        assert!(cents(side.after(0.2).pitch(220.0), 220.0).abs() < 0.2);
        assert!(side.clicks() < -60.0, "{}", side.clicks());
    }
}

#[test]
fn new_notes_keep_within_the_limit_and_have_all_their_copies_once_it_is_lifted() {
    let mut player = Player::new("unison.count=8");
    player.synth.limit_voices(Some(8));
    CHORD.iter().for_each(|&key| _ = player.on(key).wait(0.02));
    assert_eq!((player.synth.voice_count(), player.synth.sounding_voices()), (4, 8));
    player.synth.limit_voices(None);
    assert_eq!(player.on(80).wait(0.02).synth.sounding_voices(), 16);
    CHORD.iter().chain(&[80]).for_each(|&key| _ = player.off(key));
    player.wait(1.0);
    assert_eq!(std::iter::from_fn(|| player.synth.pop_ended()).count(), 5, "each note ends once");
}
