//! The sources' large memory is touched by another thread, and its coming cannot be heard.

use std::sync::Arc;
use std::time::Duration;

use crate::dsp::lanes::Width;
use crate::preset::Preset;
use crate::synth::testing::*;

const SOUNDS: [(&str, &str); 4] =
    [("engine", "string"), ("engine", "additive"), ("layer.engine", "string"), ("sample.mode", "stretch")];

/// Plays until every bank without a note has the memory for the present settings.
fn settle(player: &mut Player) {
    player.frames(32);
    while player.synth.banks.memory_provider.wait() {}
    player.frames(64);
}

#[test]
fn new_memory_does_not_change_the_sound() {
    for (name, choice) in SOUNDS {
        let play = |voices: [u8; 2]| {
            let mut player = Player::new(&format!("{name}={choice} sample.level=0.5 amp.release=0.01"));
            for (key, voices) in [50, 62].into_iter().zip(voices) {
                settle(player.on(key).wait(0.02).set("voices", voices));
                player.wait(0.05).off(key).wait(0.05);
            }
            player.mono()
        };
        let undisturbed = play([64, 64]);
        assert!(undisturbed.peak() > 0.01 && play([8, 100]) == undisturbed, "{name}={choice}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn notes_start_without_page_faults() {
    /// The first use of a page of code or stack also faults, so a few are allowed. Untouched memory would cause
    /// hundreds.
    const MOST_FAULTS: u64 = 60;
    let faults = || -> u64 {
        let stat = std::fs::read_to_string("/proc/thread-self/stat").unwrap();
        stat.rsplit(')').next().unwrap().split_whitespace().nth(7).unwrap().parse().unwrap()
    };
    for (name, choice) in SOUNDS {
        let loaded = Player::new(&format!("sample.level=0.5 {name}={choice}"));
        let mut changed = Player::new("sample.level=0.5");
        settle(changed.set(name, choice));
        for mut player in [loaded, changed] {
            let before = faults();
            (30..94).for_each(|key| _ = player.on(key));
            (0..80).for_each(|_| player.synth.process(&mut [0.0; 64], &mut [0.0; 64]));
            let caused = faults() - before;
            assert!(caused <= MOST_FAULTS, "{name}={choice}: {caused}");
        }
    }
}

#[test]
fn a_recording_is_freed_once_no_patch_plays_it() {
    for (is_sounding, is_edit) in [(false, false), (false, true), (true, false), (true, true)] {
        let with_recording = Preset::from_json(include_str!("../../../tests/fixtures/sounds/recording.json"));
        let with_recording = with_recording.unwrap().preset.patch;
        let recording = Arc::downgrade(with_recording.recording.as_ref().unwrap());
        let mut player = Player::with(Width::detect(), RATE, &with_recording);
        // These leave patches with the recording in both mailboxes.
        player.loader.switch_to(&with_recording);
        player.loader.load(&with_recording);
        drop(with_recording);
        if is_sounding {
            player.on(60);
        }
        player.wait(0.05);
        if is_edit {
            player.loader.load(&patch(""))
        } else {
            player.loader.switch_to(&patch(""))
        }
        player.wait(0.1);
        for _ in (0..5000).take_while(|_| recording.strong_count() > 0) {
            std::thread::sleep(Duration::from_millis(2));
        }
        assert_eq!(recording.strong_count(), 0, "sounding: {is_sounding}, edit: {is_edit}");
    }
}
