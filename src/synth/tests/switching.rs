//! Tests that change the whole sound, a route or the tuning under held notes.

use crate::dsp::lanes::Width;
use crate::preset::library::factory;
use crate::synth::LiveTuning;
use crate::synth::event::{Event, Note};
use crate::synth::patch::Patch;
use crate::synth::testing::*;

fn chord(patch: &Patch) -> Player {
    let mut player = Player::with(Width::detect(), 24_000.0, patch);
    [48, 55, 64].into_iter().for_each(|key| _ = player.strike(0, key, 0.8));
    player
}

fn peak(player: &mut Player, seconds: f64) -> f64 {
    decibels(player.wait(seconds).stereo().iter().map(Signal::peak).fold(0.0, f64::max))
}

#[test]
fn no_change_of_factory_preset_under_a_chord_bangs() {
    let mut sounds: Vec<_> = factory().iter().map(|entry| entry.load().unwrap().preset).collect();
    let mut random = fastrand::Rng::with_seed(1);
    random.shuffle(&mut sounds);
    let mut player = chord(&sounds[0].patch);
    let mut before = peak(&mut player, 0.4);
    let mut worst = f64::MIN;
    for [old, new] in sounds.array_windows() {
        let alone = peak(&mut chord(&new.patch), 1.0);
        player.loader.switch_to(&new.patch);
        let after = peak(&mut player, 0.2);
        let bang = after - before.max(alone);
        assert!(bang < 4.0, "{} to {}: {bang:.1} dB", old.name, new.name);
        worst = worst.max(bang);
        // Lets go, so that each change starts from a fresh chord.
        [48, 55, 64].into_iter().for_each(|key| _ = player.off(key).strike(0, key, 0.8));
        before = peak(&mut player, 0.3);
    }
    println!("the worst of {} changes is {worst:.1} dB", sounds.len() - 1);
}

#[test]
fn leaving_an_arpeggio_strikes_its_chord_on_the_new_sound_alone() {
    let mut player = chord(&patch("arp.mode=up arp.division=1/4 arp.gate=0.1 amp.attack=0 amp.release=0.8"));
    player.wait(0.3).loader.switch_to(&patch("amp.attack=1"));
    let sound = player.wait(0.5).mono();
    assert!(sound.between(0.3, 0.31).peak() <= sound.between(0.28, 0.3).peak());
    let chord = sound.after(0.5).amplitudes([48, 55, 64].map(hertz));
    assert!(chord.iter().all(|&amplitude| amplitude > 0.01), "{chord:?}");
}

#[test]
fn gains_routes_and_the_reverb_change_as_one() {
    let sounds = [
        "amp.gain=24 master.gain=-24",
        "amp.gain=-24 master.gain=24",
        "amp.gain=-60 velocity>amp.gain=0.7",
        "velocity>pitch.fine=0.7 reverb.mix=0.01 reverb.decay=0.5 amp.gain=24 master.gain=-24",
        "reverb.mix=0.7 reverb.decay=0.3 amp.gain=-24 master.gain=24",
    ];
    for (old, new) in sounds.iter().flat_map(|old| sounds.iter().map(move |new| (old, new))) {
        let alone = hold(new, 45, 0.3).peak();
        let mut player = Player::new(old);
        player.on(45).wait(0.2).loader.switch_to(&patch(new));
        let sound = player.wait(0.3).mono();
        let louder = alone.max(sound.between(0.0, 0.2).peak());
        assert!(sound.peak() < 1.2 * louder && sound.after(0.25).peak() > 0.5 * alone, "{old} to {new}");
        let clicks = sound.between(0.19, 0.22).clicks();
        assert!(clicks < -45.0 || new.contains("mix=0.7"), "{old} to {new}: {clicks}");
    }
}

#[test]
fn in_silence_a_switch_is_immediate() {
    let new = "engine=dsf unison.count=3 master.gain=-9 reverb.mix=0.4 reverb.decay=0.2 key>amp.pan=1";
    let mut player = Player::new("");
    player.loader.switch_to(&patch(new));
    assert!(player.frames(5).on(70).wait(0.1).stereo() == Player::new(new).frames(5).on(70).wait(0.1).stereo());
}

