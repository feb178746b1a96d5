use std::collections::HashSet;

use fastrand::Rng;

use crate::params::arp::ArpMode;
use crate::synth::event::{Event, Note, NoteFilter, Transport};
use crate::synth::keyboard::arpeggio::order::note_at;
use crate::synth::testing::*;

/// A sixteenth at 120 beats a minute.
const STEP: f64 = 0.125;

fn player(settings: &str, keys: &[u8]) -> Player {
    let mut player = Player::new(&format!("arp.mode=up oversampling=1 {settings}"));
    keys.iter().for_each(|&key| _ = player.on(key));
    player
}

/// The key heard early in each of the next steps, or 0.
fn heard(player: &mut Player, steps: usize) -> Vec<u8> {
    let sound = player.frames(steps * (STEP * RATE) as usize - crate::synth::LATENCY).mono();
    let key = |step: usize| {
        let part = sound.after(STEP * step as f64).between(0.012, 0.06);
        if part.peak() < 1e-4 { 0 } else { (69.0 + cents(part.centroid(), 440.0) / 100.0).round() as u8 }
    };
    (0..steps).map(key).collect()
}

/// The samples on which sound begins after silence.
fn onsets(sound: &Signal) -> Vec<usize> {
    let starts = |&index: &usize| {
        sound.samples[index] != 0.0 && sound.samples[index.saturating_sub(16)..index].iter().all(|x| *x == 0.0)
    };
    (0..sound.samples.len()).filter(starts).map(|index| index - 1).collect()
}

fn roll(player: &mut Player, beats: f64) -> &mut Player {
    player.synth.set_transport(Transport { tempo: 120.0, beats: Some(beats) });
    player
}

#[test]
fn each_mode_keeps_its_order() {
    let cases: [(&str, &[u8]); 6] = [
        ("arp.octaves=2", &[72, 76, 79, 84, 88, 91, 72]),
        ("arp.mode=down", &[79, 76, 72, 79]),
        ("arp.mode=up_down", &[72, 76, 79, 76, 72, 76, 79, 76]),
        ("arp.mode=played", &[76, 72, 79, 76]),
        ("arp.mode=changes", &[72, 76, 79, 72, 79, 76, 79, 72, 76, 79, 76, 72]),
        ("arp.mode=sestina", &[72, 76, 79, 79, 72, 76, 76, 79, 72, 72]),
    ];
    for (settings, expected) in cases {
        for mode in ["poly", "mono", "legato"] {
            let mut player = player(&format!("{settings} keys.mode={mode}"), &[76, 72, 79]);
            assert_eq!(heard(&mut player, expected.len()), expected, "{settings} in {mode}");
        }
    }
    let random = heard(&mut player("arp.mode=random", &[76, 72, 79]), 24);
    assert!(random.windows(2).all(|pair| pair[0] != pair[1]) && HashSet::<&u8>::from_iter(&random).len() == 3);
}

#[test]
fn plain_changes_ring_every_order_once_and_come_round() {
    for (count, orders) in [(1, 1), (2, 2), (3, 6), (4, 24), (5, 120), (6, 720)] {
        let row = |row: usize| {
            Vec::from_iter((0..count).map(|place| note_at(ArpMode::Changes, count, (row * count + place) as u64)))
        };
        assert_eq!(HashSet::<Vec<usize>>::from_iter((0..orders).map(row)).len(), orders);
        assert_eq!(row(orders), Vec::from_iter(0..count));
        for index in (0..orders).filter(|_| count > 1) {
            let moved = Vec::from_iter((0..count).filter(|&place| row(index)[place] != row(index + 1)[place]));
            assert!(moved.len() == 2 && moved[1] == moved[0] + 1);
        }
    }
}

#[test]
fn six_notes_spiral_as_the_poem_does() {
    let words = String::from_iter((0..42).map(|turn| (note_at(ArpMode::Sestina, 6, turn) + 1).to_string()));
    assert_eq!(words, ["123456", "615243", "364125", "532614", "451362", "246531", "123456"].concat());
}

#[test]
fn a_run_goes_on_from_its_last_note_when_keys_come_and_go() {
    let mut player = player("", &[76, 84]);
    assert_eq!(heard(&mut player, 1), [76]);
    assert_eq!(heard(player.on(72).on(79), 3), [79, 84, 72]);
    assert_eq!(heard(player.off(76), 3), [79, 84, 72]);
}

#[test]
fn steps_fall_on_the_hosts_grid_to_the_sample_and_swing() {
    let mut player = player("arp.swing=0.5 arp.gate=0.3", &[]);
    // The key comes 0.6 of a step late, which is too late for that step.
    let sound = roll(&mut player, 8.15).frames(7).on(72).wait(0.55).mono();
    assert_eq!(onsets(&sound), [3900, 8400, 15900, 20400]);
    // When the key is only a little late, the step is played at once.
    let mut player = self::player("arp.gate=0.3", &[]);
    assert_eq!(onsets(&roll(&mut player, 3.0).frames(500).on(72).wait(0.2).mono()), [500, 6000]);
}

