use super::*;
use crate::engines::sample::built_in_overview;
use crate::params::Choice;
use crate::params::sample::{BuiltInTable, FrameLength};

fn cycle(size: usize, amplitude: impl Fn(f64) -> f64, harmonics: usize) -> Vec<f32> {
    let at = |index: usize| {
        (1..=harmonics)
            .map(|k| amplitude(k as f64) * (TAU * (k * index % size) as f64 / size as f64).sin())
            .sum::<f64>()
    };
    (0..size).map(|index| at(index) as f32).collect()
}

fn harmonics(key: u8, below: f64) -> Vec<f64> {
    (1..).map(|number| hertz(key) * f64::from(number)).take_while(|hertz| *hertz < below).collect()
}

#[test]
fn it_is_the_sum_of_its_frames_sines_at_every_width() {
    let frames =
        [cycle(512, |k| 0.4 / k, 20), cycle(512, |k| 0.05 * (k % 3.0 - 1.0), 20), cycle(512, |k| 0.4 / (k * k), 20)];
    for (width, position) in Width::available().into_iter().cycle().zip([0.2, 0.5, 1.0]) {
        let decoded = DecodedSample { cycle: Some(512), ..file(44_100, vec![frames.concat()]) };
        let patch = with_sample(&format!("{ALONE} sample.mode=wavetable sample.position={position}"), decoded);
        let sound = Player::with(width, RATE, &patch).on(57).wait(0.1).mono();
        let weight = |k: f64| {
            let weights = [0.4 / k, 0.05 * (k % 3.0 - 1.0), 0.4 / (k * k)];
            (0..3).map(|frame| weights[frame] * (1.0 - (2.0 * position - frame as f64).abs()).max(0.0)).sum::<f64>()
        };
        let formula =
            sound.like(|time| (1..=20).map(f64::from).map(|k| FULL * weight(k) * (TAU * 220.0 * k * time).sin()).sum());
        assert!(sound.zip(&formula, |a, b| a - b).after(0.003).peak() < 1e-3 * FULL, "{position} on {}", width.name());
    }
}

#[test]
fn a_saw_is_full_and_free_of_aliases_on_every_key() {
    let patch =
        with_sample(&format!("{ALONE} sample.mode=wavetable"), file(44_100, vec![cycle(2048, |k| 0.5 / k, 1023)]));
    for key in (24..=127).step_by(7) {
        let sound = Player::with(Width::detect(), 44_100.0, &patch).on(key).wait(0.9).mono().after(0.1);
        assert!(
            sound.stray(&harmonics(key, 22_050.0)) < -88.0,
            "key {key}: {}",
            sound.stray(&harmonics(key, 22_050.0))
        );
        let audible = harmonics(key, 16_500.0);
        let top = sound.amplitude(audible[audible.len() - 1]) * audible.len() as f64;
        assert!((top / (0.5 * FULL) - 1.0).abs() < 0.01, "key {key}");
    }
}

#[test]
fn a_cycle_of_any_length_plays_in_tune() {
    for size in [3, 337, 600, 5000] {
        let sound = player("sample.mode=wavetable sample.root=20", &cycle(size, |_| 0.5, 1))
            .on(69)
            .wait(0.2)
            .mono()
            .after(0.01);
        assert!((sound.amplitude(440.0) / FULL - 0.5).abs() < 1e-3 && sound.stray(&[440.0]) < -85.0, "{size}");
    }
}

#[test]
fn sweeps_of_position_and_pitch_are_smooth() {
    let frames: Vec<f32> =
        (0..16).flat_map(|frame| cycle(2048, |k| f64::from(k == f64::from(frame % 3 + 1)), 3)).collect();
    let settings = "sample.mode=wavetable sample.position=0.5 lfo1.rate=2 lfo1>sample.position=0.5 vibrato.depth=12";
    let sound = player(settings, &frames).on(45).wait(0.6).mono().after(0.01);
    assert!(sound.clicks() < -45.0, "{}", sound.clicks());
}

#[test]
fn every_built_in_table_is_level_in_tune_and_moves() {
    for &table in BuiltInTable::ALL {
        let mut player = Player::new(&format!("{ALONE} sample.mode=wavetable sample.table={}", table.id()));
        let sounds = [0.0, 0.4, 1.0].map(|position| {
            player.synth.reset();
            player.set("sample.position", position).on(57).wait(0.11).mono().after(0.01)
        });
        for sound in &sounds {
            let level = decibels(sound.rms() / (FULL * 0.5_f64.sqrt()));
            assert!(
                (-9.0..0.2).contains(&level) && sound.stray(&harmonics(57, 24_000.0)) < -70.0,
                "{table:?}: {level}"
            );
        }
        assert!(sounds[0].residual(&sounds[2]) > -12.0, "{table:?}");
        assert_eq!(built_in_overview(table).table(FrameLength::Auto).count, 49);
    }
}

#[test]
fn without_a_file_the_other_modes_play_a_sweep_of_the_table_in_tune() {
    for (mode, most) in [("play", 0.2), ("stretch", 1.0), ("grains", 40.0)] {
        let sound = hold(&format!("{ALONE} sample.table=fm sample.mode={mode}"), 69, 0.5);
        assert!(cents(sound.pitch(440.0), 440.0).abs() < most, "{mode}");
    }
}

#[test]
fn the_frame_length_overrules_the_file_and_changes_under_a_note_without_a_click() {
    let decoded = || DecodedSample { cycle: Some(1024), ..file(44_100, vec![cycle(256, |_| 0.5, 1).repeat(8)]) };
    let table = format!("{ALONE} sample.mode=wavetable");
    for (frame, hertz) in [("auto", 440.0), ("256", 110.0), ("512", 220.0), ("4096", 880.0)] {
        let patch = with_sample(&format!("{table} sample.frame={frame}"), decoded());
        let from_the_start = Player::with(Width::detect(), RATE, &patch).on(45).wait(0.2).mono();
        let mut player = Player::with(Width::detect(), RATE, &with_sample(&table, decoded()));
        let changed = player.on(45).wait(0.053).set("sample.frame", frame).wait(0.2).mono();
        for sound in [from_the_start.after(0.01), changed.after(0.1)] {
            assert!((sound.amplitude(hertz) / FULL - 0.5).abs() < 0.01, "{frame}");
        }
        assert!(changed.after(0.02).clicks() < -50.0, "{frame}");
    }
}

#[test]
fn the_frame_length_leaves_the_other_modes_alone() {
    let samples = noise(1, 0.2);
    let [changed, left] =
        ["64", "auto"].map(|frame| player("", &samples).on(62).wait(0.05).set("sample.frame", frame).wait(0.1).mono());
    assert!(changed == left);
}