#[test]
fn the_latest_value_and_the_latest_design_win() {
    for frames in [0, 40, 400] {
        let mut player = Player::new("");
        player.on(69).wait(0.05).loader.load(&patch("velocity>amp.gain=-1"));
        player.loader.switch_to(&patch("pitch.transpose=5 velocity>amp.gain=0.01"));
        player.loader.load(&patch("velocity>pitch.fine=0.01"));
        let sound = player.frames(frames).set("pitch.transpose", 12).wait(0.4).mono().after(0.15);
        assert!((cents(sound.pitch(880.0), 880.0) - 2.0).abs() < 0.05, "{frames}");
    }
}

#[test]
fn loading_the_same_sound_disturbs_nothing() {
    let settings = "engine=string reverb.mix=0.3 reverb.decay=0.2";
    let mut player = Player::new(settings);
    player.on(60).wait(0.05).loader.switch_to(&patch(settings));
    assert!(player.wait(0.05).mono() == hold(settings, 60, 0.1));
}

#[test]
fn held_notes_take_the_new_key_mode_and_each_is_answered_once() {
    let mut player = Player::new("amp.release=9 mpe=on");
    player.control(0, 64, 127);
    for key in 40..70 {
        player.send(Event::NoteOn { note: Note { channel: 1, key, id: Some(key.into()) }, velocity: 0.5 }).wait(0.01);
        if key >= 43 {
            player.lift(1, key);
        }
    }
    player.loader.switch_to(&patch("unison.count=2"));
    assert_eq!(player.wait(0.02).synth.voice_count(), 13);
    player.loader.switch_to(&patch("keys.mode=mono keys.priority=lowest"));
    player.wait(0.02).mono();
    assert!(cents(player.wait(0.3).mono().pitch(hertz(41)), hertz(40)).abs() < 1.0);
    player.control(0, 64, 0).control(0, 123, 0).wait(0.05);
    let mut ended = Vec::from_iter(std::iter::from_fn(|| player.synth.pop_ended()).map(|note| note.key));
    ended.sort_unstable();
    assert_eq!(ended, Vec::from_iter(40..70));
}

#[test]
fn rewiring_a_route_neither_bangs_nor_clicks() {
    let routes =
        ["velocity>amp.gain", "velocity>pitch.transpose", "mod_wheel>amp.gain", "cc2>amp.gain", "velocity>amp.pan"];
    for (old, new) in routes.iter().flat_map(|old| routes.iter().map(move |new| (old, new))) {
        let mut player = Player::new(&format!("{old}=0.2"));
        player.control(0, 1, 127).on(33).wait(0.103).loader.load(&patch(&format!("{new}=0.2")));
        let sound = player.wait(0.15).mono().after(0.05);
        let louder = sound.between(0.0, 0.05).peak().max(sound.after(0.1).peak());
        assert!(sound.peak() < 1.01 * louder && sound.clicks() < -50.0, "{old} to {new}: {}", sound.clicks());
    }
}

fn stretched() -> LiveTuning {
    let on = |channel: usize| std::array::from_fn(|key| (key * 7 + channel) as f32);
    LiveTuning { hertz: std::array::from_fn(on) }
}

#[test]
fn a_live_tuning_replaces_the_patchs_and_sounding_notes_follow_it() {
    let mut player = Player::new("tuning.reference=415 tuning.divisions=19");
    player.strike(3, 69, 1.0).wait(0.2).synth.retune(Some(&stretched()));
    player.wait(0.3).synth.retune(None);
    let sound = player.wait(0.3).mono();
    for (from, expected) in [(0.0, 415.0), (0.3, 486.0), (0.6, 415.0)] {
        assert!(cents(sound.between(from, from + 0.2).pitch(expected), expected).abs() < 0.05, "{from}");
    }
    assert!(sound.after(0.05).clicks() < -68.0, "{}", sound.after(0.05).clicks());
}

#[test]
fn a_live_tuning_silences_keys_and_outlasts_a_reset() {
    let mut tuning = stretched();
    tuning.hertz[0][60..64].copy_from_slice(&[0.0, -1.0, f32::NAN, f32::INFINITY]);
    let mut player = Player::new("");
    player.synth.retune(Some(&tuning));
    player.synth.reset();
    assert_eq!(player.on(60).on(61).on(62).on(63).on(200).wait(0.02).mono().peak(), 0.0);
    player.on(64).wait(0.02);
    tuning.hertz[0][64] = 0.0;
    player.synth.retune(Some(&tuning));
    assert!(cents(player.wait(0.3).mono().pitch(448.0), 448.0).abs() < 0.05);
}