#[test]
fn it_starts_with_the_key_while_the_host_is_stopped_and_runs_on_when_it_stops() {
    assert_eq!(onsets(&player("arp.gate=0.3", &[]).frames(4321).on(72).wait(0.2).mono()), [4321, 10321]);
    let mut player = player("arp.gate=0.3", &[]);
    roll(&mut player, 0.2).on(72).wait(0.1).synth.set_transport(Transport { tempo: 120.0, beats: None });
    assert_eq!(onsets(&player.wait(0.2).mono()), [1200, 7200, 13200]);
}

#[test]
fn a_loop_of_one_step_plays_it_each_time_and_only_once() {
    for late in [0, 200] {
        let mut player = player("arp.gate=0.3", &[]);
        roll(&mut player, 1.0).on(72).frames(late);
        // Some hosts finish their block before they jump.
        (0..3).for_each(|_| _ = roll(player.frames(6000), 1.0 + late as f64 / 24_000.0));
        assert_eq!(onsets(&player.frames(1000).mono()), [0, 6000, 12000, 18000]);
    }
}

#[test]
fn the_pattern_rests_ties_and_accents() {
    let pattern = "arp.steps=5 arp.step1=accent arp.step3=tie arp.step4=rest arp.accent=1 amp.velocity=1";
    assert_eq!(heard(&mut player(pattern, &[72, 76, 79]), 7), [72, 76, 76, 0, 79, 72, 76]);
    let sound = player(pattern, &[]).strike(0, 72, 0.5).wait(0.5).mono();
    let level = |from: f64| sound.between(from, from + 0.01).peak();
    assert!((level(0.02) / level(0.15) - 4.0).abs() < 0.01 && (level(0.245) / level(0.15) - 1.0).abs() < 0.01);
    assert!(level(0.31) > 0.01 && level(0.34) == 0.0);
}

#[test]
fn a_full_gate_slurs_a_legato_sound() {
    let sound = player("arp.gate=1 keys.mode=legato amp.attack=0.5", &[72, 76]).wait(0.6).mono();
    assert!(sound.after(0.5).peak() > 0.17);
}

#[test]
fn the_pedal_and_the_latch_hold_the_chord_and_not_its_notes() {
    let mut player = player("", &[72, 76]);
    assert_eq!(heard(player.control(0, 64, 127).off(72).off(76).on(79).off(79), 4), [72, 76, 79, 72]);
    assert_eq!(heard(player.control(0, 64, 0), 1), [0]);
    let mut player = self::player("arp.latch=on", &[72, 76]);
    assert_eq!(heard(player.off(72).off(76), 3), [72, 76, 72]);
    assert!(!player.synth.is_silent() && !player.synth.rewind());
    assert_eq!(heard(player.on(79).on(81).off(79).off(81), 3), [79, 81, 79]);
    assert_eq!(heard(player.control(0, 123, 0), 1), [0]);
}

#[test]
fn held_keys_pass_to_and_from_the_arpeggiator() {
    let mut player = player("arp.mode=off", &[72, 79]);
    assert!(player.wait(0.1).mono().peak() > 0.3);
    assert_eq!(heard(player.set("arp.mode", "down"), 3), [79, 72, 79]);
    let chord = player.set("arp.mode", "off").wait(0.3).mono().after(0.1);
    assert!(chord.amplitudes([72, 79].map(hertz)).iter().all(|size| *size > 0.17));
    assert!(player.off(72).off(79).wait(0.05).synth.is_silent());
}

#[test]
fn nothing_hangs_and_every_note_is_answered_once() {
    for seed in 0..60 {
        let mut random = Rng::with_seed(seed);
        let mut player = player("arp.division=1/64 arp.step2=tie arp.step3=tie arp.step5=rest", &[]);
        let mut notes = Vec::new();
        let pick = |random: &mut Rng, words: &'static str| random.choice(words.split(' ').collect::<Vec<_>>()).unwrap();
        for id in 0..200 {
            let key = random.u8(60..66);
            match random.u8(..16) {
                0..4 => {
                    notes.push(Note { channel: 0, key, id: Some(id) });
                    player.send(Event::NoteOn { note: notes[notes.len() - 1], velocity: 0.8 })
                }
                4..7 => player.off(key),
                7 => player.control(0, [64, 66, 64, 66, 120, 123][random.usize(..6)], random.u8(..128)),
                8 => player.set("arp.mode", pick(&mut random, "off off up up_down random changes sestina")),
                9 => player.set("keys.mode", pick(&mut random, "poly mono legato")),
                10 => player.set("arp.latch", pick(&mut random, "off on")).set("arp.gate", random.u8(..2)),
                11 => roll(&mut player, random.f64() * 9.0 - 1.0),
                12 if random.u8(..4) == 0 => {
                    player.loader.switch_to(&patch(&format!(
                        "arp.mode={} amp.pan={}",
                        pick(&mut random, "off up"),
                        random.f32()
                    )));
                    &mut player
                }
                _ => player.frames(random.usize(..1500)),
            };
        }
        player.send(Event::NoteOff { notes: NoteFilter::default(), velocity: 0.5 });
        player.control(0, 64, 0).control(0, 66, 0).set("arp.latch", "off").wait(0.05);
        assert!(player.synth.is_silent(), "seed {seed}");
        let mut ended = Vec::from_iter(std::iter::from_fn(|| player.synth.pop_ended()));
        ended.sort_by_key(|note| note.id);
        assert_eq!(ended, notes, "seed {seed}");
    }
}
